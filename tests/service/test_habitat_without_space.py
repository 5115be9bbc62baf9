"""A habitat with no space and no front needs no change to the exports or the command line."""

import csv
import json
import tomllib

import numpy as np
import pytest

from layouts.model.equations import equations_markup
from service import cli, exports
from service.sweep import Sweep, read_dimension
from solver import ScenarioError, engines, load_scenario, simulate
from solver.data.fitting.alignment import align
from solver.engines.interface import Engine
from solver.results.profiles import UniformDensities
from solver.results.result import Accuracy
from solver.results.solution import Frames, Solution
from solver.scenarios.habitats import HABITATS, Habitat
from solver.theory.decision import Decision, Rule

WARD = Habitat("ward", "A hospital ward", 0, (), coordinates=0)


class Recovering(Engine):
    """Cases recover and infect nobody. It admits to no accuracy, and gives no reason."""

    def serves(self, habitat):
        return habitat == WARD

    def solve(self, scenario, budget):
        t = np.linspace(0, scenario.t_end, scenario.frames)
        cases = np.exp(-scenario.first_stage.number("recovery") * t)
        totals = np.array([9 + 0 * t, cases, 1 - cases])
        frames = Frames(
            t=t, totals=totals, at_origin=totals, infections=0 * t, deaths=0 * t, peak=1.0,
            peak_time=0.0,
        )  # fmt: skip
        return Solution(
            frames=frames,
            decision=Decision(Rule.SEEN_VANISHING, scenario.t_end),
            accuracy=Accuracy(None, False),
            densities=UniformDensities(dict(zip("SIR", totals, strict=True))),
        )


@pytest.fixture
def data(monkeypatch):
    monkeypatch.setitem(HABITATS, WARD.kind, WARD)
    monkeypatch.setattr(engines, "ENGINES", [Recovering(), *engines.ENGINES])
    return {"model": "sir", "habitat": {"kind": "ward"}, "t_end": 2, "frames": 3}


def table(text):
    return list(csv.DictReader(text.splitlines()))


def test_the_exports(data):
    scenario = load_scenario(data | {"parameters": {"recovery": 0.5}})
    result = simulate(scenario)
    series, profiles = table(exports.series_csv(result)), table(exports.profiles_csv(result))
    assert float(series[-1]["total_I"]) == pytest.approx(np.exp(-1))
    assert float(profiles[-1]["I"]) == pytest.approx(np.exp(-1))
    assert not {"left", "right", "area"} & series[0].keys()
    assert exports.file_stem(result) == "epifront-sir-ward-vanishing"
    assert load_scenario(tomllib.loads(exports.scenario_toml(scenario))) == scenario


@pytest.mark.parametrize(
    ("command", "wanted"),
    [
        ("run", "Most at once"),
        ("run --profiles", '"kind": "ward"'),
        ("explain", "Elasticity of"),
        ("threshold --parameter recovery", "No tipping point"),
    ],
)
def test_the_commands(data, tmp_path, capsys, command, wanted):
    (path := tmp_path / "ward.json").write_text(json.dumps(data))
    assert cli.main([*command.split(), str(path)]) == 0
    printed = capsys.readouterr().out
    assert wanted in printed
    assert "Front" not in printed


def test_a_sweep(data):
    scenario = load_scenario(data)
    sweep = Sweep(scenario, (read_dimension(scenario, "recovery=0.5,1"),))
    rows = table((sweep.header + sweep.rows(range(2))).decode())
    assert [float(row["total_I"]) for row in rows] == pytest.approx(np.exp([-1, -2]))
    assert {row["right"] for row in rows} == {""}


def test_its_equations_have_no_space(data):
    model = load_scenario(data).model
    assert equations_markup(model, WARD) == equations_markup(model, HABITATS["well-mixed"])


def test_a_fit_is_refused(data):
    with pytest.raises(ScenarioError, match="A ward habitat has no front to fit"):
        align(load_scenario(data), None)
