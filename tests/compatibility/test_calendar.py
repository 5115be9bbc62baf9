"""A link and a file saved with start_date, vaccinate_rate, among, every and times."""

from datetime import date
from pathlib import Path

from callbacks.opening import open_link
from solver import load_scenario
from solver.scenarios.links import from_fields

SAVED = Path(__file__).with_name("calendar")


def test_the_file_puts_the_same_values_in_force():
    scenario = load_scenario(SAVED / "plan.toml")
    assert (scenario.start_date, scenario.t_end) == (date(2026, 2, 27), 365)
    course = {
        start: (stage.number("transmission"), stage.vaccination_rates.get("S", 0))
        for start, stage in scenario.stages
    }
    own, drive, both = (1.2, 0), (1.2, 0.004), (0.6, 0.004)
    assert course == {
        0: own, 20: drive, 30: both, 44: drive, 65: both, 79: drive, 90: own, 216: own,
    }  # fmt: skip
    assert (scenario.campaigns, scenario.cycle.period) == ({216: 0.3}, 365)


def test_the_link_means_what_the_file_does():
    opened = open_link((SAVED / "link.txt").read_text("utf-8").strip())
    assert opened.ignored == []
    assert from_fields(opened.fields) == load_scenario(SAVED / "plan.toml")
