"""Draw where a jump lands: in proportion to the dispersal kernel times the hosts there."""

import math
from typing import Any

import numpy as np
import shapely
from scipy.special import gammainc, gammaincinv

from solver.engines.plane.districts import visible_parts
from solver.formulas.arrays import Floats
from solver.formulas.formula import evaluate
from solver.formulas.survey import survey
from solver.scenarios.jumps import Jumps
from solver.scenarios.plane.land import polygon_of
from solver.scenarios.scenario import Scenario

_THIN_MEDIAN, _FAT_MEDIAN = float(gammaincinv(2, 0.5)), math.sqrt(3)  # in the kernel's scale
_ROUNDS = (16, 256, 4096, 32_768)  # of proposals


def distances(jumps: Jumps, shares: Floats, longest: float = math.inf) -> Floats:
    """Return these quantiles of a jump's length, among those up to the `longest`.

    For each unit of area, the thin kernel is exp(−r/a), and the fat one (1 + r²/a²)^(−3/2).
    """
    if jumps.tail == "thin":
        scale = jumps.distance / _THIN_MEDIAN
        return np.asarray(scale * gammaincinv(2, shares * gammainc(2, longest / scale)))
    scale = jumps.distance / _FAT_MEDIAN
    within = shares * -math.expm1(-math.log1p((longest / scale) ** 2) / 2)
    return np.asarray(scale * np.sqrt(within * (2 - within)) / (1 - within))


class Hosts:
    """These are the hosts of a map at the start, vaccinated or not."""

    def __init__(self, scenario: Scenario) -> None:
        model, self._scenario = scenario.model, scenario
        names = [k for k in model.everywhere if model.groups[k].counted] or model.everywhere
        # A model with no compartment of hosts gives their density as a parameter.
        sizes = [] if names else [p.key for p in model.parameters if p.unit == "density"][:1]
        self._own = [*(scenario.initial[k] for k in names), *(scenario.values[k] for k in sizes)]
        self._scaled = [
            (polygon_of(zone.points), zone.factors[key])
            for zone in scenario.drawn.zones_at(0.0)
            for key in sizes
            if key in zone.factors
        ]
        walled = {0.0, *(zone.t for zone in scenario.drawn.zones if zone.blocked)}
        self._lands = {t: scenario.land_at(t).shape for t in walled}
        shapely.prepare([*self._lands.values()])
        districts = tuple(zone for zone in scenario.drawn.zones if zone.density is not None)
        self._districts = shapely.STRtree(visible_parts(districts) if districts else [])
        self._densities = np.array([zone.density for zone in districts], float)
        own = sum(survey(each, scenario.first_stage.space).high for each in self._own)
        raised = math.prod(max(factor, 1.0) for _, factor in self._scaled)
        self.most = raised * self._densities.max(initial=own if self._own else 1.0)

    def at(self, places: Any, t: float) -> Floats:
        """Return their density at places x + iy. It is 0 at sea, and on the walls of this time."""
        size, x, y = self._scenario.first_stage.size, places.real, places.imag
        density = np.full(places.size, float(not self._own))
        for each in self._own:
            density += evaluate(each, places, size)
        if self._densities.size:
            place, district = self._districts.query(shapely.points(x, y), "intersects")
            density[place] = self._densities[district]
        for polygon, factor in self._scaled:
            density[shapely.contains_xy(polygon, x, y)] *= factor
        land = self._lands[max(start for start in self._lands if start <= t)]
        return np.where(shapely.contains_xy(land, x, y), np.fmax(density, 0.0), 0.0)

    def landing(
        self, jumps: Jumps, source: complex, t: float, random: np.random.Generator
    ) -> complex | None:
        """Draw by rejection, or return None if there are no hosts within reach."""
        land = self._scenario.land_at(0.0)
        longest = math.hypot(land.width / 2 + abs(source.real), land.height / 2 + abs(source.imag))
        for count in _ROUNDS:
            shares, turns, chances = random.random((3, count))
            places = source + distances(jumps, shares, longest) * np.exp(2j * np.pi * turns)
            hosts = self.at(places, t)
            if (is_taken := chances * self.most < hosts).any():
                return complex(places[is_taken.argmax()])
        # All the hosts within reach are far sparser than the densest, so choose by their weights.
        return complex(random.choice(places, p=hosts / hosts.sum())) if hosts.any() else None
