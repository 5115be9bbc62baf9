import base64
import re

import pytest
from playwright.sync_api import expect

from benchmarks.serving import epifront, free_port
from solver import simulate
from solver.models import MODELS
from solver.scenarios.links import from_fields


def test_it_opens_on_a_spreading_outbreak_that_plays_without_the_server(visit):
    page = visit(reduced_motion="no-preference")
    page.expect_outcome("spreading")
    expect(page("#play")).to_have_attribute("aria-label", "Pause")
    assert len(page.drawn("heatmap")[0]["z"]) == 201
    before, cursor = page.shape(), page("#risk-card .cursor").get_attribute("style")
    page.requests.clear()
    page.choose("speed", "4")
    expect(page("#clock")).to_have_text(re.compile(r"t = [1-9]\d\."))
    assert page.shape() != before
    assert page("#risk-card .cursor").get_attribute("style") != cursor
    assert page.requests == []


def test_changing_the_figure_while_it_plays(visit):
    page = visit(reduced_motion="no-preference")
    for preset in ("siar-spreads", "fisher-stefan", "allen-hot-spot") * 2:
        before = page.choose("preset", preset).shape()
        expect(page("#clock")).not_to_have_text(page("#clock").inner_text())
        assert page.shape() != before


def test_reduced_motion_opens_paused_and_the_player_works(visit):
    page = visit()
    expect(page("#play")).to_have_attribute("aria-label", "Play")
    halfway = page.shape()
    page("#scrub").fill("200")
    expect(page("#clock")).to_have_text("t = 30.0")
    expect(page("#risk-now")).to_have_text("2.63")
    assert page.shape() != halfway
    page("#profiles").hover()
    expect(page("#profiles")).to_contain_text("Infected")
    front = page.page.evaluate("profiles.data.find(trace => trace.meta.role === 'front').x[0]")
    assert front == pytest.approx(20.44207, rel=1e-4)
    label = page("#profiles").text_content()
    page("#scrub").fill("100")
    expect(page("#profiles")).not_to_have_text(label)
    page.choose("speed", "4").click("#play")
    expect(page("#clock")).to_have_text(re.compile(r"t = 1\d\."))


# Hides Plotly's lines as playback does, and may paint the same figure instead.
HIDE_LINES = """async (isPainted) => {
  const scripts = document.querySelector("script[type=module]").src;
  const { paint } = await import(new URL("explorer/canvas.js", scripts));
  const { draw } = await import(new URL("explorer/graphs.js", scripts));
  const { unseen } = await import(new URL("explorer/animation.js", scripts));
  const { data, layout } = profiles;
  if (isPainted) paint(document.getElementById("profiles-canvas"), { data, layout });
  draw("profiles", unseen({ data, layout }));
}"""
SHARE_THAT_DIFFERS = """async (pictures) => {
  const byteOf = (letter) => letter.charCodeAt();
  const [a, b] = await Promise.all(pictures.map(async (bytes) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(bytes), byteOf)]));
    const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
    pen.drawImage(image, 0, 0);
    return pen.getImageData(0, 0, image.width, image.height).data;
  }));
  return a.filter((level, k) => Math.abs(level - b[k]) > 80).length / a.length;
}"""


def test_playback_paints_lines_where_plotly_draws_them(visit):
    def picture():
        return base64.b64encode(page("#profiles").screenshot()).decode()

    page = visit()
    for preset in ("siar-spreads", "sis-logistic-drift", "allen-hot-spot"):
        page.choose("preset", preset).type("t_end", "17")
        page("#scrub").fill("30")
        earlier = picture()
        page.page.evaluate(HIDE_LINES, False)
        bare = picture()
        page("#scrub").fill("160")
        drawn = picture()
        page.page.evaluate(HIDE_LINES, False)
        assert page.page.evaluate(SHARE_THAT_DIFFERS, [bare, picture()]) == 0, preset
        page("#scrub").dispatch_event("input")
        page.page.evaluate(HIDE_LINES, True)
        error = page.page.evaluate(SHARE_THAT_DIFFERS, [drawn, picture()])
        assert error < page.page.evaluate(SHARE_THAT_DIFFERS, [drawn, earlier]) / 10, preset


def test_the_hover_label_follows_playback_and_a_pause_leaves_the_true_traces(visit):
    page = visit(reduced_motion="no-preference")
    page("#profiles").hover()
    expect(page("#profiles")).to_contain_text("Infected")
    expect(page("#profiles")).not_to_have_text(page("#profiles").text_content())
    page.click("#play")
    t = float(page("#clock").inner_text().removeprefix("t = "))
    front = next(each for each in page.drawn("profiles") if each["meta"]["role"] == "front")
    series = page.drawn("fronts")[0]
    assert "opacity" not in front
    assert front["x"][0] == pytest.approx(series["y"][round(t / series["dx"])], abs=0.15)


FROM_THE_PAPERS = ("sir", "siar", "sirs", "siri", "sis-logistic", "sis")
DENSITIES = "profiles.data.filter(t => t.meta.name).map(t => [t.meta.name, t.x.some(x => x > 0)])"


def test_each_model_draws_in_each_habitat(visit):
    page = visit()
    for model in MODELS:
        page.choose("preset", "sir-disc-spreads").choose("model", model)
        expect_in_each_habitat(page, model)


def expect_in_each_habitat(page, model):
    kinds = [kind for kind in MODELS[model].habitats if kind != "plane"]  # test_map.py has that
    for kind in kinds if model in FROM_THE_PAPERS else kinds[:1]:
        if page("#habitat").input_value() != kind:
            page.choose("habitat", kind)
        # The place keeps its size when the disease changes, so these are not the defaults.
        typed = {key.removeprefix("param-"): text for key, text in page.fields().items()}
        assert (typed["model"], typed["habitat"]) == (model, kind)
        wanted = simulate(from_fields({"v": "1"} | typed))
        page.expect_outcome(wanted.verdict.outcome)
        names = MODELS[model].compartments
        if kind == "well-mixed":  # The main picture is then the epidemic curve.
            curve = page.drawn("profiles")[0]
            assert (curve["name"], max(curve["y"]) > 0) == ("New cases", True), model
            page.until(f"totals.data.filter(t => t.y.some(y => y > 0)).length >= {len(names)}")
        else:
            drawn = page.page.evaluate(DENSITIES)
            assert drawn == [[name, True] for name in names], (model, kind)
        expect(page("#fronts")).to_be_visible(visible=kind in ("radial", "line"))
        expect(page("#risk")).to_be_visible(visible=kind in ("radial", "line"))
        expect(page("#heatmap")).to_be_visible(visible=kind != "well-mixed")
        page.click("#tab-theory")
        expect(page(".equation").first).to_contain_text("∂" if kind != "well-mixed" else "d")
        assert page("#equations math").count() >= 2 * len(MODELS[model].compartments)
        assert "\\" not in page("#equations").inner_text()
        page.click("#tab-watch")


@pytest.mark.parametrize(
    "preset", ["sir-disc-spreads", "siar-spreads", "sirs-ball-saturated", "siri-relapse-only"]
)
def test_each_slider_changes_the_result(visit, preset):
    page = visit(f"?example={preset}")
    if preset == "siri-relapse-only":
        page.choose("habitat", "line")
    page("#form details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")

    def shown():
        frames = page.page.evaluate("fronts.data[0].y.length")
        return page.shape(), page("#accuracy").inner_text(), frames

    page.drawn("fronts")
    for slider in page("#form input[type=range]").all():
        before, name = shown(), slider.get_attribute("id")
        position, most = int(slider.input_value()), int(slider.get_attribute("max"))
        step = most // 10 + 1
        slider.fill(str(position + step if position + step <= most else position - step))
        page.settle()
        if name == "slider-frames":  # seen only in a plot that is drawn later
            page.page.wait_for_function("was => fronts.data[0].y.length !== was", arg=before[2])
        assert shown() != before, name


def test_a_drag_updates_on_the_way_and_the_last_value_wins(visit):
    page = visit()
    box = page("#slider-transmission").bounding_box()
    mouse, y, seen = page.page.mouse, box["y"] + box["height"] / 2, set()
    mouse.move(box["x"] + 0.6 * box["width"], y)
    mouse.down()
    for step in range(60, 10, -1):
        mouse.move(box["x"] + step / 100 * box["width"], y)
        seen.add(page("#r0").inner_text())
    mouse.up()
    page.settle()
    assert len(seen) > 2
    assert len(page.drawn("heatmap")[0]["z"]) == 201
    assert float(page("#r0").inner_text()) == pytest.approx(
        float(page.fields()["param-transmission"]) / 0.45, rel=5e-3
    )
    page.expect_outcome("vanishing")


def test_choosing_the_example_again_puts_a_moved_slider_back(visit):
    page = visit()
    before = page.fields(), page("#slider-transmission").input_value()
    page("#slider-transmission").press("Home")
    expect(page("#preset")).to_have_value("")
    page.settle().choose("preset", "sir-disc-spreads").expect_outcome("spreading")
    assert (page.fields(), page("#slider-transmission").input_value()) == before


def test_a_drag_goes_round_dash_with_one_request_in_flight(visit):
    page, held = visit(), []
    page.page.route("**/preview", lambda route: held.append(route))
    page.requests.clear()
    slider = page("#slider-transmission")
    slider.hover()
    page.page.mouse.down()
    box = slider.bounding_box()
    page.page.mouse.move(box["x"] + 10, box["y"] + box["height"] / 2, steps=20)
    assert page.requests == [f"{page.base}preview"]
    with page.page.expect_request("**/preview") as second:
        held[0].continue_()
    newest = second.value.post_data_json
    assert newest["fields"]["transmission"] == page.fields()["param-transmission"]
    assert {"fronts", "risk"} <= set(newest["graphs"])
    for route in held[1:]:
        route.continue_()
    page.page.unroute("**/preview")
    page.page.mouse.up()
    page.settle().expect_outcome("vanishing")


def test_on_a_crowded_server_the_frames_wait_for_a_longer_rest(visit):
    def crowded(route):
        route.fulfill(json=route.fetch().json() | {"isCrowded": True})

    page = visit(own={})  # the clock belongs to the context
    page.page.route("**/preview", crowded)
    page.page.clock.install()
    page.page.clock.pause_at(page.page.evaluate("Date.now() / 1000") + 60)
    page.requests.clear()
    page("#slider-transmission").press("Home")
    expect(page("#mini-verdict")).to_have_text("The disease vanishes")
    page.page.clock.run_for(1000)
    assert not any("_dash-update" in url for url in page.requests)
    page.page.clock.resume()
    expect(page("#explorer.partial")).to_have_count(0)


def test_a_drag_that_ends_on_a_bad_value_leaves_the_last_good_frames(visit):
    page = visit().add("contacts").press("Add an end")
    page("#fronts-card .flag").press("ArrowRight")
    page("#fronts-card .flag").press("End")
    expect(page("#problem")).to_contain_text("out of date")
    expect(page("#explorer.partial")).to_have_count(0)
    before = page.shape()
    page("#scrub").fill("10")
    assert page.shape() != before


@pytest.mark.parametrize("status", [429, 503])
def test_a_busy_server_is_asked_again_with_the_newest_values(visit, status):
    page = visit()
    page.page.route("**/preview", lambda route: route.fulfill(status=status), times=1)
    slider = page("#slider-transmission")
    slider.hover()
    page.page.mouse.down()
    expect(page("#connection")).to_contain_text("busy")
    page.page.mouse.move(slider.bounding_box()["x"], slider.bounding_box()["y"] + 5)
    page.expect_outcome("vanishing")  # while the slider is still held
    expect(page("#connection")).to_be_empty()
    page.expect_errors(f"status of {status}")


@pytest.mark.parametrize("status", [400, 500])
def test_a_failure_says_what_happened_and_stops(visit, status):
    page, error = visit(), {"error": {"field": None, "message": "The gears jammed."}}
    page.requests.clear()
    page.page.route("**/_dash-update*", lambda route: route.fulfill(status=status, json=error))
    page.type("transmission", "0.3")
    expect(page("#connection")).to_contain_text(f"(error {status}). The gears jammed.")
    expect(page("#problem")).to_contain_text("out of date")
    assert sum("_dash-update" in url for url in page.requests) == 1
    page.page.unroute("**/_dash-update*")
    page.type("transmission", "0.2").expect_outcome("vanishing")
    expect(page("#connection")).to_be_empty()
    page.expect_errors(f"status of {status}", "Callback error", "body stream")  # Dash's own logs


def test_it_works_without_the_timeouts_that_old_safari_lacks(visit):
    page = visit(script="delete AbortSignal.timeout")
    page.type("transmission", "0.3").expect_outcome("vanishing")


def test_a_foreign_key_is_named_and_a_tracker_is_not(visit):
    page = visit("?fbclid=x&course=7")
    page.expect_outcome("spreading")
    expect(page("#link-notice")).to_contain_text("ignored: course.")


def test_a_link_restores_every_field(visit):
    page = visit("?example=zhu-expansion-40")
    typed = {
        "death_R": "1/14",
        "advection": "−0,5",
        "I0": "80% cos(πx/2)²",
        "time_unit": "days & nights",
        "t_end": "3",
    }
    for key, text in typed.items():
        page.type(key, text)
    page.add("cordon").type("i1.t", "0.5")
    elsewhere = visit(page.link(**typed, **{"i1.t": "0.5"}))
    assert elsewhere.fields() == page.fields()
    assert elsewhere("#verdict").inner_text() == page("#verdict").inner_text()


def test_a_scenario_too_long_for_a_server_still_lives_in_the_address(visit):
    formula = "0.6" + "%20%2B%200*x" * 60
    changes = "".join(
        f"&i{number}.t={number}&i{number}.recovery={formula}" for number in range(1, 15)
    )
    page = visit(f"#v=1&model=sir{changes}").type("h0", "2")
    page.page.wait_for_url(re.compile("#.*h0=2&"))
    assert len(page.page.url) > 8190
    assert visit(page.page.url).fields() == page.fields()


def test_bad_input_is_marked_kept_and_survives_a_reload(visit):
    page = visit().type("diffusion_I", "1,000")
    expect(page("#param-diffusion_I")).to_have_attribute("aria-invalid", "true")
    expect(page("#error-diffusion_I")).to_contain_text("Write 1000 for thousands")
    expect(page("#problem")).to_contain_text("out of date")
    page.expect_outcome("spreading")
    again = visit(page.link(diffusion_I="1,000"))
    expect(again("#param-diffusion_I")).to_have_value("1,000")
    expect(again("#error-diffusion_I")).to_be_visible()
    page.type("diffusion_I", "20")
    page.expect_outcome("vanishing")
    expect(page("#problem")).to_be_empty()


def test_switching_the_model_and_back_loses_nothing(visit):
    page = visit().type("recovery", "0.777")
    before = page.fields()
    assert page.choose("model", "sis").choose("model", "sir").fields() == before


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("v=2&model=sir", "newer version"),
        ("v=1&mod", "cut short"),
        ("v=1&model=sir&recovry=1", "Did you mean recovery"),
    ],
)
def test_a_bad_link_says_so_and_shows_no_result(visit, query, cause):
    page = visit(f"?{query}")
    expect(page("#link-notice")).to_contain_text(cause)
    expect(page("#verdict")).to_be_hidden()
    assert page.page.url.endswith(query)


def test_an_incomplete_link_names_what_it_lacks(visit):
    expect(visit("?v=1&model=sir&recovery=1")("#link-notice")).to_contain_text("transmission")


def test_on_a_phone_the_plot_and_any_slider_share_the_screen(visit):
    page = visit(width=390, height=664, own={"has_touch": True})
    page("#form details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    for key in ("transmission", "diffusion_R", "t_end"):
        page(f"#slider-{key}").evaluate("slider => slider.scrollIntoView({ block: 'end' })")
        plot, slider = page("#profiles").bounding_box(), page(f"#control-{key}").bounding_box()
        assert 0 <= plot["y"] < plot["y"] + plot["height"] < slider["y"] < 664


def test_a_dropped_connection_is_reported_and_the_inputs_are_kept(visit):
    port = free_port()
    with epifront(port) as first:
        page = visit(base=first.url)
    page("#param-transmission").fill("0.3")
    expect(page("#connection")).to_contain_text("connection to the server is lost")
    expect(page("#param-transmission")).to_have_value("0.3")
    with epifront(port):
        page.expect_outcome("vanishing")
        expect(page("#connection")).to_be_empty()
    page.expect_errors("net::ERR_")
