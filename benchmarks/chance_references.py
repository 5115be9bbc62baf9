"""These cases have a known chance of dying out, by methods that share nothing with the runs."""

import copy
import json
import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from scipy.integrate import quad, solve_bvp

from benchmarks.common import ROOT
from solver import Scenario, load_scenario
from solver.formulas.arrays import Floats

CASES: dict[str, Any] = json.loads((ROOT / "tests" / "chance.json").read_text())
BUMP = "cos(pi*x/(2*h0))"


def varied(name: str, **changes: Any) -> Scenario:
    """Return a reference case with changes. A table with no `kind` is merged into its own."""
    data = copy.deepcopy(CASES[name]["scenario"])
    for key, value in changes.items():
        merges = isinstance(value, dict) and key in data and "kind" not in value
        data[key] = data[key] | value if merges else value
    return load_scenario(data)


def survival_in_cordon(
    size: float, dimension: int = 1, drift: float = 0.0
) -> Callable[..., Floats]:
    """Solve Δp + a p′ + (β S − γ)p − β S p² = 0 for the rates of the case "cordon"."""
    x = np.linspace(-size if drift else 0.0, size, 200)
    found = solve_bvp(
        lambda _, y: np.array([y[1], y[0] ** 2 - 0.6 * y[0] - drift * y[1]]),
        lambda start, end: np.array([start[0 if drift else 1], end[0]]),
        x,
        np.array([0.6 * np.cos(np.pi * x / (2 * size)), 0 * x]),
        S=None if drift else np.array([[0.0, 0.0], [0.0, 1.0 - dimension]]),
        tol=1e-6,
    )
    return lambda place: np.asarray(found.sol(place)[0])


def _cordon(size: float, dimension: int, drift: float = 0.0) -> tuple[Scenario, float]:
    """Return a cordon with two first cases, and their chance of dying out."""
    x = np.linspace(-size if drift else 0.0, size, 2001)
    weights = np.cos(np.pi * x / (2 * size)) * x ** (dimension - 1)
    total = np.trapezoid(weights, x) * (1 if drift else (2, 2 * np.pi, 4 * np.pi)[dimension - 1])
    one = np.trapezoid(weights * survival_in_cordon(size, dimension, drift)(x), x)
    shape = (
        {"kind": "line", "advection": drift}
        if drift
        else {"kind": "radial", "dimension": dimension}
    )
    scenario = varied(
        "cordon", habitat=shape | {"h0": size, "expansion": 0}, initial={"I": f"{2 / total}*{BUMP}"}
    )
    return scenario, float(1 - one / np.trapezoid(weights, x)) ** 2


def _by_kendall(births: Callable[[float], float], deaths: float) -> float:
    """Return one case's chance of dying out (Kendall 1948), from the integral of its birth rate."""
    total = quad(lambda t: deaths * math.exp(deaths * t - births(t)), 0, 400, limit=400)[0]
    return float(total / (1 + total))


def _mosquitoes(habitat: dict[str, Any], cases: float) -> tuple[Scenario, float]:
    """A case infects a geometric number of mosquitoes, and each that ripens does so of people."""
    parameters = {
        "biting": 0.5, "recovery": 0.2, "disease_death": 0, "emergence": 20000, "ripening": 0.15,
        "mosquito_death": 0.1, "to_people": 0.5, "to_mosquitoes": 0.5, "population": 1e5,
        "recruitment": 0, "death": 0, "diffusion": 1, "flight": 0.01,
    }  # fmt: skip
    initial = {"S": 1e5, "V": 2e5, "I": cases}
    data = {"model": "host-vector", "habitat": habitat, "parameters": parameters}
    chance = 0.0
    for _ in range(200):
        chance = 1 / (1 + 2.5 * 0.6 * (1 - 1 / (1 + 2.5 * (1 - chance))))
    return load_scenario(data | {"initial": initial, "units": {"distance": "km"}}), chance


def known_chances() -> dict[str, tuple[Scenario, float]]:
    """Return scenarios by name, each with its true chance of dying out."""
    known = {
        name: (varied(name), case["expected"]["dies_out"])
        for name, case in CASES.items()
        if "dies_out" in case["expected"]
    }
    seasons = {"transmission": "5e-6*(1 + 0.8*cos(2*pi*t/50))"}
    halved = [{"t": 3, "until": 10, "every": 14, "scale": {"transmission": 0.5}}]
    disc = {"kind": "plane", "width": 14, "height": 14, "expansion": 0}
    return known | {
        "barely above R0 = 1": (
            varied("one-case", parameters={"transmission": 2.55e-9}, initial={"S": 1e8, "I": 40}),
            1.02**-40,
        ),
        "seasons": (
            varied("one-case", period=50, parameters=seasons),
            _by_kendall(lambda t: t / 2 + 10 / math.pi * math.sin(math.pi * t / 25), 0.25),
        ),
        "a measure that repeats": (
            varied("one-case", t_end=5, interventions=halved),
            _by_kendall(lambda t: t / 2 - (t // 14 * 7 + min(max(t % 14 - 3, 0), 7)) / 4, 0.25),
        ),
        "a campaign": (varied("one-case", interventions=[{"t": 0, "vaccinate": 0.2}]), 1 / 1.6),
        "mosquitoes": _mosquitoes({"kind": "well-mixed"}, 1),
        "mosquitoes in a closed region": _mosquitoes({"kind": "closed", "length": 4}, 0.25),
        "a cordoned strip": _cordon(3, 1),
        "a cordoned ball": _cordon(6, 3),
        "a cordon with drift": _cordon(4, 1, drift=0.7),
        "a cordon on a map": (
            varied("cordon", habitat=disc | {"outbreaks": [{"x": 0, "y": 0, "a": 6, "b": 6}]}),
            CASES["cordon"]["expected"]["dies_out"],
        ),
    }


MEASLES_YEARS = 5
_RECOVERY, _BIRTHS, _R0 = 1 / 13, 0.02 / 365, 15.0


def measles(people: float) -> Scenario:
    """Return SIR measles with births, at its endemic level, whose troughs deepen by chance."""
    parameters = {
        "transmission": _R0 * (_RECOVERY + _BIRTHS) / people, "recovery": _RECOVERY,
        "recruitment": _BIRTHS * people, "death_S": _BIRTHS, "death_I": _BIRTHS, "death_R": _BIRTHS,
    }  # fmt: skip
    cases = _BIRTHS * people * (1 - 1 / _R0) / (_RECOVERY + _BIRTHS)
    initial = {"S": round(people / _R0), "I": round(cases)}
    return varied("one-case", t_end=365 * MEASLES_YEARS, parameters=parameters, initial=initial)


@numba.njit
def measles_fades_out(people: float, susceptible: float, cases: float, runs: int) -> float:
    """Return the share of runs of `measles` that end, by Gillespie's method and no leaps."""
    np.random.seed(1)  # noqa: NPY002 (this is Numba's own generator)
    ended = 0
    for _ in range(runs):
        t, s, i = 0.0, susceptible, cases
        while i > 0:
            ending = (_RECOVERY + _BIRTHS) * i
            infection = ending * _R0 * s / people
            total = infection + ending + _BIRTHS * (people + s)
            t += np.random.exponential() / total  # noqa: NPY002
            if t > 365 * MEASLES_YEARS:
                break
            pick = np.random.random() * total  # noqa: NPY002
            if pick < infection:
                s, i = s - 1, i + 1
            elif pick < infection + ending:
                i -= 1
            else:
                s += 1 if pick < infection + ending + _BIRTHS * people else -1
        ended += i == 0
    return ended / runs


def final_sizes(susceptible: int, cases: int, r0: float) -> Floats:
    """Return the exact chance of each number of new infections in the SIR chain."""
    chances = np.zeros(susceptible + 1)
    at = np.zeros(susceptible + cases + 2)  # the chance of arriving with each number of cases
    at[cases] = 1.0
    for infected in range(susceptible + 1):
        recovers = 1 / (1 + r0 * (susceptible - infected) / susceptible)
        for count in range(cases + infected, 0, -1):
            at[count - 1] += recovers * at[count]
        chances[infected] = at[0]
        at = np.append([0.0, 0.0], (1 - recovers) * at[1:-1])
    return chances
