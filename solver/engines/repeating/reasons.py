"""Put a decision about measures that repeat for ever in words that a student can follow."""

from solver.results.formatting import moment, worded
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule
from solver.theory.repeated_measures import repeated_in

ABOUT_THE_NUMBERS = (
    "The measures repeat for ever, so the verdict is about whole cycles of them. Each R₀ or risk "
    "index shown beside it is that of one stage alone."
)
_NOBODY = 1e-6  # a reproduction number that is only its margin of error


def reason_for_cycle(scenario: Scenario, decision: Decision) -> str:
    """Say why the outcome holds."""
    theory, number = repeated_in(scenario), worded(decision.number or 0.0)
    if theory is None:
        return (
            "The measures change too many times before they all come round together, so nothing "
            "settles it. Make each gap a multiple of the shortest, or give a number of rounds."
        )
    when = moment(scenario, decision.time or 0.0)
    when += ", after the time shown" if (decision.time or 0.0) > scenario.t_end else ""
    is_fenced = scenario.habitat.has_front_distance and decision.rule != Rule.SUBCRITICAL
    cycle = "Over a whole cycle of the measures"
    name = "the risk index" if is_fenced else "R₀"
    place = " inside the cordon" if is_fenced else ""
    is_bound = scenario.drawn.zones or any(stage.varying for stage in theory.stages)
    match decision.rule:
        case Rule.RUNS_OUT:
            return "Each round of infection uses up hosts whom no births replace, so it must end."
        case Rule.SUBCRITICAL | Rule.FIXED_BELOW if (decision.number or 0.0) < _NOBODY:
            return "In the end the repeated measures leave nobody to infect, so it dies out."
        case Rule.SUBCRITICAL | Rule.FIXED_BELOW:
            return (
                f"{cycle}, each case{place} fails to replace itself ({name} is then "
                f"{'at most ' if is_bound else ''}{number}), so it dies out."
            )
        case Rule.FIXED_ABOVE:
            return (
                f"{cycle}, each case{place} more than replaces itself ({name} is then "
                f"{'at least ' if is_bound else ''}{number}), so it stays."
            )
        case Rule.INDEX_REACHED_ONE:
            since = f"from {when}" if decision.time else "from the start"
            return (
                f"{cycle}, the infected region is large enough to sustain itself {since}, so it "
                "never stops growing."
            )
        case Rule.SEEN_SPREADING if scenario.habitat.has_area:
            return f"No theorem covers this case, but by {when}, it has filled all that it can."
        case Rule.SEEN_SPREADING:
            return f"No theorem covers this case, but at {when}, the front advances in every cycle."
        case Rule.SEEN_VANISHING:
            return (
                f"No theorem covers this case, but by {when}, the infection has all but gone, and "
                "there is less of it in each cycle of the measures."
            )
        case Rule.SEEN_ENDEMIC:
            return (
                f"No theorem covers this case, but at {when}, the infection shows no sign of "
                "fading from one cycle of the measures to the next."
            )
    known = "" if decision.number is None else f"{cycle}, {name} is {number}. "
    if not decision.time:
        return f"{known}The solver could not follow enough cycles of the measures to judge it."
    return f"{known}Nothing settles it by {when}, which is as far as the solver could follow."
