"""This module says in words what a fit can and cannot tell.

Numbers trade off if their correlation or partial correlation exceeds 0.9, or if each moves by a
factor of e along the other's profile. The data cannot tell them apart if, besides that, two of them
have an open end or an interval wider than 10 to 1. A fit rests on a held number if the fitted ones
can mimic 90% of its effect.

If the model does not fit, and a straight line's typical miss is within 10% of the model's, that is
said too. If the line also lacks fit, the data are said to have no steady speed.
"""

import math
from typing import Any

import numpy as np

from solver.analysis.free_parameters import FreeParameter
from solver.data.fitting.diagnostics import is_unsteady
from solver.data.fitting.fit import Fit
from solver.data.fitting.parameters import name_of as name_of
from solver.data.observations.autocorrelation import autocorrelation_warning
from solver.data.observations.questions import listed
from solver.data.observations.speeds import Estimate
from solver.data.observations.summary import interval_text
from solver.results.formatting import worded

_TRADES = 0.9  # correlation
_FAR = 1.0  # in a coordinate: a factor of e
_INSENSITIVE = 1e-3  # standard deviations of the scatter, for a large change
_LOOSE = 10  # times, from one end of an interval to the other
_MOST_NAMED = 6
_ALIKE = 0.1  # of a typical miss
_LINEARISED = (
    "Runs on a map are costly, so the intervals and bands take the model as linear in the fitted "
    "numbers. A wide interval is then only a rough guide."
)
_EFFECTIVE = (
    "A fitted population is an effective one. It is far below the real one if cases go "
    "unreported, or if something other than immunity turned the outbreak."
)
_STRETCHED = (
    "The numbers not fitted were only stretched to the size of the data, so the estimates are not "
    "the rates of the real disease, nor are R₀ and the cases its own. For those, start from a "
    "scenario with measured values."
)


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
    if excess := fit.scatter.excess(fit.modelled):
        found.append(
            f"The counts scatter {worded(excess, 2)} times as widely as Poisson counts do, so the "
            "intervals are too narrow. Choose negative binomial scatter."
        )
    at_limit, own = _at_upper_limit(fit), fit.aligned.parameters.own
    if any(parameter.key in own for parameter in at_limit):
        found.append(
            "The best fit has every case reported, and would take more if it could. Check the "
            "population."
        )
    if names := [name_of(parameter) for parameter in at_limit if parameter.key not in own]:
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
    found = [_trade_off_in_words(fit, group) for group in trade_offs(fit)]
    found += _open_ends(fit)
    if "population" in fit.settings.keys() & fit.aligned.parameters.figures.keys():
        found.append(_EFFECTIVE)
    assumption = "The intervals assume that the model, and every number not fitted, is right."
    if names := [name_of(parameter) for parameter in fit.confounded[:_MOST_NAMED]]:
        assumption += (
            f" {fit.aligned.target.subject.capitalize()} can hardly separate the fitted numbers "
            f"from {listed(names)}, so the estimates rest on the values that those are given."
        )
    return [*found, assumption, *_guesses(fit)]


def method_notes(fit: Fit) -> list[str]:
    """Say how the data and the model were compared."""
    target = fit.aligned.target
    misses = f"A row is typically {target.show(fit.scenario, fit.diagnostics.rmse)} off the fit"
    if (line := target.baseline()) is not None:
        misses += f", and {target.show(fit.scenario, target.rmse(line))} off the best straight line"
    notes = [*fit.aligned.notes, f"{misses}. {fit.scatter.in_words()}"]
    return [*notes, *[_LINEARISED] * bool(fit.tangent)]


def caveats_data(fit: Fit) -> dict[str, Any]:
    """Return the trade-offs, warnings and notes as strict JSON."""
    return {
        "trade_offs": [[parameter.key for parameter in group] for group in trade_offs(fit)],
        "warnings": warnings_on(fit),
        "notes": [*limits_of(fit), *method_notes(fit)],
    }


def _guesses(fit: Fit) -> list[str]:
    """Own up to the numbers that were only sized to the data."""
    aligned, keys = fit.aligned, {parameter.key for parameter in fit.parameters}
    if not aligned.is_stretched:
        return []
    if fit.scenario.habitat.has_space:
        return [_STRETCHED]
    figures = aligned.parameters.figures.items()
    guessed = [name_of(p) for k, p in figures if p.value and k not in (*keys, *aligned.given)]
    if not guessed:
        return []
    return [
        f"The estimates rest on a mere guess at the {listed(guessed)}, made from the size of the "
        "data. Give what you know, or fit it too."
    ]


def _trade_off_in_words(fit: Fit, group: dict[FreeParameter, bool]) -> str:
    names = listed(map(name_of, group))
    first, *rest = (f"{'higher' if rises else 'lower'} {name_of(k)}" for k, rises in group.items())
    sentence = (
        f"{names[0].upper()}{names[1:]} trade off: {first} fits about as well with {listed(rest)}."
    )
    unbounded = [name_of(each) for each in group if _is_loose(fit.estimates[each.key])]
    if len(unbounded) > 1:
        sentence += (
            f" The data cannot tell {listed(unbounded)} apart: take one of them from elsewhere, "
            "and fit the rest."
        )
    return sentence


def _is_loose(estimate: Estimate) -> bool:
    _, low, high = estimate
    return low is None or high is None or 0 < _LOOSE * low < high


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
    target, line = fit.aligned.target, fit.aligned.target.baseline()
    if line is not None and math.isclose(fit.diagnostics.rmse, target.rmse(line), rel_tol=_ALIKE):
        cause = "the rows keep to one side of its front for long stretches"
        if is_unsteady(fit.profiler.objective, fit.modelled):
            cause = "the data do not advance at one steady speed"
        return (
            "The model does not fit these data, though a straight line misses about as much: "
            f"{cause}. Read any speed as an average, and do not rely on the intervals or on a "
            "prediction. Try a shorter time window."
        )
    advice = target.misfit_advice(fit.modelled.sum() / max(target.observed.sum(), 1e-300))
    return (
        f"The model does not fit these data, so the estimates and intervals mean little. {advice}"
    )


def _open_ends(fit: Fit) -> list[str]:
    """Say which intervals lack an end. Those that are open on the same side share a sentence."""
    sentences = []
    open_from: dict[str, list[str]] = {"below": [], "above": []}
    for number, parameter in enumerate(fit.parameters):
        name = name_of(parameter)
        endings = dict(zip(open_from, (each.ending for each in fit.branches[number]), strict=True))
        open_sides = [side for side, ending in endings.items() if ending == "open"]
        if len(open_sides) == 2:
            subject = fit.aligned.target.subject
            why = f", which hardly affects {subject} here" * _is_insensitive(fit, number)
            sentences.append(f"The data do not bound {name}{why}: the value shown is one of many.")
        elif open_sides:
            open_from[open_sides[0]].append(name)
        if unsolved := [side for side, ending in endings.items() if ending == "unsolved"]:
            sentences.append(
                f"No bound on {name} was found from {listed(unsolved)}: it still fitted as far as "
                "the solver could follow."
            )
    return sentences + [
        f"The data do not bound {listed(names)} from {side}: any {more} value tried fits too."
        for (side, names), more in zip(open_from.items(), ("smaller", "larger"), strict=True)
        if names
    ]
