"""From a map with no travel to one seed, another, and the chance over many."""

import re

from playwright.sync_api import expect


def test_cases_travel_and_many_seeds_give_the_chance_of_a_leap(visit):
    page = visit("?example=map-rabies-france", 1366, 768)
    page.click("[data-jumps=add]")
    expect(page("#verdict")).to_contain_text("Seed 0")
    page.click("[data-jumps=roll]")
    expect(page("#verdict")).to_contain_text("Seed 1")
    expect(page.page).to_have_url(re.compile(r"jumps\.seed=1"))

    page.open(f"{page.link()}&tab=runs&chance.runs=2")
    expect(page("#seeds-findings")).to_contain_text("Leaps “Vaccine belt” by day 8000")
    page("#seeds-time").fill("5")
    expect(page("#seeds-when")).to_contain_text("by day 1600")
    page.expect_errors("status of 503")  # a map may wait for the one slow lane
