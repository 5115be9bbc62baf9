"""Notes say what a reader has to know to read a result rightly."""

import math

from solver.formulas.arrays import Floats
from solver.results.formatting import moment, worded
from solver.results.people import counts_heads, time_below_one_case
from solver.results.reasons import breakdown_text
from solver.results.result import Result, Series
from solver.results.solution import Solution
from solver.scenarios.measures.travel import bans_travel_in_vain
from solver.scenarios.phrases import at_time
from solver.scenarios.scenario import Scenario
from solver.scenarios.warnings import warnings_about
from solver.theory.decision import Decision, Rule
from solver.theory.disease_free import reported_linearisation
from solver.theory.immunity import vaccination_flows
from solver.theory.population import population_of

UNKNOWN_COURSE = (
    "The solver could not tell whether the epidemic burns through the population before it ends."
)
SHOW_LONGER = "Show a longer time"  # the page makes a button of these words
BELOW_ONE_CASE = "Infection falls below one case"  # the page may give the odds instead
_NOT_OVER = f"The epidemic is not over at the end of the plot. {SHOW_LONGER} to see it end."
_NOBODY_TRAVELS = (
    "The travel ban does nothing, because no case makes long journeys here. Let cases travel, or "
    "cut contacts instead."
)
_LOW = 0.1  # of the most infected at once
_LEVEL = 0.8  # the lowest over the highest, in the last quarter of the plot
_SIMMERING = 0.01  # of the most infected at once; above this it is not dormant
_GONE = 1e-6  # of the most hosts at once
_RISING = 1.0001  # from one frame to the next


def notes_on(result: Result, solution: Solution) -> tuple[str, ...]:
    """Return the notes that apply, the gravest first."""
    scenario, series, decision = result.scenario, result.series, solution.decision
    if decision.breakdown and not result.accuracy.met:
        return (breakdown_text(scenario, decision.breakdown),)
    # A front that is only seen to fill a bounded area may leave no infection behind it.
    is_foreseen = not scenario.habitat.has_area or decision.rule.basis == "theorem"
    lasts = decision.rule.outcome in ("spreading", "endemic")
    notes = (
        *solution.caveats,
        _NOBODY_TRAVELS if bans_travel_in_vain(scenario) else "",
        _fading_out(scenario, series, lasts) if is_foreseen else "",
        _dormancy(result, decision) if is_foreseen else "",
        _lingering(scenario, result.cases, decision) if is_foreseen else "",
        _level_used(scenario, result.r0)
        if result.r0 is not None or not solution.why_no_index
        else "",
        solution.why_no_index,
        _extinction(scenario, series),
        *warnings_about(scenario),
    )
    return tuple(note for note in notes if note)


def notes_on_later_wave(result: Result) -> tuple[str, ...]:
    """Return the notes for an epidemic much of which comes after the plot has ended."""
    return tuple(filter(None, (_fading_out(result.scenario, result.series, True), _NOT_OVER)))


def budget_note(scenario: Scenario, t: Floats) -> str:
    """Say where the work ran out, given the times of the frames that were reached."""
    if t.size == scenario.frames:
        return "The solver used up its work budget before it could check this run's accuracy."
    return (
        f"The solver used up its work budget at {moment(scenario, t[-1])} of "
        f"{worded(scenario.t_end)}. The plots stop there, and their accuracy is unchecked."
    )


def _fading_out(scenario: Scenario, series: Series, lasts: bool) -> str:
    """Return a warning if less than one case carries the disease through."""
    if (t := time_below_one_case(scenario, series, lasts)) is None:
        return ""
    return (
        f"{BELOW_ONE_CASE} {at_time(scenario, t)}, before it returns. A real "
        "outbreak would probably have ended there; the model goes on with a fraction of a case."
    )


def _dormancy(result: Result, decision: Decision) -> str:
    """Explain a verdict that the disease lasts, where the plot shows it fading."""
    scenario, infected = result.scenario, result.cases
    if decision.rule.outcome not in ("spreading", "endemic") or decision.rule == Rule.NEVER_ENDS:
        return ""
    is_rising = infected.size > 1 and infected[-1] > _RISING * infected[-2]
    if is_rising or infected[-1] > _LOW * infected.max():
        return ""
    people, lately = population_of(scenario), infected[infected.size * 3 // 4 :]
    cause = "The verdict is about the long run, in which even a trace can grow again."
    if scenario.cycle:
        cause = "The verdict is about the long run, with the measures repeated for ever."
    elif scenario.t_end < people.starts[-1]:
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
        and not scenario.habitat.has_area  # whose centre is no place in particular
        and people.last.has_births
        and people.last.relaxation_rate
        and scenario.last_stage.network.is_mass_action
    ):
        cause = _wait_for_births(result) or cause
    return f"The infection is low at the end of the plot, yet it lasts. {cause}"


def _wait_for_births(result: Result) -> str:
    scenario, series = result.scenario, result.series
    demography = population_of(scenario).last
    index = result.periods[-1].r0 if series.risk_index is None else series.risk_index[-1]
    ((host, (births, deaths)),) = (demography.lines or {}).items()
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
        return _NOT_OVER
    return ""


def _extinction(scenario: Scenario, series: Series) -> str:
    demography = population_of(scenario).last
    totals = [total for name in demography.names if (total := series.total.get(name)) is not None]
    if (
        totals
        and demography.can_be_wiped_out
        and sum(each[-1] for each in totals) < _GONE * max(map(max, totals))
    ):
        return "The disease wipes out its hosts."
    return ""


def _level_used(scenario: Scenario, r0: float | None) -> str:
    """Say what R0 is counted at, where births and deaths set no level."""
    people, linear = population_of(scenario), reported_linearisation(scenario)
    demography = people.demographies[0]
    if not people.needs_susceptibles or (demography.level is not None and demography.has_births):
        return ""
    if demography.level is not None:
        change = "Deaths with no births leave"
        if vaccination_flows(scenario) or scenario.first_stage.vaccination_rates:
            change = "Vaccination leaves"
        if r0:
            return f"R₀ is that of the start. {change} ever fewer to infect after that."
        return (
            f"{change} nobody to infect in the end, so R₀, which is counted in the long run, is 0. "
            "There can still be an epidemic on the way."
        )
    if demography.is_multistable and linear:
        return "The hosts can settle at more than one level. R₀ is counted at the one they reach."
    if demography.is_endless:
        return "With births but no deaths, S grows for ever, so there is no R₀ or risk index."
    if demography.has_turnover or len(demography.network.susceptible) != 1:
        return (
            "" if linear else "The hosts settle to no one state, so there is no R₀ or risk index."
        )
    if linear is None:
        return "With no births or deaths and no steady S far away, there is no R₀ or risk index."
    level, host = worded(linear.susceptibles), demography.network.susceptible[0]
    if counts_heads(scenario) and not scenario.habitat.has_space:
        # Unless a campaign comes first, R₀ is then what anyone would take it for.
        left = f"R₀ counts the vaccination at the start, which leaves {level} susceptible."
        return left if 0 in scenario.campaigns and not demography.network.returning else ""
    counted_at = f"the initial {host} of {level}"
    if scenario.habitat.fronts and people.is_uneven:
        counted_at = f"the {host} far from the centre, {level}"
    elif not scenario.habitat.fronts and demography.network.returning:
        counted_at = f"{level}, the density of all who are or can again be susceptible"
    elif people.is_uneven:
        counted_at = f"the initial {host}"
    elif counts_heads(scenario) and 0 not in scenario.campaigns:
        return ""  # R₀ is then what anyone would take it for
    vaccinated = ", after the vaccination at the start" if 0 in scenario.campaigns else ""
    return f"With no births or deaths, R₀ is counted at {counted_at}{vaccinated}."
