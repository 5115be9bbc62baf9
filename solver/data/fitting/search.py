"""The best fit, from several starts."""

import math

import numpy as np

from solver.analysis.uncertainty.sampling import latin_hypercube
from solver.data.fitting.journal import Journal
from solver.data.fitting.misfit import Misfit, Trial
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats

_SEED = 0
_DECADE = math.log(10)
_LADDER = _DECADE * np.array([-4, -2.5, -1.5, -1, -0.5, 0.5, 1, 1.5, 2.5, 4])
_SCATTERED = 10  # points for each number after the first
_SCATTER_WIDTH = 2 * _DECADE
_STARTS = 3  # and one more for each number
_APART = 1.0
_FIRST_STEPS, _STEPS = 9, 25
_PROMISING = 3  # times the least sum of squares so far
_AS_GOOD = 0.05  # variances


def tried(
    misfit: Misfit, journal: Journal, start: Floats, steps: int = _STEPS, enough: float = 0.0
) -> Trial:
    """The local minimum from this start, as a step of the journal."""

    def work() -> list[float]:
        return misfit.minimise(start, steps, enough=enough).to_list()

    return Trial.of(journal.step(start.size + 1, work))


def minima(misfit: Misfit, journal: Journal, share: float) -> list[Trial]:
    """The best first. This is the first `share` of the journal's progress."""
    first = np.array([scale.first for scale in misfit.scales])
    journal.report(0.0, "Looking for good starts")
    (work,) = journal.step(1, lambda: [misfit.run(misfit.settings(first))[1]])
    misfit.allow_for(work)
    scanned = [_scanned(misfit, journal, u) for u in _candidates(misfit, first)]
    starts = [first] if scanned[0].squares < math.inf else []
    for squares, u in sorted(scanned, key=lambda trial: trial.squares):
        is_new = all(np.abs(u - other).max() > _APART for other in starts)
        is_best = squares < scanned[0].squares and len(starts) < 2
        if squares < math.inf and (is_new or is_best) and len(starts) < _STARTS + first.size - 1:
            starts.append(u)
    if not starts:
        raise ScenarioError(
            "fit", "The scenario cannot be solved for as long as the data last, at any value "
            "tried. Check that both use the same unit of time.",
        )  # fmt: skip
    found: list[Trial] = []
    for number, start in enumerate(starts):
        journal.report(share * (number + 1) / (len(starts) + 1), f"Fitting from start {number + 1}")
        # A later start is followed only while it may beat the best so far, not merely match it.
        least = min((trial.squares for trial in found), default=math.inf)
        matches = least * (1 + 1 / misfit.freedom) if found else 0.0
        trial = tried(misfit, journal, start, _FIRST_STEPS, matches)
        if trial.squares < least or matches < trial.squares < _PROMISING * least:
            trial = tried(misfit, journal, trial.u)
        found.append(trial)
    return ranked(misfit, found)


def ranked(misfit: Misfit, trials: list[Trial]) -> list[Trial]:
    """Of those that fit as well as the best, the one nearest the scenario's own values leads."""
    first = np.array([scale.first for scale in misfit.scales])
    as_good = min(trial.squares for trial in trials) * (1 + _AS_GOOD / misfit.freedom)

    def rank(trial: Trial) -> tuple[float, float]:
        return max(trial.squares, as_good), float(np.linalg.norm(trial.u - first))

    return sorted(trials, key=rank)


def _scanned(misfit: Misfit, journal: Journal, u: Floats) -> Trial:
    return Trial.of(journal.step(u.size + 1, lambda: misfit.trial(u).to_list()))


def _candidates(misfit: Misfit, first: Floats) -> list[Floats]:
    """The scenario's own values, a ladder along each number, and points scattered around."""
    points = [first]
    for number, scale in enumerate(misfit.scales):
        rungs = first[number] + _LADDER
        if scale.kind == "linear":
            rungs = np.linspace(misfit.low[number], misfit.high[number], _LADDER.size + 2)[1:-1]
        points += [np.where(np.arange(first.size) == number, rung, first) for rung in rungs]
    if first.size > 1:
        points += [first + rung for rung in _LADDER]
        low = np.maximum(first - _SCATTER_WIDTH, misfit.low)
        high = np.minimum(first + _SCATTER_WIDTH, misfit.high)
        shares = latin_hypercube(_SCATTERED * (first.size - 1), first.size, _SEED)
        points += list(low + shares * (high - low))
    inside = (np.clip(point, misfit.low, misfit.high) for point in points)
    return list({point.tobytes(): point for point in inside}.values())
