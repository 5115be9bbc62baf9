"""A teacher dates an outbreak, types a date for a measure, and repeats it."""

from playwright.sync_api import expect

TITLE_IS_WHOLE = """() => {
  const [plot, title] = ["#fronts", "#fronts .ytitle"].map(
    (each) => document.querySelector(each).getBoundingClientRect());
  return title.top > plot.top - 0.5 && title.bottom < plot.bottom + 0.5;
}"""


def test_dates_and_repeats_from_the_form_to_the_charts(visit):
    user = visit("?example=influenza-city&t_end=800&tab=intervene")
    user("#fold-run summary").click()
    user.type("start_date", "1 September 2026")
    user.add("vaccination-rate")
    user.type("i1.t", "03/10/2026")
    expect(user("[id='error-i1.t']")).to_contain_text("10 Mar 2026 or 3 Oct 2026")
    user.type("i1.t", "3 Oct 2026")
    expect(user("#sentence-1")).to_have_text("Vaccinate 1% a day from 3 Oct 2026")
    user.press("Add an end")
    user.type("i1.until", "2026-11-30")
    user.press("Repeat")
    expect(user("#sentence-1")).to_contain_text("to 30 Nov 2026, and again every autumn")
    user.expect_outcome("vanishing")
    expect(user("#incidence .xtick").first).to_contain_text("Jan")
    expect(user("#clock")).to_contain_text("202")

    user.open("?example=influenza-1918&start_date=1918-09-15")
    user("#heatmap-card").scroll_into_view_if_needed()
    user.drawn("heatmap")
    user("#heatmap .nsewdrag").hover(force=True)
    expect(user("#heatmap .hovertext")).to_contain_text("Dec 1918")


def test_a_dated_measure_on_a_laptop_leaves_the_charts_whole_and_still(visit):
    measure = "i1.t=1 Jan 2027&i1.scale.transmission=0.7&start_date=2026-10-03"
    user = visit(f"?example=influenza-1918&{measure}", width=1366, height=768)
    user.drawn("fronts")
    user.page.wait_for_function(TITLE_IS_WHOLE)
    expect(user("label[for=lockdown-t] .time-unit")).to_be_hidden()
    expect(user("label[for=campaign-t] .time-unit")).to_be_visible()

    resting = user(".card.summary").bounding_box()["height"]
    user.page.get_by_role("slider", name="One case infects").hover()
    user.page.mouse.down()
    expect(user("#without-measures")).to_have_count(0)
    assert user(".card.summary").bounding_box()["height"] > resting - 1
    user.page.mouse.up()
