"""Convert the placemarks of a KML document to GeoJSON.

A document with a DOCTYPE is refused.
"""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from solver.errors import ScenarioError
from solver.scenarios.plane.geojson import FIELD, PointBudget

_MOST_TAGS = 400_000  # each element takes far more memory than its text


def features_of(content: bytes, budget: PointBudget) -> list[dict[str, Any]]:
    """Return a feature for each placemark. Links to other documents are not followed."""
    if content.count(b"<") + content.count(b"=") > _MOST_TAGS:
        raise ScenarioError(FIELD, "This KML has too many elements. Export only the areas.")
    try:
        root = ElementTree.fromstring(content.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise ScenarioError(FIELD, "This XML has a DOCTYPE, and KML has none. Remove it.") from None
    except (ParseError, ValueError, LookupError) as error:
        where = f" at line {error.position[0]}" if isinstance(error, ParseError) else ""
        raise ScenarioError(
            FIELD, f"This is not KML{where}, or it is cut short. Export it again."
        ) from None
    return [
        {
            "type": "MultiPolygon",
            "coordinates": [_rings(each, budget) for each in _outermost(placemark, "Polygon")],
            "properties": _properties(placemark),
        }
        for placemark in _outermost(root, "Placemark")
    ]


def _outermost(parent: Element, name: str) -> Iterator[Element]:
    """Yield the elements of this name in any namespace, but none that is inside another."""
    waiting = [parent]
    while waiting:
        if (element := waiting.pop()).tag.rpartition("}")[2] == name:
            yield element
        else:
            waiting += reversed(element)


def _rings(polygon: Element, budget: PointBudget) -> list[Any]:
    rings = []
    for side in ("outerBoundaryIs", "innerBoundaryIs"):
        for element in (e for b in _outermost(polygon, side) for e in _outermost(b, "coordinates")):
            text = re.sub(" ?, ?", ",", " ".join((element.text or "").split()))
            budget.spend(text.count(" ") + 1)
            rings.append([point.split(",", 2)[:2] for point in text.split()])
    return rings


def _properties(placemark: Element) -> dict[str, Any]:
    found: dict[str, Any] = {"name": placemark.findtext("{*}name")}
    found |= {e.get("name", ""): e.findtext("{*}value") for e in _outermost(placemark, "Data")}
    return found | {e.get("name", ""): e.text for e in _outermost(placemark, "SimpleData")}
