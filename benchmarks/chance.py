"""This benchmark times runs of individuals, checks their chances, and compares with GillesPy2.

python -m benchmarks.chance [speed] [memory] [exact] [steps] [--runs N] [--gillespy2 PYTHON]
"""

import argparse
import json
import math
import subprocess
import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import brentq

from benchmarks import chance_references as references
from benchmarks.chance_references import BUMP, varied
from benchmarks.common import ROOT, best_time
from solver import Scenario
from solver.analysis.chance import Start, glance, record_run, run_batch, summarise, tally_batch
from solver.engines.warmup import warm_up
from solver.scenarios.presets import OPENING, PRESETS

_CITY = "influenza-city"
_MAP = {"kind": "plane", "width": 60, "height": 60, "expansion": 1}
_ON_A_MAP = varied("fifty-cases", habitat=_MAP | {"outbreaks": [{"x": 0, "y": 0, "a": 4, "b": 4}]})


def speed(_runs: int) -> None:
    """Time whole runs on one core. The first batch, which makes the tables, is timed apart."""
    print("example, first run (s), runs, their time (s), a glance (s), a recording (s)")
    examples = {name: PRESETS[name].scenario for name in (_CITY, OPENING, "measles-district")}
    for name, scenario in (
        examples | {"fifty cases on a map": replace(_ON_A_MAP, t_end=90)}
    ).items():
        runs = 20 if scenario.habitat.has_area else 1000
        first = best_time(partial(run_batch, scenario, 0, 1), 1)
        seconds = best_time(partial(run_batch, scenario, 0, runs), 2)
        largest = int(run_batch(scenario, 0, 5).infections.argmax())
        others = partial(glance, scenario), partial(record_run, scenario, largest)
        print(
            f"{name}, {first:.2f}, {runs}, {seconds:.2f}",
            *(f"{best_time(w, 1):.2f}" for w in others),
            sep=", ",
        )


def memory(_runs: int) -> None:
    """Show that neither memory nor time grows with the population, beyond its logarithm."""
    print("case, hosts (in all, or to the km²), peak memory of 100 runs (MB), their time (s)")
    for name, hosts in (("one-case", (1e4, 1e6, 1e8, 1e10)), ("fifty-cases", (50, 5e3, 5e5, 5e7))):
        own = references.CASES[name]["scenario"]
        contacts = own["parameters"]["transmission"] * own["initial"]["S"]
        for level in hosts:
            scenario = varied(
                name, parameters={"transmission": contacts / level}, initial={"S": level}
            )
            tracemalloc.start()
            run_batch(scenario, 0, 100)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            seconds = best_time(partial(run_batch, scenario, 0, 100), 1)
            print(f"{name}, {level:g}, {peak:.1f}, {seconds:.3f}")


def _runs_for(scenario: Scenario, runs: int) -> int:
    return (
        runs // 4 if scenario.habitat.has_area else runs if scenario.habitat.has_space else 4 * runs
    )


def _print_shift(name: str, found: float, other: float, runs: float) -> None:
    noise = math.sqrt(found * (1 - found) / runs)
    print(f"{name}, {found:.4f}, {other:.4f}, {found - other:+.4f}, {noise:.4f}", flush=True)


def exact(runs: int) -> None:
    """Compare the chance of dying out with results that take no steps and make no switch."""
    print("case, chance, true chance, difference, standard error")
    for name, (scenario, chance) in references.known_chances().items():
        count = _runs_for(scenario, runs)
        _print_shift(name, tally_batch(scenario, Start(), 0, count).dies_out.value, chance, count)
    scenario = references.measles(people := 1.2e5)
    susceptible, cases = (float(scenario.initial.to_dict()[name]) for name in "SI")
    chance = references.measles_fades_out(people, susceptible, cases, runs)
    found = np.isfinite(run_batch(scenario, 0, runs).extinct_at).mean()
    _print_shift("measles fades out in a trough", found, chance, runs / 2)


def steps(runs: int) -> None:
    """Where no true chance is known, halve every step and cell, and double the switches."""
    print("case, chance, chance when twice as fine, difference, standard error")
    line = {"kind": "line", "h0": 3, "expansion": 0.3, "advection": 0.3}
    cases = {
        OPENING: PRESETS[OPENING].scenario,
        "dengue-town": PRESETS["dengue-town"].scenario,
        "two fronts with drift": varied("fifty-cases", habitat=line, initial={"I": f"3*{BUMP}"}),
        "fifty cases on a map": _ON_A_MAP,
    }
    for name, scenario in cases.items():
        count = _runs_for(scenario, runs) // (4 if scenario.habitat.has_area else 1)
        found, finer = (
            tally_batch(scenario, Start(), 0, count, seed, fineness=fineness).dies_out.value
            for seed, fineness in ((0, 1.0), (1, 2.0))
        )
        _print_shift(name, found, finer, count / 2)


def beside_gillespy2(python: str) -> None:
    """Time 1,000 runs of the city, against each of its solvers that is as accurate."""
    scenario = PRESETS[_CITY].scenario
    rate, initial = scenario.first_stage.number, scenario.initial.to_dict()
    people, ending = float(initial["S"]), rate("recovery") + rate("disease_death")
    r0, first = rate("transmission") * people / ending, float(initial["I"])
    summary = summarise(scenario, runs := run_batch(scenario, 0, 10_000))
    case = {
        "initial": {name: round(float(initial[name])) for name in "SEI"},
        "t_end": scenario.t_end,
        "transmission": rate("transmission"),
        "onset": rate("onset"),
        "ending": ending,
        "takes_off_at": summary.take_off.size,
        "dies_out": r0**-first,
        "size": people * brentq(lambda z: 1 - z - math.exp(-r0 * (z + first / people)), 1e-3, 1),
    }
    seconds = best_time(partial(run_batch, scenario, 0, 1000), 3)
    errors = (
        summary.dies_out.value - r0**-first,
        runs.infections[runs.took_off].mean() / case["size"] - 1,
    )
    command = [python, "-P", str(ROOT / "benchmarks" / "chance_gillespy2.py")]
    reply = json.loads(subprocess.check_output(command, input=json.dumps(case), text=True))
    print("solver, 1,000 runs (s), error in the chance, in the size, is accurate, ratio")
    print(f"Epifront, {seconds:.3f}, {errors[0]:+.3f}, {errors[1]:+.2%}")
    for name, theirs in reply["solvers"].items():
        print(
            f"GillesPy2 {reply['version']} {name} {theirs['options']}, {theirs['seconds']:.2f}, "
            f"{theirs['errors'][0]:+.3f}, {theirs['errors'][1]:+.2%}, {theirs['ok']}, "
            f"{theirs['seconds'] / seconds:.1f}"
        )


def main() -> None:
    parts = {each.__name__: each for each in (speed, memory, exact, steps)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--runs", type=int, default=1000, help="of each case with one coordinate")
    parser.add_argument("--gillespy2", metavar="PYTHON", help="of an environment with GillesPy2")
    options = parser.parse_args()
    warm_up()
    for name in options.parts or ([] if options.gillespy2 else parts):
        parts[name](options.runs)
    if options.gillespy2:
        beside_gillespy2(options.gillespy2)


if __name__ == "__main__":
    main()
