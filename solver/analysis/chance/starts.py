"""Choose the starts between which the chance of taking off is compared."""

from dataclasses import replace

import numpy as np
import shapely

from solver.analysis.chance.head_count import require_head_count
from solver.engines.chance.simulator import Start, simulator_of
from solver.errors import ScenarioError
from solver.scenarios.plane.land import ellipse_of
from solver.scenarios.scenario import Scenario

_COUNTS = (1, 2, 3, 5, 10, 20, 30, 50, 100, 200, 300, 500, 1000)
_SHORTEST_RANGE, _BEYOND_OWN = 20, 4
_PLACES_IN_A_ROW, _PLACES_ON_A_MAP = 9, 40


def first_case_starts(scenario: Scenario) -> tuple[Start, ...]:
    """Return starts with rising numbers of first cases, among them the scenario's own if few."""
    require_head_count(scenario)
    own = simulator_of(scenario).first_cases(Start())
    most = min(max(_BEYOND_OWN * own, _SHORTEST_RANGE), _COUNTS[-1])
    return tuple(Start(count) for count in sorted({*_COUNTS, own}) if count <= most)


def place_starts(scenario: Scenario) -> tuple[Start, ...]:
    """Return starts with one case at places across the first region, or over a map's land."""
    require_head_count(scenario)
    habitat, size = scenario.habitat, scenario.first_stage.size
    if not habitat.has_space:
        return ()
    if not habitat.has_area:
        shares = np.linspace(-(habitat.fronts == 2) * 1.0, 1.0, _PLACES_IN_A_ROW)
        shares *= 0.95 if habitat.fronts else 1.0  # one on the front is lost at once
        return tuple(Start(1, complex(size * share)) for share in shares)
    ground = _ground(scenario)
    (west, south, east, north), gap = ground.bounds, (ground.area / _PLACES_ON_A_MAP) ** 0.5
    x, y = (
        low + (high - low) * (np.arange(count) + 0.5) / count
        for low, high in ((west, east), (south, north))
        for count in [max(round((high - low) / gap), 1)]
    )
    places = (x + 1j * y[:, None]).ravel()
    on_land = places[shapely.contains_xy(ground, places.real, places.imag)]
    return tuple(Start(1, place) for place in on_land.tolist())


def scenario_for(scenario: Scenario, start: Start) -> Scenario:
    """Check a start. On a map whose front moves, its place becomes the one outbreak's centre."""
    habitat, place, size = scenario.habitat, start.place, scenario.first_stage.size
    if start.cases is not None and start.cases < 1:
        raise ScenarioError("cases", "Start with at least one case.")
    if place is None:
        return scenario
    if habitat.has_area:
        is_inside = shapely.contains_xy(_ground(scenario), place.real, place.imag)
    else:
        is_inside = habitat.has_space and -size * (habitat.fronts == 2) <= place.real <= size
    if not is_inside:
        where = "on open land" if _is_free(scenario) else "within the first infected region"
        raise ScenarioError("place", f"No case can start there. Choose a place {where}.")
    if not _is_free(scenario):
        return scenario
    moved = replace(scenario.drawn.outbreaks[0], x=place.real, y=place.imag)
    return replace(scenario, drawing=replace(scenario.drawn, outbreaks=(moved,)))


def _is_free(scenario: Scenario) -> bool:
    return scenario.habitat.has_area and scenario.first_stage.front_moves


def _ground(scenario: Scenario) -> shapely.Geometry:
    """Return where on a map a case may start."""
    land = scenario.land_at(0.0).shape
    regions = [ellipse_of(each) for each in scenario.drawn.outbreaks]
    return land if _is_free(scenario) else land & shapely.union_all(regions)
