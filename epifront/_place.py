"""This module finds the outline of a real place, by its name or in a file."""

import json
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from epifront._display import card
from epifront._values import plain
from solver import ScenarioError, limits
from solver.data.places.gazetteer import CREDIT, outline_named
from solver.errors import quoted
from solver.models.tables import read_choice
from solver.results.formatting import worded
from solver.scenarios.plane.drawing import Drawing
from solver.scenarios.plane.outline import KINDS, Outline, read_outline

_LIKE_A_FILE = re.compile(r"[/\\]|\.(\w*json|km[lz]|zip|shp)$", re.IGNORECASE)


@dataclass(frozen=True, repr=False)
class Place:
    """A place is an outline, with any districts. `Scenario.moved_to` puts a disease there.

    Lengths are in km, unless the place came from a file whose coordinates are not on Earth.

    Attributes:
        name: Its name, which is empty for a file.
        area: The area of its land.
        width: The width of a map that holds it.
        height: The height of that map.
        density: Its mean number of people for each unit of area, or None if that is unknown.
        notes: What was done to the outline, such as leaving out distant islands.

    >>> round(place("Switzerland").area, -3)
    41000.0
    """

    name: str
    area: float
    width: float
    height: float
    density: float | None
    notes: tuple[str, ...]
    _outline: Outline = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the keys that a plane habitat takes, as `epifront place --json` prints them.

        >>> sorted(place("Switzerland").to_dict())
        ['centre', 'height', 'outline', 'width']
        """
        outline = self._outline
        drawing = Drawing((), outline.districts, outline.rings, outline.centre)
        return outline.sides | drawing.to_dict(math.inf)

    def __repr__(self) -> str:
        return f"<Place: {str(self).splitlines()[0]}>"

    def __str__(self) -> str:
        outline = self._outline
        length, area = (" km", " km²") if outline.is_in_km else ("", "")
        points = sum(map(len, outline.rings))
        lines = [
            f"{self.name or 'The outline'}: {worded(self.area)}{area}",
            f"Map: {worded(self.width)} by {worded(self.height)}{length}, with {points} points",
        ]
        if outline.centre:
            lines.append("Centre: longitude {:g}, latitude {:g}".format(*outline.centre))
        if outline.districts:
            lines.append(f"Districts: {len(outline.districts)}")
        if self.density:
            lines.append(f"Mean density: {worded(self.density)}{area and ' per km²'}")
        return "\n".join((*lines, *self.notes, *([CREDIT] if self.name else [])))

    def _repr_html_(self) -> str:
        heading, *rest = str(self).splitlines()
        return card(heading, notes=rest)


def place(
    source: str | os.PathLike[str] | Mapping[str, Any],
    *,
    column: str = "",
    coordinates: str = "auto",
) -> Place:
    """Find a country or a US state, or read a map's file. This needs no network.

    Args:
        source: A name; the path of a GeoJSON, TopoJSON, KML or zipped shapefile; or GeoJSON as a
            dict, or as an object with a `__geo_interface__`, such as a GeoDataFrame.
        column: The property that holds each district's population or density, if it is not
            recognised.
        coordinates: What a file's coordinates are in, as for `epifront place --coordinates`.

    >>> place("Switzerland")
    <Place: Switzerland: 41,... km²>
    """
    source = getattr(source, "__geo_interface__", source)
    if not isinstance(source, str | os.PathLike | Mapping):
        raise ScenarioError("place", "Give the name of a country, the path of a file, or GeoJSON.")
    if isinstance(source, str) and not (os.path.isfile(source) or _LIKE_A_FILE.search(source)):
        outline = outline_named(source)
    else:
        kind = read_choice(coordinates, KINDS, "coordinates")
        outline = read_outline(_content(source), kind, column)
    width, height = outline.sides.values()
    area = outline.shape.area
    return Place(outline.name, area, width, height, outline.density, outline.notices, outline)


def _content(source: str | os.PathLike[str] | Mapping[str, Any]) -> bytes:
    if isinstance(source, Mapping):
        content = json.dumps(plain(source), separators=(",", ":"), default=str).encode()
    else:
        try:
            with open(source, "rb") as file:
                content = file.read(limits.OUTLINE_BYTES + 1)
        except OSError as error:
            why = f"Cannot read {quoted(os.fspath(source), 200)}: {error.strerror}. Check the path."
            raise ScenarioError("file", why) from None
    if len(content) > limits.OUTLINE_BYTES:
        raise ScenarioError(
            "file", f"Simplify it to under {limits.OUTLINE_BYTES / 1e6:g} MB first."
        )
    return content
