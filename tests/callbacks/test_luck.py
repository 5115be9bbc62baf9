"""The line about luck and its three tabs, against known chances and the solver's own runs."""

import base64
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from dash import no_update
from flask import Flask

from app import server
from callbacks.chance import asking, line, odds, run, runs
from callbacks.common import SERVICE, service
from layouts.chance.line import line_replaces
from layouts.chance.recording import MOST_DOTS
from layouts.trees import walk
from service.solving import Service
from solver import simulate
from solver.analysis.chance import record_run, run_batch
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.presets import DEFAULT, PRESETS


def example(name, **changes):
    return to_fields(PRESETS[name].scenario) | changes


TOWN = example("measles-town", transmission="4/5/100000", recovery="1/5")  # R0 = 4
FLU = example("influenza-1918", t_end="30")
STRIP = FLU | {"dimension": "1"}
MAP = example("map-rabies-belt", distance_unit="km", time_unit="days", t_end="3")


@pytest.fixture(autouse=True)
def page(monkeypatch):
    """Stands in for Dash around a callback, and collects what `set_props` is given."""
    props = defaultdict(dict)
    for module in (asking, run, runs):
        monkeypatch.setattr(module, "set_props", lambda name, new: props[name].update(new))
    with server.app_context():
        yield props


def ask(fields, done=0):
    return server.test_client().post("/luck", json={"fields": fields, "done": done})


def sentence(fields):
    reply = ask(fields).json
    while "sentence" not in reply:
        reply = ask(fields, reply["done"]).json
    return reply["sentence"]


def to_the_end(callback, fields, view):
    """Return how many turns it takes."""
    done, turns = None, 0
    while turns is not no_update:
        count, (done, turns) = turns + 1, callback(fields, None, view, {}, turns, done)
    return count


def unpacked(text, kind):
    return np.frombuffer(base64.b64decode(text, b"+_"), kind)


def test_the_line_gives_the_branching_chance_and_only_where_it_matters():
    assert sentence(TOWN) == "With one first case, it dies out by luck about 1 time in 4."
    assert sentence(TOWN | {"I0": "50"}) == ""
    assert sentence(example(DEFAULT)) == sentence(TOWN | {"recovery": "x y"}) == ""
    assert ask(TOWN, "many").status_code == ask(TOWN, None).status_code == 400


def test_a_crowded_server_gives_the_line_only_from_its_cache(monkeypatch, tmp_path):
    cached = Service(Flask(__name__), replace(service().settings, cache_url=str(tmp_path)))
    monkeypatch.setitem(server.extensions, SERVICE, cached)
    known = sentence(TOWN)
    monkeypatch.setattr(Service, "is_crowded", True)
    monkeypatch.setattr(line, "tally_batch", None)
    assert ask(TOWN).json == {"sentence": known}
    assert ask(TOWN | {"I0": "2"}).json == {"done": 0, "isCrowded": True}


def test_the_line_is_the_same_however_its_turns_fall(monkeypatch):
    monkeypatch.setattr(line, "TURN_SECONDS", -1)
    fields = TOWN | {"t_end": "61"}
    assert ask(fields).json == {"done": 1}
    assert sentence(fields) == "With one first case, it dies out by luck about 1 time in 4."


def test_the_line_replaces_the_note_on_a_first_dip_but_not_on_a_trough():
    def replaced(fields):
        result = simulate(from_fields(fields))
        (note,) = (each for each in result.notes if "probably have ended" in each)
        return line_replaces(note, result)

    assert replaced(example("measles-district", I0="0.72*cos(pi*x/(2*h0))"))
    births = {"recruitment": "10", **{f"death_{name}": "1e-4" for name in "SIR"}}
    assert not replaced(TOWN | births | {"t_end": "8000"})


def test_many_runs_are_the_solvers_own_whatever_the_batches(page, monkeypatch):
    monkeypatch.setattr(runs, "TURN_SECONDS", -1)
    assert to_the_end(runs.show_runs, TOWN, {"chance.seed": "5", "chance.runs": "400"}) > 1
    own = run_batch(from_fields(TOWN), 0, 400, 5)
    parts = (each for part in page["runs-findings"]["children"] for each in walk(part))
    shown = {getattr(each, "id", ""): each.children for each in parts}
    assert shown["runs-dies-out"] == f"{own.died_out.mean():.0%}"
    bars = {bar["name"]: sum(bar["y"]) for bar in page["runs-sizes"]["figure"]["data"]}
    assert bars == {"Dies out": own.died_out.sum(), "Takes off": own.took_off.sum()}
    going = page["runs-lasting"]["figure"]["data"][0]["y"]
    assert going[-1] == pytest.approx(np.isnan(own.extinct_at).mean())
    threads = [
        each["meta"]["run"] for each in page["runs-curve"]["figure"]["data"] if "meta" in each
    ]
    assert sorted(threads) == list(range(1, 41))
    assert page["runs-front-card"]["hidden"]


def test_runs_that_take_off_after_the_time_shown_are_set_apart(page):
    to_the_end(runs.show_runs, TOWN | {"t_end": "10"}, {"chance.runs": "200"})
    figure = page["runs-sizes"]["figure"]
    divide, layout = figure["layout"]["shapes"][0]["x0"], figure["layout"]
    sides = {
        bar["name"]: {bool(x > divide) for x, y in zip(bar["x"], bar["y"], strict=True) if y}
        for bar in figure["data"]
    }
    assert sides == {"Takes off": {True}, "Takes off later": {False}, "Dies out": {False}}
    assert layout["yaxis"]["range"][1] > 1.1 * max(max(bar["y"]) for bar in figure["data"])


def test_the_odds_say_that_they_leave_out_jumps(page):
    odds.show_odds(MAP | {"jumps.rate": "0.001", "jumps.distance": "5"}, None, {}, {}, 0, None)
    assert "if no case travels" in page["odds-status"]["children"]


def test_sizes_with_no_clear_divide_are_said_to_have_none(page):
    near_one = TOWN | {"S0": "200", "transmission": "1.3/5/200"}
    to_the_end(runs.show_runs, near_one, {})
    (warning,) = (p for p in page["runs-findings"]["children"] if "note warning" in str(p))
    assert "no clear divide" in str(warning)


@pytest.mark.parametrize(
    ("fields", "view", "remedy"),
    [
        (example(DEFAULT), {}, "Name the unit of distance"),
        (TOWN, {"chance.runs": "1e9"}, "at most 10,000"),
        (TOWN, {"chance.runs": "0"}, "Runs: "),
        (TOWN, {"chance.seed": "<b>"}, "Seed: "),
    ],
)
def test_a_refusal_gives_the_remedy_and_hides_the_old_answer(page, fields, view, remedy):
    assert to_the_end(runs.show_runs, fields, view) == 1
    assert remedy in page["runs-status"]["children"].children
    assert page["runs-findings"]["hidden"]
    assert page["runs-charts"]["hidden"]


def test_the_odds_follow_the_branching_process(page):
    to_the_end(odds.show_odds, TOWN, {})
    _, curve = page["odds-cases"]["figure"]["data"]
    assert curve["y"] == pytest.approx([1 - 4.0**-count for count in curve["x"]], abs=0.04)
    assert page["odds-place-card"]["hidden"]


@pytest.mark.parametrize("fields", [STRIP, MAP], ids=["strip", "map"])
def test_the_odds_have_a_chart_of_places(page, monkeypatch, fields):
    monkeypatch.setattr(odds, "_RUNS", 5)
    for name in ("first_case_starts", "place_starts"):
        every = getattr(odds, name)
        monkeypatch.setattr(odds, name, lambda scenario, every=every: every(scenario)[:1])
    to_the_end(odds.show_odds, fields, {})
    assert all(
        0 < len(each["x"]) == len(each["y"]) for each in page["odds-place"]["figure"]["data"]
    )


@pytest.mark.parametrize("fields", [TOWN, FLU, STRIP, MAP], ids=["town", "disc", "strip", "map"])
def test_the_tracks_hold_every_dot_of_the_run_within_the_view(fields):
    packed = run.show_run(fields, None, {"chance.run": "3", "chance.seed": "2"}, {})["run"]
    recording, tracks = record_run(from_fields(fields), 2, 2, MOST_DOTS), packed["tracks"]
    spans = zip(
        *(unpacked(tracks[key], "u1").tolist() for key in ("starts", "lengths")), strict=True
    )
    frames = np.concatenate([np.arange(start, start + length) for start, length in spans])
    x, y = unpacked(tracks["levels"], "<i2").reshape(2, -1) * np.array(tracks["units"])[frames]
    is_inside = unpacked(tracks["kinds"], "u1") < 128
    assert (~is_inside).sum() == sum(each.kind.size for each in recording.leavers)
    for frame, dots in enumerate(recording.dots):
        here, unit = is_inside & (frames == frame), tracks["units"][frame]
        along = abs(dots.place) if fields is STRIP else dots.place.real
        assert np.sort(x[here]) == pytest.approx(np.sort(along), abs=unit)
        assert np.sort(y[here]) == pytest.approx(np.sort(dots.place.imag), abs=unit)
        west, east, _, _ = packed["windows"][frame]
        assert all((west - unit <= x[here]) & (x[here] <= east + unit))
