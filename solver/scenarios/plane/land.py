"""Turn a drawing into exact shapes: the open land, and the patches that its zones make."""

from dataclasses import dataclass
from functools import lru_cache, reduce

import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry as Shape

from solver import limits
from solver.scenarios.plane.drawing import Drawing, Outbreak, Ring, Zone

_SLIVER = 1e-9  # of the map's width: two walls drawn to meet leave no crack of rounding error


@lru_cache(maxsize=256)
def polygon_of(ring: Ring) -> Shape:
    """Return what a ring encloses. One that crosses itself is repaired."""
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)


def ellipse_of(outbreak: Outbreak) -> Shape:
    """Return an outbreak's region at the start."""
    stretched = affinity.scale(shapely.Point(0, 0).buffer(1, 32), outbreak.a, outbreak.b)
    return affinity.translate(affinity.rotate(stretched, outbreak.angle), outbreak.x, outbreak.y)


@dataclass(frozen=True)
class Land:
    """The land is a map centred on the origin, less its walls and all outside its outline."""

    width: float
    height: float
    outline: tuple[Ring, ...]
    walls: tuple[Ring, ...]

    @property
    def frame(self) -> Shape:
        """This is the whole map."""
        return shapely.box(-self.width / 2, -self.height / 2, self.width / 2, self.height / 2)

    @property
    def shape(self) -> Shape:
        """This is where hosts can be."""
        return _open_land(self)


@lru_cache(maxsize=32)
def _open_land(land: Land) -> Shape:
    shape = land.frame
    if land.outline:
        shape &= reduce(shapely.symmetric_difference, map(polygon_of, land.outline))
    if land.walls:
        walls = shapely.union_all([polygon_of(ring) for ring in land.walls])
        shape -= walls.buffer(_SLIVER * land.width, join_style="mitre")
    return shapely.MultiPolygon([part for part in shapely.get_parts(shape) if part.area > 0])


def land_at(drawing: Drawing, width: float, height: float, t: float) -> Land:
    """Return the land with the walls that stand at this time."""
    walls = tuple(zone.points for zone in drawing.zones_at(t) if zone.blocked)
    return Land(width, height, drawing.outline, walls)


def is_one_whole_outbreak(drawing: Drawing, land: Land) -> bool:
    """Return whether the first cases are as many as those of a disc of radius h0."""
    return len(drawing.outbreaks) == 1 and land.shape.covers(ellipse_of(drawing.outbreaks[0]))


@lru_cache(maxsize=32)
def overlaps(land: Land, zones: tuple[Zone, ...]) -> tuple[dict[str, float], ...]:
    """Return every product of the zones' factors that holds somewhere on the land."""
    patches: list[tuple[Shape, dict[str, float]]] = [(land.shape, {})]
    for zone in (zone for zone in zones if zone.scale):
        shape, split = polygon_of(zone.points), []
        for patch, factors in patches:
            within = {key: factors.get(key, 1.0) * each for key, each in zone.factors.items()}
            split += [(patch - shape, factors), (patch & shape, factors | within)]
        merged: dict[frozenset[tuple[str, float]], list[Shape]] = {}
        for patch, factors in split:
            if parts := [part for part in shapely.get_parts(patch) if part.area > 0]:
                merged.setdefault(frozenset(factors.items()), []).extend(parts)
        patches = [(shapely.union_all(parts), dict(key)) for key, parts in merged.items()]
        if len(patches) > limits.ZONE_OVERLAPS:  # which is refused
            break
    return tuple(factors for _, factors in patches)
