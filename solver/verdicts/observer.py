"""Outcomes that no theorem covers, such as growth that needs company, or a drifting outbreak."""

import math
from typing import NamedTuple

from solver.engines.interface import Extent, Run
from solver.scenarios.scenario import Scenario
from solver.theory.population import population_of
from solver.verdicts.assumptions import assumptions_of
from solver.verdicts.patience import patience_for, settling_time
from solver.verdicts.reproduction import deciding_risk
from solver.verdicts.rules import Rule
from solver.verdicts.terrain import Passage, prospect, rear_speed

_LEAST_AGE = 30  # reaction times
_LEAST_PERIODS = 4
_LEAST_PACE = 0.8  # the power of the age with which the width must grow
_MOST_FADING = 0.1  # e-folds, in the peak, while the age doubles
_MOST_DRIFTING = 0.02  # the same, for a level that is to last
_LEAST_FALL = 25.0  # e-folds below the highest peak, for an infection that is to be gone
_HALTED = 1e-6  # of the width, gained while the age doubles
_MOST_WORSENING = 0.02  # of the growth rate, in the land ahead
_LOOKS_APART = 1.1  # in age


class _Sighting(NamedTuple):
    """`low` and `high` are the extremes of the log of the peak since the sighting before."""

    age: float
    extent: Extent
    low: float
    high: float


class Observer:
    """Compares a run with itself at half the age. Each look revises what the last one saw."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._stage = scenario.last_stage
        self._start = max(scenario.stages[-1][0], settling_time(self._stage))
        self._sightings: list[_Sighting] = []
        self._low, self._high, self._highest = math.inf, -math.inf, -math.inf
        self._rule: Rule | None = None
        self._since = math.inf

    @property
    def seen(self) -> Rule | None:
        """What every look has seen, from half the age of the latest on."""
        is_lasting = bool(self._sightings) and self._sightings[-1].age >= 2 * self._since
        return self._rule if is_lasting else None

    def look(self, run: Run) -> None:
        """After a leg of the last stage."""
        self._low, self._high = min(self._low, run.log_peak), max(self._high, run.log_peak)
        self._highest = max(self._highest, run.log_peak)
        now = _Sighting(run.t - self._start, run.extent, self._low, self._high)
        if now.age <= 0 or (self._sightings and now.age < _LOOKS_APART * self._sightings[-1].age):
            return
        self._sightings.append(now)
        self._low, self._high = math.inf, -math.inf
        rule = self._recognise(run, now)
        if rule is not self._rule:
            self._rule, self._since = rule, now.age

    def _recognise(self, run: Run, now: _Sighting) -> Rule | None:
        earlier = [each for each in self._sightings if each.age <= now.age / 2]
        youngest = max(
            _LEAST_AGE * run.reaction_time,
            _LEAST_PERIODS * (self._stage.period or 0.0) * self._stage.changing,
        )
        if not earlier or earlier[-1].age < youngest:
            return None
        then, lately = earlier[-1], self._sightings[len(earlier) :]
        before = [each for each in earlier if each.age >= then.age / 2]
        high, low = max(each.high for each in lately), min(each.low for each in before)
        # A wave may pulse, so its highs lately are set against its lows before.
        is_up = self._stage.changing or now.high > high - 1
        if (
            self._stage.front_moves
            and high > low - _MOST_FADING
            and is_up
            and self._advances(then, now)
        ):
            return Rule.SEEN_SPREADING
        if then.age < patience_for(self._scenario):
            return None
        highest_before = max(each.high for each in before)
        if high < min(self._highest - _LEAST_FALL, highest_before - 1):
            return Rule.SEEN_VANISHING if self._stays_down(run, then, now) else None
        if self._stage.front_moves or high < self._highest - _LEAST_FALL:
            return None
        # The level may swing, but its range must neither sink nor rise.
        is_level = (
            high > low - _MOST_DRIFTING
            and min(each.low for each in lately) < highest_before + _MOST_DRIFTING
        )
        return Rule.SEEN_ENDEMIC if is_level else None

    def _stays_down(self, run: Run, then: _Sighting, now: _Sighting) -> bool:
        """Whether the region has stopped growing, and no return of hosts can revive a trace."""
        if now.extent.width > (1 + _HALTED) * then.extent.width:
            return False
        risk = deciding_risk(self._scenario)
        if population_of(self._scenario).last.may_multiply:
            return risk is not None and not risk.linear.gain.any()
        if risk is None or not risk.has_index or not assumptions_of(self._scenario).hosts_return:
            return True
        return not run.index(risk.linear) >= 1

    def _advances(self, then: _Sighting, now: _Sighting) -> bool:
        pace = math.log(now.extent.width / then.extent.width) / math.log(now.age / then.age)
        if pace < _LEAST_PACE:
            return False
        times = self._start + then.age, self._start + now.age
        passages = [
            Passage(*times, *places) for places in zip(then.extent, now.extent, strict=True)
        ]
        leading = max(passages, key=lambda passage: abs(passage.velocity))
        # Drift drives the outbreak's rear after the front, and it overtakes a slower one.
        if abs(leading.velocity) <= rear_speed(self._scenario, leading):
            return False
        return prospect(self._scenario, leading).worst > -_MOST_WORSENING
