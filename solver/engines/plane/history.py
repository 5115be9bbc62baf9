"""Record the infected region through a stage, and interpolate its risk index in the area."""

import heapq
import math
from typing import Any

import numpy as np

from solver.engines.plane.spectrum import Spectrum
from solver.formulas.arrays import Floats
from solver.limits import check_in

_MOST_PROBLEMS = 16
_CLOSE = 0.002  # a stretch is split until its middle is predicted this well


class History:
    """The region only grows, so its index is a rising function of its area.

    For a disc with one infected compartment, the reciprocals of the two are in a straight line.
    """

    def __init__(self, spectrum: Spectrum | None) -> None:
        self.spectrum = spectrum
        self.times: list[float] = []  # with `areas`, a finer record than that of the regions
        self.areas: list[float] = []
        self._regions: list[tuple[float, Any]] = []
        self._known: dict[int, float] = {}

    def add(self, area: float, fill: Floats) -> None:
        """Keep the region, unless it is the last one again."""
        if self.spectrum and not (self._regions and area < self._regions[-1][0] * (1 + 1e-4)):
            self._regions.append((area, np.rint(fill * 255).astype(np.uint8)))

    def _index(self, number: int) -> float:
        if number not in self._known and self.spectrum:
            check_in()
            self._known[number] = self.spectrum.index(self._regions[number][1] / 255)
        return self._known.get(number, math.nan)

    @property
    def latest(self) -> float:
        """Return the index of the last region that was added."""
        return self._index(len(self._regions) - 1)

    def _between(self, numbers: list[int], areas: Any) -> Any:
        known = np.array([[self._regions[n][0], self._index(n)] for n in numbers])
        with np.errstate(divide="ignore"):
            return 1 / np.interp(-1 / np.asarray(areas), -1 / known[:, 0], 1 / known[:, 1])

    def indices(self, areas: Floats) -> Floats:
        """Return the risk index at these rising areas, by adaptive interpolation."""
        if not self._regions or not areas.size or not areas[0] > 0:
            return np.full(areas.size, math.nan)
        count = len(self._regions)
        last = min(int(np.searchsorted([area for area, _ in self._regions], areas[-1])), count - 1)
        used, stretches = {0, last}, [(-math.inf, 0, last)]
        while stretches and len(used) < _MOST_PROBLEMS:
            _, low, high = heapq.heappop(stretches)
            if high - low < 2 or not 0 < self._index(high) < math.inf:
                continue
            used.add(middle := (low + high) // 2)
            guess = self._between([low, high], self._regions[middle][0])
            miss = abs(guess / (self._index(middle) + 1e-300) - 1)
            for part in ((low, middle), (middle, high)):
                rise = self._index(part[1]) / (self._index(part[0]) + 1e-300) - 1
                if rise > _CLOSE and (miss > _CLOSE or high - low == last):
                    heapq.heappush(stretches, (-rise, *part))
        return np.asarray(self._between(sorted(used), areas))

    def time_of_index_one(self) -> float:
        """Find by bisection when the index reached 1, given that the latest has."""
        low, high = 0, len(self._regions) - 1
        if not self._index(low) < 1:
            return self.times[0]
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._index(middle) < 1 else (low, middle)
        areas = np.linspace(self._regions[low][0], self._regions[high][0], 65)
        area = np.interp(1.0, np.minimum(self._between([low, high], areas), 1e9), areas)
        return float(np.interp(area, self.areas, self.times))
