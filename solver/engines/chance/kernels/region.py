"""Find places on a lattice, and enlarge the region within the front."""

import math
from typing import Any

from solver.engines.chance.kernels import data
from solver.engines.chance.kernels.data import Lattice
from solver.engines.chance.kernels.draws import uniform
from solver.engines.compiling import inline, ix, loop
from solver.formulas.arrays import Floats, Ints


@inline
def power(x: float, dimension: int) -> float:
    return x if dimension == 1 else x * x if dimension == 2 else x * x * x


@inline
def root(x: float, dimension: int) -> float:
    return x if dimension == 1 else math.sqrt(x) if dimension == 2 else x ** (1 / 3)


@inline
def cell_at(lattice: Lattice, x: float) -> int:
    """Return the cell at a coordinate. On a line, the odd cells are those left of the centre."""
    layer = int(min(abs(x) / lattice.spacing, len(lattice.layer_ends) - 1.0))
    return 2 * layer + (x < 0) if lattice.form == data.LINE else layer


@inline
def cells_to(lattice: Lattice, layer: float) -> int:
    """Return how many cells lie in the layers up to this one."""
    return lattice.layer_ends[min(int(layer), len(lattice.layer_ends) - 1)]


@loop
def enlarge(
    lattice: Lattice, ledger: Floats, fill: Floats, queue: Ints, searched: Floats, stream: Any,
    pattern: int, cell: int, volume: float,
) -> None:  # fmt: skip
    """Add a volume to the region, at the front in this cell."""
    if lattice.form != data.MAP:
        _move_front(lattice, ledger, fill, cell, volume)
    else:  # a breadth-first search gives it to the nearest cells that have room
        ledger[data.SEARCHES] += 1
        queue[0], searched[cell], head, tail = cell, ledger[data.SEARCHES], 0, 1
        while head < tail and volume > 0:
            here = queue[head]
            head += 1
            room = (1 - fill[here]) * lattice.volume[here]
            fill[here] = 1.0 if volume >= room else fill[here] + volume * lattice.one[here]
            ledger[data.VOLUME] += min(volume, room)
            ledger[data.FRONT_LAYER] = max(ledger[data.FRONT_LAYER], lattice.layer_of[here])
            volume -= room
            turn = int(4 * uniform(stream))
            for side in range(4 if volume > 0 else 0):
                other = lattice.neighbours[here, (side + turn) & 3]
                is_new = searched[other] != ledger[data.SEARCHES]
                if is_new and fill[other] < 1 and lattice.pushes[pattern, other] > 0:
                    queue[tail], searched[other] = other, ledger[data.SEARCHES]
                    tail += 1
    if ledger[data.FRONT_LAYER] >= lattice.last_layer:
        ledger[data.STATUS] = data.OUT_OF_ROOM


@inline
def _move_front(lattice: Lattice, ledger: Floats, fill: Floats, cell: int, volume: float) -> None:
    dimension, is_line = lattice.dimension, lattice.form == data.LINE
    is_left = is_line and cell & 1 == 1
    ledger[data.VOLUME] += volume
    before = -ledger[data.LEFT] if is_left else ledger[data.RIGHT]
    after = before + volume if is_line else root(ledger[data.VOLUME] / lattice.ball, dimension)
    ledger[data.LEFT if is_left else data.RIGHT] = -after if is_left else after
    last = int(min(after / lattice.spacing, len(lattice.layer_ends) - 1.0))
    reach = power(after / lattice.spacing, dimension)
    for layer in range(min(int(before / lattice.spacing), last), last + 1):
        low, high = power(float(layer), dimension), power(layer + 1.0, dimension)
        share = min((reach - low) / (high - low), 1.0)
        fill[ix(2 * layer + is_left if is_line else layer)] = share
    ledger[data.FRONT_LAYER] = max(ledger[data.FRONT_LAYER], last)
