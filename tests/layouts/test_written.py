"""Written models in the diagram, the report, figures, links and exports."""

import csv
import html
import itertools
import json
import pickle
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from callbacks.model.drafts import read_draft
from callbacks.opening import open_link
from layouts.charts import CHARTS
from layouts.explorer import animation
from layouts.figures.groups import shades_of
from layouts.figures.theme import themed
from layouts.figures.timeline import Runs
from layouts.form.controls import form
from layouts.model.argument import ARGUMENTS, argument
from layouts.model.diagram import diagram_of
from layouts.model.equations import equations_markup
from layouts.sharing.report import report, to_html
from service import exports
from service.sweep import Sweep, read_dimension
from solver import load_scenario, simulate
from solver.models import MODELS
from solver.models.builder import read_model
from solver.results.flows import flow_totals
from solver.scenarios.files import read_bytes
from solver.scenarios.links import from_fields, to_fields, to_query
from solver.theory.decision import Rule
from solver.theory.map_assumptions import listed_on_map
from tests.service.test_http import client_with
from tests.writing import MARKUP, MIXED, STRIP, awkward, bump, model, written


def largest():
    names = [f"C{k}" for k in range(16)]
    pairs = [(names[k], names[(k + step) % 16]) for step in (1, 3, 7) for k in range(16)]
    flows = [f"{a} -> {b}: k*{a}" for a, b in pairs[1:]] + [f"{a} -> : m*{a}" for a in names]
    return read_model(model(" ".join(["C0* C1!^", *names[2:]]), "C0 => C1: b*C0*C1", *flows))


@pytest.fixture(scope="module")
def result():
    return simulate(load_scenario(awkward()))


@pytest.mark.parametrize("drawn", [*MODELS.values(), largest()], ids=lambda each: each.key)
def test_a_diagram_has_every_flow_and_no_arrow_crosses_a_box(drawn):
    for svg in ElementTree.fromstring(f"<p>{diagram_of(drawn)}</p>").iter("svg"):
        keys = ("x", "y", "width", "height")
        boxes = np.array([[float(each.get(k)) for k in keys] for each in svg.iter("rect")])
        curves = [re.findall(r"-?[\d.]+", each.get("d")) for each in svg.iter("path")]
        assert (len(boxes), len(curves)) == (len(drawn.groups), len(drawn.flows))
        t = np.linspace(0, 1, 30)[:, None]
        crossings = 0
        for a, b, c in np.array(curves, float).reshape(-1, 3, 2):
            inside = ((1 - t) ** 2 * a + 2 * t * (1 - t) * b + t**2 * c)[:, None] - boxes[:, :2]
            crossings += ((inside > 0) & (inside < boxes[:, 2:])).all(axis=2).any()
        assert crossings == 0


def test_sixteen_compartments_have_sixteen_colours():
    for theme in ("light", "dark"):
        names = [f"var(--{shade})" for shade in shades_of(largest()).values()]
        figure = {"data": [], "layout": {"font": {}, "margin": {}, "colours": names}}
        colours = set(themed(figure, {"theme": theme})["layout"]["colours"])
        assert len(colours) == 16
        assert all(each.startswith("#") for each in colours)


@pytest.mark.parametrize("habitat", [MIXED, STRIP | {"dimension": 2}, {"kind": "closed"}])
def test_the_infecting_flow_adds_up_to_the_infections(habitat):
    table = model("S* I!^", "S => I: b*S*I", "I -> : I/2")
    start = {"S": 2, "I": bump(0.1) if habitat["kind"] == "radial" else 0.1}
    top = {"frames": 401, "interventions": [{"t": 2, "scale": {"b": 0.5}}]}
    run = simulate(load_scenario(written(table, start, habitat, 8, top, b="1 + sin(t)/2")))
    infections = np.trapezoid(flow_totals(run)[0], run.series.t)
    assert infections == pytest.approx(run.burden.infections, rel=0.01)


def test_every_decided_verdict_names_its_argument(case):
    assert ARGUMENTS.keys() == {rule for rule in Rule if rule.basis != "none"}
    assert "risk-index criterion" in to_html(argument(simulate(case())))


def test_an_assumption_that_fails_is_listed():
    table = model("I!^", "=> I: I^2*(1.2 - I)", "I -> : 0.2*I")
    markup = to_html(argument(simulate(load_scenario(written(table, {"I": 0.9})))))
    assert "Allee effect. <small>fails" in markup


def test_on_a_map_an_assumption_must_hold_in_every_zone():
    table = model("S* I!^", "S => I: S*I", "I -> S: cure*I")
    for factor, holds in ((2, True), (0, False)):
        zone = {"points": [[3, 0], [6, 0], [6, 4]], "scale": {"cure": factor}}
        place = {"kind": "plane", "zones": [zone]}
        scenario = load_scenario(written(table, {"S": 1, "I": bump(0.1)}, place, cure=2))
        assert {each.text: each.holds for each in listed_on_map(scenario)}[
            "Every case ends."
        ] == holds
    assert "outward normal" in equations_markup(scenario.model, scenario.habitat)


def test_labels_stay_text(result):
    assert not re.search("<img|<b>", report(result) + to_html(form(to_fields(result.scenario))))
    picture = animation.picture(result, result, {})
    figures = [picture["profiles"]]
    figures += [chart.figure(Runs(result, result)) for chart in CHARTS.values()]
    assert not re.search(r"<img|<b>|%\{x\}|\$x", json.dumps(figures, default=str))
    assert MARKUP in [html.unescape(trace["name"]) for trace in picture["profiles"]["data"]]


def test_a_report_holds_the_text_that_runs_its_model_again(result):
    text = html.unescape(re.search("<pre>(.*)</pre>", report(result), re.DOTALL)[1])
    elsewhere = to_fields(load_scenario({"model": "sir"}))
    assert from_fields(read_draft(text, elsewhere, {}, []).fields) == result.scenario


def test_a_compartment_that_only_divides_the_infection_is_not_the_infectious_one():
    flows = "S => E: S*I/(S + E + I)", "E -> I: E", "I -> S: I/2"
    assert read_model(model("S* E!^ I!^", *flows)).main_case == "I"


def test_names_do_not_collide_in_exports(result):
    series, profiles = (
        write(result).splitlines()[0].split(",")
        for write in (exports.series_csv, exports.profiles_csv)
    )
    assert profiles == ["t (<b>)", "x (=1)", "density.x", "density.t", "vaccinated", "R"]
    assert len(set(series)) == len(series)
    assert all(each[0].isalpha() for each in itertools.chain(series, profiles))
    assert result.to_dict(profiles=True)["profiles"]["x"] == result.profiles.x.tolist()
    assert re.fullmatch("[a-z-]+", exports.file_stem(result))


def test_the_model_travels_in_a_file_and_in_a_link_with_a_pinned_run(result):
    scenario, other = result.scenario, load_scenario({"model": "sir"})
    assert load_scenario(read_bytes(exports.scenario_toml(scenario).encode())) == scenario
    for shown, pinned in ((scenario, other), (other, scenario)):
        pins = {f"pin.{key}": text for key, text in to_fields(pinned).items()}
        opened = open_link(f"?{to_query(to_fields(shown) | pins)}&utm_source=chat&fbclid=1")
        assert (opened.missing, opened.ignored) == ([], [])
        assert (from_fields(opened.fields), from_fields(opened.pinned)) == (shown, pinned)


def test_the_api_keeps_the_positions_beside_a_compartment_named_x(result):
    answer = client_with().post("/api/v1/simulate?profiles=true", data=json.dumps(awkward())).json
    assert answer == result.to_dict(profiles=True)


def test_models_that_differ_in_order_alone_do_not_share_a_cached_result(tmp_path):
    client, flows = client_with(CACHE_URL=str(tmp_path)), ("S => I: S*I", "I -> R: I/2")
    answers = []
    for order in ("S* I!^ R", "S* R I!^"):
        data = json.dumps(written(model(order, *flows), {"S": 2, "I": bump(0.1)}, STRIP, 3))
        answers.append(client.post("/api/v1/simulate?profiles=true", data=data).json["profiles"])
    assert answers[1]["I"][-1][0] == pytest.approx(answers[0]["I"][-1][0], rel=1e-3)


def named(*names):
    """SIS, with these parameters added up in its recovery."""
    table = model("S* I!^", "S => I: S*I", f"I -> S: ({'+'.join(names)})*I")
    return load_scenario(written(table, {"S": 2, "I": 0.1}, **dict.fromkeys(names, 0.25)))


def test_a_parameter_may_be_named_like_a_key_of_a_link():
    scenario = named("Step", "Mode", "V", "Model", "Frames", "si", "utm_x")
    opened = open_link(f"?{to_query(to_fields(scenario))}&mode=present")
    assert (opened.missing, opened.ignored, opened.view) == ([], [], {"mode": "present"})
    assert from_fields(opened.fields) == scenario


def test_a_parameter_may_be_named_like_a_column_of_a_sweep():
    scenario = named("r0", "row")
    sweep = Sweep(scenario, tuple(read_dimension(scenario, k) for k in ("r0=0.25,3", "row=1")))
    sent = pickle.loads(pickle.dumps(sweep))  # as to a worker
    rows = list(csv.DictReader((sent.header + sent.rows(range(2))).decode().splitlines()))
    assert [(row["row"], row["varied.r0"]) for row in rows] == [("0", "0.25"), ("1", "3.0")]
    assert [float(row["r0"]) for row in rows] == pytest.approx([2.1 / 1.25, 2.1 / 4])
