"""A link saved with the keys of the tabs about luck."""

from pathlib import Path

from callbacks.opening import open_link


def test_the_link_keeps_its_run_and_seed():
    opened = open_link((Path(__file__).with_name("chance") / "link.txt").read_text("utf-8").strip())
    assert opened.ignored == []
    assert opened.view == {
        "tab": "run",
        "chance.run": "7",
        "chance.runs": "200",
        "chance.seed": "3",
    }
