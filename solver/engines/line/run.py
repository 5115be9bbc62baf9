"""Integrate a scenario at one resolution, a few steps at a time.

Each strain has its own floor. Once infection cannot grow back to matter within the plot, it is
followed only roughly. That needs a bound on its growth, so it is not done where many cases grow
faster than a few. After a verdict of vanishing, it is set to zero below about 1e-12 of its highest
value. Where hosts dwindle, errors are relative to the present population, and rates such as S·I/(S
+ I) are followed down to densities of 1e-130.
"""

import bisect
import math
import time
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import brentq

from solver.engines.line.containment import FrontGap
from solver.engines.line.cutoff import HostCutoff
from solver.engines.line.kernels import frames
from solver.engines.line.kernels.basis import basis_of_order
from solver.engines.line.kernels.data import LEFT_AT, RIGHT_AT, Control, Problem, State
from solver.engines.line.kernels.initial import initial_state
from solver.engines.line.kernels.march import FrontPath, Goal, march
from solver.engines.line.neumann import start_of
from solver.engines.line.recorder import Recorder
from solver.engines.line.recording import Recording
from solver.engines.line.resolution import DEEPEST_FLOOR, Resolution
from solver.engines.line.setup import FAINT, Setup, set_up
from solver.engines.line.spectrum import spectrum_of
from solver.engines.soundness import can_turn_negative, drain_when_empty, grows_without_bound
from solver.formulas.arrays import Floats
from solver.limits import check_in
from solver.models.base import WRITTEN
from solver.models.network import hosts_of
from solver.results.profiles import Extent
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Breakdown
from solver.theory.linearisation import Linearisation, linearised, local_matrices
from solver.theory.matrices import spectral_radius
from solver.theory.scales import Scales

_FEW_STEPS = 60  # a run this short is not worth a closer bound
_VALUES_PER_LEG = 60_000  # so that a large mesh checks in often too
_FIRST_STEP = 0.02  # of the natural time, after a change of stage
_LATER_HORIZON = 100.0
_NEGLIGIBLE = 1e-3  # of the time tolerance, relative to the least density that matters
_EXTINCT = 12  # e-folds below the negligible
_REMAINING_GAIN = 0.3  # of the region's width is still to be gained, at the present rate of decay
_NO_TIMES = np.empty(0)
_USUAL_PUSH = 1e4  # mobility times peak density, over diffusion
_LARGEST = 1e70  # density; a product of four such is still a float
_DWINDLED, _FAINTEST = 1e-10, 1e-130  # densities of hosts, and of infection in the rates
_RUNAWAY_RISE, _RUNAWAY_STEP = 1e4, 1e-7  # over the start, and of the reaction time
_NEGATIVE = 0.02  # of a compartment's peak, which no error of the method explains


class LineRun:
    """A run is one integration at one level of accuracy, advanced a leg of steps at a time."""

    control: Control
    problem: Problem

    def __init__(
        self, setup: Setup, resolution: Resolution, budget: float, times: Floats = _NO_TIMES
    ) -> None:
        self.setup = setup
        self.resolution = resolution
        self.budget = float(budget)
        self.times = times
        self.basis = basis_of_order(resolution.order)
        self.handovers: list[Floats] = []
        self.breakdown: Breakdown | None = None
        self._has_failed = False  # through the solver's own fault
        self._cutoff = HostCutoff(setup)
        self._recorder = Recorder(setup, self.basis)
        self._path: FrontPath | None = (
            None  # of the latest leg only, so memory does not follow steps
        )
        self._bounded_state: State | None = None
        self._bound: Linearisation | None = None
        self._enter_stage(0)
        start = start_of(setup, resolution.time_tolerance)
        self.state = initial_state(self.problem, self.control, self.basis, start)
        self._first_peak = float(self.state.peaks.max())
        if times.size:  # the first frame is the start, and needs no step
            summaries, rows = frames.snapshot(self.problem, self.basis, self.state)
            summaries[0, frames.LEFT_END], summaries[0, frames.RIGHT_END] = start.left, start.right
            self._recorder.keep(summaries, rows)

    @property
    def can_go_deeper(self) -> bool:
        """Return whether a run could follow fainter infection than this one."""
        return self.resolution.floor > DEEPEST_FLOOR

    def deeper(self, budget: float) -> "LineRun":
        """Return a fresh run that follows fainter infection."""
        floor = max(self.resolution.floor**3, DEEPEST_FLOOR)
        return LineRun(self.setup, self.resolution._replace(floor=floor), budget, self.times)

    def longer(self, budget: float) -> "LineRun":
        """Return a fresh run with no frames and a much later horizon."""
        setup = set_up(self.setup.scenario, self.setup.deadline, _LATER_HORIZON * self.horizon)
        return LineRun(setup, self.resolution, budget)

    def finer(self, budget: float) -> "LineRun":
        """Return a run at the next level, using the floor and plotted range that this one found."""
        usual = Resolution.for_level(self.setup.scenario.tolerance, self.resolution.level + 1)
        plotted = 1.2 * max(-self.recording.left[-1], self.recording.right[-1]).item()
        resolution = usual._replace(
            floor=max(min(usual.floor, self.resolution.floor**1.15), DEEPEST_FLOOR),
            reach_factor=max(usual.reach_factor, min(plotted / self.setup.reach, 8.0)),
        )
        return LineRun(self.setup, resolution, budget, self.times)

    @property
    def t(self) -> float:
        """Return the time reached."""
        return self.state.t

    @property
    def work(self) -> float:
        """Return the work spent so far."""
        return self.state.work

    @property
    def exhausted(self) -> bool:
        """Return whether the budget is used up, or the solution is no longer sound."""
        is_spent = self.state.work >= self.budget or time.thread_time() > self.setup.deadline
        return is_spent or self._has_failed or self.breakdown is not None

    @property
    def has_all_frames(self) -> bool:
        """Return whether every frame that was asked for is recorded."""
        return self._recorder.count == self.times.size

    @property
    def in_last_stage(self) -> bool:
        """Return whether no intervention is still to come."""
        return self._stage_end == math.inf

    @property
    def horizon(self) -> float:
        """Return the time until which the run's domain is large enough."""
        return self.setup.horizon

    @property
    def reaction_time(self) -> float:
        """Return the shortest time in which the reactions can change the infection by much."""
        return 1 / self.scales.reaction_rate

    @property
    def extent(self) -> Extent:
        """Return the extent of the infected region now."""
        return Extent(float(self.state.y[LEFT_AT]), float(self.state.y[RIGHT_AT]))

    @property
    def log_peak(self) -> float:
        """Return the logarithm of the highest density of infection now."""
        return self.state.log_size

    @property
    def is_negligible(self) -> bool:
        """Return whether infection is so faint that, after `neglect`, it is no longer followed."""
        return self.state.log_size < self.control.log_negligible

    @cached_property
    def recording(self) -> Recording:
        """Return the frames, once no more are to be added."""
        return self._recorder.finish()

    @property
    def _densities(self) -> Floats:
        """Return the stored densities as [compartment, node]."""
        return self.state.y[:LEFT_AT].reshape(self.problem.infected.size, -1)

    @property
    def _inner_elements(self) -> slice:
        return slice(*np.searchsorted(self.state.edges, (0.0, 1.0)).tolist())

    def advance(self, t_enough: float, steps: int | None = None) -> None:
        """Take one leg, which pauses once past `t_enough`. A change of stage is its own leg."""
        check_in()
        if self.state.t >= self._stage_end:
            self._change_stage()
            return
        self._lower_floor()
        if self.setup.lineages:
            floor = self._cutoff.sedentary_floor(self.resolution.floor, self.t)
            self.control = self.control._replace(sedentary_floor=floor)
        if self.problem.rate_steps:
            self._follow_dwindling_hosts()
        attempts = min(
            steps or 12 + self.state.steps // 6, 4 + _VALUES_PER_LEG // self.state.y.size
        )
        times, keeps_rows = self.times[self._recorder.count :], self.resolution.keeps_profiles
        counts = self._recorder.counts if keeps_rows else _NO_TIMES
        goal = Goal(
            self._stage_end, float(t_enough), attempts, self.budget, times, keeps_rows, counts
        )
        self.state, summaries, rows, self._path = march(
            self.problem, self.control, self.basis, self.state, goal
        )
        if len(summaries):
            self._recorder.keep(summaries, rows)
            # A frame at the very time of a campaign shows its effect, as the risk index does.
            for k, share in self._shares_at(float(times[len(summaries) - 1])):
                self._recorder.scale_latest(k, 1 - share)
        if self.setup.scenario.model.key == WRITTEN:
            self._check_soundness()
        if self.setup.lineages and self.setup.scenario.habitat.has_space:
            self._cutoff.look(self.state, self.control, self._positions)
        if self.state.t >= self._stage_end:
            summaries, _ = frames.snapshot(self.problem, self.basis, self.state)
            self.handovers.append(summaries[0, frames.TOTALS :][: self.problem.infected.size])

    def _lower_floor(self) -> None:
        """Lower the floor where a very mobile front is pushed by densities as low as D/μ."""
        push = self.problem.expansion * math.exp(min(self.state.log_size, 100.0))
        if push > _USUAL_PUSH * self.scales.slowest:
            floor = self.resolution.floor * _USUAL_PUSH * self.scales.slowest / push
            floor = min(self.control.floor, max(floor, DEEPEST_FLOOR))
            self.control = self.control._replace(floor=floor)

    def _follow_dwindling_hosts(self) -> None:
        """Keep `faint` far below the hosts, since infection is linear only while it is rarer."""
        coupled = slice(self.problem.coupled)
        hosts = self._densities[coupled][~self.problem.infected[coupled]]
        most = float(hosts.max(initial=0.0))
        faint = max(FAINT * most, _FAINTEST) if 0 < most < _DWINDLED else FAINT
        if faint != self.problem.faint:
            self.problem = self.problem._replace(faint=faint)

    def _change_stage(self) -> None:
        shares = self._shares_at(self._stage_end)
        self._enter_stage(self.stage_number + 1)
        self.state = self.state._replace(dt=_FIRST_STEP / self.scales.rate, growth=0.0)
        self._path = None
        for k, share in shares:
            self._densities[k] *= 1 - share

    def _shares_at(self, t: float) -> list[tuple[int, float]]:
        """Return the share of each compartment, by its number, that is vaccinated at this time."""
        shares = self.setup.scenario.vaccinated_shares.get(t, {})
        return list(zip(self._numbers(list(shares)), shares.values(), strict=True))

    def _numbers(self, names: Sequence[str]) -> list[int]:
        return list(map(self.setup.scenario.model.compartments.index, names))

    @property
    def _positions(self) -> Floats:
        """Return the nodes' positions, as [element, node]."""
        edges, (left, right) = self.state.edges, self.extent
        s = edges[:-1, None] + np.diff(edges)[:, None] * self.basis.nodes
        share = np.clip(s, 0.0, 1.0)
        return left + (right - left) * share + (s - share) * self.problem.outer_length

    def _values_at(self, nodes: Any) -> dict[str, Any]:
        """Return the true densities and the coefficients at some nodes."""
        stage, x = self.scales.linear.stage, self._positions
        units = np.where(self.problem.infected, math.exp(min(self.state.log_size, 700.0)), 1.0)
        rows = zip(stage.model.compartments, units, self._densities, strict=True)
        with np.errstate(all="ignore"):
            coefficients = stage.coefficients_at(np.append(x[:, :-1], x[-1, -1])[nodes], self.t)
        return coefficients | {name: unit * row[nodes] for name, unit, row in rows}

    def _check_soundness(self) -> None:
        """Stop an unsound run, and record a breakdown only if the model's rates account for it."""
        stage, state = self.scales.linear.stage, self.state
        names, highest = stage.model.compartments, float(state.peaks.max())
        has_tiny_steps = state.dt < _RUNAWAY_STEP * self.reaction_time
        if highest > _LARGEST or (has_tiny_steps and highest > _RUNAWAY_RISE * self._first_peak):
            k, is_abrupt = int(state.peaks.argmax()), highest <= _LARGEST
            values = self._values_at(np.abs(self._densities[k]).argmax())
            if grows_without_bound(stage, names[k], values, in_finite_time=is_abrupt):
                self.breakdown = Breakdown(names[k], state.t, is_negative=False)
            self._has_failed = not is_abrupt
        if self.breakdown or self.setup.scenario.network.is_mass_action:
            return
        for k in np.flatnonzero(~self.problem.infected).tolist():
            row, margin = self._densities[k], _NEGATIVE * (state.peaks[k] + _NEGATIVE * highest)
            is_negative = row.min() < -margin
            # Hosts that multiply are cleared at zero, so only their rates can show a drain.
            is_empty = row <= 0 if self.problem.lineage[k] >= 0 else row < -margin
            if is_empty.any() and can_turn_negative(stage, names[k]):
                drain = drain_when_empty(stage, names[k], self._values_at(is_empty))
                if drain * self.t > margin:
                    self.breakdown = Breakdown(names[k], state.t, is_negative=True)
                    return
            self._has_failed |= bool(is_negative)

    def _enter_stage(self, number: int) -> None:
        self.stage_number = number
        self.problem = self.setup.problems[number]
        self.scales: Scales = self.setup.scales[number]
        if self.setup.smoothed.any():  # by less at each level, so that the estimate sees it
            least = self.scales.slowest * self.resolution.time_tolerance / 8 * self.setup.smoothed
            self.problem = self.problem._replace(
                diffusion=np.maximum(self.problem.diffusion, least)
            )
        self._stage_end = float([*self.setup.people.starts, math.inf][number + 1])
        start = self.setup.people.starts[number]
        self.control = Control(
            time_tolerance=self.resolution.time_tolerance,
            space_tolerance=self.resolution.space_tolerance,
            floor=self.resolution.floor,
            sedentary_floor=self._cutoff.sedentary_floor(self.resolution.floor, start),
            length=self.scales.length,
            rate=max([self.scales.rate, *(each.growth for each in self.setup.lineages)]),
            reach=self.setup.reach * self.resolution.reach_factor,
            log_negligible=-math.inf,
        )

    @property
    def is_slowing(self) -> bool:
        """Return whether the fronts, going on as they do, would soon halt."""
        if self._path is None or not self._path.starts.size:
            return True
        start, width = self._path.starts.item(-1), self.extent.width
        moved = width - _extent_at(self._path, start).width
        return moved <= -_REMAINING_GAIN * self.state.growth * (self.state.t - start) * width

    def index(self, linear: Linearisation) -> float:
        """Return the reproduction number on the infected region now."""
        return spectrum_of(linear).index_on(*self.extent)

    def effective_index(self) -> float:
        """Return the reproduction number at the hosts and the rates of this moment."""
        inner, order, (left, right) = self._inner_elements, self.basis.order, self.extent
        stage, shares = self.scales.linear.stage, self.state.edges[inner.start : inner.stop + 1]
        names, nodes = (
            list(hosts_of(stage.model)),
            slice(inner.start * order, inner.stop * order + 1),
        )
        hosts = np.maximum(self._densities[self._numbers(names), nodes], 0.0)
        if (
            not (self.problem.fronts or stage.varying)
            and np.ptp(hosts, axis=1).max() <= 1e-12 * hosts.max()
        ):
            levels = dict(zip(names, hosts[:, 0].tolist(), strict=True))
            return float(spectral_radius(*local_matrices(stage, levels, np.zeros(()), self.t)))
        places = shares[:-1, None] + np.diff(shares)[:, None] * self.basis.nodes[:-1]
        x = left + (right - left) * np.append(places, 1.0)
        both = local_matrices(stage, dict(zip(names, hosts, strict=True)), x, self.t)
        return spectrum_of(self.scales.linear).index_among(self.basis, shares, self.extent, both)

    def time_of_index_one(self, linear: Linearisation) -> float:
        """Return when in the latest leg the index reached 1."""
        path, spectrum = self._path, spectrum_of(linear)
        if path is None or not path.starts.size:
            return self.state.t

        def excess(t: float) -> float:  # without `self`, because brentq keeps this in a cycle
            return spectrum.excess(_extent_at(path, t))

        start = path.starts.item(0)
        try:
            return float(brentq(excess, start, self.state.t, rtol=1e-5))
        except ValueError:  # round-off put the crossing on an end of the leg
            return start if excess(start) >= 0 else self.state.t

    def highest(self, names: Sequence[str]) -> float:
        """Return the most that these compartments add up to in any one place now."""
        numbers = self._numbers(names)
        units = np.where(self.problem.infected[numbers], math.exp(self.state.log_size), 1.0)
        return float((units @ self._densities[numbers]).max())

    def most_favourable(self) -> Linearisation | None:
        """Return the linearisation at a bound on the hosts from now on, in the last stage."""
        if self._bounded_state is not self.state:  # several rules ask after each leg
            hosts = self.setup.people.bound(self.t, self.highest)
            self._bound = (
                None if hosts is None else linearised(self.setup.scenario.last_stage, hosts)
            )
            self._bounded_state = self.state
        return self._bound

    def front_gaps(self) -> tuple[FrontGap, ...]:
        """Return a gap for each front, left first, or none if no subcritical region is found."""
        linear = self.most_favourable()
        region = linear and self.setup.regions.around(spectrum_of(linear), self.extent)
        if not region:
            return ()
        rows = frames.snapshot(self.problem, self.basis, self.state)[1][self._inner_elements]
        return region.front_gaps(
            self.extent, self.basis, rows, self.control.floor, self.state.log_size
        )

    def _fastest_growth(self) -> float:
        """Bound the growth rate of any infection, from now to the end of the plot."""
        if self.in_last_stage and self.state.steps > _FEW_STEPS:
            linear = self.most_favourable()
            if linear is not None:
                return linear.fastest_growth
        return max(
            scales.linear.fastest_growth for scales in self.setup.scales[self.stage_number :]
        )

    def may_have_lost_infection(self, until: float) -> bool:
        """Return whether infection or hosts under the floor could matter by this time."""
        state, depth = self.state, -math.log(self.control.floor)
        if state.log_size - depth < self.control.log_negligible:
            return False
        if self._cutoff.matters_by(until):
            return True
        # A wave that its tail pulls along feels a cut-off as exp(−depth²/4G) after G e-folds.
        if 30 * state.floor_growth > depth**2:
            return True
        if state.subfloor_growth <= 2:
            return False
        still_possible = self._fastest_growth() * max(until - state.t, 0)
        return state.floor_growth + state.subfloor_growth + still_possible > depth - 10

    def neglect(self, *, is_contained: bool, vanishes: bool) -> None:
        """Stop following infection that cannot grow to matter in any frame still to come."""
        if any(problem.is_timed for problem in self.setup.problems):
            return  # its steps have to follow the rates in any case
        regrowth = self._fastest_growth() * (self.times.item(-1) - self.state.t)  # in e-folds
        if is_contained:
            regrowth = min(regrowth, self._contained_regrowth())
        level = self.state.peaks[self.problem.infected].max()
        for problem in self.setup.problems:
            if problem.expansion:
                level = min(level, problem.diffusion[problem.pushes].min() / problem.expansion)
        negligible = math.log(_NEGLIGIBLE * self.resolution.time_tolerance * level) - regrowth
        is_extinct = vanishes and self.state.log_size < negligible - _EXTINCT
        # A strong drift would amplify the noise of rough steps, and keep it alive for ever.
        if is_extinct or not (is_contained and self._downstream_growth > _EXTINCT):
            self.control = self.control._replace(log_negligible=negligible)
        if is_extinct:  # so that steps can be long
            self.state = self.state._replace(y=self.state.y.copy(), growth=0.0)
            self._densities[self.problem.infected] = 0.0

    @property
    def _downstream_growth(self) -> float:
        slowest = self.scales.slowest
        return float(abs(self.problem.advection) * self.extent.width / (2 * slowest))

    def _contained_regrowth(self) -> float:
        """Bound the e-folds by which contained infection can grow on its way downstream."""
        slowest, regrowth = self.scales.slowest, self._downstream_growth
        if regrowth < _EXTINCT or not (front_gaps := self.front_gaps()):
            return regrowth
        # All of W, gathered within one natural length of a front, would be this dense.
        gathered = max(gap.log_mass - math.log(gap.flux_weights[0] + 1e-300) for gap in front_gaps)
        gathered -= math.log(self.problem.expansion * self.scales.length / slowest)
        return float(min(regrowth, max(gathered - self.state.log_size, 0.0)))


def _extent_at(path: FrontPath, t: float) -> Extent:
    step = max(bisect.bisect_left(path.starts.tolist(), t) - 1, 0)
    start, dt = path.starts.item(step), path.lengths.item(step)
    left = right = 0.0
    for of_left, of_right in reversed(path.quartics[step].tolist()):
        left, right = left * (t - start) / dt + of_left, right * (t - start) / dt + of_right
    return Extent(left, right)


def start_run(
    scenario: Scenario, level: int, times: Floats, budget: float, deadline: float
) -> LineRun:
    """Return a run that records frames at `times`. `deadline` is on the thread's CPU clock."""
    resolution = Resolution.for_level(scenario.tolerance, level)
    return LineRun(set_up(scenario, deadline), resolution, budget, times)


def start_coarse_run(scenario: Scenario, times: Floats, budget: float, deadline: float) -> LineRun:
    """Return a run at level 0 that keeps no profiles."""
    resolution = Resolution.for_level(scenario.tolerance, 0)._replace(keeps_profiles=False)
    return LineRun(set_up(scenario, deadline), resolution, budget, times)
