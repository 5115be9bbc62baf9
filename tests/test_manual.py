"""The manual's scenarios and links load, and its cross-references lead somewhere."""

import re
import tomllib
from pathlib import Path

import pytest

import epifront
from solver import load_scenario

ROOT = Path(__file__).parent.parent
SCENARIOS = (ROOT / "docs" / "scenarios.md").read_text("utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", SCENARIOS, re.DOTALL | re.MULTILINE)


def test_each_toml_block_loads_and_survives_a_link():
    scenarios = [load_scenario({"model": "sir"} | tomllib.loads(text)) for text in blocks("toml")]
    for scenario in map(epifront.load_scenario, scenarios):
        assert epifront.load_scenario(scenario.link()) == scenario
    seasonal, dated, plan, drawn = scenarios
    assert seasonal.period == 12
    assert dated.t_end == 123  # days from 27 February to 30 June
    assert [each.t for each in plan.interventions] == [10, 20, 30, 160]
    assert drawn.has_jumps
    assert drawn.drawing.zones[0].vaccinate == 0.8


def test_the_links_open_what_they_say():
    (text,) = blocks("text")
    with pytest.warns(UserWarning, match="This link lacks"):  # the first is abridged
        whole, short = map(epifront.load_scenario, text.split())
    assert (whole["h0"], whole["i1.t"], whole["i1.expansion"]) == (1.5, 10, 0)
    assert short == epifront.load_scenario("sir-disc-spreads").replace(h0=0.5)
