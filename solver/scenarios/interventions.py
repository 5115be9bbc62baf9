"""Define measures and interventions. `schedule` lays them out in time.

A measure is one kind of change, such as `vaccinate`, and has a file in `measures/`. An intervention
is a time, with a value for each measure that it takes.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, TypeAlias

from solver import limits
from solver.formulas.formula import Value
from solver.formulas.values import Values
from solver.models.base import Model
from solver.models.builder import RESERVED_NAMES
from solver.models.parameter import Parameter, Role, Slider
from solver.models.tables import fold, read_number
from solver.scenarios.habitats import INTERVENTION_TIME, Habitat
from solver.scenarios.stage import Stage

Plan: TypeAlias = Sequence["Intervention"]

OWN_KEYS = ("t", "name", "until")  # an intervention's other keys are those of measures
SCALE = "scale."  # as in i1.scale.KEY, and z1.scale.KEY for a zone
_ASIDE = "measure."  # as in i1.measure.every, where i1.every sets a parameter of that name
JUST_SHORT = 1 - 1e-6
UNTIL = replace(
    INTERVENTION_TIME, key="until", symbol="", label="End time", help="When this measure ends."
)
VACCINATE = Parameter(  # zones on a map take this too
    "vaccinate", "", "Share vaccinated",
    "The share of the susceptible, everywhere, who become immune at once and for good.",
    0.7, Slider(0, 1), unit="", valid=(0.0, 1.0),
)  # fmt: skip
AMONG = "among"
EVERY = Parameter(
    "every", "", "Repeat every",
    "The time from the start of one round to the start of the next.",
    365.0, Slider(1, 1000), unit="{time}", valid=(1e-6, 1e7),
)  # fmt: skip
TIMES = Parameter(
    "times", "", "Number of rounds",
    "How many times it takes place in all. Without this, it repeats for ever.",
    3, Slider(1, 20), unit="", valid=(1, limits.STAGES), whole=True,
)  # fmt: skip


def factor_on(parameter: Parameter) -> Parameter:
    """Declare a factor on this parameter."""
    if parameter.role is Role.CONTACTS or parameter.measure:
        slider = Slider(0, 1)  # so that no slider turns a cut into a rise
    else:
        slider = Slider(0.05, 4, log=True) if parameter.valid[0] > 0 else Slider(0, 4)
    return Parameter(
        parameter.key, "×", f"Factor on {parameter.noun}",
        "Multiplies the value in force: 0.5 halves it, and 2 doubles it.",
        1.0, slider, unit="",
    )  # fmt: skip


class Timing(Enum):
    """A measure acts at `t`, lasts from `t` to `until`, or only modifies the others beside it."""

    INSTANT = "instant"
    LASTING = "lasting"
    MODIFIER = "modifier"


class Measure:
    """A subclass declares a kind of measure. By default its value is one number, `parameter`.

    To suit every model, find parameters by their role, such as `Role.CONTACTS`, and not by key. To
    give an engine a new rate, put it in `values` in `apply`, and read it with `stage.number`.
    """

    key: str
    parameter: Parameter | None = None
    timing = Timing.INSTANT
    order = 50  # in files and links, and of application within one intervention
    is_shown_last = False  # in the form and in the sentence
    ends_earlier = False  # whether it lifts all earlier interventions
    why_no_end = "This acts at once"
    flag_help = ""  # describes a value that is true or false, and not a number
    names_help = ""  # describes a value that is a list of names
    needs: tuple[str, ...] = ()  # it means nothing without one of these measures beside it
    reserves_name = False  # whether written models are refused its key as a name
    is_table = False  # its value is a table, whose fields in links start with `prefix`
    prefix = ""

    def refusal(self, model: Model, habitat: Habitat) -> str:
        """Say why this model or habitat cannot take the measure, if it cannot."""
        return ""

    def field(self, model: Model) -> str:
        """Name its field in links, where a written model's own parameters come first."""
        is_taken = not (self.is_table or self.reserves_name) and any(
            fold(each.key) == self.key for each in model.parameters
        )
        return _ASIDE + self.key if is_taken else self.key

    def parameters(self, model: Model, habitat: Habitat) -> dict[str, Parameter]:
        """Declare the measure's numbers, by their fields in links."""
        return {self.field(model): self.parameter} if self.parameter else {}

    def control(self, parameter: Parameter) -> Parameter:
        """Return one of those declarations as the form shows it."""
        return parameter

    def free_parameter(self, declared: Parameter, plan: Plan, index: int, own: Stage) -> Parameter:
        """Return one of those declarations as a search or a sweep may vary it in `plan[index]`."""
        return declared

    def read(self, raw: object, stage: Stage, field: str, others: dict[str, Any]) -> Any:
        """Return the checked value, or None for no measure. `others` has those read before it."""
        assert self.parameter
        return None if raw is None else read_number(raw, self.parameter, field)

    def check(self, intervention: "Intervention", field: str) -> None:
        """Refuse an intervention whose other parts do not suit this measure."""

    def check_plan(self, plan: Plan, stage: Stage) -> None:
        """Refuse a plan that uses this measure, if it is unsound as a whole."""

    def write(self, value: Any) -> Any:
        """Return what a file holds for a value. None stands for no measure, on both sides."""
        return value

    def fields(self, value: Any) -> Mapping[str, Value | str]:
        """Return what a link holds for a value."""
        return {self.key: value}

    def occurrences(self, value: Any, intervention: "Intervention") -> Iterable["Intervention"]:
        """Return the intervention at each time that it takes place."""
        return (intervention,)

    def apply(self, value: Any, values: dict[str, Value], factors: dict[str, float]) -> None:
        """Change the values in force, or the factors that will multiply them."""

    def vaccinated_share(self, value: Any) -> float:
        """Return the share of the susceptible who become immune as the measure starts."""
        return 0.0

    def vaccination_rate(self, value: Any) -> float:
        """Return the rate at which the susceptible become immune while the measure lasts."""
        return 0.0

    def phrases(self, value: Any, stage: Stage, time_unit: str) -> list[str]:
        """Say what the measure does, in words such as "cut contacts by 50%"."""
        raise NotImplementedError


MEASURES: dict[str, Measure] = {}


def register_measure(kind: type[Measure]) -> type[Measure]:
    """Decorate a kind of measure, so that files, links, the form and the analyses all take it."""
    MEASURES[kind.key] = kind()
    for each in sorted(MEASURES.values(), key=lambda each: each.order):
        MEASURES[each.key] = MEASURES.pop(each.key)
    if kind.reserves_name:
        RESERVED_NAMES.add(kind.key)
    return kind


def measure_of(field: str, model: Model) -> Measure:
    """Return the measure that a field of a link, such as `scale.recovery`, belongs to."""
    named = MEASURES.get(field.removeprefix(_ASIDE))
    if named and not named.is_table and named.field(model) == field:
        return named
    tables = (each for each in MEASURES.values() if each.is_table and field.startswith(each.prefix))
    return max(tables, key=lambda each: len(each.prefix))


def has_timing(field: str, timing: Timing, model: Model) -> bool:
    """Return whether a field of a link belongs to a measure with this timing."""
    return field not in OWN_KEYS and measure_of(field, model).timing is timing


@dataclass(frozen=True, init=False)
class Intervention:
    """Measures are given by their keys, as in `Intervention(20, vaccinate=0.7)`."""

    t: float
    name: str
    until: float | None
    effects: tuple[tuple[str, Any], ...]  # each measure's key and value

    def __init__(
        self, t: float, name: str = "", until: float | None = None,
        effects: Iterable[tuple[str, Any]] = (), **values: Any,
    ) -> None:  # fmt: skip
        values = dict(effects) | values
        if unknown := values.keys() - MEASURES.keys():
            raise TypeError(f"No measure has the key {unknown.pop()}.")
        taken = tuple((key, values[key]) for key in MEASURES if values.get(key) is not None)
        vars(self).update(t=t, name=name, until=until, effects=taken)

    def measures(self, timing: Timing | None = None) -> list[tuple[Measure, Any]]:
        """Return its measures, or those with one timing, each with its value."""
        pairs = ((MEASURES[key], value) for key, value in self.effects)
        return [(each, value) for each, value in pairs if timing in (None, each.timing)]

    def fields(self, model: Model) -> dict[str, Any]:
        """Return the values of its measures, by their fields in links."""
        return {
            key if measure.is_table else measure.field(model): each
            for measure, value in self.measures()
            for key, each in measure.fields(value).items()
        }

    def value(self, key: str) -> Any:
        """Return the value of one measure, or None if it is not taken."""
        return dict(self.effects).get(key)

    def with_effect(self, key: str, value: Any) -> "Intervention":
        """Return the intervention with this value for one measure."""
        return replace(self, effects=(*self.effects, (key, value)))

    @property
    def changes(self) -> Values:
        return self.value("set") or Values({})

    @property
    def factors(self) -> dict[str, float]:
        return dict(self.value("scale") or {})

    @property
    def vaccinate(self) -> float | None:
        share: float | None = self.value(VACCINATE.key)
        return share

    @property
    def among(self) -> tuple[str, ...]:
        """These compartments are vaccinated. With none, it is all that the model names."""
        return tuple(self.value(AMONG) or ())

    @property
    def lift(self) -> bool:
        return any(each.ends_earlier for each, _ in self.measures())

    def to_dict(self) -> dict[str, Any]:
        data = {"t": self.t, "name": self.name or None, "until": self.until}
        data |= {key: each.write(self.value(key)) for key, each in MEASURES.items()}
        return {key: value for key, value in data.items() if value is not None}
