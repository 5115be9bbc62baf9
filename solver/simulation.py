"""Solve at ever finer resolution until two solves agree, and assemble the result."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solver import limits
from solver.arrays import Floats
from solver.containment import Containment
from solver.explanation import notes_on, verdict_from
from solver.formula import evaluate
from solver.judge import Attempt, Decision, Rule, attempt
from solver.kernels import frames
from solver.problem import Setup, set_up
from solver.profiles import Elements
from solver.result import Accuracy, Period, Result, Series
from solver.risk import risk_of
from solver.run import DEEPEST_FLOOR, Resolution, Run
from solver.scenario import Scenario
from solver.warmup import warm_up

_LEVELS = 7
_CHEAP = 400_000  # units of work
_LEAST_GAIN = 3.0  # the estimate assumes that a level divides the error by at least this
_PATIENCE = 1_000_000  # units of work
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
    warm_up()
    containment = Containment()
    setup = set_up(scenario, budget)
    times = np.linspace(0.0, scenario.t_end, scenario.frames)

    def solve(resolution: Resolution, allowed: float, setup: Setup = setup) -> _Solve:
        made = attempt(setup, resolution, allowed, times, containment)
        return _Solve(made, np.concatenate(made.run.summaries))

    # The first level is only a check, unless it is so costly that it may be the only one.
    first = Resolution.for_level(scenario.tolerance, 0)
    best = solve(replace(first, keeps_profiles=False), min(_CHEAP, 0.1 * budget))
    if best.attempt.work >= min(_CHEAP, 0.1 * budget):
        best = solve(first, 0.4 * budget)
    budget -= best.attempt.work
    estimate, met, totals_met, confirmed = None, False, True, False
    for level in range(1, _LEVELS):
        # Beyond the fronts' tolerance, refining further is worth only so much waiting.
        settled = met and ((confirmed and totals_met) or best.attempt.work > _PATIENCE)
        if settled or not best.complete or budget < best.attempt.run.state.work:
            break
        finer = solve(_refined(best, level), budget)
        budget -= finer.attempt.work
        if not finer.complete:
            break
        gaps = _differences(scenario, best.summaries, finer.summaries)
        estimate, densities = (gap / (_LEAST_GAIN - 1) for gap in gaps)
        met = estimate <= scenario.tolerance and not finer.attempt.lost_tail
        totals_met = densities <= _DENSITY_ALLOWANCE * scenario.tolerance
        confirmed = finer.attempt.decision.agrees_with(best.attempt.decision)
        best = finer

    if not best.attempt.run.resolution.keeps_profiles:
        best = solve(first, _CHEAP, set_up(scenario))
    decision = best.attempt.decision
    if decision.rests_on_run and not met:
        decision = Decision(Rule.UNRELIABLE)
    elif not confirmed and decision.rests_on_run:
        decision = replace(decision, rule=Rule.TOO_CLOSE, bounds=None)
    elif decision.bounds and (later := containment.bounds(best.attempt.run)):
        (left, right), (later_left, later_right) = decision.bounds, later
        decision = replace(decision, bounds=(max(left, later_left), min(right, later_right)))
    return _assemble(scenario, best, times, decision, Accuracy(estimate, met), totals_met)


def _refined(last: _Solve, level: int) -> Resolution:
    """The next level, with what the last one learnt about the floor and the plotted range."""
    run = last.attempt.run
    resolution = Resolution.for_level(run.setup.scenario.tolerance, level)
    plotted = 1.2 * np.abs(last.summaries[-1, [frames.LEFT_END, frames.RIGHT_END]]).max()
    return replace(
        resolution,
        floor=max(min(resolution.floor, run.resolution.floor**1.15), DEEPEST_FLOOR),
        reach_factor=max(resolution.reach_factor, min(float(plotted) / run.setup.reach, 8.0)),
    )


def _differences(scenario: Scenario, coarse: Floats, fine: Floats) -> tuple[float, float]:
    """The relative gaps between two solves: in the fronts, and in the densities."""
    names = scenario.model.compartments
    totals = [frames.TOTALS + names.index(name) for name in scenario.ever_infected]
    gap = np.abs(coarse[1:, totals] - fine[1:, totals]).max()
    in_totals = float(gap / (np.abs(fine[:, totals]).max() + 1e-300))
    origin = slice(frames.TOTALS + len(names), None)
    levels = fine[:, origin].max(axis=0)
    gaps = np.abs(coarse[1:, origin] - fine[1:, origin]).max(axis=0)
    densities = max(in_totals, float((gaps / (levels + 0.01 * levels.max() + 1e-300)).max()))
    if not any(stage.front_moves for start, stage in scenario.stages if start < scenario.t_end):
        return in_totals, densities
    ends = [frames.RIGHT_END, frames.LEFT_END][: scenario.habitat.fronts]
    return float(np.abs(coarse[:, ends] / fine[:, ends] - 1).max()), densities


def _assemble(
    scenario: Scenario,
    solve: _Solve,
    times: Floats,
    decision: Decision,
    accuracy: Accuracy,
    totals_met: bool,
) -> Result:
    run, summaries = solve.attempt.run, solve.summaries
    summaries[0, frames.TOTALS :][: len(scenario.initial)] = _initial_totals(run)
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
        notes=notes_on(scenario, series, decision, accuracy, solve.attempt.lost_tail, totals_met),
        elements=Elements(run.basis.order, summaries, np.concatenate(run.rows)),
    )


def _initial_totals(run: Run) -> list[float]:
    """From the formulas, because the engine starts an instant later where they jump."""
    scenario, stage, rows = run.setup.scenario, run.setup.scenario.first_stage, run.rows[0]
    fronts = stage.habitat.fronts
    ends = np.clip(rows[:, [frames.LOW, frames.HIGH]], -stage.size * (fronts == 2), stage.size)
    widths = np.diff(ends)
    x = ends[:, :1] + widths * run.basis.nodes
    surface = frames.SURFACES[stage.dimension - 1] if fronts == 1 else 1.0
    weights = surface * x ** (stage.dimension - 1) * widths * run.basis.weights
    return [(evaluate(value, x, stage.size) * weights).sum() for value in scenario.initial.values()]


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
