"""This module counts the cases and deaths that measures avert, against a run without them."""

from dataclasses import dataclass, replace

from solver.results.result import Result
from solver.scenarios.scenario import Scenario

_NOISE = 10  # tolerances: a smaller share of a count cannot be told from none
_SLIGHT = 0.01  # of those averted; a smaller delay is not worth a mention


@dataclass(frozen=True)
class Averted:
    """The counts run to the end of the plot, and are negative where the measures add to them."""

    infections: float
    deaths: float | None
    is_accurate: bool  # both runs met their tolerance
    may_be_delay: bool  # the disease goes on despite the measures, so the gap may close
    delayed: float | None  # how many of those infections come later instead, if that is known


def without_measures(scenario: Scenario) -> Scenario | None:
    """Return the same scenario with no interventions, or None if it has none."""
    return replace(scenario, interventions=()) if scenario.interventions else None


def averted(result: Result, baseline: Result) -> Averted | None:
    """Compare a result with the `baseline` that solves `without_measures`.

    Return None if either run stopped before the other.
    """
    if result.series.t.size != baseline.series.t.size:
        return None

    def saved(without: float, with_them: float) -> float:
        noise = min(_NOISE * result.scenario.tolerance, 0.01) * max(without, with_them)
        return without - with_them if abs(without - with_them) > noise else 0.0

    ours, theirs = result.burden, baseline.burden
    deaths = None
    if ours.deaths is not None and theirs.deaths is not None:
        deaths = saved(theirs.deaths, ours.deaths)
    infections, cases = saved(theirs.infections, ours.infections), result.cases
    is_unfinished = cases[-1] > 0.01 * ours.peak or (cases.size > 1 and cases[-1] > cases[-2])
    lasts = result.verdict.outcome in ("spreading", "endemic")
    may_catch_up = lasts or (is_unfinished and cases[-1] > baseline.cases[-1])
    delayed = None
    if result.final_size and baseline.final_size:
        for_good = max(baseline.final_size.infections - result.final_size.infections, 0.0)
        delayed = infections - for_good if for_good < (1 - _SLIGHT) * infections else 0.0
    elif result.final_size:  # the baseline has at least as many as it shows
        to_come = result.final_size.infections - ours.infections
        may_catch_up = to_come > _SLIGHT * infections
    return Averted(
        infections,
        deaths,
        is_accurate=result.accuracy.met and baseline.accuracy.met,
        may_be_delay=bool(infections > 0 and delayed is None and may_catch_up),
        delayed=delayed,
    )
