"""A space is a habitat cut into cells, which are numbered outwards from the first cases."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from solver.formulas.arrays import Flags, Floats, Ints
from solver.scenarios.scenario import Scenario
from solver.theory.scales import scales_of

NO_EDGE = 1 << 40  # the last layer of a space that holds the whole habitat
_CELLS_PER_GROWTH_LENGTH, _CELLS_PER_DECAY_LENGTH = 3.0, 4 / 3


class Rates(NamedTuple):
    """These bound a trace of infection: how fast it grows and is lost, and the cells it needs."""

    growth: float
    loss: float
    spacing: float


def rates_of(scenarios: Iterable[Scenario]) -> Rates:
    """Return the bounds over every stage of these scenarios."""
    growth, loss, spacing = 0.0, 0.0, math.inf
    for linear in {each.linear for scenario in scenarios for each in scales_of(scenario)}:
        stage, rise = linear.stage, linear.fastest_growth
        fall = float(linear.extremes[1].diagonal().max(initial=0.0))
        growth, loss = max(growth, rise), max(loss, fall)
        moving = filter(None, map(stage.diffusion, stage.pushers or stage.infected))
        if diffusion := min(moving, default=0.0):
            steepness = max(
                _CELLS_PER_GROWTH_LENGTH * math.sqrt(rise / diffusion),
                _CELLS_PER_DECAY_LENGTH * math.sqrt((rise + fall) / diffusion),
                abs(linear.advection) / diffusion,
            )
            spacing = min(spacing, 1 / steepness if steepness else math.inf)
    return Rates(growth, loss, spacing)


class Volumes(NamedTuple):
    """These are the cells while one set of walls stands."""

    neighbours: Ints  # [cell, side]: opposite sides are 0 and 1, and 2 and 3
    volume: Floats
    is_open: Flags


class Movement(NamedTuple):
    """This is how one compartment moves, and what it adds to the region by leaving it."""

    diffusion: float
    hops: Floats
    pushes: Floats


class Space(ABC):
    """A method that takes the `number` of a stage answers for that stage."""

    form: int
    dimension: int
    spacing: float
    ball: float
    last_layer: int
    rates: Rates
    layer_of: Ints
    places: Any  # x + iy, as [sample, cell]
    fill: Floats  # at the start, as are the next three
    fronts: tuple[float, float]
    densities: Mapping[str, Floats]
    totals: Mapping[str, float]  # of the infected compartments

    @abstractmethod
    def volumes(self, number: int) -> Volumes:
        """Return the cells."""

    @abstractmethod
    def movement(self, number: int, name: str) -> Movement:
        """Return how a compartment moves."""

    def factors(self, number: int) -> Mapping[str, Floats]:
        """Return what scales each parameter in each cell."""
        return {}

    @abstractmethod
    def spared(self, number: int) -> Mapping[str, Any]:
        """Return the shares of the compartments that vaccination at the stage's start misses."""

    @abstractmethod
    def draw(
        self, random: np.random.Generator, name: str, place: complex | None, particles: Floats
    ) -> None:
        """Give particles independent positions from a compartment's profile, or else this one."""

    @abstractmethod
    def positions(self, particles: Floats) -> Any:
        """Return where particles are, as x + iy."""
