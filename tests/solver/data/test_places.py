"""Countries and states by name, their towns, and scenarios moved to them."""

import numpy as np
import pyproj
import pytest

from solver import ScenarioError, load_scenario, simulate
from solver.analysis.free_parameters import with_values
from solver.analysis.map_placement import on_a_map
from solver.data.places.arrivals import arrivals_in
from solver.data.places.gazetteer import DATA, outline_named, regions, suggestions
from solver.data.places.placing import moved_to
from solver.data.places.towns import towns_of
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.plane.globe import to_globe, to_map
from solver.scenarios.presets import PRESETS


def placed(preset, name, town="", **changes):
    scenario = from_fields(to_fields(PRESETS[preset].scenario) | changes)
    fields, said = moved_to(on_a_map(scenario), outline_named(name), town)
    return from_fields(fields), said


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("  FRANCE ", "France"),
        ("uk", "United Kingdom"),
        ("U.S.A.", "United States"),
        ("United States of America", "United States"),
        ("cote d'ivoire", "Côte d’Ivoire"),
        ("St. Lucia", "Saint Lucia"),
        ("the Gambia", "Gambia"),
        ("Bosnia & Herzegovina", "Bosnia and Herzegovina"),
        ("Viet Nam", "Vietnam"),
        ("new-york", "New York"),
        ("Washington State", "Washington"),
    ],
)
def test_a_name_is_found_however_it_is_typed(typed, name):
    assert outline_named(typed).name == name


def test_there_are_two_georgias():
    country, state = outline_named("Georgia"), outline_named("Georgia (US state)")
    assert country.centre[0] > 0 > state.centre[0]
    assert "US-GA" in country.notices[0]
    assert outline_named("georgia, usa").centre == outline_named("US-GA").centre == state.centre
    assert [each.code for each in suggestions("geor")][:2] == ["GE", "US-GA"]


@pytest.mark.parametrize(
    ("typed", "words"),
    [("Phillipines", "mean Philippines"), ("Narnia!", "no country"), ("", "file")],
)
def test_an_unknown_name_is_refused(typed, words):
    with pytest.raises(ScenarioError, match=words):
        outline_named(typed)


@pytest.mark.parametrize(
    ("name", "km2"),
    [
        ("Germany", 357_600),
        ("Kenya", 582_600),
        ("Colorado", 269_600),
        ("Fiji", 18_270),
        ("Russia", 17.0e6),
    ],
)
def test_a_place_has_its_published_area(name, km2):
    assert outline_named(name).shape.area == pytest.approx(km2, 0.04)


def test_the_data_hold_every_state_in_little_room():
    assert sum(each.is_state for each in regions()) == 51
    assert len({each.centre for each in regions()}) == len(regions()) > 290
    assert DATA.stat().st_size < 3e6


def test_a_map_knows_where_it_is_after_a_link_or_a_file():
    scenario, _ = placed("fox-rabies", "Germany")
    assert load_scenario(scenario.to_dict()) == from_fields(to_fields(scenario)) == scenario
    towns = {each.name: each for each in towns_of(scenario)}
    assert not towns.keys() & {"Basel", "Strasbourg", "Salzburg"}
    pair = towns["Hamburg"], towns["Munich"]
    degrees, points = np.array([each[2:4] for each in pair]), np.array([each[4:] for each in pair])
    geodesic = pyproj.Geod(ellps="WGS84").inv(*degrees.ravel())[2] / 1000
    assert np.hypot(*np.diff(points, axis=0)[0]) == pytest.approx(geodesic, 1e-3)
    assert to_map(scenario.drawn.centre, degrees) == pytest.approx(points, abs=1e-3)
    assert to_globe(scenario.drawn.centre, points) == pytest.approx(degrees, abs=1e-4)


@pytest.mark.parametrize("preset", ["influenza-1918", "dengue-town"])
def test_people_take_the_mean_density_and_the_front_runs_as_before(preset):
    measure = {"i1.t": "20", "i1.expansion": str(PRESETS[preset].scenario.values["expansion"] / 2)}
    scenario, _ = placed(preset, "France", "lyon", **measure)
    assert (scenario.initial["S"], scenario.tolerance) == (122, 0.03)
    lyon, first = towns_of(scenario)[2], scenario.drawn.outbreaks[0]
    assert (lyon.name, lyon.x, lyon.y) == ("Lyon", first.x, first.y)
    before = to_fields(PRESETS[preset].scenario) | measure | {"t_end": "40"}
    moved = {key: text for key, text in to_fields(scenario).items() if key in before}
    kept = {key: before[key] for key in ("habitat", "t_end", "tolerance")}
    old, new = (simulate(from_fields(each)) for each in (before, before | moved | kept))
    assert new.r0 == pytest.approx(old.r0, 1e-4)
    assert new.series.right == pytest.approx(old.series.right, 1e-3)


def test_foxes_keep_their_density_and_the_time_follows_the_place():
    (large, said), (small, _) = placed("fox-rabies", "France"), placed("fox-rabies", "Luxembourg")
    assert large.initial["S"] == 2
    assert "animals" in said
    assert large.t_end > 8 * small.t_end


def test_an_unknown_town_is_refused():
    with pytest.raises(ScenarioError, match="Did you mean Marseille"):
        placed("fox-rabies", "France", "Marseilles")


@pytest.mark.slow
def test_towns_within_a_cell_of_the_start_have_their_own_arrivals_and_cases():
    """Russia's cells are over 20 km wide, and the outbreak in Moscow is 6 km across."""
    scenario, _ = placed("fox-rabies", "Russia")
    result = simulate(scenario)
    first, *others = arrivals_in(result)
    assert (first.name, first.arrival) == ("Moscow", 0)
    radial, geod = simulate(PRESETS["fox-rabies"].scenario).series, pyproj.Geod(ellps="WGS84")
    for town in others[:10]:
        km = geod.inv(first.longitude, first.latitude, town.longitude, town.latitude)[2] / 1e3
        assert town.arrival == pytest.approx(np.interp(km, radial.right, radial.t), rel=0.12)
        assert town.cases > 0
    cases = first.cases + sum(town.cases for town in others)
    assert cases == pytest.approx(result.burden.infections, rel=1e-4)


@pytest.mark.slow
def test_a_belt_that_fails_is_not_said_to_hold_because_of_an_island():
    france = with_values(PRESETS["map-rabies-france"].scenario, {"z1.vaccinate": 0.1})
    reason = simulate(france).verdict.reason
    assert "all the land that it can reach, 98% of the whole" in reason
    assert "holds" not in reason
