"""A file and a link with `[model.let]`. Never change or remove one."""

from pathlib import Path

import pytest

from solver import load_scenario, simulate
from solver.scenarios.links import from_fields, from_query

SAVED = Path(__file__).with_name("shorthands")


def test_a_file_with_shorthands_keeps_its_meaning():
    scenario = load_scenario(SAVED / "typed.toml")
    assert [each.key for each in scenario.model.parameters] == ["beta", "gamma", "relapse"]
    assert simulate(scenario).r0 == pytest.approx(0.6 / (0.25 * 0.8))


def test_its_link_means_the_same():
    fields = from_query((SAVED / "link.txt").read_text("utf-8").strip())
    assert from_fields(fields) == load_scenario(SAVED / "typed.toml")
