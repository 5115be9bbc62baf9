import pytest
from playwright.sync_api import expect


def finished(page):
    expect(page("#phase-status")).to_contain_text("Finished")
    return page


def test_tipping_points_are_listed_marked_and_withdrawn(visit):
    page = visit("?example=sir-disc-contained").click("#tab-stop")
    expect(page("#tipping-list")).to_contain_text("Stopped if front mobility is below 2.38.")
    page.click("#tab-watch").type("expansion", "2.38")
    mark, slider = page("#marks-expansion .tip").bounding_box(), page("#slider-expansion")
    track, share = slider.bounding_box(), int(slider.input_value()) / 200
    assert mark["x"] + 6 == pytest.approx(track["x"] + 8 + share * (track["width"] - 16), abs=2)
    page.type("recovery", "0.7")
    expect(page("#marks-expansion .tip")).to_have_count(0)


def test_both_coverages_and_a_parameter_of_ones_own(visit):
    page = visit("?example=siar-spreads").click("#tab-stop")
    expect(page("#tipping-list")).to_contain_text("exceeds 62.7%")
    expect(page("#tipping-list")).to_contain_text("coverage above 65.7%")
    page.choose("tipping-parameter", "diffusion_R").click("#tipping-find")
    expect(page(".tipping").last).to_contain_text("Movement: recovered")
    expect(page(".tipping").last).to_contain_text("No tipping point")


def test_a_click_on_the_phase_map_loads_that_point(visit):
    page = finished(visit().click("#tab-stop"))
    expect(page("#phase")).to_contain_text("Vanishing")
    expect(page("#phase")).to_contain_text("(0) = 1")
    box, margin = page("#phase").bounding_box(), page.page.evaluate("phase.layout.margin")
    across = margin["l"] + 0.2 * (box["width"] - margin["l"] - margin["r"])
    down = margin["t"] + 0.8 * (box["height"] - margin["t"] - margin["b"])
    page("#phase").click(position={"x": across, "y": down})
    page.expect_outcome("vanishing")
    assert float(page.fields()["param-expansion"]) == pytest.approx(0.1, rel=0.2)
    finished(page)


def test_other_axes_and_a_bad_range(visit):
    page = (
        visit()
        .click("#tab-stop")
        .choose("phase-x", "transmission")
        .choose("phase-x-scale", "linear")
    )
    page.until("String(phase.layout?.xaxis.range) === '0.05,10'")
    assert len([trace for trace in finished(page).drawn("phase") if "name" in trace]) == 3
    page("#phase-x-low").fill("20")
    page("#phase-x-low").press("Enter")
    expect(page("#phase-status")).to_contain_text("smaller value first")


def test_cancel_stops_the_map_and_the_page_stays_live(visit):
    page = visit("?example=zhu-expansion-1000").click("#tab-stop")
    page.drawn("phase")
    page.click("#phase-toggle")
    expect(page("#phase-status")).to_contain_text("Cancelled")
    progress = page("#phase-progress").get_attribute("value")
    page.type("expansion", "20").expect_outcome("vanishing")
    page.until("phase.data.at(-1).x[0] === 20")
    expect(page("#phase-status")).to_contain_text("Cancelled")
    expect(page("#phase-progress")).to_have_attribute("value", progress)
    page.press("Continue")
    expect(page("#phase-progress")).not_to_have_attribute("value", progress)
    page.expect_errors("status of 503")  # the tipping points may hold the one slow lane


def test_closing_its_tab_ends_the_work(visit):
    page = visit("?example=zhu-expansion-1000").click("#tab-stop")
    page.drawn("phase")
    page.click("#tab-watch").type("t_end", "2")
    expect(page("[data-dash-is-loading]")).to_have_count(0)
    page.requests.clear()
    page.settle().settle()
    assert page.requests == []
    assert float(page("#phase-progress").get_attribute("value")) < 1
    page.expect_errors("status of 503")


def test_sensitivity_gives_chens_figure_2(visit):
    page = visit("?example=chen-covid-rates")
    expect(page("#risk-card")).to_contain_text("As Chen prints it")
    page.click("#tab-sensitivity")
    expect(page("#curves")).to_contain_text("ν = 80%")
    assert page.page.evaluate("curves.data[0].y[8]") == pytest.approx(3.001219, rel=1e-5)
    expect(page("#elasticities")).to_contain_text("Transmission")
    page("#sensitivity-values").fill("10%; 0,5")
    page("#sensitivity-values").press("Enter")
    expect(page("#curves")).to_contain_text("ν = 50%")


def test_front_speed_and_the_state_behind(visit):
    page = visit("?example=siar-spreads").click("#tab-speed")
    for text in ("0.4789", "2.072", "0.2286"):
        expect(page("#speed-facts")).to_contain_text(text)
    expect(page("#speeds")).to_contain_text("Linear bound")
    page.type("vaccination", "80%")
    expect(page("#speed-facts")).to_contain_text("comes to a stop")


def test_theorems_follow_the_numbers(visit):
    page = visit().click("#tab-theory")
    expect(page(".theorem")).to_have_count(3)
    expect(page(".theorem.applies")).to_have_count(0)
    page.type("h0", "2")
    expect(page(".theorem.applies")).to_contain_text("Theorem 4.4")


def test_the_papers_page_computes_and_links(visit):
    page = visit("papers")
    expect(page(".computed:empty")).to_have_count(0)
    expect(page("#computed-zhu-1")).to_contain_text("Vanishing")
    page(
        ".example",
    ).filter(has_text="Example 6.2").get_by_role("link").click()
    expect(page("#param-expansion")).to_have_value("40")


def test_axes_travel_in_the_link_and_their_numbers_can_be_saved(visit):
    page = visit("papers")
    page(".example").filter(has_text="Figure 2: sensitivity").get_by_role("link").click()
    expect(page("#curves")).to_contain_text("ν = 80%")
    page.choose("sensitivity-x", "recovery_I")("#sensitivity-values").fill("25%")
    page("#sensitivity-values").press("Enter")
    page = visit(page.link(**{"sensitivity.x": "recovery_I", "sensitivity.values": "25%"}))
    expect(page("#curves")).to_contain_text("log scale")
    header, first, *_ = page.download("#download-curves")[1].decode().splitlines()
    assert header.endswith(",r0,risk_index")
    assert first.split(",")[:2] == ["0.02", "0.25"]
    assert float(first.split(",")[2]) == pytest.approx(page.drawn("curves")[0]["y"][0], rel=1e-4)
    assert b"transmission,1," in page.download("#download-elasticities")[1]

    page.open("?v=1&model=sir&habitat=well-mixed&tab=stop&phase.x=recovery&phase.x.high=2")
    expect(finished(page)("#phase-x")).to_have_value("recovery")
    assert "Movement" not in page("#phase-x").inner_text()
    expect(page("#control-diffusion_I")).to_be_hidden()
    rows = page.download("#download-phase")[1].decode().splitlines()
    assert rows[:2] == ["recovery,transmission,outcome,solved", "0.02,0.05,vanishing,yes"]
    assert rows[-1] == "2,10,endemic,yes"
