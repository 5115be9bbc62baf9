from playwright.sync_api import expect


def test_the_hospital_and_the_ages_answer_a_classs_questions(visit):
    page = visit("?example=hospital-beds", width=1366, height=768)
    expect(page("[data-count=over-H]")).to_have_text("52 days")
    expect(page("#verdict h2")).to_contain_text("Not enough beds. The epidemic burns")
    assert {each["name"]: each["y"] for each in page.drawn("beds")}["Beds"] == [200, 200]
    expect(page("#beds")).to_be_in_viewport()
    page.click("#tab-stop")
    expect(page("#tipping-list")).to_contain_text("What would keep us under it?")
    expect(page("#tipping-list")).to_contain_text("Cut contacts by 26% from the start")
    page.click("#tab-watch")("#lockdown-amount").fill("26")
    expect(page("[data-count=over-H]")).to_have_text("0 days")
    expect(page("#verdict h2")).to_contain_text("Enough beds")

    page.choose("preset", "three-ages")
    expect(page("#group-counts")).to_contain_text("353 deaths")
    expect(page("#beds")).to_be_hidden()
    page.type("contacts_oc", "-1")
    expect(page("#error-contacts_oc")).to_contain_text("not allowed")
    page.type("contacts_oc", "0.5").click("#tab-intervene").press("Close schools")
    expect(page(r"#percent-i1\.scale\.contacts_cc")).to_have_value("70")
    page.press("Vaccinate the old")
    expect(page("#sentence-2")).to_contain_text("only among the old")
    expect(page("#campaign-amount")).to_have_value("")
