"""Profiles are densities along one coordinate, sampled from whatever an engine has kept."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.formulas.arrays import Floats, Ints
from solver.results.reprs import by_shapes
from solver.scenarios.scenario import Scenario


class Extent(NamedTuple):
    """An extent holds the ends of the infected region. `left` is 0 where only one end moves."""

    left: float
    right: float

    @property
    def width(self) -> float:
        """Return the distance from end to end."""
        return self.right - self.left


@dataclass(frozen=True, eq=False)
class Profiles:
    """Profiles are arrays [frame, point]. Each frame's own rising x includes the fronts."""

    x: Floats
    density: Mapping[str, Floats]
    inner: slice  # the points from front to front

    __repr__ = by_shapes


@dataclass(frozen=True, eq=False)
class Densities(ABC):
    """An engine keeps its solution as arrays of its own, and a subclass says how to read them."""

    arrays: Mapping[str, Floats]

    @abstractmethod
    def sample(self, scenario: Scenario, window: Extent, frames: Ints | None) -> Profiles:
        """Return the densities on plain grids across a window, for these frames or for all."""

    def peaks(self, scenario: Scenario, window: Extent) -> Floats:
        """Return each compartment's highest density in a window, over all frames."""
        return np.array(
            [each.max() for each in self.sample(scenario, window, None).density.values()]
        )


class UniformDensities(Densities):
    """Where there is no space, the arrays are each compartment's one density in each frame."""

    def sample(self, scenario: Scenario, window: Extent, frames: Ints | None) -> Profiles:
        """Return each density at both ends of the window."""
        chosen = slice(None) if frames is None else frames
        density = {name: np.outer(each[chosen], np.ones(2)) for name, each in self.arrays.items()}
        x = np.tile(window, (len(next(iter(density.values()))), 1))
        return Profiles(x, density, slice(None))
