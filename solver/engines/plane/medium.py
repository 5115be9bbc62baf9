"""Evaluate a stage's rates on a grid, with its zones applied."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from solver.engines.plane.districts import districts_on
from solver.engines.plane.grid import Cells, Grid, cells_of, cover
from solver.engines.plane.kernels.data import Stencil
from solver.formulas.arrays import Floats
from solver.formulas.expression import evaluator
from solver.formulas.formula import Formula, Op, varies
from solver.scenarios.scenario import Scenario, Stage
from solver.theory.map_density import host_scaling

_STANDSTILL = 1e200  # the resistance of a factor of 0


def _value_at(value: float | Formula, places: Any, size: float, t: Any) -> Any:
    if not isinstance(value, Formula):
        return float(value)
    return value(places if varies(value) else 0.0, size, t)[()]


def coefficients_of(
    stage: Stage, factors: Mapping[str, Any], places: Any, t: Any
) -> dict[str, Any]:
    """Return the coefficients of a stage's kinetics at places x + iy, with its rates scaled."""
    values: dict[Any, Any] = {
        each.key: _value_at(stage.values[each.key], places, stage.size, t)
        * factors.get(each.key, 1.0)
        for each in stage.model.parameters
    }
    values |= {Op.T: t, Op.H0: stage.size, Op.X: places.real, Op.Y: places.imag}
    with np.errstate(all="ignore"):  # what is not finite shows as a breakdown
        return {
            name: evaluator(each, on_densities=False)(values)
            for name, each in stage.kinetics.coefficients.items()
        }


class Medium:
    """A medium holds a stage's rates, as numbers or, where they vary in space, flat arrays."""

    def __init__(self, scenario: Scenario, number: int, grid: Grid) -> None:
        self.start, self.stage = scenario.stages[number]
        self.grid, self._scenario = grid, scenario
        self.factors: dict[str, Any] = {}
        self._resistances: dict[str, Any] = {}
        self._districts = districts_on(scenario.land_at(0.0), scenario.drawn.zones, grid)
        if self._districts:
            scaling, (share, hosts) = host_scaling(scenario), self._districts
            self.factors = scaling.factors(hosts + (1 - share) * scaling.level)
        for zone in scenario.drawn.zones_at(self.start):
            for key, factor in zone.factors.items():
                self.scale(key, factor, cover(zone.points, grid))

    def scale(self, key: str, factor: float, share: Floats) -> None:
        """Multiply a parameter in this share of each cell, before any rate is asked for."""
        # In a cell that a zone half covers, rates add, but so do the times to cross it.
        resistance = 1 / factor if factor else _STANDSTILL
        self.factors[key] = self.factors.get(key, 1.0) * (1 + (factor - 1) * share)
        slowed = np.minimum(self._resistances.get(key, 1.0), 1e100) * (1 + (resistance - 1) * share)
        self._resistances[key] = np.minimum(slowed, _STANDSTILL)

    def first_hosts(self, name: str) -> Any:
        """Return the density at time 0 of a compartment that lives everywhere."""
        own = self.value(self._scenario.initial[name])
        if not self._districts:
            return own
        share, hosts = self._districts
        return (1 - share) * own + host_scaling(self._scenario).shares[name] * hosts

    @cached_property
    def cells(self) -> Cells:
        """Return the cut cells of the land that is open in this stage."""
        return cells_of(self._scenario.land_at(self.start), self.grid)

    @cached_property
    def _places(self) -> Any:
        return self.grid.places()

    def value(self, value: float | Formula, t: float = 0.0) -> Any:
        """Return a number or a formula in each cell, with no zones."""
        return _value_at(value, self._places, self.stage.size, t)

    def coefficients(self, t: float) -> dict[str, Any]:
        """Return the coefficients of the stage's kinetics at a time."""
        return coefficients_of(self.stage, self.factors, self._places, t)

    def resistance(self, compartment: str) -> Any:
        """Return the factor by which zones divide a compartment's diffusion."""
        return self._resistances.get(str(self.stage.model.groups[compartment].diffusion), 1.0)

    @cached_property
    def mobility(self) -> Floats:
        """Return the front's Stefan coefficient in each cell."""
        resistance = self._resistances.get("expansion", np.ones(self.grid.size))
        return np.where(resistance < 1e100, self.stage.number("expansion") / resistance, 0.0)

    @cached_property
    def fastest_spread(self) -> float:
        """Return the highest diffusion anywhere."""
        names = self.stage.model.compartments
        return max(self.stage.diffusion(k) / float(np.min(self.resistance(k))) for k in names)

    @cached_property
    def stencil(self) -> Stencil:
        """Return the finite-volume weights, as the kernels read them."""
        stage, grid, cells = self.stage, self.grid, self.cells
        names, steps = stage.model.compartments, (1, -1, grid.stride, -grid.stride)
        diffusion = np.array([stage.diffusion(name) for name in names], dtype=float)
        resisted = [name for name in names if np.ndim(self.resistance(name))]
        resistance = np.array([np.ones(grid.size), *map(self.resistance, resisted)])
        east, north = cells.east, cells.north
        sides = np.array([east, np.roll(east, 1), north, np.roll(north, grid.stride)])
        capacity = np.maximum(cells.volume, np.maximum(sides.sum(axis=0) / 4, 1e-9))
        is_land = cells.volume > 0
        is_irregular = (sides != 1).any(axis=0) | (capacity != 1) | (resistance != 1).any(axis=0)
        for step in steps:
            is_irregular |= np.roll((resistance != 1).any(axis=0), step)
        is_irregular &= is_land | np.any([np.roll(is_land, step) for step in steps], axis=0)
        is_irregular[: grid.stride] = is_irregular[-grid.stride :] = False
        (irregular,) = is_irregular.nonzero()
        between = (resistance[:, irregular, None] + resistance[:, irregular[:, None] + steps]) / 2
        return Stencil(
            stride=grid.stride,
            hosts=len(stage.model.everywhere),
            spread=diffusion[:, None] / np.array([grid.dx, grid.dy]) ** 2,
            pushes=np.array([1 / stage.diffusion(k) if k in stage.pushers else 0.0 for k in names]),
            volume=cells.volume,
            capacity=capacity,
            openings=np.array([east, north]),
            mobility=self.mobility,
            pattern=np.array([resisted.index(k) + 1 if k in resisted else 0 for k in names]),
            resistance=resistance,
            irregular_cells=irregular,
            irregular_starts=np.searchsorted(irregular, grid.stride * np.arange(grid.rows + 3)),
            irregular_weights=np.ascontiguousarray(
                (sides[:, irregular] / capacity[irregular]).T / between - 1
            ),
        )
