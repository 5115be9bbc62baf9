"""Move a scenario to a real place, with a start, a density, a tolerance and a time that suit it.

Every density, the first cases included, is multiplied by one factor, and transmission and front
mobility are divided by it. R₀ and the front's course are therefore unchanged. The time shown
becomes about what the front needs to cross the land, unless the disease does not spread. Zones keep
their x and y.

A scenario with no unit of distance is scaled to the place, with its diffusions and front mobility,
so that it runs the same course in the same time. A written model whose diffusions are bare numbers
is taken to be in km.
"""

import math
from dataclasses import replace

import numpy as np
import shapely

from solver.analysis.description.reparameterisation import figures_of
from solver.analysis.map_placement import place_in_outline
from solver.analysis.speed import late_speeds
from solver.data.places.gazetteer import folded
from solver.data.places.towns import Town, towns_on
from solver.errors import ScenarioError, quoted, suggestion
from solver.formulas.factors import rounded, times
from solver.formulas.formula import Value, as_text
from solver.models.base import WRITTEN
from solver.results.formatting import worded
from solver.scenarios.habitats import T_END, TOLERANCE
from solver.scenarios.links import Fields, from_fields, to_fields
from solver.scenarios.loading import build_scenario
from solver.scenarios.plane.land import Land, polygon_of
from solver.scenarios.plane.outline import Outline
from solver.scenarios.scenario import Scenario, initial_keys
from solver.simulate import simulate
from solver.theory.scales import scales_of

REAL_TOLERANCE = 0.03
_ANIMAL_MODELS = {"rabies"}
_DIGITS = 6
_DETOUR = 1.15  # a front goes round bays, and is slower while it is small
_COURSE = 40  # times 1 ÷ the fastest rate, in which a wave passes a spot


def moved_to(scenario: Scenario, outline: Outline, town: str = "") -> tuple[Fields, str]:
    """Return the fields of a map's scenario once it is within this outline, and say what changed.

    That is said in a line about the place, and then one about the scenario.
    The outbreak starts at the `town`, or else at a named place's largest town, or in the district
    with the most hosts.
    """
    start = _start_in(outline, town)
    changes, about_place = place_in_outline(scenario, outline, start and start[1])
    fields, notices = to_fields(scenario) | changes, []
    if start:
        notices.append(f"The outbreak starts in {start[0]}.")
    try:
        placed = from_fields(fields)
    except ScenarioError:  # such as a wall over the outbreak, which the form will point out
        return fields, about_place
    if outline.density:
        changes, said = _with_density(placed, outline, outline.density)
        fields, notices = fields | changes, [*notices, said]
    if outline.is_in_km:
        fields[TOLERANCE.key] = as_text(REAL_TOLERANCE)
        is_scaled = placed.drawn.outbreaks[0].h0 not in (o.h0 for o in scenario.drawn.outbreaks)
        if not is_scaled and (t_end := time_to_cross(from_fields(fields))):
            fields[T_END.key] = as_text(t_end)
            span = f"{worded(t_end)} {scenario.units.time}".strip()
            notices.append(f"The time shown is now {span}, about what the front needs to cross it.")
    return fields, f"{about_place}\n{' '.join(notices)}".strip()


def _start_in(outline: Outline, name: str) -> tuple[str, tuple[float, float]] | None:
    """Return the name and the point at which the outbreak starts, or None if it stays."""
    if name or outline.name:
        land = Land(outline.sides["width"], outline.sides["height"], outline.rings, ())
        towns = towns_on(land, outline.centre) if outline.centre else ()
        town = _town_named(name, towns) if name else next(iter(towns), None)
        return (town.name, (town.x, town.y)) if town else None
    if not outline.districts:
        return None
    zone = max(outline.districts, key=lambda z: (z.density or 0.0) * polygon_of(z.points).area)
    x, y = shapely.maximum_inscribed_circle(polygon_of(zone.points)).coords[0]
    return zone.name or "the district with the most hosts", (round(x, 3), round(y, 3))


def _town_named(name: str, towns: tuple[Town, ...]) -> Town:
    if found := next((each for each in towns if folded(each.name) == folded(name)), None):
        return found
    advice = suggestion(name, [each.name for each in towns[:20]]) if towns else "It has none."
    raise ScenarioError("town", f"{quoted(name)} is not among the larger towns here. {advice}")


def _with_density(scenario: Scenario, outline: Outline, density: float) -> tuple[Fields, str]:
    """Return the fields that give the hosts the place's mean density, if they should have it."""
    before, unit = figures_of(scenario), " per km²" if outline.is_in_km else ""
    mean, own = f"{worded(density)}{unit}", before.get("density")
    if not outline.districts and scenario.model.key in _ANIMAL_MODELS:
        return {}, f"The hosts are animals, so they keep their density. People number {mean}."
    if own and (outline.districts or scenario.model.key != WRITTEN):
        changes = _rescaled(scenario, float(f"{density:.3g}") / own)
        try:
            after = figures_of(from_fields(to_fields(scenario) | changes))
        except ScenarioError:
            after = {}
        if math.isclose(before.get("r0", math.nan), after.get("r0", math.nan), rel_tol=1e-3):
            return changes, (
                f"The density is now its mean, {mean}. The rates and the first cases were scaled "
                "with it, so that R₀ and the front’s speed are as before"
                + (" at that mean." if outline.districts else ".")
            )
    return {}, f"Its mean density is {mean}. This model keeps its own density and rates."


def _rescaled(scenario: Scenario, factor: float) -> Fields:
    """Return the fields with which the same epidemic runs among `factor` times as many hosts."""

    def text(value: Value, power: int) -> str:
        return as_text(rounded(times(value, factor**power), _DIGITS))

    powers = {
        key: -1 if "per unit density" in each.unit else 1
        for key, each in scenario.parameters.items()
        if "density" in each.unit
    }
    fields = {key: text(scenario.initial[k], 1) for k, key in initial_keys(scenario.model).items()}
    fields |= {key: text(scenario.values[key], power) for key, power in powers.items()}
    for number, each in enumerate(scenario.interventions, start=1):
        changed = (key for key in powers if key in each.changes)
        fields |= {f"i{number}.{key}": text(each.changes[key], powers[key]) for key in changed}
    return fields


def time_to_cross(scenario: Scenario) -> float | None:
    """Estimate when the front has crossed its land, or return None if it does not travel.

    The speed is that of a disc on open land, with no measures.
    """
    first, data = scenario.drawn.outbreaks[0], scenario.to_dict()
    disc = {"kind": "radial", "dimension": 2, "h0": first.h0}
    disc["expansion"] = data["habitat"]["expansion"]
    try:
        open_land = build_scenario(data | {"habitat": disc, "interventions": [], "frames": 2})
    except ScenarioError:  # its formulas need a map
        return None
    course = _COURSE / scales_of(open_land)[0].reaction_rate
    open_land = replace(open_land, t_end=course)
    if simulate(open_land).verdict.outcome != "spreading":
        return None
    if not (speed := late_speeds(open_land).right) > 0:
        return None
    origin = shapely.Point(first.x, first.y)
    piece = min(shapely.get_parts(scenario.land_at(0.0).shape), key=origin.distance)
    farthest = np.hypot(*(shapely.get_coordinates(piece) - (first.x, first.y)).T).max()
    return min(float(f"{course + _DETOUR * farthest / speed:.2g}"), T_END.valid[1])
