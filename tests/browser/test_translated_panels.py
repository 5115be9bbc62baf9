"""The flow diagram's player and the report's bands, on a page that the browser translates."""

from playwright.sync_api import expect

from tests.browser.test_translation import FOREIGN, translated


def test_the_flow_player_keeps_its_translation(visit):
    page = translated(visit("?example=sir-disc-spreads&tab=theory"))
    words = page("#flow-player button font font")
    page("#flow-player input").press("Home")
    expect(page("#flow-player span")).to_have_text("t = 0.0")
    expect(words).to_have_text(FOREIGN)
    before = words.element_handle()
    page("#flow-player input").press("End")
    expect(page("#flow-player span")).to_have_text("t = 30.0")
    assert before.evaluate("element => element.isConnected")


def test_the_report_has_the_bands_in_its_own_language(visit):
    page = visit("?example=sir-disc-contained&tab=bands")
    expect(page("#bands-shares")).to_contain_text("of 200 draws")
    lines = page("#bands-status, #bands-shares p, #bands-arrival").all_text_contents()
    report = translated(page).click("#tab-save").download("#download-report")[1].decode()
    assert len(lines) == 4
    assert "".join(f"<p>{line}</p>" for line in lines) in report
    assert not FOREIGN.search(report)
