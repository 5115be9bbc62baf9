import base64

import pytest
from playwright.sync_api import expect

# Plays a video through. Returns its size, its length, and how far its two ends differ.
WATCH = """async ([type, content]) => {
  const video = Object.assign(document.createElement("video"), { muted: true, playbackRate: 4 });
  const pen = new OffscreenCanvas(320, 180).getContext("2d");
  const frame = () => (pen.drawImage(video, 0, 0, 320, 180), pen.getImageData(0, 0, 320, 180).data);
  video.src = `data:${type};base64,${content}`;
  await video.play();
  const first = frame();
  await new Promise((resolve) => (video.onended = resolve));
  const changed = frame().filter((level, k) => Math.abs(level - first[k]) > 40).length;
  return [video.videoWidth, video.videoHeight, video.currentTime, changed];
}"""


def test_undo_redo_back_and_explore_restore_the_work(visit):
    def expect_state(fields):
        expect(page("#model")).to_have_value(fields["model"])
        expect(page("#param-h0")).to_have_value(fields["param-h0"])
        assert page.settle().fields() == fields

    page = visit()
    expect(page("#undo")).to_be_disabled()
    first, entries = page.fields(), page.page.evaluate("history.length")
    for position in ("60", "70", "80"):
        page("#slider-h0").fill(position)
        page.settle()
    assert page.page.evaluate("history.length") == entries + 1
    edited = page.add("cordon").type("h0", "half").fields()
    other = page.choose("preset", "siar-spreads").fields()

    page.click("#undo")
    expect_state(edited)
    page.page.keyboard.press("Control+Shift+Z")
    expect_state(other)
    page.page.go_back()
    expect_state(edited)
    page.page.get_by_role("link", name="Glossary").click()
    expect(page(".glossary")).to_be_visible()
    page.page.get_by_role("link", name="Explore").click()
    expect_state(edited)
    while page("#undo").is_enabled():
        page("#undo").click()
    expect_state(first)


def test_two_runs_play_on_one_clock_and_are_saved_as_a_video(visit):
    page = visit("?example=measles-vaccinated&i1.vaccinate=0&tab=compare", color_scheme="dark")
    expect(page("#side-by-side")).to_be_hidden()
    page.click("#pin").type("transmission", "5/8/100000")
    expect(page("#side-title-1")).to_contain_text("Now: The epidemic burns")
    page("#sides-scrub").fill("50")
    expect(page("#sides-clock")).to_have_text("Day 15.0")
    counts = [page(f"#side-{side}-count-0").inner_text() for side in (0, 1)]
    assert [int(each.replace(",", "")) for each in counts] == pytest.approx(
        [100_000, 2230], rel=0.02
    )
    axes = [page.page.evaluate(f"document.getElementById('side-{k}').layout.xaxis") for k in (0, 1)]
    assert axes[0]["range"] == axes[1]["range"]

    page.choose("speed", "4").click("#tab-save")
    name, content = page.download("#download-video")
    kind = f"video/{name.rpartition('.')[2]}"
    blank = page.page.context.new_page()
    *size, seconds, changed = blank.evaluate(WATCH, [kind, base64.b64encode(content).decode()])
    blank.close()
    assert size == [1280, 720]
    assert seconds > 2
    assert changed > 1000


def test_the_dark_page_prints_light_and_fitted(visit):
    page = visit(width=1366, height=768, color_scheme="dark")
    page.drawn("fronts")
    measure = """() => [...document.querySelectorAll(".plot")].filter((box) => box.clientWidth).map(
      (box) => [box.getBoundingClientRect().right - shell.getBoundingClientRect().left,
                box.querySelector("svg").clientWidth - box.clientWidth])"""
    on_screen = page.page.evaluate("fronts.data[0].line.color")
    page.page.evaluate(f"""addEventListener("beforeprint", () => {{
      window.printed = [fronts.data[0].line.color, ({measure})()];
    }})""")
    page.page.pdf()
    colour, plots = page.page.evaluate("printed")
    assert colour == "#1b2430" != on_screen
    assert len(plots) >= 5
    assert all(right <= 680 and excess == 0 for right, excess in plots)
    assert page.page.evaluate("fronts.data[0].line.color") == on_screen
    page.until(f"({measure})().every(([_, excess]) => Math.abs(excess) <= 1)")
