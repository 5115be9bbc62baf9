"""A decision is an outcome as t → ∞, with the rule that gave it.

docs/verdicts.md gives the argument for each rule, and what it assumes.
"""

import math
from dataclasses import dataclass, replace
from enum import Enum
from typing import Literal, NamedTuple

Outcome = Literal["spreading", "vanishing", "endemic", "undecided"]
Basis = Literal["theorem", "certificate", "observed", "none"]
Course = Literal["burns-through", "fizzles"]
ON_THE_THRESHOLD = 1e-12
_SAME_TIME = 0.02  # relative; two levels must agree this well on when the index reached 1
FAR_FROM_ONE, _SAME_GAP = 0.05, 1.6  # nearer to 1, their gaps may differ by this factor


class Breakdown(NamedTuple):
    """A breakdown records where the model's own rates made its solution meaningless."""

    compartment: str
    time: float
    is_negative: bool  # or else it grew without bound


class Rule(Enum):
    """A rule is why an outcome holds."""

    SUBCRITICAL = "vanishing", "theorem", "R0 < 1"
    SUBCRITICAL_FAR = "vanishing", "theorem", "no births, and R0 < 1 at the far S"
    RUNS_OUT = "vanishing", "theorem", "no births in a closed population"
    DEPLETES = "vanishing", "theorem", "births do not replace the deaths from the disease"
    STARVES = "vanishing", "theorem", "no births behind a cordon"
    NEVER_ENDS = "endemic", "theorem", "cases never end"
    INDEX_REACHED_ONE = "spreading", "theorem", "R0^F ≥ 1"
    CONTAINED = "vanishing", "certificate", "containment test"
    FIXED_ABOVE = "endemic", "theorem", "fixed region, number above 1"
    FIXED_BELOW = "vanishing", "theorem", "fixed region, number below 1"
    SEEN_SPREADING = "spreading", "observed", "steady advance"
    SEEN_VANISHING = "vanishing", "observed", "steady decay"
    SEEN_ENDEMIC = "endemic", "observed", "steady level"
    BREAKS_DOWN = "undecided", "none", "the solution blows up or turns negative"
    TOO_CLOSE = "undecided", "none", "no rule held"
    UNRELIABLE = "undecided", "none", "accuracy not met"

    def __init__(self, outcome: Outcome, basis: Basis, _argument: str) -> None:
        self.outcome, self.basis = outcome, basis


@dataclass(frozen=True)
class Decision:
    """A decision holds an outcome, and the evidence for it."""

    rule: Rule
    time: float | None = None
    number: float | None = None  # the reproduction number that the rule looked at
    bounds: tuple[float, ...] | None = None  # that each front never passes, left first
    rests_on_run: bool = True
    course: Course | None = None
    course_rests_on_run: bool = False
    is_course_unknown: bool = False  # it vanishes, but may burn through first
    breakdown: Breakdown | None = None
    is_withdrawal: bool = False  # it replaces a proof that a run contradicted

    @property
    def in_doubt(self) -> "Decision":
        """Return the same outcome, with its course unknown."""
        return replace(self, course=None, is_course_unknown=True)

    @property
    def ending(self) -> str:
        """Return the course, or else the outcome, or undecided if either is unknown."""
        return "undecided" if self.is_course_unknown else self.course or self.rule.outcome

    def agrees_with(self, other: "Decision") -> bool:
        """Return whether both use one rule, and are about as near to its threshold."""
        if self.rule != other.rule:
            return False
        if self.rule == Rule.INDEX_REACHED_ONE:
            times = (self.time or 0.0, other.time or 0.0)
            return math.isclose(*times, rel_tol=_SAME_TIME, abs_tol=1e-9)
        if self.rests_on_run and self.rule in (Rule.CONTAINED, Rule.FIXED_ABOVE, Rule.FIXED_BELOW):
            gaps = [abs(1 - (each.number or 0.0)) for each in (self, other)]
            return min(gaps) > FAR_FROM_ONE or max(gaps) < _SAME_GAP * min(gaps)
        return True
