import http.server
import json
import re
import threading
import tomllib
from xml.etree import ElementTree

import pytest
import segno
from playwright.sync_api import expect

from solver import simulate
from solver.scenarios.presets import PRESETS

HOSTILE = "<a href=x>y</a>"


def test_an_intervention_is_added_moved_and_removed(visit):
    page = visit().add("contacts")
    page.expect_outcome("spreading")
    for plot in ("fronts", "risk", "totals", "heatmap"):
        expect(page(f"#{plot}-card .flag")).to_have_attribute("aria-valuenow", "7.5")
    page("#fronts-card .flag").press("ArrowRight")
    expect(page(r"#param-i1\.t")).to_have_value("7.8")

    area = page.settle()("#fronts-card .overlay").bounding_box()
    page("#fronts-card .flag").hover()
    grip = page("#fronts-card .flag").bounding_box()["width"] / 2  # It flies beside its pole.
    page.page.mouse.down()
    page.page.mouse.move(area["x"] + area["width"] / 30 + grip, area["y"] + 10, steps=8)
    page.page.mouse.up()
    page.expect_outcome("vanishing")
    assert float(page.fields()["param-i1.t"]) == pytest.approx(1, abs=0.1)

    page.settle().press("Latest time that works")
    expect(page("#intervention-1")).to_contain_text(
        "The latest time at which this still works is 1.2"
    )
    page.choose("extend-1", "i1.expansion")
    expect(page(r"#param-i1\.expansion")).to_have_value("4")
    page.click(".remove").expect_outcome("spreading")
    expect(page("#fronts-card .flag")).to_have_count(0)


def test_a_measure_is_a_sentence_and_its_period_is_shaded(visit):
    def shaded():
        shapes = page.page.evaluate("totals.layout.shapes")
        return [(each["x0"], each["x1"]) for each in shapes if each["type"] == "rect"]

    page = visit().type("time_unit", "days").add("contacts").type("i1.t", "10")
    assert shaded() == [(10, 30)]
    page.press("Add an end")
    expect(page(r"#param-i1\.until")).to_be_focused()
    page.type("i1.until", "25").type("i1.scale.transmission", "0.2")
    expect(page("#sentence-1")).to_have_text("Cut contacts by 80% from day 10 to day 25")
    assert shaded() == [(10, 25)]
    assert "param-i1.until" not in page.press("Remove the end").fields()


def test_measles_burns_through_a_town_and_fizzles_after_a_campaign(visit):
    page = visit("?example=measles-town")
    expect(page("#r0")).to_have_text("15")
    colour = page("#verdict h2").evaluate("each => getComputedStyle(each).color")
    expect(page("#verdict")).to_have_attribute("data-course", "burns-through")
    expect(page("#verdict h2")).to_have_text("The epidemic burns through the population")
    page.click("#tab-compare").click("#pin").add("vaccination")
    page.type("i1.t", "0").type("i1.vaccinate", "95%").expect_outcome("vanishing")
    expect(page("#preset")).to_have_value("measles-vaccinated")
    expect(page("#verdict")).to_have_attribute("data-course", "fizzles")
    expect(page("#verdict h2")).not_to_have_css("color", colour)
    expect(page("#mini-verdict")).to_have_text("The outbreak fizzles out")
    (trace,) = (each for each in page.drawn("totals") if each["name"] == "Vaccinated")
    assert trace["y"][-1] == pytest.approx(95_000)
    expect(page.click("#tab-compare")("#comparison")).to_contain_text("burns through")
    page.choose("model", "sis")
    expect(page("#edit-notice")).to_contain_text(re.compile("vaccin", re.IGNORECASE))


def test_a_pinned_run_is_drawn_tabled_and_carried_by_the_link(visit):
    page = visit().click("#tab-compare").click("#pin").type("expansion", "0.1")
    elsewhere = visit(page.link(expansion="0.1", **{"pin.expansion": "4"}))
    for each in (page, elsewhere):
        expect(each("#comparison tbody tr").first).to_have_text("Front mobility μ40.1")
        expect(each("#comparison")).to_contain_text("The disease vanishes (certificate)")
        expect(each("#fronts-card")).to_contain_text("Pinned")
    page.click("#unpin")
    expect(page("#fronts-card")).not_to_contain_text("Pinned")


def test_the_map_follows_the_clock(visit):
    page = visit().click("#view-map")
    page("#scrub").fill("200")
    expect(page("#map")).to_have_accessible_name(re.compile(r"Edge 20\.4\. Critical size 1\.76"))
    page.type("dimension", "3")
    expect(page("#map")).to_have_accessible_name(re.compile("A slice through the infected ball"))
    page.choose("preset", "zhu-expansion-40")("#scrub").fill("200")
    expect(page("#map")).to_have_accessible_name(re.compile(r"Edges -1\.56 to 2\.5"))
    page.choose("habitat", "well-mixed")
    expect(page("#animation-title")).to_have_text("The epidemic curve")
    expect(page("#profiles")).to_be_visible()


def test_a_term_explains_itself(visit):
    page = visit()
    page("#verdict p .term").first.press("Enter")
    expect(page("#definition")).to_contain_text("region of limited size")
    page.page.keyboard.press("Escape")
    expect(page("#definition")).to_be_empty()


def test_units_carry_through_as_plain_text(visit):
    page = visit().type("time_unit", "days")
    links = page("main a").count()
    page.type("distance_unit", HOSTILE)
    expect(page("#fronts")).to_contain_text(f"Distance ({HOSTILE})")
    expect(page("#critical-size")).to_have_text(f"1.76 {HOSTILE}")
    expect(page("#verdict")).to_contain_text("at t = 0.239 days")
    expect(page("#help-recovery")).to_contain_text("per day")
    page.click("#view-map")
    assert HOSTILE in page("#map").get_attribute("aria-label")
    expect(page("main a")).to_have_count(links)
    assert page.click("#tab-save").download("#download-series")[1].startswith(b"t (days),")


def test_projector_mode(visit):
    page = visit()

    def size():
        return page("#verdict p").evaluate("text => parseFloat(getComputedStyle(text).fontSize)")

    usual = size()
    page.click("#present").link(mode="present")
    page.until("profiles.layout.font.size > 1.3 * 13")
    assert size() > 1.3 * usual
    expect(page("#tabs")).to_be_hidden()
    expect(page("#form input[type=range]:visible")).to_have_count(4)
    expect(page("#play")).to_be_in_viewport()


def test_sharing_by_link_qr_code_and_iframe(visit):
    page = visit().type("h0", "0.5")
    expect(page.click("#share-open")("#qr img")).to_be_visible()
    link = page.click("#copy-link").page.evaluate("navigator.clipboard.readText()")
    assert link == f"{page.base}?h0=0.5&example=sir-disc-spreads"
    expect(page("#qr img")).to_have_attribute(
        "src", segno.make_qr(link, error="l").svg_data_uri(scale=8, light="white")
    )
    course = page("#share-embed").input_value().encode()

    class CoursePage(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n" + course)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), CoursePage) as school:
        threading.Thread(target=school.serve_forever, daemon=True).start()
        other = page.page.context.new_page()
        other.goto(f"http://127.0.0.1:{school.server_port}/")
        frame = other.frame_locator("iframe")
        expect(frame.locator("#root #verdict")).to_have_attribute("data-outcome", "vanishing")
        expect(frame.locator(".masthead")).to_be_hidden()
        other.close()
        school.shutdown()


def test_links_inside_an_embed_stay_embeds(visit):
    page = visit("?v=9&mode=embed")
    page.page.get_by_role("link", name="Start from the first example").click()
    page.expect_outcome("spreading")
    page.link(mode="embed")
    expect(page("#open-full")).not_to_have_attribute("href", re.compile("embed"))


def test_data_files(visit):
    page = visit().click("#tab-save")
    name, content = page.download("#download-result")
    assert name == "epifront-sir-radial-spreading-result.json"
    assert json.loads(content)["series"]["right"][-1] == pytest.approx(20.44207, rel=1e-4)
    assert page.download("#download-profiles")[1].startswith(b"t,x,S,I,R\r\n")
    assert (
        tomllib.loads(page.download("#download-scenario")[1].decode())["habitat"]["expansion"] == 4
    )


def test_csv_follows_the_browsers_language_unless_told_otherwise(visit):
    page = visit(own={"locale": "de-DE"}).click("#tab-save")
    assert page.download("#download-series")[1].splitlines()[2].startswith(b"0,15;")
    page.choose("csv-style", "point")
    assert page.download("#download-series")[1].splitlines()[2].startswith(b"0.15,")


def test_a_saved_result_larger_than_any_request_opens(visit, case):
    saved = json.dumps(simulate(case("siar-spreads")).to_dict(profiles=True)).encode()
    assert len(saved) > 1_000_000
    page = visit().click("#tab-save")
    file = {"name": "run.json", "mimeType": "application/json", "buffer": saved}
    page("#upload input").set_input_files(file)
    expect(page("#model")).to_have_value("siar")


def test_a_tabs_figure_is_saved_only_for_its_own_scenario(visit):
    page = visit().click("#tab-speed")
    page.drawn("speeds")
    page.click("#tab-save").choose("figure-choice", "speeds")
    assert b"Front speed" in page.download("#download-svg")[1]
    page.type("recovery", "0.5").click("#download-svg")
    expect(page("#save-status")).to_contain_text("tab first")


def test_figures(visit):
    page = visit(color_scheme="dark").click("#tab-save")
    for figure in ("profiles", "heatmap", "map"):
        name, picture = page.choose("figure-choice", figure).download("#download-png")
        assert (name, picture[:4]) == (f"epifront-sir-radial-spreading-{figure}.png", b"\x89PNG")
        assert len(picture) > 20_000, figure
        drawing = page.download("#download-svg")[1]
        assert ElementTree.fromstring(drawing).tag.endswith("svg"), figure
        assert re.search(rb"rgb\(83, 94, 110\)|#1b2430", drawing), figure  # the light theme's text


def test_a_saved_scenario_opens_again_and_a_bad_file_changes_nothing(visit):
    def upload(content):
        page("#upload input").set_input_files(
            {"name": "a.toml", "mimeType": "text/plain", "buffer": content}
        )

    page = visit().add("treatment").click("#tab-save")
    saved, fields = page.download("#download-scenario")[1], page.fields()
    upload(PRESETS["allen-hot-spot"].path.read_text("utf-8").encode("utf-16"))
    page.expect_outcome("endemic")
    upload(b"model = 'sir'\nrecovery = 1")
    expect(page("#save-status")).to_contain_text("a.toml was not opened. recovery:")
    page.settle().expect_outcome("endemic")
    upload(saved)
    expect(page("#save-status")).to_have_text("Opened a.toml")
    assert page.settle().fields() == fields


def test_the_report_works_offline_and_prints(visit, browser, tmp_path):
    (tmp_path / "report.html").write_bytes(
        visit().click("#tab-save").download("#download-report")[1]
    )
    report = browser.new_context(offline=True).new_page()
    report.goto((tmp_path / "report.html").as_uri())
    for text in ("The disease spreads", "Front mobility", "Estimated relative error", "Kim, Lin"):
        expect(report.locator("body")).to_contain_text(text)
    assert report.locator("math").count() > 6
    assert (
        report.locator("img").evaluate_all("all => all.map(each => each.naturalWidth > 0)")
        == [True] * 6
    )
    assert 1 <= report.pdf().count(b"/Type /Page\n") <= 3
