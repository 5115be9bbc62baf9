"""The list of charts, and what reads it."""

from collections import Counter

import plotly.graph_objects as go
import pytest

from layouts.charts import CHARTS
from layouts.explorer.chart_cards import card_figure
from layouts.explorer.skeleton import explorer
from layouts.figures.timeline import Runs
from layouts.lessons.lesson import CHART_CHOICES
from solver import simulate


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
