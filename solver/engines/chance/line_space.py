"""Cut a habitat with one coordinate into equal cells. One with no space is a single cell."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.space import NO_EDGE, Movement, Space, Volumes, rates_of
from solver.formulas.arrays import Floats
from solver.formulas.formula import evaluate, varies
from solver.formulas.survey import survey
from solver.scenarios.scenario import Scenario

_SAMPLES, _PROFILE_POINTS = 8, 4096  # in a cell, and in the first region
_CELLS_ACROSS, _CELLS_PER_FEATURE = 8, 8
_CELLS_ACROSS_A_CROWD, _FINER_FOR_A_CROWD = 14, 1.5  # whose runs differ too little to hide errors
_FEWEST_LAYERS, _MOST_LAYERS = 120, 20_000
_FEWEST_IN_CLOSED = 4
_MIXED = 10.0  # in a closed region, diffusion this much faster than the rates acts as any more does
_SPARE_PUSHES = 20


def first_profile(scenario: Scenario, name: str) -> tuple[Floats, Floats]:
    """Return places across the first region, and how many of a compartment lie before each."""
    stage, habitat = scenario.first_stage, scenario.habitat
    points = _PROFILE_POINTS if habitat.has_space else 1
    edges = np.linspace(-stage.size * (habitat.fronts == 2), stage.size, points + 1)
    density = evaluate(scenario.initial[name], (edges[1:] + edges[:-1]) / 2, stage.size)
    amounts = np.maximum(density, 0.0) * np.diff(stage.volume_within(edges))
    return edges, np.append(0.0, np.cumsum(amounts))


class LineSpace(Space):
    """On a line, the cells right and left of the centre take turns."""

    def __init__(self, scenario: Scenario, fineness: float, t_end: float) -> None:
        self._scenario, habitat, stage = scenario, scenario.habitat, scenario.first_stage
        self.form = (data.INTERVAL, data.RADIAL, data.LINE)[habitat.fronts]
        self.dimension, self.rates = stage.dimension, rates_of([scenario])
        self._size = size = stage.size
        self.fronts = (-size if self.form == data.LINE else 0.0, size)
        self.ball = float(np.ptp(stage.volume_within(np.array(self.fronts)))) / size**self.dimension
        self._profiles = {name: first_profile(scenario, name) for name in scenario.model.infected}
        self.totals = {name: float(amounts[-1]) for name, (_, amounts) in self._profiles.items()}
        self.spacing, layers = self._lay_out(fineness, t_end)
        is_moving = any(each.front_moves for _, each in scenario.stages)
        self.last_layer = layers - 2 if is_moving else NO_EDGE
        self._signs = np.resize([1, -1], 2 * layers) if self.form == data.LINE else np.ones(layers)
        self.layer_of = np.arange(layers).repeat(self._signs.size // layers)
        self._cells = self._connect(layers)
        self.fill = self.fill_within(size)
        self.places = self._sample(np.full(self.fill.size, self.spacing)) + 0j
        self.densities = {name: self._density(name) for name in scenario.model.compartments}

    def _lay_out(self, fineness: float, t_end: float) -> tuple[float, int]:
        """Return the spacing, and enough layers for the front and the hosts that it disturbs."""
        scenario, size, rates = self._scenario, self._size, self.rates
        if not scenario.habitat.has_space:
            return size, 1
        stages, first = {stage for _, stage in scenario.stages}, scenario.first_stage
        hosts = [scenario.initial[name] for name in scenario.model.everywhere]
        formulas = [*hosts, *(field for stage in stages for field in stage.fields)]
        spacing, cases = min(rates.spacing, 1e3 * size), sum(self.totals.values())
        is_moving = any(stage.front_moves for stage in stages)
        is_still = not math.isfinite(rates.spacing) or (
            self.form != data.INTERVAL and not is_moving
        )
        if is_still or any(map(varies, formulas)):
            spacing = min(spacing, size / _CELLS_ACROSS)
        if cases >= data.MOST_PARTICLES:
            spacing = min(spacing / _FINER_FOR_A_CROWD, size / _CELLS_ACROSS_A_CROWD)
        features = (w for each in formulas for w in survey(each, first.space).landmarks[:, 1])
        spacing = min(
            spacing, max(min(features, default=math.inf) / _CELLS_PER_FEATURE, spacing / 2)
        )
        spacing /= fineness
        if self.form == data.INTERVAL:
            layers = min(max(math.ceil(size / spacing), _FEWEST_IN_CLOSED), _MOST_LAYERS)
            return size / layers, layers
        diffusion = max(stage.diffusion(k) for stage in stages for k in scenario.model.compartments)
        reach = size + 3 * math.sqrt(diffusion * t_end)
        if is_moving:
            pairs = [(stage, stage.diffusion(k)) for stage in stages for k in stage.pushers]
            push = max(stage.number("expansion") / each for stage, each in pairs)
            pushed = (push * (2 * cases + _SPARE_PUSHES) / self.ball) ** (1 / self.dimension)
            speed = 2 * math.sqrt(
                max(each for _, each in pairs) * max(rates.growth, rates.loss / 8)
            )
            speed += max(abs(stage.number("advection")) for stage in stages)
            reach = max(reach + pushed + speed * t_end, _FEWEST_LAYERS * spacing * fineness)
        spacing = max(spacing, 4 * size / _MOST_LAYERS)
        return spacing, min(math.ceil(reach / spacing) + 4, _MOST_LAYERS)

    def _connect(self, layers: int) -> Volumes:
        cells, stride = np.arange(self._signs.size), self._signs.size // layers
        outer = np.where(self.layer_of < layers - 1, cells + stride, cells)
        inner = np.where(self.layer_of > 0, cells - stride, stride - 1 - cells)
        sides = np.where(self._signs > 0, (outer, inner), (inner, outer))
        shell = (self.layer_of + 1.0) ** self.dimension - self.layer_of**self.dimension
        volume = self.ball / stride * shell * self.spacing**self.dimension
        return Volumes(np.ascontiguousarray(sides.T), volume, np.ones(cells.size, bool))

    def fill_within(self, radius: float) -> Floats:
        """Return the share of each cell that lies within a distance of the centre."""
        low, high = self.layer_of**self.dimension, (self.layer_of + 1.0) ** self.dimension
        reach = (radius / self.spacing * (1 + 1e-12)) ** self.dimension
        return np.asarray(np.clip((reach - low) / (high - low), 0.0, 1.0))

    def _sample(self, widths: Floats) -> Floats:
        """Return places that divide the first `widths` of the cells into equal volumes."""
        low, n = self.layer_of * self.spacing, self.dimension
        shares = (np.arange(_SAMPLES)[:, None] + 0.5) / _SAMPLES
        return np.asarray(
            self._signs * (low**n + shares * ((low + widths) ** n - low**n)) ** (1 / n)
        )

    def _density(self, name: str) -> Floats:
        initial = self._scenario.initial[name]
        if name in self._scenario.model.everywhere:
            return np.asarray(
                np.maximum(evaluate(initial, self.places.real, self._size), 0).mean(0)
            )
        within = np.clip(self._size - self.layer_of * self.spacing, 0.0, self.spacing)
        density = np.fmax(evaluate(initial, self._sample(within), self._size), 0.0).mean(axis=0)
        return np.where(self.fill > 0, density, 0.0) * self.fill

    def volumes(self, number: int) -> Volumes:
        return self._cells

    def movement(self, number: int, name: str) -> Movement:
        stage, cells, dx = self._scenario.stages[number][1], self._cells, self.spacing
        diffusion = stage.diffusion(name) if stage.habitat.has_space else 0.0
        if self.form == data.INTERVAL and (rate := self.rates.growth + self.rates.loss):
            diffusion = min(diffusion, _MIXED * rate * self._size**2)
        drift, n = stage.number("advection"), self.dimension
        faces = (self.layer_of[:, None] + np.array([1.0, 0.0])) * dx
        areas = n * self.ball * faces ** (n - 1) if self.form == data.RADIAL else 1.0
        # Central differences, with just enough diffusion to keep the rates positive.
        speeds = max(diffusion / dx, abs(drift) / 2) + np.array([-drift, drift]) / 2
        is_open = cells.neighbours != np.arange(self.fill.size)[:, None]
        push = stage.number("expansion") / diffusion if diffusion else 0.0
        hops = is_open * areas * speeds / cells.volume[:, None]
        return Movement(diffusion, hops, np.full(self.fill.size, push))

    def spared(self, number: int) -> Mapping[str, Any]:
        shares = self._scenario.vaccinated_shares.get(self._scenario.stages[number][0], {})
        return {name: 1 - share for name, share in shares.items()}

    def draw(
        self, random: np.random.Generator, name: str, place: complex | None, particles: Floats
    ) -> None:
        count, (edges, amounts) = len(particles), self._profiles[name]
        if place is None:
            x = np.interp(amounts[-1] * random.random(count), amounts, edges)
        else:
            x = np.full(count, place.real)
        layers = np.minimum(np.floor(np.abs(x) / self.spacing), self.layer_of[-1])
        particles[:, data.CELL] = 2 * layers + (x < 0) if self.form == data.LINE else layers
        if self.form == data.RADIAL:
            way = random.standard_normal((count, self.dimension))
            particles[:, : self.dimension] = way * (x / np.sqrt((way * way).sum(axis=1)))[:, None]
        else:
            particles[:, data.X] = x

    def positions(self, particles: Floats) -> Any:
        """A ball is flattened so that each particle keeps its distance from the centre."""
        flat = particles[:, data.X] + 1j * particles[:, data.Y]
        return flat * np.hypot(1.0, particles[:, data.Z] / (np.abs(flat) + 1e-300))
