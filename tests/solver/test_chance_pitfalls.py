"""Chance stays right, or says that it may not be, where the equations are a poor guide."""

import math

import pytest

from benchmarks.chance_references import measles, varied
from solver import load_scenario
from solver.analysis.chance import glance, merged, run_batch, summarise


def summary_of(scenario, runs):
    return summarise(scenario, run_batch(scenario, 0, runs))


def test_a_handful_of_cases_before_a_lockdown_is_no_take_off():
    def lockdown(t):
        return varied("one-case", interventions=[{"t": t, "scale": {"transmission": 0.25}}])

    early = summary_of(lockdown(4), 500)
    assert early.dies_out.value == 1
    assert "no large outbreak" in early.notes[0]
    assert summary_of(lockdown(32), 1000).dies_out.value == pytest.approx(0.5, abs=0.05)


def test_the_answer_tells_of_fade_out_where_the_equations_last():
    assert "With later fade-out, it is gone" in summary_of(measles(3e4), 100).sentence
    assert "fade-out" not in summary_of(varied("one-case", t_end=1000), 100).sentence


def waterborne(shedding):
    flows = [
        {"from": "S", "to": "I", "rate": f"{2e-5 / shedding}*S*W", "infects": True},
        {"from": "I", "rate": "I"},
        {"to": "W", "rate": f"{shedding}*I"},
        {"from": "W", "rate": "W"},
    ]
    compartments = {
        "S": {"diffusion": 0, "everywhere": True},
        "I": {"diffusion": 1, "infected": True, "pushes": True},
        "W": {"diffusion": 0, "infected": True, "counted": False},
    }
    model = {"name": "Water", "flows": flows, "compartments": compartments}
    initial = {"S": 1e5, "I": 1, "W": 0}
    return load_scenario({"model": model, "habitat": {"kind": "well-mixed"}, "initial": initial})


def test_an_answer_that_depends_on_the_unit_of_a_concentration_says_so():
    """A case sheds a geometric number of units, and each causes a geometric number of cases."""
    coarse, fine = summary_of(waterborne(1), 1000), summary_of(waterborne(1000), 200)
    assert coarse.dies_out.value == pytest.approx(0.75, abs=0.05)
    assert "one unit causes about 2 infections" in coarse.notes[1]
    assert glance(waterborne(1)).sentence.endswith(", if W counts individuals.")
    assert "W" not in fine.sentence.removeprefix("With")
    assert len(fine.notes) == 1


def travelling(r0, rate, t_end, **drawing):
    """One case starts in the middle of a disc whose edge it hardly reaches."""
    habitat = {"kind": "plane", "width": 24, "height": 24, "expansion": 0}
    habitat |= {"outbreaks": [{"a": 8}], "jumps": {"rate": rate, "distance": 10}} | drawing
    rates = dict.fromkeys(("recruitment", "death_S", "death_I", "death_R", "diffusion_S"), 0)
    rates |= {"transmission": r0 / 1e4, "recovery": 1, "diffusion_I": 0.5}
    initial = {"S": 1e4, "I": f"exp(-x^2/2)/{2 * math.pi}"}
    given = {"model": "sir", "habitat": habitat, "parameters": rates, "initial": initial}
    return load_scenario(given | {"t_end": t_end, "units": {"distance": "km"}})


def test_outbreaks_that_jumps_found_die_out_by_luck_too():
    """A case has 0.2 offspring at home and 0.4 away, so there are 1/(1 − 0.6) cases in all."""
    scenario = travelling(0.2, 0.4, 20)
    runs = run_batch(scenario, 0, 300)
    assert runs.died_out.mean() > 0.99
    assert runs.jumps.mean() == pytest.approx(1.0, abs=3.5 * runs.jumps.std() / math.sqrt(300))
    parts = merged([run_batch(scenario, 0, 4), run_batch(scenario, 4, 6)])
    assert parts.jumps.tolist() == runs.jumps[:10].tolist()


@pytest.mark.parametrize("drawing", [{}, {"jumps": {"rate": 0.4, "distance": 10, "size": 3}}])
def test_a_run_with_jumps_does_not_take_off_merely_by_outlasting_the_plot(drawing):
    runs = run_batch(travelling(0.2, 0.4, 1, **drawing), 0, 15)
    assert runs.jumps.any()
    assert not runs.took_off.any()
