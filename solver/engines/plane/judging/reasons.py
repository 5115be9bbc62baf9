"""These functions put a decision on a map in words that a student can follow."""

import cmath
import math
from dataclasses import replace

import shapely

from solver.engines.plane.judging.judge import FULL, MapDecision
from solver.engines.plane.reach import Reach
from solver.results.formatting import moment, worded
from solver.results.reasons import WITHDRAWN, reason_for
from solver.scenarios.plane.drawing import Zone
from solver.scenarios.plane.land import ellipse_of
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Rule
from solver.theory.map_rules import has_subcritical_zone, hosts_recover

_COMPASS = (
    "west", "south-west", "south", "south-east", "east", "north-east", "north", "north-west",
)  # fmt: skip
_DELAY = (
    " A zone where cases cannot replace themselves only delays it, though a broad one does so for "
    "ages: the map shows how far it has got."
)
_ALL = 0.995  # of the land
_TO_ONE_SIDE = 0.2  # of the map, between the middles of the land within reach and the rest


def reason_on_map(scenario: Scenario, finding: MapDecision) -> str:
    """Return why the outcome holds, and whether a barrier does."""
    if finding.decision.is_withdrawal:
        seen = replace(finding, decision=replace(finding.decision, is_withdrawal=False))
        return f"{WITHDRAWN} {reason_on_map(scenario, seen)}"
    decision, reach = finding.decision, finding.reach
    when = moment(scenario, decision.time or 0.0)
    when += ", after the time shown" if (decision.time or 0.0) > scenario.t_end else ""
    match decision.rule:
        case Rule.SUBCRITICAL if scenario.drawn.zones:
            each = "After the last intervention, each" if scenario.interventions else "Each"
            return (
                f"{each} case causes fewer than one new case, in every zone "
                f"(R₀ is at most {worded(decision.number or 0.0)}), so it dies out."
            )
        case Rule.INDEX_REACHED_ONE if reach:
            cause = f"grows large enough to sustain itself: its risk index reaches 1 at {when}"
            if decision.time == scenario.stages[-1][0]:
                since = f"from the last change on, at {when}" if decision.time else "already"
                cause = f"is large enough to sustain itself {since}: its risk index is 1 or more"
            slow = _DELAY if has_subcritical_zone(scenario) else ""
            return (
                f"The infected region {cause}. {_filling(scenario, reach, 'In the end it')}{slow}"
            )
        case Rule.SEEN_SPREADING if reach and reach.filled < FULL:
            return (
                f"By {when}, it has swept {_percent(reach.share * reach.filled)} of the land, and "
                f"the infection lasts there. This is seen, not proved.{_DELAY}"
            )
        case Rule.SEEN_SPREADING if reach:
            after = "" if hosts_recover(scenario) else " The disease may then burn itself out."
            return f"{_filling(scenario, reach, f'By {when}, it')} This is seen, not proved.{after}"
        case Rule.SEEN_VANISHING if reach and not reach.share:
            return f"By {when}, blocked land covers every case."
        case Rule.SEEN_VANISHING if reach and finding.held_by and finding.is_held:
            return (
                f"{_name(finding.held_by)} holds. The wave sweeps its own side, "
                f"{_percent(reach.share * reach.filled)} of the land, and dies out there."
            )
        case Rule.SEEN_VANISHING if reach:
            held = f"{_name(finding.held_by)} holds. " if finding.held_by else ""
            return (
                f"{held}The front stops after sweeping {_percent(reach.share * reach.filled)} of "
                f"the land. By {when}, the infection has all but gone, and it is still falling."
            )
        case Rule.TOO_CLOSE if finding.is_stalled:
            return (
                "The wave stalls where the hosts are too few. More of them wander in later, but it "
                "may well have burnt out by then, and the method for wide maps cannot tell."
            )
        case Rule.TOO_CLOSE if not scenario.last_stage.changing or scenario.period:
            return _open_question(scenario, finding)
    return reason_for(scenario, decision, None)


def _open_question(scenario: Scenario, finding: MapDecision) -> str:
    decision, reach = finding.decision, finding.reach
    if reach is None:
        return (
            "This is too close to a tipping point to call: two close calculations end differently."
        )
    index = decision.number
    known = f", and its risk index is {worded(index)}" if index and math.isfinite(index) else ""
    return (
        f"Nothing settles it, even looking ahead to {moment(scenario, decision.time or 0.0)}. By "
        f"then it has swept {_percent(reach.share * reach.filled)} of the land{known}."
    )


def _filling(scenario: Scenario, reach: Reach, subject: str) -> str:
    if reach.share >= _ALL:
        return f"{subject} fills all the land."
    if not reach.has_others and not _is_walled_in(scenario, reach):
        return (
            f"{subject} fills all the land that it can reach, {_percent(reach.share)} of the "
            "whole. The rest is not joined to it."
        )
    side = "its own side"
    if abs(reach.towards_rest) > _TO_ONE_SIDE:
        side = f"the {_COMPASS[round(cmath.phase(reach.towards_rest) * 4 / math.pi) % 8]} side"
    if reach.has_others:
        return (
            f"{subject} fills {side}, {_percent(reach.share)} of the land. The outbreaks beyond "
            "the barrier are not yet large enough to last."
        )
    share = _percent(reach.share)
    return f"{subject} fills {side}, {share} of the land, and stops there: the barrier holds."


def _is_walled_in(scenario: Scenario, reach: Reach) -> bool:
    """Return whether a zone keeps the front from some land, and not the sea alone."""
    land = scenario.land_at(math.inf)
    parts = shapely.get_parts(replace(land, walls=()).shape)
    starts = shapely.union_all([ellipse_of(each) for each in scenario.drawn.outbreaks])
    joined = shapely.area(
        shapely.intersection(parts[shapely.intersects(parts, starts)], land.shape)
    ).sum()
    return bool(reach.share < _ALL * joined / land.shape.area)


def _name(zone: Zone) -> str:
    if zone.name:
        return f"The {'barrier' if zone.blocked else 'zone'} “{zone.name}”"
    if zone.blocked:
        return "The barrier"
    return "The vaccinated zone" if zone.vaccinate else "The zone"


def _percent(share: float) -> str:
    return f"{worded(100 * share, 2)}%"
