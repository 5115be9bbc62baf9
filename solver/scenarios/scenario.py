"""A scenario is a complete, validated, immutable description of one run."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from solver.formulas.arrays import Floats
from solver.formulas.formula import scaled
from solver.formulas.values import Values as Values
from solver.models.base import WRITTEN, Model
from solver.models.network import Names, Network, network_of
from solver.models.parameter import Parameter, Slider
from solver.models.vaccination import with_vaccination
from solver.scenarios.dates import START_DATE, Calendar, calendar_of
from solver.scenarios.empty_compartments import absent_in_each
from solver.scenarios.habitats import EXPANSION, Habitat
from solver.scenarios.interventions import Intervention
from solver.scenarios.jumps import JUMPS, Jumps
from solver.scenarios.plane.drawing import Drawing
from solver.scenarios.plane.land import Land, land_at
from solver.scenarios.schedule import Cycle, Schedule, cycle_of, values_under
from solver.scenarios.stage import Stage as Stage

FORMAT = 1


@dataclass(frozen=True)
class Units:
    """Units are labels for times and distances. They change no number."""

    time: str = ""
    distance: str = ""


@dataclass(frozen=True)
class Scenario:
    """`load_scenario` makes a scenario, and validates it."""

    model: Model
    habitat: Habitat
    values: Values  # the habitat's and the model's parameters
    initial: Values
    t_end: float
    frames: int
    tolerance: float
    interventions: tuple[Intervention, ...] = ()
    units: Units = Units()
    period: float | None = None  # of the rates that depend on t
    drawing: Drawing | None = None  # in the plane
    start_date: date | None = None  # of time 0
    jumps: Jumps | None = None  # on a map

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.values, self.initial, self.t_end))

    def __getstate__(self) -> dict[str, Any]:
        """What was derived is left behind, because it holds functions that cannot be pickled."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def stages(self) -> tuple[tuple[float, Stage], ...]:
        """This pairs each start time with what is in force from then.

        A change of nothing starts no stage, but a campaign or a zone always does. A plan with a
        `cycle` has no last stage, so its stages stop at `t_end` and say nothing of the long run.
        """
        stages: list[tuple[float, Stage]] = []
        zoned = {zone.t for zone in self.drawn.zones if zone.t <= self.schedule.horizon}
        own = Stage(self.model, self.habitat, self.values, self.period, (), self.drawn.h0)
        starts, alike = sorted({*self.schedule.moments, *zoned}), dict[Values, Stage]()
        for start, active in zip(starts, self.schedule.in_force(starts), strict=True):
            values = values_under(self.values, active)
            is_new = not stages or start in self.campaigns or start in zoned
            if is_new or values != stages[-1][1].values:
                stage = replace(own, model=with_vaccination(self.model, values), values=values)
                stages.append((start, alike.setdefault(values, stage)))
        absent = absent_in_each(stages, self.initial, self.vaccinated_shares)
        return tuple(
            (t, replace(stage, absent=names) if names else stage)
            for (t, stage), names in zip(stages, absent, strict=True)
        )

    @cached_property
    def schedule(self) -> Schedule:
        """This lays the interventions out in time."""
        return Schedule(self.interventions, self.t_end)

    @cached_property
    def cycle(self) -> Cycle | None:
        """This says how the measures repeat, if they do so for ever."""
        changes = (zone.t for zone in self.drawn.zones)
        return cycle_of(self.interventions, changes, self.period or 0.0)

    @property
    def calendar(self) -> Calendar | None:
        """This converts between times and dates, if time 0 has a date."""
        return calendar_of(self.start_date, self.units.time)

    @property
    def frame_times(self) -> Floats:
        """Return the evenly spaced times of the frames."""
        return np.linspace(0.0, self.t_end, self.frames)

    @cached_property
    def drawn(self) -> Drawing:
        """This is the drawing, or a bare one where the habitat has none."""
        return self.drawing or Drawing()

    @property
    def has_jumps(self) -> bool:
        """This says whether any case can jump."""
        return bool(self.jumps and self.jumps.rate and self.habitat.has_area)

    def land_at(self, t: float) -> Land:
        """Return the map of a scenario in the plane, with the walls that stand at this time."""
        stage = self.first_stage
        return land_at(self.drawn, stage.number("width"), stage.number("height"), t)

    @cached_property
    def vaccinated_shares(self) -> Mapping[float, Mapping[str, float]]:
        """This gives the share of each compartment that campaigns vaccinate, in order of time."""
        return self.schedule.vaccinated_shares(self.model)

    @cached_property
    def campaigns(self) -> Mapping[float, float]:
        """This gives the greatest of the `vaccinated_shares` at each time."""
        return {t: max(shares.values()) for t, shares in self.vaccinated_shares.items()}

    @cached_property
    def has_vaccination_rate(self) -> bool:
        """This says whether any stage vaccinates at a steady rate."""
        return any(flow.vaccinates for _, stage in self.stages for flow in stage.model.flows)

    @cached_property
    def starting(self) -> Values:
        """These are the initial data, less whoever a campaign vaccinates at time 0."""
        if shares := self.vaccinated_shares.get(0.0):
            spared = {name: scaled(self.initial[name], 1 - share) for name, share in shares.items()}
            return self.initial | spared
        return self.initial

    @cached_property
    def first_stage(self) -> Stage:
        return self.stages[0][1]

    @cached_property
    def last_stage(self) -> Stage:
        return self.stages[-1][1]

    @cached_property
    def network(self) -> Network:
        """This is the network of every term that acts in any stage."""
        absent = (k for k in self.first_stage.absent if all(k in s.absent for _, s in self.stages))
        signs = dict.fromkeys(pair for _, stage in self.stages for pair in stage.signs)
        return network_of(self.model, tuple(signs), tuple(absent))

    @property
    def ever_infected(self) -> Names:
        """These compartments can cause cases in any stage."""
        return self.network.infected

    @property
    def parameters(self) -> dict[str, Parameter]:
        return declared_parameters(self.model, self.habitat)

    def to_dict(self) -> dict[str, Any]:
        values = self.values.to_dict()
        place = {each.key: values.pop(each.key) for each in self.habitat.parameters}
        drawing = self.drawing.to_dict() if self.drawing else {}
        jumps = {JUMPS: self.jumps.to_dict()} if self.jumps and self.drawing else {}
        data = {
            "format": FORMAT,
            "model": self.model.table if self.model.key == WRITTEN else self.model.key,
            "t_end": self.t_end,
            "frames": self.frames,
            "tolerance": self.tolerance,
            "habitat": {"kind": self.habitat.kind, **place, **drawing, **jumps},
            "parameters": values,
            "initial": self.initial.to_dict(),
            "interventions": [each.to_dict() for each in self.interventions],
        }
        if self.period:
            data["period"] = self.period
        if calendar := self.calendar:
            data[START_DATE] = calendar.start.isoformat()
        if units := {key: label for key, label in vars(self.units).items() if label}:
            data["units"] = units
        return data


def declared_parameters(model: Model, habitat: Habitat) -> dict[str, Parameter]:
    """Return the model's parameters and the habitat's, by key."""
    declared = {each.key: each for each in (*model.parameters, *habitat.parameters)}
    if "expansion" in declared:
        declared["expansion"] = replace(EXPANSION, symbol=model.expansion_symbol)
    return declared


def idle_keys(model: Model, habitat: Habitat) -> set[str]:
    """Return the parameters that change nothing here: those of movement, if there is no space."""
    return set() if habitat.has_space else set(model.diffusion_keys - model.rate_keys)


def changeable_parameters(model: Model, habitat: Habitat) -> dict[str, Parameter]:
    """Return what an intervention may set, which is every rate, but not the geometry."""
    declared = declared_parameters(model, habitat)
    return {key: each for key, each in declared.items() if key not in _GEOMETRY}


def initial_parameter(model: Model, compartment: str) -> Parameter:
    """Declare a compartment's initial data."""
    group = model.groups[compartment]
    where = "everywhere" if group.everywhere else "in the infected region"
    return Parameter(
        compartment, f"{compartment}(0)", f"{group.label} at the start",
        f"The density {where} at time 0.",
        0.0, Slider(0.1, 10, log=True) if group.everywhere else Slider(0.001, 5, log=True),
        unit="", valid=(0.0, 1e12), spatial=True,
    )  # fmt: skip


def initial_keys(model: Model) -> dict[str, str]:
    """Name each compartment's field in links: S0, or start.R where R0 is a parameter."""
    taken = {"h0", *(each.key for each in model.parameters)}
    return {
        name: f"start.{name}" if f"{name}0" in taken else f"{name}0" for name in model.compartments
    }


_GEOMETRY = {"h0", "dimension", "length", "width", "height"}
