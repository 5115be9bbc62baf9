"""Drawing on the map, by mouse, keyboard and finger, and where the drawing travels."""

import json
from urllib.parse import parse_qs, quote, urlsplit

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

SMALL = "?example=map-two-merge&width=18&height=12&t_end=4"
PAINTED = "document.querySelector('#plane canvas').toDataURL()"


def drawn(page, key):
    return json.loads(page.fields()[f"param-{key}"])


def pixel(page, x, y):
    """Of a place on the small map."""
    box = page("#plane svg").bounding_box()
    return box["x"] + box["width"] * (0.5 + x / 18), box["y"] + box["height"] * (0.5 - y / 12)


def drag(page, first, *rest):
    mouse = page.page.mouse
    mouse.move(*pixel(page, *first))
    mouse.down()
    for place in rest:
        mouse.move(*pixel(page, *place), steps=3)
    mouse.up()
    page.settle()


def test_a_wall_drawn_by_mouse_holds_and_travels(visit):
    page = visit(SMALL)
    page.click("[data-tool=wall]")
    drag(page, (6, 5.8), (6.5, 0), (6, -5.8))
    expect(page("#verdict")).to_contain_text("the barrier holds")
    link = page.link(zones=page.fields()["param-zones"])
    assert json.loads(parse_qs(urlsplit(link).query)["zones"][0])[0]["blocked"]

    drag(page, (-2.5, 0), (-4.5, 2))
    assert drawn(page, "outbreaks")[0] == pytest.approx(
        {"x": -4.5, "y": 2, "a": 2, "b": 2}, abs=0.1
    )
    drag(page, (-2.5, 2), (-1.5, 2))
    assert drawn(page, "outbreaks")[0]["a"] == pytest.approx(3, abs=0.1)
    page.click("#undo")
    assert drawn(page, "outbreaks")[0]["a"] == 2

    before = page.page.evaluate(PAINTED)
    page("#scrub").fill("200")
    assert page.page.evaluate(PAINTED) != before
    page.click("#view-arrival")
    assert page.drawn("profiles")[0]["type"] == "contour"
    page.click("#tab-save")
    report = page.download("#download-report")[1].decode()
    assert all(words in report for words in ("Map at t", "Arrival times", "blocked;"))


def test_the_keyboard_draws_sets_and_deletes(visit):
    page = visit(SMALL)
    page("[data-tool=belt]").press("Enter")
    expect(page("#plane-hint")).to_contain_text("Choose another disease")
    page("[data-tool=town]").press("Enter")
    expect(page("#plane [data-list=zones]")).to_be_focused()
    east = max(x for x, _ in drawn(page, "zones")[0]["points"])
    for key in ("ArrowRight", "Shift+ArrowRight"):
        page.page.keyboard.press(key)
    points = "JSON.parse(document.getElementById('param-zones').value)[0].points"
    page.until(f"Math.max(...{points}.map(([x]) => x)) > {east + 0.35}")
    page("#zone-strength").fill("-1")
    page("#zone-strength").press("Tab")
    expect(page("#problem")).to_contain_text("-1 is not allowed")
    page("#zone-strength").fill("0,5")
    page("#zone-strength").press("Tab")
    expect(page("#problem")).to_be_empty()
    page("#plane [data-list=zones]").press("Delete")
    assert drawn(page.settle(), "zones") == []


def test_a_finger_places_an_outbreak(visit):
    page = visit(SMALL, 390, 800, own={"has_touch": True})
    page("[data-tool=outbreak]").tap()
    page("#plane").scroll_into_view_if_needed()
    page.page.touchscreen.tap(*pixel(page, 5, 3))
    placed = drawn(page.settle(), "outbreaks")[2]
    assert (placed["x"], placed["y"]) == pytest.approx((5, 3), abs=0.2)
    assert page.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_an_outline_is_opened_or_refused(visit):
    page = visit(SMALL)

    def upload(data):
        file = {"name": "a.geojson", "mimeType": "text/plain", "buffer": json.dumps(data).encode()}
        page("#place-file").set_input_files(file)

    page("#plane-tools [data-outline]").click()
    upload({"type": "Point", "coordinates": [1, 2]})
    expect(page("#place-dialog .status")).to_contain_text("no polygons")
    assert len(drawn(page, "outbreaks")) == 2
    upload(
        {"type": "Polygon", "coordinates": [[[8, 50], [10, 50], [10, 51], [8.5, 51.2], [8, 50]]]}
    )
    expect(page("#plane-hint")).to_contain_text("km²")
    expect(page("#param-distance_unit")).to_have_value("km")
    page.settle().expect_outcome("spreading")
    assert drawn(page, "outline")["centre"] == pytest.approx([9, 50.6], abs=0.01)


def test_a_country_is_chosen_by_name_and_tells_when_the_front_arrives(visit):
    page = visit("?example=fox-rabies")
    page("#habitat").select_option("real-place")
    page("#place-name").fill("Atlantis")
    page("#place-name").press("Enter")
    expect(page("#place-dialog .error")).to_contain_text("no country")
    page("#place-name").fill("luxemburg")
    page("#place-name").press("Enter")
    expect(page("#start-town option:checked")).to_have_text("Luxembourg")
    page.settle()("#start-town").select_option(label="Wiltz")
    assert drawn(page.settle(), "outbreaks")[0]["y"] > 10

    box = page("#plane svg").bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.page.mouse.move(*middle)
    expect(page("#plane .readout")).to_contain_text("The front arrives: day")

    def view():
        return [*map(float, page("#plane svg").get_attribute("viewBox").split())]

    whole = view()
    page("[data-zoom=in]").click()
    near = view()
    assert near[3] == pytest.approx(whole[3] / 2)
    page("#plane").press("ArrowUp")
    assert view()[1] > near[1]
    page("#plane").press("0")
    assert view() == pytest.approx(whole)

    page("#open-arrivals").click()
    expect(page("#arrivals-dialog tbody tr").first).to_contain_text("at the start")
    assert b"Wiltz,town,0," in page.download("#arrivals-dialog :text('CSV')")[1]
    bands = json.loads(page.download("#arrivals-dialog :text('GeoJSON')")[1])["features"]
    assert sum(each["properties"]["area_km2"] for each in bands) == pytest.approx(2590, 0.05)
    page.expect_errors("status of 503")  # a map may wait for the one slow lane


def test_panels_serve_a_map_or_say_why_not(visit):
    zone = {"name": "All", "scale": {"transmission": 1}, "points": [[-99, -9], [99, -9], [0, 99]]}
    page = visit(f"{SMALL}&expansion=0&zones={quote(json.dumps([zone]))}")
    for tab in ("sensitivity", "speed"):
        expect(page.click(f"#tab-{tab}")(f"#panel-{tab}")).to_contain_text("on a drawn map")
    expect(page.click("#tab-stop")(".tipping").first).to_contain_text("All: factor on transmission")
    expect(page("#phase")).to_contain_text("All: breadth")


def test_two_maps_play_side_by_side_and_make_a_video(visit):
    page = visit(f"{SMALL}&pin.expansion=0&tab=compare")
    expect(page("#side-by-side canvas.of-map")).to_have_count(2)
    painted = "[0, 1].map((k) => document.getElementById(`side-canvas-${k}`).toDataURL())"
    page("#sides-scrub").fill("0")
    before = page.page.evaluate(painted)
    page("#sides-scrub").fill("200")
    expect(page("#sides-clock")).to_contain_text("4")
    assert len({*before, *page.page.evaluate(painted)}) >= 3
    page.choose("speed", "4").click("#tab-save")
    assert len(page.download("#download-video")[1]) > 10_000


def test_the_map_stands_in_until_there_are_arrival_times(visit):
    page, held, is_held = visit(SMALL), [], True
    page.page.route(
        "**/_dash-update*",
        lambda route: held.append(route) if is_held else route.continue_(),
    )
    with page.page.expect_request("**/_dash-update*"):
        page("[data-tool=town]").press("Enter")
    page.until("document.querySelector('#explorer.partial')")
    page("#view-arrival").click()
    page.until("location.href.includes('view=arrival')")
    expect(page("#explorer.partial #plane")).to_be_visible()
    assert held
    is_held = False
    for route in held:
        route.continue_()
    expect(page("#plane")).to_be_hidden()
    assert page.drawn("profiles")[0]["type"] == "contour"
