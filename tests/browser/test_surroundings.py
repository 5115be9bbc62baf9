"""The page in other keyboards, locales, frames and tabs, and across an upgrade."""

import json
import math
import subprocess

import pytest
from playwright.sync_api import expect

from solver import limits
from solver.scenarios.links import to_query

MAKER = "?example=measles-vaccinated&tab=lesson"


def big_map():
    turns = (2 * math.pi * k / (limits.DRAWN_POINTS - 20) for k in range(limits.DRAWN_POINTS - 20))
    ring = [[round(9 + 8.9 * math.cos(a), 5), round(6 + 5.9 * math.sin(a), 5)] for a in turns]
    fields = {"width": "18", "height": "12", "t_end": "1", "outline": json.dumps([ring])}
    fields["outbreaks"] = json.dumps([{"x": 9, "y": 6, "a": 2, "b": 2}])
    return "?" + to_query(fields | {"example": "map-two-merge"})


def add_step(page, title):
    page("#maker-title").fill(title)
    page("#maker-text").fill("Watch.")
    page.settle().click("#maker-add")
    expect(page("#maker-steps")).to_contain_text(title)


def test_undo_in_a_russian_layout(visit):
    page = visit()
    before = page("#param-h0").input_value()
    page.type("h0", "3")("body").dispatch_event(
        "keydown", {"key": "я", "code": "KeyZ", "ctrlKey": True}
    )
    expect(page("#param-h0")).to_have_value(before)


def test_it_starts_in_the_c_locale(visit):
    page = visit(script="Object.defineProperty(navigator, 'language', { value: 'C' })")
    page.expect_outcome("spreading")


@pytest.mark.parametrize("sandbox", ["allow-scripts", "allow-scripts allow-same-origin"])
def test_a_sandboxed_frame_works_or_says_what_it_needs(browser, server, tmp_path, sandbox):
    slides = tmp_path / "slides.html"
    slides.write_text(f'<iframe sandbox="{sandbox}" src="{server.url}?mode=embed"></iframe>')
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(slides.as_uri())
        frame = page.frame_locator("iframe")
        if "allow-same-origin" in sandbox:
            expect(frame.locator("#root #verdict")).to_have_attribute("data-outcome", "spreading")
        else:
            expect(frame.locator("#sandboxed")).to_be_visible()
            expect(frame.locator("#sandboxed")).to_contain_text("allow-scripts allow-same-origin")
        expect(frame.get_by_text("Loading...")).to_be_hidden()


def test_a_page_from_before_an_upgrade_asks_for_a_reload_and_keeps_the_work(visit):
    def as_old_page(route):
        assert route.request.headers["epifront-version"]
        route.continue_(headers=route.request.headers | {"epifront-version": "older"})

    page = visit(MAKER)
    page("#maker-title").fill("Half written")
    page.page.route("**/_dash-update*", as_old_page)
    page.type("t_end", "77").link(t_end="77")
    expect(page("#connection")).to_contain_text("Epifront has been updated")
    page("#maker-title").click()
    page.page.unroute("**/_dash-update*")
    with page.page.expect_navigation():
        page("#reload").click()
    expect(page("#param-t_end")).to_have_value("77")
    expect(page("#maker-title")).to_have_value("Half written")
    expect(page("#connection")).to_be_empty()
    page.expect_errors("status of 409", "Callback error", "body stream")


def test_two_tabs_share_one_draft_and_lose_nothing(visit):
    one = visit(MAKER)
    other = type(one)(one.page.context.new_page(), one.base).open(MAKER)
    one("#maker-name").fill("Ours")
    add_step(one, "First")
    add_step(other, "Second")
    for page in (one, other):
        expect(page("#maker-steps li > * > span")).to_have_text(["First", "Second"])
    other.press("Edit step 2")
    one.click("#maker-undo")  # This takes back its own step alone.
    expect(other("#maker-add")).to_have_text("Replace step 1")
    add_step(other, "Rewritten")
    expect(one("#maker-steps li > * > span")).to_have_text(["Rewritten"])
    assert other.errors == []


def test_the_links_of_a_big_map_open_when_it_is_pinned_or_in_a_lesson(visit):
    page = visit("?example=map-two-merge&t_end=1&width=18&height=12")
    page.page.evaluate("link => dash_clientside.set_props('link', { data: link })", big_map())
    expect(page("#param-outline")).not_to_have_value("[]")
    page.settle().click("#tab-compare").click("#pin")
    pinned = page.fields()
    page.type("t_end", "0.5").click("#undo")
    expect(page("#param-t_end")).to_have_value("1")
    expect(page("#link-notice")).to_be_empty()
    expect(page.click("#share-open")("#qr")).to_contain_text("too long for a QR code")
    links = [page("#share-link").input_value()]
    assert len(links[0]) > 40_000
    page.click("#share-close").click("#tab-lesson")("#maker-name").fill("An island")
    add_step(page, "Look")
    page.click("#maker-start")
    expect(page("#lesson-title")).to_have_text("Look")
    for link in (*links, page.settle().page.url):
        page.page.goto("about:blank")
        assert page.open(link).fields() == pinned
        expect(page("#link-notice")).to_be_empty()


def test_a_state_that_cannot_be_opened_leaves_the_page(visit):
    page = visit().type("h0", "3")
    page.page.evaluate("dash_clientside.set_props('link', { data: '?v=1&model=gone' })")
    expect(page("#link-notice")).to_contain_text("the page is as it was")
    expect(page("#param-h0")).to_be_visible()
    page.type("transmission", "0.01").expect_outcome("vanishing")


@pytest.mark.parametrize("kind", ["mp4", "webm"])
def test_a_video_states_its_length(visit, program, tmp_path, kind):
    page = visit().choose("speed", "4").click("#tab-save")
    page.page.evaluate(f"MediaRecorder.isTypeSupported = (type) => type === 'video/{kind}'")
    name, content = page.download("#download-video")
    assert name.endswith(kind)
    (tmp_path / name).write_bytes(content)
    entries = "format=duration:stream=duration:packet=pts_time"
    command = [program("ffprobe"), "-v", "error", "-show_entries", entries, "-of", "json", name]
    probed = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    found = json.loads(probed.stdout)
    last_frame = float(found["packets"][-1]["pts_time"])
    stated = found["streams"][0].get("duration", found["format"]["duration"])
    assert not probed.stderr
    assert 0 < last_frame <= float(stated) <= 2 * last_frame
