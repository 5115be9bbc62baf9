"""Alignment converts observations to a scenario's time 0 and units."""

from dataclasses import dataclass, replace

import numpy as np

from solver.data.observations.binning import BinnedData, Bins
from solver.data.observations.selection import LEFT
from solver.data.observations.units import length_unit, ratio, time_unit
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.habitats import T_END
from solver.scenarios.scenario import Scenario, Units


@dataclass(frozen=True)
class UnitConversion:
    """This is the affine map from the data's times and distances to a scenario's."""

    start: float
    time_factor: float = 1.0
    distance_factor: float = 1.0

    def model_time(self, times: Floats) -> Floats:
        """Convert the data's times to the scenario's."""
        return (times - self.start) * self.time_factor

    def data_time(self, t: Floats) -> Floats:
        """Convert the scenario's times to the data's."""
        return self.start + t / self.time_factor


@dataclass(frozen=True, eq=False)
class Aligned:
    """This pairs a scenario with observations in its own units."""

    scenario: Scenario  # shown for as long as the data last, and with their units if it had none
    conversion: UnitConversion
    target: Bins
    notes: tuple[str, ...]
    is_stretched: bool  # to the data's size, so that none of its numbers was measured


def align(scenario: Scenario, data: BinnedData, is_stretched: bool = False) -> Aligned:
    """Make a scenario and data comparable, converting the data where both name their units."""
    _check_habitat(scenario)
    units, time_scale = scenario.units, data.time_scale
    pairs = _unit_pairs(scenario, data)
    factors = [ratio(*pair) or 1.0 for pair in pairs]
    conversion = UnitConversion(data.start, *factors)
    notes = [
        f"The data’s {own} were converted to the scenario’s {other}."
        for (own, other), factor in zip(pairs, factors, strict=True)
        if factor != 1
    ]
    if data.start:
        notes.append(f"The model’s time 0 is {time_scale.show(data.start)}.")
    notes += _geometry_notes(scenario, data)
    last = float(
        conversion.model_time(np.concatenate([data.bins.t, data.shown.t, data.later.t])).max()
    )
    if not T_END.valid[0] <= last <= T_END.valid[1]:
        raise ScenarioError(
            "time", f"The data end at t = {last:.3g}, which no scenario can show. "
            "Use another unit of time, or another start.",
        )  # fmt: skip
    labelled = Units(units.time or time_scale.unit, units.distance or data.unit)
    bins = data.bins
    if not (bins.distance > 0).any():
        raise ScenarioError("origin", "No row lies beyond the origin. Check it, and the columns.")
    target = bins._replace(
        t=conversion.model_time(bins.t),
        distance=bins.distance * conversion.distance_factor,
        within=bins.within * conversion.distance_factor**2,
    )
    shown = replace(scenario, t_end=last, units=labelled)
    return Aligned(shown, conversion, target, tuple(notes), is_stretched)


def shares_units(scenario: Scenario, data: BinnedData) -> bool:
    """Return whether the data's times and distances can both be converted to the scenario's."""
    return all(own and ratio(own, other) for own, other in _unit_pairs(scenario, data))


def _unit_pairs(scenario: Scenario, data: BinnedData) -> list[tuple[str, str]]:
    units = scenario.units
    return [(data.time_scale.unit, time_unit(units.time)), (data.unit, length_unit(units.distance))]


def _check_habitat(scenario: Scenario) -> None:
    habitat = scenario.habitat
    if not habitat.has_front_distance:
        why = "a front with a shape, not one distance" if habitat.has_area else "no front"
        raise ScenarioError(
            "habitat.kind",
            f"A {habitat.kind} habitat has {why} to fit. Choose a line or a radial one.",
        )


def _geometry_notes(scenario: Scenario, data: BinnedData) -> list[str]:
    is_radial, sides = scenario.habitat.is_radial, data.bins.sides
    is_disc = is_radial and scenario.first_stage.dimension == 2
    if is_radial and len(sides) > 1:
        return [
            "A radial habitat has one front, so it is fitted to both. On a line each has its own."
        ]
    if not is_disc and data.is_over_map:
        return ["The data spread over a map, but the habitat is not a disc (radial, 2 dimensions)."]
    if not is_radial and len(sides) == 1:
        return [f"The data are taken as the {'left' if LEFT in sides else 'right'} front."]
    return []
