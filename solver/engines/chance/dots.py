"""Show a run's infected as a bounded number of dots, which keep their identities.

A particle is its own dot. A density is shown by tracers, which are drawn from it, wander by
Metropolis steps so that they stay so distributed, and are replaced at its rate of turnover.
Tracers have a random stream of their own, and do not act on the run.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.simulator import Simulator, Tables
from solver.formulas.arrays import Floats, Ints

_GOLDEN = (math.sqrt(5) - 1) / 2
_FIRST_TRACER = 1 << 30  # above the identities that particles reach
_HEADROOM = 0.9  # a sample of particles is only about as large as its share
_MOST_HOPS = 8  # in a frame


class Dots(NamedTuple):
    """These arrays have an entry for each dot."""

    identity: Ints
    kind: Ints
    place: Any  # x + iy


class DotMaker:
    """Call one of the two public methods for each frame, in order."""

    def __init__(self, simulator: Simulator, word: Any, most: int) -> None:
        self._space, self._most = simulator.space, most
        self._has_space = simulator.scenario.habitat.has_space
        self._gap = float(simulator.times[1])
        self._shown = np.flatnonzero(simulator.compartments.roles[data.IS_INDIVIDUAL]).tolist()
        self._random = np.random.Generator(np.random.Philox(key=int(word)))
        self._rows = np.zeros((0, 8))  # the last frame's dots, laid out as particles
        self._per_dot, self._next, self._leavers = 1, _FIRST_TRACER, 0
        self._outflow = np.zeros(self._space.fill.size)
        self._expected: dict[int, Floats] = {}  # the last frame's dots of each kind, by cell

    def from_counts(self, counts: Floats, outflows: Floats) -> tuple[Dots, Dots, int]:
        """Return the dots of a well-mixed run, no leavers, and how many each stands for."""
        self._rescale(counts[self._shown].sum())
        rows = [self._renew(k, counts[k : k + 1], outflows[k], np.ones(1)) for k in self._shown]
        return self._finish(rows, self._rows[:0])

    def from_state(self, state: data.State, tables: Tables) -> tuple[Dots, Dots, int]:
        """Return the dots of a run in space, those that have left, and how many each stands for."""
        ledger, census, lattice = state.ledger, state.census, tables.lattice
        self._rescale(census[data.TOTAL, self._shown].sum())
        rows = [self._sample(state.particles[: int(ledger[data.PARTICLES])])]
        count, ring = int(ledger[data.LEAVERS]), len(state.leavers)
        crossed = state.leavers[np.arange(max(self._leavers, count - ring), count) % ring]
        self._leavers, leavers = count, [self._sample(crossed)]
        self._rows = self._rows[~np.isin(self._rows[:, data.IDENTITY], crossed[:, data.IDENTITY])]
        fields = [k for k in self._shown if census[data.IS_FIELD, k]]
        self._rows = self._rows[np.isin(self._rows[:, data.KIND], fields)]
        self._rows = self._rows[~np.isin(self._rows[:, data.IDENTITY], rows[0][:, data.IDENTITY])]
        leavers.append(self._let_leave(state))
        sources = tables.reactions.program.channels[:, data.SOURCE]
        for k in fields:
            self._wander(k, state.registers[k], lattice)
            amounts = np.maximum(state.registers[k], 0.0) * lattice.volume
            rows.append(self._renew(k, amounts, state.flows[sources == k].sum(), state.fill))
        self._expected = {k: self._expected[k] for k in fields}
        return self._finish(rows, np.concatenate(leavers))

    def _finish(self, rows: list[Floats], leavers: Floats) -> tuple[Dots, Dots, int]:
        self._rows = np.concatenate(rows)[: self._most]
        return self._dots(self._rows), self._dots(leavers[: self._most]), self._per_dot

    def _dots(self, rows: Floats) -> Dots:
        identity, kind = rows[:, [data.IDENTITY, data.KIND]].T.astype(np.int64)
        return Dots(identity, kind, self._space.positions(rows))

    def _rescale(self, infected: float) -> None:
        while infected > _HEADROOM * self._most * self._per_dot:
            self._per_dot *= 2
        while self._per_dot > 1 and 3 * infected < _HEADROOM * self._most * self._per_dot:
            self._per_dot //= 2

    def _sample(self, rows: Floats) -> Floats:
        """Return the same share of the particles in every frame."""
        return rows[rows[:, data.IDENTITY] * _GOLDEN % 1 * self._per_dot < 1]

    def _let_leave(self, state: data.State) -> Floats:
        """Take the tracers nearest to where the densities have crossed the front."""
        crossed, self._outflow = np.maximum(state.outflow - self._outflow, 0), state.outflow.copy()
        count = min(int(crossed.sum() / self._per_dot + self._random.random()), len(self._rows))
        if not count:
            return self._rows[:0]
        gone = self._spots(crossed, count, state.fill)
        if self._space.form != data.MAP:
            is_left = (gone[:, data.X] < 0) & (self._space.form == data.LINE)
            front = np.where(is_left, -state.ledger[data.LEFT], state.ledger[data.RIGHT])
            gone[:, :3] *= (front / np.linalg.norm(gone[:, :3], axis=1))[:, None]
        gaps = np.abs(self._space.positions(gone)[:, None] - self._space.positions(self._rows))
        nearest, chosen = np.unique(gaps.argmin(axis=1), return_index=True)
        gone = gone[chosen]
        gone[:, data.KIND], gone[:, data.IDENTITY] = self._rows[nearest][
            :, [data.KIND, data.IDENTITY]
        ].T
        self._rows = np.delete(self._rows, nearest, axis=0)
        return gone

    def _wander(self, k: int, density: Floats, lattice: data.Lattice) -> None:
        (own,), random = (self._rows[:, data.KIND] == k).nonzero(), self._random
        spread = lattice.movement[data.DIFFUSION, k] * self._gap
        hops = min(math.ceil(4 * spread / lattice.spacing**2), _MOST_HOPS)
        for _ in range(hops if lattice.form == data.MAP else 1):
            old = self._rows[own]
            new, cells = old.copy(), old[:, data.CELL].astype(int)
            if lattice.form == data.MAP:
                new[:, data.CELL] = lattice.neighbours[cells, random.integers(4, size=own.size)]
                is_allowed = random.random(own.size) * hops < 4 * spread / lattice.spacing**2
            else:
                shape = (own.size, lattice.dimension)
                new[:, : shape[1]] += math.sqrt(2 * spread) * random.standard_normal(shape)
                is_allowed = self._locate(new)
            there = density[new[:, data.CELL].astype(int)]
            is_allowed &= random.random(own.size) * density[cells] < there
            self._rows[own[is_allowed]] = new[is_allowed]

    def _locate(self, rows: Floats) -> Any:
        """Write the cells of rows in one coordinate, and return which lie on the lattice."""
        space, last = self._space, self._space.layer_of[-1]
        layers = np.floor(np.linalg.norm(rows[:, :3], axis=1) / space.spacing)
        kept, is_left = np.minimum(layers, last), rows[:, data.X] < 0
        rows[:, data.CELL] = 2 * kept + is_left if space.form == data.LINE else kept
        return (layers <= last) & ~(is_left & (space.form == data.INTERVAL))

    def _renew(self, k: int, amounts: Floats, outflow: float, fill: Floats) -> Floats:
        """Return tracers for these amounts: those of the last frame that last, and new ones."""
        rows, expected = self._rows[self._rows[:, data.KIND] == k], amounts / self._per_dot
        cells, wanted = rows[:, data.CELL].astype(int), round(expected.sum())
        before = self._expected.get(k, np.bincount(cells, minlength=amounts.size))
        lasting = math.exp(-max(outflow, 0.0) * self._gap / max(amounts.sum(), 1.0))
        staying = np.minimum(lasting * before, expected)
        rows = rows[self._random.random(len(rows)) * before[cells] < staying[cells]][:wanted]
        new = self._spots(expected - staying + 1e-9 * expected, wanted - len(rows), fill)
        new[:, data.KIND], self._expected[k] = k, expected
        return np.concatenate((rows, new))

    def _spots(self, weights: Floats, count: int, fill: Floats) -> Floats:
        """Return new rows, in cells that are drawn by their weights."""
        space, random, rows = self._space, self._random, np.zeros((count, 8))
        amounts = np.cumsum(weights)
        cells = np.searchsorted(amounts, amounts[-1] * random.random(count))
        rows[:, data.CELL], rows[:, data.IDENTITY] = cells, self._next + np.arange(count)
        self._next += count
        axes = space.dimension if self._has_space else 2
        low, high = space.layer_of[cells] ** axes, (space.layer_of[cells] + 1) ** axes
        within = np.maximum(fill[cells], 1e-6) * random.random(count)
        radii = space.spacing * (low + (high - low) * within) ** (1 / axes)
        way = random.standard_normal((count, axes))
        if self._has_space and space.form != data.RADIAL:
            way[:, 0] = np.where((cells % 2 == 1) & (space.form == data.LINE), -1.0, 1.0)
        rows[:, :axes] = way * (radii / np.linalg.norm(way, axis=1))[:, None]
        return rows
