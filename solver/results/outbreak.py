"""This module names the kind of outbreak that a disease has before it vanishes, by its counts.

The course says whether infection itself turned the epidemic, but not how large it was. Every
headline comes from the kind, so that none can disagree with the counts beside it.

- It never takes off if infection never turns it, cases never double, and under 10% catch it. If it
  causes ten times the first cases, under 1% must catch it.
- It is cut short if it takes off, and measures that begin after the start spare over a quarter of
  the cases. If infection also turns it, its highest peak must be where a measure starts. A flow of
  vaccination, or changing rates, cut it short if they end it before a third have caught it.
- Otherwise it stays small below 10%, and burns through from a third. Between those, or where the
  people cannot be counted, it runs its course.

Shares are of everyone, the vaccinated included. There is no kind if births or a lack of immunity
make the size meaningless and nothing cuts it short, or if a map's plot ends too soon to tell.

The counts are those of the whole epidemic, from a longer coarse run if the plot ends first. While
the plot's own counts do not yet show the ending, the headline is in the future tense.
"""

import math
from dataclasses import replace
from typing import Literal

from solver.results.final_size import Forecaster, final_size, size_so_far
from solver.results.notes import notes_on_later_wave
from solver.results.people import amount, counts_heads, people_at_risk, percent
from solver.results.result import FinalSize, Outbreak, Result
from solver.scenarios.phrases import at_time
from solver.scenarios.scenario import Scenario
from solver.theory.immunity import gives_no_immunity, vaccination_flows

Cause = Literal["the measures", "vaccination", "the changing rates"]

OUTBREAKS: dict[str, str] = {
    "never-takes-off": "The outbreak fizzles out",
    "cut-short": "The outbreak is cut short",
    "stays-small": "A small outbreak ends by itself",
    "runs-its-course": "The epidemic runs its course",
    "burns-through": "The epidemic burns through the population",
    "held": "The wave is held on one side",
    "cut-short to-come": "The outbreak will be cut short",
    "stays-small to-come": "A small outbreak will end by itself",
    "held to-come": "The wave will be held on one side",
    "runs-its-course to-come": "The epidemic will run its course",
    "burns-through to-come": "The epidemic will burn through the population",
}
_RISE, _CHAIN = 2.0, 10.0  # times the first cases: at once, and in all
_FEW, _SMALL, _LARGE = 0.01, 0.1, 1 / 3  # of the people
_CUT = 0.75  # of the infections that there would have been
_MOST = 0.75  # of the infections in all
_WORK = 200_000
_SAME = 0.01  # a count that grows by less after the plot is not said twice


def with_outbreak(result: Result, engine: Forecaster) -> Result:
    """Add the final size, the kind of outbreak, and a reason that begins with them."""
    scenario, verdict = result.scenario, result.verdict
    if verdict.outcome != "vanishing" or verdict.outbreak:
        return result
    is_one_epidemic = _is_one_epidemic(result)
    if not (is_one_epidemic or _later_measures(scenario) or vaccination_flows(scenario)):
        return result
    size = size_so_far(scenario, result.series, result.burden)
    if verdict.course == "burns-through" and _later_measures(scenario) and not result.cases[-1]:
        size = replace(size, is_over=False)  # a trace too faint to plot may start a later wave
    size = final_size(scenario, size, engine)
    cause = _cut_short_by(result, size, engine)
    kind = "cut-short" if cause else _by_size(result, size) if is_one_epidemic else None
    if kind:
        reason = f"{_description(result, size, kind, cause)} {verdict.reason}"
        verdict = replace(verdict, outbreak=kind, reason=reason)
    notes = result.notes
    if result.burden.infections < _MOST * size.infections:
        notes = tuple(dict.fromkeys((*notes_on_later_wave(result), *notes)))
    return replace(result, verdict=verdict, notes=notes, final_size=size if size.is_over else None)


def ending_of(result: Result) -> str:
    """Return the key of a result's headline, which is also the class of its colour.

    That is the kind of outbreak, or else the outcome. It is marked as still to come where the
    plot's counts do not show it yet.
    """
    kind, size = result.verdict.outbreak, result.final_size
    if kind is None:
        return result.verdict.outcome
    people = people_at_risk(result.scenario, result.series, result.burden)
    least = {"runs-its-course": _SMALL, "burns-through": _LARGE}.get(kind, 0.0) * (people or 0.0)
    if size:
        least = max(least, _MOST * size.infections)
    later = f"{kind} to-come"
    is_to_come = result.burden.infections < least
    if kind == "held":  # a map has no final size
        is_to_come = bool(result.cases[-1] > _SMALL * result.burden.peak)
    return later if is_to_come and later in OUTBREAKS else kind


def _is_one_epidemic(result: Result) -> bool:
    """Return whether births play no part in it. A map has no course to say so."""
    if result.scenario.habitat.has_area:
        return result.scenario.last_stage.network.depletes_hosts
    return result.verdict.course is not None


def _later_measures(scenario: Scenario) -> bool:
    """Return whether a measure starts after time 0, since no other cuts an outbreak short."""
    return any(start for start, _ in scenario.stages) or scenario.cycle is not None


def _took_off(size: FinalSize) -> bool:
    """Return whether cases doubled, or many caught it although they never did."""
    is_long = size.infections > _CHAIN * size.first_cases
    is_many = (size.share or 0.0) >= (_FEW if is_long else _SMALL)
    return is_many or size.peak > _RISE * size.first_cases


def _cut_short_by(result: Result, size: FinalSize, engine: Forecaster) -> Cause | None:
    """Return what ended an outbreak that took off, well before it would have ended by itself."""
    scenario = result.scenario
    if not _took_off(size):
        return None
    has_burnt = result.verdict.course == "burns-through"
    if has_burnt and not _peaks_at_a_measure(result, size):
        return None
    if (size.share or 0.0) >= _CUT and not gives_no_immunity(scenario.first_stage):
        return None
    if _later_measures(scenario) and _measures_spare_many(scenario, size, engine):
        return "the measures"
    if has_burnt or size.peak <= _RISE * size.first_cases or (size.share or 0.0) >= _LARGE:
        return None
    if vaccination_flows(scenario):
        return "vaccination"
    is_timed = result.verdict.course and any(stage.changing for _, stage in scenario.stages)
    return "the changing rates" if is_timed else None


def _peaks_at_a_measure(result: Result, size: FinalSize) -> bool:
    """Return whether the epidemic's highest peak is where a measure turned it down."""
    burden, starts = result.burden, [start for start, _ in result.scenario.stages if start]
    is_highest = burden.peak > (1 - _SAME) * size.peak
    return is_highest and any(math.isclose(burden.peak_time, t, rel_tol=_SAME) for t in starts)


def _measures_spare_many(scenario: Scenario, size: FinalSize, engine: Forecaster) -> bool:
    """Compare with the same scenario under only the measures that are there from the start."""
    unchecked = replace(scenario, interventions=tuple(m for m in scenario.interventions if not m.t))
    if scenario.drawing:
        zones = tuple(zone for zone in scenario.drawn.zones if not zone.t)
        unchecked = replace(unchecked, drawing=replace(scenario.drawn, zones=zones))
    if unchecked == scenario:
        return False
    outcome = engine.decide(unchecked, 0, _WORK).rule.outcome
    if outcome != "vanishing" or scenario.drawing:
        return outcome in ("spreading", "endemic")
    nothing_yet = replace(size, infections=0.0, is_over=False)
    return size.infections < _CUT * final_size(unchecked, nothing_yet, engine).infections


def _by_size(result: Result, size: FinalSize) -> Outbreak | None:
    has_burnt = result.verdict.course == "burns-through"
    if size.is_over and not has_burnt and not _took_off(size):
        return "never-takes-off"
    if gives_no_immunity(result.scenario.first_stage):
        return None
    if size.share is not None and size.share >= _LARGE:
        return "burns-through"
    if size.share is not None and size.is_over:
        return "stays-small" if size.share < _SMALL else "runs-its-course"
    return "runs-its-course" if has_burnt else None


def _description(result: Result, size: FinalSize, kind: Outbreak, cause: Cause | None) -> str:
    stages = [stage for _, stage in result.scenario.stages]
    is_cordoned = stages[0].front_moves and not stages[-1].front_moves
    if kind == "never-takes-off":
        start = "It never takes off"
    elif cause:
        start = f"It takes off, and is ended by {cause}"
    elif result.verdict.course == "burns-through" and is_cordoned:
        start = "The cordon holds, and inside it cases rise until too few are left to infect"
    elif result.verdict.course == "burns-through":
        start = "It grows until too few are left to infect"
    else:
        start = "It dies down"
    toll = _cases_in_all(result, size)
    return f"{start}: {toll}." if toll else f"{start}."


def _cases_in_all(result: Result, size: FinalSize) -> str:
    """Return words such as "551 new cases in all", and how many of them the plot shows."""
    scenario, plotted = result.scenario, result.burden.infections
    is_counted, has_share = counts_heads(scenario), result.burden.attack_rate is not None
    share = size.share if has_share and not gives_no_immunity(scenario.first_stage) else None
    if share and share > 1:  # some of those infected were born since the start
        share = None
    if not size.is_over or not (is_counted or share):
        return ""
    is_beyond = size.infections > (1 + _SAME) * plotted
    if is_counted:
        cases = amount(scenario, size.infections if is_beyond else plotted)
        toll = f"{cases} new {'case' if cases in ('1', 'under 1') else 'cases'} in all"
        shown = amount(scenario, plotted)
    else:
        so_far = result.burden.attack_rate or 0.0
        toll = f"{percent((share or 0.0) if is_beyond else so_far)} of the hosts infected in all"
        shown = percent(so_far)
    if not is_beyond or toll.startswith(f"{shown} "):
        return toll
    return f"{toll} ({shown} {at_time(scenario, float(result.series.t[-1]), 'by')})"
