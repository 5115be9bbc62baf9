"""A new engine and its habitat get a result, charts and exports with no other file edited."""

import csv
import io
import json
import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from layouts.charts import PREVIEWED
from layouts.explorer.chart_cards import card_figure
from layouts.figures.timeline import Runs
from layouts.sharing.figures import report_figures, saved_figures
from service.exports import profiles_csv, series_csv
from solver import Result, ScenarioError, load_scenario, simulate
from solver.engines import ENGINES, register_engine
from solver.engines.interface import Engine
from solver.results.result import Accuracy
from solver.results.serialisation import from_bytes, to_bytes
from solver.results.solution import Frames, Solution
from solver.scenarios.habitats import HABITATS, Habitat, register_habitat
from solver.theory.decision import Decision, Rule

SHIP = Habitat("ship", "On a ship", fronts=0, parameters=(), coordinates=0)


class ShipEngine(Engine):
    """This integrates the flows of any model with SciPy, for a population with no space."""

    def serves(self, habitat):
        return habitat == SHIP

    def solve(self, scenario, budget):
        if scenario.interventions:  # a fuller engine follows `scenario.stages` and `.campaigns`
            raise ScenarioError("interventions", "A ship takes no measures. Remove them.")
        names, first = scenario.model.compartments, scenario.first_stage

        def slope(_, state):
            values = dict(zip(names, state, strict=False)) | first.coefficients_at()
            return sum(
                term.rate(values)
                * np.array([*(term.flow.moves.get(k, 0) for k in names), term.flow.infects])
                for term in first.network.terms
            )

        start, t = [*(scenario.initial[name] for name in names), 0], scenario.frame_times
        *totals, infections = solve_ivp(slope, t[[0, -1]], start, t_eval=t, rtol=1e-8).y
        cases = totals[names.index("I")]
        frames = Frames(
            t=t,
            totals=np.array(totals),
            at_origin=np.array(totals),
            infections=infections,
            deaths=np.zeros(t.size),
            peak=cases.max(),
            peak_time=t[cases.argmax()],
        )
        rule = Rule.SEEN_VANISHING if cases[-1] < 1e-3 * cases.max() else Rule.TOO_CLOSE
        return Solution(frames=frames, decision=Decision(rule, t[-1]), accuracy=Accuracy(0.0, True))


@pytest.fixture(scope="module")
def result():
    register_habitat(SHIP)
    register_engine(engine := ShipEngine())
    life = dict.fromkeys(("recruitment", "death_S", "death_I", "death_R"), 0)
    data = {
        "model": "sir",
        "habitat": {"kind": "ship"},
        "parameters": {"transmission": 0.002, "recovery": 1, **life},
        "initial": {"S": 1000, "I": 0.01},
        "t_end": 40,
    }
    yield simulate(load_scenario(data))
    ENGINES.remove(engine)
    del HABITATS[SHIP.kind]


def test_it_gets_a_whole_result(result):
    final_size = brentq(lambda z: 1 - z - math.exp(-2 * z), 0.1, 1)
    assert result.r0 == approx(2)
    assert result.burden.attack_rate == approx(final_size, rel=1e-4)
    assert (result.verdict.outcome, result.verdict.basis) == ("vanishing", "observed")
    assert "all but gone" in result.verdict.reason


def test_its_result_can_be_cached_and_exported(result):
    restored = from_bytes(Result, to_bytes(result), result.scenario)
    data = json.loads(json.dumps(restored.to_dict(profiles=True), allow_nan=False))
    assert data == result.to_dict(profiles=True)
    rows = list(csv.DictReader(io.StringIO(series_csv(result))))
    assert [float(row["total_I"]) for row in rows] == approx(result.series.total["I"])
    assert profiles_csv(result).startswith("t,x,S,I,R")


def test_it_gets_the_charts_of_what_it_has(result):
    drawn = {name: card_figure(chart, Runs(result), {}) for name, chart in PREVIEWED.items()}
    assert max(drawn["incidence"]["data"][0]["y"]) > 100
    assert (drawn["fronts"], drawn["risk"]) == (None, None)
    assert report_figures(result)[:2] == ["incidence", "totals"]
    assert not {"map", "heatmap", "speeds"} & saved_figures(result).keys()
