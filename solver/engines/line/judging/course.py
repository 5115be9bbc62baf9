"""This module finds whether an epidemic that vanishes burns through its hosts, or fizzles.

It burns through if the loss of susceptibles to infection brings the effective number down through
1. Where deaths, movement or a season lower the number too, infection must account for half the fall
in its logarithm. It also burns through if a measure only gives the last push, after infection has
done over half the fall to 1, unless a wave would have gone on into fresh land.

With births, it can burn through only if deaths are a hundred times slower than cases end, and
either R0 ≤ 1 or a measure follows. The number cannot see an Allee effect, or an epidemic that
drifts as it grows. There it is enough that cases more than double, and then fall as infection uses
up the hosts.
"""

import math

from solver.engines.line.judging.certificate import front_bounds
from solver.engines.line.run import LineRun
from solver.engines.reproduction import risk_of
from solver.formulas.formula import evaluate
from solver.scenarios.scenario import Scenario, Values
from solver.theory.assumptions import assumptions_of
from solver.theory.decision import ON_THE_THRESHOLD, Course, Decision, Rule
from solver.theory.immunity import gives_no_immunity
from solver.theory.linearisation import linearised
from solver.theory.matrices import spectral_radius
from solver.theory.population import population_of
from solver.theory.scales import scales_of
from solver.theory.waiting_times import relaxation_time

_ONE = 1 + ON_THE_THRESHOLD
_SLOW_TURNOVER = 0.01  # the death rate, over the rate at which cases end
_SPENT = 25.0  # e-folds below the highest peak
_INFECTION_SHARE = 0.5  # of the fall in the number, where deaths or movement lower S too
_SURGE = 2.0  # a rise in cases that their passing from one compartment to another cannot explain


class _Surge:
    """This detects an epidemic that R(t) misses, because of an Allee effect or a drift."""

    def __init__(self, scenario: Scenario, stage_number: int) -> None:
        self._model, stage = scenario.model, scenario.stages[stage_number][1]
        is_plain = stage.network.is_mass_action and not stage.network.reinfects
        self.is_watched = bool(stage.number("advection")) or not (
            is_plain or assumptions_of(scenario).is_sublinear
        )
        self.has_turned = False
        self._lowest, self._highest = math.inf, 0.0

    def look(self, run: LineRun) -> None:
        if self.is_watched:
            self._lowest = min(self._lowest, run.highest(self._model.infected))
            cases = run.highest(self._model.cases)
            self.has_turned |= cases < self._highest
            if cases > _SURGE * self._lowest:
                self._highest = max(self._highest, cases)


class CourseObserver:
    """Looks for a time at which infection brings the effective number down through 1."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._people = scenario, population_of(scenario)
        self._counts = [self._can_burn(number) for number in range(len(scenario.stages))]
        self.is_settled = not any(self._counts)
        self.rests_on_run = False
        self._has_burnt = False
        self._highest_peak = -math.inf
        self._number = 0.0  # at the latest look
        self._fall = 0.0  # in the number, by infection, in the earlier stages of this wave
        self._begin(-1)

    @property
    def course(self) -> Course | None:
        """Return the course, given that the disease vanishes and that `is_settled` holds."""
        if self._has_burnt:
            return "burns-through"
        is_one_epidemic = self._people.needs_susceptibles and not self._people.last.has_births
        return "fizzles" if is_one_epidemic else None

    def _can_burn(self, number: int) -> bool:
        people, (start, stage) = self._people, self._scenario.stages[number]
        demography = people.demographies[number]
        if not people.needs_susceptibles or gives_no_immunity(stage):
            return False
        if demography.has_births and not self._is_one_wave(number):
            return False
        if not stage.network.is_mass_action or stage.changing or stage.network.reinfects:
            return True
        ceiling, level = people.ceiling(start), demography.level or Values({})
        most = {
            k: max(high, evaluate(level.get(k, 0.0), 0.0, 0.0).item())
            for k, high in ceiling.items()
        }
        return linearised(stage, people.favourable(most)).highest_local_r0 > _ONE

    def _is_one_wave(self, number: int) -> bool:
        """Return whether births are too slow to shape an epidemic, and too few to bring it back."""
        demography = self._people.demographies[number]
        is_ended_later = number < len(self._people.starts) - 1
        if demography.level is None:
            return demography.is_endless and is_ended_later  # only infection ever lowers the hosts
        linear = linearised(demography.stage, demography.level)
        is_slow = demography.relaxation_rate < _SLOW_TURNOVER * linear.slowest_end
        return is_slow and (is_ended_later or linear.highest_local_r0 <= 1)

    def _begin(self, stage_number: int) -> None:
        self._stage_number = stage_number
        self._highest = 0.0  # of the number in this stage, since it was last below 1
        self._hazard = 0.0  # ∫ force of infection dt at the peak, over the same time
        self._surge = _Surge(self._scenario, stage_number)
        self._latest: tuple[float, float] | None = None  # a time, and the log of the peak then

    def wants_short_legs(self, run: LineRun) -> bool:
        """Return whether looks must be frequent, so that no wave comes and goes between two."""
        return not self.is_settled and self._counts[run.stage_number]

    def look(self, run: LineRun, decision: Decision | None) -> None:
        """Take note of the run, before its first step and after each batch of steps."""
        if self.is_settled:
            return
        if decision is not None and decision.rule.outcome != "vanishing":
            self.is_settled = True
            return
        self.rests_on_run = run.work > 0
        counts = self._counts[run.stage_number]
        number = self._effective_number(run) if counts else 0.0
        if run.stage_number != self._stage_number:
            self._has_burnt = self._was_mostly_spent() and number <= _ONE
            self._begin(run.stage_number)
        self._number, self._fall = number, self._fall if number > _ONE else 0.0
        if self._has_burnt or not counts:
            self.is_settled = self._has_burnt or not any(self._counts[run.stage_number :])
            return
        self._add_hazard(run)
        self._highest_peak = max(self._highest_peak, run.log_peak)
        self._surge.look(run)
        if number > _ONE:
            self._highest = max(self._highest, number)
            # If it vanishes, the number has to come down, and nothing else is left to do that.
            self._has_burnt = run.in_last_stage and self._infection_explains(
                self._most_possible(run)
            )
        else:
            has_crossed = self._highest > 1 and self._infection_explains(self._highest)
            self._has_burnt = has_crossed or (self._surge.has_turned and self._is_surge_spent())
            self._highest, self._hazard = 0.0, self._hazard if self._surge.is_watched else 0.0
        self.is_settled = self._has_burnt or (number <= _ONE and self._is_over(run, decision))

    def _was_mostly_spent(self) -> bool:
        """Return whether, by a stage's end, infection has done over half of the fall to 1."""
        if not _ONE < self._number < math.inf:
            return False
        if self._scenario.stages[self._stage_number][1].front_moves:
            risk = risk_of(self._scenario, self._stage_number)
            if risk is None or risk.r0 is None or risk.r0 > 1:
                return False  # a wave would have gone on into fresh land
        if self._infection_explains(self._highest / self._number):
            self._fall += self._highest - self._number
        return self._fall > self._number - 1

    def _is_surge_spent(self) -> bool:
        """Return whether infection turned a surge, and not a drift that swept it over the edge."""
        start, stage = self._scenario.stages[self._stage_number]
        if not stage.number("advection"):
            return self._infection_explains(_SURGE)
        hosts = self._people.favourable(self._people.ceiling(start))
        return self._has_infected_enough(max(linearised(stage, hosts).highest_local_r0, _SURGE))

    def _effective_number(self, run: LineRun) -> float:
        number = run.effective_index()
        return math.inf if math.isnan(number) else number  # as where cases never end

    def _add_hazard(self, run: LineRun) -> None:
        then, self._latest = self._latest, (run.t, run.log_peak)
        if then is None:
            return
        (t, log_peak), linear = then, scales_of(self._scenario)[run.stage_number].linear
        force = float(linear.most_favourable[0].sum(axis=0).max()) / (linear.susceptibles or 1.0)
        fall = max(abs(run.log_peak - log_peak), 1e-9)  # the peak changes about exponentially
        mean_peak = math.exp(max(run.log_peak, log_peak)) * -math.expm1(-fall) / fall
        self._hazard += force * mean_peak * (run.t - t)

    def _infection_explains(self, highest: float) -> bool:
        """Return whether infection accounts for a fall from this number to 1."""
        demography = self._people.demographies[self._stage_number]
        can_disperse = self._people.is_uneven and self._scenario.habitat.fronts > 0
        if not (demography.rates.any() or can_disperse or demography.stage.changing):
            return True
        return self._has_infected_enough(highest)

    def _has_infected_enough(self, highest: float) -> bool:
        return self._hazard >= _INFECTION_SHARE * math.log(min(highest, 1e300))

    def _most_possible(self, run: LineRun) -> float:
        """Return a bound on the number, in the last stage, from now on."""
        stage, linear = self._scenario.last_stage, run.most_favourable()
        if linear is None or not assumptions_of(self._scenario).is_bounded_above:
            return math.inf
        if stage.changing:
            return float(spectral_radius(*linear.most_favourable)) if linear.changes else math.inf
        return linear.highest_local_r0 if stage.front_moves else run.index(linear)

    def _is_spent(self, run: LineRun) -> bool:
        """Return whether infection has faded for longer than any process takes."""
        stage, start = self._scenario.last_stage, self._people.starts[-1]
        if stage.network.is_mass_action and not stage.changing:
            return False
        wait = max(relaxation_time(self._scenario), 2 * (stage.period or 0.0))
        return run.log_peak < self._highest_peak - _SPENT and run.t > start + wait

    def _is_over(self, run: LineRun, decision: Decision | None) -> bool:
        """Return whether the number can never pass 1 again."""
        if not run.in_last_stage:
            return False
        if self._most_possible(run) <= _ONE or (decision and decision.rule == Rule.SEEN_VANISHING):
            return True
        if decision is None:
            return False
        if self._is_spent(run):
            return True
        if (
            not self._scenario.last_stage.front_moves
            or not assumptions_of(self._scenario).is_bounded_above
        ):
            return False
        return decision.rule == Rule.CONTAINED or (run.is_slowing and bool(front_bounds(run)))
