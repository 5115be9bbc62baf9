"""Put interventions and times in a teacher's words."""

from solver.formulas.formula import as_text
from solver.models.parameter import Parameter
from solver.scenarios.dates import YEAR
from solver.scenarios.interventions import EVERY, Intervention, Timing
from solver.scenarios.scenario import Scenario

# Units by which people count the time, as in "on day 10", each with its preposition.
_COUNTED = {"hour": "at", "day": "on", "week": "in", "month": "in", "year": "in"}
_SEASONS = ("winter", "spring", "summer", "autumn")
_LONGEST_YEAR = 1.004  # which takes in 366 days and 52.2 weeks


def describe(scenario: Scenario, intervention: Intervention) -> str:
    """Return a sentence such as "Cut contacts by 50% from day 10". It may hold a user's text."""
    unit, t = scenario.units.time, intervention.t

    def phrases(timing: Timing) -> list[str]:
        pairs = sorted(intervention.measures(timing), key=lambda pair: pair[0].is_shown_last)
        stage = scenario.first_stage
        return [said for each, value in pairs for said in each.phrases(value, stage, unit)]

    at_once, lasting = phrases(Timing.INSTANT), phrases(Timing.LASTING)
    clauses = []
    if at_once or not lasting:
        when = f"{_preposition(scenario, t)} {_when(scenario, t)}"
        clauses.append(f"{listed(at_once or ['change nothing'])} {when}")
    if lasting:
        end = "" if intervention.until is None else f" to {_when(scenario, intervention.until)}"
        clauses.append(f"{listed(lasting)} from {_when(scenario, t)}{end}")
    sentence = ", ".join([", and ".join(clauses), *phrases(Timing.MODIFIER)])
    if season := _season_of(scenario, intervention):
        sentence = sentence.replace(repeats(intervention.value(EVERY.key), unit), season)
    return sentence[0].upper() + sentence[1:]


def repeats(gap: float, unit: str) -> str:
    """Return words such as "and again every 365 days"."""
    if gap == 1 and (_singular(unit) in _COUNTED or not unit):
        return f"and again every {_singular(unit) or 'unit of time'}"
    plural = f"{_singular(unit)}s" if _singular(unit) in _COUNTED else unit or "units of time"
    return f"and again every {short_number(gap)} {plural}"


def each_unit(unit: str) -> str:
    """Return words such as "a day", to follow a rate."""
    if (word := _singular(unit)) in _COUNTED:
        return f"{'an' if word == 'hour' else 'a'} {word}"
    return f"per {unit or 'unit of time'}"


def _season_of(scenario: Scenario, intervention: Intervention) -> str:
    """Name the northern season of a yearly measure that has a date."""
    calendar, gap = scenario.calendar, intervention.value(EVERY.key)
    day = calendar and gap and calendar.date_at(intervention.t)
    if not (calendar and day) or not 1 <= gap / YEAR[calendar.unit] <= _LONGEST_YEAR:
        return ""
    return f"and again every {_SEASONS[day.month % 12 // 3]}"


def counted_unit(scenario: Scenario) -> str:
    """Return a word such as "day" if people count time by the scenario's unit, or nothing."""
    unit = _singular(scenario.units.time)
    return unit if unit in _COUNTED else ""


def at_time(scenario: Scenario, t: float, preposition: str = "") -> str:
    """Write a time as "on day 12" or, given a preposition, as "by day 12". Dates go first."""
    unit = scenario.units.time
    if t and (day := date_at(scenario, t)):
        return f"{preposition or 'on'} {day}"
    if 0 < t < 1:  # nobody says "on day 0.3"
        return f"{preposition or 'at'} t = {short_number(float(f'{t:.2g}'))} {unit}".rstrip()
    rounded = round(t) if t >= 10 else float(f"{t:.2g}")
    return f"{preposition or _preposition(scenario, t)} {_when(scenario, rounded)}"


def date_at(scenario: Scenario, t: float) -> str:
    """Write a time as "15 Mar 2026", or return nothing if the scenario has no date for it."""
    return scenario.calendar.worded(t) if scenario.calendar else ""


def name_of(parameter: Parameter) -> str:
    """Name a parameter within a sentence, as in "recovery rate (silent cases)"."""
    what, _, whose = parameter.noun.partition(": ")
    return f"{what} ({whose})" if whose else what


def _preposition(scenario: Scenario, t: float) -> str:
    if not t:
        return "at"
    return "on" if date_at(scenario, t) else _COUNTED.get(_singular(scenario.units.time), "at")


def _when(scenario: Scenario, t: float) -> str:
    unit = scenario.units.time
    if not t:
        return "the start"
    if day := date_at(scenario, t):
        return day
    if _singular(unit) in _COUNTED:
        return f"{_singular(unit)} {short_number(t)}"
    return f"t = {short_number(t)} {unit}".rstrip()


def _singular(unit: str) -> str:
    return unit.lower().removesuffix("s")


def listed(phrases: list[str]) -> str:
    """Join phrases with commas and a last "and"."""
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last


def percent(share: float) -> str:
    """Write a share as a percentage, which is never rounded up to 100%."""
    shown = short_number(100 * share)
    return f"{as_text(100 * share) if shown == '100' and share != 1 else shown}%"


def short_number(value: float) -> str:
    """Write a number to six significant digits."""
    return as_text(float(f"{value:.6g}"))
