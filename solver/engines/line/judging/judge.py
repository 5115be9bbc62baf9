"""Decide the outcome and its course, by watching a run for as long as the numbers leave doubt."""

import math
from dataclasses import replace
from functools import cached_property

from solver.engines.line.judging.certificate import front_bounds
from solver.engines.line.judging.course import CourseObserver
from solver.engines.line.judging.cross_check import CrossCheck
from solver.engines.line.judging.observer import Observer
from solver.engines.line.judging.rules import cordoned, decide_without_running, fixed_region
from solver.engines.line.run import LineRun
from solver.engines.reproduction import Risk, deciding_risk, risk_of
from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import assumptions_of
from solver.theory.decision import Breakdown, Decision, Rule
from solver.theory.disease_free import long_run_linearisation
from solver.theory.population import population_of

_SHORT_LEG = 3  # steps
_LONG_LEG = 100


class Judge:
    """Looks at a run after each leg. A proof ends the watch; an observation can be revised."""

    def __init__(self, scenario: Scenario, awaits_index: bool = False) -> None:
        """With `awaits_index`, it tries no certificate and follows no course, which saves time.

        Its verdict then stands only if the risk index does reach 1.
        """
        self._awaits_index = awaits_index
        self._scenario, self._people = scenario, population_of(scenario)
        self.start, self._stage = scenario.stages[-1]
        self.proof = decide_without_running(scenario)
        self._course = CourseObserver(scenario)
        if awaits_index or (self.proof is not None and self.proof.rule.outcome != "vanishing"):
            self._course.is_settled = True
        self._assumed, self._risk = assumptions_of(scenario), deciding_risk(scenario)
        self._is_endless = self._people.last.is_endless
        self._index: float | None = None
        self._check: CrossCheck | None = None

    @cached_property
    def _observer(self) -> Observer:
        return Observer(self._scenario)

    @property
    def is_certain(self) -> bool:
        """Return whether nothing that is seen later can change the verdict."""
        return self.proof is not None and self._course.is_settled

    @property
    def is_satisfied(self) -> bool:
        """Return whether there is no need to look further ahead."""
        if self.proof is not None or (seen := self._observer.seen) is None:
            return self.is_certain
        return seen != Rule.SEEN_VANISHING or self._course.is_settled

    def leg(self, run: LineRun) -> int | None:
        """Return how many steps may pass before the next look, or None to let the run choose."""
        if self._course.wants_short_legs(run):
            return _SHORT_LEG
        return _LONG_LEG if self.is_certain or not run.in_last_stage else None

    def pause(self, run: LineRun, t_end: float) -> float:
        """Return the time at which the next leg of the plotted run should pause."""
        return min(t_end, self._check.next_look(run)) if self._check else t_end

    def look(self, run: LineRun) -> None:
        """Take note of the run, before its first step and after each batch of steps."""
        if self.proof is None and run.in_last_stage and run.work > 0:
            self.proof = self._prove(run)
            if self.proof is None and self._needs_observing:
                self._observer.look(run)
        elif self.proof is not None and run.in_last_stage and run.resolution.keeps_profiles:
            scenario = self._scenario  # only a run that is shown is checked
            self._check = self._check or CrossCheck(scenario, self.proof, scenario.t_end)
            self._check.look(run)
        self._course.look(run, self.proof or self._seen(run))

    @property
    def _needs_observing(self) -> bool:
        """Return False where one of the theorems has to hold in the end."""
        if self._stage.number("advection") or self._risk is None or math.isnan(self._index or 0.0):
            return True
        return (
            not (
                self._assumed.can_prove_lasting
                and self._assumed.is_bounded_above
                and self._stage.front_moves
            )
            or self._stage.changing
            or not all(self._risk.linear.diffusion)
        )

    def _seen(self, run: LineRun) -> Decision | None:
        rule = self._observer.latest if run.breakdown else self._observer.seen
        return Decision(rule, run.t, self._index) if rule else None

    def conclude(self, run: LineRun | None) -> Decision:
        """Return the verdict on all that has been seen."""
        if run and self._check and self._check.is_contradicted:
            return self._check.verdict(run.t)
        if run and run.breakdown and not self._outlasts(run.breakdown):
            return Decision(Rule.BREAKS_DOWN, run.t, rests_on_run=False, breakdown=run.breakdown)
        found = self.proof or (run and self._seen(run))
        if not found and run and run.exhausted and run.work < run.budget:
            return Decision(Rule.UNRELIABLE)  # the method failed, with work to spare
        if not found:
            return Decision(Rule.TOO_CLOSE, run.t if run else 0.0, self._index)
        if found.rule.outcome != "vanishing":
            return found
        watch = self._course
        decision = replace(found, course=watch.course, course_rests_on_run=watch.rests_on_run)
        return decision if watch.is_settled else decision.in_doubt

    def _outlasts(self, breakdown: Breakdown) -> bool:
        """Return whether hosts that multiply overflowed only after the outcome could be seen."""
        hosts = population_of(self._scenario, all_hosts=True).last
        is_late = breakdown.time > self._scenario.t_end and hosts.grows_exponentially
        return is_late and bool(self.proof or self._observer.latest)

    def _prove(self, run: LineRun) -> Decision | None:
        scenario = self._scenario
        if not self._stage.habitat.fronts:  # only the size of a conserved pool can be in doubt
            means = None if self._risk else _means_at_start(scenario, run, run.stage_number)
            linear = (
                None if means is None else long_run_linearisation(scenario, run.stage_number, means)
            )
            return fixed_region(scenario, Risk(linear).r0) if linear else None
        index = self._index_now(run)
        if not self._stage.front_moves:
            return cordoned(scenario, index)
        if self._risk is not None and index >= 1 and self._assumed.can_prove_lasting:
            t = run.t if self._is_endless else run.time_of_index_one(self._risk.linear)
            return Decision(Rule.INDEX_REACHED_ONE, t, index)
        is_open = not self._awaits_index and (self._risk is None or index < 1) and run.is_slowing
        if is_open and self._assumed.is_bounded_above and (bounds := front_bounds(run)):
            return Decision(Rule.CONTAINED, run.t, self._index, bounds)
        return None

    def _index_now(self, run: LineRun) -> float:
        """Return the risk index, or NaN from the time that it has none or cannot be resolved."""
        if self._risk is None or math.isnan(self._index or 0.0):
            return math.nan
        index = run.index(self._risk.linear) if self._risk.has_index else math.nan
        self._index = math.inf if self._is_endless and index > 0 else index
        return self._index


def risk_after(scenario: Scenario, run: LineRun, number: int) -> Risk | None:
    """Return `risk_of`, asking the run where that needs to know how many people are left."""
    if (risk := risk_of(scenario, number)) is not None:
        return risk
    means = _means_at_start(scenario, run, number)
    return None if means is None else risk_of(scenario, number, means)


def _means_at_start(scenario: Scenario, run: LineRun, number: int) -> dict[str, float] | None:
    """Return the mean densities at the start of a later stage, in a habitat with no front."""
    start, stage = scenario.stages[number]
    if stage.habitat.fronts or not 0 < number <= len(run.handovers):
        return None
    means = (run.handovers[number - 1] / stage.size).tolist()
    names = scenario.model.compartments
    return population_of(scenario).vaccinated(dict(zip(names, means, strict=True)), start)
