"""This module solves a scenario on a map, and gathers the finest grids into a solution."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import numpy as np
import shapely

from solver import limits
from solver.engines.plane.caveats import caveats_on, why_no_index
from solver.engines.plane.census import census_of
from solver.engines.plane.grid import Window
from solver.engines.plane.judging.judge import MapDecision
from solver.engines.plane.judging.reasons import reason_on_map
from solver.engines.plane.recording import PlaneRecording
from solver.engines.plane.refinement import GAIN, GridRefinement
from solver.engines.plane.resolution import finest_level
from solver.engines.plane.run import GridRun
from solver.formulas.arrays import Floats
from solver.results.maps import SIDES, Maps
from solver.results.result import Accuracy, Period
from solver.results.solution import Frames, Solution
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule
from solver.theory.disease_free import reported_linearisation
from solver.theory.matrices import critical_eigenvalue

_BESSEL_ZERO = 2.404825557695773
_FIRST_LOOK = "This is a first picture from a coarse grid. Its accuracy is not yet checked."


def sketch(
    scenario: Scenario,
    budget: float,
    window: Window | None = None,
    start: Callable[..., GridRun] = GridRun,
) -> Solution:
    """Return a first picture from the coarsest grid, with no verdict."""
    level, deadline = min(0, finest_level(scenario, window)), limits.deadline(budget)
    run = start(scenario, level, scenario.frame_times, budget, deadline, window=window)
    run.advance(scenario.t_end)
    recording = _with_hosts_outside(scenario, run.recording(), window)
    return first_look(scenario, frames_from(scenario, recording, None), run.maps())


def first_look(scenario: Scenario, frames: Frames, maps: Maps) -> Solution:
    """Return a solution that claims no accuracy and no verdict."""
    return Solution(
        frames=frames,
        decision=Decision(Rule.UNRELIABLE),
        accuracy=Accuracy(None, False),
        periods=periods_of(scenario),
        maps=maps,
        reason=_FIRST_LOOK,
    )


def solve(
    scenario: Scenario,
    budget: float,
    window: Window | None = None,
    known: MapDecision | None = None,
    start: Callable[..., GridRun] = GridRun,
) -> Solution:
    """Refine until the area meets the tolerance, or as far as the budget allows."""
    refinement = GridRefinement(scenario, budget, window, known, start)
    run, coarse, estimate, in_totals = refinement.refine()
    finding, recording, index = refinement.finding(), run.recording(), run.indices()
    if coarse:
        recording = _extrapolated(coarse.recording(), recording, scenario.land_at(0.0).shape.area)
    recording = _with_hosts_outside(scenario, recording, window)
    met = estimate is not None and estimate <= scenario.tolerance and not run.flaw
    solution = Solution(
        frames=frames_from(scenario, recording, index),
        decision=finding.decision,
        accuracy=Accuracy(estimate, met),
        periods=periods_of(scenario),
        maps=adding_up_to(run.maps(), float(recording.infections[-1])),
        outbreak="held" if finding.is_held else None,
        reason=reason_on_map(scenario, finding),
        why_no_index=why_no_index(scenario, index),
    )
    return replace(solution, caveats=caveats_on(scenario, solution, run.flaw, in_totals))


def _with_hosts_outside(
    scenario: Scenario, recording: PlaneRecording, window: Window | None
) -> PlaneRecording:
    """Count the hosts outside a window, whom the disease does not touch."""
    if window is None:
        return recording
    outside = census_of(scenario, scenario.frame_times[: recording.area.size], window)
    totals, at_origin, hosts = (
        recording.totals.copy(),
        recording.at_origin.copy(),
        len(outside.totals),
    )
    totals[:hosts] += outside.totals
    if not shapely.box(*window.bounds).contains(shapely.Point(0, 0)):
        at_origin[:hosts], at_origin[hosts:] = outside.at_origin, 0.0
    vaccinated = recording.vaccinated + outside.vaccinated
    return replace(recording, totals=totals, at_origin=at_origin, vaccinated=vaccinated)


def adding_up_to(maps: Maps, infections: float) -> Maps:
    """Make the cells' counts agree with a total that is extrapolated."""
    counts = maps.detail.infections
    factor = infections / float(counts.sum(dtype=float)) if counts.any() else 1.0
    return replace(maps, detail=replace(maps.detail, infections=counts * factor))


def _extrapolated(coarse: PlaneRecording, fine: PlaneRecording, land: float) -> PlaneRecording:
    """Apply Richardson extrapolation as a factor, so that nothing changes its sign."""

    def step(rough: Any, close: Any) -> Any:
        with np.errstate(all="ignore"):
            ratio = np.clip(np.nan_to_num(np.divide(close, rough), nan=1.0), 0.5, 2.0)
        return close * ratio ** (1 / (GAIN - 1))

    kept = ("extent", "peak_time", "at_origin")
    names = (each.name for each in fields(fine) if each.name not in kept)
    better = {name: step(getattr(coarse, name), getattr(fine, name)) for name in names}
    better["area"] = np.minimum(better["area"], land)
    for name in ("area", "infections", "deaths"):
        if (np.diff(getattr(fine, name)) >= 0).all():
            better[name] = np.maximum.accumulate(better[name])
    better["peak"] = float(better["peak"])
    return replace(fine, **better)


def frames_from(scenario: Scenario, recording: PlaneRecording, index: Floats | None) -> Frames:
    return Frames(
        t=scenario.frame_times[: recording.area.size],
        totals=recording.totals,
        at_origin=recording.at_origin,
        infections=recording.infections,
        deaths=recording.deaths,
        peak=recording.peak,
        peak_time=recording.peak_time,
        vaccinated=recording.vaccinated,
        risk_index=index,
        area=recording.area,
        extent=dict(zip(SIDES, recording.extent, strict=True)),
    )


def periods_of(scenario: Scenario) -> tuple[Period, ...]:
    """Return the numbers outside the zones. The critical size is that of a disc on open land."""
    periods = []
    for number, (start, _) in enumerate(scenario.stages):
        linear, r0, size = reported_linearisation(scenario, number), None, None
        if linear is not None and not linear.varies:
            r0 = linear.far_r0
            if not linear.changes and linear.has_index:
                eigenvalue = critical_eigenvalue(
                    np.subtract(*linear.matrices(())), linear.diffusion
                )
                size = _BESSEL_ZERO / math.sqrt(eigenvalue) if eigenvalue > 0 else None
        periods.append(Period(start, r0, size))
    return tuple(periods)
