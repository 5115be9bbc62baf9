"""Compute the reproduction number of a linearisation on intervals, discs and balls."""

import copy
import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from solver.engines.line.kernels import eigen
from solver.engines.line.kernels.basis import Basis, basis_of_order
from solver.engines.line.kernels.programs import pack_programs
from solver.engines.line.recording import Recording
from solver.formulas.arrays import Floats
from solver.formulas.survey import merged_landmarks
from solver.limits import check_in
from solver.results.profiles import Extent
from solver.theory.floquet import EigenvalueCurve
from solver.theory.linearisation import CONSTANT, Linearisation
from solver.theory.matrices import critical_eigenvalue, spectral_radius

EIGEN_BASIS = basis_of_order(8)
# The first zero of the radial Laplacian's lowest mode, in dimension 1, 2 and 3.
FIRST_ZERO = (math.pi / 2, 2.404825557695773, math.pi)
_LEAST_DIFFUSION = 1e-5  # of the most


class LineSpectrum:
    """This solves one linearisation's principal eigenvalue problems. Use `spectrum_of`."""

    def __init__(self, linear: Linearisation) -> None:
        self.linear = linear
        self.stage = linear.stage
        self.has_closed_form = not linear.varies and (not linear.advection or linear.move_alike)
        # The operator of one that drifts but does not diffuse needs a little to keep its order.
        least = _LEAST_DIFFUSION * linear.diffusion.max() if linear.advection else 0.0
        self._diffusion = np.maximum(linear.diffusion, least)

    @cached_property
    def gauge(self) -> float:
        """Return the rate of the Liouville transform u = exp(gauge·x)·v, which removes drift."""
        linear = self.linear
        if not linear.advection or not linear.diffusion.any():
            return 0.0
        slowest = linear.advection / (2 * linear.diffusion.max())
        if linear.move_alike:
            return float(slowest)
        gain, loss = linear.most_favourable
        low, high = slowest, linear.advection / (2 * self._diffusion.min())
        for _ in range(4):  # what drift is left over adds up along a long region
            trials = np.geomspace(low, high, 64)
            losses = loss + self._drift_loss(trials[:, None, None])
            stable = (np.diagonal(losses, axis1=1, axis2=2) > 0).all(axis=1)
            best = np.flatnonzero(stable)[np.argmin(spectral_radius(gain[None], losses[stable]))]
            low, high = trials[max(best - 1, 0)], trials[min(best + 1, trials.size - 1)]
        return float(trials[best])

    def _drift_loss(self, gauge: float | Floats) -> Floats:
        advection, diffusion = self.linear.advection, self._diffusion
        return (advection * gauge - diffusion * gauge**2) * np.eye(diffusion.size)

    @cached_property
    def _gauged_loss(self) -> Floats:
        return np.asarray(self.linear.loss[CONSTANT] + self._drift_loss(self.gauge))

    @cached_property
    def operator(self) -> eigen.Operator:
        stage, linear, loss = self.stage, self.linear, self.linear.loss.copy()
        loss[CONSTANT] = self._gauged_loss
        return eigen.Operator(
            fronts=stage.habitat.fronts,
            dimension=stage.dimension,
            diffusion=self._diffusion,
            drift=linear.advection - 2 * self._diffusion * self.gauge,
            gain=linear.gain,
            loss=loss,
            programs=pack_programs(linear.fields, stage.size),
            landmarks=merged_landmarks(linear.surveys),
            tolerance=3e-4,
            depth=0.1,
        )

    def indices(self, recording: Recording, frames: slice) -> Floats:
        """Return the number on the region of each of these frames, or NaN if it is unresolved."""
        return self.index(recording.left[frames], recording.right[frames])

    def index(self, left: ArrayLike, right: ArrayLike) -> Floats:
        """Return the reproduction number on each of a series of growing regions."""
        left, right = (np.array(end, dtype=float, ndmin=1) for end in (left, right))
        if self._simplified is not self:
            return self._simplified.index(left, right)
        if self.linear.changes and not (self.has_closed_form and self.linear.seasons):
            return np.full(right.shape, math.nan)
        if not self.has_closed_form:
            check_in()
            return eigen.radii(self.operator, EIGEN_BASIS, left, right)
        fronts = self.stage.habitat.fronts
        radius = (right - left) / fronts if fronts else np.full(right.shape, math.inf)
        wavenumber = FIRST_ZERO[self.stage.dimension - 1] / radius
        if self._seasonal is not None:
            return self._seasonal(wavenumber**2)
        diffusive_loss = wavenumber[:, None, None] ** 2 * np.diag(self.linear.diffusion)
        return spectral_radius(self.linear.gain, self._gauged_loss + diffusive_loss)

    @cached_property
    def _seasonal(self) -> EigenvalueCurve | None:
        if (seasons := self.linear.seasons) is None:
            return None
        return EigenvalueCurve(seasons, self.linear.diffusion, self._drift_loss(self.gauge))

    def index_among(self, basis: Basis, shares: Floats, extent: Extent, both: Floats) -> float:
        """Return the number on a run's own mesh, given F and V at each of its nodes."""
        both[1] += self._drift_loss(self.gauge)
        nodal = np.ascontiguousarray(both.transpose(0, 2, 3, 1))
        return eigen.radius_on_mesh(self.operator, basis, shares, *extent, nodal)

    def index_on(self, left: float, right: float) -> float:
        """Return the number on one region. The usual case skips NumPy, as runs ask often."""
        linear, fronts = self.linear, self.stage.habitat.fronts
        if linear.diffusion.size > 1 or linear.fields or not fronts:
            return float(self.index(left, right)[0])
        wavenumber = FIRST_ZERO[self.stage.dimension - 1] * fronts / (right - left)
        loss = self._gauged_loss.item() + linear.diffusion.item() * wavenumber**2
        return linear.gain.item() / loss if loss > 0 else math.inf

    @cached_property
    def _simplified(self) -> "LineSpectrum":
        """Return an equivalent problem that ignores the diffusion of compartments nobody enters."""
        linear = self.linear
        if linear.move_alike:
            return self
        entered = linear.gain.any(axis=(0, 2)) | (linear.loss < 0).any(axis=(0, 2))
        if entered.sum() != 1 or not linear.diffusion[entered].any():
            return self
        alike = copy.copy(linear)
        alike.diffusion, alike.move_alike = (
            np.full(entered.size, linear.diffusion[entered][0]),
            True,
        )
        return LineSpectrum(alike)

    @cached_property
    def first_index(self) -> float:
        """Return the number on the first region, or on the whole of a habitat with no front."""
        return self._centred_index(self.stage.size)

    def _centred_index(self, size: float) -> float:
        return self.index_on(-size if self.stage.habitat.fronts == 2 else 0.0, size)

    @cached_property
    def critical_size(self) -> float | None:
        """Return the size of the centred region on which the number is 1."""
        if not self.stage.habitat.fronts or self.linear.highest_local_r0 <= 1:
            return None
        if self._simplified is not self:
            return self._simplified.critical_size
        linear = self.linear
        if self.has_closed_form and linear.seasons:
            return self._size_for(
                linear.seasons.critical_eigenvalue(linear.diffusion, self._drift_loss(self.gauge))
            )
        if self.has_closed_form and not linear.changes:
            return self._size_for(
                critical_eigenvalue(linear.gain[CONSTANT] - self._gauged_loss, linear.diffusion)
            )
        smallest = self._size_for(
            critical_eigenvalue(np.subtract(*linear.most_favourable), linear.diffusion)
        )
        return (
            None
            if smallest is None
            else first_crossing(self._centred_index, smallest or 1e-3 * self.stage.size, 1e-8)
        )

    def _size_for(self, squared: float) -> float | None:
        return FIRST_ZERO[self.stage.dimension - 1] / math.sqrt(squared) if squared > 0 else None

    def excess(self, extent: Extent) -> float:
        """Return a quantity that rises through zero as a region's number rises through 1."""
        if self.critical_size and (self.has_closed_form or not extent.left):  # size alone decides
            return extent.width / self.stage.habitat.fronts - self.critical_size
        return self.index_on(*extent) - 1

    def adjoint_mode(self, extent: Extent) -> eigen.Eigenpair:
        """Return the adjoint operator's principal eigenpair, resolved far down its tails."""
        forward = self.operator
        adjoint = forward._replace(
            drift=-forward.drift,
            gain=forward.gain.transpose(0, 2, 1).copy(),
            loss=forward.loss.transpose(0, 2, 1).copy(),
            depth=1e-12,
        )
        return eigen.principal(adjoint, EIGEN_BASIS, np.array(extent), 0.0)


@lru_cache(maxsize=128)
def spectrum_of(linear: Linearisation) -> LineSpectrum:
    return LineSpectrum(linear)


def first_crossing(
    index: Callable[[float], float], start: float, accuracy: float, doublings: int = 14
) -> float | None:
    """Find where a rising index reaches 1, by doubling and Brent's method, or return None."""
    low, high = 1e-6 * start, start
    for _ in range(doublings):
        value = index(high)
        if math.isnan(value):
            return None
        if value >= 1:
            try:
                return float(brentq(lambda size: index(size) - 1, low, high, rtol=accuracy))
            except ValueError:  # it was over 1 from the start, or could not be resolved
                return None
        low, high = high, 2 * high
    return None
