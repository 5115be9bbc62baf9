"""Compute the risk index of any region, as the spectral radius of F(−∇·D∇ + V)⁻¹ on it.

Cells are merged into blocks as far as the region's shape allows, but never across a wall.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs, splu

from solver.engines.plane.grid import connected
from solver.engines.plane.medium import Medium
from solver.formulas.arrays import Floats, Ints
from solver.theory.linearisation import matrices_from
from solver.theory.matrices import spectral_radius

_BLOCKS = 700  # enough for a round region
_BLOCKS_DEEP = 4  # at least so many go into twice the area over the perimeter
_LEAK = 1e-12  # of the fastest rate, so that a matrix can be inverted where cases never end
_DENSE = 30


class Spectrum:
    """This solves the eigenvalue problems of one stage on one grid, at one state of the hosts."""

    def __init__(
        self, medium: Medium, hosts: Mapping[str, Any], t: float, longest_block: float
    ) -> None:
        self._medium, self._stage = medium, medium.stage
        self._given = {**hosts, **medium.coefficients(t)}
        self._resistances = [medium.resistance(name) for name in self._stage.infected]
        self._is_even = not any(map(np.ndim, (*self._given.values(), *self._resistances)))
        self._most = math.inf if self._is_even else longest_block / medium.grid.dx
        self._blocks: dict[int, tuple[Ints, Ints]] = {}

    def index(self, fill: Floats) -> float:
        """Return the index of the region that fills each cell by this share, or else NaN."""
        cells = self._medium.cells
        one, other, conductance = cells.faces
        area = float(fill @ cells.volume)
        perimeter = float(np.abs(fill[one] - fill[other]).sum()) + 1e-9
        side = min(math.sqrt(area / _BLOCKS), 2 * area / perimeter / _BLOCKS_DEEP, self._most)
        side = max(round(side), 1)
        labels, between = self._merged(side)
        volume: Any = np.bincount(labels, cells.volume)
        share = np.bincount(labels, cells.volume * fill) / (volume + 1e-300)
        (kept,) = (share > 0.5).nonzero()
        if not kept.size:
            return math.nan
        numbers = np.full(volume.size, -1)
        numbers[kept] = np.arange(kept.size)
        between = between[
            (share[labels[one[between]]] > 0.5) | (share[labels[other[between]]] > 0.5)
        ]
        one, other = one[between], other[between]
        a, b = numbers[labels[one]], numbers[labels[other]]
        gap = np.where((a < 0) | (b < 0), share[labels[one]] + share[labels[other]] - 0.5, 1.0)
        conductance = conductance[between] / (side * np.maximum(gap, 1e-3))

        def laplacian(resistance: Any) -> Any:
            slowed = 2 / (resistance[one] + resistance[other]) if np.ndim(resistance) else 1.0
            return _laplacian(a, b, conductance * slowed, volume[kept])

        def mean(values: Any) -> Any:
            if not np.ndim(values):
                return values
            return np.bincount(labels, cells.volume * values)[kept] / volume[kept]

        try:
            return self._solve(laplacian, {k: mean(v) for k, v in self._given.items()}, kept.size)
        except (ArpackError, RuntimeError, np.linalg.LinAlgError):
            return math.nan

    def _merged(self, side: int) -> tuple[Ints, Ints]:
        """Return the block of each cell, and the faces that lie between blocks."""
        if side not in self._blocks:
            grid, (one, other, _) = self._medium.grid, self._medium.cells.faces
            rows, columns = ((np.arange(n) - 1) // side for n in (grid.rows + 2, grid.stride))
            square = (rows[:, None] * grid.stride + columns).ravel()
            is_within = square[one] == square[other]
            labels = connected(grid.size, one[is_within], other[is_within])
            self._blocks[side] = labels, (~is_within).nonzero()[0]
        return self._blocks[side]

    def _solve(self, laplacian: Callable[[Any], Any], given: Mapping[str, Any], size: int) -> float:
        stage = self._stage
        diffusion = [stage.diffusion(name) for name in stage.infected]
        with np.errstate(all="ignore"):
            gain, loss = matrices_from(stage, given, () if self._is_even else (size,))
        if not (np.isfinite(gain).all() and np.isfinite(loss).all()):
            return math.nan
        if self._is_even:
            shift = 1 / (self._medium.grid.width * self._medium.grid.height)
            identity = sparse.eye_array(size)
            lowest = 1 / _leading(laplacian(1.0) + shift * identity, identity) - shift
            lowest = lowest if lowest > 1e-6 * shift else 0.0
            return float(spectral_radius(gain, loss + lowest * np.diag(diffusion)))
        if not gain.any():
            return 0.0
        leak = _LEAK * np.abs(gain).max() * np.eye(len(diffusion))
        moves = [
            rate * laplacian(resistance)
            for rate, resistance in zip(diffusion, self._resistances, strict=True)
        ]
        radius = _leading(sparse.block_diag(moves) + _by_place(loss + leak), _by_place(gain))
        return math.inf if radius * _LEAK > 1e-3 else radius


def _laplacian(a: Ints, b: Ints, conductance: Floats, volume: Floats) -> Any:
    """Assemble −Δ from faces between numbered blocks. The number −1 lies beyond the front."""
    rows, columns = np.concatenate((a, b, a, b)), np.concatenate((a, b, b, a))
    entries = np.concatenate((conductance, conductance, -conductance, -conductance))
    is_kept = (rows >= 0) & (columns >= 0)
    rows, columns = rows[is_kept], columns[is_kept]
    shape = volume.size, volume.size
    return sparse.csc_array((entries[is_kept] / volume[rows], (rows, columns)), shape=shape)


def _by_place(matrices: Floats) -> Any:
    """Return a small matrix for each place, as one that acts on a compartment after another."""
    size, count, _ = matrices.shape
    place, row, column = matrices.nonzero()
    at = row * size + place, column * size + place
    return sparse.csr_array((matrices[place, row, column], at), shape=(size * count,) * 2)


def _leading(loss: Any, gain: Any) -> float:
    """Return the leading eigenvalue of loss⁻¹ gain."""
    size = loss.shape[0]
    if size < _DENSE:
        return float(np.linalg.eigvals(np.linalg.solve(loss.toarray(), gain.toarray())).real.max())
    factors, gain = splu(loss.tocsc(), permc_spec="MMD_AT_PLUS_A"), gain.tocsr()
    generation = LinearOperator(loss.shape, lambda u: factors.solve(gain @ u), dtype=float)
    found = eigs(
        generation, 1, which="LR", v0=np.ones(size), ncv=12, tol=1e-4, maxiter=100,
        return_eigenvectors=False,
    )  # fmt: skip
    return float(found[0].real)
