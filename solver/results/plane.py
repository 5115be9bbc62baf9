"""A result in the plane: its series, its burden and its notes."""

import math
from dataclasses import fields, replace
from typing import Any

import numpy as np

from solver import limits
from solver.engines import PLANE
from solver.engines.plane_interface import SIDES, PlaneRecording, PlaneRun
from solver.formulas.arrays import Floats
from solver.results.grids import GAIN, Ladder
from solver.results.notes import fading_out, level_used
from solver.results.result import Accuracy, Burden, Period, Result, Series, Verdict
from solver.scenarios.scenario import Scenario
from solver.scenarios.warnings import warnings_about
from solver.theory.matrices import critical_escape
from solver.theory.patches import has_even_hosts
from solver.verdicts.plane.wording import reason_on_map
from solver.verdicts.reproduction import risk_of
from solver.verdicts.wording import beside, breakdown_text, distance, moment, worded

_ROUGH_TOTALS = 10.0  # tolerances
_BESSEL_ZERO = 2.404825557695773
_LOW, _LOST = 0.01, 1e-190
_FIRST_LOOK = "This is a first picture from a coarse grid. Its accuracy is not yet checked."


def sketch_of(scenario: Scenario, budget: float) -> Result:
    """A first picture from the coarsest grid, with no verdict."""
    times = np.linspace(0.0, scenario.t_end, scenario.frames)
    level = min(0, PLANE.finest_level(scenario))
    run = PLANE.start(scenario, level, times, budget, limits.deadline(budget))
    run.advance(scenario.t_end)
    verdict = Verdict("undecided", "none", None, None, _FIRST_LOOK)
    return _result(scenario, run, run.recording(), verdict, Accuracy(None, False), is_sketch=True)


def solve_on_map(scenario: Scenario, budget: float) -> Result:
    """To the scenario's tolerance in the area, or as near as `budget` allows."""
    ladder = Ladder(scenario, budget)
    run, coarse, estimate, in_totals = ladder.climb()
    finding, recording = ladder.finding(), run.recording()
    if coarse:
        recording = _extrapolated(coarse.recording(), recording, scenario.land_at(0.0).shape.area)
    rule, reason = finding.decision.rule, reason_on_map(scenario, finding)
    verdict = Verdict(
        rule.outcome, rule.basis, finding.decision.time, None, reason, None, rule.name,
        outbreak="held" if finding.is_held else None,
    )  # fmt: skip
    met = estimate is not None and estimate <= scenario.tolerance and not run.flaw
    result = _result(scenario, run, recording, verdict, Accuracy(estimate, met))
    return replace(result, notes=_notes(result, run, in_totals))


def _extrapolated(coarse: PlaneRecording, fine: PlaneRecording, land: float) -> PlaneRecording:
    """Richardson's step, as a factor, so that nothing changes its sign."""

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


def _result(
    scenario: Scenario, run: PlaneRun, recording: PlaneRecording, verdict: Verdict,
    accuracy: Accuracy, is_sketch: bool = False,
) -> Result:  # fmt: skip
    model, count = scenario.model, recording.area.size
    index = np.full(count, math.nan) if is_sketch else run.indices()
    totals = dict(zip(model.compartments, recording.totals, strict=True))
    vaccinates = scenario.campaigns or any(zone.vaccinate for zone in scenario.drawn.zones)
    series = Series(
        t=np.linspace(0.0, scenario.t_end, scenario.frames)[:count],
        left=None,
        right=None,
        left_speed=None,
        right_speed=None,
        risk_index=None if np.isnan(index).all() else index,
        total=totals,
        at_origin=dict(zip(model.compartments, recording.at_origin, strict=True)),
        vaccinated=recording.vaccinated if vaccinates else None,
        infections=recording.infections,
        deaths=recording.deaths if any(flow.kills for flow in model.flows) else None,
        area=recording.area,
        extent=dict(zip(SIDES, recording.extent, strict=True)),
    )
    periods = tuple(_period(scenario, number) for number in range(len(scenario.stages)))
    return Result(
        scenario=scenario,
        r0=periods[0].r0,
        critical_size=periods[0].critical_size,
        verdict=verdict,
        accuracy=accuracy,
        series=series,
        burden=_burden(scenario, recording, series),
        notes=(),
        periods=periods,
        fields={},
        maps=run.maps(),
    )


def _period(scenario: Scenario, number: int) -> Period:
    """Outside the zones. The critical size is the radius of a disc on open land."""
    start, risk = scenario.stages[number][0], risk_of(scenario, number)
    if risk is None or risk.linear.varies:
        return Period(start, None, None)
    linear, escape = risk.linear, 0.0
    if not linear.changes and risk.has_index:
        escape = critical_escape(np.subtract(*linear.matrices(())), linear.diffusion)
    return Period(start, risk.r0, _BESSEL_ZERO / math.sqrt(escape) if escape > 0 else None)


def _burden(scenario: Scenario, recording: PlaneRecording, series: Series) -> Burden:
    groups, infections = scenario.model.groups.values(), float(recording.infections[-1])
    first: Floats = recording.totals[[each.counted for each in groups], 0]
    people = float(first.sum() + recording.vaccinated[0])
    has_healthy = any(each.counted and each.everywhere for each in groups)
    deaths = None if series.deaths is None else float(series.deaths[-1])
    attack_rate = infections / people if has_healthy and people else None
    return Burden(infections, deaths, recording.peak, recording.peak_time, attack_rate)


def _notes(result: Result, run: PlaneRun, in_totals: float) -> tuple[str, ...]:
    scenario, cases = result.scenario, result.cases
    if run.breakdown and not result.accuracy.met:
        return (breakdown_text(scenario, run.breakdown),)
    notes = [_shortfall(result, run.flaw)]
    if result.accuracy.met and in_totals > _ROUGH_TOTALS * scenario.tolerance:
        notes.append(
            f"The area is accurate, but the totals may be off by {worded(100 * in_totals, 2)}%."
        )
    if result.verdict.basis == "theorem" and result.verdict.outcome != "vanishing":
        if cases[-1] < _LOST * cases.max():
            notes.append(
                "The infection fell further than the solver can follow. A wave may be missing."
            )
        elif cases[-1] < _LOW * cases.max():
            notes.append(
                "The infection is low at the end of the plot, yet it lasts. The verdict is about "
                "the long run, in which even a trace can grow again."
            )
    if result.verdict.basis == "theorem":  # a front that has filled the map may be followed by none
        notes.append(fading_out(scenario, result.series, result.verdict.outcome))
    if result.periods[0].r0 is not None:
        notes.append(level_used(scenario, result.r0))
    notes += [_why_no_index(result), *warnings_about(scenario)]
    return tuple(note for note in notes if note)


def _shortfall(result: Result, flaw: str) -> str:
    scenario, estimate, series = result.scenario, result.accuracy.estimate, result.series
    remedy = "Try a smaller map, a shorter time or larger outbreaks."
    if result.accuracy.met or result.maps is None:
        return ""
    if flaw:
        return f"This grid is too coarse to trust. {flaw}"
    if series.t.size < scenario.frames:
        return (
            f"The solver used up its work budget at {moment(scenario, series.t[-1])} of "
            f"{worded(scenario.t_end)}. The plots stop there, unchecked. {remedy}"
        )
    if estimate is None:
        return f"The solver used up its work budget before it could check this run. {remedy}"
    return (
        f"The grid is too coarse for the tolerance of {worded(100 * scenario.tolerance)}%: with "
        f"cells {distance(scenario, result.maps.spacing, 2)} wide, the area may be off by "
        f"{beside(100 * estimate, 100 * scenario.tolerance)}%. {remedy}"
    )


def _why_no_index(result: Result) -> str:
    scenario, index = result.scenario, result.series.risk_index
    if index is not None and not np.isnan(index).any():
        return ""
    if any(stage.changing for _, stage in scenario.stages):
        return "On a map, the risk index is not computed while rates change in time."
    if not all(has_even_hosts(scenario, number) for number in range(len(scenario.stages))):
        return (
            "There is no risk index where the hosts' births or deaths differ from place to place."
        )
    return "There is no risk index while the hosts have no known state without the disease."
