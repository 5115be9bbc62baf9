"""A multi-start search looks for the global minimum of the sum of squares."""

import math

import numpy as np

from solver.analysis.uncertainty.sampling import latin_hypercube
from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.objective import Objective, Trial
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats

_SEED = 0
_DECADE = math.log(10)
_SCAN_OFFSETS = _DECADE * np.array([-4, -2.5, -1.5, -1, -0.5, 0.5, 1, 1.5, 2.5, 4])
_COSTLY_OFFSETS = _DECADE * np.array([-1, -0.5, 0.5, 1])
_SCATTERED = 10  # points for each number after the first
_SCATTER_WIDTH = 2 * _DECADE
_STARTS = 3  # and one more for each number
_APART = 1.0
_FIRST_STEPS, _STEPS = 9, 25
_COSTLY_STEPS = 6
_POLISHING_STEPS, _POLISHED = 12, 1e-4  # variances gained by a step
_PROMISING = 3  # times the least sum of squares so far
_AS_GOOD = 0.05  # variances


def local_minimum(
    objective: Objective,
    checkpoint: Checkpoint,
    start: Floats,
    steps: int = _STEPS,
    enough: float = 0.0,
) -> Trial:
    """Find the local minimum from this start, as one step of the checkpoint."""

    def work() -> list[float]:
        return objective.minimise(start, steps, enough=enough).to_list()

    return Trial.of(checkpoint.step(start.size + 1, work))


def polished(objective: Objective, checkpoint: Checkpoint, trial: Trial) -> Trial:
    """Find a minimum again, to more digits than a search needs, unless runs are costly."""
    if objective.precision.is_costly:
        return local_minimum(objective, checkpoint, trial.u, _COSTLY_STEPS)

    def work() -> list[float]:
        return objective.minimise(trial.u, _POLISHING_STEPS, settled=_POLISHED).to_list()

    return Trial.of(checkpoint.step(trial.u.size + 1, work))


def modelled_at(objective: Objective, checkpoint: Checkpoint, trial: Trial) -> Floats:
    """Solve for a trial's values, and raise the budget of later runs to suit what that cost."""

    def work() -> list[float]:
        modelled = objective.solved(trial.u)
        return [objective.run(objective.settings(trial.u))[1], *modelled]

    numbers = checkpoint.step(1 + objective.target.t.size, work)
    before = objective.budget
    objective.set_budget(numbers[0])
    objective.budget = max(objective.budget, before)
    return numbers[1:]


def minima(objective: Objective, checkpoint: Checkpoint, share: float) -> list[Trial]:
    """Scan for starts, minimise from each, and return the minima with the best first.

    This takes the first `share` of the reported progress.
    """
    first = np.array([scale.first for scale in objective.scales])
    checkpoint.report(0.0, "Looking for good starts")
    (work,) = checkpoint.step(1, lambda: [objective.run(objective.settings(first))[1]])
    objective.set_budget(work)
    scanned = [_scanned(objective, checkpoint, u) for u in _candidates(objective, first)]
    starts = [first] if scanned[0].squares < math.inf else []
    most = _STARTS + first.size - 1
    if objective.precision.is_costly:
        starts, most = [], 1
    for squares, u in sorted(scanned, key=lambda trial: trial.squares):
        is_new = all(np.abs(u - other).max() > _APART for other in starts)
        is_best = squares < scanned[0].squares and len(starts) < 2
        if squares < math.inf and (is_new or is_best) and len(starts) < most:
            starts.append(u)
    if not starts:
        raise ScenarioError(
            "fit", "The scenario cannot be solved quickly enough for as long as the data last, at "
            "any value tried. Check that both use the same unit of time.",
        )  # fmt: skip
    found: list[Trial] = []
    for number, start in enumerate(starts):
        checkpoint.report(
            share * (number + 1) / (len(starts) + 1), f"Fitting from start {number + 1}"
        )
        # A later start is followed only while it may beat the best so far, not merely match it.
        least = min((trial.squares for trial in found), default=math.inf)
        matches = least * (1 + 1 / objective.residual_df) if found else 0.0
        trial = local_minimum(objective, checkpoint, start, _FIRST_STEPS, matches)
        steps = _FIRST_STEPS if objective.precision.is_costly else _STEPS
        if trial.squares < least or matches < trial.squares < _PROMISING * least:
            trial = local_minimum(objective, checkpoint, trial.u, steps)
        found.append(trial)
    return ranked(objective, found)


def ranked(objective: Objective, trials: list[Trial]) -> list[Trial]:
    """Sort trials by sum of squares.

    Among near ties, the nearest to the scenario's values leads.
    """
    first = np.array([scale.first for scale in objective.scales])
    as_good = min(trial.squares for trial in trials) * (1 + _AS_GOOD / objective.residual_df)

    def rank(trial: Trial) -> tuple[float, float]:
        return max(trial.squares, as_good), float(np.linalg.norm(trial.u - first))

    return sorted(trials, key=rank)


def _scanned(objective: Objective, checkpoint: Checkpoint, u: Floats) -> Trial:
    return Trial.of(checkpoint.step(u.size + 1, lambda: objective.trial(u).to_list()))


def _candidates(objective: Objective, first: Floats) -> list[Floats]:
    """List the scenario's own values, a scan along each parameter, and a Latin hypercube."""
    points, is_costly = [first], objective.precision.is_costly
    scan = _COSTLY_OFFSETS if is_costly else _SCAN_OFFSETS
    widths = np.array([scale.scan_width for scale in objective.scales])
    for number, scale in enumerate(objective.scales):
        offsets = first[number] + widths[number] * scan
        if scale.kind == "linear":
            offsets = np.linspace(objective.low[number], objective.high[number], scan.size + 2)[
                1:-1
            ]
        points += [np.where(np.arange(first.size) == number, offset, first) for offset in offsets]
    if first.size > 1 and not is_costly:
        points += [first + widths * offset for offset in scan]
        low = np.maximum(first - widths * _SCATTER_WIDTH, objective.low)
        high = np.minimum(first + widths * _SCATTER_WIDTH, objective.high)
        shares = latin_hypercube(_SCATTERED * (first.size - 1), first.size, _SEED)
        points += list(low + shares * (high - low))
    inside = (np.clip(point, objective.low, objective.high) for point in points)
    return list({point.tobytes(): point for point in inside}.values())
