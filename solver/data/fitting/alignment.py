"""Alignment converts observations to a scenario's time 0 and units.

Time 0 is the table's own zero or, for dates, years and times far from zero, the first row used.
With dated rows a scenario's own start date comes first, and a typed start overrides all of these.
Unless both the table and the scenario name their units, the numbers are compared as they stand.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from solver.data.fitting.parameters import Parameters
from solver.data.fitting.targets.arrivals import arrival_targets
from solver.data.fitting.targets.counts import count_targets
from solver.data.fitting.targets.fronts import front_targets
from solver.data.fitting.targets.target import Target, UnitConversion
from solver.data.observations.arrivals import Arrivals
from solver.data.observations.binning import BinnedData
from solver.data.observations.counts.series import CountSeries
from solver.data.observations.dates import date_of
from solver.data.observations.units import length_unit, ratio, time_unit
from solver.errors import ScenarioError
from solver.scenarios.dates import calendar_unit
from solver.scenarios.habitats import T_END
from solver.scenarios.scenario import Scenario, Units

Data = BinnedData | CountSeries | Arrivals


@dataclass(frozen=True, eq=False)
class Aligned:
    """This pairs a scenario with observations in its own units."""

    scenario: Scenario  # shown for as long as the data last, and with their units if it had none
    target: Target
    outlook: Target  # the points of the fit's curves, and the rows that are held back
    notes: tuple[str, ...]
    is_stretched: bool  # to the data's size, so that none of its numbers was measured
    given: Mapping[str, float]  # the values that the user gave in place of the scenario's

    @property
    def conversion(self) -> UnitConversion:
        """Return the map from the data's units to the scenario's."""
        return self.target.conversion

    @cached_property
    def parameters(self) -> Parameters:
        """Return all that a fit may vary."""
        own = self.target.own_parameters(self.scenario)
        own = {k: replace(each, value=self.given.get(k, each.value)) for k, each in own.items()}
        return Parameters(self.scenario, own)

    def with_given(self, typed: Mapping[str, str], field: str = "") -> "Aligned":
        """Set some numbers, such as the population. An error names `field`, or else the key."""
        given = {}
        for key, text in typed.items():
            parameter = self.parameters.find(key, field or key)
            name = f"{field} {parameter.key}".strip()
            given[parameter.key] = parameter.read(text, name)
            if (
                parameter.key in self.parameters.own
                and self.target.is_positive
                and not given[parameter.key]
            ):
                raise ScenarioError(name, "Then nothing would be counted. Enter more than 0.")
        self.parameters.check_apart(list(given), field or "fit")
        return replace(self, scenario=self.parameters.applied(given), given=given)


def align(scenario: Scenario, data: Data, is_stretched: bool = False) -> Aligned:
    """Make a scenario and data comparable, converting the data where both name their units.

    Dated rows give the scenario its start date, unless it has one and the user typed no other.
    """
    is_counts = isinstance(data, CountSeries)
    if not (is_counts or (isinstance(data, Arrivals) and scenario.habitat.has_area)):
        _check_habitat(scenario)
    pairs, time_scale = _unit_pairs(scenario, data), data.time_scale
    factors = [ratio(*pair) or 1.0 for pair in pairs]
    conversion = UnitConversion(_start(scenario, data), *factors)
    notes = [
        f"The data’s {own} were converted to the scenario’s {other}."
        for (own, other), factor in zip(pairs, factors, strict=True)
        if factor != 1
    ]
    if conversion.start or is_counts:
        why = ", the scenario’s start date" * (conversion.start != data.start)
        notes.append(f"The model’s time 0 is {time_scale.show(conversion.start)}{why}.")
    target: Target
    outlook: Target
    if isinstance(data, CountSeries):
        target, outlook = count_targets(scenario, data, conversion, notes)
    elif isinstance(data, Arrivals):
        target, outlook = arrival_targets(scenario, data, conversion, notes)
    else:
        target, outlook = front_targets(scenario, data, conversion, notes)
    if not T_END.valid[0] <= (last := float(outlook.t.max())) <= T_END.valid[1]:
        raise ScenarioError(
            "time", f"The data end at t = {last:.3g}, which no scenario can show. "
            "Use another unit of time, or another start.",
        )  # fmt: skip
    units = scenario.units
    labelled = Units(units.time or time_scale.unit, units.distance or data.unit * (not is_counts))
    shown = replace(scenario, t_end=last, units=labelled)
    if time_scale.has_dates and calendar_unit(labelled.time):
        shown = replace(shown, start_date=date_of(conversion.start).date())
    return Aligned(shown, target, outlook, tuple(notes), is_stretched, {})


def shares_units(scenario: Scenario, data: Data) -> bool:
    """Return whether the data's times and distances can both be converted to the scenario's."""
    return all(own and ratio(own, other) for own, other in _unit_pairs(scenario, data))


def _start(scenario: Scenario, data: Data) -> float:
    if not (scenario.start_date and data.time_scale.has_dates) or data.is_start_typed:
        return data.start
    if date_of(data.start).date() == scenario.start_date:
        return data.start  # which may have a time of day
    start = float((scenario.start_date - date(1970, 1, 1)).days)
    if not isinstance(data, CountSeries) and start > data.start:
        raise ScenarioError(
            "start", f"The scenario starts on {scenario.start_date}, after the first row used, at "
            f"{data.time_scale.show(data.start)}. Enter an earlier time 0, or a later window.",
        )  # fmt: skip
    return start


def _unit_pairs(scenario: Scenario, data: Data) -> Collection[tuple[str, str]]:
    times = data.time_scale.unit, time_unit(scenario.units.time)
    if isinstance(data, CountSeries):
        return [times]
    return [times, (data.unit, length_unit(scenario.units.distance))]


def _check_habitat(scenario: Scenario) -> None:
    habitat = scenario.habitat
    if not habitat.has_front_distance:
        why = "a front with a shape, not one distance" if habitat.has_area else "no front"
        raise ScenarioError(
            "habitat.kind",
            f"A {habitat.kind} habitat has {why} to fit. Choose a line or a radial one, or give "
            f"a table of {'places' if habitat.has_area else 'counts'}.",
        )
