"""Solve the first instant of data that jump to zero at a front, where h′ is infinite.

For a short time only diffusion matters, and Neumann's similarity solution is exact: the front
leads by 2λ√t and each profile is an error function. The engine takes over from there.
"""

import math

from scipy.optimize import brentq

from solver.engines.line.kernels.initial import Start
from solver.engines.line.setup import Setup


def start_of(setup: Setup, tolerance: float) -> Start:
    scenario, stage = setup.scenario, setup.scenario.first_stage
    size, fronts = stage.size, stage.habitat.fronts
    left = -size if fronts == 2 else 0.0
    t = 0.0
    if any(setup.jumps):
        widest = max(map(stage.diffusion, stage.model.compartments)) + 1e-300
        first_event = min(
            [scenario.t_end / (scenario.frames - 1), *(s for s, _ in scenario.stages[1:])]
        )
        t = 0.1 * tolerance * min(first_event, 1 / setup.scales[0].rate, size**2 / widest)
    leads = (2 * _similarity_constant(setup, at_front) * math.sqrt(t) for at_front in setup.jumps)
    return Start(setup.initial_programs, setup.initial_landmarks, left, size, t, *leads)


def _similarity_constant(setup: Setup, jumps: dict[str, float]) -> float:
    stage = setup.scenario.first_stage
    pushers = [
        (stage.number("expansion") * jump, math.sqrt(stage.diffusion(name)))
        for name, jump in jumps.items()
        if name in stage.pushers and stage.front_moves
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
