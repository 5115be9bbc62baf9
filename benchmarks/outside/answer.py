"""The outside answer to a scenario is what two runs at different resolutions both show."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from benchmarks.outside import outcomes
from benchmarks.outside.mixed import solve_mixed
from benchmarks.outside.problem import Problem
from benchmarks.outside.space import solve_in_space
from benchmarks.outside.track import TIME, Track
from solver.formulas.arrays import Floats

_NEARBY = 0.1  # of a time: the runs' gap counts over this much before and after it


@dataclass(frozen=True)
class Answer:
    problem: Problem
    coarse: Track
    fine: Track

    def _agreed(self, read: Callable[[Problem, Track], str | None]) -> str | None:
        found = read(self.problem, self.fine)
        return found if found == read(self.problem, self.coarse) else None

    @cached_property
    def outcome(self) -> str | None:
        return self._agreed(outcomes.outcome)

    @cached_property
    def course(self) -> str | None:
        return self._agreed(outcomes.course) if self.outcome == "vanishing" else None

    @property
    def reached(self) -> float:
        return min(self.coarse.reached, self.fine.reached)

    def at(self, column: int, times: Floats) -> tuple[Floats, Floats]:
        """Return a front or a total, and as its uncertainty the runs' widest gap nearby."""
        moments = np.union1d(self.fine.column(TIME), times)
        moments = moments[moments <= self.reached]
        gaps = np.abs(self.fine.at(column, moments) - self.coarse.at(column, moments))
        uncertainties = [gaps[np.abs(moments - t) <= _NEARBY * t].max(initial=0) for t in times]
        return self.fine.at(column, times), np.where(times <= self.reached, uncertainties, np.inf)


def answer(problem: Problem, wanted: Floats, fineness: int = 1) -> Answer:
    """Solve at a fineness and at twice that, past the `wanted` times and every measure."""
    until = max(problem.phases[-1].start + problem.horizon, float(wanted.max()))
    pair = (fineness, 2 * fineness)
    if problem.kind == "well-mixed":
        return Answer(problem, *(solve_mixed(problem, until, wanted, each) for each in pair))
    return Answer(problem, *(solve_in_space(problem, until, each) for each in pair))
