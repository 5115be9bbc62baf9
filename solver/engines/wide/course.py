"""Solve an outbreak on one kind of land with the line engine, and tabulate its wave by rings."""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from solver import limits
from solver.engines.line.kernels import frames
from solver.engines.line.kernels.basis import basis_of_order
from solver.engines.line.run import start_run
from solver.engines.wide.errors import UnsuitedError
from solver.formulas.arrays import Floats
from solver.scenarios.scenario import Scenario
from solver.theory.counting import fatal_shares, is_counted_infection

INFECTIONS, DEATHS = -2, -1  # rows of `Course.rings`, after the compartments
_WORK = 3_000_000
_INNER, _OUTER = 140, 40  # points at which a profile is sampled
_NEAR_FRONT = 10.0  # edge lengths


class Course:
    """This is a run in one coordinate. Ring m is the land swept between frames m − 1 and m."""

    def __init__(self, radial: Scenario) -> None:
        self.scenario, self.times = radial, radial.frame_times
        run = start_run(radial, 0, self.times, _WORK, limits.deadline(_WORK))
        while not run.has_all_frames and not run.exhausted:
            run.advance(radial.t_end)
        if not run.has_all_frames or run.breakdown:
            raise UnsuitedError("its wave could not be followed to the end on open land")
        self.recording, self.work, self._length = run.recording, run.work, run.scales.length
        self.radius: Floats = self.recording.right
        self._basis = basis_of_order(run.resolution.order)

    def sample(self, x: Floats) -> Floats:
        """Return the densities [compartment, frame, point] at rising distances [frame, point]."""
        summaries, rows = (self.recording.fields[name] for name in ("summaries", "rows"))
        starts = np.append(0.0, np.cumsum(summaries[:, frames.ELEMENTS]))
        values = frames.sample(self._basis, rows, starts, np.ascontiguousarray(x, dtype=float))
        model = self.scenario.model
        with np.errstate(under="ignore"):
            size = np.exp(summaries[:, frames.LOG_SIZE, None])
            for name, value in zip(model.compartments, values, strict=True):
                if name in self.scenario.ever_infected:
                    value *= size
                if name not in model.everywhere:
                    value[x >= self.radius[:, None]] = 0.0
        return np.asarray(np.maximum(values, 0.0))

    @cached_property
    def rings(self) -> Any:
        """Return mean densities as [compartment or count so far, ring, frame].

        For hosts that live everywhere, they are the difference from land with no disease.
        """
        radius, hosts = self.radius, len(self.scenario.model.everywhere)
        finest = min(self._length / (4 * radius[-1]), 0.01)
        shares = np.append(1 - np.geomspace(1, finest, _INNER), 1 - 1e-12)
        values = self.sample(radius[:, None] * shares)
        values = np.concatenate((values, self._rates(values)))
        far, ahead = self._ahead()
        values[:hosts] -= far[..., None]

        steps = (values[..., 1:] + values[..., :-1]) / 2 * np.diff(shares**2)
        within = np.pad(np.cumsum(steps, axis=2), ((0, 0), (0, 0), (1, 0)))
        place = np.interp((radius[:, None] / radius) ** 2, shares**2, np.arange(shares.size))
        point, frame = np.minimum(place.astype(int), shares.size - 2), np.arange(radius.size)
        within = within[:, frame, point] + (place - point) * steps[:, frame, point]
        contents = np.diff(within, axis=1, prepend=0.0) * (math.pi * radius**2)

        areas = math.pi * np.diff(radius**2, prepend=0.0)[:, None]
        # Hosts that have left the land ahead are charged to the rings just behind the front.
        behind = np.maximum(radius - radius[:, None], 0.0) / (_NEAR_FRONT * self._length)
        near = np.triu(areas * np.exp(-np.minimum(behind, 50.0)))
        contents[:hosts] += ahead[:, None] * near / near.sum(axis=0)
        contents[hosts:INFECTIONS] = _sharing(
            contents[hosts:INFECTIONS], self.recording.totals[hosts:]
        )
        counts = np.diff([self.recording.infections, self.recording.deaths])
        rates = contents[INFECTIONS:]
        rates[..., 1:] = np.cumsum(_sharing(rates[..., 1:] + rates[..., :-1], counts), axis=2)
        rates[..., 0] = 0.0
        is_real = areas > 1e-9 * radius[:, None] ** 2
        return np.where(is_real, contents / (areas + 1e-300), 0.0).astype(np.float32)

    def _ahead(self) -> tuple[Floats, Floats]:
        """Return the hosts far ahead, and how many more than that lie beyond the front."""
        stages, names = self.scenario.stages, self.scenario.model.everywhere
        spread = max((stage.diffusion(k) for _, stage in stages for k in names), default=0.0)
        reach = 8 * math.sqrt(spread * self.times[-1]) + _NEAR_FRONT * self._length
        x = self.radius[:, None] + np.append(0.0, np.geomspace(self._length / 4, reach, _OUTER))
        values = self.sample(x)[: len(names)]
        excess = values - values[..., -1:]
        return values[..., -1], np.trapezoid(excess, math.pi * x[None] ** 2, axis=2) * (spread > 0)

    def _rates(self, densities: Floats) -> Floats:
        """Return the rates of infection and of death at these densities."""
        scenario, rates = self.scenario, np.zeros((2, *densities.shape[1:]))
        in_force = np.searchsorted([t for t, _ in scenario.stages], self.times, side="right") - 1
        for number in np.unique(in_force):
            stage, now = scenario.stages[number][1], in_force == number
            values = dict(zip(scenario.model.compartments, densities[:, now], strict=True))
            with np.errstate(all="ignore"):
                values |= stage.coefficients_at(0.0, self.times[now, None])
                for term, fatal in zip(stage.network.terms, fatal_shares(stage), strict=True):
                    weights = float(is_counted_infection(scenario.model, term.flow)), fatal
                    if any(weights):
                        rate = np.nan_to_num(term.rate(values))
                        rates[:, now] += np.multiply.outer(weights, rate)
        return np.maximum(rates, 0.0)


def _sharing(contents: Floats, totals: Floats) -> Floats:
    """Scale [quantity, ring, frame] so that the rings add up to the run's own totals."""
    shares = np.maximum(contents, 0.0)
    return np.asarray(shares / (shares.sum(axis=1, keepdims=True) + 1e-300) * totals[:, None])


course_of = lru_cache(maxsize=32)(Course)
