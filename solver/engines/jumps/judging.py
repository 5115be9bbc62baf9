"""Observe how one seed ends, and say so. Jumps void the theorems, so nothing here is a proof."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver import limits
from solver.engines.jumps.barriers import first_leaps, refuges_of, share_swept, time_of_entry
from solver.engines.jumps.drawing import Draw, draw, local_draw, own_draw
from solver.errors import ScenarioError
from solver.results.formatting import moment, worded
from solver.scenarios.measures.travel import travel_shares
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule

SWEPT = 0.9  # of the land outside the barriers
_FADED = 1e-4  # of the most cases at once
_UNLIKELY = 1e-3  # jumps that the remaining cases may still make
_LONGER, _LOOKS = 3.0, 3


class Finding(NamedTuple):
    """This is a decision, with the draw that shows it, which may go on beyond `t_end`."""

    decision: Decision
    drawn: Draw
    is_held: bool = False
    spreads_anyway: bool = False


def judge(scenario: Scenario, local: Decision) -> Finding:
    """Decide from the seed's run, and from the `local` decision on the same map with no jumps."""
    drawn, outcome = own_draw(scenario), local.rule.outcome
    if local.breakdown:
        return Finding(local, drawn)
    if outcome in ("spreading", "endemic"):  # infection that lasts goes on founding outbreaks
        goes_on = outcome == "spreading" or _travels_in_the_end(scenario)
        rule = Rule.SEEN_SPREADING if goes_on else Rule.SEEN_ENDEMIC
        return Finding(Decision(rule, _time_swept(scenario, drawn)), drawn, spreads_anyway=True)
    longer = scenario
    for look in range(_LOOKS + 1):
        if finding := _seen(longer, drawn, outcome == "vanishing"):
            return finding
        if look == _LOOKS or not drawn.is_complete or drawn.cut_at < math.inf:
            break
        longer = replace(longer, t_end=_LONGER * max(longer.t_end, longer.stages[-1][0]))
        try:
            drawn = draw(longer, earlier=drawn)
        except ScenarioError:  # its measures would repeat too often
            break
    return Finding(Decision(Rule.TOO_CLOSE, float(drawn.counts.t[-1])), drawn)


def _travels_in_the_end(scenario: Scenario) -> bool:
    return bool(scenario.cycle) or [*travel_shares(scenario).values()][-1] > 0


def _time_swept(scenario: Scenario, drawn: Draw) -> float | None:
    if share_swept(scenario, drawn) < SWEPT:
        return None
    return float(np.quantile(drawn.arrival[np.isfinite(drawn.arrival)], 0.99))


def _seen(scenario: Scenario, drawn: Draw, may_vanish: bool) -> Finding | None:
    if (when := _time_swept(scenario, drawn)) is not None:
        return Finding(Decision(Rule.SEEN_SPREADING, when), drawn)
    t, cases = drawn.counts.t, drawn.counts.cases
    if not (may_vanish and drawn.is_complete and t[-2] >= scenario.stages[-1][0]):
        return None
    is_faded = cases <= _FADED * np.maximum.accumulate(cases)
    fall = math.log((cases[-2] + 1e-300) / (cases[-1] + 1e-300)) / (t[-1] - t[-2])
    rate = scenario.jumps.rate if scenario.jumps else 0.0
    is_over = is_faded[-1] and rate * cases[-1] <= _UNLIKELY * fall and drawn.cut_at == math.inf
    if not is_over or any(jump.t > t[-2] for jump in drawn.jumps):
        return None
    when = float(t[np.flatnonzero(~is_faded).max(initial=-1) + 1])
    refuges = refuges_of(scenario)
    leaps = first_leaps(scenario, drawn, local_draw(scenario))
    holds = any(each.barrier and not leap for each, leap in zip(refuges, leaps, strict=True))
    sheltered = sum(each.shape.area for each in refuges) / _land(scenario)
    is_held = holds and share_swept(scenario, drawn) > (1 - sheltered) / 2  # it swept its own side
    return Finding(Decision(Rule.SEEN_VANISHING, when), drawn, bool(is_held))


def reason_for_seed(scenario: Scenario, finding: Finding) -> str:
    """Say what this seed's jumps did, and that another's may do otherwise."""
    assert scenario.jumps
    drawn, rule, shown = finding.drawn, finding.decision.rule, own_draw(scenario)
    count, end = shown.count, _when(scenario, float(drawn.counts.t[-1]))
    made = f"{count:,} journeys" if count > 1 else "one journey" if count else "no journey"
    parts = [f"Seed {scenario.jumps.seed} gives {made} in the time shown."]
    seen = replace(scenario, t_end=float(drawn.counts.t[-1])) if drawn is not shown else scenario
    local = local_draw(seen)
    for refuge, leap in zip(refuges_of(seen), first_leaps(seen, drawn, local), strict=True):
        if leap:
            parts.append(f"A journey leaps {refuge.name} at {_when(scenario, leap.t)}.")
        elif rule == Rule.SEEN_VANISHING and time_of_entry(refuge, local) == math.inf:
            parts.append(f"No journey takes hold beyond {refuge.name}.")
    share = f"{worded(100 * min(drawn.counts.area[-1] / _land(scenario), 1.0), 2)}% of the land"
    if rule == Rule.SEEN_VANISHING:
        parts.append(f"It sweeps {share}, and then dies out.")
    elif rule.outcome == "undecided":
        parts.append(f"By {end}, it has swept {share}, and its end cannot be told.")
    elif finding.decision.time is not None or not finding.spreads_anyway:
        parts.append(f"It sweeps {share}.")
    else:
        parts.append(f"It has swept {share} so far, and would go on even with no travel.")
    parts.append("This is observed in one run; another seed may differ.")
    return " ".join(dict.fromkeys(parts))


def _when(scenario: Scenario, t: float) -> str:
    return moment(scenario, t) + (", after the time shown" if t > scenario.t_end else "")


def _land(scenario: Scenario) -> float:
    return float(scenario.land_at(0.0).shape.area)


def limit_note(scenario: Scenario, drawn: Draw) -> str:
    """Say that the jumps were too many to follow, unless all the land was infected by then."""
    t, area = drawn.counts.t, drawn.counts.area
    if drawn.cut_at == math.inf or np.interp(drawn.cut_at, t, area) >= 0.99 * _land(scenario):
        return ""
    return (
        f"Only the first {limits.JUMPS:,} jumps are followed, up to "
        f"{moment(scenario, drawn.cut_at)}, so the spread after that is too slow. Lower the rate "
        "of travel, or show less time."
    )
