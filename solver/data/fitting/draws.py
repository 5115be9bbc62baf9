"""This module draws sets of parameter values that all fit the data, for uncertainty bands.

A Gaussian around the best fit misses a curved likelihood ridge. So each draw starts on one number's
profile, where its statistic has a value drawn from Student's t. The other numbers get the Gaussian
scatter that remains there, and are corrected back onto the ridge. For a model that is linear in
its numbers, this is their usual joint distribution.
"""

from functools import partial

import numpy as np
from scipy.special import ndtri, stdtrit

from solver import limits
from solver.analysis.free_parameters import OUTBREAK_SIZE, free_parameters_of
from solver.analysis.uncertainty.sampling import DRAWS, Draws, latin_hypercube
from solver.data.fitting.fit import Fit
from solver.data.fitting.objective import Trial
from solver.data.fitting.parameters import FIRST_CASES
from solver.data.fitting.profile import Branch, Profiler, covariance
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats

_SEED = 0
_WIDEST = 0.7  # standard deviation of a coordinate that the data leave free
_CORRECTIONS, _STEPS = 4, 5
_SLACK = 1.5  # variances more than a straight valley would give
_FURTHEST = 2.0  # times the way to the end of an interval


def draws_from(fit: Fit, count: int = DRAWS) -> Draws:
    """Draw along the profiles by a Latin hypercube.

    Towards an open end, the draws spread evenly as far as the profile went.
    """
    profiler, size = fit.profiler, len(fit.parameters)
    objective, checkpoint, drawn = profiler.objective, profiler.checkpoint, []
    shares = latin_hypercube(count, size, _SEED)
    sampler = _Sampler(profiler)
    for number, row in enumerate(shares):
        checkpoint.report(0.9 + 0.1 * number / count, "Drawing values that fit")
        along = number % size
        branch = fit.branches[along][int(row[along] > 0.5)]
        base = _on_profile(profiler, branch, along, row[along])
        nearest = min(branch.path, key=lambda trial: abs(trial.u[along] - base.u[along]))
        scatter = partial(sampler.scattered, base, nearest.u, along, ndtri(np.delete(row, along)))
        drawn.append(
            list(
                objective.settings(checkpoint.step(size, scatter) if size > 1 else base.u).values()
            )
        )
    return Draws.of([parameter.key for parameter in fit.parameters], np.array(drawn))


def in_scenario_terms(fit: Fit, draws: Draws) -> Draws | None:
    """Return the same draws as numbers of the fitted scenario, if a link can hold them so."""
    known, best, rows = fit.aligned.parameters, fit.settings, []
    if best.keys() <= known.fields.keys():
        return draws
    for settings in map(draws.settings, range(len(draws))):
        try:
            values = free_parameters_of(known.applied(settings))
        except ScenarioError:
            return None
        rows.append({key: each.value for key, each in values.items()})
        for key in settings.keys() & {FIRST_CASES, OUTBREAK_SIZE.key}:
            rows[-1][OUTBREAK_SIZE.key] = settings[key] / best[key]
    keys = [key for key in rows[0] if np.ptp([row[key] for row in rows]) > 1e-9 * abs(rows[0][key])]
    has_formulas = len(fit.scenario.values) > sum(key in rows[0] for key in fit.scenario.values)
    if has_formulas or not 0 < len(keys) <= limits.FITTED_NUMBERS:
        return None
    return Draws.of(keys, np.array([[row[key] for key in keys] for row in rows]))


def _on_profile(profiler: Profiler, branch: Branch, along: int, share: float) -> Trial:
    points = np.array([trial.u for trial in branch.path])
    sizes = np.array([profiler.statistic(trial) for trial in branch.path])
    if branch.ending == "bounded":
        wanted = abs(float(stdtrit(profiler.df, share)))
        sizes = np.maximum.accumulate(sizes) + 1e-9 * np.arange(sizes.size)
        # Where the profile is flat its statistic says nothing, so the distance counts a little.
        away = np.abs(points[:, along] - points[0, along])
        marks = 0.9 * sizes + 0.1 * sizes[-1] * away / max(away[-1], 1e-300)
        marks, sizes = (
            np.append(marks, _FURTHEST * marks[-1]),
            np.append(sizes, _FURTHEST * sizes[-1]),
        )
        points = np.vstack([points, points[0] + _FURTHEST * (points[-1] - points[0])])
    else:
        marks = np.abs(points[:, along] - points[0, along])
        wanted = abs(2 * share - 1) * marks[-1]
    u = np.array([np.interp(wanted, marks, column) for column in points.T])
    size = float(np.interp(wanted, marks, sizes))
    objective = profiler.objective
    return Trial(
        profiler.best.squares + size**2 * profiler.variance,
        np.clip(u, objective.low, objective.high),
    )


class _Sampler:
    def __init__(self, profiler: Profiler) -> None:
        self._misfit, self._variance = profiler.objective, profiler.variance
        self._jacobians: dict[bytes, Floats | None] = {}

    def scattered(self, base: Trial, nearest: Floats, along: int, noise: Floats) -> Floats:
        """Add Gaussian noise to the other parameters, and correct it by Gauss-Newton steps.

        A draw that cannot be brought to fit becomes the `nearest` point of the profile.
        """
        objective, variance, free = self._misfit, self._variance, np.arange(base.u.size) != along
        if (jacobian := self._jacobian_at(nearest)) is None:
            return nearest
        jacobian = jacobian[:, free]
        square = np.vstack([jacobian, np.zeros((noise.size, noise.size))])  # for very few times
        spread = covariance(square, variance, _WIDEST)
        sizes, axes = np.linalg.eigh(spread)
        shift = axes @ (np.sqrt(np.abs(sizes)) * (axes.T @ noise))
        allowed = base.squares + float(np.sum((jacobian @ shift) ** 2)) + _SLACK * variance
        u = base.u.copy()
        u[free] += shift
        for _ in range(_CORRECTIONS):
            u = np.clip(u, objective.low, objective.high)
            if (residuals := objective.residuals(u)) is None:
                break
            if objective.squares(residuals) <= allowed:
                return u
            u[free] -= spread @ jacobian.T @ (residuals - jacobian @ shift) / variance
        found = objective.minimise(base.u, _STEPS, along, allowed)
        return found.u if found.squares <= allowed else nearest

    def _jacobian_at(self, u: Floats) -> Floats | None:
        if (key := u.tobytes()) not in self._jacobians:
            residuals = self._misfit.residuals(u)
            self._jacobians[key] = (
                None if residuals is None else self._misfit.jacobian(u, residuals)
            )
        return self._jacobians[key]
