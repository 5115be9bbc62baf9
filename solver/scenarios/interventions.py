"""Interventions, and the values that they put in force at each time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from solver.formulas.formula import Formula, Value
from solver.formulas.values import Values
from solver.models.parameter import Parameter, Role, Slider
from solver.scenarios.habitats import INTERVENTION_TIME

UNTIL = replace(
    INTERVENTION_TIME, key="until", symbol="", label="End time", help="When this measure ends."
)
VACCINATE = Parameter(
    "vaccinate", "", "Share vaccinated",
    "The share of the susceptible, everywhere, who become immune at once and for good.",
    0.7, Slider(0, 1), unit="", valid=(0.0, 1.0),
)  # fmt: skip
_NOTHING = Values({})


def factor_on(parameter: Parameter) -> Parameter:
    """The declaration of a factor on this parameter."""
    if parameter.role is Role.CONTACTS:
        slider = Slider(0, 1)  # so that no slider turns a cut into a rise
    else:
        slider = Slider(0.05, 4, log=True) if parameter.valid[0] > 0 else Slider(0, 4)
    return Parameter(
        parameter.key, "×", f"Factor on {parameter.label.lower()}",
        "Multiplies the value in force: 0.5 halves it, and 2 doubles it.",
        1.0, slider, unit="",
    )  # fmt: skip


@dataclass(frozen=True)
class Intervention:
    """At `t`, earlier measures end if it lifts them, and then its own changes apply."""

    t: float
    changes: Values = _NOTHING  # `set` in files
    name: str = ""
    scale: Values = _NOTHING
    until: float | None = None
    lift: bool = False
    vaccinate: float | None = None

    @property
    def factors(self) -> dict[str, float]:
        """`scale`, which holds numbers only."""
        return {key: each for key, each in self.scale.items() if not isinstance(each, Formula)}

    @property
    def can_end(self) -> bool:
        """False where it only vaccinates or lifts, which take no time."""
        return bool(self.changes or self.scale) or not (self.lift or self.vaccinate is not None)

    def to_dict(self) -> dict[str, Any]:
        data = {
            "t": self.t,
            "name": self.name or None,
            "until": self.until,
            "lift": self.lift or None,
            "vaccinate": self.vaccinate,
            "set": self.changes.to_dict(),  # even if empty: readers of format 1 count on it
            "scale": self.factors or None,
        }
        return {key: value for key, value in data.items() if value is not None}


def moments(plan: Sequence[Intervention]) -> list[float]:
    """Time 0, and every time at which a measure starts or ends."""
    ends = (each.until for each in plan if each.until is not None)
    return sorted({0.0, *(each.t for each in plan), *ends})


def in_force(plan: Sequence[Intervention], t: float) -> dict[int, Intervention]:
    """The measures in force from `t`, in the order that they apply, by their number from 1."""
    active: dict[int, Intervention] = {}
    for number, each in sorted(enumerate(plan, start=1), key=lambda pair: pair[1].t):
        if each.t > t:
            break
        if each.lift:
            active.clear()
        if each.until is None or t < each.until:
            active[number] = each
    return active


def values_at(own: Values, plan: Sequence[Intervention], t: float) -> Values:
    """Replayed from the scenario's own values, so a measure that has ended leaves no trace."""
    values = dict(own)
    factors: dict[str, float] = {}
    for each in in_force(plan, t).values():
        values |= each.changes
        factors = {key: factor for key, factor in factors.items() if key not in each.changes}
        factors |= {key: factors.get(key, 1.0) * factor for key, factor in each.factors.items()}
    return Values(values | {key: _times(values[key], factor) for key, factor in factors.items()})


def _times(value: Value, factor: float) -> Value:
    if factor == 1:
        return value
    if isinstance(value, Formula):
        return value.scaled(factor) if factor else 0.0
    return float(f"{value * factor:.15g}") + 0.0  # rounding error must not take a share past 1


def vaccinated_shares(plan: Sequence[Intervention]) -> dict[float, float]:
    """Campaigns at one time combine: each reaches its share of those whom the others missed."""
    shares: dict[float, float] = {}
    for each in sorted(plan, key=lambda each: each.t):
        if each.vaccinate:
            earlier = shares.get(each.t, 0.0)
            shares[each.t] = earlier + each.vaccinate * (1 - earlier)
    return shares
