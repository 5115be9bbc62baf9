"""Tables, figures and displays of results, and the analyses, from Python."""

import io
import pickle
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import epifront as ef
from benchmarks.common import ROOT
from epifront import _display
from service.cli import main
from service.exports import series_csv

DISC = "sir-disc-contained"
COUNTS = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
UNGUARDED = """
import sys
import epifront as ef

print("started")
table = ef.sweep("sir-disc-contained", r0=[0.5, 30], workers=2)
print(*table.outcome, *{"app", "dash", "flask"} & sys.modules.keys())
"""


def test_the_table_has_the_saved_csvs_numbers_and_real_dates():
    result = ef.simulate(ef.load_scenario("fox-rabies").replace(t_end=200, start_date="1348-06-24"))
    table, saved = result.to_dataframe(), pd.read_csv(io.StringIO(series_csv(result)))
    for heading in saved.columns.drop("date"):
        assert table[heading.split()[0]].to_numpy() == approx(saved[heading].to_numpy())
    assert table.date.dt.strftime("%Y-%m-%d").tolist() == saved.date.tolist()
    late = table[10:]
    assert np.trapezoid(late.right_speed, late.t) == approx(np.ptp(late.right), rel=0.02)
    assert table.attrs["units"] == {"t": "days", "right": "km", "right_speed": "km/days"}


def test_without_pandas_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        ef.sweep(DISC, expansion=[1])


@pytest.mark.parametrize(
    "name", ["zhu-expansion-20", "three-ages", "hospital-beds", "map-two-merge"]
)
def test_every_chart_is_a_plotly_figure_with_numbers_and_colours(name):
    result = ef.simulate(name)
    for chart in result.charts():
        figure = result.plot(chart)
        first = figure.data[0]
        assert np.nanmax(first.z if "z" in first else first.y) > 0, chart
        assert len(first.x) > 1
        assert "var(--" not in figure.to_json()


def test_profiles_are_those_of_the_time_asked_for():
    result = ef.simulate(DISC)
    traces = {trace.name: trace for trace in result.plot(t=2.5).data}
    frame = result.series.t.tolist().index(2.5)
    assert traces["Infected"].y == approx(result.profiles.density["I"][frame])
    assert traces["Front"].x[0] == result.series.right[frame]
    for name, t, message in [
        ("map", None, "no “map”"),
        ("risk", 1, "whole run"),
        (None, 6, "ends"),
    ]:
        with pytest.raises(ef.ScenarioError, match=message):
            result.plot(name, t=t)


def test_displays_are_short_and_keep_a_users_text_as_text():
    changes = {"time_unit": "<b>", "distance_unit": "<i>", "i1.t": 1, "i1.name": '"><script>'}
    scenario = ef.load_scenario(DISC).replace(changes | {"i1.recovery": 1})
    for shown in (scenario, ef.simulate(scenario), ef.threshold(scenario, "h0", (1, 3))):
        html = shown._repr_html_()
        assert "&lt;" in html
        assert not any(tag in html for tag in ("<b>", "<i>", "<script>"))
        assert len(repr(shown)) < 120
    result = ef.simulate(scenario)
    assert "total['I']" in repr(result.series)
    assert len(repr(result.series) + repr(result.profiles)) < 400


def test_a_long_solve_shows_that_it_is_at_work(monkeypatch, capsys):
    ef.simulate(DISC)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(_display, "_PATIENCE", 1e-9)
    monkeypatch.setattr(_display, "tqdm", partial(_display.tqdm, mininterval=0))
    ef.front_speeds("fisher-stefan", progress=False)
    assert capsys.readouterr().err == ""
    ef.front_speeds("fisher-stefan")
    shown = capsys.readouterr().err
    assert min(shown.count("Solving: 00:0"), shown.count("Following the front: 00:0")) > 1


@pytest.mark.parametrize(
    "find",
    [
        lambda: ef.simulate("three-ages"),
        lambda: ef.threshold(DISC, "r0"),
        lambda: ef.chance("measles-town", 20),
        lambda: ef.place("Belgium"),
        lambda: ef.fit("influenza-school", "boarding-school", "r0"),
        lambda: ef.fit(DISC, {"t": [1, 2, 3, 4], "distance": [1.4, 1.6, 1.6, 1.7]}, "h0", start=0),
    ],
)
def test_a_finding_can_be_sent_to_another_process_after_use(find):
    found = find()
    before = str(found), found.to_dict(), hasattr(found, "plot") and found.plot().to_json()
    copy = pickle.loads(pickle.dumps(found))
    assert (str(copy), copy.to_dict(), hasattr(copy, "plot") and copy.plot().to_json()) == before


def test_a_place_may_be_geojson_in_memory():
    degree = shapely.box(0, 0, 1, 1)
    assert ef.place(degree).area == approx(111.32 * 110.57, rel=2e-3)
    assert ef.place({"type": "Polygon", "coordinates": [np.array(degree.exterior.coords)]}).area


def test_the_version_is_the_same_everywhere(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"epifront {ef.__version__}\n"
    assert f"\nversion: {ef.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_a_sweep_is_the_commands_own_table(tmp_path):
    path, varied = tmp_path / "grid.csv", ["--vary", "h0=1,2", "--vary", "expansion=1,9"]
    assert main(["sweep", "zhu-expansion-20", *varied, "--out", str(path), "--workers", "1"]) == 0
    table = ef.sweep("zhu-expansion-20", {"h0": (1, 2)}, expansion=np.array([1, 9]))
    assert table.to_csv(index=False).splitlines() == path.read_text("utf-8").splitlines()
    assert table.right.dtype == float


def test_r0_can_be_searched_as_a_rate_can():
    scenario = ef.load_scenario(DISC)
    rate, r0 = (ef.threshold(scenario, key).value for key in ("transmission", "r0"))
    assert r0 == approx(scenario.replace(transmission=rate)["r0"], rel=1e-3)


def test_r0_is_the_reproduction_number_even_where_the_initial_r_can_be_varied():
    flows = [{"from": each, "to": "I", "rate": f"b*{each}*I", "infects": True} for each in "SR"]
    model = {
        "compartments": {"S": {"everywhere": True}, "I": {"infected": True}, "R": {}},
        "flows": [*flows, {"from": "I", "to": "R", "rate": "I"}],
    }
    reinfecting = {"model": model, "parameters": {"b": 2}, "habitat": {"kind": "well-mixed"}}
    assert ef.sweep(reinfecting, r0=pd.Series({"low": 0.5, "high": 3})).r0.tolist() == approx(
        [0.5, 3]
    )
    searched = [ef.threshold(reinfecting, key, (5, 6)).parameter for key in ("r0", "R0")]
    assert searched == ["r0", "R0"]


def test_front_speeds_are_outward_and_zero_once_it_vanishes():
    drifting = ef.load_scenario("fisher-stefan").replace(habitat="line", advection=0.2, h0=3)
    speeds = ef.front_speeds(drifting)
    assert 0 < speeds.left < speeds.right
    assert (speeds.left_bound, speeds.right_bound) == approx((1.8, 2.2))
    assert ef.front_speeds(DISC).right == 0


def test_a_fit_is_the_same_from_any_kind_of_table():
    days = pd.date_range("1978-01-22", periods=14)
    column = pd.Series(COUNTS, days, name="boys")
    wanted = ef.fit("influenza-school", "boarding-school", "r0")
    zoned = {"date": days.tz_localize("Europe/Paris"), "boys": np.array(COUNTS)}
    for table in (column.tz_localize("Asia/Tokyo"), zoned, pd.DataFrame(zoned)):
        assert ef.fit("influenza-school", table, ["r0"], counts="ill").estimates == wanted.estimates
    assert wanted.to_dataframe().time.tolist() == days.tolist()


def test_a_front_in_a_dataframe_gives_back_its_mobility():
    scenario = ef.load_scenario("fisher-stefan").replace(t_end=5)
    table = ef.simulate(scenario.replace(expansion=3)).to_dataframe()[["t", "right"]][10::20]
    found = ef.fit(scenario, table, ["expansion"], start=0)
    assert found.estimates["expansion"].value == approx(3, rel=1e-2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ef.sweep(DISC), "Give the values"),
        (lambda: ef.sweep(DISC, expantion=[1]), "Did you mean expansion"),
        (lambda: ef.sweep(DISC, h0=[]), "h0: This list is empty"),
        (lambda: ef.sweep(DISC, h0=[1], workers=0), "workers: "),
        (lambda: ef.sweep(DISC, r0=[1], transmission=[1]), "one or the other"),
        (lambda: ef.threshold(DISC, "h0", 3), "between: Give the two ends"),
        (lambda: ef.threshold(DISC, "speed"), "cannot be varied"),
        (lambda: ef.threshold(DISC, ["h0"]), "parameter: Give one key"),
        (lambda: ef.simulate(DISC, budget="a lot"), "budget: "),
        (lambda: ef.fit(DISC, "sea-otter", "h0", given=3), "given: "),
        (lambda: ef.chance("measles-town", 2.5), "runs: .* not a whole number"),
        (lambda: ef.fit(DISC, [1, 2], "h0"), "Give a DataFrame"),
        (lambda: ef.fit(DISC, {"t": [1, 2], "distance": [1]}, "h0"), "same length"),
        (lambda: ef.fit(DISC, "sea-otter", "h0", count="new"), "Did you mean counts"),
        (lambda: ef.front_speeds("measles-town"), "no single front"),
        (lambda: ef.simulate(DISC).arrivals(), "need a map"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ef.ScenarioError, match=message):
        call()


@pytest.mark.slow
def test_a_script_with_no_guard_runs_once_and_imports_no_web_library(tmp_path, monkeypatch):
    (script := tmp_path / "unguarded.py").write_text(UNGUARDED)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["started", "vanishing", "spreading"]
