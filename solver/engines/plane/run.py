"""Integrate a scenario on one grid, through all its stages."""

import math
import time
from typing import Any

import numpy as np
import shapely

from solver.engines.invasion import lineages_of
from solver.engines.plane import hosts
from solver.engines.plane.grid import Window, connected, cover
from solver.engines.plane.history import History
from solver.engines.plane.kernels import data
from solver.engines.plane.kernels.front import measure
from solver.engines.plane.medium import Medium
from solver.engines.plane.pictures import MOMENTS, MapBuffer
from solver.engines.plane.reach import Reach, reach_of
from solver.engines.plane.recording import PlaneRecording
from solver.engines.plane.resolution import closes_a_gap, grid_at, requirements_of, whole_map
from solver.engines.plane.spectrum import Spectrum
from solver.engines.plane.start import settle, start_of
from solver.engines.plane.stepper import Stepper
from solver.engines.soundness import drain_when_empty, grows_without_bound
from solver.formulas.arrays import Floats, Ints
from solver.limits import ZONES, check_in
from solver.results.maps import Maps
from solver.scenarios.plane.drawing import Zone
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Breakdown

UPDATES_PER_WORK = 400  # One unit of work is so many updates of a compartment in a cell.
_LEG_UPDATES = 20_000_000  # about 10 ms, after which a server can look in
_LEG_OVERHEAD = 100  # units of work
_INDEX_WORK = 30_000
_STEP = 0.2  # reaction times, at most, at level 0
_LOOK = 6.0  # reaction times between looks at the solution's stiffness and soundness
_LEGS_PER_CYCLE = 100  # at level 0, where rates change in time
_INACTIVE = 0.01  # tolerances by which the hosts that are left uncomputed may be off
_HORIZON = 100  # times `t_end`
_SHELTERED = 0.03  # a zone holds if this share of the land lies beyond it, mostly unswept
_NEGATIVE, _OVERFLOW = 0.02, 1e60


class GridRun:
    """A run holds the frames, the pictures and the regions so far; a `Stepper` holds the rest."""

    def __init__(
        self,
        scenario: Scenario,
        level: int,
        times: Floats,
        budget: float,
        deadline: float,
        keeps_maps: bool = True,
        window: Window | None = None,
    ) -> None:
        self._scenario, self._level, self._deadline = scenario, level, deadline
        self._grid, self._requirements = grid_at(scenario, level, window), requirements_of(scenario)
        self._times, self._frames = times, list[Any]()
        self._moments = np.linspace(0, scenario.t_end, MOMENTS if times.size else 0).tolist()
        self._map_buffer, self._histories = (
            MapBuffer(self._grid) if keeps_maps else None,
            list[History](),
        )
        self.budget, self.t, self.work = budget, 0.0, 0.0
        self.breakdown: Breakdown | None = None
        self._has_failed = self._is_cut_short = False
        self._infected = [scenario.model.compartments.index(k) for k in scenario.ever_infected]
        self._tallies, self._vaccinated, self._leg_steps = np.zeros(5), 0.0, 4

        self._medium = Medium(scenario, 0, self._grid)
        densities, self._fill = start_of(scenario, self._medium)
        self._arrival = np.where(self._fill >= 0.5, 0.0, np.nan)
        cases = self._cases(densities) @ self._medium.cells.volume
        self._tallies[data.PEAK] = self._first_cases = cases
        self._enter_stage(densities)

    def _enter_stage(self, densities: Floats) -> None:
        scenario, number = self._scenario, len(self._histories)
        if number:
            self._histories[-1].add(self.area, self._fill)
            self._medium = Medium(scenario, number, self._grid)
        medium, model = self._medium, scenario.model
        is_blocked = medium.cells.volume <= 0
        self._fill[is_blocked] = densities[len(model.everywhere) :, is_blocked] = 0.0
        for k in map(model.compartments.index, model.vaccinated):
            spared = hosts.spared_at(scenario, medium.start, self._grid, model.compartments[k])
            self._vaccinated += float((densities[k] * (1 - spared)) @ medium.cells.volume)
            densities[k] *= spared
        self._histories.append(History(self._spectrum(hosts.undisturbed(scenario, number, medium))))
        self._histories[-1].add(self.area, self._fill)
        self._record(densities, np.tile([0, self._grid.stride], (self._grid.rows + 2, 1)))
        if not number:
            settle(medium, densities, self._fill)
            self._arrival[self._fill >= 0.5] = 0.0
        self._start_stepping(densities)
        self._sound_peaks = [self._stepper.values_at(cell) for cell in densities.argmax(axis=1)]
        self.work += self._grid.size * 200 / UPDATES_PER_WORK
        self.highest_so_far, self._next_look = 0.0, self.t

    def _start_stepping(self, densities: Floats) -> None:
        medium, scenario = self._medium, self._scenario
        self._stepper = Stepper(medium, densities, self._fill, self._arrival, self._tallies)
        multiplying = [name for lineage in lineages_of(scenario) for name in lineage.names]
        self._stepper.activate(
            _INACTIVE * scenario.tolerance, _HORIZON * scenario.t_end, multiplying
        )

    def _spectrum(self, at: hosts.Hosts | None) -> Spectrum | None:
        return (
            None if at is None else Spectrum(self._medium, at, self.t, self._requirements.spacing)
        )

    @property
    def flaw(self) -> str:
        """Return why this grid is too coarse to trust whatever another says; empty if it is not."""
        if self._level < 0:
            feature = self._requirements.limited_by
            return f"The map is too large to resolve {feature}. Use a smaller one."
        if self._is_cut_short:
            return "The front left the part of the map that was solved. Show a shorter time."
        if closes_a_gap(self._scenario.land_at(self._medium.start), self._medium.cells):
            return "It closes a track that is too narrow for it. Widen that, or close it."
        return ""

    @property
    def has_left_its_window(self) -> bool:
        """Return whether the front has met an edge of the grid that is no edge of the map."""
        fill, whole = self._grid.inner(self._fill), whole_map(self._scenario).bounds
        is_cut = ~np.isclose(self._grid.window.bounds, whole, rtol=1e-9, atol=0)
        edges = fill[:, 0], fill[0], fill[:, -1], fill[-1]
        return any(edge.any() for edge, flag in zip(edges, is_cut, strict=True) if flag)

    @property
    def exhausted(self) -> bool:
        """Return whether the budget is used up, or the solution has broken down."""
        is_late = time.thread_time() > self._deadline
        return self.work >= self.budget or is_late or self._has_failed

    @property
    def has_all_frames(self) -> bool:
        """Return whether every frame that was asked for is recorded."""
        return len(self._frames) == self._times.size

    @property
    def reaction_time(self) -> float:
        """Return the shortest time in which the reactions can change the infection by much."""
        return 1 / self._requirements.rates[len(self._histories) - 1]

    @property
    def area(self) -> float:
        """Return the area of the infected region now."""
        return float(self._fill @ self._medium.cells.volume) * self._grid.dx * self._grid.dy

    @property
    def highest(self) -> float:
        """Return the highest density of infection now."""
        return max(float(self._stepper.densities[k].max()) for k in self._infected)

    @property
    def push(self) -> float:
        """Return the area that the front would gain if every case there is now crossed it."""
        stencil, densities = self._medium.stencil, self._stepper.densities
        weight = stencil.mobility.max() * stencil.pushes.max() * self._grid.dx * self._grid.dy
        return float(weight * sum(densities[k] @ stencil.volume for k in self._infected))

    @property
    def has_grown(self) -> bool:
        """Return whether there have ever been twice as many cases as at the start."""
        return bool(self._tallies[data.PEAK] > 2 * self._first_cases)

    def time_of_area(self, area: float) -> float:
        """Return when in the last stage the region first had this area."""
        history = self._histories[-1]
        passed = zip(history.times, history.areas, strict=True)
        return next((t for t, reached in passed if reached >= area), self.t)

    def _cases(self, densities: Floats) -> Any:
        model = self._scenario.model
        return sum(densities[model.compartments.index(name)] for name in model.cases)

    def advance(self, t: float) -> None:
        """Go on to this time, and past any change of stage at it, or until exhausted."""
        stages = self._scenario.stages
        while self.t < t and not self.exhausted:
            check_in()
            change = stages[len(self._histories) :][:1]
            stops = (t, *self._times[len(self._frames) :][:1], *self._moments[:1])
            self._leg(float(min(*stops, change[0][0] if change else math.inf)))
            if self._has_failed:
                return
            if change and self.t == change[0][0]:
                self._enter_stage(self._stepper.densities.copy())
            else:
                self._record(self._stepper.densities, self._stepper.state.spans[1])

    def _leg(self, stop: float) -> None:
        """Take equal steps towards a time, for no longer than a server should wait."""
        if self.t >= self._next_look:
            self._rate = max(1 / self.reaction_time, self._stepper.stiffness())
            self._next_look = self.t + _LOOK / self._rate
            self.highest_so_far = max(self.highest_so_far, self.highest)
        shrink, stage = 2.0 ** -max(self._level, 0), self._medium.stage
        dt = min(self._stepper.longest_step(self._rate), _STEP * shrink / self._rate)
        longest = _LOOK / self._rate
        if stage.changing:
            cycle = min(stage.period or self._scenario.t_end, _LEGS_PER_CYCLE / self._rate)
            longest = min(longest, cycle * math.sqrt(shrink) / _LEGS_PER_CYCLE)
            dt = min(dt, longest)
        count = max(math.ceil((stop - self.t) / dt * (1 - 1e-9)), 1)
        dt, steps = (stop - self.t) / count, min(count, self._leg_steps, math.ceil(longest / dt))
        updates = self._stepper.march(self.t, dt, steps, self._rate)
        self._leg_steps = max(int(_LEG_UPDATES * steps / (updates + 1)), 1)
        self.work += updates / UPDATES_PER_WORK + _LEG_OVERHEAD
        if self._map_buffer and self.t < self._scenario.t_end:
            self._map_buffer.count(self._tallies[data.INFECTIONS], *self._stepper.incidence())
        self.t = stop if steps == count else self.t + steps * dt
        if self.t >= self._next_look or not np.abs(self._stepper.state.rates).max() < _OVERFLOW:
            self._check_soundness()

    def _check_soundness(self) -> None:
        """Stop an unsound run, and record a breakdown only if the model's rates account for it."""
        stepper, stage = self._stepper, self._medium.stage
        densities, names = stepper.densities, stage.model.compartments
        lows, highs = densities.min(axis=1), densities.max(axis=1)
        margin = _NEGATIVE * highs.max()
        if highs.max() < _OVERFLOW and lows.min() >= -margin:
            self._sound_peaks = [stepper.values_at(cell) for cell in densities.argmax(axis=1)]
            return
        self._has_failed = True
        is_abrupt = not (np.isfinite(margin) and lows.min() >= -margin)
        for k, name in enumerate(names):
            if not highs[k] < _OVERFLOW:
                if grows_without_bound(stage, name, self._sound_peaks[k], in_finite_time=is_abrupt):
                    self.breakdown = Breakdown(name, self.t, is_negative=False)
                    return
            elif highs.max() < _OVERFLOW and lows[k] < -margin:
                drain = drain_when_empty(stage, name, stepper.values_at(densities[k] < -margin))
                if drain * self.t > margin:
                    self.breakdown = Breakdown(name, self.t, is_negative=True)
                    return

    def _record(self, densities: Floats, spans: Ints) -> None:
        """Record the frame or the picture that is due now. `spans` hold the infected region."""
        history, volume = self._histories[-1], self._medium.cells.volume
        area, extent = self._measure(spans)
        history.times.append(self.t)
        history.areas.append(area)
        now = self.t * (1 + 1e-12)
        if self._moments and self._moments[0] <= now:
            moment = self._moments.pop(0)
            if self._map_buffer:
                self._map_buffer.take(moment, self._cases(densities), self._fill, volume)
            history.add(area, self._fill)
        if not self.has_all_frames and self._times[len(self._frames)] <= now:
            counts = (*self._tallies[[data.INFECTIONS, data.DEATHS]], self._vaccinated)
            totals, at_origin = densities @ volume, self._at_origin(densities)
            number = len(self._histories) - 1
            self._frames.append((number, area, extent, totals, at_origin, counts))
            self._is_cut_short = self.has_all_frames and self.has_left_its_window
            self._peak = self._tallies[[data.PEAK, data.PEAK_TIME]]

    def _at_origin(self, densities: Floats) -> Any:
        cells, weights = self._grid.round_origin
        volume = weights * self._medium.cells.volume[cells]
        return densities[:, cells] @ volume / (volume.sum() + 1e-300)

    def _measure(self, spans: Ints) -> tuple[float, Floats]:
        """Return the area and the extent of the infection within these columns of each row."""
        grid, found = self._grid, np.empty(5)
        measure(self._fill, self._medium.cells.volume, grid.stride, spans, found)
        signs, middle = (
            np.array([-1, 1, -1, 1]),
            np.repeat([grid.columns + 1, grid.rows + 1], 2) / 2,
        )
        extent = (signs * (found[1:] + 0.5) - middle) * np.repeat([grid.dx, grid.dy], 2)
        extent += np.repeat([grid.centre.real, grid.centre.imag], 2)
        return float(found[0]) * grid.dx * grid.dy, extent

    def hosts(self) -> Floats:
        """Return the density of each uninfected compartment now, as [compartment, place]."""
        healthy = [not each.infected for each in self._scenario.model.groups.values()]
        return self._stepper.densities[healthy][:, self._medium.cells.volume > 0]

    def index(self) -> float:
        """Return the risk index of the infected region now; NaN if it has none."""
        self._histories[-1].add(self.area, self._fill)
        return self._histories[-1].latest

    def index_ahead(self) -> float:
        """Return the risk index at the hosts that there would be if infection stopped now."""
        scenario, number = self._scenario, len(self._histories) - 1
        state = dict(zip(scenario.model.compartments, self._stepper.densities, strict=True))
        ahead = hosts.in_the_end(scenario, number, self._medium, state)
        if ahead is not None and not any(map(np.ndim, ahead.values())):
            return self.index()
        self.work += _INDEX_WORK
        spectrum = None if self._medium.stage.changing else self._spectrum(ahead)
        return spectrum.index(self._fill) if spectrum else math.nan

    def reach(self, lasting_only: bool = False) -> Reach:
        """Return the land in reach; with `lasting_only`, of regions whose index is 1 or more."""
        grid, cells, fill = self._grid, self._medium.cells, self._fill
        components, is_open = cells.components, (self._medium.mobility > 0) | (fill >= 1)
        if not is_open.all():  # a zone in which the front cannot move is a barrier too
            one, other, _ = cells.faces
            is_joined = is_open[one] & is_open[other]
            components = connected(grid.size, one[is_joined], other[is_joined])
        seeded = np.bincount(components, fill >= 1).nonzero()[0].tolist()
        spectrum, reached = self._histories[-1].spectrum, seeded
        if lasting_only and spectrum and len(seeded) > 1:
            reached = [n for n in seeded if spectrum.index(fill * (components == n)) >= 1]
        within = cells.volume * np.isin(components, reached)
        rest, places = cells.volume - within, grid.places()
        apart = places @ rest / (rest.sum() + 1e-300) - places @ within / (within.sum() + 1e-300)
        found = Reach(
            share=float(within.sum() / cells.volume.sum()),
            filled=float(fill @ within / (within.sum() + 1e-300)),
            towards_rest=complex(apart.real / grid.width, apart.imag / grid.height),
            has_others=len(reached) < len(seeded),
        )
        if np.allclose(grid.window.bounds, whole_map(self._scenario).bounds):
            return found
        cores = places[[np.argmax((fill >= 1) * within * (components == n)) for n in reached]]
        points = shapely.multipoints(np.column_stack((cores.real, cores.imag)))
        whole, land = reach_of(self._scenario, points)
        filled = float(fill @ within) * grid.dx * grid.dy / (land.area or 1.0)
        return whole._replace(filled=min(filled, 1.0), has_others=found.has_others)

    def held_by(self) -> Zone | None:
        """Return a zone, other than a wall, that the front has entered and that shelters land."""
        cells, fill = self._medium.cells, self._fill
        (one, other, _), total = cells.faces, cells.volume.sum()
        is_seeded = np.bincount(cells.components, fill)[cells.components] > 0
        zones = self._scenario.drawn.zones_at(self.t)
        for zone in (each for each in zones if len(zones) <= ZONES or not each.is_district):
            is_zone = cover(zone.points, self._grid) > 0
            if zone.blocked or not fill[is_zone].any():
                continue
            is_joined = ~(is_zone[one] | is_zone[other])
            sides = connected(fill.size, one[is_joined], other[is_joined])
            land, swept = (np.bincount(sides, cells.volume * each) for each in (is_seeded, fill))
            if ((land > _SHELTERED * total) & (swept < land / 2)).any():
                return zone
        return None

    def indices(self) -> Floats:
        """Return the risk index in each frame."""
        numbers, areas = (np.array([frame[part] for frame in self._frames]) for part in (0, 1))
        return np.concatenate(
            [each.indices(areas[numbers == n]) for n, each in enumerate(self._histories)]
        )

    def time_of_index_one(self) -> float:
        """Return when the risk index of the last stage reached 1, given that it has."""
        return self._histories[-1].time_of_index_one()

    def recording(self) -> PlaneRecording:
        """Return the frames so far."""
        _, area, extent, totals, at_origin, counts = (
            np.ascontiguousarray(np.array(part).T) for part in zip(*self._frames, strict=True)
        )
        cell, (peak, peak_time) = self._grid.dx * self._grid.dy, self._peak.tolist()
        infections, deaths, vaccinated = cell * counts
        return PlaneRecording(
            area, extent, cell * totals, at_origin, infections, deaths, vaccinated, cell * peak,
            peak_time,
        )  # fmt: skip

    def maps(self) -> Maps:
        """Return the pictures so far."""
        if self._map_buffer is None:
            raise ValueError("This run was started to keep no maps.")
        shown = np.where(self._arrival <= self._scenario.t_end, self._arrival, np.nan)
        return self._map_buffer.maps(shown, self._medium.cells.volume)
