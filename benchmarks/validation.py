"""Check random scenarios against a tighter solve, a longer run and the independent baseline.

`python -m benchmarks.validation [COUNT [FIRST_SEED]]`
"""

import math
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.baseline import Baseline, Settings
from benchmarks.scenarios import draw
from solver import Result, Scenario, limits, simulate
from solver.formulas.arrays import Floats

_TIGHT = 1e-6
_BASELINE_EVERY = 13  # prime to the number of models


@dataclass(frozen=True)
class Finding:
    seconds: float
    verdict: str
    met: bool
    estimate: float | None
    error: float | None  # None where the tighter solve did not converge either
    sound: bool  # finite, not negative, fronts not retreating
    contradicted: bool

    @property
    def within_tolerance(self) -> bool:
        return self.met and self.error is not None and self.error <= 1e-4

    @property
    def estimate_holds(self) -> bool:
        return self.error is not None and self.error <= max(3 * (self.estimate or 0.0), 1e-4)


def _measured(result: Result) -> Floats:
    """Return the series that the tolerance applies to."""
    series = result.series
    if series.right is None:
        return np.array([series.total[name] for name in result.scenario.ever_infected])
    return np.array([end for end in (series.left, series.right) if end is not None])


def _gap(result: Result, found: Floats, wanted: Floats) -> float:
    scale = wanted if result.series.right is not None else wanted.max()
    return float(np.abs((found - wanted) / scale).max())


def _is_sound(result: Result) -> bool:
    series = result.series
    densities = [*result.profiles.density.values(), *series.at_origin.values()]
    densities += [v for v in (*series.total.values(), series.risk_index) if v is not None]
    widths = [np.abs(end) for end in (series.left, series.right) if end is not None]
    return all(np.isfinite(v).all() and (v >= 0).all() for v in densities) and all(
        np.isfinite(v).all() and (np.diff(v) >= 0).all() for v in widths
    )


def _is_contradicted(result: Result, longer: Result) -> bool:
    verdict, series = result.verdict, longer.series
    if verdict.outcome == "undecided":
        return False
    if longer.verdict.outcome not in (verdict.outcome, "undecided"):
        return True
    if verdict.front_bound is not None and np.abs(_measured(longer)).max() > verdict.front_bound:
        return True
    proved_vanishing = verdict.outcome == "vanishing" and verdict.basis != "observed"
    return proved_vanishing and series.risk_index is not None and series.risk_index[-1] >= 1


def check(scenario: Scenario) -> Finding:
    """Solve a scenario as it is, more tightly, and for ten times as long."""
    started = time.perf_counter()
    result = simulate(scenario)
    seconds = time.perf_counter() - started
    tight = simulate(replace(scenario, tolerance=_TIGHT), budget=20 * limits.WORK_PER_SOLVE)
    error = None
    complete = result.series.t.size == tight.series.t.size == scenario.frames
    if complete and tight.accuracy.estimate is not None and tight.accuracy.estimate < 1e-5:
        error = _gap(result, _measured(result), _measured(tight))
    longer = simulate(replace(scenario, t_end=10 * scenario.t_end))
    return Finding(
        seconds=seconds,
        verdict=f"{result.verdict.outcome} ({result.verdict.basis})",
        met=result.accuracy.met,
        estimate=result.accuracy.estimate,
        error=error,
        sound=_is_sound(result),
        contradicted=_is_contradicted(result, longer),
    )


def against_baseline(scenario: Scenario) -> tuple[float, float]:
    """Return our gap to the baseline's Richardson extrapolation, and that one's own uncertainty."""
    scenario = replace(scenario, frames=11)
    result = simulate(scenario)
    if result.series.t.size < scenario.frames:  # already counted as short of the tolerance
        return math.nan, math.inf
    solves = []
    for cells in (400, 800):
        try:
            with np.errstate(all="ignore"):
                found = Baseline(scenario, Settings(cells, 2.5, 1.0, 1e-8)).solve(result.series.t)
        except (ArithmeticError, RuntimeError, ValueError):
            return math.nan, math.inf
        ends = [found.left, found.right][2 - scenario.habitat.fronts :]
        solves.append(np.array(ends or [found.totals[name] for name in scenario.ever_infected]))
    extrapolated = (4 * solves[1] - solves[0]) / 3
    ours = _measured(result)
    return _gap(result, ours, extrapolated), _gap(result, solves[1], extrapolated)


def main(count: int = 330, first: int = 300_000) -> None:
    seeds = range(first, first + count)
    simulate(draw(0))  # compile once, before the workers start
    with ProcessPoolExecutor() as pool:
        findings = list(pool.map(check, map(draw, seeds)))
        sample = seeds[::_BASELINE_EVERY]
        compared = dict(zip(sample, pool.map(against_baseline, map(draw, sample)), strict=True))

    def report(what: str, passes: Callable[[Finding], bool]) -> None:
        failures = [seed for seed, f in zip(seeds, findings, strict=True) if not passes(f)]
        print(f"{what}: {count - len(failures)} of {count}; not seeds {failures}")

    report("Finite, not negative, never retreating", lambda f: f.sound)
    report("Tolerance reported as met", lambda f: f.met)
    report("Met, and confirmed", lambda f: f.within_tolerance)
    report("Error within 3 estimates or 1e-4", lambda f: f.estimate_holds)
    report("Verdict stands for 10 × t_end", lambda f: not f.contradicted)
    errors = [f.error for f in findings if f.met and f.error is not None]
    print(f"True error where met: median {np.median(errors):.1e}, worst {max(errors):.1e}")
    shares = np.percentile([f.seconds * 1e3 for f in findings], [50, 95, 100])
    print("Milliseconds: median {:.0f}, 95th percentile {:.0f}, worst {:.0f}".format(*shares))
    print("Verdicts:", dict(Counter(f.verdict for f in findings).most_common()))
    usable = {seed: gap for seed, (gap, uncertainty) in compared.items() if uncertainty < 1e-4}
    print(
        f"Baseline: converged on {len(usable)} of {len(compared)}; worst gap "
        f"{max(usable.values()):.1e}; over 1e-4: {[s for s, g in usable.items() if g > 1e-4]}"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
