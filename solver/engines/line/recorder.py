"""Collect the frames of a run, and hand them over as series."""

import numpy as np

from solver.engines.line.kernels import frames, tally
from solver.engines.line.kernels.basis import Basis
from solver.engines.line.recording import Recording
from solver.engines.line.setup import Setup
from solver.formulas.arrays import Floats
from solver.formulas.formula import evaluate


class Recorder:
    def __init__(self, setup: Setup, basis: Basis) -> None:
        self._setup, self._basis = setup, basis
        self._summaries: list[Floats] = []
        self._rows: list[Floats] = []
        self.count = 0
        self.counts = np.zeros(tally.END + 1)
        self.counts[tally.END] = setup.scenario.t_end

    def keep(self, summaries: Floats, rows: Floats) -> None:
        self._summaries.append(summaries)
        self._rows.append(rows)
        self.count += len(summaries)

    def scale_latest(self, k: int, factor: float) -> None:
        """Multiply compartment k in the latest frame."""
        summary, rows, nodes = self._summaries[-1][-1], self._rows[-1], self._basis.order + 1
        summary[frames.TOTALS + k :: len(self._setup.scenario.initial)] *= factor
        first = frames.VALUES + k * nodes
        rows[-int(summary[frames.ELEMENTS]) :, first : first + nodes] *= factor

    def finish(self) -> Recording:
        summaries = np.concatenate(self._summaries)
        count = len(self._setup.scenario.initial)
        if any(self._setup.jumps):
            summaries[0, frames.TOTALS :][:count] = self._initial_totals()
        # Between steps the dense output can dip by a rounding error; the true fronts cannot.
        left, right = summaries[:, frames.LEFT_END], summaries[:, frames.RIGHT_END]
        left[:], right[:] = np.minimum.accumulate(left), np.maximum.accumulate(right)
        densities = np.maximum(summaries[:, frames.TOTALS :].T, 0.0)
        first = float(densities[:count, 0] @ self._setup.problems[0].counted)
        peak, peak_time = self.counts.item(tally.PEAK), self.counts.item(tally.PEAK_TIME)
        infections, deaths = np.maximum.accumulate(
            summaries[:, frames.INFECTIONS : frames.TOTALS]
        ).T
        return Recording(
            left=left,
            right=right,
            left_speed=np.minimum(summaries[:, frames.LEFT_SPEED], 0.0),
            right_speed=np.maximum(summaries[:, frames.RIGHT_SPEED], 0.0),
            totals=densities[:count],
            at_origin=densities[count:],
            infections=infections,
            deaths=deaths,
            peak=max(peak, first),
            peak_time=peak_time if peak > first * (1 + 1e-9) else 0.0,
            fields={"summaries": summaries, "rows": np.concatenate(self._rows)},
        )

    def _initial_totals(self) -> list[float]:
        """Integrate the initial formulas, as the engine starts an instant late if they jump."""
        scenario, basis = self._setup.scenario, self._basis
        stage, fronts = scenario.first_stage, scenario.habitat.fronts
        ends = self._rows[0][:, [frames.LOW, frames.HIGH]]
        ends = np.clip(ends, -stage.size if fronts == 2 else 0.0, stage.size)
        widths = np.diff(ends)
        x = ends[:, :1] + widths * basis.nodes
        surface = frames.SURFACES[stage.dimension - 1] if fronts == 1 else 1.0
        weights = surface * x ** (stage.dimension - 1) * widths * basis.weights
        starting = scenario.starting.values()
        return [float(np.vdot(evaluate(value, x, stage.size), weights)) for value in starting]
