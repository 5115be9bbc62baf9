"""Solve at ever finer resolution until two solves agree, and assemble the result."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solver import limits
from solver.arrays import Floats
from solver.explanation import notes_on, verdict_from
from solver.judge import Attempt, Decision, Rule, attempt
from solver.kernels import frames
from solver.problem import set_up
from solver.profiles import Elements
from solver.result import Accuracy, Period, Result, Series
from solver.risk import risk_of
from solver.run import Resolution
from solver.scenario import Scenario

_LEVELS = 6
_DENSITY_ALLOWANCE = 10.0  # totals may be off by this many tolerances


@dataclass(frozen=True)
class _Solve:
    attempt: Attempt
    summaries: Floats

    @property
    def complete(self) -> bool:
        return self.attempt.run.has_all_frames


def simulate(scenario: Scenario, *, budget: float = limits.WORK_PER_SOLVE) -> Result:
    """Solve a scenario to its tolerance, or say that `budget` units of work were not enough."""
    setup = set_up(scenario)
    times = np.linspace(0.0, scenario.t_end, scenario.frames)

    def solve(level: int, allowed: float, floor: float) -> _Solve:
        resolution = Resolution.for_level(scenario.tolerance, level)
        resolution = replace(resolution, floor=min(resolution.floor, floor))
        made = attempt(setup, resolution, allowed, times)
        return _Solve(made, np.concatenate(made.run.summaries))

    best = solve(0, 0.45 * budget, 1.0)
    budget -= best.attempt.work
    estimate, met, confirmed = None, False, False
    for level in range(1, _LEVELS):
        if not best.complete or (met and confirmed) or budget < best.attempt.run.state.work:
            break
        finer = solve(level, budget, best.attempt.run.resolution.floor)
        budget -= finer.attempt.work
        if not finer.complete:
            break
        estimate, densities = _differences(scenario, best.summaries, finer.summaries)
        met = max(estimate, densities / _DENSITY_ALLOWANCE) <= scenario.tolerance
        met = met and not finer.attempt.lost_tail
        confirmed = finer.attempt.decision.agrees_with(best.attempt.decision)
        best = finer

    decision = best.attempt.decision
    if decision.rests_on_run and not met:
        decision = Decision(Rule.UNRELIABLE)
    elif not confirmed and decision.rests_on_run:
        decision = replace(decision, rule=Rule.TOO_CLOSE, bounds=None)
    return _assemble(scenario, best, times, decision, Accuracy(estimate, met))


def _differences(scenario: Scenario, coarse: Floats, fine: Floats) -> tuple[float, float]:
    """The relative gap between two solves in the fronts, and in the totals of infection."""
    names = scenario.model.compartments
    totals = [frames.TOTALS + names.index(name) for name in scenario.ever_infected]
    gap = np.abs(coarse[:, totals] - fine[:, totals]).max()
    densities = float(gap / (np.abs(fine[:, totals]).max() + 1e-300))
    if not any(stage.front_moves for start, stage in scenario.stages if start < scenario.t_end):
        return densities, densities
    ends = [frames.RIGHT_END, frames.LEFT_END][: scenario.habitat.fronts]
    return float(np.abs(coarse[:, ends] / fine[:, ends] - 1).max()), densities


def _assemble(
    scenario: Scenario, solve: _Solve, times: Floats, decision: Decision, accuracy: Accuracy
) -> Result:
    run, summaries = solve.attempt.run, solve.summaries
    series = _series(scenario, times[: len(summaries)], summaries)
    periods = []
    for start, stage in scenario.stages:
        risk = risk_of(scenario, stage)
        periods.append(Period(start, *((risk.r0, risk.critical_size) if risk else (None, None))))
    return Result(
        scenario=scenario,
        periods=tuple(periods),
        verdict=verdict_from(scenario, decision, accuracy),
        accuracy=accuracy,
        series=series,
        notes=notes_on(scenario, series, decision, accuracy, solve.attempt.lost_tail),
        elements=Elements(run.basis.order, summaries, np.concatenate(run.rows)),
    )


def _series(scenario: Scenario, t: Floats, summaries: Floats) -> Series:
    names, fronts = scenario.model.compartments, scenario.habitat.fronts
    # Between steps the dense output can dip by a rounding error; the true fronts cannot.
    left = summaries[:, frames.LEFT_END] = np.minimum.accumulate(summaries[:, frames.LEFT_END])
    right = summaries[:, frames.RIGHT_END] = np.maximum.accumulate(summaries[:, frames.RIGHT_END])
    densities = np.maximum(summaries[:, frames.TOTALS :].T, 0.0)
    return Series(
        t=t,
        left=left if fronts == 2 else None,
        right=right if fronts else None,
        left_speed=np.minimum(summaries[:, frames.LEFT_SPEED], 0.0) if fronts == 2 else None,
        right_speed=np.maximum(summaries[:, frames.RIGHT_SPEED], 0.0) if fronts else None,
        risk_index=_risk_index(scenario, t, left, right) if fronts else None,
        total={
            name: None if fronts and name == "S" else densities[k] for k, name in enumerate(names)
        },
        at_origin=dict(zip(names, densities[len(names) :], strict=True)),
    )


def _risk_index(scenario: Scenario, t: Floats, left: Floats, right: Floats) -> Floats | None:
    index = np.full(t.size, math.nan)
    cuts = [*np.searchsorted(t, [start for start, _ in scenario.stages]), t.size]
    for (_, stage), first, stop in zip(scenario.stages, cuts, cuts[1:], strict=False):
        if first < stop and (risk := risk_of(scenario, stage)):
            index[first:stop] = risk.index(left[first:stop], right[first:stop])
    return None if np.isnan(index).all() else index
