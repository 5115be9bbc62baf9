"""Observations on a scenario's clock and in its units."""

from dataclasses import dataclass, replace

import numpy as np

from solver.data.observations.digest import Digest, Groups
from solver.data.observations.selection import LEFT
from solver.data.observations.units import length_unit, ratio, time_unit
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.habitats import T_END
from solver.scenarios.scenario import Scenario, Units

HABITATS = ("line", "radial")


@dataclass(frozen=True)
class Frame:
    """How the data's times and distances become a scenario's."""

    start: float
    time_factor: float = 1.0
    distance_factor: float = 1.0

    def model_time(self, times: Floats) -> Floats:
        """From the data's."""
        return (times - self.start) * self.time_factor

    def data_time(self, t: Floats) -> Floats:
        """From the scenario's."""
        return self.start + t / self.time_factor


@dataclass(frozen=True, eq=False)
class Aligned:
    """A scenario and observations, made comparable."""

    scenario: Scenario  # shown for as long as the data last, and with their units if it had none
    frame: Frame
    target: Groups
    notes: tuple[str, ...]
    is_stretched: bool  # to the data's size, so that none of its numbers was measured


def align(scenario: Scenario, data: Digest, is_stretched: bool = False) -> Aligned:
    """Where both name their units, the data are converted to the scenario's."""
    _check_habitat(scenario)
    units, clock = scenario.units, data.clock
    pairs = _unit_pairs(scenario, data)
    factors = [ratio(*pair) or 1.0 for pair in pairs]
    frame = Frame(data.start, *factors)
    notes = [
        f"The data’s {own} were converted to the scenario’s {other}."
        for (own, other), factor in zip(pairs, factors, strict=True)
        if factor != 1
    ]
    if data.start:
        notes.append(f"The model’s time 0 is {clock.show(data.start)}.")
    notes += _geometry_notes(scenario, data)
    last = float(
        frame.model_time(np.concatenate([data.groups.t, data.shown.t, data.later.t])).max()
    )
    if not T_END.valid[0] <= last <= T_END.valid[1]:
        raise ScenarioError(
            "time", f"The data end at t = {last:.3g}, which no scenario can show. "
            "Use another unit of time, or another start.",
        )  # fmt: skip
    labelled = Units(units.time or clock.unit, units.distance or data.unit)
    groups = data.groups
    if not (groups.distance > 0).any():
        raise ScenarioError("origin", "No row lies beyond the origin. Check it, and the columns.")
    target = groups._replace(
        t=frame.model_time(groups.t),
        distance=groups.distance * frame.distance_factor,
        within=groups.within * frame.distance_factor**2,
    )
    shown = replace(scenario, t_end=last, units=labelled)
    return Aligned(shown, frame, target, tuple(notes), is_stretched)


def shares_units(scenario: Scenario, data: Digest) -> bool:
    """Whether the data's times and distances can both be converted to the scenario's."""
    return all(own and ratio(own, other) for own, other in _unit_pairs(scenario, data))


def _unit_pairs(scenario: Scenario, data: Digest) -> list[tuple[str, str]]:
    units = scenario.units
    return [(data.clock.unit, time_unit(units.time)), (data.unit, length_unit(units.distance))]


def _check_habitat(scenario: Scenario) -> None:
    kind = scenario.habitat.kind
    if kind not in HABITATS:
        why = "a front with a shape, not one distance" if kind == "plane" else "no front"
        raise ScenarioError(
            "habitat.kind", f"A {kind} habitat has {why} to fit. Choose a line or a radial one."
        )


def _geometry_notes(scenario: Scenario, data: Digest) -> list[str]:
    is_radial, sides = scenario.habitat.kind == "radial", data.groups.sides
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
