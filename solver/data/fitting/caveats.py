"""What a fit can and cannot tell, in words."""

import math
from typing import Any

import numpy as np

from solver.analysis.knobs import Knob
from solver.data.fitting.diagnosis import is_unsteady, straight_miss
from solver.data.fitting.fit import Fit
from solver.data.observations.questions import listed
from solver.data.observations.streaks import streak_warning
from solver.data.observations.summary import interval_text
from solver.verdicts.wording import distance, worded

_TRADES = 0.9  # correlation
_FAR = 1.0  # in a coordinate: a factor of e
_IDLE = 1e-3  # standard deviations of the scatter, for a large change
_MOST_NAMED = 6
_ALIKE = 0.1  # of a typical miss
_STRETCHED = (
    "The numbers not fitted were only stretched to the size of the data, so the estimates are not "
    "the rates of the real disease, nor are R₀ and the cases its own. For those, start from a "
    "scenario with measured values."
)


def name_of(knob: Knob) -> str:
    """For the middle of a sentence."""
    label = knob.parameter.label
    if label[1:2].islower():
        label = label[0].lower() + label[1:]
    subject, _, which = label.partition(": ")
    return f"{subject} ({which})" if which else label


def estimate_rows(fit: Fit) -> list[tuple[Knob, str, str]]:
    """Each fitted number with its value and interval as text."""
    estimates = fit.estimates
    return [
        (knob, worded(estimates[knob.key].value or 0.0, 4), interval_text(estimates[knob.key]))
        for knob in fit.knobs
    ]


def trade_offs(fit: Fit) -> list[dict[Knob, bool]]:
    """Groups of numbers that can make up for each other, with whether each rises with the first."""
    covariance, knobs = fit.profiler.covariance, fit.knobs
    spread = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(spread, spread)
    # Among three that trade off, no two need be correlated until the third is held.
    partial = np.linalg.pinv(correlation, rtol=1e-14, hermitian=True)
    partial /= np.sqrt(np.outer(np.diag(partial), np.diag(partial)))
    is_linked = np.maximum(np.abs(correlation), np.abs(partial)) > _TRADES
    # A valley that bends shows only along the profiles.
    best = fit.profiler.best.u
    moves = np.array([[arm.path[-1].u - best for arm in arms] for arms in fit.arms])
    matters = [not _is_idle(fit, number) for number in range(len(knobs))]
    follows = (np.abs(moves).max(axis=1) > _FAR) & np.outer(matters, matters)
    is_linked |= follows & follows.T
    reaches = np.linalg.matrix_power(is_linked, len(knobs))
    groups = []
    for members in dict.fromkeys(tuple(np.flatnonzero(row)) for row in reaches):
        if len(members) > 1:
            ways = moves[np.ix_(members, np.arange(2), members)].reshape(-1, len(members))
            valley = ways[np.abs(ways).min(axis=1).argmax()]
            rises = (valley * valley[0] >= 0).tolist()
            groups.append({knobs[n]: each for n, each in zip(members, rises, strict=True)})
    return groups


def warnings_on(fit: Fit) -> list[str]:
    """Reasons not to trust the figures, the gravest first."""
    diagnosis, found = fit.diagnosis, []
    if diagnosis.misses:
        found.append(_how_it_misses(fit))
    if diagnosis.streaks:
        found.append(streak_warning(diagnosis.streaks))
    if names := [name_of(knob) for knob in _held_back(fit)]:
        found.append(
            f"The best fit has {listed(names)} at the limit of what a scenario allows. If the "
            "data are in small units, such as metres, give them in larger ones."
        )
    if fit.solver_error == math.inf:
        found.append("The solver’s accuracy at the best fit could not be checked.")
    elif fit.solver_error > 1 and diagnosis.typical_miss > 0:
        found.append(
            "The solver’s own error is as large as the scatter, so the intervals may be too "
            "narrow. A smaller tolerance reduces it."
        )
    return found


def limits_of(fit: Fit) -> list[str]:
    """What these data cannot tell."""
    found = list(map(_trade_off_in_words, trade_offs(fit)))
    found += filter(None, (_open_ends(fit, number) for number in range(len(fit.knobs))))
    assumption = "The intervals assume that the model, and every number not fitted, is right."
    if names := [name_of(knob) for knob in fit.stand_ins[:_MOST_NAMED]]:
        assumption += (
            f" A front can hardly separate the fitted numbers from {listed(names)}, so the "
            "estimates rest on the values that the scenario gives to those."
        )
    return [*found, assumption, *[_STRETCHED] * fit.aligned.is_stretched]


def method_notes(fit: Fit) -> list[str]:
    """How the data and the model were compared."""
    scatter = "to grow with the distance" if fit.is_proportional else "as even at all distances"
    miss = distance(fit.scenario, fit.diagnosis.typical_miss, 2)
    line = distance(fit.scenario, straight_miss(fit.aligned.target), 2)
    return [
        *fit.aligned.notes,
        f"A row is typically {miss} off the fit, and {line} off the best straight line. "
        f"Scatter is taken {scatter}.",
    ]


def caveats_data(fit: Fit) -> dict[str, Any]:
    """All of the above, as strict JSON."""
    return {
        "trade_offs": [[knob.key for knob in group] for group in trade_offs(fit)],
        "warnings": warnings_on(fit),
        "notes": [*limits_of(fit), *method_notes(fit)],
    }


def _trade_off_in_words(group: dict[Knob, bool]) -> str:
    names = listed(map(name_of, group))
    first, *rest = (f"{'higher' if rises else 'lower'} {name_of(k)}" for k, rises in group.items())
    return (
        f"{names[0].upper()}{names[1:]} trade off: {first} fits about as well with {listed(rest)}."
    )


def _is_idle(fit: Fit, number: int) -> bool:
    profiler = fit.profiler
    return bool(np.linalg.norm(profiler.slopes[:, number]) < _IDLE * math.sqrt(profiler.variance))


def _held_back(fit: Fit) -> list[Knob]:
    profiler = fit.profiler
    pulls = np.sum(profiler.slopes**2, axis=0) / profiler.variance
    return [
        scale.knob
        for scale, u, pull in zip(profiler.misfit.scales, profiler.best.u, pulls, strict=True)
        if scale.kind == "log" and scale.value(u) > 0.99 * scale.most and pull > 1
    ]


def _how_it_misses(fit: Fit) -> str:
    target = fit.aligned.target
    shares = fit.fronts.sum() / max(target.distance.sum(), 1e-300)
    if math.isclose(fit.diagnosis.typical_miss, straight_miss(target), rel_tol=_ALIKE):
        cause = "the rows keep to one side of its front for long stretches"
        if is_unsteady(fit.profiler.misfit):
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
    name = name_of(fit.knobs[number])
    endings = dict(zip(("below", "above"), (arm.ending for arm in fit.arms[number]), strict=True))
    open_sides = [side for side, ending in endings.items() if ending == "open"]
    unsolved = [side for side, ending in endings.items() if ending == "unsolved"]
    sentences = []
    if len(open_sides) == 2:
        why = ", which hardly affects the front here" if _is_idle(fit, number) else ""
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
