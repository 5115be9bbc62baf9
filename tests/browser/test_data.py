import re

import pytest
from playwright.sync_api import expect

from layouts.data.lesson import DATA_LESSONS
from tests.browser.test_accessibility import LOOKS, faults

HOSTILE = "<img src=q onerror=alert(1)>"
PLACES = f"Survey\n\n{HOSTILE};seen (date);lon;lat\n" + "".join(
    f"{HOSTILE};{n:02}/0{1 + n % 2}/20{10 + n};{5 + n / 7 + n % 3 / 50:.2f};50\n".replace(".", ",")
    for n in range(1, 12)
)
FRONT = "day\tkm\n" + "".join(f"{t}\t{2 * t + 1 + t % 3 / 4}\n" for t in range(1, 16))


def upload(page, text, where="#data-upload"):
    file = {"name": "front.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")}
    page(f"{where} input").set_input_files(file)
    return page


def fitted(page):
    expect(page("#fit-result")).to_be_visible(timeout=90_000)
    expect(page("#fit-open")).to_be_enabled(timeout=90_000)
    return page


def fit(page):
    expect(page("#fit-numbers button").first).to_be_visible()
    page("#fit-run button").click()
    return fitted(page)


def plotted(page, graph):
    plot = f"document.querySelector('#{graph} .js-plotly-plot')"
    page.until(f"{plot}?.data?.length")
    return {trace["name"]: trace for trace in page.page.evaluate(f"{plot}.data")}


def test_from_an_awkward_file_to_a_report_and_the_explorer(visit):
    page = upload(visit("data"), PLACES)
    expect(page("#data-doubt")).to_contain_text("“01/02/2011” can be read in more than one way")
    expect(page("#data-doubt")).to_be_in_viewport()
    expect(page("#data-look-card")).to_be_hidden()
    page.press("Day first: 1 February 2011")
    expect(page("#data-account")).to_contain_text("11 rows")
    assert len(plotted(page, "data-map")["Places"]["x"]) == 11
    page("#data-until").fill("2018")
    page("#data-until").press("Enter")
    expect(page("#data-speeds")).to_contain_text("8 rows, from 2011-02-01 to 2018-01-08")
    expect(fit(page)("#fit-findings")).to_be_in_viewport()
    expect(page("#fit-limits")).to_contain_text("not the rates of the real disease")
    assert {"Fit", "Observed", "Held back", "95% of rows"} <= plotted(page, "fit-plot").keys()
    expect(page("#fit-forecast")).to_contain_text("Of 3 later observations")
    assert page("img").count() == 0
    assert page.page.url == f"{page.base}data"

    estimate = page("#fit-findings td").first.inner_text()
    report = page.download("#fit-save")[1].decode()
    for wanted in ("Distance on time", estimate, "What these data cannot tell", 'alt="Residuals"'):
        assert wanted in report

    page("#fit-open").click()
    expect(page("#bands-shares")).to_contain_text("of 200 draws", timeout=90_000)
    expect(page("#bands-fit-note")).to_contain_text("not those of the real disease")
    assert float(page("#param-transmission").input_value()) == pytest.approx(float(estimate), 1e-3)
    report = page.click("#tab-save").download("#download-report")[1].decode()
    assert "What these data cannot tell" in report
    assert "of 200 draws" in report
    arrival = page("#bands-arrival").inner_text()
    link = page.click("#tab-bands").link(tab="bands")
    expect(visit(link, own={})("#bands-arrival")).to_have_text(arrival, timeout=90_000)


def test_from_a_wide_table_of_counts_to_a_dated_scenario(visit):
    weeks = ",".join(f"2021-W{week:02}" for week in range(9, 21))
    rows = f"{HOSTILE},1,2,5,9,18,30,44,41,28,15,7,3\nSouth,{'0,' * 11}9\n"
    page = upload(visit("data"), f"district,{weeks}\n{rows}")
    page("#data-doubt").get_by_role("button", name="New cases").click()
    expect(page("#data-speeds")).to_contain_text("212 new cases in all")
    page.page.get_by_label("District", exact=True).select_option(label=HOSTILE)
    expect(page("#data-speeds")).to_contain_text("203 new cases in all")
    for key, text in (("until", "2021-05-03"), ("population", "2000"), ("infectious", "x")):
        page(f"#data-{key}").fill(text)
        page(f"#data-{key}").press("Enter")
    expect(page("#fit-scenario-status")).to_contain_text("Infectious period: ")
    page("#data-infectious").fill("7 days")
    page("#data-infectious").press("Enter")
    expect(fit(page)("#fit-findings tbody th")).to_have_text(
        ["R₀", "Number of first cases", "Share reported"]
    )
    expect(page("#fit-forecast")).to_contain_text("Of 2 later observations")
    assert plotted(page, "fit-plot")["Observed"]["x"][0] == "2021-03-01"
    assert faults(page) == []
    assert page("img").count() == 0
    page("#fit-open").click()
    expect(page("#bands-shares")).to_contain_text("of 200 draws", timeout=90_000)
    page.link(start_date="2021-03-01")


def test_a_heading_stays_text_in_figures_and_in_the_report(visit):
    rows = "".join(f"{t},{-t - 1 - t % 2 / 9},{2 * t + 1}\n" for t in range(8))
    page = fit(upload(visit("data"), f"t,<a href=q>left,right {HOSTILE}\n{rows}"))
    expect(page("#data-speeds")).to_contain_text(HOSTILE)
    expect(page("#data-plot")).to_contain_text("<a href=q>left")
    assert "<img src=q" not in page.download("#fit-save")[1].decode()


def test_pasted_cells_columns_and_a_link_only_on_request(visit):
    page = visit("data")
    page("#data-paste").fill("a\tb\tc\n1\t5\t9\n2\t7\t16\n3\t9\t25\n")
    page.press("Read these cells")
    expect(page("#data-doubt")).to_contain_text("No column is clearly the time")
    page("#data-doubt").get_by_role("button", name="a", exact=True).click()
    expect(page("#data-doubt")).to_contain_text("No column is clearly a distance")
    page("#data-doubt").get_by_role("button", name="b", exact=True).click()
    expect(page("#data-speeds td").first).to_have_text("2")
    page.page.get_by_label("Use of c").select_option("distance")
    expect(page("#data-speeds td").first).to_have_text("8")
    expect(page.page.get_by_label("Use of b")).to_have_value("")

    assert page.page.url == f"{page.base}data"
    page.press("Copy a link with the data")
    expect(page("#data-link-status")).to_contain_text("has the whole table")
    link = page("#data-link").input_value()
    assert link.startswith(f"{page.base}data#")
    expect(visit(link, own={})("#data-speeds td").first).to_have_text("8")
    expect(visit(link[:-9], own={})("#data-status")).to_contain_text("cut short")

    page.page.reload()
    expect(page("#data-speeds td").first).to_have_text("8")
    page.press("Forget the data")
    expect(page("#data-table-card")).to_be_hidden()
    assert 'table":""' in page.page.evaluate("sessionStorage.getItem('epifront-data')")


def test_rows_are_filtered_by_an_answer_a_button_or_a_condition(visit):
    rows = "".join(
        f"{day},{speed * day},0,{disease},{day % 2}\n"
        for day in range(8)
        for disease, speed in (("ASF", 2), ("HPAI", 5))
    )
    page = upload(visit("data"), f"day,x_km,y_km,disease,cases\n{rows}")
    speed = page("#data-speeds td").first
    page.press("“HPAI” (8 rows)")
    expect(speed).to_have_text("5 km a day")
    expect(page("#data-where")).to_have_value("disease=HPAI")
    page.page.get_by_label("Filter rows by").select_option(label="disease")
    page.press("ASF (8)")
    expect(page("#data-where")).to_have_value("disease=HPAI|ASF")
    page.press("HPAI (8)")
    expect(speed).to_have_text("2 km a day")
    expect(page("#data-account")).to_contain_text("4 rows of")
    page.page.get_by_label("Use of cases").select_option("")
    expect(page("#data-account")).to_contain_text("8 rows of")
    page("#data-where").fill("disease=asf; day<5")
    page("#data-where").press("Enter")
    expect(page("#data-account")).to_contain_text("5 rows of")
    page.press("Copy a link with the data")
    linked = visit(page("#data-link").input_value(), own={})
    expect(linked("#data-account")).to_contain_text("5 rows of")


def test_a_fit_shows_progress_and_can_be_cancelled(visit):
    page = visit("data?study=white-nose&fit=transmission,diffusion,expansion,h0&run=1")
    expect(page("#fit-progress")).to_be_visible()
    page.press("Cancel")
    expect(page("#fit-status")).to_have_text("Cancelled.")
    page.page.wait_for_timeout(500)
    asked = len(page.requests)
    page.page.wait_for_timeout(700)
    assert len(page.requests) == asked
    expect(page("#fit-result")).to_be_hidden()


def test_the_explorer_s_scenario_and_a_written_model_can_be_fitted(visit):
    page = visit().choose("preset", "fisher-stefan").type("diffusion", "2.5").click("#tab-bands")
    page.page.get_by_role("link", name="fit this scenario to it").click()
    upload(page, FRONT)
    expect(page("#fit-numbers")).to_contain_text("Movement: everyone (2.5")
    expect(fit(page)("#fit-findings")).to_contain_text("Front mobility")
    written = """
        [model]
        name = "Logistic"
        flows = [{ to = "U", rate = "growth*U", infects = true }, { from = "U", rate = "U + U^2" }]
        compartments = { U = { diffusion = 3, infected = true, pushes = true } }
        [parameters]
        growth = 3
    """
    upload(page, written, "#fit-upload")
    for name in (re.compile("^growth", re.I), "Front mobility"):
        page.page.get_by_role("checkbox", name=name).click()
    expect(fit(page)("#fit-findings tbody th")).to_have_text(re.compile("^growth", re.I))


@pytest.mark.parametrize(
    ("key", "number"),
    [(key, n + 1) for key, lesson in DATA_LESSONS.items() for n in range(len(lesson.steps))],
)
def test_a_lesson_hides_the_answer_and_then_shows_what_it_claims(visit, key, number):
    page, step = visit(f"data?lesson={key}&step={number}"), DATA_LESSONS[key].steps[number - 1]
    assert "Not used" not in plotted(page, "data-plot")
    expect(page(".reveal")).to_be_hidden()
    fitted(page.press(step.answer))
    expect(page("#lesson-mark")).to_contain_text("Right")
    for claim in step.shows:
        expect(page("#fit-result")).to_contain_text(claim)
    assert set(re.findall(r"\d{4} km", step.reveal)) <= set(
        re.findall(r"\d{4} km", str(step.shows))
    )


def test_the_lesson_is_presented_on_one_screen(visit):
    page = visit("data?lesson=real-front&step=3&mode=present", width=1280, height=720)
    overflows = "boxes => boxes.filter(box => box.scrollHeight > box.clientHeight + 1).length"
    plotted(page, "data-plot")
    page.page.keyboard.press("PageDown")
    expect(page("#lesson-mark")).to_contain_text("The answer: No")
    expect(page("#fit-findings")).to_contain_text("the front moves at", timeout=90_000)
    expect(page("#fit-plot")).to_be_in_viewport(ratio=1)
    assert page("html, .lesson").evaluate_all(overflows) == 0
    assert page.page.url.endswith("data?lesson=real-front&step=3&mode=present")
    page.page.keyboard.press("PageUp")
    expect(page(".lesson")).to_contain_text("step 2 of 3")
    expect(page.press("Leave the lesson")("nav")).to_be_visible()


def test_ranges_give_bands_that_a_link_repeats(visit):
    page = visit().choose("preset", "sir-disc-contained").click("#tab-bands")
    page.choose("bands-key-0", "expansion")
    for box, text in (("low-0", "1"), ("high-0", "5"), ("at", "2")):
        page(f"#bands-{box}").fill(text)
        page(f"#bands-{box}").press("Tab")
    expect(page("#bands-shares")).to_contain_text(re.compile(r"spreads in 6[56](\.5)?% of 200"))
    page.choose("bands-key-1", "recovery")
    expect(page("#bands-status")).to_contain_text("1 to 5; recovery from 0.48 to 0.72")
    again = visit(page.link(**{"bands.ranges": "expansion:1:5;recovery::"}), own={})
    for part in ("#bands-shares", "#bands-arrival"):
        expect(again(part)).to_have_text(page(part).text_content())
    expect(again("#bands-high-0")).to_have_value("5")
    again("#bands-high-0").fill("0,5")
    again("#bands-high-0").press("Enter")
    expect(again("#bands-status")).to_contain_text("Put the smaller value first")


@LOOKS
def test_the_page_is_accessible(visit, theme, width):
    page = visit("data?study=sea-otter&until=1957&run=1", width=width, color_scheme=theme)
    assert faults(fitted(page)) == []
    expect(page("#fit-findings td").first).to_have_css("overflow-wrap", "normal")
    expect(upload(page, PLACES)("#data-doubt")).to_be_visible()
    assert faults(page) == []
