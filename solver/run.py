"""One integration at one resolution, advanced a leg at a time through the stages."""

import math
from dataclasses import dataclass

import numpy as np

from solver.arrays import Floats
from solver.kernels.basis import basis_of_order
from solver.kernels.data import Control, Problem
from solver.kernels.frames import snapshot
from solver.kernels.march import march
from solver.kernels.start import initial_state
from solver.problem import Scales, Setup

DEEPEST_FLOOR = 1e-250
_NO_TIMES = np.empty(0)


@dataclass(frozen=True)
class Resolution:
    order: int
    time_tolerance: float
    space_tolerance: float
    floor: float
    reach_factor: float = 1.0

    @classmethod
    def for_level(cls, tolerance: float, level: int) -> "Resolution":
        """Level 0 aims just inside the tolerance, and each level after it ten times closer.

        The order changes at every level, so that no two levels share a mesh or its errors.
        """
        target = tolerance * 10.0**-level
        return cls(
            order=5 + level + max(round((-4 - math.log10(tolerance)) / 2), 0),
            time_tolerance=max(2.0 * target, 1e-12),
            space_tolerance=0.6 * target**0.6,
            floor=1e-10 * 0.01**level,
            reach_factor=1.0 + 0.2 * level,
        )


class Run:
    def __init__(
        self, setup: Setup, resolution: Resolution, budget: float, times: Floats = _NO_TIMES
    ) -> None:
        self.setup = setup
        self.resolution = resolution
        self.budget = budget
        self.times = times
        self.basis = basis_of_order(resolution.order)
        self.summaries: list[Floats] = []
        self.rows: list[Floats] = []
        self.frames_done = 0
        self.track = np.empty((0, 12))  # of the latest leg only, so memory does not follow steps
        self._enter_stage(0)
        size = setup.scenario.first_stage.size
        self.state = initial_state(
            self.problem,
            self.control,
            self.basis,
            setup.initial_programs,
            setup.initial_landmarks,
            -size if self.problem.fronts == 2 else 0.0,
            size,
        )
        if times.size:  # the first frame is the start, and needs no step
            self._keep(*snapshot(self.problem, self.basis, self.state))

    def _keep(self, summaries: Floats, rows: Floats) -> None:
        self.summaries.append(summaries)
        self.rows.append(rows.copy())  # the original may have spare room
        self.frames_done += len(summaries)

    def _enter_stage(self, number: int) -> None:
        self.stage_number = number
        self.problem: Problem = self.setup.problems[number]
        self.scales: Scales = self.setup.scales[number]
        later = self.setup.scenario.stages[number + 1 :]
        self.stage_end = float(later[0][0]) if later else math.inf
        self.control = Control(
            time_tolerance=self.resolution.time_tolerance,
            space_tolerance=self.resolution.space_tolerance,
            floor=self.resolution.floor,
            length=self.scales.length,
            rate=self.scales.rate,
            reach=self.setup.reach * self.resolution.reach_factor,
        )

    @property
    def in_last_stage(self) -> bool:
        return self.stage_end == math.inf

    @property
    def ends(self) -> tuple[float, float]:
        return float(self.state.y[-2]), float(self.state.y[-1])

    @property
    def has_all_frames(self) -> bool:
        return self.frames_done == self.times.size

    @property
    def exhausted(self) -> bool:
        return self.state.work >= self.budget

    def floor_too_high(self, horizon: float) -> bool:
        """Whether infection that was cleared as noise could have grown back by `horizon`."""
        grown = self.state.blind_growth
        if grown < 2.0:
            return False
        fastest = max(scales.growth for scales in self.setup.scales)
        return grown + fastest * max(horizon - self.state.t, 0) > -math.log(self.control.floor) - 10

    def advance(self, attempts: int, t_enough: float = math.inf) -> None:
        leg = march(
            self.problem,
            self.control,
            self.basis,
            self.state,
            self.stage_end,
            float(t_enough),
            attempts,
            self.times[self.frames_done :],
            self.budget,
        )
        self.state, self.track = leg.state, leg.track
        if len(leg.summaries):
            self._keep(leg.summaries, leg.rows)
        if self.state.t >= self.stage_end:
            self._enter_stage(self.stage_number + 1)
            self.state = self.state._replace(dt=0.02 / self.scales.rate, growth=0.0)
            self.track = self.track[:0]

    def ends_at(self, t: float) -> tuple[float, float]:
        """The ends at a time within the latest leg."""
        step = max(int(np.searchsorted(self.track[:, 0], t)) - 1, 0)
        start, dt = self.track[step, :2]
        left, right = self.track[step, 2:].reshape(2, 5) @ ((t - start) / dt) ** np.arange(5)
        return float(left), float(right)
