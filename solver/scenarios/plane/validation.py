"""Read and check the drawing in a `[habitat]` table."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import shapely

from solver import limits
from solver.errors import ScenarioError, quoted
from solver.formulas.formula import as_text
from solver.formulas.survey import survey
from solver.formulas.values import Values
from solver.models.tables import read_flag, read_label, read_number, read_table
from solver.scenarios.dates import Calendar, read_time
from solver.scenarios.interventions import factor_on
from solver.scenarios.plane.cleaning import refuse_tangles
from solver.scenarios.plane.drawing import (
    CENTRE,
    COORDINATE,
    OUTBREAK_NUMBERS,
    ZONE_DENSITY,
    ZONE_TIME,
    ZONE_VACCINATE,
    Drawing,
    Outbreak,
    Ring,
    Zone,
)
from solver.scenarios.plane.globe import Centre
from solver.scenarios.plane.land import ellipse_of, land_at, overlaps, polygon_of
from solver.scenarios.plane.packing import PACKED, unpack
from solver.scenarios.scenario import Scenario, changeable_parameters
from solver.scenarios.stage import Stage

_ZONE_KEYS = ("points", "blocked", "scale", "vaccinate", "density", "t", "name")
_OUTBREAKS, _ZONES, _OUTLINE = "habitat.outbreaks", "habitat.zones", "habitat.outline"
_ENCLOSES_NOTHING = "This encloses nothing. Give three or more corners that are not in one line."


def read_drawing(
    given: Mapping[str, Any], stage: Stage, calendar: Calendar | None = None
) -> Drawing:
    """Read a drawing, each of whose keys holds a list or, as in links, that list as JSON."""
    outbreaks = _listed(given.get("outbreaks", [{}]), _OUTBREAKS, limits.OUTBREAKS)
    if not outbreaks:
        raise ScenarioError(_OUTBREAKS, "There is no outbreak. Place one on the map.")
    zones = _unpacked(given.get("zones", []), _ZONES, limits.ZONES + limits.DISTRICTS)
    outline, centre = _parsed(given.get("outline", []), _OUTLINE), given.get(CENTRE)
    if isinstance(outline, Mapping):  # as in a link
        placed = read_table(outline, (CENTRE, "rings"), _OUTLINE)
        outline, centre = placed.get("rings", []), centre or placed.get(CENTRE)
    rings = _unpacked(outline, _OUTLINE, limits.DRAWN_POINTS)
    drawing = Drawing(
        tuple(_read_outbreak(each, f"{_OUTBREAKS}.{n}") for n, each in enumerate(outbreaks, 1)),
        tuple(
            _read_zone(each, stage, f"{_ZONES}.{n}", calendar) for n, each in enumerate(zones, 1)
        ),
        tuple(_read_ring(each, f"{_OUTLINE}.{n}") for n, each in enumerate(rings, 1)),
        None
        if centre is None
        else _read_centre(centre, f"habitat.{CENTRE}" if CENTRE in given else _OUTLINE),
    )
    _check_counts(drawing)
    _check_rings(tuple(zone.points for zone in drawing.zones), _ZONES + ".{}.points")
    _check_rings(drawing.outline, _OUTLINE + ".{}")
    return drawing if "outbreaks" in given else _started_on_land(drawing, stage)


def _started_on_land(drawing: Drawing, stage: Stage) -> Drawing:
    """Move the default outbreak inland if the middle of the map is sea."""
    land = land_at(drawing, stage.number("width"), stage.number("height"), 0.0).shape
    if not drawing.outline or land.is_empty or (ellipse_of(Outbreak()) & land).area > 0:
        return drawing
    x, y = shapely.maximum_inscribed_circle(land).coords[0]
    return replace(drawing, outbreaks=(Outbreak(round(x, 4), round(y, 4)),))


def _read_centre(raw: object, field: str) -> Centre:
    if not isinstance(raw, list | tuple) or len(raw) != 2:
        raise ScenarioError(field, f"Found {quoted(raw)}. Write [longitude, latitude], in degrees.")
    longitude, latitude = (
        read_number(each, replace(COORDINATE, valid=(-most, most)), field)
        for each, most in zip(raw, (180, 90), strict=True)
    )
    return longitude, latitude


def _check_counts(drawing: Drawing) -> None:
    districts = [zone.points for zone in drawing.districts]
    others = [zone.points for zone in drawing.zones if not zone.is_district]
    for count, most, what in (
        (len(districts), limits.DISTRICTS, "zones with only a density"),
        (len(others), limits.ZONES, "zones that have more than a density"),
        (sum(map(len, others)), limits.DRAWN_POINTS, "points in the zones"),
        (
            sum(map(len, (*districts, *drawing.outline))),
            limits.PLACE_POINTS,
            "points in the outline and the districts",
        ),
    ):
        if count > most:
            raise ScenarioError(
                _ZONES if drawing.zones else _OUTLINE,
                f"There are {count} {what}. Use at most {most}.",
            )


@lru_cache(maxsize=16)
def _check_rings(rings: tuple[Ring, ...], numbered_field: str) -> None:
    """Refuse rings that enclose nothing, or that would take long to repair."""
    if sum(map(len, rings)) > limits.DRAWN_POINTS:
        try:
            refuse_tangles([shapely.Polygon(ring) for ring in rings])
        except ScenarioError as error:
            raise ScenarioError(numbered_field.partition(".{")[0], error.problem) from None
    for number, ring in enumerate(rings, start=1):
        if polygon_of(ring).is_empty:
            raise ScenarioError(numbered_field.format(number), _ENCLOSES_NOTHING)


def _parsed(raw: object, field: str) -> object:
    try:
        return json.loads(raw.strip() or "[]") if isinstance(raw, str) else raw
    except (ValueError, RecursionError):
        raise ScenarioError(field, "This is damaged or cut short. Draw it again.") from None


def _unpacked(raw: object, field: str, most: int) -> Sequence[Any]:
    """Return a list, with what each packed word stands for in that word's place."""
    entries: list[Any] = []
    points = 0
    for each in _listed(raw, field, most):
        if not (isinstance(each, str) and each.startswith(PACKED)):
            entries.append(each)
            continue
        entries += (run := unpack(each, field))
        points += sum(len(one["points"] if isinstance(one, dict) else one) for one in run)
        if points > limits.PLACE_POINTS:
            raise ScenarioError(
                field, f"There are too many points. Use at most {limits.PLACE_POINTS}."
            )
    return _listed(entries, field, most)


def _listed(raw: object, field: str, most: int) -> Sequence[Any]:
    raw = _parsed(raw, field)
    if not isinstance(raw, list | tuple):
        raise ScenarioError(field, f"Found {quoted(raw)}. Give a list, in square brackets.")
    if len(raw) > most:
        raise ScenarioError(field, f"There are {len(raw)}. Use at most {most}.")
    return raw


def _read_outbreak(raw: object, field: str) -> Outbreak:
    given = read_table(raw, [each.key for each in OUTBREAK_NUMBERS], field)
    for one, other in ("ab", "ba"):  # one half-axis alone means a disc
        if one in given:
            given.setdefault(other, given[one])
    return Outbreak(
        *(
            read_number(given.get(each.key, each.default), each, f"{field}.{each.key}")
            for each in OUTBREAK_NUMBERS
        )
    )


def _read_ring(raw: object, field: str) -> Ring:
    points, (low, high) = [], COORDINATE.valid
    for point in _listed(raw, field, limits.PLACE_POINTS):
        if not isinstance(point, list | tuple) or len(point) != 2:
            raise ScenarioError(field, f"Found {quoted(point)} for a corner. Write each as [x, y].")
        x, y = point
        if not (type(x) is type(y) is float and low < x < high and low < y < high):  # for speed
            x, y = (read_number(each, COORDINATE, field) for each in point)
        points.append((x + 0.0, y + 0.0))
    if len(set(points)) < 3:
        raise ScenarioError(field, _ENCLOSES_NOTHING)
    return tuple(points)


def _read_zone(raw: object, stage: Stage, field: str, calendar: Calendar | None) -> Zone:
    given = read_table(raw, _ZONE_KEYS, field)
    declared = changeable_parameters(stage.model, stage.habitat) if "scale" in given else {}
    factors = {
        key: read_number(value, factor_on(declared[key]), f"{field}.scale.{key}")
        for key, value in read_table(given.get("scale", {}), declared, f"{field}.scale").items()
    }
    if (share := given.get("vaccinate")) is not None and stage.model.why_no_vaccine:
        raise ScenarioError(
            f"{field}.vaccinate",
            f"{stage.model.why_no_vaccine} Remove this zone, or choose a model with immunity.",
        )
    density = given.get("density")
    zone = Zone(
        points=_read_ring(given.get("points", []), f"{field}.points"),
        blocked=read_flag(given.get("blocked", False), f"{field}.blocked"),
        scale=Values(factors),
        vaccinate=None
        if share is None
        else read_number(share, ZONE_VACCINATE, f"{field}.vaccinate"),
        t=read_time(given.get("t", 0.0), ZONE_TIME, f"{field}.t", calendar),
        name=read_label(given.get("name") or "", limits.LABEL_CHARACTERS, f"{field}.name"),
        density=None if density is None else read_number(density, ZONE_DENSITY, f"{field}.density"),
    )
    if zone.blocked == (bool(factors) or share is not None or density is not None):
        problem = "Nobody lives on blocked land" if zone.blocked else "This zone does nothing"
        raise ScenarioError(
            field, f"{problem}. Give it either blocked, or any of scale, vaccinate and density."
        )
    if zone.t and density is not None:
        raise ScenarioError(
            f"{field}.t",
            "A density holds from the start. Remove t, or give the density a zone of its own.",
        )
    return zone


def check_drawing(scenario: Scenario) -> None:
    """Refuse what is wrong only with the map, the interventions and the drawing together."""
    drawing = scenario.drawn
    for number, outbreak in enumerate(drawing.outbreaks, start=1):
        if not (ellipse_of(outbreak) & scenario.land_at(0.0).shape).area > 0:
            raise ScenarioError(
                f"{_OUTBREAKS}.{number}",
                f"Outbreak {number} is off the map or on blocked land. Move it onto open land.",
            )
    for start, stage in scenario.stages:
        land = scenario.land_at(start)
        if land.shape.is_empty:
            raise ScenarioError(_ZONES, "The walls leave no land. Remove one, or make it smaller.")
        patches = overlaps(land, drawing.zones_at(start))
        if len(patches) > limits.ZONE_OVERLAPS:
            raise ScenarioError(
                _ZONES,
                f"The zones overlap in over {limits.ZONE_OVERLAPS} different ways. Use fewer.",
            )
        for key, factor in {pair for factors in patches for pair in factors.items()}:
            parameter = scenario.parameters[key]
            value, (low, high) = (
                factor * survey(stage.values[key], stage.space).high,
                parameter.valid,
            )
            if not low <= value <= high:
                number = max(n for n, zone in enumerate(drawing.zones, 1) if key in zone.scale)
                raise ScenarioError(
                    f"{_ZONES}.{number}.scale.{key}",
                    f"From time {as_text(start)} a zone takes “{parameter.label}” to {value:.10g}, "
                    f"outside its range of {low:g} to {high:g}. Use a milder factor, or a wall.",
                )
