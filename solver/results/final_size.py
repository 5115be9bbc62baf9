"""These functions count a whole epidemic, which may go on long after its plot ends."""

from dataclasses import replace
from typing import Protocol

from solver.results.people import people_at_risk
from solver.results.result import Burden, FinalSize, Series, cases_in
from solver.results.series import burden_of, series_of
from solver.results.solution import Frames
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision

_OVER = 1e-3  # of the most cases at once
_OVER_WITH_SEASONS = 1e-9  # a trough between two seasons can be deep
_LONGER, _ROUNDS = 4.0, 8  # each run is this many times as long as the one before
_FRAMES = 21
_WORK = 400_000


class Forecaster(Protocol):
    """This is the part of an engine that looks beyond a result."""

    def decide(self, scenario: Scenario, level: int, budget: float) -> Decision:
        """Return the outcome alone."""

    def rough_frames(self, scenario: Scenario, budget: float) -> tuple[Frames, float] | None:
        """Return the frames of one coarse run and its work, if it can be had."""


def size_so_far(scenario: Scenario, series: Series, burden: Burden) -> FinalSize:
    """Return the counts at the last frame, and whether the epidemic is over by then."""
    people = people_at_risk(scenario, series, burden)
    return FinalSize(
        infections=burden.infections,
        deaths=burden.deaths,
        first_cases=float(cases_in(scenario, series)[0]),
        peak=burden.peak,
        share=burden.infections / people if people else None,
        is_over=_is_over(scenario, series, burden),
        duration=float(series.t[(series.infections >= (1 - _OVER) * burden.infections).argmax()]),
    )


def final_size(scenario: Scenario, so_far: FinalSize, engine: Forecaster) -> FinalSize:
    """Return the counts once the disease has gone, from ever longer coarse runs if need be.

    Where the work runs out first, the counts are those that were reached.
    """
    work = float(_WORK)
    size, t_end = so_far, max(scenario.t_end, scenario.stages[-1][0])
    for _ in range(_ROUNDS):
        if size.is_over or work <= 0:
            break
        t_end *= _LONGER
        longer = replace(scenario, t_end=t_end, frames=_FRAMES)
        if (found := engine.rough_frames(longer, work)) is None:
            break
        frames, spent = found
        series = series_of(longer, frames)
        size, work = size_so_far(longer, series, burden_of(longer, frames, series)), work - spent
    return size


def _is_over(scenario: Scenario, series: Series, burden: Burden) -> bool:
    """Return whether cases are few, and all infection is falling with no measure to come."""
    start, stage = scenario.stages[-1]
    if series.t.size < 2 or series.t[-2] < (scenario.cycle.start if scenario.cycle else start):
        return False
    totals = (series.total[name] for name in scenario.model.infected)
    is_falling = all(each[-1] <= each[-2] for each in totals if each is not None)
    few = (_OVER_WITH_SEASONS if stage.changing or scenario.cycle else _OVER) * burden.peak
    return is_falling and bool(cases_in(scenario, series)[-1] <= few)
