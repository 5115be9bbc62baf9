"""The manual's scenarios and links load, and its cross-references lead somewhere."""

import re
import tomllib
from pathlib import Path

import pytest

import epifront
from solver import load_scenario

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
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


def prose_of(page):
    """Return a page's text without its fenced blocks."""
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text("utf-8"))


def anchors_in(page):
    """Return the anchors that GitHub gives a page's headings, which it numbers if they repeat."""
    headings = re.findall(r"(?m)^#+ (.+)", prose_of(page))
    slugs = [re.sub(r"[^\w -]", "", each.strip().lower()).replace(" ", "-") for each in headings]
    return {f"{slug}-{n}" if n else slug for slug in slugs for n in range(slugs.count(slug))}


def targets_in(page):
    """Return where a page's relative links and pictures point, in Markdown or in HTML."""
    prose = re.sub(r"`[^`]*`", "", prose_of(page))
    found = re.findall(r'\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)|(?:src|href)="([^"]+)', prose, re.M)
    return [target for target in map("".join, found) if not re.match(r"[a-z]+:", target)]


def resolves(target, page):
    path, _, anchor = target.partition("#")
    file = page.parent / path if path else page
    return file.exists() and (not anchor or anchor in anchors_in(file))


def test_a_missing_page_anchor_or_picture_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `beta` rate, again\n[a](#the-beta-rate-again) [b](page.md) [c](https://x.example/)\n"
        '[d](#rate) [e](gone.md) ![f](gone.png) <img src="gone.gif"> `[g](code)`\n'
    )
    broken = [each for each in targets_in(page) if not resolves(each, page)]
    assert broken == ["#rate", "gone.md", "gone.png", "gone.gif"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_anchor_and_picture_resolves(page):
    assert [each for each in targets_in(page) if not resolves(each, page)] == []
