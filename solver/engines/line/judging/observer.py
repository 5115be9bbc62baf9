"""This module recognises outcomes that no theorem covers, as with an Allee effect or a drift.

The run is compared with itself at half its age, from 30 reaction times and four periods on. What is
seen must hold while the age doubles. Rates that change with no period are waited for until they
settle, and a pattern that travels at a steady speed until it has passed the start.

- Spreading needs a region that grows about in proportion to time, a peak that holds, and a front
  that outruns the rear which a drift drives after it. The land ahead must be no worse than that
  just crossed, or the front must keep step with a moving habitat. The hosts ahead must have
  settled.
- Vanishing needs three times the slowest process's time. Infection must then be below exp(−25) of
  its peak and falling, with stopped fronts and no return of hosts that could revive it. Or else the
  hosts must have fallen with it, below exp(−45) of their peak.
- An endemic state needs the same wait and no moving front. The range of the peak must neither sink
  nor rise by 1%, nor fall at a steady rate however slow. Or else cases must grow at a steady
  exponential rate, in a population that grows with them.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from solver.engines.line.run import LineRun
from solver.engines.reproduction import deciding_risk
from solver.models.network import infectable_in
from solver.results.profiles import Extent
from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import assumptions_of
from solver.theory.decision import Outcome, Rule
from solver.theory.land_ahead import FrontTrack, growth_ahead, keeps_its_hosts, rear_speed
from solver.theory.population import population_of
from solver.theory.waiting_times import relaxation_time, settling_time

_LEAST_AGE = 30  # reaction times
_LEAST_PERIODS = 4
_LEAST_PACE = 0.8  # the power of the age with which the width must grow
_MOST_FADING = 0.1  # e-folds, in the peak, while the age doubles
_MOST_DRIFTING = 0.01  # the same, for a level that is to last
_LEAST_SINKING = 1e-6  # the same, for a fall that is more than rounding
_LEAST_FALL = 25.0  # e-folds below the highest peak, for an infection that is to be gone
_EXTINCTION = 45.0  # the same, for the hosts
_HALTED = 1e-6  # of the width, gained while the age doubles
_MOST_WORSENING = 0.02  # of the growth rate, in the land ahead
_LOOKS_APART = 1.1  # in age
_LEADING = 0.5  # of the faster front's speed, for the other to count too
_LEAST_REAR = 0.01  # the same, for the other to be advancing at all
_STEADY_SPEED = 0.95  # of the speed at half the age
_REFUTATION_WAIT = 10  # times the usual wait


class _Sample(NamedTuple):
    """A sample's `low` and `high` are the extremes of the log of the peak since the one before.

    `number` is the effective reproduction number, which is computed only once infection is faint.
    """

    age: float
    extent: Extent
    low: float
    high: float
    number: float
    log_hosts: float


class Observer:
    """Compares a run with itself at half the age. Each look revises what the last one saw.

    One that `refutes` a proved outcome looks only for the opposite, waits longer, and appeals to
    no theory.
    """

    def __init__(self, scenario: Scenario, refutes: Outcome | None = None) -> None:
        self._scenario, self._refutes = scenario, refutes
        self._stage = scenario.last_stage
        self._start = max(scenario.stages[-1][0], settling_time(self._stage))
        self._samples: list[_Sample] = []
        self._low, self._high, self._highest = math.inf, -math.inf, -math.inf
        self._rule: Rule | None = None
        self._since = math.inf
        self._is_extinct = False

    @property
    def seen(self) -> Rule | None:
        """Return what every look has seen, from half the age of the latest on."""
        is_lasting = bool(self._samples) and self._samples[-1].age >= 2 * self._since
        return self._rule if is_lasting or self._is_extinct else None

    @property
    def latest(self) -> Rule | None:
        """Return what the latest look has seen."""
        return self._rule

    @property
    def is_as_proved(self) -> bool:
        """Return whether, after the longest wait, infection is as faint or strong as was proved."""
        if not self._samples or (now := self._samples[-1]).age < 2 * self._wait(now):
            return False
        return (now.high < self._highest - _LEAST_FALL) == (self._refutes == "vanishing") and (
            self._refutes == "vanishing" or now.high > self._samples[-2:][0].high - _MOST_DRIFTING
        )

    @property
    def earliest_refutation(self) -> float:
        """Return the first time from which a refutation needs to look at the run."""
        return self._start + _REFUTATION_WAIT * relaxation_time(self._scenario) / 2

    def next_look(self, run: LineRun) -> float:
        """Return the time by which a refutation needs its next look, however long the steps are."""
        age = max(math.sqrt(2) * (run.t - self._start), run.reaction_time)
        return max(self.earliest_refutation, self._start + age)

    def look(self, run: LineRun) -> None:
        """Take note of the run after a batch of steps in the last stage."""
        self._low, self._high = min(self._low, run.log_peak), max(self._high, run.log_peak)
        self._highest = max(self._highest, run.log_peak)
        age = run.t - self._start
        if (
            self._is_extinct
            or age <= 0
            or (self._samples and age < _LOOKS_APART * self._samples[-1].age)
        ):
            return
        is_faint = self._high < self._highest - _LEAST_FALL and self._refutes != "vanishing"
        index = self._effective_index(run) if is_faint else math.nan
        now = _Sample(age, run.extent, self._low, self._high, index, self._log_hosts(run))
        self._samples.append(now)
        self._low, self._high = math.inf, -math.inf
        self._is_extinct = is_faint and self._hosts_have_died_out()
        rule = Rule.SEEN_VANISHING if self._is_extinct else self._recognise(run, now)
        if rule is not self._rule:
            self._rule, self._since = rule, now.age

    def _recognise(self, run: LineRun, now: _Sample) -> Rule | None:
        earlier = [each for each in self._samples if each.age <= now.age / 2]
        youngest = max(
            _LEAST_AGE * run.reaction_time,
            _LEAST_PERIODS * (self._stage.period or 0.0) * self._stage.changing,
        )
        if not earlier or earlier[-1].age < youngest:
            return None
        then, lately = earlier[-1], self._samples[len(earlier) :]
        before = [each for each in earlier if each.age >= then.age / 2]
        high, low = max(each.high for each in lately), min(each.low for each in before)
        highest_before = max(each.high for each in before)
        have_multiplied = _LEAST_FALL < now.log_hosts - self._samples[0].log_hosts < math.inf
        is_mature = then.age >= self._wait(now) or (have_multiplied and not self._refutes)
        if high < self._highest - _LEAST_FALL and high < highest_before - 1:
            is_gone = self._refutes != "vanishing" and is_mature
            return (
                Rule.SEEN_VANISHING
                if is_gone and self._stays_down(run, then, earlier[-2:] + lately)
                else None
            )
        if self._refutes and not (self._refutes == "vanishing" and is_mature):
            return None
        if self._stage.front_moves:
            # A wave may pulse, so its highs lately are set against its lows before.
            is_up = high > low - _MOST_FADING and (self._stage.changing or now.high > high - 1)
            has_hosts = is_up and (is_mature or keeps_its_hosts(self._scenario, run.t))
            spreads = has_hosts and self._advances(before[0], then, now)
            return Rule.SEEN_SPREADING if spreads else None
        if self._grows_with_hosts(*earlier[-2:], now):
            return Rule.SEEN_ENDEMIC
        if not is_mature or high < self._highest - _LEAST_FALL:
            return None
        # The level may swing, but its range must neither sink nor rise.
        drift = _MOST_DRIFTING**2 if self._refutes else _MOST_DRIFTING
        is_level = high > low - drift and min(each.low for each in lately) < highest_before + drift
        return Rule.SEEN_ENDEMIC if is_level and not _is_sinking(earlier[-2:] + lately) else None

    def _wait(self, now: _Sample) -> float:
        """Return the age from which the run can be taken to show its end."""
        wait = relaxation_time(self._scenario)
        if not self._refutes:
            return wait
        hosts = population_of(self._scenario, all_hosts=True).last
        if not hosts.relaxation_rate:  # they may yet diffuse back into all of the region
            slowest = min(filter(None, map(self._stage.diffusion, hosts.names)), default=math.inf)
            wait = max(wait, now.extent.width**2 / slowest)
        return _REFUTATION_WAIT * wait

    def _effective_index(self, run: LineRun) -> float:
        return run.effective_index() if population_of(self._scenario).needs_susceptibles else 0.0

    def _stays_down(self, run: LineRun, then: _Sample, samples: list[_Sample]) -> bool:
        """Return whether the region has stopped growing, and no return of hosts revives a trace."""
        if samples[-1].extent.width > (1 + _HALTED) * then.extent.width:
            return False
        risk = None if self._refutes else deciding_risk(self._scenario)
        if risk is not None and risk.has_index:
            index = run.index(risk.linear)
            if population_of(self._scenario).last.is_endless:
                return not risk.linear.gain.any()
            if assumptions_of(self._scenario).hosts_return and not math.isnan(index):
                return index < 1
        return not _is_recovering([each.number for each in samples])

    def _log_hosts(self, run: LineRun) -> float:
        """Return the log of the most susceptible hosts in any place."""
        groups, struck = self._stage.model.groups, infectable_in(self._stage.model)
        names = [name for name in struck if groups[name].counted] or struck
        most = run.highest(names) if names else math.nan
        return -math.inf if most <= 0 else math.log(most)

    def _hosts_have_died_out(self) -> bool:
        """Return whether they are all but gone and still falling. Beyond that a run is rounding."""
        *earlier, now = (each.log_hosts for each in self._samples)
        return bool(earlier) and now < min(earlier[-1] - 1, max(earlier) - _EXTINCTION)

    def _grows_with_hosts(self, *samples: _Sample) -> bool:
        """Return whether infection rises at a steady exponential rate, and is no mere trace."""
        hosts = population_of(self._scenario, all_hosts=True).last
        if len(samples) < 3 or not hosts.grows_exponentially:
            return False
        first, then, now = samples
        rise = now.high - then.high
        earlier_rise = (then.high - first.high) * (now.age - then.age) / (then.age - first.age)
        is_steady = rise > 1 and _LEAST_PACE * rise < earlier_rise < rise / _LEAST_PACE
        keep_pace = now.log_hosts - then.log_hosts > (1 - _MOST_DRIFTING) * rise
        return is_steady and (keep_pace or now.high > now.log_hosts)

    def _advances(self, first: _Sample, then: _Sample, now: _Sample) -> bool:
        """Return whether the region grows in proportion to time, with nothing ahead to stop it."""
        growth, doubling = now.extent.width / then.extent.width, now.age / then.age
        # A region that was wide at the start shows its pace sooner in its speed than in its width.
        keeps_speed = first is not then and _speed(then, now) > _STEADY_SPEED * _speed(first, then)
        if growth < doubling ** (_LEAST_PACE / 2 if keeps_speed else _LEAST_PACE):
            return False
        times = self._start + then.age, self._start + now.age
        tracks = [
            FrontTrack(*times, *places) for places in zip(then.extent, now.extent, strict=True)
        ]
        fastest = max(abs(each.velocity) for each in tracks)
        # Drift drives the outbreak's rear after the front, unless the rear itself gains ground.
        holds_rear = all(abs(each.velocity) > _LEAST_REAR * fastest for each in tracks)
        return any(
            (holds_rear or abs(each.velocity) > rear_speed(self._scenario, each))
            and growth_ahead(self._scenario, each).worst > -_MOST_WORSENING
            for each in tracks
            if abs(each.velocity) > _LEADING * fastest
        )


def _speed(start: _Sample, end: _Sample) -> float:
    return (end.extent.width - start.extent.width) / (end.age - start.age)


def _is_sinking(samples: list[_Sample]) -> bool:
    """Return whether the peak falls at a rate that does not die away, however slow it is."""
    rates = [(a.high - b.high) / (b.age - a.age) for a, b in pairwise(samples)]
    has_fallen = samples[0].high - samples[-1].high > _LEAST_SINKING
    return has_fallen and min(rates) > 0 and rates[-1] > _LEAST_PACE * rates[0]


def _is_recovering(indices: list[float]) -> bool:
    """Return whether the effective number climbs steadily, and fast enough that it may reach 1."""
    first, last = indices[0], indices[-1]
    if not all(map(math.isfinite, indices)):
        return math.isnan(first) and not math.isnan(last)  # too few looks since it became faint
    is_steady = all(later >= earlier for earlier, later in pairwise(indices))
    is_fast = last > (1 + _MOST_DRIFTING) * first or last - first > _MOST_DRIFTING * abs(1 - last)
    return is_steady and is_fast
