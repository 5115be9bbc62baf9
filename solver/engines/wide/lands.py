"""Give each kind of land a clock, which says how far a front in it has gone by each time.

A few kinds are solved as radial outbreaks with the line engine, and the others are interpolated.
"""

import math
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from solver.engines.plane.census import Coefficients, undisturbed_hosts
from solver.engines.plane.medium import coefficients_of
from solver.engines.wide.course import Course, course_of
from solver.engines.wide.errors import UnsuitedError
from solver.engines.wide.regions import Regions
from solver.formulas.arrays import Flags, Floats
from solver.formulas.formula import Formula, Value, changes, evaluate, scaled, varies
from solver.formulas.survey import survey
from solver.scenarios.habitats import DIMENSION, EXPANSION, H0, HABITATS
from solver.scenarios.interventions import Intervention
from solver.scenarios.scenario import Scenario, Values
from solver.theory.linearisation import matrices_from
from solver.theory.map_density import host_scaling
from solver.theory.matrices import leading_eigenvalue, spectral_radius

_TOLERANCE = 1e-4  # of the radial runs
_SOLVED_LEVELS, _PROBED_LEVELS = 7, 24  # in each region
_MOST_RUNS, _MOST_KINDS = 64, 8000
_VIABLE, _BARELY_VIABLE = 1.02, 1.1  # R0
_WEAK, _WEAKER, _SLOW = 1.2, 0.85, 0.4  # R0; then R0 and mobility, over those of the usual land
_CRAWL, _CRAWL_IN_ZONE = 0.25, 0.5  # of the usual speed; a zone may be narrow, and pushed through
_DEVELOPED = 12.0  # thicknesses: the radius of an outbreak that stands for a passing wave
_SETTLING = 50.0  # thicknesses at the linear speed, in which such an outbreak becomes a wave
_LULL = 0.3  # of the highest speed so far
_STILL = 0.01  # thicknesses, in the last quarter of the time
_HIGHEST_R0 = 1e6


class Piece(NamedTuple):
    """A course starts at a step, which may be negative, and serves the land swept from then."""

    first: int
    course: Course


class Lands:
    """Tables are [kind of land, step], on even steps from time 0 to the horizon."""

    def __init__(self, scenario: Scenario, horizon: float, steps: int) -> None:
        self.scenario, self.times = scenario, np.linspace(0.0, horizon, steps + 1)
        self.regions = regions = Regions(scenario, horizon)
        self.shape = len(regions.regions), regions.levels.size
        if math.prod(self.shape) > _MOST_KINDS:
            raise UnsuitedError("its zones and densities make too many kinds of land")
        self._in_force = np.searchsorted([t for t, _ in scenario.stages], self.times, "right") - 1
        self.usual = int(regions.number(0, regions.own))
        self.r0 = self._r0()
        self.pieces: dict[int, list[Piece]] = {}

    def _values(self, kinds: Any, number: int) -> tuple[dict[str, Any], Any]:
        """Return the factors on a stage's parameters in some kinds, and whom it spares."""
        regions, start = self.regions, self.scenario.stages[number][0]
        region, level = np.divmod(kinds, self.shape[1])
        zoned = [each.factors(start) for each in regions.regions]
        factors: dict[str, Any] = {}
        if regions.has_densities:
            densities = regions.levels[level]
            factors = host_scaling(self.scenario).factors(densities, densities == regions.own)
        for key in {key for each in zoned for key in each}:
            by = np.array([each.get(key, 1.0) for each in zoned])[region]
            factors[key] = factors.get(key, 1.0) * by
        spared = np.array([each.spared(start) for each in regions.regions])[region]
        shares, names = (
            self.scenario.vaccinated_shares.get(start, {}),
            self.scenario.model.vaccinated,
        )
        return factors, {name: spared * (1 - shares.get(name, 0.0)) for name in names}

    def _first_hosts(self, kinds: Any) -> dict[str, Any]:
        regions, scenario, level = self.regions, self.scenario, kinds % self.shape[1]
        if regions.has_densities:
            return host_scaling(scenario).hosts(regions.levels[level])
        size, places = scenario.first_stage.size, regions.places[level]
        return {k: evaluate(scenario.initial[k], places, size) for k in scenario.model.everywhere}

    def _stage_of(self, kinds: Any, number: int) -> tuple[Coefficients, Any]:
        factors, spared = self._values(kinds, number)
        stage, places = self.scenario.stages[number][1], self.regions.places[kinds % self.shape[1]]
        return partial(coefficients_of, stage, factors, places), spared

    def _hosts(self, kinds: Any) -> Floats:
        """Return the hosts with no disease, as [compartment, step, kind]."""
        first = np.reshape([*self._first_hosts(kinds).values()], (-1, kinds.size))
        stage_of = partial(self._stage_of, kinds)
        return undisturbed_hosts(self.scenario, first.clip(0), stage_of, self.times).hosts

    def _r0(self) -> Floats:
        """Return the reproduction number at the hosts and the rates of each moment."""
        count, levels = self.shape[0], self.regions.levels
        probed = np.unique(np.linspace(0, levels.size - 1, _PROBED_LEVELS).round().astype(int))
        kinds = (np.arange(count)[:, None] * levels.size + probed).ravel()
        hosts, r0 = self._hosts(kinds), np.zeros((self.times.size, kinds.size))
        for number in np.unique(self._in_force).tolist():
            stage, (steps,) = self.scenario.stages[number][1], (self._in_force == number).nonzero()
            is_steady = not (stage.changing or np.ptp(hosts[:, steps], axis=1).any())
            found = steps[:1] if is_steady else steps
            given = dict(zip(stage.model.everywhere, hosts[:, found], strict=True))
            given |= self._stage_of(kinds, number)[0](self.times[found, None])
            if stage.infected:
                with np.errstate(all="ignore"):
                    both = matrices_from(stage, given, (found.size, kinds.size))
                    r0[steps] = np.nan_to_num(spectral_radius(*np.nan_to_num(both)))
        r0 = r0.clip(max=_HIGHEST_R0).T.reshape(count, probed.size, -1)
        if probed.size < levels.size:
            r0 = PchipInterpolator(levels[probed], r0, axis=1)(levels)
        for each, region in zip(r0, self.regions.regions, strict=True):
            each[:, self.times >= region.blocked_from] = 0.0
        return r0.reshape(-1, self.times.size)

    def radial(self, kind: int, h0: float, first: int = 0, is_frozen: bool = False) -> Scenario:
        """Return an outbreak on endless land of one kind, which starts at this step.

        If it is frozen, the rates of that moment hold for ever. Before step 0, they are its rates.
        """
        scenario, begin, kinds = self.scenario, first * self.times[1], np.array([kind])
        place, plan = self.regions.places[kind % self.shape[1]], []

        def here(value: Value) -> Value:
            if isinstance(value, Formula):
                value = value.at_place(place) if varies(value) else value
                if is_frozen or not changes(value):
                    return float(value(0.0, scenario.first_stage.size, begin))
            return value

        step, ends = max(first, 0), [*(t - begin for t, _ in scenario.stages[1:]), None]
        now = self._in_force[step]
        for number in range(now, now + 1 if is_frozen else len(scenario.stages)):
            (start, stage), (factors, spared) = scenario.stages[number], self._values(kinds, number)
            values = {k: here(v) for k, v in stage.values.items() if k not in ("width", "height")}
            values |= {k: scaled(values[k], by.item()) if by else 0.0 for k, by in factors.items()}
            plan.append(
                Intervention(
                    (start - begin) * (number > now), until=ends[number], set=Values(values)
                )
            )
            plan += [
                Intervention(start - begin, vaccinate=1 - share.item(), among=(name,))
                for name, share in spared.items()
                if number > now and share < 1
            ]
        own = {k: v for k, v in plan[0].changes.items() if is_frozen or k in scenario.values}
        hosts = zip(scenario.model.everywhere, self._hosts_in(kind)[:, step], strict=True)
        return replace(
            scenario,
            habitat=HABITATS["radial"],
            values=Values(own | {H0.key: h0, DIMENSION.key: 2}),
            initial=scenario.initial | {name: float(f"{level:.5g}") for name, level in hosts},
            interventions=() if is_frozen else tuple(plan),
            t_end=float(self.times[-1] - begin),
            frames=self.times.size - first,
            tolerance=_TOLERANCE,
            period=None if is_frozen else scenario.period,
            drawing=None,
        )

    @cached_property
    def _known_hosts(self) -> dict[int, Floats]:
        return {}

    def _hosts_in(self, kind: int) -> Floats:
        if kind not in self._known_hosts:
            self._known_hosts[kind] = self._hosts(np.array([kind]))[..., 0]
        return self._known_hosts[kind]

    def edge_in(self, kind: int) -> "Edge":
        """Return the linear wave of a kind of land, when that is at its most favourable."""
        return edge_of(self.radial(kind, 1.0, int(self.r0[kind].argmax()), is_frozen=True))

    def developed(self, kind: int, first: int) -> Scenario:
        """Return an outbreak so large and dense that it is a wave from the start."""
        radial = self.radial(kind, _DEVELOPED * self.edge_in(kind).thickness, first)
        return seeded_densely(radial, float(self.r0[kind].max()))

    def solve(self, home: int, own: Course | None) -> None:
        """Make the clocks. `own` is the course of an outbreak at `home`, if it sets them."""
        count, steps, self.home = math.prod(self.shape), self.times.size - 1, home
        self.advances, self.radii = np.zeros((count, steps)), np.full((count, steps + 1), np.inf)
        self.thickness = np.full(count, self.edge_in(home).thickness)
        self.blends = np.zeros((count, 2), int), np.zeros((count, 2))  # solved kinds, and weights
        self.resumes = np.zeros((count, steps + 1))
        self._revivals = self._find_revivals()
        for region in range(0 if own and count == 1 else self.shape[0]):
            self._solve_region(region)
        if own:
            self._start_as(own)
        self.advances[self.times[1:] > self.blocked_from[:, None]] = 0.0
        self.thickness = np.minimum(self.thickness, 3 * self.thickness[home])

    def _start_as(self, own: Course) -> None:
        """While an outbreak is young, it lags a developed wave by the same factor on every land."""
        home, advances = self.home, np.diff(own.radius)
        developed, gone = self.advances[home], own.radius[:-1] - own.radius[0]
        is_young = gone < _SETTLING * self.thickness[home]
        is_young &= np.minimum.accumulate(developed > _LULL * np.maximum.accumulate(developed))
        self.advances[:, is_young] *= advances[is_young] / developed[is_young]
        self.radii[:, np.append(is_young, False)] = own.radius[:-1][is_young]
        self.advances[home], self.radii[home], self.resumes[home] = advances, own.radius, 0.0
        self.pieces[home], self.blends[0][home], self.blends[1][home] = [Piece(0, own)], home, 0.5

    def _find_revivals(self) -> dict[int, int]:
        """Find lands that recover while the wave lives elsewhere, so that it enters them afresh."""
        if any(stage.changing for _, stage in self.scenario.stages):
            return {}
        is_down = (self.r0 < 1) & (self.r0[[self.home, self.usual]].max(axis=0) > _BARELY_VIABLE)
        is_back = np.maximum.accumulate(is_down, axis=1) & (self.r0 >= 1)
        revivals = {}
        for kind in np.flatnonzero(is_back[:, :-1].any(axis=1)).tolist():
            step = revivals[kind] = int(is_back[kind].argmax())
            growth = np.cumsum(self.r0[kind] - 1)  # a trace regrows by as much as it has fallen
            regained = step + np.searchsorted(np.maximum.accumulate(growth[step:]), growth[:step])
            self.resumes[kind, :step] = np.where(self.r0[kind, :step] < 1, regained, 0)
        return revivals

    def _solve_region(self, region: int) -> None:
        kinds = region * self.shape[1] + np.arange(self.shape[1])
        best = self.r0[kinds].max(axis=1)
        is_kept = best > _VIABLE
        if self.r0[self.home].max() <= _VIABLE:  # as with an Allee effect, R0 tells nothing
            is_kept |= best >= _WEAKER * self.r0[self.home].max()
        kinds, excess = kinds[is_kept], np.maximum(best[is_kept] - 1, _VIABLE - 1)
        if not kinds.size:
            return
        levels = np.abs(self.regions.levels[is_kept])
        gaps = np.abs(np.diff(np.log([excess, levels + 0.01 * levels.max() + 1e-300])))
        along = np.append(0.0, np.cumsum(gaps[0] + gaps[1] / 4 + 1e-9))
        chosen = np.arange(kinds.size)
        if kinds.size > _SOLVED_LEVELS:
            sound = along[excess >= min(_BARELY_VIABLE - 1, excess.max())]
            marks = np.linspace(sound[0], sound[-1], _SOLVED_LEVELS)
            nearest = np.abs(along[:, None] - marks).argmin(axis=0)
            chosen = np.union1d(nearest, np.flatnonzero(np.isin(kinds, [self.home, self.usual])))
        solved = kinds[chosen]
        for kind in solved.tolist():
            self._solve_kind(kind)
        place = np.interp(along, along[chosen], np.arange(chosen.size))
        pair = np.column_stack((np.floor(place), np.ceil(place))).astype(int)
        weights = np.column_stack((1 - place % 1, place % 1))
        # Beyond the solved levels lie only lands near the threshold, where all tends to nothing.
        is_beyond = (along < along[chosen[0]]) | (along > along[chosen[-1]])
        fading = np.where(is_beyond, np.minimum(excess / excess[chosen[pair[:, 0]]], 1.0), 1.0)
        self.blends[0][kinds], self.blends[1][kinds] = solved[pair], weights * fading[:, None]
        if chosen.size < kinds.size:
            within, nearest = along.clip(*along[chosen[[0, -1]]]), solved[place.round().astype(int)]
            advances = self.advances[solved]
            if chosen.size > 1:
                with np.errstate(all="ignore"):
                    advances = PchipInterpolator(along[chosen], advances)(within).clip(0)
            self.advances[kinds] = advances * fading[:, None]
            self.radii[kinds], self.thickness[kinds] = self.radii[nearest], self.thickness[nearest]

    def _solve_kind(self, kind: int) -> None:
        if len(self.pieces) >= _MOST_RUNS:
            raise UnsuitedError("its zones and densities make too many kinds of land")
        revival = self._revivals.get(kind, 0)
        firsts = [revival] if revival else []
        if self.r0[kind, 0] > 1 or not revival:
            firsts.insert(0, -self._steps_to_settle(kind))
        pieces = [Piece(n, course_of(self.developed(kind, n))) for n in firsts]
        for first, course in pieces:
            radius, first = course.radius[max(-first, 0) :], max(first, 0)
            self.advances[kind, first:], self.radii[kind, first:] = np.diff(radius), radius
        self.pieces[kind], self.thickness[kind] = pieces, self.edge_in(kind).thickness

    def _steps_to_settle(self, kind: int) -> int:
        """Return how early a wave should start, if its land is steady enough to allow that."""
        hosts, edge = self._hosts_in(kind)[:, self._in_force == 0], self.edge_in(kind)
        is_changing = any(stage.changing for _, stage in self.scenario.stages)
        if is_changing or np.ptp(hosts, axis=1).any() or self.r0[kind, 0] <= 1:
            return 0
        steps = _SETTLING * edge.thickness / edge.speed / self.times[1]
        return min(math.ceil(steps), self.times.size // 2)

    @cached_property
    def is_moving(self) -> Flags:
        """Flag the kinds in which a front is still going at the horizon."""
        late = self.advances[:, -self.advances.shape[1] // 4 :].sum(axis=1)
        return np.asarray(late > _STILL * self.thickness)

    @cached_property
    def clocks(self) -> Floats:
        """Return the distances gone, and one more step at the mean speed of the last quarter."""
        late = self.advances[:, -self.advances.shape[1] // 4 :].mean(axis=1) * self.is_moving
        return np.cumsum(np.column_stack((0 * late, self.advances, late)), axis=1)

    def rings(self, kind: int) -> Any:
        """Return `Course.rings` for a solved kind of land, on the steps of the whole run."""
        pieces, size = self.pieces[kind], self.times.size
        table = np.zeros((len(self.scenario.model.compartments) + 2, size, size), np.float32)
        for first, course in pieces:
            early, first = max(-first, 0), max(first, 0)
            table[:, first + 1 :, first:] = course.rings[:, early + 1 :, early:]
        built = int(np.searchsorted(self.times, self.blocked_from[kind]))
        if built < size:  # whoever is there is removed, and the counts stay as they were
            table[:-2, :, built:], table[-2:, :, built:] = 0.0, table[-2:, :, built, None]
        return table

    @cached_property
    def blocked_from(self) -> Floats:
        """Return when a wall is built over each kind of land."""
        return np.repeat([region.blocked_from for region in self.regions.regions], self.shape[1])

    @cached_property
    def weak_steps(self) -> Flags:
        """Flag when each kind is a barrier, which a wave enters only by pushing from behind."""
        usual = self.r0[[self.home, self.usual]].max(axis=0)
        is_weak = (self.r0 < np.minimum(_WEAK, _WEAKER * usual)) & (usual > 1)
        if fit := [kind for kind in (self.home, self.usual) if self.r0[kind].max() > _WEAK]:
            # A crossing cannot stand for a zone that is laid over a passing wave.
            is_there = [max((z.t for z in r.zones), default=1) == 0 for r in self.regions.regions]
            crawl = np.where(is_there, _CRAWL_IN_ZONE, _CRAWL).repeat(self.shape[1])[:, None]
            is_crawling = self.advances < crawl * self.advances[fit].min(axis=0)
            is_weak[:, :-1] |= is_crawling & (self.r0 < _WEAKER * usual)[:, :-1] & (usual[:-1] > 1)
        is_weak |= self.times >= self.blocked_from[:, None]
        starts = [self.scenario.stages[number][0] for number in self._in_force]
        moving = {EXPANSION.key, *self.scenario.model.diffusion_keys}
        for flags, region in zip(
            is_weak.reshape(*self.shape, -1), self.regions.regions, strict=True
        ):
            slowest = {
                t: min((by for key, by in region.factors(t).items() if key in moving), default=1.0)
                for t in set(starts)
            }
            flags |= np.array([slowest[t] < _SLOW for t in starts])
        return np.asarray(is_weak)


class Edge(NamedTuple):
    """This describes the leading edge of a wave, by its linearisation."""

    speed: float
    thickness: float  # half the distance in which infection falls e-fold; curvature acts by it


def edge_of(frozen: Scenario) -> Edge:
    """Find the steepness that gives the least speed, or a length from the losses if none grows."""
    stage = frozen.first_stage
    diffusion = np.array([stage.diffusion(name) for name in stage.infected])
    if not diffusion.any():
        raise UnsuitedError("its cases do not move")
    hosts = {name: frozen.initial[name] for name in frozen.model.everywhere}
    with np.errstate(all="ignore"):
        gain, loss = np.nan_to_num(matrices_from(stage, hosts | stage.coefficients_at(), ()))
    fastest = max(np.abs(loss).max(), np.abs(gain).max(), 1e-3 / (frozen.t_end or 1.0))
    rate = leading_eigenvalue(gain - loss)
    if rate <= 1e-4 * fastest:
        rate = max(-rate, 0.01 * fastest)
        return Edge(2 * math.sqrt(diffusion.max() * rate), math.sqrt(diffusion.max() / rate) / 2)
    steepness = math.sqrt(rate / diffusion.max()) * 1.1 ** np.arange(48)
    growth = np.linalg.eigvals(gain - loss + steepness[:, None, None] ** 2 * np.diag(diffusion))
    speeds = growth.real.max(axis=1) / steepness
    return Edge(float(speeds.min()), float(0.5 / steepness[speeds.argmin()]))


def seeded_densely(radial: Scenario, r0: float) -> Scenario:
    """Scale the first cases to about the peak of an epidemic with this R0."""
    model, stage = radial.model, radial.first_stage
    first = sum(survey(radial.initial[name], stage.home(name)).high for name in model.cases)
    hosts = sum(
        survey(radial.initial[name], stage.space).high
        for name in model.everywhere
        if model.groups[name].counted and name in stage.network.susceptible
    )
    if not (first and hosts and r0 > 1):
        return radial
    factor = float(f"{0.3 * hosts * (1 - (1 + math.log(r0)) / r0) / first:.3g}")
    cases = {name: scaled(radial.initial[name], factor) for name in model.infected}
    return replace(radial, initial=radial.initial | cases)
