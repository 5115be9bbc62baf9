"""This module puts a scenario on a map that suits it, or within the outline of a real place."""

import math
from dataclasses import replace

import shapely

from solver.errors import ScenarioError
from solver.formulas.formula import as_text
from solver.models.parameter import Parameter
from solver.scenarios.habitats import EXPANSION, HEIGHT, WIDTH
from solver.scenarios.links import Fields, from_fields, to_fields
from solver.scenarios.plane.drawing import Drawing, Outbreak
from solver.scenarios.plane.outline import Outline
from solver.scenarios.scenario import Scenario
from solver.theory.scales import scales_of

_LENGTHS, _LEAST_RADII = 75, 6  # across a map: of the wave's edge, and of the outbreak


def _round(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def map_around(scenario: Scenario) -> Fields:
    """Return a map with room for a front's outbreak, and small enough to solve fast."""
    h0, length = scenario.first_stage.size, min(each.length for each in scales_of(scenario))
    factor = min(max(_LENGTHS * length, _LEAST_RADII * h0) / WIDTH.default, h0 / Outbreak().a)
    sides = {each.key: as_text(_round(each.default * factor, 2)) for each in (WIDTH, HEIGHT)}
    return sides | Drawing((Outbreak(a=h0, b=h0),)).to_fields()


def on_a_map(scenario: Scenario) -> Scenario:
    """Return a scenario that has a front on a map, with an outbreak of the same radius."""
    if scenario.drawing:
        return scenario
    if not scenario.habitat.fronts:
        raise ScenarioError("habitat", "This scenario has no front to cross a map. Choose another.")
    gone = {each.key for each in scenario.habitat.parameters} - {EXPANSION.key}
    kept = {key: text for key, text in to_fields(scenario).items() if key not in gone}
    return from_fields(kept | map_around(scenario) | {"habitat": "plane"})


def place_in_outline(
    scenario: Scenario, outline: Outline, start: tuple[float, float] | None = None
) -> tuple[Fields, str]:
    """Return the fields that change when a map takes this outline, and say what was done.

    One with no unit of distance is scaled to the place, so that it runs the same course there.
    The first outbreak moves to `start`, and the outline's districts replace any others.
    """
    width, height = outline.sides.values()
    old, unit = scenario.land_at(0.0), " km²" if outline.is_in_km else ""
    fields = {WIDTH.key: as_text(width), HEIGHT.key: as_text(height)}
    parts = f", in {len(outline.districts)} districts" if len(outline.districts) > 1 else ""
    notices = [
        f"{outline.name or 'The outline'} has an area of "
        f"{_round(outline.shape.area):,.10g}{unit}{parts}.",
        *outline.notices,
    ]
    if abs(outline.area_change) > 0.01:
        notices.append(f"Simplifying it changed that by {100 * outline.area_change:+.1f}%.")
    factor, diffusivities = (
        _round(math.sqrt(width * height / (old.width * old.height)), 2),
        _diffusivities(scenario),
    )
    if scenario.units.distance or not diffusivities or 0.5 < factor < 2:
        factor = 1.0
    else:
        own = replace(scenario.first_stage, values=scenario.values)
        for each in diffusivities:
            fields[each.key] = as_text(_round(own.number(each.key) * factor**2, 6))
        notices.append(f"Distances were scaled by {factor:g} to suit it, and movement with them.")
    if outline.is_in_km:
        fields["distance_unit"] = "km"
        if scenario.units.distance not in ("", "km"):
            notices.append("Distances are now in km, but the rates were not converted.")
        elif not (scenario.units.distance or diffusivities):
            notices.append("Its distances had no unit, and are now taken as km.")
    drawing = _scaled(scenario.drawn, factor)
    if start:
        first, *others = drawing.outbreaks
        drawing = replace(drawing, outbreaks=(replace(first, x=start[0], y=start[1]), *others))
    kept = [
        each for each in drawing.outbreaks if shapely.contains_xy(outline.shape, each.x, each.y)
    ]
    if len(kept) < len(drawing.outbreaks):
        notices.append("Outbreaks that fell outside it were moved inland, as one.")
        x, y = shapely.maximum_inscribed_circle(outline.shape).coords[0]
        lost = next(each for each in drawing.outbreaks if each not in kept)
        kept.append(replace(lost, x=_round(x), y=_round(y)))
    zones = (*drawing.zones, *outline.districts)
    drawing = Drawing(tuple(kept), zones, outline.rings, outline.centre)
    return fields | drawing.to_fields(), " ".join(notices)


def _diffusivities(scenario: Scenario) -> list[Parameter]:
    """Return the rates that scale as a distance squared, or none if that would not be enough."""
    given = {each.diffusion for each in scenario.model.groups.values() if each.diffusion}
    is_plain = not any(stage.varying for _, stage in scenario.stages) and not any(
        each.changes.keys() & {*given, EXPANSION.key} for each in scenario.interventions
    )
    if not (is_plain and all(isinstance(each, str) for each in given)):
        return []
    return [scenario.parameters[str(key)] for key in (*given, EXPANSION.key)]


def _scaled(drawing: Drawing, factor: float) -> Drawing:
    def times(value: float) -> float:
        return _round(value * factor, 6)

    outbreaks = (
        replace(each, x=times(each.x), y=times(each.y), a=times(each.a), b=times(each.b))
        for each in drawing.outbreaks
    )
    zones = (
        replace(zone, points=tuple((times(x), times(y)) for x, y in zone.points))
        for zone in drawing.zones
        if not zone.is_district
    )
    return Drawing(tuple(outbreaks), tuple(zones))
