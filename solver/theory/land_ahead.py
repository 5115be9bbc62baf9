"""This module compares the land ahead of a front with the land that it has just crossed."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.formulas.arrays import Floats
from solver.formulas.formula import Value, changes, evaluate, varies
from solver.formulas.survey import survey
from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import assumptions_of
from solver.theory.linearisation import local_matrices
from solver.theory.matrices import leading_eigenvalue
from solver.theory.population import population_of
from solver.theory.scales import scales_of
from solver.theory.travelling import habitat_speed
from solver.theory.waiting_times import relaxation_time

_ACROSS = (np.arange(256) + 0.5) / 256
_TAPER = np.sin(np.pi * _ACROSS) ** 2 / 128  # so that part of a period of a pattern is no bias
_STRETCHES_AHEAD = np.array([0.0, 1.0, 2.0, 3.0, *np.geomspace(4, 1e9, 60)])
_PHASES = 6  # of a period, at which the land is compared
_PATTERN_ERROR = 0.05  # of a pattern's spread, for what sampling it can miss
_IN_STEP = 0.005  # the relative gap between the speeds of a front and of a moving habitat
_HOST_HORIZON = 10  # times the patience
_STEADY_HOSTS = 0.02  # relative


class FrontTrack(NamedTuple):
    """This holds a front's path over a recent time, in the last stage."""

    start: float
    end: float
    first_place: float
    last_place: float

    @property
    def velocity(self) -> float:
        """Return the mean velocity, which is positive to the right."""
        return (self.last_place - self.first_place) / (self.end - self.start)

    def place_after(self, stretches: Floats) -> Floats:
        """Return where the front will be after so many more tracks like this one."""
        return self.last_place + (self.last_place - self.first_place) * stretches


class GrowthAhead(NamedTuple):
    """These are the growth rates of a trace ahead, relative to that in the land just crossed."""

    worst: float
    best: float


def rear_speed(scenario: Scenario, track: FrontTrack) -> float:
    """Return how fast a drift carries an outbreak's rear downstream, in the land just crossed."""
    if _keeps_step(scenario, track):  # the habitat sets the pace of the rear as well
        return 0.0
    linear = scales_of(scenario)[-1].linear
    if not linear.advection or not _is_told_by_growth(scenario):
        return abs(linear.advection)
    gain, loss = np.tensordot(_rates_met(scenario, track, _ACROSS - 1), _TAPER, (1, 0))
    return abs(linear.advection) - linear.linear_speed((gain, loss))


def growth_ahead(scenario: Scenario, track: FrontTrack) -> GrowthAhead:
    """Compare by the growth rate of a trace or, where that says little, by each rate and host."""
    if _is_told_by_growth(scenario):
        return _compare(scenario, track, lambda stretches: _growth_met(scenario, track, stretches))
    stage, people = scenario.last_stage, population_of(scenario)
    initial = (
        () if people.last.relaxation_rate else (scenario.initial[name] for name in people.patterns)
    )
    moments = np.linspace(0.0, stage.period or 0.0, _PHASES if stage.period else 1) + track.end
    speed = None if stage.period else habitat_speed(stage)
    change, pace = 0.0, track.end - track.start if speed else 0.0
    for value in filter(varies, (*stage.fields, *initial)):
        if speed and changes(value) and _keeps_step(scenario, track):
            continue  # a front that keeps step with a moving habitat meets nothing new in it
        for t in moments.tolist():
            met = partial(_value_met, value, stage.size, t, pace, track)
            change = max(change, *map(abs, _compare(scenario, track, met)))
    return GrowthAhead(-change, change)


def _keeps_step(scenario: Scenario, track: FrontTrack) -> bool:
    """Return whether a front moves at the speed of a moving habitat."""
    speed = habitat_speed(scenario.last_stage)
    return speed is not None and abs(abs(track.velocity) / speed - 1) < _IN_STEP


def _is_told_by_growth(scenario: Scenario) -> bool:
    people = population_of(scenario)
    is_plain = all(demography.lines is not None for demography in people.demographies)
    return (
        is_plain and not scenario.last_stage.changing and assumptions_of(scenario).is_bounded_above
    )


def _compare(scenario: Scenario, track: FrontTrack, met: Callable[[Floats], Floats]) -> GrowthAhead:
    """Compare stretches as long as the one crossed, and look for narrow features between them."""
    crossed = met(_ACROSS - 1)
    means = met(_STRETCHES_AHEAD[:, None] + _ACROSS) @ _TAPER
    # A pattern in S drifts, so the places at which the front meets its features are stretched.
    stage = scenario.last_stage
    found = [survey(field, stage.space) for field in stage.fields]
    places = np.concatenate(
        (stage.space.samples(), [f.low_at for f in found], [f.high_at for f in found])
    )
    ahead = (places - track.last_place) / (track.last_place - track.first_place)
    spots = met(np.append(ahead[ahead > 0], 0.0))
    mean, doubt = crossed @ _TAPER, _PATTERN_ERROR * np.ptp(crossed)
    worse = max(mean - means.min(), crossed.min() - spots.min()) - doubt
    better = max(means.max() - mean, spots.max() - crossed.max()) - doubt
    scale = max(abs(mean), 1e-300)
    return GrowthAhead(float(-max(worse, 0.0) / scale), float(max(better, 0.0) / scale))


def _value_met(
    value: Value, size: float, t: float, pace: float, track: FrontTrack, stretches: Floats
) -> Floats:
    return evaluate(value, track.place_after(stretches), size, t + pace * stretches)


def keeps_its_hosts(scenario: Scenario, t: float) -> bool:
    """Return whether the hosts far ahead of a front are, from this time on, as they will stay."""
    people = population_of(scenario, all_hosts=True)
    if not people.needs_susceptibles or people.last.changes or people.last.varies:
        return True
    now, later = (
        people.far_states(when) for when in (t, t + _HOST_HORIZON * relaxation_time(scenario))
    )
    return all(
        math.isclose(
            level,
            before.get(name, 0.0),
            rel_tol=_STEADY_HOSTS,
            abs_tol=_STEADY_HOSTS**2 * max(after.values()),
        )
        for before, after in zip(now or (), later or (), strict=False)
        for name, level in after.items()
    )


def _rates_met(scenario: Scenario, track: FrontTrack, stretches: Floats) -> Floats:
    """Return F and V where and when the front will be, after so many more tracks like this one."""
    x, t = track.place_after(stretches), track.end + (track.end - track.start) * stretches
    return local_matrices(scenario.last_stage, population_of(scenario).undisturbed(x, t), x, t)


def _growth_met(scenario: Scenario, track: FrontTrack, stretches: Floats) -> Floats:
    gain, loss = _rates_met(scenario, track, stretches)
    growth = gain - loss
    if growth.shape[-1] == 1:
        return np.asarray(growth[..., 0, 0])
    if not np.ptp(growth.reshape(-1, growth.shape[-1] ** 2), axis=0).any():
        return np.full(stretches.shape, leading_eigenvalue(growth[(0,) * stretches.ndim]))
    return np.asarray(np.linalg.eigvals(growth).real.max(axis=-1))
