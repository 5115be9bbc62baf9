"""Place a flow diagram's boxes, arrows and captions. Points are complex numbers, y down."""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import count, product
from typing import Any, NamedTuple

import numpy as np

BOX = 46 + 27j  # half the size of a compartment
LETTER = 7.6  # the width of one in a caption
_GAP = 5 + 5j
_STUB = 44
_MOST_COLUMNS = 5
_ALONG, _FINELY = np.linspace(0, 1, 41), np.linspace(0, 1, 121)
_MOST_CANDIDATES = 12
_BENDS = (0, *(side * k for k in (45, 85, 130, 185, 250, 320, 420, 560) for side in (-1, 1)))
_SKEWS = (0.5, 0.15, 0.85)  # where along a long arrow its bend may be
_FAR = 450
_CAPTION_PLACES = (0.5, 0.38, 0.62, 0.25, 0.75)

Ends = tuple[str | None, str | None]
Candidate = tuple[float, tuple[complex, complex, complex]]  # its cost, and a curve's three points


class Route(NamedTuple):
    """A route is a quadratic Bézier curve, and the centre of its caption."""

    start: complex
    control: complex
    end: complex
    caption: complex


def places_of(
    names: Sequence[str], links: Sequence[Ends], caption: int, is_tall: bool
) -> dict[str, complex]:
    """Put each compartment one step on from the first that feeds it. A long chain winds."""
    cells: dict[str, tuple[int, int]] = {}

    def put(name: str, column: int, row: int) -> None:
        cells[name] = column, next(k for k in count(row) if (column, k) not in cells.values())

    for root in names:
        if root in cells:
            continue
        put(root, 0, 1 + max((row for _, row in cells.values()), default=-1))
        queue = [root]
        for name in queue:
            for source, target in links:
                if source == name and target and target not in cells:
                    put(target, cells[name][0] + 1, cells[name][1])
                    queue.append(target)
    columns, rows = (1 + max((cell[k] for cell in cells.values()), default=0) for k in (0, 1))
    if columns > _MOST_COLUMNS + 1 or rows > _MOST_COLUMNS - 1:
        order = sorted(cells, key=lambda name: cells[name])
        across = 2 if is_tall and len(links) <= 2 * len(names) else 4  # many arrows need the room
        cells = {name: _serpentine_cell(k, across) for k, name in enumerate(order)}
        is_tall = False
    elif is_tall:
        cells = {name: (row, column) for name, (column, row) in cells.items()}
    step = max(150, 2 * BOX.real + 22 + LETTER * caption), 125 if is_tall else 165
    across_step = step[0] if rows == 1 else max(step[0], 190)  # for slanting arrows
    return {name: complex(x * across_step, y * step[1]) for name, (x, y) in cells.items()}


def _serpentine_cell(number: int, across: int) -> tuple[int, int]:
    row, column = divmod(number, across)
    return across - 1 - column if row % 2 else column, row


def half_size(caption: str) -> complex:
    """Return half the width and height that a caption takes."""
    return complex(LETTER * len(caption) / 2 + 2, 9)


def _inside(points: Any, centres: Any, halves: Any) -> Any:
    """Count the rectangles that hold each point."""
    apart = np.asarray(points)[..., None] - centres
    return ((abs(apart.real) < halves.real) & (abs(apart.imag) < halves.imag)).sum(axis=-1)


def _curve(start: Any, control: Any, end: Any, t: Any) -> Any:
    return (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end


def _edge(centre: complex, towards: complex) -> complex:
    way, half = towards - centre, BOX + _GAP
    return centre + way / max(abs(way.real) / half.real, abs(way.imag) / half.imag)


def _beside(point: complex, way: complex, half: complex) -> complex:
    """Return the centre of a caption that just clears a point, in this direction."""
    return point + way * (6 + abs(way.real) * half.real + abs(way.imag) * half.imag)


class Router:
    """The router greedily gives each arrow the path that overlaps least with what is drawn."""

    def __init__(self, places: dict[str, complex], is_tall: bool) -> None:
        self._places, self._is_tall = places, is_tall
        self._boxes = np.array(list(places.values()))
        self._captions, self._halves, self._drawn_points = (np.empty(0, complex) for _ in range(3))

    def route(self, source: str | None, target: str | None, caption: str) -> Route:
        """Route an arrow, at least one of whose ends is a compartment."""
        half = half_size(caption)
        if source and target:
            candidates = list(self._between(self._places[source], self._places[target]))
        else:
            candidates = list(
                self._stubs(self._places[source or target or ""], is_birth=not source)
            )
        candidates = self._clearest(candidates)
        lines = np.array([_curve(*way, _ALONG) for _, way in candidates])
        costs = (
            np.array([cost for cost, _ in candidates])
            + 2 * _inside(lines, self._captions, self._halves).sum(axis=1)
            + 0.5 * self._shared_length(lines)
        )
        best = int(costs.argmin())
        start, control, end = candidates[best][1]
        if source and target:
            normal = 1j * (end - start) / abs(end - start)
            sides = sorted((normal, -normal), key=lambda way: way.imag - 0.1 * way.real)
            points = _curve(start, control, end, np.array(_CAPTION_PLACES))
            spots = [_beside(point, side, half) for point in points for side in sides]
        else:
            tip, way = (end, end - start) if source else (start, start - end)
            spots = [_beside(tip, way / abs(way) * turn, half) for turn in (1, 1j, -1j)]
        self._drawn_points = np.append(self._drawn_points, lines[best, ::2])
        spot = min(spots, key=lambda spot: self._overlap_cost(spot, half))
        self._captions = np.append(self._captions, spot)
        self._halves = np.append(self._halves, half)
        return Route(start, control, end, spot)

    def _clearest(self, candidates: list[Candidate]) -> list[Candidate]:
        """Return the plainest of the candidates that pass through least of the boxes."""
        starts, controls, ends = np.array([way for _, way in candidates]).T[..., None]
        hits = _inside(_curve(starts, controls, ends, _FINELY), self._boxes, BOX + 0.8 * _GAP)
        least = np.flatnonzero(hits.sum(axis=1) == hits.sum(axis=1).min())
        return sorted((candidates[k] for k in least), key=lambda way: way[0])[:_MOST_CANDIDATES]

    def _shared_length(self, lines: Any) -> Any:
        low, high = lines.real.min() - 9, lines.real.max() + 9
        near = self._drawn_points[
            (self._drawn_points.real > low) & (self._drawn_points.real < high)
        ]
        return (_inside(lines[:, ::2], near, 9 + 9j) > 0).sum(axis=1) * 2

    def _overlap_cost(self, spot: complex, half: complex) -> float:
        return float(
            20 * _inside(spot, self._boxes, BOX + half)
            + 10 * _inside(spot, self._captions, self._halves + half)
            + _inside(spot, self._drawn_points, half + 3 + 3j)
        )

    def _between(self, a: complex, b: complex) -> Iterator[Candidate]:
        normal = 1j * (b - a) / abs(b - a)
        for along, bend in product(_SKEWS if abs(b - a) > _FAR else _SKEWS[:1], _BENDS):
            control = a + along * (b - a) + bend * normal
            yield (
                abs(bend) / 40 + 4 * abs(along - 0.5),
                (_edge(a, control), control, _edge(b, control)),
            )

    def _stubs(self, at: complex, is_birth: bool) -> Iterator[Candidate]:
        usual = (-1j if is_birth else 1) if self._is_tall else (-1 if is_birth else 1j)
        for step in range(-7, 9):
            way = usual * cmath.exp(1j * step * math.pi / 8)
            near = _edge(at, at + way)
            ends = (near + _STUB * way, near) if is_birth else (near, near + _STUB * way)
            yield abs(step) / 4 + (step % 4 > 0), (ends[0], sum(ends) / 2, ends[1])

    def bounds(self) -> tuple[complex, complex]:
        """Return the top left and bottom right of all that is drawn."""
        corners = [self._boxes + side * BOX for side in (-1, 1)]
        corners += [self._captions + side * self._halves for side in (-1, 1)]
        points = np.concatenate([*corners, self._drawn_points])
        x, y = points.real, points.imag
        return complex(x.min() - 10, y.min() - 10), complex(x.max() + 10, y.max() + 10)
