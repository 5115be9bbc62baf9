"""A file and a link with a centre, a packed outline and districts. Never change or remove one."""

import math
from pathlib import Path

import pytest

from callbacks.opening import open_link
from solver import load_scenario
from solver.scenarios.links import from_fields

SAVED = Path(__file__).with_name("places")


def test_the_file_has_the_same_land_and_districts():
    scenario = load_scenario(SAVED / "districts.toml")
    drawing = scenario.drawn
    assert drawing.centre == (8.55, 47.37)
    assert scenario.land_at(0).shape.area == pytest.approx(math.pi * 40 * 30, 1e-4)
    assert [(z.name, z.density) for z in drawing.zones] == [
        ("", None),
        ("Zürich", 4.5),
        ("Moor", 0),
    ]
    assert drawing.zones[2].points == ((0, -30), (10, -30), (10, 30), (0, 30))


def test_the_link_means_what_the_file_does():
    opened = open_link((SAVED / "link.txt").read_text("utf-8").strip())
    assert opened.ignored == []
    assert from_fields(opened.fields) == load_scenario(SAVED / "districts.toml")
