"""A file and a link with groups, a capacity and a table of parameters keep their meaning."""

from pathlib import Path

import pytest

from solver import load_scenario, simulate
from solver.scenarios.links import from_fields, from_query

SAVED = Path(__file__).with_name("groups")


def test_the_file_and_its_link_give_the_same_groups_and_capacity():
    scenario = load_scenario(SAVED / "typed.toml")
    assert from_fields(from_query((SAVED / "link.txt").read_text("utf-8").strip())) == scenario
    data = simulate(scenario).to_dict()
    assert data["r0"] == pytest.approx((3 + (9 + 4 * 0.4 * 0.04) ** 0.5) / 2)
    assert [each["group"] for each in data["by_group"]] == ["Pupils", "Staff"]
    assert data["occupancy"][0]["capacity"] == 100 < data["occupancy"][0]["peak"]
