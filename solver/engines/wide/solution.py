"""Solve a scenario on a wide map as a thin front."""

import math
from dataclasses import fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from solver.engines.plane.recording import PlaneRecording
from solver.engines.plane.solution import adding_up_to, frames_from
from solver.engines.wide.estimate import Estimate, estimate_of
from solver.engines.wide.front import ThinFront
from solver.engines.wide.sweep import Sweep
from solver.formulas.arrays import Floats
from solver.results.maps import Maps
from solver.results.solution import Frames
from solver.scenarios.plane.drawing import Outbreak
from solver.scenarios.scenario import Scenario
from solver.theory.disease_free import reported_linearisation
from solver.theory.matrices import spectral_radius
from solver.theory.patches import has_even_hosts

NODES = 100_000
_STEPS, _MOST_STEPS = 200, 300
_BESSEL_ZERO = 2.404825557695773


class ThinRun:
    """This is a thin front up to `t_end`. With no `nodes`, it is the coarse one that scouts."""

    def __init__(
        self,
        scenario: Scenario,
        nodes: int = 0,
        outbreaks: tuple[tuple[float, Outbreak], ...] | None = None,
    ) -> None:
        gaps = scenario.frames - 1
        steps = min(gaps * math.ceil(_STEPS / gaps), _MOST_STEPS)
        self._scenario, self._nodes = scenario, nodes
        self.front = front = ThinFront(scenario, scenario.t_end, steps, outbreaks)
        if nodes:
            front.refine_barriers(2)
        self._first = front.arrivals(nodes) if nodes else front.scouted
        self.sweep = Sweep(front, front.corrected(self._first))

    @cached_property
    def _recording(self) -> PlaneRecording:
        found, times = self.sweep.recording(), self.front.lands.times
        series = (each.name for each in fields(found) if np.ndim(getattr(found, each.name)))
        return replace(found, **{k: self._in_frames(getattr(found, k), times) for k in series})

    def _in_frames(self, values: Floats, times: Floats) -> Any:
        frames = self._scenario.frame_times
        return np.apply_along_axis(lambda each: np.interp(frames, times, each), -1, values)

    def frames(self, has_index: bool = False) -> Frames:
        """Return the series."""
        return frames_from(self._scenario, self._recording, self._index() if has_index else None)

    def maps(self) -> Maps:
        """Return the pictures."""
        return adding_up_to(self.sweep.maps(), float(self._recording.infections[-1]))

    def estimate(self) -> Estimate:
        """Return the error in the area."""
        return estimate_of(self.front, self._first, self.sweep, self._nodes)

    def _index(self) -> Floats:
        """Return the largest index of a disc that is as large as what is swept of any one land."""
        scenario, lands = self._scenario, self.front.lands
        t = scenario.frame_times
        index, stages = np.full(t.size, math.nan), range(len(scenario.stages))
        if lands.shape[1] > 1 or not all(has_even_hosts(scenario, number) for number in stages):
            return index
        areas = np.cumsum(self.sweep.rings, axis=1)
        discs = [(seed.course.scenario, seed.course.radius) for seed in self.front.seeds]
        for kind in np.flatnonzero(areas[:, -1]).tolist():
            if kind in lands.pieces and all(seed.kind != kind for seed in self.front.seeds):
                discs.append((lands.radial(kind, 1.0), np.sqrt(areas[kind] / math.pi)))
        for radial, radii in discs:
            lowest = (_BESSEL_ZERO / (np.interp(t, lands.times, radii) + 1e-30)) ** 2
            numbers = np.searchsorted([start for start, _ in radial.stages], t, side="right") - 1
            for number in np.unique(numbers).tolist():
                linear, now = reported_linearisation(radial, number), numbers == number
                if linear and linear.has_index and not linear.stage.changing:
                    gain, loss = linear.matrices(())
                    loss = loss + lowest[now, None, None] * np.diag(linear.diffusion)
                    found = spectral_radius(np.broadcast_to(gain, loss.shape), loss)
                    index[now] = np.fmax(index[now], found)
        return index
