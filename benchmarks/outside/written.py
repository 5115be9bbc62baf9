"""Check random written models against the plain SciPy solver, and exit with 1 on a fault.

`python -m benchmarks.outside.written [COUNT [FIRST_SEED]]`. The two share the formula parser alone.
"""

import sys
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.baseline import Baseline, Settings, Solution
from benchmarks.outside.invented import counted_in, invent
from solver import Result, Scenario, load_scenario, simulate
from solver.formulas.arrays import Floats

_T_ENDS = (2.0, 20.0, 150.0)
_PEOPLE = 1e6
_LONG = 600.0  # twelve times the slowest rate's time
_OF_THE_PEAK, _OF_THE_FRONT = 2e-3, 3e-4  # allowed, beyond the plain solver's own uncertainty
_PRESENT, _GONE = 1e-4, 1e-9  # totals


@dataclass(frozen=True)
class Finding:
    verdict: str
    is_met: bool
    is_confirmed: bool  # the long plain run shows the same outcome
    faults: tuple[str, ...]


def _plain(scenario: Scenario, cells: int, rtol: float, times: Floats) -> Solution | None:
    cells = 4 if scenario.habitat.kind == "well-mixed" else cells
    try:
        with np.errstate(all="ignore"):
            return Baseline(scenario, Settings(cells, 1.0, 0.5, rtol)).solve(times)
    except (ArithmeticError, RuntimeError, ValueError):
        return None


def _series_faults(result: Result, cells: int) -> list[str]:
    """Compare with two grids, extrapolated, allowing half their gap as the uncertainty."""
    scenario, series = result.scenario, result.series
    coarse, fine = (_plain(scenario, each, 1e-7, series.t[20::20]) for each in (cells, 2 * cells))
    if coarse is None or fine is None:
        return []
    curves = [
        (f"total {name}", ours, coarse.totals[name], fine.totals[name], _OF_THE_PEAK)
        for name, ours in series.total.items()
        if ours is not None
    ]
    if series.right is not None:
        curves.append(("the front", series.right, coarse.right, fine.right, _OF_THE_FRONT))
    faults = []
    for name, ours, rough, close, share in curves:
        gap = np.abs(ours[20::20] - (4 * close - rough) / 3).max()
        if gap > share * max(ours.max(), 1e-3) + np.abs(close - rough).max() / 2:
            faults.append(f"{name} is off by {gap:.2g} of {ours.max():.2g}")
    return faults


def _fate(scenario: Scenario) -> str | None:
    """Return what a long plain run shows: "lasts", "ends", or None if it cannot tell."""
    found = _plain(replace(scenario, t_end=_LONG), 80, 1e-6, np.linspace(_LONG / 3, _LONG, 200))
    if found is None:
        return None
    earlier, lately = np.abs(found.total_infected).reshape(2, -1)
    if lately.max() > max(_PRESENT, 0.98 * earlier.max()):
        return "lasts"
    # With no births a trough can be too deep for this solver, and still end in another wave.
    is_trough = scenario.habitat.fronts and "death" not in scenario.values
    return "ends" if lately.max() < _GONE and not is_trough else None


def check(seed: int) -> Finding:
    """Solve one random model at three values of `t_end`, in people, and with the plain solver."""
    results = [simulate(load_scenario(invent(seed) | {"t_end": t})) for t in _T_ENDS]
    result = results[1]
    # A thin wave can make two coarse grids agree by chance.
    is_off = result.accuracy.met and _series_faults(result, 60)
    faults = _series_faults(result, 240) if is_off else []
    results.append(crowd := simulate(load_scenario(counted_in(invent(seed), _PEOPLE))))
    if result.accuracy.met and crowd.accuracy.met:
        gap = np.abs(crowd.cases / _PEOPLE - result.cases).max() / result.cases.max()
        faults += [f"in people, the cases are off by {gap:.2g}"] if gap > _OF_THE_PEAK else []
    decided = {each.verdict.outcome for each in results} - {"undecided"}
    if len(decided) > 1:
        faults.append(f"the outcome changes with t_end or the unit: {sorted(decided)}")
    fate = _fate(result.scenario)
    claims = {"ends" if outcome == "vanishing" else "lasts" for outcome in decided}
    if fate and claims - {fate}:
        faults.append(f"it is called {sorted(decided)}, but it {fate}")
    verdict = f"{result.verdict.outcome} ({result.verdict.basis})"
    return Finding(verdict, result.accuracy.met, claims == {fate}, tuple(faults))


def main(count: int = 200, first_seed: int = 500_000) -> None:
    findings = {}
    for seed in range(first_seed, first_seed + count):
        found = findings[seed] = check(seed)
        if found.faults or not found.is_met or "undecided" in found.verdict:
            print(f"Seed {seed}: {found}", flush=True)
    print("Verdicts:", dict(Counter(each.verdict for each in findings.values()).most_common()))
    for label, chosen in (
        ("Accuracy met", [each.is_met for each in findings.values()]),
        ("Outcome confirmed", [each.is_confirmed for each in findings.values()]),
        ("Contradicted in some way", [bool(each.faults) for each in findings.values()]),
    ):
        print(f"{label}: {sum(chosen)} of {count}")
    sys.exit(any(each.faults for each in findings.values()))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
