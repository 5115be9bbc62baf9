"""Solve on ever finer grids in the plane, until two agree on the area and the outcome."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver import limits
from solver.engines.plane.grid import Window
from solver.engines.plane.judging.judge import MapDecision, judge
from solver.engines.plane.resolution import finest_level
from solver.engines.plane.run import GridRun
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule

GAIN = 4.0  # two levels divide the error by this, and one multiplies the work by it
_SAFE_GAIN = 3.5  # the estimate assumes no more than this
_FIRST_SHARE = 0.7  # of the budget
_LOOK_SHARE, _LOOK_TIMES = 0.08, 3.0  # at level 0: of the budget, or so many times the frames' work
_CHEAP = 0.08  # of the budget
_HOPELESS = 0.1  # with a larger error, agreement on the outcome means nothing
_LAST_FOR_DOUBT = 4  # the finest level that is tried for the sake of the outcome alone


class FinestGrids(NamedTuple):
    """This holds the finest run and, if it could be had, the one on cells twice as wide."""

    fine: GridRun
    coarse: GridRun | None = None
    in_area: float | None = None  # the finer one's relative errors
    in_totals: float = 0.0


class GridRefinement:
    """This refines the grid level by level, within one budget, and compares the runs."""

    def __init__(
        self, scenario: Scenario, budget: float, window: Window | None, known: MapDecision | None,
        start: Callable[..., GridRun] = GridRun,
    ) -> None:  # fmt: skip
        """Make the coarsest run. An outcome that is `known` is not looked for again."""
        self._window, self._known, self._start = window, known, start
        self._scenario, self._budget, self._deadline = scenario, budget, limits.deadline(budget)
        self._runs: dict[int, GridRun] = {}
        self._frames_work: dict[int, float] = {}
        self._findings: dict[int, MapDecision] = {}
        land, self._top = scenario.land_at(math.inf), finest_level(scenario, window)
        self._has_walls = bool(land.walls or land.outline)
        self._level = min(0, self._top)
        self._best = FinestGrids(self._run(self._level, keeps_maps=True))

    @property
    def _left(self) -> float:
        return self._budget - sum(run.work for run in self._runs.values())

    def _run(self, level: int, keeps_maps: bool = False) -> GridRun:
        if level not in self._runs:
            scenario, share = self._scenario, 1.0 if self._runs else _FIRST_SHARE
            times = np.linspace(0.0, scenario.t_end, scenario.frames)
            run = self._start(
                scenario, level, times, share * self._left, self._deadline, keeps_maps, self._window
            )
            run.advance(scenario.t_end)
            self._runs[level], self._frames_work[level] = run, run.work
        return self._runs[level]

    def _cost(self, level: int) -> float:
        """Estimate the work of a run that is still to be made, from the finest so far."""
        known = max(self._frames_work)
        return 0.0 if level in self._runs else self._frames_work[known] * GAIN ** (level - known)

    def refine(self) -> FinestGrids:
        """Refine until the tolerance is met, or the budget cannot pay for a finer grid."""
        wanted = self._first_choice()
        while self._best.fine.has_all_frames:
            level = min(wanted, self._top)
            while level > self._level and self._cost(level) > self._left:
                level -= 1
            if level == self._level and self._best.coarse:
                break
            coarse, fine = self._run(level - 2), self._run(level, keeps_maps=True)
            if not (coarse.has_all_frames and fine.has_all_frames):
                break
            in_area, in_totals = self._errors(level)
            self._level, self._best = level, FinestGrids(fine, coarse, in_area, in_totals)
            excess = in_area / self._scenario.tolerance
            if excess <= 1 and (level >= _LAST_FOR_DOUBT or not self._is_in_doubt()):
                break
            wanted = level + max(math.ceil(2 * math.log(excess + 1e-9, _SAFE_GAIN)), 1)
        return self._best

    def _first_choice(self) -> int:
        """Choose the first fine level. Flux is high at the ends of walls, so they raise it."""
        cheap = _CHEAP * self._budget
        if self._window and self._cost(2) > 2 * cheap:
            return 1
        if not (self._has_walls and self._top > 2 and self._cost(2) < cheap):
            return 2
        self._run(2, keeps_maps=True)
        return next((level for level in (4, 3) if self._cost(level) < cheap), 2)

    def _errors(self, level: int) -> tuple[float, float]:
        in_area, in_totals = (gap / (_SAFE_GAIN - 1) for gap in self._gaps(level - 2, level))
        # How a grid happens to cut the walls adds an error that does not fall evenly.
        if self._has_walls and self._run(level - 1).has_all_frames:
            in_area = max(in_area, self._gaps(level - 1, level)[0]) * (2 if level < 3 else 1)
        return in_area, in_totals

    def _gaps(self, *levels: int) -> tuple[float, float]:
        coarse, fine = (self._runs[level].recording() for level in levels)
        names = self._scenario.model.compartments
        infected = [names.index(name) for name in self._scenario.ever_infected]
        totals = fine.totals[infected]
        in_totals = np.abs(coarse.totals[infected] - totals).max() / (totals.max() + 1e-300)
        in_area = (np.abs(coarse.area - fine.area) / (fine.area + 1e-300)).max()
        return float(in_area), float(in_totals)

    def _judged(self, level: int, most: float = math.inf) -> MapDecision:
        if level not in self._findings:
            run = self._run(level)
            ahead = max(_LOOK_TIMES * run.work, _LOOK_SHARE * self._budget * GAIN**level)
            run.budget = run.work + min(ahead, most, self._left)
            self._findings[level] = judge(self._scenario, run)
        return self._findings[level]

    def _two_findings(self) -> tuple[MapDecision, MapDecision]:
        """Return the decisions of two grids, the finer last. It looks ahead if that is cheap."""
        coarse = self._judged(self._level - 2)
        is_open = coarse.decision.rule == Rule.TOO_CLOSE
        fine = self._judged(self._level, 0.0 if is_open else _CHEAP * self._budget / 2)
        if fine.decision.rule == Rule.TOO_CLOSE and not is_open:
            return coarse, self._judged(self._level - 1)
        return coarse, fine

    def _is_in_doubt(self) -> bool:
        if self._known:
            return bool(self._best.fine.flaw)
        coarse, fine = self._two_findings()
        is_decided = all(each.decision.rule.outcome != "undecided" for each in (coarse, fine))
        return bool(self._best.fine.flaw) or (is_decided and not fine.agrees_with(coarse))

    def finding(self) -> MapDecision:
        """Return the decision. One from a run needs a sound grid, and a second that agrees."""
        if self._known:
            return self._known
        run, checked, error, _ = self._best
        if not checked or run.flaw or (error or 0.0) > _HOPELESS:
            alone = self._judged(self._level, 0.0)
            return MapDecision(Decision(Rule.UNRELIABLE)) if alone.decision.rests_on_run else alone
        coarse, fine = self._two_findings()
        if not fine.decision.rests_on_run or fine.agrees_with(coarse):
            return coarse if fine.decision.rule == Rule.TOO_CLOSE else fine
        undecided = (each for each in (fine, coarse) if each.decision.rule == Rule.TOO_CLOSE)
        return next(undecided, MapDecision(Decision(Rule.TOO_CLOSE)))
