"""An intervention in a teacher's words."""

from solver.formulas.formula import Formula, Value, as_text
from solver.models.parameter import Role
from solver.scenarios.interventions import Intervention
from solver.scenarios.measures import CORDON
from solver.scenarios.scenario import Scenario

# Units by which people count the time, as in "on day 10", each with its preposition.
_COUNTED = {"hour": "at", "day": "on", "week": "in", "month": "in", "year": "in"}


def describe(scenario: Scenario, intervention: Intervention) -> str:
    """Such as "Cut contacts by 50% from day 10 to day 40". It may hold text that a user typed."""
    unit, t = scenario.units.time, intervention.t
    at_once = ["lift all measures"] if intervention.lift else []
    if intervention.vaccinate is not None:
        at_once.append(f"vaccinate {_percent(intervention.vaccinate)} of the susceptible")
    lasting = _scalings(scenario, intervention) + [
        _setting(scenario, key, value) for key, value in intervention.changes.items()
    ]
    clauses = []
    if at_once or not lasting:
        preposition = _COUNTED.get(_singular(unit), "at") if t else "at"
        clauses.append(f"{_listed(at_once or ['change nothing'])} {preposition} {_when(t, unit)}")
    if lasting:
        end = "" if intervention.until is None else f" to {_when(intervention.until, unit)}"
        clauses.append(f"{_listed(lasting)} from {_when(t, unit)}{end}")
    sentence = ", and ".join(clauses)
    return sentence[0].upper() + sentence[1:]


def counted_unit(scenario: Scenario) -> str:
    """Such as "day", if people count the time by the scenario's unit; or else empty."""
    unit = _singular(scenario.units.time)
    return unit if unit in _COUNTED else ""


def at_time(scenario: Scenario, t: float, preposition: str = "") -> str:
    """Writes a time as "on day 12" or, given a preposition, as "by day 12"."""
    unit = scenario.units.time
    if 0 < t < 1:  # nobody says "on day 0.3"
        return f"{preposition or 'at'} t = {_number(float(f'{t:.2g}'))} {unit}".rstrip()
    preposition = preposition or (_COUNTED.get(_singular(unit), "at") if t else "at")
    return f"{preposition} {_when(round(t) if t >= 10 else float(f'{t:.2g}'), unit)}"


def _scalings(scenario: Scenario, intervention: Intervention) -> list[str]:
    """One factor on all the parameters of a role is said once, by the role's name."""
    factors, phrases = intervention.factors, []
    for role in Role:
        keys = scenario.model.keys_for(role)
        if keys and set(keys) <= factors.keys() and len({factors[key] for key in keys}) == 1:
            phrases.append(_scaling(role.value, factors[keys[0]], role is Role.RECOVERY))
            factors = {key: factor for key, factor in factors.items() if key not in keys}
    return phrases + [_scaling(_name(scenario, key), factor) for key, factor in factors.items()]


def _scaling(name: str, factor: float, is_pace: bool = False) -> str:
    if factor == 1:
        return f"leave {name} unchanged"
    if factor < 1:
        return f"{'slow' if is_pace else 'cut'} {name} by {_percent(1 - factor)}"
    if is_pace:
        return f"make {name} {'twice' if factor == 2 else _number(factor) + ' times'} as fast"
    return f"raise {name} by {_percent(factor - 1)}"


def _setting(scenario: Scenario, key: str, value: Value) -> str:
    if CORDON.get(key) == value:
        return "hold the front with a cordon"
    if isinstance(value, Formula):
        shown = value.text
    else:
        shown = _percent(value) if scenario.parameters[key].is_fraction else _number(value)
    return f"set {_name(scenario, key)} to {shown}"


def _name(scenario: Scenario, key: str) -> str:
    what, _, whose = scenario.parameters[key].label.lower().partition(": ")
    return f"{what} ({whose})" if whose else what


def _when(t: float, unit: str) -> str:
    if not t:
        return "the start"
    if _singular(unit) in _COUNTED:
        return f"{_singular(unit)} {_number(t)}"
    return f"t = {_number(t)} {unit}".rstrip()


def _singular(unit: str) -> str:
    return unit.lower().removesuffix("s")


def _listed(phrases: list[str]) -> str:
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last


def _percent(share: float) -> str:
    """Never rounded up to everyone."""
    shown = _number(100 * share)
    return f"{as_text(100 * share) if shown == '100' and share != 1 else shown}%"


def _number(value: float) -> str:
    return as_text(float(f"{value:.6g}"))
