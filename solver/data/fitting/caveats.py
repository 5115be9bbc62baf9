"""This module says in words what a fit can and cannot tell."""

import math
from typing import Any

import numpy as np

from solver.analysis.free_parameters import FreeParameter
from solver.data.fitting.diagnostics import is_unsteady, linear_rmse
from solver.data.fitting.fit import Fit
from solver.data.observations.autocorrelation import autocorrelation_warning
from solver.data.observations.questions import listed
from solver.data.observations.summary import interval_text
from solver.results.formatting import distance, worded

_TRADES = 0.9  # correlation
_FAR = 1.0  # in a coordinate: a factor of e
_INSENSITIVE = 1e-3  # standard deviations of the scatter, for a large change
_MOST_NAMED = 6
_ALIKE = 0.1  # of a typical miss
_STRETCHED = (
    "The numbers not fitted were only stretched to the size of the data, so the estimates are not "
    "the rates of the real disease, nor are R₀ and the cases its own. For those, start from a "
    "scenario with measured values."
)


def name_of(parameter: FreeParameter) -> str:
    """Return a parameter's label as it is written in the middle of a sentence."""
    label = parameter.declaration.label
    if label[1:2].islower():
        label = label[0].lower() + label[1:]
    subject, _, which = label.partition(": ")
    return f"{subject} ({which})" if which else label


def estimate_rows(fit: Fit) -> list[tuple[FreeParameter, str, str]]:
    """Return each fitted parameter with its value and interval as text."""
    estimates = fit.estimates
    return [
        (
            parameter,
            worded(estimates[parameter.key].value or 0.0, 4),
            interval_text(estimates[parameter.key]),
        )
        for parameter in fit.parameters
    ]


def trade_offs(fit: Fit) -> list[dict[FreeParameter, bool]]:
    """Find groups of parameters that are not separately identifiable, by their correlations and
    profiles.

    Each member is mapped to whether it rises with the first.
    """
    covariance, parameters = fit.profiler.covariance, fit.parameters
    spread = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(spread, spread)
    # Among three that trade off, no two need be correlated until the third is held.
    partial = np.linalg.pinv(correlation, rtol=1e-14, hermitian=True)
    partial /= np.sqrt(np.outer(np.diag(partial), np.diag(partial)))
    is_linked = np.maximum(np.abs(correlation), np.abs(partial)) > _TRADES
    # A valley that bends shows only along the profiles.
    best = fit.profiler.best.u
    moves = np.array(
        [[branch.path[-1].u - best for branch in branches] for branches in fit.branches]
    )
    matters = [not _is_insensitive(fit, number) for number in range(len(parameters))]
    follows = (np.abs(moves).max(axis=1) > _FAR) & np.outer(matters, matters)
    is_linked |= follows & follows.T
    reaches = np.linalg.matrix_power(is_linked, len(parameters))
    groups = []
    for members in dict.fromkeys(tuple(np.flatnonzero(row)) for row in reaches):
        if len(members) > 1:
            ways = moves[np.ix_(members, np.arange(2), members)].reshape(-1, len(members))
            valley = ways[np.abs(ways).min(axis=1).argmax()]
            rises = (valley * valley[0] >= 0).tolist()
            groups.append({parameters[n]: each for n, each in zip(members, rises, strict=True)})
    return groups


def warnings_on(fit: Fit) -> list[str]:
    """List the reasons not to trust the figures, the gravest first."""
    diagnostics, found = fit.diagnostics, []
    if diagnostics.lack_of_fit:
        found.append(_lack_of_fit_warning(fit))
    if diagnostics.autocorrelation:
        found.append(autocorrelation_warning(diagnostics.autocorrelation))
    if names := [name_of(parameter) for parameter in _at_upper_limit(fit)]:
        found.append(
            f"The best fit has {listed(names)} at the limit of what a scenario allows. If the "
            "data are in small units, such as metres, give them in larger ones."
        )
    if fit.solver_error == math.inf:
        found.append("The solver’s accuracy at the best fit could not be checked.")
    elif fit.solver_error > 1 and diagnostics.rmse > 0:
        found.append(
            "The solver’s own error is as large as the scatter, so the intervals may be too "
            "narrow. A smaller tolerance reduces it."
        )
    return found


def limits_of(fit: Fit) -> list[str]:
    """List what these data cannot tell: trade-offs, open intervals and assumptions."""
    found = list(map(_trade_off_in_words, trade_offs(fit)))
    found += filter(None, (_open_ends(fit, number) for number in range(len(fit.parameters))))
    assumption = "The intervals assume that the model, and every number not fitted, is right."
    if names := [name_of(parameter) for parameter in fit.confounded[:_MOST_NAMED]]:
        assumption += (
            f" A front can hardly separate the fitted numbers from {listed(names)}, so the "
            "estimates rest on the values that the scenario gives to those."
        )
    return [*found, assumption, *[_STRETCHED] * fit.aligned.is_stretched]


def method_notes(fit: Fit) -> list[str]:
    """Say how the data and the model were compared."""
    scatter = "to grow with the distance" if fit.is_proportional else "as even at all distances"
    miss = distance(fit.scenario, fit.diagnostics.rmse, 2)
    line = distance(fit.scenario, linear_rmse(fit.aligned.target), 2)
    return [
        *fit.aligned.notes,
        f"A row is typically {miss} off the fit, and {line} off the best straight line. "
        f"Scatter is taken {scatter}.",
    ]


def caveats_data(fit: Fit) -> dict[str, Any]:
    """Return the trade-offs, warnings and notes as strict JSON."""
    return {
        "trade_offs": [[parameter.key for parameter in group] for group in trade_offs(fit)],
        "warnings": warnings_on(fit),
        "notes": [*limits_of(fit), *method_notes(fit)],
    }


def _trade_off_in_words(group: dict[FreeParameter, bool]) -> str:
    names = listed(map(name_of, group))
    first, *rest = (f"{'higher' if rises else 'lower'} {name_of(k)}" for k, rises in group.items())
    return (
        f"{names[0].upper()}{names[1:]} trade off: {first} fits about as well with {listed(rest)}."
    )


def _is_insensitive(fit: Fit, number: int) -> bool:
    profiler = fit.profiler
    return bool(
        np.linalg.norm(profiler.jacobian[:, number]) < _INSENSITIVE * math.sqrt(profiler.variance)
    )


def _at_upper_limit(fit: Fit) -> list[FreeParameter]:
    profiler = fit.profiler
    pulls = np.sum(profiler.jacobian**2, axis=0) / profiler.variance
    return [
        scale.parameter
        for scale, u, pull in zip(profiler.objective.scales, profiler.best.u, pulls, strict=True)
        if scale.kind == "log" and scale.value(u) > 0.99 * scale.most and pull > 1
    ]


def _lack_of_fit_warning(fit: Fit) -> str:
    target = fit.aligned.target
    shares = fit.fronts.sum() / max(target.distance.sum(), 1e-300)
    if math.isclose(fit.diagnostics.rmse, linear_rmse(target), rel_tol=_ALIKE):
        cause = "the rows keep to one side of its front for long stretches"
        if is_unsteady(fit.profiler.objective):
            cause = "the data do not advance at one steady speed"
        return (
            "The model does not fit these data, though a straight line misses about as much: "
            f"{cause}. Read any speed as an average, and do not rely on the intervals or on a "
            "prediction. Try a shorter time window."
        )
    cause = "Its front has another shape than the data’s. Try a shorter time window, other numbers"
    if not 0.8 < shares < 1.25:
        cause = (
            f"At best its front gets {worded(shares, 2)} times as far as the data’s. Check that "
            "the scenario is in the data’s units, or try other numbers"
        )
    return (
        f"The model does not fit these data, so the estimates and intervals mean little. {cause} "
        "or another model."
    )


def _open_ends(fit: Fit, number: int) -> str:
    name = name_of(fit.parameters[number])
    endings = dict(
        zip(("below", "above"), (branch.ending for branch in fit.branches[number]), strict=True)
    )
    open_sides = [side for side, ending in endings.items() if ending == "open"]
    unsolved = [side for side, ending in endings.items() if ending == "unsolved"]
    sentences = []
    if len(open_sides) == 2:
        why = ", which hardly affects the front here" if _is_insensitive(fit, number) else ""
        sentences.append(f"The data do not bound {name}{why}: the value shown is one of many.")
    elif open_sides:
        more = "larger" if open_sides == ["above"] else "smaller"
        sentences.append(
            f"The data do not bound {name} from {open_sides[0]}: any {more} value tried fits too."
        )
    if unsolved:
        sentences.append(
            f"No bound on {name} was found from {listed(unsolved)}: it still fitted as far as the "
            "solver could follow."
        )
    return " ".join(sentences)
