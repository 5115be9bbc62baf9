"""This safety net withdraws a theorem or a certificate that a long run contradicts.

The check uses only what a run shows, so it does not depend on anyone having foreseen the way in
which a rule fails. It should never fire, and warns when it does.

It applies the tests for observed outcomes with ten times the wait, and skips a deciding number
within 2% of 1. A withdrawn proof leaves an observed or undecided verdict, whose reason says so.
"""

import math
import warnings
from dataclasses import replace

import numpy as np

from solver import limits
from solver.engines.line.judging.observer import Observer
from solver.engines.line.run import LineRun, start_run
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule
from solver.theory.population import population_of
from solver.theory.waiting_times import LONGEST_LOOK

_NEAR_ONE = 0.02  # so close to a threshold, change is too slow for a run to refute anything
_CHECK_WORK, _CHECK_TOLERANCE, _CLOSER_TOLERANCE = 100_000, 1e-2, 1e-4
_BOUND_ERROR = 0.02  # relative; a certificate's bound is a computed one


class WithdrawnTheoremWarning(RuntimeWarning):
    """A run contradicted a rule, which means that the rule or its assumptions are wrong."""


def is_standard(scenario: Scenario) -> bool:
    """Return whether the model is of the families that the papers and the textbooks treat.

    Their hosts have steady births, or none, and first-order transfers, and none is absent.
    """
    people, stage = population_of(scenario, all_hosts=True), scenario.last_stage
    is_plain = all(
        demography.is_linear and not demography.breeding for demography in people.demographies
    )
    dwindles = people.last.has_turnover and not people.last.has_births
    return is_plain and not stage.absent and (stage.network.is_mass_action or not dwindles)


class CrossCheck:
    """This watches a run of the last stage for what would contradict a proved outcome."""

    def __init__(self, scenario: Scenario, proof: Decision, until: float = math.inf) -> None:
        self._proof = proof
        self._observer = Observer(scenario, refutes=proof.rule.outcome)
        self._has_overrun = False
        # A risk index goes on rising as the region grows, so it is near 1 only for a moment.
        is_final = proof.rule not in (Rule.INDEX_REACHED_ONE, Rule.CONTAINED)
        is_too_close = is_final and abs((proof.number or 0.0) - 1) < _NEAR_ONE
        self._can_tell = not is_too_close and self._observer.earliest_refutation < until

    def next_look(self, run: LineRun) -> float:
        """Return the time at which the run should pause for the next look."""
        return self._observer.next_look(run) if self._can_tell else math.inf

    def look(self, run: LineRun) -> None:
        """Take note of the run after one leg."""
        # Infection that the run has stopped following stands still, which is no endemic level.
        self._can_tell &= not run.is_negligible
        if self._can_tell:
            self._observer.look(run)
        if bounds := self._proof.bounds:
            reach = max(map(abs, run.extent))
            self._has_overrun |= reach > (1 + _BOUND_ERROR) * max(map(abs, bounds))

    @property
    def is_contradicted(self) -> bool:
        """Return whether the run has shown the opposite outcome, or a front beyond its bound."""
        return self._has_overrun or self._observer.seen is not None

    @property
    def is_over(self) -> bool:
        """Return whether looking further could tell nothing more."""
        return not self._can_tell or self.is_contradicted or self._observer.is_as_proved

    def verdict(self, t: float) -> Decision:
        """Return the proof or, if it is contradicted, what the run has shown by this time."""
        if not self.is_contradicted:
            return self._proof
        withdraw(self._proof.rule)
        rule = self._observer.seen or Rule.TOO_CLOSE
        return Decision(rule, t, rests_on_run=False, is_withdrawal=True)


def cross_checked(scenario: Scenario, decision: Decision) -> Decision:
    """Return a proved decision, unless a cheap run that looks far ahead contradicts it.

    A standard model is spared this. Like any other, it is checked against the run that is shown.
    """
    if decision.rule.basis not in ("theorem", "certificate") or is_standard(scenario):
        return decision
    check, run = _long_run(replace(scenario, tolerance=_CHECK_TOLERANCE), decision)
    if run.may_have_lost_infection(run.t):
        return decision
    if check.is_contradicted and decision.rule == Rule.CONTAINED:
        # Just short of the critical size, a rough run's own error can carry the front past it.
        closer, rerun = _long_run(replace(scenario, tolerance=_CLOSER_TOLERANCE), decision)
        if not closer.is_contradicted and (closer.is_over or rerun.t >= run.t):
            return decision
    return check.verdict(run.t)


def _long_run(scenario: Scenario, decision: Decision) -> tuple[CrossCheck, LineRun]:
    """Run on until nothing more can be told, or the work allowed is spent."""
    start, left = scenario.stages[-1][0], float(_CHECK_WORK)
    run = start_run(scenario, 0, np.empty(0), left, limits.deadline(left))
    while True:
        check, longest = CrossCheck(scenario, decision), start + LONGEST_LOOK * run.reaction_time
        while not (run.exhausted or check.is_over or run.t >= min(run.horizon, longest)):
            run.advance(check.next_look(run) if run.in_last_stage else math.inf)
            if run.in_last_stage:
                check.look(run)
        left -= run.work
        if check.is_over or run.exhausted or run.t >= longest or left <= 0:
            return check, run
        run = run.longer(left)


def withdraw(proof: Rule) -> None:
    """Warn that a run has contradicted this rule."""
    message = f"A long run contradicts the rule {proof.name}. Please report this scenario."
    warnings.warn(message, WithdrawnTheoremWarning, stacklevel=2)
