"""Find places on a lattice, and enlarge the region within the front."""

import math

from solver.engines.chance.kernels import data
from solver.engines.chance.kernels.data import Lattice
from solver.engines.compiling import inline, ix, loop
from solver.formulas.arrays import Floats, Ints

_NOTHING = 1e-8  # an overflow of this share of a cell is dropped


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
    lattice: Lattice, ledger: Floats, fill: Floats, queue: Ints, weights: Floats, pattern: int,
    cell: int, volume: float, reach: float,
) -> None:  # fmt: skip
    """Add a volume to the region. On a map it goes to the front within `reach` of this cell."""
    if lattice.form != data.MAP:
        _move_front(lattice, ledger, fill, cell, volume)
    while lattice.form == data.MAP and volume > 0:
        hops = reach / lattice.spacing
        count, total = _weigh_front(lattice, fill, queue, weights, pattern, cell, hops)
        per_weight, heaviest, volume = volume / total, 0.0, 0.0
        for place in range(count):
            here = queue[place]
            weight, weights[here] = weights[here], 0.0
            if weight > 0:
                given, room = per_weight * weight, (1 - fill[here]) * lattice.volume[here]
                fill[here] = 1.0 if given >= room else fill[here] + given * lattice.one[here]
                ledger[data.VOLUME] += min(given, room)
                ledger[data.FRONT_LAYER] = max(ledger[data.FRONT_LAYER], lattice.layer_of[here])
                volume += max(given - room - _NOTHING * lattice.volume[here], 0.0)
                if weight > heaviest:
                    cell, heaviest = here, weight
        reach = max(reach, 2 * lattice.spacing)  # what overflows goes on from the nearest of them
    if ledger[data.FRONT_LAYER] >= lattice.last_layer:
        ledger[data.STATUS] = data.OUT_OF_ROOM


@inline
def _weigh_front(
    lattice: Lattice, fill: Floats, queue: Ints, weights: Floats, pattern: int, cell: int,
    hops: float,
) -> tuple[int, float]:  # fmt: skip
    """List the cells within some hops through the region, by a breadth-first search.

    One on the front gets a weight: its length of front and its mobility, tapered by distance.
    The others get -1. Returns how many there are, and the sum of the weights.
    """
    queue[0], weights[cell] = cell, -1.0
    head, tail, level_end, depth, total = 0, 1, 1, 0.0, 0.0
    while head < tail:
        if head == level_end:
            level_end, depth = tail, depth + 1
        here, sides = queue[head], 0.0
        for side in range(4):
            other = lattice.neighbours[here, side]
            sides += fill[other] >= 1
            is_next = depth + 1 < hops and (fill[here] >= 1 or fill[other] >= 1)
            if is_next and not weights[other]:
                queue[tail], weights[other] = other, -1.0
                tail += 1
        if fill[here] < 1 and lattice.pushes[pattern, here] > 0:
            taper = 1 - depth / max(hops, 1.0)
            weights[here] = math.sqrt(max(sides, 1.0)) * lattice.pushes[pattern, here] * taper
            total += weights[here]
        head += 1
    return tail, total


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
