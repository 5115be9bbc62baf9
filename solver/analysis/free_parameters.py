"""Find the numbers of a scenario that a search or a sweep can vary.

`outbreak_size` multiplies the initial density of every infected compartment. Varying the births or
`vaccination` leaves the initial S as it is. By default a rate of vaccination is sought from 1e-6
up, and the gap between rounds within a factor of 30 of the present one.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from solver import limits
from solver.analysis.drawn_parameters import DRAWN_KEY, drawn_numbers, prefixed, redrawn
from solver.errors import ScenarioError
from solver.formulas.formula import Formula, Value, as_text, scaled
from solver.models.base import Model
from solver.models.network import infectable_in
from solver.models.parameter import Parameter, Slider
from solver.models.shares import with_percent_signs
from solver.models.tables import read_choice, read_number
from solver.models.vaccination import VACCINATE_RATE
from solver.results.formatting import whole_digits, worded
from solver.scenarios.dates import Calendar, read_time
from solver.scenarios.fields import declared_fields, is_moment, without_loose_ends
from solver.scenarios.interventions import (
    EVERY,
    JUST_SHORT,
    MEASURES,
    UNTIL,
    Intervention,
    Timing,
    has_timing,
    measure_of,
)
from solver.scenarios.jumps import jump_numbers
from solver.scenarios.links import (
    SCALE,
    Fields,
    from_fields,
    intervention_fields,
    to_fields,
    with_interventions,
)
from solver.scenarios.phrases import each_unit
from solver.scenarios.scenario import Scenario, initial_keys, initial_parameter

_GAPS_TRIED = 30  # times shorter and longer than the gap is now
OUTBREAK_SIZE = Parameter(
    "outbreak_size", "×", "Size of the first outbreak",
    "A factor on the density of cases at the start.",
    1.0, Slider(0.001, 100, log=True), unit="", valid=(1e-12, 1e12),
)  # fmt: skip


@dataclass(frozen=True)
class FreeParameter:
    """This is a number of the scenario that an analysis may vary, with its present value."""

    declaration: Parameter  # its key is the name of the field in links
    value: float
    unit: str = ""  # the user's label, for a plain time or distance
    time_unit: str = ""
    calendar: Calendar | None = None
    measure: str = ""  # the key of the measure whose number it is, if any

    @property
    def key(self) -> str:
        return self.declaration.key

    @property
    def slider(self) -> Slider:
        # These sliders already span just the values that keep the plan valid.
        is_fitted = self.is_time or self.is_gap or f".{SCALE}" in self.key
        return self.declaration.slider if is_fitted else self.declaration.slider_around(self.value)

    @property
    def is_time(self) -> bool:
        return self.key.endswith(".t")

    @property
    def is_moment(self) -> bool:
        """This says whether it is the time at which something starts or ends."""
        return is_moment(self.key)

    @property
    def is_gap(self) -> bool:
        """This says whether it is the time between the rounds of a measure."""
        return self.measure == EVERY.key

    @property
    def is_vaccination_rate(self) -> bool:
        """This says whether it is the share vaccinated in each unit of time."""
        return self.measure == VACCINATE_RATE.key

    @property
    def name(self) -> str:
        """This names the parameter within a sentence, with no colon."""
        label = self.declaration.label
        if not re.match(r"[izo]\d+\.", self.key) or ": " not in label:
            what, _, whose = self.declaration.noun.partition(": ")
            what = f"the {what}" if what.startswith(("share ", "size ")) else what
            return f"{what} ({whose})" if whose else what
        title, _, what = label.partition(": ")
        if self.key.startswith("o"):  # an outbreak's labels are not nouns
            return f"“{title}” ({what})"
        return f"the {what.replace(': ', ', ')} in “{title}”"

    def show(self, value: float, digits: int = 3) -> str:
        if self.declaration.is_fraction:
            return f"{worded(100 * value, digits)}%"
        if self.is_vaccination_rate:
            return f"{worded(100 * value, digits)}% {each_unit(self.time_unit)}"
        if self.is_moment and self.calendar:
            digits = whole_digits(value, digits)
        unit = "×" if self.declaration.symbol == "×" else f" {self.unit}".rstrip()
        text = worded(value, digits) + unit
        if not self.is_moment:
            return text
        if self.unit == "days" and not 0 < value < 1:
            text = f"day {worded(value, digits)}"
        return f"{text} ({day})" if self.calendar and (day := self.calendar.worded(value)) else text

    def read(self, raw: object, field: str) -> float:
        """Read a typed value. For a time, that may be a date."""
        if self.is_moment:
            return read_time(raw, self.declaration, field, self.calendar)
        return read_number(raw, self.declaration, field)

    def read_range(self, low: object, high: object, log: bool | None, field: str) -> Slider:
        """Read a typed range. With `log` None, a wide positive range is logarithmic."""
        ends = with_percent_signs((low, high), self.declaration)
        start, stop = (self.read(end, field) for end in ends)
        if not start < stop:
            raise ScenarioError(field, "The range is empty. Put the smaller value first.")
        if log and start <= 0:
            raise ScenarioError(field, "A logarithmic range cannot reach 0. Start above it.")
        return Slider(start, stop, 0 < start < stop / 20 if log is None else log)


def free_parameters_of(scenario: Scenario) -> dict[str, FreeParameter]:
    """Return every number that can be varied, by its key in links."""
    numbers = [(each, scenario.values[key]) for key, each in scenario.parameters.items()]
    numbers.append((OUTBREAK_SIZE, 1.0))
    for name in infectable_in(model := scenario.model):
        declared = replace(initial_parameter(model, name), key=initial_keys(model)[name])
        numbers.append((declared, scenario.initial[name]))
    numbers += [*_intervention_numbers(scenario), *drawn_numbers(scenario)]
    numbers += jump_numbers(scenario.jumps, scenario.drawn.h0)
    measures = {
        f"i{number}.{field}": measure_of(field, model).key
        for number, each in enumerate(scenario.interventions, start=1)
        for field in each.fields(model)
    }
    units = {"{time}": scenario.units.time, "{distance}": scenario.units.distance}
    return {
        parameter.key: FreeParameter(
            parameter,
            value,
            units.get(parameter.unit, ""),
            scenario.units.time,
            scenario.calendar,
            measures.get(parameter.key, ""),
        )
        for parameter, value in numbers
        if not isinstance(value, Formula)
    }


def _intervention_numbers(scenario: Scenario) -> Iterator[tuple[Parameter, Value]]:
    plan = scenario.interventions
    declared = declared_fields(to_fields(scenario)) if plan else {}
    own = replace(scenario.first_stage, values=scenario.values)
    for number, each in enumerate(plan, start=1):
        prefix, title = f"i{number}.", each.name or f"Intervention {number}"
        timing = replace(declared[prefix + "t"], slider=_start_span(scenario, each))
        found: dict[str, tuple[Parameter, Value]] = {"t": (timing, each.t)}
        if each.until is not None:
            found[UNTIL.key] = declared[prefix + UNTIL.key], each.until
        for key, setting in each.fields(scenario.model).items():
            measure = measure_of(key, scenario.model)
            numbers = measure.parameters(scenario.model, scenario.habitat)
            if measure.key == EVERY.key:
                found[key] = (
                    replace(EVERY, label="Gap between rounds", slider=_gap_span(scenario, each)),
                    setting,
                )
            elif key in numbers:
                found[key] = measure.free_parameter(numbers[key], plan, number - 1, own), setting
        for key, (parameter, setting) in found.items():
            yield prefixed(replace(parameter, key=key), f"i{number}", title), setting


def _start_span(scenario: Scenario, measure: Intervention) -> Slider:
    """Return the range for a measure's start, which stops before its end or a later measure."""
    later = [other.t for other in scenario.interventions if other.t > measure.t]
    if measure.until is not None:
        later.append(measure.until)
    return Slider(0, min(later) * JUST_SHORT if later else max(scenario.t_end, measure.t))


def _gap_span(scenario: Scenario, measure: Intervention) -> Slider:
    """A gap is no shorter than a round, nor so short that the rounds are too many to follow."""
    gap, lasts = measure.value(EVERY.key), (measure.until or measure.t) - measure.t
    low = max(lasts, gap / _GAPS_TRIED, min(scenario.t_end / (limits.STAGES / 4), gap))
    return Slider(min(low, gap), min(gap * _GAPS_TRIED, EVERY.valid[1]), log=True)


def find_parameter(
    scenario: Scenario, key: object, field: str, *, whole: bool = False
) -> FreeParameter:
    """Return the parameter that a typed key names. `whole` admits those of whole numbers too."""
    parameters = {
        k: parameter
        for k, parameter in free_parameters_of(scenario).items()
        if whole or not parameter.declaration.whole
    }
    if isinstance(key, str) and isinstance(scenario.values.get(key), Formula):
        raise ScenarioError(field, f"{key} is a formula here. Choose a plain number to vary.")
    return parameters[read_choice(key, parameters, field)]


def with_values(scenario: Scenario, settings: Mapping[str, float]) -> Scenario:
    """Return the scenario with these parameters set, validated afresh."""
    fields = to_fields(scenario) | {key: as_text(value) for key, value in settings.items()}
    if scenario.drawing:
        fields = {key: text for key, text in fields.items() if not DRAWN_KEY.fullmatch(key)}
        fields |= redrawn(scenario.drawing, settings).to_fields()
    if fields.pop(OUTBREAK_SIZE.key, None) is not None:
        for name in scenario.first_stage.infected:
            fields[initial_keys(scenario.model)[name]] = as_text(
                scaled(scenario.initial[name], settings[OUTBREAK_SIZE.key])
            )
    entries = intervention_fields(fields).values()
    return from_fields(
        with_interventions(fields, (_fitted_end(each, scenario.model) for each in entries))
    )


def _fitted_end(entry: Fields, model: Model) -> Fields:
    """A measure that is moved to end by the time it starts never changes a rate.

    One that is moved to outlast its gap goes on without a break.
    """
    if UNTIL.key not in entry:
        return entry
    t, until = float(entry["t"]), float(entry[UNTIL.key])
    if until > t:
        gap = float(entry.get(MEASURES[EVERY.key].field(model), "inf"))
        return entry | {UNTIL.key: as_text(min(until, t + gap))} if gap > 0 else entry
    ended = {UNTIL.key, *(key for key in entry if has_timing(key, Timing.LASTING, model))}
    return without_loose_ends({k: text for k, text in entry.items() if k not in ended}, model)
