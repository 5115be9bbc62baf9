"""What a reader has to know to read a result rightly."""

import math

import numpy as np

from solver.formulas.arrays import Floats
from solver.results.people import counts_heads, time_below_one_case
from solver.results.refinement import Refined
from solver.results.result import Accuracy, Series, cases_in
from solver.scenarios.phrases import at_time
from solver.scenarios.scenario import Scenario
from solver.scenarios.warnings import warnings_about
from solver.theory.population import population_of
from solver.verdicts.course import vaccination_flows
from solver.verdicts.reproduction import risk_of
from solver.verdicts.rules import Decision, Rule
from solver.verdicts.wording import beside, breakdown_text, moment, worded

_UNSETTLED_TOTALS = (
    "The fronts meet the tolerance, but the densities behind them were still changing when the "
    "solver stopped refining. Treat the profiles and totals as approximate."
)
UNKNOWN_COURSE = (
    "The solver could not tell whether the epidemic burns through the population before it ends."
)
_LOW = 0.1  # of the most infected at once
_LEVEL = 0.8  # the lowest over the highest, in the last quarter of the plot
_SIMMERING = 0.01  # of the most infected at once; above this it is not dormant
_GONE = 1e-6  # of the most hosts at once
_RISING = 1.0001  # from one frame to the next


def notes_on(
    scenario: Scenario, series: Series, decision: Decision, refined: Refined, r0: float | None
) -> tuple[str, ...]:
    """The notes that apply, the gravest first."""
    infected, breakdown = cases_in(scenario, series), refined.attempt.run.breakdown
    if breakdown and not refined.accuracy.met:
        return (breakdown_text(scenario, breakdown),)
    notes = (
        _shortfall(scenario, series, refined.accuracy, refined.attempt.lost_tail),
        _UNSETTLED_TOTALS if refined.accuracy.met and not refined.densities_met else "",
        fading_out(scenario, series, decision.rule.outcome),
        _dormancy(scenario, series, infected, decision),
        _lingering(scenario, infected, decision),
        _why_no_numbers(scenario) or level_used(scenario, r0),
        _unresolved_index(scenario, series),
        _extinction(scenario, series),
        *warnings_about(scenario),
    )
    return tuple(note for note in notes if note)


def _shortfall(scenario: Scenario, series: Series, accuracy: Accuracy, lost_tail: bool) -> str:
    if accuracy.met:
        return ""
    if series.t.size < scenario.frames:
        return (
            f"The solver used up its work budget at {moment(scenario, series.t[-1])} of "
            f"{worded(scenario.t_end)}. The plots stop there, and their accuracy is unchecked."
        )
    if lost_tail:
        return (
            "In places the infection fell further than the solver can follow, and may have come "
            "back. A later wave could be missing or late."
        )
    if accuracy.estimate is None:
        return "The solver used up its work budget before it could check this run's accuracy."
    return (
        f"The estimated error is {beside(accuracy.estimate, scenario.tolerance)}, above the "
        f"tolerance of {worded(scenario.tolerance)}, and the solver could refine no further."
    )


def fading_out(scenario: Scenario, series: Series, outcome: str) -> str:
    """A warning if less than one case carries the disease through."""
    lasts = outcome in ("spreading", "endemic")
    if (t := time_below_one_case(scenario, series, lasts)) is None:
        return ""
    return (
        f"Infection falls below one case {at_time(scenario, t)}, before it returns. A real "
        "outbreak would probably have ended there; the model goes on with a fraction of a case."
    )


def _dormancy(scenario: Scenario, series: Series, infected: Floats, decision: Decision) -> str:
    """The verdict says that the disease lasts, while the plot shows it fading."""
    if decision.rule.outcome not in ("spreading", "endemic") or decision.rule == Rule.NEVER_ENDS:
        return ""
    is_rising = infected.size > 1 and infected[-1] > _RISING * infected[-2]
    if is_rising or infected[-1] > _LOW * infected.max():
        return ""
    people, lately = population_of(scenario), infected[infected.size * 3 // 4 :]
    cause = "The verdict is about the long run, in which even a trace can grow again."
    if scenario.t_end < people.starts[-1]:
        cause = "The verdict counts the interventions that come after the plot ends."
    elif lately.size > 1 and lately.min() > _LEVEL * lately.max():
        cause = "It has about levelled off."
    elif lately.min() > _SIMMERING * infected.max() and lately.argmin() < lately.size - 1:
        cause = "It goes on in smaller waves."
    elif people.needs_susceptibles and not people.last.has_turnover:
        how = "wander in from outside" if scenario.habitat.fronts else "lose their immunity"
        cause = (
            f"It may lie dormant while too few are susceptible, but people {how}, and even a "
            "trace can grow again. A real outbreak could die out in the meantime."
        )
    elif (
        people.last.lines
        and len(people.last.lines) == 1
        and people.last.has_births
        and people.last.forgetting
        and scenario.last_stage.network.is_mass_action
    ):
        cause = _wait_for_births(scenario, series) or cause
    return f"The infection is low at the end of the plot, yet it lasts. {cause}"


def _wait_for_births(scenario: Scenario, series: Series) -> str:
    life, risk = population_of(scenario).last, risk_of(scenario, -1)
    index = risk and risk.r0 if series.risk_index is None else series.risk_index[-1]
    ((host, (births, deaths)),) = (life.lines or {}).items()
    level, now = births / deaths, float(series.at_origin[host][-1])
    needed = level / index if index and index > 1 else 0.0
    if now >= 0.9 * needed:
        return ""
    back = series.t[-1] + math.log((level - now) / (level - needed)) / deaths
    in_days = scenario.units.time.lower() in ("day", "days")
    years = f" ({worded(back / 365.25)} years)" if in_days and back > 730 else ""
    return (
        f"It lies dormant because too few people are susceptible: {worded(now)} at the "
        f"centre, where it needs about {worded(needed)}. Births alone restore that at "
        f"about {moment(scenario, back)}{years}, and the model's last trace of "
        "infection then grows again. A real outbreak could die out in the meantime."
    )


def _lingering(scenario: Scenario, infected: Floats, decision: Decision) -> str:
    """With no births the end can be far off, and the plot may show no sign of it."""
    people = population_of(scenario)
    if decision.is_course_unknown:
        return UNKNOWN_COURSE
    is_seen = decision.rule == Rule.SEEN_VANISHING
    if not is_seen and (decision.course is None or people.last.has_births):
        return ""
    if decision.rule == Rule.STARVES:
        return (
            "The end is slow: a dwindling trickle of people through the cordon keeps a little "
            "infection alive for a very long time."
        )
    if infected[-1] > _LOW * infected.max():
        return "The epidemic is not over at the end of the plot. Show a longer time to see it end."
    return ""


def _extinction(scenario: Scenario, series: Series) -> str:
    life = population_of(scenario).last
    totals = [total for name in life.names if (total := series.total.get(name)) is not None]
    if (
        totals
        and life.can_be_wiped_out
        and sum(each[-1] for each in totals) < _GONE * max(map(max, totals))
    ):
        return "The disease wipes out its hosts."
    return ""


def _why_no_numbers(scenario: Scenario) -> str:
    stage, life = scenario.first_stage, population_of(scenario).demographies[0]
    if stage.changing and not stage.period:
        return "Rates that change in time with no period have no R₀ or risk index."
    if (risk := stage.changing and risk_of(scenario)) and math.isnan(risk.first_index):
        return (
            "The risk index is not computed where periodic rates also differ from place to place."
        )
    if life.varies:
        return "Births or deaths differ from place to place, so there is no R₀ or risk index."
    if stage.habitat.fronts and (names := " and ".join(stage.network.cut_off)):
        return (
            f"{names} would be there without the disease, but lives only within the front, so "
            "there is no risk index. Give it everywhere = true: “Also beyond the front”."
        )
    return ""


def level_used(scenario: Scenario, r0: float | None) -> str:
    """Says what R0 is counted at, where births and deaths set no level."""
    people, risk = population_of(scenario), risk_of(scenario)
    life = people.demographies[0]
    if not people.needs_susceptibles or (life.level is not None and life.has_births):
        return ""
    if life.level is not None:
        change = "Deaths with no births leave"
        if vaccination_flows(scenario):
            change = "Vaccination leaves"
        if r0:
            return f"R₀ is that of the start. {change} ever fewer to infect after that."
        return (
            f"{change} nobody to infect in the end, so R₀, which is counted in the long run, is 0. "
            "There can still be an epidemic on the way."
        )
    if life.has_rival_states and risk:
        return "The hosts can settle at more than one level. R₀ is counted at the one they reach."
    if life.is_endless:
        return "With births but no deaths, S grows for ever, so there is no R₀ or risk index."
    if life.has_turnover or len(life.network.susceptible) != 1:
        return "" if risk else "The hosts settle to no one state, so there is no R₀ or risk index."
    if risk is None:
        return "With no births or deaths and no steady S far away, there is no R₀ or risk index."
    level = worded(risk.linear.susceptibles)
    if counts_heads(scenario) and scenario.habitat.kind == "well-mixed":
        # Unless a campaign comes first, R₀ is then what anyone would take it for.
        left = f"R₀ counts the vaccination at the start, which leaves {level} susceptible."
        return left if 0 in scenario.campaigns and not life.network.returning else ""
    counted_at = f"the initial S of {level}"
    if scenario.habitat.fronts and people.is_uneven:
        counted_at = f"the S far from the centre, {level}"
    elif not scenario.habitat.fronts and life.network.returning:
        counted_at = f"{level}, the density of all who are or can again be susceptible"
    elif people.is_uneven:
        counted_at = "the initial S"
    elif counts_heads(scenario) and 0 not in scenario.campaigns:
        return ""  # R₀ is then what anyone would take it for
    vaccinated = ", after the vaccination at the start" if 0 in scenario.campaigns else ""
    return f"With no births or deaths, R₀ is counted at {counted_at}{vaccinated}."


def _unresolved_index(scenario: Scenario, series: Series) -> str:
    if series.risk_index is None or not np.isnan(series.risk_index).any():
        return ""
    if any(risk_of(scenario, number) is None for number in range(len(scenario.stages))):
        return "There is no risk index while S has no disease-free level; its plot has gaps there."
    return "The risk index could not be computed at every time; its plot has gaps there."
