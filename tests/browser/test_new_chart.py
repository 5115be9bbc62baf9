"""The example in docs/extending.md, saved as the only new file in a copy of layouts/."""

import re
import shutil
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.common import ROOT
from benchmarks.serving import free_port, is_healthy, running
from solver import simulate
from solver.scenarios.links import to_fields, to_query
from solver.scenarios.presets import PRESETS
from tests.manual import example_of

SERVE = "import sys; sys.path.insert(0, sys.argv[1]); import app; app.server.run(port=sys.argv[2])"
DEADLY = PRESETS["influenza-city"].scenario
LINK = "?" + to_query(to_fields(DEADLY))


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    path, example = example_of("A chart")
    copy, port = tmp_path_factory.mktemp("checkout"), free_port()
    for folder in ("layouts", "assets"):  # The layouts read some scripts from beside them.
        shutil.copytree(ROOT / folder, copy / folder)
    (copy / path).write_text(example, "utf-8")
    address = f"http://127.0.0.1:{port}/"
    command = [sys.executable, "-c", SERVE, str(copy), str(port)]
    with running(command, lambda: is_healthy(address), cwd=ROOT):
        yield address


def test_it_is_in_the_explorer_where_it_applies_and_follows_the_clock(visit, url):
    page = visit(LINK, base=url)
    expect(page("#deaths-card h2")).to_have_text("Deaths so far")
    assert page.drawn("deaths")[0]["y"][-1] == pytest.approx(simulate(DEADLY).burden.deaths)
    page("#scrub").fill("50")
    expect(page("#deaths-card .cursor")).to_have_attribute("style", re.compile(r"X\(25%\)"))
    page.choose("preset", "measles-town")
    expect(page("#deaths-card")).to_be_hidden()


def test_it_follows_a_drag(visit, url):
    page = visit(LINK, height=1600, base=url)
    before, slider = page.drawn("deaths")[0]["y"][-1], page("[data-trait=fatality] [type=range]")
    page("#deaths-card").scroll_into_view_if_needed()  # Only charts in view follow a drag.
    slider.hover(position={"x": 0.9 * slider.bounding_box()["width"], "y": 5})
    page.page.mouse.down()
    page.until(f"document.getElementById('deaths').data[0].y.at(-1) > {2 * before}")
    expect(page("#explorer.partial")).to_have_count(1)  # so it came from a preview
    page.page.mouse.up()


def test_it_is_among_the_saved_figures_and_in_the_report(visit, url):
    page = visit(LINK, base=url)
    page.drawn("deaths")
    name, drawing = (
        page.click("#tab-save").choose("figure-choice", "deaths").download("#download-svg")
    )
    assert name.endswith("-deaths.svg")
    assert b"Deaths" in drawing
    assert b"<figcaption>Deaths so far</figcaption>" in page.download("#download-report")[1]


def test_a_teacher_can_make_a_lesson_on_it(visit, url):
    page = visit(LINK, base=url).click("#tab-lesson")
    page("#maker-title").fill("The toll")
    page.choose("maker-chart", "deaths").click("#maker-add")
    expect(page("#maker-present")).to_have_attribute("href", re.compile("lesson="))
    page.open(page("#maker-present").get_attribute("href").lstrip("/"))
    expect(page("#deaths-card")).to_have_attribute("data-on-screen", "chart")
    expect(page("#deaths")).to_be_in_viewport()
