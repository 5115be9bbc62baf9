"""Find the comparison region of the containment test, on which infection does not grow."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels import frames
from solver.engines.line.kernels.basis import Basis
from solver.engines.line.spectrum import EIGEN_BASIS, LineSpectrum, first_crossing
from solver.formulas.arrays import Floats
from solver.results.profiles import Extent

_PATH = np.concatenate(([0.0], np.geomspace(1e-6, 1.0, 160)))
_ASYMMETRY = 0.3, 3.0  # a region serves while the margin on the left is this many times the right's
_SHORT_OF_CRITICAL = 0.997
_UNLIMITED_MARGIN = 4.0  # widths of the infected region
_LARGEST_EXPONENT = 500


class FrontGap(NamedTuple):
    """This is the way from a front to the edge of a region on which infection cannot grow."""

    places: Floats
    flux_weights: Floats  # for each unit of distance
    log_mass: float  # of the weighted infection now, in the units of the flux weights


@dataclass(frozen=True)
class ComparisonRegion:
    """This holds a region on which infection does not grow, and its adjoint eigenfunction ψ."""

    spectrum: LineSpectrum
    extent: Extent
    rows: Floats

    def front_gaps(
        self, ends: Extent, basis: Basis, inner_rows: Floats, floor: float, log_size: float
    ) -> tuple[FrontGap, ...]:
        """Return the gaps for the infection in `inner_rows`, plus `floor` for what was cleared."""
        log_integral = self._log_integral(basis, inner_rows, floor) + log_size
        sides = zip(ends, self.extent, strict=True)
        return tuple(self._front_gap(log_integral, front, edge) for front, edge in sides if front)

    def _weight(self, x: Floats) -> Floats:
        """Return ψ·exp(gauge·x)·r^(n−1) for each infected compartment, at rising x."""
        starts = np.array([0.0, len(self.rows)])
        values = frames.sample(EIGEN_BASIS, self.rows, starts, np.ascontiguousarray(x)[None])[:, 0]
        return np.maximum(values, 0.0) * np.abs(x) ** (self.spectrum.stage.dimension - 1)

    def _log_integral(self, basis: Basis, rows: Floats, floor: float) -> float:
        """Return ln ∫ uψ, as a logarithm because drift and decay span more than floats do."""
        stage = self.spectrum.stage
        widths = rows[:, frames.HIGH, None] - rows[:, frames.LOW, None]
        x = (rows[:, frames.LOW, None] + widths * basis.nodes).ravel()
        values = rows[:, frames.VALUES :].reshape(len(rows), -1, basis.order + 1)
        integrand = np.zeros(x.size)
        for name, weight in zip(stage.infected, self._weight(x), strict=True):
            density = np.abs(values[:, stage.model.compartments.index(name)]) + floor
            integrand += (density * widths * basis.weights).ravel() * weight
        tilt = -self.spectrum.gauge * x
        total = float(integrand @ np.exp(np.maximum(tilt - tilt.max(), -_LARGEST_EXPONENT)))
        return float(math.log(total + 1e-300) + tilt.max())

    def _front_gap(self, log_integral: float, front: float, edge: float) -> FrontGap:
        stage, gauge = self.spectrum.stage, self.spectrum.gauge
        x = front + (edge - front) * _PATH
        rising = slice(None, None, 1 if edge > front else -1)
        pushes = [name in stage.pushers for name in stage.infected]
        flux_weights = self.spectrum.linear.diffusion[:, None] * self._weight(x[rising])[:, rising]
        tilt = np.exp(np.clip(-gauge * (x - front), -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
        log_mass = log_integral + gauge * front + math.log(stage.number("expansion"))
        log_mass += self.spectrum.linear.swing
        return FrontGap(x, flux_weights[pushes].min(axis=0) * tilt, log_mass)


class ComparisonRegions:
    """This cache keeps each comparison region for as long as it serves."""

    def __init__(self) -> None:
        self._kept: dict[LineSpectrum, ComparisonRegion | None] = {}

    def around(self, spectrum: LineSpectrum, ends: Extent) -> ComparisonRegion | None:
        (left, right), region = ends, self._kept.get(spectrum)
        if region is not None and right < region.extent.right:
            balance = (left - region.extent.left) / (region.extent.right - right)
            if not left or _ASYMMETRY[0] < balance < _ASYMMETRY[1]:
                return region
        if spectrum.linear.changes or not spectrum.index_on(left, right) < 1:
            return None
        margin = _margin(spectrum, ends)
        self._kept[spectrum] = _comparison_region(
            spectrum, Extent(left - margin if left else 0.0, right + margin)
        )
        return self._kept[spectrum]


def _margin(spectrum: LineSpectrum, ends: Extent) -> float:
    """Return how far each front can move out before the region becomes critical."""
    left, right = ends
    if left and not spectrum.has_closed_form:
        margin = first_crossing(
            lambda step: spectrum.index_on(left - step, right + step), ends.width / 2, 1e-3, 6
        )
    else:
        margin = spectrum.critical_size and spectrum.critical_size - ends.width / (2 if left else 1)
    return _UNLIMITED_MARGIN * ends.width if margin is None else margin * _SHORT_OF_CRITICAL


def _comparison_region(spectrum: LineSpectrum, extent: Extent) -> ComparisonRegion | None:
    radius, edges, vector = spectrum.adjoint_mode(extent)
    if not 0 < radius <= 1 + 1e-8:
        return None
    order, compartments = EIGEN_BASIS.order, spectrum.linear.diffusion.size
    nodes = order * np.arange(edges.size - 1)[:, None] + np.arange(order + 1)
    values = [compartment[nodes] for compartment in vector.reshape(compartments, -1)]
    return ComparisonRegion(spectrum, extent, np.column_stack((edges[:-1], edges[1:], *values)))
