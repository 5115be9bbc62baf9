"""Write out the six models from the papers, and read their rates from a scenario."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace as Rates
from typing import Any

import numpy as np

from benchmarks.outside.problem import Phase, Problem
from solver.formulas.arrays import Floats
from solver.formulas.formula import changes
from solver.formulas.parser import parse_formula

Terms = tuple[Floats, ...]


def _sir(p: Rates, s: Floats, i: Floats, r: Floats) -> Terms:
    new = p.transmission * s * i
    return (
        p.recruitment - new - p.death_S * s,
        new - (p.recovery + p.death_I) * i,
        p.recovery * i - p.death_R * r,
    )


def _siar(p: Rates, s: Floats, i: Floats, a: Floats, r: Floats) -> Terms:
    new = p.transmission * s * (i + a)
    return (
        (1 - p.vaccination) * p.recruitment - new - p.death * s,
        p.symptomatic * new - (p.disease_death + p.recovery_I + p.death) * i,
        (1 - p.symptomatic) * new - (p.recovery_A + p.death) * a,
        p.recovery_I * i + p.recovery_A * a - p.death * r,
    )


def _sirs(p: Rates, s: Floats, i: Floats, r: Floats) -> Terms:
    new = p.transmission * s * i / (1 + p.saturation * i)
    return (
        p.recruitment - p.death * s - new + p.direct_return * i + p.waning * r,
        new - (p.death + p.direct_return + p.recovery + p.disease_death) * i,
        p.recovery * i - (p.death + p.waning) * r,
    )


def _siri(p: Rates, s: Floats, i: Floats, r: Floats) -> Terms:
    new = p.transmission * s * i
    return (
        p.recruitment - new - p.death * s,
        new - (p.disease_death + p.recovery + p.death) * i + p.relapse * r,
        p.recovery * i - (p.death + p.relapse) * r,
    )


def _sis_logistic(p: Rates, i: Floats) -> Terms:
    return (p.transmission * i * (1 - i / p.population) - p.recovery * i,)


def _sis(p: Rates, s: Floats, i: Floats) -> Terms:
    net = p.transmission * s * i / (s + i) - p.recovery * i
    return -net, net


@dataclass(frozen=True)
class Model:
    """Each compartment is named by one letter, in the order that `reactions` takes them."""

    reactions: Callable[..., Terms]
    compartments: str
    infected: str = "I"
    pushing: str = "I"


MODELS = {
    "sir": Model(_sir, "SIR"),
    "siar": Model(_siar, "SIAR", infected="IA", pushing="IA"),
    "sirs": Model(_sirs, "SIR"),
    "siri": Model(_siri, "SIR", infected="IR"),
    "sis-logistic": Model(_sis_logistic, "I"),
    "sis": Model(_sis, "SI"),
}


def evaluate(problem: Problem, value: float | str, x: Floats) -> Any:
    """Return a formula's values at the places x. A number stays a number."""
    if isinstance(value, str):
        formula = parse_formula(value)
        if changes(formula):
            raise ValueError(f"Rates that change with t are not written out: {value}")
        return formula(x, problem.size)
    return value


def rates_at(problem: Problem, phase: Phase, x: Floats) -> Rates:
    given = phase.factors.items()
    return Rates(**{key: factor * evaluate(problem, value, x) for key, (factor, value) in given})


def diffusion(rates: Rates, compartment: str) -> float:
    return float(vars(rates).get("diffusion") or getattr(rates, f"diffusion_{compartment}", 0))


def disease_free_level(problem: Problem) -> float | None:
    """Return the level to which S returns, or None if nobody is replaced."""
    if problem.data["model"] in ("sis", "sis-logistic"):
        return 1.0  # their linearisations do not depend on it
    rates = problem.rates(problem.phases[0], np.zeros(1))
    return rates.births / rates.death if rates.death else None
