"""Zones with a density are read, checked, written and linked."""

import pytest

from solver import ScenarioError, load_scenario
from solver.scenarios.links import from_fields, to_fields


def box(x, y, side=1):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side]]


def on_a_map(**habitat):
    return load_scenario({"model": "sir", "habitat": {"kind": "plane", **habitat}})


def districts(count):
    return [
        {"name": f"District {n}", "density": n / 4, "points": box(n % 25 - 12, n // 25 - 10)}
        for n in range(count)
    ]


def test_five_hundred_districts_and_a_belt_survive_a_file_and_a_link():
    scenario = on_a_map(zones=[*districts(500), {"vaccinate": 0.5, "points": box(3, 3)}])
    assert [zone.density for zone in scenario.drawn.zones[:3]] == [0, 0.25, 0.5]
    assert load_scenario(scenario.to_dict()) == scenario
    assert from_fields(to_fields(scenario)) == scenario


@pytest.mark.parametrize(
    ("zones", "field", "words"),
    [
        (districts(501), "habitat.zones", "at most 500"),
        ([{"blocked": True, "points": box(5, 5)}] * 41, "habitat.zones", "at most 40"),
        ([{"density": -1, "points": box(5, 5)}], "habitat.zones.1.density", "from 0"),
        ([{"density": 1, "t": 2, "points": box(5, 5)}], "habitat.zones.1.t", "from the start"),
        ([{"density": 1, "blocked": True, "points": box(5, 5)}], "habitat.zones.1", "Nobody"),
    ],
)
def test_a_bad_district_is_refused(zones, field, words):
    with pytest.raises(ScenarioError, match=words) as caught:
        on_a_map(zones=zones)
    assert caught.value.field == field
