"""The list of charts, and what reads it."""

from collections import Counter
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from layouts.charts import CHARTS, PREVIEWED
from layouts.explorer.animation import picture
from layouts.explorer.chart_cards import card_figure
from layouts.explorer.skeleton import explorer
from layouts.figures.timeline import Runs
from layouts.lessons.lesson import CHART_CHOICES
from layouts.sharing.figures import report_figures, saved_figures
from solver import ScenarioError, engines, load_scenario, simulate
from solver.engines.interface import Engine
from solver.results.result import Accuracy
from solver.results.solution import Frames, Solution
from solver.scenarios.habitats import Habitat
from solver.simulate import decide

TOY = Habitat("toy", "Toy", 0, (), coordinates=0)


@pytest.fixture(scope="module")
def result(case):
    return simulate(case())


@pytest.mark.parametrize("name", CHARTS)
def test_a_result_alone_gives_a_figure_that_plotly_accepts(result, name):
    if not CHARTS[name].applies(result):
        pytest.skip("This chart needs another kind of result.")
    figure = go.Figure(CHARTS[name].plot(result))
    assert len(figure.data[0].y) > 100
    assert "var(--" not in figure.to_json()


def test_the_heatmap_of_a_result_alone_holds_its_densities(result):
    grid = CHARTS["heatmap"].plot(result)["data"][0]
    assert grid["z"][0] == pytest.approx(result.series.at_origin["I"], rel=1e-3)
    assert not grid["z"][grid["y"] > 1.01 * result.series.right[0], 0].any()


def test_a_lesson_puts_its_chart_and_limit_in_the_card_that_it_names(result):
    look = {"replacement": {"id": "ill", "limit": 3}}
    cases, limit = card_figure(CHARTS["totals"], Runs(result), look)["data"]
    assert (cases["y"], limit["y"]) == (pytest.approx(result.cases), [3, 3])
    assert card_figure(CHARTS["incidence"], Runs(result), look)["data"][0]["name"] == "New cases"


def test_the_names_in_lesson_files_keep_their_graphs():
    graphs = {name: choice.graph for name, choice in CHART_CHOICES.items()}
    own = {name: name for name in ("incidence", "totals", "fronts", "risk", "heatmap", "speeds")}
    animated = dict.fromkeys(("stage", "map", "arrival"), "animation")
    assert graphs.items() >= (own | animated | {"ill": "totals"}).items()


def test_no_chart_takes_an_id_that_the_page_already_has():
    from app import server

    with server.test_request_context("/"):
        counts = Counter(each for each in explorer() if isinstance(each, str))
    assert {chart.graph: counts[chart.graph] for chart in CHARTS.values()} == {
        chart.graph: 1 for chart in CHARTS.values()
    }


class ToyEngine(Engine):
    """Its totals decay exponentially."""

    def __init__(self, decision):
        self.decision = decision

    def serves(self, habitat):
        return habitat is TOY

    def solve(self, scenario, budget):
        t = np.linspace(0, scenario.t_end, scenario.frames)
        totals = np.array([np.exp(-t) for _ in scenario.model.compartments])
        frames = Frames(
            t=t,
            totals=totals,
            at_origin=totals,
            infections=2 * t,
            deaths=0 * t,
            peak=1,
            peak_time=0,
        )
        return Solution(frames=frames, decision=self.decision, accuracy=Accuracy(0.0, True))


def test_a_new_habitat_gets_the_charts_of_what_it_has(monkeypatch):
    mixed = load_scenario({"model": "sir", "habitat": {"kind": "well-mixed"}})
    monkeypatch.setattr(engines, "ENGINES", [ToyEngine(decide(mixed, 0))])
    result = simulate(replace(mixed, habitat=TOY))
    drawn = {name: card_figure(chart, Runs(result), {}) for name, chart in PREVIEWED.items()}
    assert drawn["incidence"]["data"][0]["y"] == pytest.approx(2)
    assert (drawn["fronts"], drawn["risk"]) == (None, None)
    assert report_figures(result)[:3] == ["profiles", "incidence", "totals"]
    assert not {"map", "heatmap", "speeds"} & saved_figures(result).keys()
    shown = picture(result, None, {})
    assert (shown["hasFront"], shown["hasMap"], shown["heatmaps"]) == (False, False, {})
    with pytest.raises(ScenarioError, match='no "fronts" chart'):
        CHARTS["fronts"].plot(result)
