"""These rules decide the outcome from the flows and the values alone, with no run."""

import math
from dataclasses import replace

from solver.engines.reproduction import Risk, deciding_risk
from solver.scenarios.scenario import Scenario, Values
from solver.theory.assumptions import assumptions_of
from solver.theory.decision import ON_THE_THRESHOLD, Decision, Rule
from solver.theory.linearisation import linearised
from solver.theory.population import Population, population_of


def decide_without_running(scenario: Scenario) -> Decision | None:
    """Return the outcome, with no course, if the flows and the values alone settle it."""
    decision = (_in_the_open if scenario.habitat.fronts else _enclosed)(
        scenario, population_of(scenario)
    )
    return decision and replace(decision, rests_on_run=False)


def fixed_region(scenario: Scenario, number: float | None) -> Decision | None:
    """Apply the threshold theorem for a fixed region, if its assumptions hold on this side of 1."""
    assumed = assumptions_of(scenario)
    if number is None or math.isnan(number):
        return None
    if number > 1 + ON_THE_THRESHOLD:
        return Decision(Rule.FIXED_ABOVE, number=number) if assumed.can_prove_lasting else None
    if not assumed.is_bounded_above:
        return None
    return Decision(
        Rule.FIXED_BELOW if number < 1 - ON_THE_THRESHOLD else Rule.TOO_CLOSE, number=number
    )


def _enclosed(scenario: Scenario, people: Population) -> Decision | None:
    if people.stays_infected:
        return Decision(Rule.NEVER_ENDS)
    demography, stage = people.last, scenario.last_stage
    is_regular = stage.is_regular  # or else recovery might fade away
    has_number = people.needs_susceptibles and (
        demography.level is not None or demography.is_endless
    )
    uses_up_hosts = demography.network.depletes_hosts and demography.network.with_all_hosts.hosts
    if is_regular and uses_up_hosts and not has_number:
        return Decision(Rule.RUNS_OUT)
    if is_regular and not has_number and demography.infection_depletes:
        return Decision(Rule.DEPLETES)
    if (risk := deciding_risk(scenario)) is None:
        return None
    if demography.is_endless:
        return fixed_region(scenario, math.inf if risk.linear.highest_local_r0 > 0 else 0.0)
    if (
        stage.habitat.has_space
        and not demography.relaxation_rate
        and not all(map(stage.diffusion, demography.network.pools))
    ):
        return None  # each place then keeps its own people, and their mean says nothing
    if risk.r0 is None and risk.linear.changes:
        return _subcritical(scenario, people, risk)
    return fixed_region(scenario, risk.r0 or 0.0)


def _in_the_open(scenario: Scenario, people: Population) -> Decision | None:
    stage, start, demography = scenario.last_stage, people.starts[-1], people.last
    risk, assumed = deciding_risk(scenario), assumptions_of(scenario)
    if risk is not None and (decision := _subcritical(scenario, people, risk)):
        return decision
    # The region never shrinks, so its index is at least that of the first region.
    index = math.nan if risk is None else risk.first_index
    if demography.is_endless and index > 0:
        index = math.inf
    if stage.front_moves:
        is_proved = index >= 1 and assumed.can_prove_lasting
        return Decision(Rule.INDEX_REACHED_ONE, start, index) if is_proved else None
    is_first_region = not any(earlier.front_moves for _, earlier in scenario.stages[:-1])
    if is_first_region and index < 1 - ON_THE_THRESHOLD and (decision := cordoned(scenario, index)):
        return decision
    # On a line or a plane, wanderers reach a place ever more rarely as its surroundings empty.
    hosts = population_of(scenario, all_hosts=True).last
    walk = any(map(stage.diffusion, hosts.network.pools))
    is_fed = (stage.dimension == 3 and walk) or stage.number("advection")
    if hosts.names and hosts.only_declines and not is_fed and _depletes_cordon(scenario):
        return Decision(Rule.STARVES if walk else Rule.RUNS_OUT)
    is_settled = index > 1 + ON_THE_THRESHOLD and not demography.relaxation_rate
    return cordoned(scenario, index) if risk and (is_first_region or is_settled) else None


def cordoned(scenario: Scenario, index: float) -> Decision | None:
    """Apply `fixed_region` behind a cordon, where the hosts' initial pattern must also fade."""
    return fixed_region(scenario, index) if _forgets_pattern(scenario) else None


def _depletes_cordon(scenario: Scenario) -> bool:
    """Return whether all infection uses up hosts, and takes some over the cordon for good."""
    stage, assumed = scenario.last_stage, assumptions_of(scenario)
    if stage.network.depletes_hosts:
        return stage.is_regular
    uses_hosts = all(term.flow.source for term in stage.network.terms if term.flow.infects)
    return uses_hosts and all(map(stage.diffusion, stage.infected)) and assumed.is_bounded_above


def _forgets_pattern(scenario: Scenario) -> bool:
    """Return whether a pattern in the hosts' initial data fades, spreads out or drifts away."""
    people, stage = population_of(scenario), scenario.last_stage
    moves = stage.number("advection") or all(map(stage.diffusion, people.patterns))
    return bool(people.last.relaxation_rate or people.last.is_endless or moves)


def _subcritical(scenario: Scenario, people: Population, risk: Risk) -> Decision | None:
    """Return whether R0 is below 1 everywhere, at the most that the hosts tend to anywhere."""
    rule, demography = Rule.SUBCRITICAL, people.last
    if (
        people.patterns
        and people.needs_susceptibles
        and demography.level is None
        and not demography.is_endless
    ):
        if not _forgets_pattern(scenario):
            hosts = people.favourable(people.ceiling(people.starts[-1]))
        else:
            rule, hosts = Rule.SUBCRITICAL_FAR, Values(people.resting_levels)
        if demography.changes or not demography.is_linear:
            return None
        risk = Risk(linearised(risk.stage, hosts))
    number = risk.linear.highest_local_r0
    limit = 0.0 if demography.is_endless else 1 - ON_THE_THRESHOLD
    is_proved = number <= limit and assumptions_of(scenario).is_bounded_above
    return Decision(rule, number=number) if is_proved else None
