"""The callbacks as plain functions, and the fast route. tests/browser has Dash fire them."""

import base64
import json
from contextlib import suppress
from types import SimpleNamespace

import pytest
from dash import dcc, no_update
from dash.exceptions import PreventUpdate
from hypothesis import given
from hypothesis import strategies as st
from plotly.io.json import to_json_plotly

from app import server
from callbacks.analysis import phase, sensitivity, speed
from callbacks.common import components_json, service
from callbacks.explorer import result
from callbacks.form import checking, loading
from callbacks.form.edits import edit, errors_in
from callbacks.model import editor as model_editor
from callbacks.model import equations as theory
from callbacks.sharing import dialog as sharing
from callbacks.sharing import saving
from layouts import ids
from layouts.explorer.verdict import summary
from service.admission import BusyError
from solver import ScenarioError, simulate
from solver.models import MODELS
from solver.scenarios.links import from_fields, to_fields, to_query
from solver.scenarios.presets import DEFAULT, PRESETS

FIELDS = to_fields(PRESETS[DEFAULT].scenario)
NO_RANGES = [[None] * 3] * 2


@pytest.fixture(autouse=True)
def side_updates(monkeypatch):
    """Stands in for Dash around a callback, and collects what `set_props` is given."""
    updates = {}
    for module in (loading, phase, result):
        monkeypatch.setattr(module, "set_props", updates.__setitem__)
    monkeypatch.setattr(saving, "ctx", SimpleNamespace(triggered_id=ids.download("scenario")))
    with server.app_context():
        yield updates


def preview(**question):
    return server.test_client().post("/preview", json={"fields": FIELDS} | question)


def test_every_bad_field_is_marked_at_once():
    bad = FIELDS | {"recovery": "-1", "I0": "cos(9x)", "i1.t": "soon"}
    checked, scenario = checking.check(bad, None, None)
    assert checked["errors"].keys() == {"recovery", "I0", "i1.t"}
    assert scenario is no_update


def test_a_slip_in_a_measure_leaves_the_everyday_figures():
    fields = to_fields(PRESETS["measles-vaccinated"].scenario)
    checked, _ = checking.check(fields | {"i1.vaccinate": "85"}, None, None)
    assert (list(checked["errors"]), checked["traits"]["r0"]["text"]) == (["i1.vaccinate"], "15")
    assert checking.check(fields | {"recovery": "x y"}, None, None)[0]["traits"] is None


def test_a_bad_pinned_run_is_named_as_such():
    checked, scenario = checking.check(FIELDS, FIELDS | {"recovery": "-1"}, None)
    assert (list(checked["errors"]), scenario) == (["pin.recovery"], no_update)


def test_a_link_cut_anywhere_is_never_taken_for_whole(side_updates):
    query = to_query(FIELDS | {"recovery": "0.77"})
    for length in range(1, query.index("frames=") + 7):
        loaded = loading.open_address(query[:length])[0]
        assert side_updates[ids.NOTICE]["children"] or errors_in(loaded["fields"]), query[:length]


def test_a_notice_about_the_link_goes_with_its_scenario(side_updates):
    loading.open_address(f"{to_query(FIELDS)}&bands.caveats=open,stretched")
    assert "not those of the real disease" in side_updates[ids.NOTICE]["children"]
    loading.choose_example("measles-town")
    assert side_updates[ids.NOTICE]["children"] == ""


ONE_OF_EACH = {each.scenario.model.key: name for name, each in reversed(PRESETS.items())}


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_can_move_to_every_habitat_and_back(preset):
    fields = to_fields(PRESETS[preset].scenario) | {"t_end": "1"}
    for kind in MODELS[fields["model"]].habitats:
        moved = edit("habitat", fields, kind).fields
        assert (errors_in(moved), moved["habitat"]) == ({}, kind)
        if kind != "plane" or preset == ONE_OF_EACH[fields["model"]]:  # a map takes seconds
            assert result.show_result(moved, {}, None)["picture"]["fields"] == moved
        assert edit("habitat", moved, fields["habitat"], fields).fields == fields


def test_lifting_restores_what_the_measures_changed():
    fields = FIELDS
    for measure in ("contacts", "cordon", "lift"):
        fields = edit("add-intervention", fields, measure).fields
    assert (fields["i1.scale.transmission"], fields["i2.expansion"]) == ("0.5", "0")
    assert fields["i3.lift"] == "true"
    assert edit("remove-intervention", fields, "1").fields["i1.name"] == "Cordon"


def test_an_upload_is_never_read_as_a_path(side_updates):
    content = base64.b64encode(f'"{PRESETS[DEFAULT].path}"'.encode()).decode()
    assert loading.open_file({"name": "a", "content": content})[0] is no_update
    assert "was not opened" in side_updates[ids.SAVE_STATUS]["children"].children


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
def test_every_tab_answers_for_every_preset(preset):
    fields = to_fields(PRESETS[preset].scenario)
    assert "<math" in theory.show_theory(fields)[0]["equations"]
    if fields["habitat"] == "plane":
        assert "on a drawn map" in str(sensitivity.draw_curves(fields, None, None, "", {})[-2])
        return
    assert sensitivity.draw_curves(fields, None, None, "", {})[-1]["data"]
    assert sensitivity.draw_elasticities(fields, {})["data"]
    assert phase.refine_map(fields, [None, None], NO_RANGES, None, 0, None, {})["figure"]["data"]
    if "h0" in fields:
        assert speed.show_speed(fields, {})[0]["data"]


def test_a_busy_server_leaves_the_result_and_tells_the_page(monkeypatch, side_updates):
    def refuse(_scenario):
        raise BusyError(503, "Busy.")

    monkeypatch.setattr(service(), "solve", refuse)
    assert result.show_result(FIELDS, {}, None) is no_update
    assert ids.BUSY in side_updates


@pytest.mark.parametrize("share", [0, 0.31, 1])
def test_a_preview_holds_one_moment_and_the_graphs_in_view(share):
    reply = preview(share=share, graphs=["risk", "heatmap"]).json
    picture = reply["picture"]
    before, after = picture["frames"][0]["t"]
    assert before <= share * 30 <= after
    assert (list(reply["figures"]), picture["heatmaps"]) == (["risk"], {})
    whole = result.show_result(FIELDS, {}, None)["picture"]
    shown, settled = picture["profiles"]["layout"], whole["profiles"]["layout"]
    for axis in ("xaxis", "yaxis", "yaxis2"):  # no axis moves by a pixel when the slider rests
        assert shown[axis].pop("range") == pytest.approx(settled[axis].pop("range"), rel=1e-3)
    assert shown == settled


def test_a_preview_says_that_its_accuracy_is_still_to_be_checked():
    reply = preview(fields=FIELDS | {"recovery": "0.50123"})
    assert "checked when the slider comes to rest" in reply.text
    assert "warning" not in reply.text


def test_components_are_sent_as_dash_would_send_them():
    parts = [
        *summary(simulate(from_fields(FIELDS))),
        dcc.Input(id={"key": "a"}, value=None),
        dcc.Store(id="s"),
    ]
    assert json.loads(components_json(parts)) == json.loads(to_json_plotly(parts))


def test_a_preview_of_bad_fields_is_empty():
    response = preview(fields=FIELDS | {"recovery": "-1"})
    assert (response.status_code, response.json) == (200, None)


WORDS = st.sampled_from(["", "v", "1", "model", "habitat", "i1.h0", "sis", "h0", "-1", "\ud800"])
NONSENSE = st.none() | WORDS | st.integers() | st.dictionaries(WORDS, WORDS, max_size=2)
CALLS = [
    lambda a, b: checking.check(a, b, None),
    lambda a, b: checking.check(FIELDS, a, b),
    lambda a, _: loading.open_address(a),
    lambda a, _: loading.choose_example(a),
    lambda a, b: loading.open_file({"name": a, "content": b}),
    lambda a, b: result.show_result(FIELDS, a, b),
    lambda a, b: sensitivity.draw_curves(FIELDS, a, b, b, a),
    lambda a, b: phase.refine_map(a, [a, b], NO_RANGES, None, 0, None, b),
    lambda a, b: saving.save_file([], a, b),
    lambda a, b: saving.offer_figures(FIELDS, a),
    lambda a, _: sharing.draw_qr_code(a),
    lambda a, _: theory.show_theory(a),
    lambda a, _: model_editor.check_draft(a),
    lambda a, b: model_editor.check_draft({"fields": FIELDS, "table": a, "values": b}),
    lambda a, b: model_editor.check_draft({"fields": FIELDS, "isText": 1, "text": a, "new": b}),
    lambda a, _: loading.run_edited_model(a),
    lambda a, b: speed.show_speed(a, b),
]


@given(st.sampled_from(CALLS), NONSENSE, NONSENSE)
def test_nonsense_is_refused_without_a_fault(call, first, second):
    with suppress(ScenarioError, PreventUpdate):
        assert call(first, second) is not None


@given(
    st.dictionaries(
        st.sampled_from(["fields", "pinned", "look", "share", "graphs", "keep"]), NONSENSE
    )
)
def test_the_fast_route_refuses_nonsense_without_a_fault(question):
    assert preview(**question).status_code in (200, 400)


def test_a_front_that_has_all_but_stopped_shows_no_speed():
    fields = to_fields(PRESETS["influenza-1918"].scenario)
    shown = [
        result.show_result(each, {}, None)["picture"]["frontSpeed"]
        for each in (fields, fields | {"transmission": "0.0075"})
    ]
    assert float(shown[0]) > 0.01
    assert shown[1] == "0"
