"""The first instant of data that jump to zero at a front, where h′ is infinite.

For a short time only diffusion matters, and Neumann's similarity solution is exact: the front
leads by 2λ√t and each profile is an error function. The engine takes over from there.
"""

import math

from scipy.optimize import brentq

from solver.formula import evaluate
from solver.kernels.start import Start
from solver.problem import Setup
from solver.scenario import Values

_ROUNDING = 1e-12  # cos(π/2) is not quite zero


def start_of(setup: Setup, tolerance: float) -> Start:
    scenario, stage = setup.scenario, setup.scenario.first_stage
    size, fronts = stage.size, stage.habitat.fronts
    left = -size if fronts == 2 else 0.0
    jumps = [
        _jumps(scenario.initial, x, size) if present else {}
        for x, present in ((left, fronts == 2), (size, fronts))
    ]
    t = 0.0
    if any(jumps):
        widest = max(map(stage.diffusion, stage.model.compartments))
        first_event = min(
            [scenario.t_end / (scenario.frames - 1), *(s for s, _ in scenario.stages[1:])]
        )
        t = 0.1 * tolerance * min(first_event, 1 / setup.scales[0].rate, size**2 / widest)
    leads = (2 * _similarity_constant(setup, at_front) * math.sqrt(t) for at_front in jumps)
    return Start(setup.initial_programs, setup.initial_landmarks, left, size, t, *leads)


def _jumps(initial: Values, x: float, size: float) -> dict[str, float]:
    jumps = {}
    for name, value in initial.items():
        if name != "S" and value:
            centre, at_front = evaluate(value, (0.0, x), size).tolist()
            if at_front > _ROUNDING * centre:
                jumps[name] = at_front
    return jumps


def _similarity_constant(setup: Setup, jumps: dict[str, float]) -> float:
    stage = setup.scenario.first_stage
    pushers = [
        (stage.number("expansion") * jump, math.sqrt(stage.diffusion(name)))
        for name, jump in jumps.items()
        if name in stage.model.pushers and stage.front_moves
    ]

    def imbalance(constant: float) -> float:
        return constant - sum(
            push
            * math.exp(-((constant / root) ** 2))
            / (math.sqrt(math.pi) * root * math.erfc(-constant / root))
            for push, root in pushers
        )

    if not pushers:
        return 0.0
    return float(
        brentq(imbalance, 0.0, 30 * max(root for _, root in pushers), xtol=1e-300, rtol=1e-10)
    )
