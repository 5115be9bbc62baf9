"""This script solves a case by the enthalpy method in py-pde, in an environment of its own.

Given a case of tests/plane.json on its input, it refines until the area is within the accuracy
that is its argument, and prints that grid's time and error. Compiling is not timed.
"""

import json
import sys
import time
from typing import Any

import numba
import numpy as np
import pde

_SUBCELLS = 6
_MOST_CELLS = 1100


class Enthalpy(pde.PDEBase):
    """H is I plus the latent share D/μ, so the front needs no tracking. R does not act on it."""

    def __init__(self, scenario: dict[str, Any]) -> None:
        super().__init__()
        self.rates, self.has_hosts = scenario["parameters"], scenario["model"] == "sir"
        self.spread = self.rates["diffusion_I" if self.has_hosts else "diffusion"]
        self.latent = self.spread / scenario["habitat"]["expansion"]

    def evolution_rate(self, state: Any, t: float = 0) -> Any:
        raise NotImplementedError("Only the compiled form is timed.")

    def make_evolution_rate(self, state: Any, backend: Any) -> Any:
        laplace = state.grid.make_operator("laplace", bc="auto_periodic_neumann", backend=backend)
        rates, spread, latent = self.rates, self.spread, self.latent
        beta, gamma = rates["transmission"], rates["recovery"]
        if not self.has_hosts:
            crowding = beta / rates["population"]

            def logistic(data: Any, t: float) -> Any:
                cases = np.maximum(data - latent, 0.0)
                return spread * laplace(cases) + cases * (beta - gamma - crowding * cases)

            return numba.njit(logistic)
        births, deaths, ending = rates["recruitment"], rates["death_S"], gamma + rates["death_I"]
        roaming = rates["diffusion_S"]

        def sir(data: Any, t: float) -> Any:
            cases, hosts, change = np.maximum(data[0] - latent, 0.0), data[1], np.empty_like(data)
            change[0] = spread * laplace(cases) + cases * (beta * hosts - ending)
            change[1] = roaming * laplace(hosts) + births - hosts * (deaths + beta * cases)
            return change

        return numba.njit(sir)


def _start(scenario: dict[str, Any], equation: Enthalpy, cells: int) -> Any:
    half = scenario["habitat"]["width"] / 2
    x = half * (2 * (np.arange(cells * _SUBCELLS) + 0.5) / (cells * _SUBCELLS) - 1)
    radii = (
        np.hypot((x[:, None] - each["x"]) / each["a"], (x - each["y"]) / each["b"])
        for each in scenario["habitat"]["outbreaks"]
    )
    radius = np.minimum.reduce(list(radii))
    cases = 0.5 * (np.cos(np.pi * radius / 2) if equation.has_hosts else 1 - radius**2)
    fine = np.where(radius < 1, cases + equation.latent, 0.0)
    grid = pde.CartesianGrid([[-half, half]] * 2, cells)
    field = pde.ScalarField(grid, fine.reshape(cells, _SUBCELLS, cells, -1).mean(axis=(1, 3)))
    hosts = [pde.ScalarField(grid, scenario["initial"]["S"])] if equation.has_hosts else []
    return pde.FieldCollection([field, *hosts]) if hosts else field


def _run(case: dict[str, Any], cells: int) -> tuple[float, float]:
    """Return the seconds that a solve takes, and the largest relative error in the area."""
    scenario, expected = case["scenario"], case["expected"]["series"]
    equation = Enthalpy(scenario)
    state = _start(scenario, equation, cells)
    side = scenario["habitat"]["width"] / cells
    fastest = max(equation.spread, equation.rates.get("diffusion_S", 0.0))
    dt = 0.5 / np.ceil(0.5 * (5 * fastest / side**2 + 4))  # as long as Epifront's steps
    stepper = pde.solvers.EulerSolver(equation, backend="numba").make_stepper(state, dt)
    stepper(state.copy(), 0.0, dt)
    t, errors, started = 0.0, [], time.thread_time()
    for stop, area in zip(expected["t"], expected["area"], strict=True):
        t = stepper(state, t, stop)
        enthalpy = state.data[0] if equation.has_hosts else state.data
        errors.append(np.minimum(enthalpy / equation.latent, 1.0).sum() * side**2 / area - 1)
    return time.thread_time() - started, float(np.abs(errors).max())


def main() -> None:
    case, accuracy, cells = json.load(sys.stdin), float(sys.argv[1]), 32.0
    while True:
        seconds, error = _run(case, round(cells))
        if error <= accuracy or cells * 2**0.25 > _MOST_CELLS:
            break
        cells *= 2 ** (0.25 if error < 3 * accuracy else 0.75)
    found = {"cells": round(cells), "seconds": seconds, "error": error, "version": pde.__version__}
    print(json.dumps(found))


if __name__ == "__main__":
    main()
