from playwright.sync_api import expect

CROPPED = """() => [...document.querySelectorAll("#form [type=text]")]
  .filter((box) => box.checkVisibility() && box.scrollWidth > box.clientWidth + 1)
  .map((box) => `${box.id} ${box.value}`)"""
TOWN = {
    "Population": "80,000",
    "One case infects": "2.4",
    "Latent for": "8",
    "Infectious for": "14",
    "Fatality": "3",
    "First cases": "10",
    "Lockdown: cut contacts by": "60",
    "Lockdown from": "30",
    "Lockdown to": "90",
    "Campaign: vaccinate": "30%",
    "Campaign on day": "60",
}

# It presses each key at the worst moment: as a new form has Dash write NaN in the box.
TYPE_WHILE_EMPTIED = """(keys) => {
  const box = document.getElementById("trait-r0");
  box.select();
  for (const data of keys) {
    box.value = "NaN";
    box.dispatchEvent(new InputEvent("beforeinput", { data, bubbles: true }));
    document.execCommand("insertText", false, data);
  }
}"""


def test_keys_pressed_while_a_new_form_arrives_are_kept(visit):
    page = visit("")
    page("#trait-r0").focus()
    page.page.evaluate(TYPE_WHILE_EMPTIED, "2.4")
    expect(page("#trait-r0")).to_have_value("2.4")
    expect(page("#param-transmission")).to_have_value("0.012")


def test_a_disease_a_town_a_lockdown_and_a_campaign_take_twelve_actions(visit):
    page, actions = visit("", width=1366, height=768), 0
    for label, text in TOWN.items():  # with no fold to open, no tab to find and no waiting
        box = page("#form").get_by_role("textbox", name=label).first
        box.click(click_count=3)
        page.page.keyboard.type(text, delay=30)
        page.page.keyboard.press("Tab")
        actions += 1
    expect(page("#sentence-2")).to_have_text("Vaccinate 30% of the susceptible on day 60")
    page.settle().press("Show a longer time")
    assert actions + 1 <= 12

    expect(page("#notes")).not_to_contain_text("not over")
    expect(page("#sentence-1")).to_have_text("Cut contacts by 60% from day 30 to day 90")
    page.link(habitat="well-mixed", S0="80000", **{"i1.scale.transmission": "0.4"})
    for key, text in {"r0": "2.4", "latent": "8", "infectious": "14", "fatality": "3"}.items():
        expect(page(f"#trait-{key}")).to_have_value(text)
    expect(page("#trait-first_cases")).to_have_value("10")
    expect(page("#param-transmission")).to_have_value("2.14286e-6")
    assert page.page.evaluate(CROPPED) == []

    page.click("#tab-intervene")
    share = page(r"#percent-i2\.vaccinate")
    expect(share).to_have_value("30")
    share.fill("120")
    expect(page("#error-campaign-amount")).to_contain_text("120% is not allowed")
    share.fill("1")
    page.link(**{"i2.vaccinate": "0.01"})
    page.type("i2.vaccinate", "0.4")  # the link's own box keeps the link's meaning
    expect(page("#campaign-amount")).to_have_value("40")
    page(r"#slider-i1\.scale\.transmission").fill("150")
    expect(page("#lockdown-amount")).to_have_value("75")
    page("#lockdown-amount").fill("")
    page("#lockdown-amount").press("Tab")
    expect(page("#sentence-1")).to_have_text("Vaccinate 40% of the susceptible on day 60")
