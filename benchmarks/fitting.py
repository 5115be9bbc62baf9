"""This benchmark times fits and bands, and measures how often the intervals hold the truth.

`python -m benchmarks.fitting [--sets 200] [--only times|coverage] [--experiment N]`
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp

from solver import Scenario, simulate
from solver.analysis.free_parameters import with_values
from solver.analysis.uncertainty.bands import bands_of, batches, solve_batch
from solver.analysis.uncertainty.sampling import Draws
from solver.data.fitting.alignment import align
from solver.data.fitting.draws import draws_from
from solver.data.fitting.fit import Fit, fit
from solver.data.fitting.placement import on_open_land
from solver.data.fitting.prediction import predict, solve_draws
from solver.data.observations.arrivals import arrivals_of
from solver.data.observations.binning import BinnedData, bin_track
from solver.data.observations.counts.reader import read_counts
from solver.data.observations.counts.series import CountSeries, select_counts
from solver.data.observations.observation_reader import read_observations
from solver.data.observations.selection import Selection, select
from solver.data.observations.table import table_of
from solver.engines.warmup import announce_and_warm_up
from solver.formulas.arrays import Floats
from solver.models.parameter import Slider
from solver.scenarios.presets import OPENING, PRESETS

T = TypeVar("T")


@dataclass(frozen=True)
class Experiment:
    """An experiment fits a preset's noisy front at 20 times, from starts up to 3 times off."""

    preset: str
    keys: tuple[str, ...]
    noise: float
    is_proportional: bool = False

    def __str__(self) -> str:
        noise = f"{self.noise:.0%}" if self.is_proportional else f"{self.noise:g}"
        return f"{self.preset}: {', '.join(self.keys)}; noise {noise}"

    @property
    def scenario(self) -> Scenario:
        return PRESETS[self.preset].scenario

    @cached_property
    def truth(self) -> tuple[Floats, Floats]:
        series = simulate(replace(self.scenario, frames=21, tolerance=1e-7)).series
        assert series.right is not None
        return series.t[1:], series.right[1:]

    def fitted(self, seed: int) -> Fit:
        random, (t, front) = np.random.default_rng(seed), self.truth
        scatter = self.noise * (front if self.is_proportional else 1) * random.normal(size=t.size)
        first = self.scenario.first_stage
        guess = {key: first.number(key) * 3 ** random.uniform(-1, 1) for key in self.keys}
        return fit(
            align(with_values(self.scenario, guess), observed(t, front + scatter)), self.keys
        )

    @property
    def truths(self) -> list[float]:
        return [self.scenario.first_stage.number(key) for key in self.keys]


@dataclass(frozen=True)
class CountExperiment:
    """This fits a town's SEIR epidemic, which SciPy solves, from starts up to twice off."""

    heading: str
    keys: tuple[str, ...]
    size: float | None  # of the negative binomial scatter; None for Poisson
    step: int = 7  # days
    days: int = 140

    def __str__(self) -> str:
        scatter = f"negative binomial of size {self.size:g}" if self.size else "Poisson"
        return f"{self.heading}, every {self.step} d: {', '.join(self.keys)}; {scatter}"

    @cached_property
    def truth(self) -> tuple[Floats, Floats]:
        people, recovery = TOWN["population"], 1 / TOWN["infectious"]

        def rates(_: float, state: Floats) -> list[float]:
            s, e, i = state
            new, onset = TOWN["r0"] * recovery * s * i / people, e / TOWN["latent"]
            return [-new, new - onset, onset - recovery * i]

        t = np.arange(0.0, self.days + 1, self.step)
        start = [people, 0, TOWN["first_cases"]]
        s, _, i = solve_ivp(rates, (0, t[-1]), start, t_eval=t, rtol=1e-10, atol=1e-10).y
        return t[1:], TOWN["reported"] * (i[1:] if self.heading == "ill" else -np.diff(s))

    def fitted(self, seed: int) -> Fit:
        random, (t, means) = np.random.default_rng(seed), self.truth
        if self.size:
            means = means * random.gamma(self.size, 1 / self.size, t.size)
        counts = random.poisson(means)
        data = counted(t, counts.cumsum() if "total" in self.heading else counts, self.heading)
        guess = TOWN | {key: TOWN[key] * 2 ** random.uniform(-1, 1) for key in self.keys}
        aligned = align(PRESETS["influenza-city"].scenario, data)
        return fit(aligned.with_given({key: str(each) for key, each in guess.items()}), self.keys)

    @property
    def truths(self) -> list[float]:
        return [TOWN[key] for key in self.keys]


def covered(experiment: Experiment | CountExperiment, found: Fit) -> list[bool]:
    return [
        (low is None or low <= truth) and (high is None or truth <= high)
        for truth, (_, low, high) in zip(experiment.truths, found.estimates.values(), strict=True)
    ]


TOWN = {
    "population": 5e4,
    "r0": 1.8,
    "latent": 2,
    "infectious": 4,
    "first_cases": 10,
    "reported": 0.3,
}
EXPERIMENTS: tuple[Experiment | CountExperiment, ...] = (
    Experiment("sir-disc-spreads", ("expansion",), 0.3),
    Experiment("fisher-stefan", ("transmission",), 0.05, is_proportional=True),
    Experiment("siar-spreads", ("transmission", "expansion"), 0.2),
    Experiment("sir-disc-spreads", ("transmission", "diffusion_I", "expansion"), 0.2),
    CountExperiment("new cases", ("r0", "first_cases", "reported"), None),
    CountExperiment("new cases", ("r0", "first_cases", "reported"), 10),
    CountExperiment("total cases", ("r0", "infectious", "reported"), 30, step=1, days=100),
    CountExperiment("ill", ("r0", "infectious"), 3),
)


def observed(t: Floats, front: Floats) -> BinnedData:
    rows = "".join(f"{a},{b}\n" for a, b in zip(t.tolist(), front.tolist(), strict=True))
    return bin_track(select(read_observations(table_of(f"t,distance\n{rows}"))))


def counted(t: Floats, counts: ArrayLike, heading: str = "new cases") -> CountSeries:
    rows = "".join(f"{a},{b}\n" for a, b in zip(t, np.asarray(counts), strict=True))
    return select_counts(read_counts(table_of(f"day,{heading}\n{rows}")))


def timed(work: Callable[[], T]) -> tuple[T, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def all_bands(scenario: Scenario, draws: Draws) -> None:
    solved = [
        each for n in range(batches(scenario, draws)) for each in solve_batch(scenario, draws, n)
    ]
    bands_of(scenario, solved)


def times(experiment: Experiment | CountExperiment) -> None:
    found, fitting = timed(lambda: experiment.fitted(0))
    _, solve = timed(lambda: [simulate(found.scenario) for _ in range(50)])
    draws, drawing = timed(lambda: draws_from(found))
    _, banding = timed(lambda: predict(found, solve_draws(found, draws, range(len(draws)))))
    print(
        f"{experiment}\n  fit {fitting:.2f} s ({50 * fitting / solve:.0f} solves' worth), "
        f"drawing 200 sets of values {drawing:.2f} s, their bands {banding:.2f} s"
    )


def range_times(preset: str) -> None:
    scenario = PRESETS[preset].scenario
    value = scenario.first_stage.number("transmission")
    draws = Draws.within({"transmission": Slider(0.8 * value, 1.2 * value)}, seed=1)
    _, banding = timed(lambda: all_bands(scenario, draws))
    print(f"{preset}: bands for transmission ± 20% {banding:.2f} s")


def map_times() -> None:
    random, rabies = np.random.default_rng(0), PRESETS["fox-rabies"].scenario
    x, y = random.uniform(-100, 100, (2, 150))
    t = (np.hypot(x + 60, y) * 10 + random.normal(0, 100, x.size)).clip(1)
    rows = "".join(f"{a},{b},{c}\n" for a, b, c in zip(t, x, y, strict=True))
    data = arrivals_of(read_observations(table_of(f"day,x_km,y_km\n{rows}")), Selection())
    keys = ["expansion", "o1.x", "o1.y", "lag"]
    _, fitting = timed(lambda: fit(align(on_open_land(rabies, data), data), keys))
    print(f"Arrivals at 150 places on a map: {', '.join(keys)}\n  fit {fitting:.1f} s")


def coverage(experiment: Experiment | CountExperiment, sets: int) -> None:
    hits, seconds, flags = [], [], Counter[str]()
    for seed in range(sets):
        found, took = timed(lambda: experiment.fitted(seed))  # noqa: B023
        hits.append(covered(experiment, found))
        seconds.append(took)
        flags["said not to fit"] += found.diagnostics.lack_of_fit
        flags["said to run in streaks"] += found.diagnostics.autocorrelation is not None
        flags["with an open end"] += any(None in each for each in found.estimates.values())
    shares = ", ".join(f"{share:.1%}" for share in np.mean(hits, axis=0))
    print(
        f"{experiment}\n  covered {shares} of {sets}; median {np.median(seconds):.2f} s, slowest "
        f"{max(seconds):.2f} s; {', '.join(f'{n} {flag}' for flag, n in flags.items())}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--only", choices=("times", "coverage"))
    parser.add_argument("--experiment", type=int, choices=range(1, len(EXPERIMENTS) + 1))
    options = parser.parse_args()
    chosen = [EXPERIMENTS[options.experiment - 1]] if options.experiment else EXPERIMENTS
    announce_and_warm_up()
    if options.only != "coverage":
        for experiment in chosen:
            times(experiment)
        for name in (OPENING, "sir-disc-spreads", "rabies-wave", "measles-town"):
            range_times(name)
        map_times()
        t = np.linspace(1, 30, 100_000)
        print(f"Reading 100,000 rows: {timed(lambda: observed(t, 2 * t))[1]:.2f} s")
    if options.only != "times":
        for experiment in chosen:
            coverage(experiment, options.sets)


if __name__ == "__main__":
    main()
