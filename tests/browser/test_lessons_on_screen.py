import re

from playwright.sync_api import expect

from layouts.lessons import LESSONS
from layouts.lessons.own import own_lesson

PROJECTOR = {"width": 1280, "height": 720}
# By how much the page, or the card's words, would scroll.
OVERFLOW = """() => Math.max(
  ...[document.documentElement, document.querySelector(".lesson .words")].flatMap((box) => [
    box.scrollHeight - box.clientHeight,
    box.scrollWidth - box.clientWidth,
  ]),
)"""
THREE_FRAMES = "async () => { for (const _ of 'abc') await new Promise(requestAnimationFrame); }"
# Those of the selectors that are not wholly on the screen.
OUT_OF_VIEW = """(selectors) => selectors.filter((selector) => {
  const box = document.querySelector(selector).getBoundingClientRect();
  const { top, left, bottom, right, width } = box;
  return !(width && top >= 0 && left >= 0 && bottom <= innerHeight && right <= innerWidth);
})"""


def expect_one_screen(page, *selectors):
    page.page.evaluate(THREE_FRAMES)  # in which long words are fitted
    assert page.page.evaluate(OVERFLOW) <= 0, page("#lesson-title").inner_text()
    assert page.page.evaluate(OUT_OF_VIEW, [".question", ".moves", *selectors]) == []


def slider_of(key):
    return f'[id="lesson-slider-{key}"]'


def test_a_clicker_goes_through_every_lesson_and_nothing_scrolls(visit):
    page = visit("lessons", **PROJECTOR)
    page.page.get_by_role("link", name="Present: ").first.click()
    steps = [step for lesson in LESSONS.values() for step in lesson.steps]
    plain = [step for each in LESSONS.values() if each.level == "beginner" for step in each.steps]
    for number, step in enumerate(steps):
        key, controls = ("PageDown", "ArrowRight")[number % 2], map(slider_of, step.controls)
        expect(page("#lesson-title")).to_have_text(step.title)
        expect_one_screen(page.settle(), "[data-on-screen=chart]")
        if step.choices or step.task:
            expect(page(".reveal")).to_be_hidden()
            expect(page("#verdict")).to_be_visible(visible=bool(step.task))
            assert step.task or page("#fronts:visible, #totals:visible").count() == 0
            page.page.keyboard.press(key)
            expect(page(".reveal")).to_be_visible(timeout=120_000)  # A task may search a country.
        expect(page(f"#{step.graph}")).to_be_visible()
        expect_one_screen(page.settle(), f"#{step.graph}", "#verdict", ".reveal", *controls)
        assert page(f"#{step.graph}").bounding_box()["height"] > 300
        if step in plain:
            assert not re.search("certificate|theorem|pinned", page("main").inner_text(), re.I)
        if step.chart == "ill":
            curves = {each["name"]: each["y"] for each in page.drawn("totals")}
            assert "Ill at once" in curves
            limit = step.task and step.task.below
            assert curves.get("Limit") == (limit and [limit, limit])
        if not step.task:
            page.expect_outcome(step.claims["outcome"])
            expect(page("#lesson-changed")).to_be_hidden()
        page.page.keyboard.press(key)
    page.page.keyboard.press("PageUp")
    expect(page("#lesson-title")).to_have_text(steps[-2].title)
    page.settle().page.go_back()
    expect(page("#lesson-title")).to_have_text(steps[-1].title)
    page.expect_errors("status of 503")  # a map may wait for the one slow lane


def test_the_longest_step_that_a_teacher_can_write_fits_a_projector(visit):
    words = "Some words of usual length. " * 9
    choices = [f"{number} {words[:37]}" for number in range(4)]
    step = {"title": words[:60], "text": words[:240], "question": words[:120]}
    step |= {"reveal": words[:240], "choices": choices, "answer": choices[0]}
    step |= {"preset": "influenza-1918", "controls": ["h0", "expansion"]}
    page = visit(f"?mode=present&lesson={own_lesson({'steps': [step]}).key}", **PROJECTOR)
    expect_one_screen(page.press(choices[1]), "#animation", "#verdict", ".reveal")
    expect(page.press("Leave")("#play")).to_be_in_viewport(ratio=1)


def test_a_phone_keeps_the_chart_in_view_and_the_solver_marks_a_task(visit):
    page = visit("?lesson=early-or-late", width=390, height=664).press("It spreads")
    expect(page(".choice.wrong")).to_have_text("✗ It spreads")
    expect(page(".choice.right")).to_have_text("✓ It vanishes")
    expect_one_screen(page, "#fronts", "#verdict", ".reveal")

    slider = slider_of("i1.t")
    page.press("Next step").page.set_viewport_size({"width": 750, "height": 340})
    assert "5.4" not in page("#lesson").inner_text()
    assert page.page.evaluate(OUT_OF_VIEW, ["#fronts-card .flag", "#verdict", slider]) == []
    for position, words in ((56, "✗ Not yet"), (30, "room to spare"), (54, "✓ Right")):
        expect(page(".reveal")).to_be_hidden()
        page(slider).fill(str(position))
        page.settle().press("Check")
        expect(page("#lesson-mark")).to_contain_text(words)
    expect(page(".reveal")).to_contain_text("5.47")

    page.page.set_viewport_size(PROJECTOR)
    for part in (".lesson", "#verdict", "#fronts"):
        expect(page(part)).to_be_in_viewport(ratio=1)
    expect(page.click("#share-open")("#share-link")).to_have_value(
        f"{page.base}?i1.t=5.4&step=2&lesson=early-or-late"
    )
    assert page.click("#qr-fill")("#qr img").bounding_box()["height"] > 0.8 * PROJECTOR["height"]


def test_a_tasks_slider_on_a_phone_is_wide_has_a_box_and_stays_put(visit):
    page = visit("?lesson=race&step=4", width=390, height=700)
    expect(page("h1:visible")).to_have_text("How long can we wait?")
    slider, box = page(slider_of("i1.t")), page('[id="lesson-value-i1.t"]')
    before = slider.bounding_box()
    assert before["width"] / int(slider.get_attribute("max")) > 4  # pixels a day
    for day, words in (("60", "Not yet"), ("52", "Right")):
        box.fill(day)
        expect(page.press("Check")("#lesson-mark")).to_contain_text(words)
        assert slider.bounding_box() == before
    expect(slider).to_have_value("32")

    step = {"title": "R₀", "preset": "measles-town", "controls": ["trait-r0"]}
    step |= {"question": "Find it.", "task": {"seek": "most"}}
    page.open(f"?lesson={own_lesson({'steps': [step]}).key}")
    expect(page("#lesson-value-trait-r0")).to_have_value("15")
    page(slider_of("trait-r0")).fill("20")
    expect(page.settle().press("Check")("#lesson-mark")).to_contain_text("room to spare")
    page("#lesson-value-trait-r0").fill("0.99")
    page("#lesson-value-trait-r0").press("Enter")
    expect(page.settle().press("Check")("#lesson-mark")).to_contain_text("Right")


def test_a_teachers_own_lesson_travels_as_a_link_and_as_a_file(visit):
    def write(**texts):
        for name, text in texts.items():
            page(f"#maker-{name}").fill(text)
        return page.settle()

    page = visit("?example=measles-vaccinated&tab=lesson", own={})
    write(name="Our <b>town</b>", title="Guess", question="Will it?", choices="Yes\nNo")
    expect(page.click("#maker-add")("#maker-status")).to_contain_text("Put * before")
    write(choices="Yes\n*No").click("#maker-add")
    expect(page("#maker-title")).to_have_value("")
    write(title="Search", question="Find the least.").choose("maker-task", "least stopped")
    page.choose("maker-slider", "i1.vaccinate").click("#maker-add")
    page.press("Move up step 2").press("Remove step 2").click("#maker-undo")
    expect(page("#maker-steps li span")).to_have_text(["Search", "Guess"])
    page.press("Edit step 1")
    expect(page("#maker-slider")).to_have_value("i1.vaccinate")
    write(title="Find it").press("Replace step 1")
    page.page.reload()
    expect(page("#maker-steps li span")).to_have_text(["Find it", "Guess"])
    name, content = page.download("#maker-save")
    expect(page.click("#maker-share")("#qr img")).to_be_visible()
    link = page("#share-link").input_value()

    student = visit(link).press("Show answer")
    expect(student(".place")).to_have_text("Our <b>town</b> · step 1 of 2")
    expect(student("[data-lesson-field] [type=text]")).to_have_value("93.5")
    expect(student(slider_of("i1.vaccinate"))).to_have_value("187")
    expect(student("#lesson-mark")).to_have_text("The slider now shows the answer.")
    student.press("Next step").page.get_by_role("button", name="No", exact=True).click()
    expect(student("#lesson-mark")).to_contain_text("Right")
    student.click("#tab-lesson")("#maker-upload input").set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": content}
    )
    expect(student("#maker-start")).to_have_attribute("href", link.replace(page.base, "/"))
