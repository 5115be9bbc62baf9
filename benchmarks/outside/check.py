"""Compare Epifront's results at three values of `t_end` with the outside answer."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from benchmarks.outside.answer import Answer, answer
from benchmarks.outside.problem import Data, Problem
from benchmarks.outside.space import smears_susceptibles
from benchmarks.outside.track import LEFT, LOG_I, LOG_Z, RIGHT
from solver import Result, load_scenario, simulate
from solver.formulas.arrays import Floats
from solver.results.notes import UNKNOWN_COURSE

Status = Literal["confirmed", "contradicted", "inconclusive", "not claimed"]

# A value is contradicted when it is off by more than all three of these together.
_UNCERTAINTIES = 3
_OF_THE_VALUE = 0.02
_OF_THE_PEAK = 1e-3
_SHARP = 0.05  # of the peak: an uncertainty under this can confirm a value


@dataclass(frozen=True)
class Claim:
    """A claim is what Epifront says at one `t_end`."""

    t_end: float
    outcome: str
    basis: str
    course: str | None
    front_bound: float | None
    met: bool
    reason: str
    is_undecided: bool  # or it vanishes, and the course is said to be unknown


@dataclass(frozen=True)
class Finding:
    habitat: str
    claims: tuple[Claim, ...]
    outside: Data
    statuses: dict[str, Status]  # for the outcome, the course, the front bound and the series
    faults: tuple[str, ...]
    frames: tuple[int, int]  # those confirmed, and all that were reported as accurate
    seconds: tuple[float, float] = (0.0, 0.0)  # Epifront's, and the outside solver's

    @property
    def differs(self) -> bool:
        outcomes = {each.outcome for each in self.claims} - {"undecided"}
        courses = {each.course for each in self.claims if not each.is_undecided}
        return len(outcomes) > 1 or len(courses) > 1

    @property
    def undecided(self) -> int:
        return sum(each.is_undecided for each in self.claims)


def read(data: Data) -> Problem:
    """Epifront supplies the defaults, and nothing that the scenario states."""
    defaults = load_scenario(data).to_dict()
    tables = {
        key: defaults[key] | data.get(key, {}) for key in ("habitat", "parameters", "initial")
    }
    return Problem(data | tables)


def claim_of(result: Result) -> Claim:
    verdict = result.verdict
    return Claim(
        t_end=result.scenario.t_end,
        outcome=verdict.outcome,
        basis=verdict.basis,
        course=verdict.course,
        front_bound=verdict.front_bound,
        met=result.accuracy.met,
        reason=verdict.reason,
        is_undecided=verdict.outcome == "undecided" or UNKNOWN_COURSE in result.notes,
    )


def _against(claimed: Iterable[str], shown: str | None) -> Status:
    claims = set(claimed)
    if not claims:
        return "not claimed"
    if shown is None:
        return "inconclusive"
    return "confirmed" if claims == {shown} else "contradicted"


def _farthest(outside: Answer) -> tuple[float, float]:
    """Return how far a front gets, and the uncertainty of that distance."""
    if not outside.problem.has_front:
        return 0.0, 0.0
    ends = (LEFT, RIGHT) if outside.problem.kind == "line" else (RIGHT,)
    coarse, fine = (
        max(abs(float(track.column(end)[-1])) for end in ends)
        for track in (outside.coarse, outside.fine)
    )
    return fine, abs(fine - coarse)


def _bound_status(claims: Iterable[Claim], outside: Answer) -> Status:
    bounds = [each.front_bound for each in claims if each.front_bound is not None]
    if not bounds:
        return "not claimed"
    farthest, uncertainty = _farthest(outside)
    if min(bounds) < (1 - _OF_THE_VALUE / 4) * farthest - _UNCERTAINTIES * uncertainty:
        return "contradicted"
    return "confirmed" if outside.outcome == "vanishing" else "inconclusive"


def _curves(result: Result, problem: Problem) -> Iterator[tuple[str, int, Floats]]:
    series = result.series
    curves = {
        "the left front": (LEFT, series.left),
        "the right front": (RIGHT, series.right),
        "total I": (LOG_I, series.total["I"]),
    }
    if problem.second:
        curves[f"total {problem.second}"] = (LOG_Z, series.total[problem.second])
    return ((name, column, ours) for name, (column, ours) in curves.items() if ours is not None)


def compare_series(result: Result, outside: Answer) -> tuple[int, list[str]]:
    """Return the number of confirmed frames, and the worst contradiction in each curve."""
    times = result.series.t
    sharp, faults = np.ones(times.size, dtype=bool), []
    for name, column, ours in _curves(result, outside.problem):
        theirs, uncertainty = outside.at(column, times)
        peak = max(np.abs(ours).max(), np.abs(theirs[np.isfinite(uncertainty)]).max())
        if column == LOG_Z:  # which may be next to empty throughout
            peak = max(peak, outside.fine.at(LOG_I, times).max())
        floor = _OF_THE_PEAK * peak
        excess = np.abs(ours - theirs) / (
            _UNCERTAINTIES * uncertainty + _OF_THE_VALUE * np.abs(theirs) + floor
        )
        excess[0] = 0  # the start is given, and a grid blurs a flat one
        sharp &= (uncertainty <= _SHARP * peak + floor) & (excess <= 1)
        if excess[worst := int(excess.argmax())] > 1:
            faults.append(
                f"with t_end = {times[-1]:g}, {name} at t = {times[worst]:g} is {ours[worst]:.4g}, "
                f"not {theirs[worst]:.4g} ± {uncertainty[worst]:.1g}"
            )
    return int(sharp.sum()), faults


def compare(results: Sequence[Result], outside: Answer) -> Finding:
    """Set Epifront's results for one scenario against the outside answer."""
    claims = tuple(map(claim_of, results))
    outcomes = [each.outcome for each in claims if each.outcome != "undecided"]
    ended = [each for each in claims if each.outcome == "vanishing" and not each.is_undecided]
    courses = [each.course or "none" for each in ended]
    statuses = {
        "outcome": _against(outcomes, outside.outcome),
        "course": _against(courses, outside.course),
        "front bound": _bound_status(claims, outside),
    }
    shown = {
        "outcome": outside.outcome,
        "course": outside.course,
        "front bound": _farthest(outside)[0],
        "reached": outside.reached,
        "endings": [outside.coarse.ending, outside.fine.ending],
    }
    faults = [
        f"the {what} is contradicted: outside it is {shown[what]}"
        for what, status in statuses.items()
        if status == "contradicted"
    ]

    accurate = [each for each in results if each.accuracy.met]
    compared = [compare_series(each, outside) for each in accurate]
    wrong = [fault for _, found in compared for fault in found]
    frames = sum(count for count, _ in compared), sum(each.series.t.size for each in accurate)
    if wrong:
        statuses["series"] = "contradicted"
    elif not accurate:
        statuses["series"] = "not claimed"
    else:
        statuses["series"] = "confirmed" if frames[0] == frames[1] else "inconclusive"
    habitat = outside.problem.kind
    if outside.problem.has_front and outside.problem.surveyed[-1].expansion == 0:
        habitat += " cordon"
    return Finding(habitat, claims, shown, statuses, (*faults, *wrong), frames)


def check(data: Data, t_ends: Iterable[float]) -> Finding:
    """Solve at each `t_end`, and once outside. A contradiction has to survive finer grids."""
    started = time.process_time()
    results = [simulate(load_scenario(data | {"t_end": t_end})) for t_end in t_ends]
    solved = time.process_time()
    problem, wanted = read(data), np.concatenate([each.series.t for each in results])
    finding = compare(results, answer(problem, wanted))
    if finding.faults:
        finding = compare(results, answer(problem, wanted, fineness=2))
    if finding.faults and smears_susceptibles(problem, fineness=2):
        finding = compare(results, answer(problem, wanted, fineness=4))
    return replace(finding, seconds=(solved - started, time.process_time() - solved))
