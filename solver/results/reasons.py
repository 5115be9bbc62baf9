"""These functions put a decision in words that a student can follow."""

import math

from solver.results.formatting import distance, moment, worded
from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import assumptions_of
from solver.theory.decision import Breakdown, Decision, Rule
from solver.theory.immunity import vaccination_flows
from solver.theory.population import population_of
from solver.theory.waiting_times import settling_time

WITHDRAWN = "A theorem seemed to apply, but a long run contradicts it, so it is withdrawn."


def reason_for(scenario: Scenario, decision: Decision, bound: float | None) -> str:
    """Say why the outcome holds."""
    reason = _argument(scenario, decision, bound)
    if decision.is_withdrawal:
        return f"{WITHDRAWN} {reason}"
    has_measures = len(scenario.stages) > 1 or scenario.campaigns
    is_argued = decision.rule.basis in ("theorem", "certificate")
    if not (has_measures and is_argued) or decision.rule == Rule.RUNS_OUT:
        return reason
    since = "After the last intervention" if len(scenario.stages) > 1 else "After the vaccination"
    first = reason[0] if reason.startswith("R₀") else reason[0].lower()
    return f"{since}, {first}{reason[1:]}"


def breakdown_text(scenario: Scenario, breakdown: Breakdown) -> str:
    """Return what went wrong with a written model's solution, and the remedy."""
    name, when = breakdown.compartment, moment(scenario, breakdown.time)
    if breakdown.is_negative:
        return (
            f"By {when}, a flow has driven {name} below zero, so the run stops there. Make each "
            f"rate that lowers {name} fall to 0 as {name} does."
        )
    if breakdown.time > scenario.t_end:
        return (
            f"Beyond the time shown, {name} grows without bound (by {when}), so there is no long "
            "run to judge. For a verdict, add a flow that limits it."
        )
    return (
        f"The run blows up: {name} grows without bound by {when}. Add a flow that limits it, or "
        "let infection use up those whom it strikes."
    )


def _by_vaccination(scenario: Scenario, decision: Decision, leaves_nobody: bool) -> str:
    """Name vaccination as the reason, where a flow protects the susceptible."""
    flows = vaccination_flows(scenario)
    if not flows or decision.rule not in (Rule.SUBCRITICAL, Rule.FIXED_BELOW, Rule.RUNS_OUT):
        return ""
    flow = f" (the flow from {flows[0].source} to {flows[0].target})" if flows[0].target else ""
    if leaves_nobody:
        return f"Vaccination{flow} leaves nobody to infect in the end, so it dies out."
    if not decision.number:
        return ""
    return (
        f"With vaccination{flow}, each case causes at most {worded(decision.number)} new "
        "cases in the long run, so it dies out."
    )


def _argument(scenario: Scenario, decision: Decision, bound: float | None) -> str:
    stage, people = scenario.last_stage, population_of(scenario)
    number = worded(decision.number or 0.0)
    when = moment(scenario, decision.time or 0.0)
    beyond = ", after the time shown" if (decision.time or 0.0) > scenario.t_end else ""
    fenced = stage.habitat.fronts > 0
    name = "the risk index" if fenced else "R₀"
    place = "Inside the cordon, each" if fenced else "Each"
    if decision.number == math.inf and people.last.is_endless and decision.rule.basis == "theorem":
        lasts = "never stops spreading" if stage.front_moves else "stays"
        return (
            "People are born and none die susceptible, so in the end there are always enough "
            f"to infect, and the disease {lasts}."
        )
    if stage.changing and stage.period:
        name += " over a whole period"
    dwindles = people.last.level is not None and not any(people.last.level.values())
    if reason := _by_vaccination(scenario, decision, dwindles):
        return reason
    hosts = people.last.network.susceptible
    match decision.rule:
        case Rule.SUBCRITICAL | Rule.FIXED_BELOW | Rule.RUNS_OUT if hosts and set(hosts) <= set(
            stage.absent
        ):
            return "No susceptible host is left, and none can be born, so it dies out."
        case Rule.SUBCRITICAL | Rule.FIXED_BELOW if dwindles and people.needs_susceptibles:
            if set(stage.network.renewed).difference(hosts) and not people.last.has_births:
                return "Nobody is born susceptible, so in the end there is nobody left to infect."
            return (
                "Births do not make up for deaths, so in the end too few are left to infect, and "
                "it dies out."
            )
        case Rule.SUBCRITICAL if stage.network.trapped and not decision.number:
            return (
                "In the end nobody new is infected. Cases never recover, but those who wander "
                "over the edge are lost, so it dies out."
            )
        case Rule.SUBCRITICAL:
            value = f"at most {number} anywhere" if stage.varying else number
            value += " over a whole period" if stage.changing else ""
            return f"Each case causes fewer than one new case (R₀ is {value}), so it dies out."
        case Rule.SUBCRITICAL_FAR:
            return (
                f"Nobody is born, and far from the centre too few people are susceptible (R₀ is "
                f"at most {number} there), so it dies out."
            )
        case Rule.RUNS_OUT if people.last.has_turnover or stage.network.reinfects:
            return "Each round of infection uses up hosts whom no births replace, so it must end."
        case Rule.RUNS_OUT if people.returns:
            return "Nobody is born, and not every case becomes susceptible again, so it must end."
        case Rule.RUNS_OUT:
            return "Nobody is born and nobody catches it twice, so it must end."
        case Rule.DEPLETES:
            return (
                "Births at best make up for ordinary deaths, and nothing replaces those whom the "
                "disease takes. So it must end, though that may take very long."
            )
        case Rule.STARVES:
            has_births = population_of(scenario, all_hosts=True).last.has_births
            births = "Births at best make up for deaths" if has_births else "Nobody is born"
            return (
                f"{births}, and susceptible people wander in through the cordon ever more "
                "rarely, so it dies out."
            )
        case Rule.NEVER_ENDS:
            return "Some cases neither recover for good nor die, so the infection stays for ever."
        case Rule.INDEX_REACHED_ONE if decision.time == scenario.stages[-1][0]:
            return (
                "The infected region is already large enough to sustain itself (its risk index "
                "is 1 or more), so it never stops growing."
            )
        case Rule.INDEX_REACHED_ONE:
            at = "on" if when.startswith("day") else "at"
            return (
                f"The infected region grows large enough to sustain itself: its risk index "
                f"reaches 1 {at} {when}{beyond}. From then on it never stops growing."
            )
        case Rule.CONTAINED:
            step = 10.0 ** (math.floor(math.log10(bound or 1.0)) - 2)
            limit = distance(scenario, math.ceil((bound or 0.0) / step) * step)
            return (
                "The infected region stays too small to sustain itself: there are too few cases "
                f"to push its front further than {limit} from the centre."
            )
        case Rule.FIXED_ABOVE:
            return f"{place} case more than replaces itself ({name} is {number}), so it stays."
        case Rule.FIXED_BELOW:
            return f"{place} case fails to replace itself ({name} is {number}), so it dies out."
        case Rule.SEEN_SPREADING:
            return (
                f"No theorem covers this case, but at {when} the front still advances steadily, "
                "and the land ahead of it is no harder to cross."
            )
        case Rule.SEEN_VANISHING:
            return (
                f"No theorem covers this case, but by {when} the infection has all but gone, and "
                "it is still falling."
            )
        case Rule.SEEN_ENDEMIC:
            return (
                f"No theorem covers this case, but at {when} the infection shows no sign of fading."
            )
        case Rule.BREAKS_DOWN if decision.breakdown:
            return breakdown_text(scenario, decision.breakdown)
        case Rule.TOO_CLOSE if settling_time(stage) == math.inf:
            return (
                "The rates keep changing and have no period, so no stretch of time shows how this "
                "ends. If they repeat, give the period."
            )
        case Rule.UNRELIABLE:
            return (
                "The solver could not follow this run accurately for long enough to judge it. "
                "Try a shorter time, a looser tolerance or less extreme values."
            )
    close = f"{name[0].upper()}{name[1:]} is {number}, against a threshold of 1. "
    looked = f"Nothing settles it, even looking ahead to {when}."
    if not beyond:
        looked = "Nothing settles it in the time that the solver could follow."
    has_number = decision.number is not None and not math.isnan(decision.number)
    has_number = has_number and assumptions_of(scenario).is_bounded_above
    return close + looked if has_number else looked
