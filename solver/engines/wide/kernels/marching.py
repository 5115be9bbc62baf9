"""Find when a front reaches each node, by second-order fast marching (Sethian 1999).

Time is counted in steps. Each kind of land has a clock, which is how far a front in it has gone by
each step. In terms of that distance the speed is 1, however it changes with time.
"""

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from solver.engines.compiling import cache_folder, entry_point, loop
from solver.formulas.arrays import Floats, Ints

CACHE_FOLDER = cache_folder(Path(__file__).parent)
_ALIKE = 0.15  # a second difference is taken only across speeds that differ by less


class Graph(NamedTuple):
    """The nodes of a grid come first, and then those on shores, which have only links."""

    stride: int
    spacing: Floats  # along each axis
    is_open: Any  # [axis, grid node]: nothing parts it from the next to the east or north
    stretch: Floats  # the factor on distances at each grid node
    lands: Ints  # [epoch, grid node], or -1 where there is none
    link_starts: Ints  # of each node's links
    link_ends: Ints
    link_lengths: Floats
    link_lands: Ints  # [epoch, link]
    epochs: Ints  # of each step
    clocks: Floats  # [land, step]; after the last, a clock goes on at its last rate
    resumes: Floats  # [land, step]: when a front that enters then can go on


@partial(entry_point, folder=CACHE_FOLDER)
def march(graph: Graph, times: Floats, is_known: Any, heap: Ints, places: Ints, end: float) -> None:
    """Spread the finite `times` to the other nodes, in order of arrival, up to the time `end`."""
    count = 0
    for node in range(times.size):
        places[node] = -1
        if times[node] < np.inf and not is_known[node]:  # so that a march can be resumed
            count = _offer(heap, places, count, times, node, times[node])
    while count and times[heap[0]] <= end:
        node = heap[0]
        count -= 1
        _sink(heap, places, count, times)
        is_known[node], now = True, times[node]
        epoch = graph.epochs[int(min(now, graph.epochs.size - 1))]
        for side in range(4 if node < graph.stretch.size else 0):
            other = _beside(graph, node, side)
            if other >= 0 and not is_known[other]:
                then = max(_from_neighbours(graph, times, is_known, other, epoch, now), now)
                if then < times[other]:
                    count = _offer(heap, places, count, times, other, then)
        for link in range(graph.link_starts[node], graph.link_starts[node + 1]):
            other, land = graph.link_ends[link], graph.link_lands[epoch, link]
            if land >= 0 and not is_known[other]:
                distance = _distance_by(graph, land, now) + graph.link_lengths[link]
                then = max(_time_of(graph, land, distance, now), now)
                if then < times[other]:
                    count = _offer(heap, places, count, times, other, then)


def warm_up() -> None:
    """Compile or load the kernel, by marching on no nodes."""
    floats, ints, flags = (np.zeros((1, 0), kind) for kind in (float, int, bool))
    graph = Graph(
        0, floats[0], flags, floats[0], ints, ints[0], ints[0], floats[0], ints, ints[0], floats,
        floats,
    )  # fmt: skip
    march(graph, floats[0], flags[0], ints[0], ints[0], 0.0)


@loop
def _beside(graph: Graph, node: int, side: int) -> int:
    """Return the neighbour to the east, west, north or south, or -1 if it is cut off."""
    axis = side >> 1
    step = graph.stride if axis else 1
    other = node - step if side & 1 else node + step
    return other if graph.is_open[axis, min(node, other)] else -1


@loop
def _distance_by(graph: Graph, land: int, t: float) -> float:
    last = graph.clocks.shape[1] - 2
    t = max(t, graph.resumes[land, int(min(t, last))])
    step = int(min(t, last))
    start = graph.clocks[land, step]
    return start + (t - step) * (graph.clocks[land, step + 1] - start)


@loop
def _time_of(graph: Graph, land: int, distance: float, after: float) -> float:
    last = graph.clocks.shape[1] - 2
    step = int(min(after, last))
    while step < last and graph.clocks[land, step + 1] < distance:
        step += 1
    rise = graph.clocks[land, step + 1] - graph.clocks[land, step]
    return step + (distance - graph.clocks[land, step]) / rise if rise > 0 else np.inf


@loop
def _is_alike(graph: Graph, land: int, other: int) -> bool:
    mine, theirs = graph.clocks[land, -1], graph.clocks[other, -1]
    return abs(mine - theirs) <= _ALIKE * mine


@loop
def _from_neighbours(
    graph: Graph, times: Floats, is_known: Any, node: int, epoch: int, now: float
) -> float:
    """Solve the upwind form of |∇H| = 1 at a node, where H is its own land's clock."""
    land, earliest = graph.lands[epoch, node], now
    best = first = first_step = np.inf
    for axis in range(2):
        near = way = -1
        for side in range(2 * axis, 2 * axis + 2):
            other = _beside(graph, node, side)
            if other >= 0 and is_known[other] and (near < 0 or times[other] < times[near]):
                near, way = other, side
        if near < 0:
            continue
        earliest = min(earliest, times[near])
        behind = _distance_by(graph, land, times[near])
        step, far = graph.spacing[axis] * graph.stretch[node], _beside(graph, near, way)
        has_two = far >= 0 and is_known[far] and 0 < times[far] <= times[near]
        if has_two and _is_alike(graph, land, graph.lands[epoch, far]):
            rise = behind - _distance_by(graph, land, times[far])
            behind, step = behind + min(max(rise, 0.0), step) / 3, 2 * step / 3
        best = min(best, behind + step)
        if first < np.inf and best > max(first, behind):
            a, b = 1 / first_step**2, 1 / step**2
            room = a + b - a * b * (first - behind) ** 2
            best = (a * first + b * behind + np.sqrt(max(room, 0.0))) / (a + b)
        first, first_step = behind, step
    return _time_of(graph, land, best, earliest)


@loop
def _offer(heap: Ints, places: Ints, count: int, times: Floats, node: int, t: float) -> int:
    """Give a node an earlier time in a binary heap, and return how many the heap then holds."""
    times[node], at = t, places[node]
    if at < 0:
        at, count = count, count + 1
    while at and times[heap[(at - 1) >> 1]] > t:
        heap[at] = heap[(at - 1) >> 1]
        places[heap[at]] = at
        at = (at - 1) >> 1
    heap[at], places[node] = node, at
    return count


@loop
def _sink(heap: Ints, places: Ints, count: int, times: Floats) -> None:
    """Put the node that lies just past the heap's end in place of its first."""
    node, at = heap[count], 0
    while 2 * at + 1 < count:
        child = 2 * at + 1
        if child + 1 < count and times[heap[child + 1]] < times[heap[child]]:
            child += 1
        if times[heap[child]] >= times[node]:
            break
        heap[at] = heap[child]
        places[heap[at]] = at
        at = child
    heap[at], places[node] = node, at
