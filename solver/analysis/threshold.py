"""This module finds where the outcome changes along one parameter, by bisection on verdicts."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, get_args

from solver.analysis.free_parameters import FreeParameter, with_values
from solver.engines.warmup import warm_up
from solver.errors import ScenarioError
from solver.models.parameter import Slider
from solver.scenarios.scenario import Scenario
from solver.simulate import decide
from solver.theory.decision import Course

SCAN_POINTS = 13
_RELATIVE_WIDTH = 2e-4
_ROUGH_WIDTH = 2e-2  # down to here the coarsest solver level will do
_MAP_WIDTH = 1e-2
_SMALLEST = 1e-6  # of the range; around zero, widths count against this
_DECADES, _NEXT_TO_ZERO = 100.0, 1e-20
_COURSES = get_args(Course)
WITHIN, OVER = "within-capacity", "over-capacity"  # the endings in a search for a capacity
# A course says what turns an epidemic and not how large it is, so these words claim no size.
_VERBS = {
    "spreading": "spreads", "endemic": "stays endemic", "vanishing": "vanishes",
    "burns-through": "runs its course", "fizzles": "dies out early", "undecided": "is undecided",
    WITHIN: "stays under the line", OVER: "goes over the line",
}  # fmt: skip


class Finding(NamedTuple):
    """This is what a search learns from one run."""

    ending: str
    is_observed: bool = False


Judge = Callable[[Scenario, int], Finding]  # given the level of the solver
Vary = Callable[[Scenario, Mapping[str, float]], Scenario]  # as `with_values` does


def _by_verdict(scenario: Scenario, level: int) -> Finding:
    decision = decide(scenario, level)
    return Finding(decision.ending, decision.rule.basis == "observed")


def _severity(ending: str) -> int:
    """Rank an ending as stopped (0), burning through (1) or lasting (2).

    A flip changes the rank.
    """
    return (
        0 if ending in ("vanishing", "fizzles", WITHIN) else 1 if ending == "burns-through" else 2
    )


def is_stopped(ending: str) -> bool:
    """Return whether the disease ends without burning through."""
    return not _severity(ending)


def in_words(ending: str) -> str:
    """Word an outcome or a course so that it can follow "it"."""
    return _VERBS[ending]


@dataclass(frozen=True)
class Flip:
    """A flip is a bracket round a threshold.

    The ending, which is a course or else an outcome, is `below` at `low` and `above` at `high`.
    """

    low: float
    high: float
    below: str
    above: str

    @property
    def value(self) -> float:
        """Return the middle of the bracket, or 0 if it cannot be told from that."""
        return 0.0 if self.low == 0 and self.high < _NEXT_TO_ZERO else (self.low + self.high) / 2

    def split_at(self, value: float, ending: str) -> "Flip":
        """Return the part that holds the first change, given the ending at a value within."""
        if _severity(ending) == _severity(self.below):
            return replace(self, low=value, below=ending)
        return replace(self, high=value, above=ending)

    def to_dict(self) -> dict[str, Any]:
        """Return plain data, with each side's outcome and course apart, as in a verdict."""
        data: dict[str, Any] = {"value": self.value, "low": self.low, "high": self.high}
        for side, ending in (("below", self.below), ("above", self.above)):
            course = ending if ending in _COURSES else None
            data |= {side: "vanishing" if course else ending, f"course_{side}": course}
        return data


@dataclass(frozen=True)
class Tipping:
    """This holds the thresholds that a search along one parameter found."""

    parameter: FreeParameter
    span: Slider
    flips: tuple[Flip, ...]
    outcomes: tuple[str, ...]  # at the evenly spread points of the first scan
    observed: bool  # some verdicts were observed, not proved

    @property
    def summary(self) -> str:
        """Return the finding and its caveats in words."""
        caveats = []
        if undecided := self.outcomes.count("undecided"):
            verb = "was" if undecided == 1 else "were"
            caveats.append(f"{undecided} of the {SCAN_POINTS} values tried {verb} undecided.")
        if self.observed:
            caveats.append("This rests on observed outcomes, not proved ones.")
        return " ".join([self._finding(), *caveats])

    def _finding(self) -> str:
        show, name = self.parameter.show, self.parameter.name
        if len(self.flips) > 1:
            changes = (
                f"{in_words(flip.above)} from {self._threshold_text(flip)}" for flip in self.flips
            )
            first = in_words(self.flips[0].below)
            return (
                f"The outcome changes more than once as {name} rises: it {first}, then "
                f"{', then '.join(changes)}."
            )
        if self.flips:
            return self._one_flip(self.flips[0], name)
        span = f"from {show(self.span.low)} to {show(self.span.high)}"
        decided = set(self.outcomes) - {"undecided"}
        if not decided:
            return f"No tipping point was found for {name} {span}."
        if self.parameter.is_time:
            if any(map(_severity, decided)):
                return f"No tipping point: this does not stop it at any time tried, {span}."
            return f"No tipping point: it is stopped whenever this starts, {span}."
        outcome = " or ".join(sorted(map(in_words, decided)))
        return f"No tipping point: it {outcome} with {name} anywhere {span}."

    def _one_flip(self, flip: Flip, name: str) -> str:
        milder, worse = sorted((flip.below, flip.above), key=_severity)
        side, threshold = (
            "is below" if milder == flip.below else "exceeds",
            self._threshold_text(flip),
        )
        if not flip.value:
            below, above = in_words(flip.below), in_words(flip.above)
            return (
                f"It {above} for any {name.removeprefix('the ')} above 0, and {below} at exactly 0."
            )
        if milder == "burns-through":
            return (
                f"It runs its course and ends if {name} {side} {threshold}; otherwise it "
                f"{in_words(worse)}."
            )
        if self.parameter.is_time and milder == flip.below:
            return f"The latest time at which this still works is {threshold}."
        otherwise = "; otherwise it runs its course" if worse == "burns-through" else ""
        if self.parameter.is_gap and milder == flip.below:
            return f"The longest gap between rounds that stops it is {threshold}{otherwise}."
        if self.parameter.is_vaccination_rate and milder == flip.above:
            return f"The least rate of vaccination that stops it is {threshold}{otherwise}."
        return f"Stopped if {name} {side} {threshold}{otherwise}."

    def _threshold_text(self, flip: Flip) -> str:
        show = self.parameter.show
        if flip.high - flip.low <= 5 * _RELATIVE_WIDTH * max(
            abs(flip.value), 1e-3 * self.span.high
        ):
            # Near 1 more digits are shown, which mean nothing if the bracket holds 1 itself.
            rounded = float(f"{flip.value:.1g}")
            value = rounded if flip.low <= rounded <= flip.high else flip.value
            return show(value, 4 if self.parameter.is_gap else 3)
        return f"a value between {show(flip.low, 4)} and {show(flip.high, 4)}"

    def to_dict(self) -> dict[str, Any]:
        """Return plain data, in which `value`, `low` and `high` are those of the first flip."""
        first = self.flips[0].to_dict() if self.flips else {}
        return {
            "parameter": self.parameter.key,
            **{key: first.get(key) for key in ("value", "low", "high")},
            "flips": [flip.to_dict() for flip in self.flips],
            "summary": self.summary,
        }


def find_tipping(
    scenario: Scenario,
    parameter: FreeParameter,
    span: Slider,
    seconds: float = 60.0,
    judge: Judge = _by_verdict,
    vary: Vary = with_values,
) -> Tipping:
    """Scan the range, and then bisect each flip. If time runs out, the brackets are wider."""
    warm_up()
    search = _Search(scenario, parameter, span, time.thread_time() + seconds, judge, vary)
    values = [span.at(step / (SCAN_POINTS - 1)) for step in range(SCAN_POINTS)]
    outcomes = [search.outcome(value, 0) for value in values]
    decided = [pair for pair in zip(values, outcomes, strict=True) if pair[1] != "undecided"]
    flips = [
        flip
        for (low, below), (high, above) in pairwise(decided)
        for flip in search.flips_within(Flip(low, high, below, above))
    ]
    observed = any(each.is_observed for each in search.decisions.values())
    return Tipping(parameter, span, tuple(flips), tuple(outcomes), observed)


class _Search:
    """A search bisects along one parameter, and remembers each verdict that it has paid for."""

    def __init__(
        self,
        scenario: Scenario,
        parameter: FreeParameter,
        span: Slider,
        deadline: float,
        judge: Judge,
        vary: Vary,
    ) -> None:
        self.scenario, self.parameter, self.span, self.deadline = (
            scenario,
            parameter,
            span,
            deadline,
        )
        self.judge, self.vary = judge, vary
        self.decisions: dict[tuple[float, int], Finding] = {}

    def outcome(self, value: float, level: int) -> str:
        if (value, level) not in self.decisions:
            if time.thread_time() > self.deadline:
                return "undecided"
            try:
                scenario = self.vary(self.scenario, {self.parameter.key: value})
            except ScenarioError:
                if not self.scenario.drawing:
                    raise
                return "undecided"  # an outbreak has been moved on to a wall, say
            self.decisions[value, level] = self.judge(scenario, level)
        return self.decisions[value, level].ending

    def flips_within(self, bracket: Flip) -> list[Flip]:
        """Return each flip in a bracket, which has two if a middle stretch burns through."""
        if _severity(bracket.below) == _severity(bracket.above):
            return []
        first = self._narrow(bracket)
        if first.high >= bracket.high:
            return [first]
        return [first, *self.flips_within(replace(bracket, low=first.high, below=first.above))]

    def _narrow(self, flip: Flip) -> Flip:
        if self.scenario.habitat.has_area:
            return self._narrow_on_map(flip)
        rough = self._confirmed(self._bisect(flip, _ROUGH_WIDTH, 0), flip, 1)
        return self._confirmed(self._bisect(rough, _RELATIVE_WIDTH, 1), rough, 2)

    def _narrow_on_map(self, flip: Flip) -> Flip:
        """Bisect on two grids, and widen the bracket by the error that their gap suggests."""
        rough = self._bisect(flip, _MAP_WIDTH, 0)
        fine = self._bisect(self._confirmed(rough, flip, 2), _MAP_WIDTH, 2)
        error = abs(fine.value - rough.value) / 2
        low, high = max(fine.low - error, self.span.low), min(fine.high + error, self.span.high)
        return replace(fine, low=low, high=high)

    def _bisect(self, flip: Flip, width: float, level: int) -> Flip:
        if flip.low == 0:  # in real units a rate can be tiny, so its flip is sought by decades
            flip = self._bracket_by_decades(flip, level)
        if not flip.value and not flip.low:
            return flip
        smallest = 0.0 if flip.low > 0 else _SMALLEST * (self.span.high - self.span.low)
        while flip.high - flip.low > width * max(abs(flip.value), smallest):
            between = Slider(flip.low, flip.high, self.span.log)
            for share in (0.5, 0.25, 0.75):  # the middle may be too near the threshold to decide
                value = between.at(share)
                if (outcome := self.outcome(value, level)) != "undecided":
                    break
            else:
                break
            flip = flip.split_at(value, outcome)
        return flip

    def _bracket_by_decades(self, flip: Flip, level: int) -> Flip:
        while not flip.low and flip.value:
            value = flip.high / _DECADES
            outcome = self.outcome(value, level)
            if outcome == "undecided":
                break
            flip = flip.split_at(value, outcome)
        return flip

    def _confirmed(self, flip: Flip, outer: Flip, level: int) -> Flip:
        """Move each end outwards until a finer solve agrees with it."""

        def confirm(end: float, limit: float, wanted: str) -> float:
            step = math.copysign((flip.high - flip.low) / 2, limit - end)
            while self.outcome(end, level) != wanted:
                if end == limit:  # the flip is on the outer bracket's end, to solver accuracy
                    return min(max(end + step / 64, self.span.low), self.span.high)
                end = limit if abs(step) >= abs(limit - end) else end + step
                step *= 2
            return end

        low = confirm(flip.low, outer.low, flip.below)
        return replace(flip, low=low, high=confirm(flip.high, outer.high, flip.above))
