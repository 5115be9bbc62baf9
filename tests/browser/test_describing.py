import pytest
from playwright.sync_api import expect


def say(page, trait, text):
    page(f"#trait-{trait}").fill(text)
    page(f"#trait-{trait}").press("Enter")
    return page.settle()


def test_the_rates_follow_the_everyday_figures_and_those_follow_the_rates(visit):
    page = visit("")
    expect(page("#trait-r0")).to_have_value("1.8")
    expect(page("#sources")).to_contain_text("Biggerstaff")
    say(say(page, "r0", "15"), "infectious", "8")
    expect(page("#param-transmission")).to_have_value("0.0375")
    expect(page("#r0")).to_have_text("15")
    page.type("transmission", "0.002").expect_outcome("vanishing")
    expect(page("#trait-r0")).to_have_value("0.8")

    before = page.fields()
    say(page, "fatality", "120")
    expect(page("#error-trait-fatality")).to_contain_text("from 0 to 100")
    expect(page("#trait-fatality")).to_have_value("120")
    assert page.fields() == before


def test_a_figure_can_be_dragged_and_a_speed_typed(visit):
    page = visit("")
    expect(page("#trait-speed")).not_to_have_value("")
    say(page, "speed", "0.35").type("frames", "101")
    expect(page("#param-expansion")).not_to_have_value("1")
    assert float(page("#trait-speed").input_value()) == pytest.approx(0.35, rel=1e-3)

    page("#slider-trait-r0").hover()
    page.page.mouse.down()
    box = page("#slider-trait-r0").bounding_box()
    page.page.mouse.move(box["x"] + 0.15 * box["width"], box["y"] + 5, steps=5)
    page.expect_outcome("vanishing")  # while it is held
    page.page.mouse.up()
    r0 = float(page.settle()("#trait-r0").input_value())
    assert float(page.fields()["param-transmission"]) == pytest.approx(r0 / 4 / 50, rel=1e-5)


def test_what_would_stop_it_is_said_as_actions(visit):
    page = visit("?example=measles-town").click("#tab-stop")
    expect(page("#tipping-list")).to_contain_text("Cut contacts by 94%")
    expect(page("#tipping-list")).to_contain_text("Vaccinate 94%")
