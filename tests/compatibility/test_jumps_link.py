"""A file and a link with jumps and a travel ban. Never change or remove one."""

from pathlib import Path

from callbacks.opening import open_link
from solver import load_scenario
from solver.scenarios.jumps import Jumps
from solver.scenarios.links import from_fields
from solver.scenarios.measures.travel import travel_shares

SAVED = Path(__file__).with_name("jumps")


def test_the_file_and_the_link_keep_their_meaning():
    scenario = load_scenario(SAVED / "typed.toml")
    assert scenario.jumps == Jumps(0.01, 8, "fat", 2, 7)
    assert travel_shares(scenario) == {0: 1, 2: 0.25, 4: 1}
    opened = open_link((SAVED / "link.txt").read_text("utf-8").strip())
    assert opened.ignored == []
    assert from_fields(opened.fields) == scenario == load_scenario(scenario.to_dict())
