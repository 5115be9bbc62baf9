"""Lay a plan of interventions out in time, and find what is in force at each moment."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain, takewhile
from typing import NamedTuple, TypeAlias, cast

from solver import limits
from solver.errors import ScenarioError
from solver.formulas.formula import Formula, Value
from solver.formulas.values import Values
from solver.models.base import Model
from solver.models.vaccination import rate_key
from solver.scenarios.interventions import EVERY, TIMES, Intervention, Plan, Timing

Numbered: TypeAlias = list[tuple[int, Intervention]]  # occurrences, with their numbers from 1

_LARGEST_DENOMINATOR = 1000
_SAME = 1e-12  # relative


class Cycle(NamedTuple):
    """From `start` on, a plan only repeats itself."""

    start: float
    longest_gap: float  # of any one intervention
    period: float | None  # of all of them together, if they have one

    @property
    def length(self) -> float:
        """This is the period or, failing that, the longest gap."""
        return self.period or self.longest_gap


def cycle_of(plan: Plan, changes: Iterable[float] = (), season: float = 0.0) -> Cycle | None:
    """Return the cycle of a plan that repeats for ever, or None for one with a last change.

    `changes` are the times of anything else that happens once, and `season` any other period.
    """
    endless = _endless(plan)
    if not endless:
        return None
    finite = (
        each for index in range(len(plan)) if index not in endless for each in _of(plan, index)
    )
    last = [each.until or each.t for each in finite]
    start = max((*last, *changes, *(plan[index].t for index in endless)))
    gaps = [plan[index].value(EVERY.key) for index in endless]
    return Cycle(start, max(gaps), _common_multiple([*gaps, season] if season else gaps))


def _common_multiple(gaps: list[float]) -> float | None:
    longest, factor = max(gaps), 1
    for gap in gaps:
        ratio = Fraction(longest / gap).limit_denominator(_LARGEST_DENOMINATOR)
        if not math.isclose(ratio, longest / gap, rel_tol=_SAME):
            return None
        factor = math.lcm(factor, ratio.denominator)
    return longest * factor


def _lifted_at(plan: Plan, index: int) -> float:
    """Return when a lift puts an end to the repeats of an intervention."""
    own = plan[index].t, index
    later = (each.t for other, each in enumerate(plan) if (each.t, other) > own and each.lift)
    return min(later, default=math.inf)


def _endless(plan: Plan) -> list[int]:
    return [
        index
        for index, each in enumerate(plan)
        if each.value(EVERY.key) and not each.value(TIMES.key)
        if _lifted_at(plan, index) == math.inf
    ]


def _of(plan: Plan, index: int, horizon: float = math.inf) -> Iterator[Intervention]:
    """Yield the occurrences of one intervention, as far as a horizon."""
    first = plan[index]
    found: Iterable[Intervention] = [first]
    for measure, value in first.measures():
        found = chain.from_iterable(map(partial(measure.occurrences, value), found))
    lifted = _lifted_at(plan, index)
    for count, each in enumerate(takewhile(lambda each: each.t <= horizon, found)):
        if count and each.t >= lifted:
            return
        if count > limits.STAGES:
            raise _too_many(plan, index)
        yield each


def _too_many(plan: Plan, index: int) -> ScenarioError:
    key = TIMES.key if plan[index].value(TIMES.key) else EVERY.key
    remedy = "Repeat it fewer times" if key == TIMES.key else "Lengthen the gap, or show less time"
    if plan[index].vaccinate:
        remedy += ". For vaccination that goes on all the time, use a rate (vaccinate_rate)"
    return ScenarioError(
        f"interventions.{index + 1}.{key}",
        f"The measures would start or end over {limits.STAGES} times, which is the most. {remedy}.",
    )


class Schedule:
    """This holds every occurrence of a plan or, if it repeats for ever, those up to a horizon."""

    def __init__(self, plan: Plan, horizon: float) -> None:
        horizon = horizon if _endless(plan) else math.inf
        found = [list(_of(plan, index, horizon)) for index in range(len(plan))]
        numbered = ((n, each) for n, own in enumerate(found, start=1) for each in own)
        self.occurrences: Numbered = sorted(numbered, key=lambda pair: pair[1].t)
        times = (t for _, each in self.occurrences for t in (each.t, each.until) if t is not None)
        self.horizon, self.moments = horizon, sorted({0.0, *(t for t in times if t <= horizon)})
        if len(self.moments) > limits.STAGES + 1:
            raise _too_many(plan, max(range(len(plan)), key=lambda index: len(found[index])))

    def in_force(self, times: Iterable[float]) -> Iterator[Numbered]:
        """Yield what is in force from each of these rising times, in the order that it applies."""
        active: Numbered = []
        waiting = self.occurrences[::-1]
        for t in times:
            while waiting and waiting[-1][1].t <= t:
                number, each = waiting.pop()
                earlier = [] if each.lift else active
                has_effect = each.measures(Timing.LASTING)
                active = [*earlier, (number, each)] if has_effect else earlier
            active = [pair for pair in active if pair[1].until is None or t < pair[1].until]
            yield active

    def vaccinated_shares(self, model: Model) -> dict[float, dict[str, float]]:
        """Return the share of each compartment that is vaccinated at each time.

        Campaigns at one time combine: each reaches its share of those whom the others missed.
        """
        shares: dict[float, dict[str, float]] = {}
        for _, each in self.occurrences:
            for measure, value in each.measures():
                if share := measure.vaccinated_share(value):
                    now = shares.setdefault(each.t, {})
                    for name in each.among or model.vaccinated:
                        earlier = now.get(name, 0.0)
                        now[name] = earlier + share * (1 - earlier)
        return shares


def whole_schedule(plan: Plan) -> Schedule:
    """Return a schedule long enough to hold every way in which the measures combine.

    Where that would be too long, it is as long as a schedule can be.
    """
    cycle = cycle_of(plan)
    horizon = cycle.start + 2 * cycle.length if cycle else math.inf
    while True:
        try:
            return Schedule(plan, horizon)
        except ScenarioError:
            if not 0 < horizon < math.inf:
                raise
            horizon = horizon / 2 if horizon > EVERY.valid[0] else 0.0


def values_under(own: Values, active: Numbered) -> Values:
    """Apply the measures in force to the scenario's own values, so ended ones leave no trace."""
    values = dict(own)
    factors: dict[str, float] = {}
    for _, each in active:
        for measure, value in each.measures():
            measure.apply(value, values, factors)
            if rate := measure.vaccination_rate(value):
                key = rate_key(each.among)
                values[key] = rate + cast(float, values.get(key, 0.0))
    return Values(values | {key: _times(values[key], factor) for key, factor in factors.items()})


def _times(value: Value, factor: float) -> Value:
    if factor == 1:
        return value
    if isinstance(value, Formula):
        return value.scaled(factor) if factor else 0.0
    return float(f"{value * factor:.15g}") + 0.0  # rounding error must not take a share past 1
