"""These classes declare what a solve returns, and `serialisation` derives its formats from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from solver.formulas.arrays import Floats, Ints
from solver.results.maps import Maps
from solver.results.profiles import Densities, Extent, Profiles
from solver.results.reprs import by_shapes
from solver.results.serialisation import INTERNAL, published, strict_json
from solver.scenarios.scenario import FORMAT, Scenario
from solver.theory.decision import Basis, Course, Outcome

Outbreak = Literal[
    "never-takes-off", "cut-short", "stays-small", "runs-its-course", "burns-through", "held"
]

_NEAR = 3  # a critical size within this many times the front's reach is shown too
_MARGIN = 0.1


@dataclass(frozen=True)
class Verdict:
    """A verdict says what happens as t → ∞, and how that is known."""

    outcome: Outcome
    basis: Basis
    time: float | None
    front_bound: float | None
    reason: str
    course: Course | None = None
    rule: str = field(default="", metadata=INTERNAL)  # the name of the `Rule` that gave it
    outbreak: Outbreak | None = None  # what happens before the disease vanishes

    @property
    def ending(self) -> str:
        """Return the course if there is one, or else the outcome."""
        return self.course or self.outcome


@dataclass(frozen=True)
class Accuracy:
    """This says how far the result can be trusted."""

    estimate: float | None  # relative: in the fronts, a map's area, or else the totals
    met: bool


@dataclass(frozen=True)
class Period:
    """A period holds the numbers in force from `start` until the next intervention."""

    start: float
    r0: float | None
    critical_size: float | None


@dataclass(frozen=True, eq=False)
class Series:
    """Each series has a value for each frame, or is None where it does not apply."""

    t: Floats
    left: Floats | None
    right: Floats | None
    left_speed: Floats | None = field(metadata=INTERNAL)
    right_speed: Floats | None = field(metadata=INTERNAL)
    risk_index: Floats | None
    total: Mapping[str, Floats | None]
    at_origin: Mapping[str, Floats]  # each compartment's density at the centre
    vaccinated: Floats | None  # so far
    infections: Floats  # so far, after time 0
    deaths: Floats | None  # from the disease, so far
    area: Floats | None = None  # of the infected region, in the plane
    extent: Mapping[str, Floats] | None = None  # its furthest x or y to the west, east and so on

    __repr__ = by_shapes


def cases_in(scenario: Scenario, series: Series) -> Floats:
    """Return the total of the compartments that the model counts as cases."""
    totals = (series.total[name] for name in scenario.model.cases)
    return np.sum([each for each in totals if each is not None], axis=0)


@dataclass(frozen=True)
class Burden:
    """The burden counts people up to the end of the plot. A count that does not apply is None."""

    infections: float
    deaths: float | None
    peak: float  # the most cases at once
    peak_time: float
    attack_rate: float | None  # infections for each person there at the start


@dataclass(frozen=True)
class GroupBurden:
    """This is one group's part of the burden. A count that cannot be found is None."""

    group: str
    people: float | None  # at the start
    infections: float | None
    deaths: float | None
    is_resolved: bool  # or else the frames are too far apart, and the counts are rough


@dataclass(frozen=True)
class Occupancy:
    """This compares a compartment's total with its capacity, up to the end of the plot."""

    compartment: str
    peak: float
    peak_time: float
    capacity: float  # at that time
    time_over: float
    first_over: float | None
    is_resolved: bool  # or else the frames are too far apart, and the figures are rough


@dataclass(frozen=True)
class Jump:
    """At time t, a case on a map travels, and founds an outbreak at x and y."""

    t: float
    from_x: float
    from_y: float
    x: float
    y: float
    is_new: bool  # it lands outside the infected region


@dataclass(frozen=True)
class FinalSize:
    """The final size counts people over a whole epidemic, however soon its plot ends."""

    infections: float
    deaths: float | None
    first_cases: float
    peak: float
    share: float | None  # infections for each person at risk
    duration: float  # by then nearly all of those infections have happened
    is_over: bool  # or else these are the counts so far


@dataclass(frozen=True, eq=False)
class Result:
    """Every plot, export and reply derives from one of these."""

    scenario: Scenario
    r0: float | None
    critical_size: float | None
    verdict: Verdict
    accuracy: Accuracy
    series: Series
    burden: Burden
    notes: tuple[str, ...]  # what a reader has to know to read the plots rightly
    periods: tuple[Period, ...] = field(metadata=INTERNAL)
    densities: Densities | None = field(metadata=INTERNAL)  # along one coordinate
    maps: Maps | None = field(default=None, metadata=INTERNAL)  # in the plane, for profiles
    final_size: FinalSize | None = field(default=None, metadata=INTERNAL)  # if it is known
    by_group: tuple[GroupBurden, ...] = ()
    occupancy: tuple[Occupancy, ...] = ()
    jumps: tuple[Jump, ...] = ()

    @cached_property
    def cases(self) -> Floats:
        """Return how many are infected in each frame."""
        return cases_in(self.scenario, self.series)

    @cached_property
    def window(self) -> tuple[float, float]:
        """Return the window to show, which holds all infection and a near critical size."""
        left, right = self.series.left, self.series.right
        if right is None:
            return 0.0, self.scenario.first_stage.size
        low, high = 0.0 if left is None else float(left[-1]), float(right[-1])
        if self.critical_size is not None and self.critical_size < _NEAR * high:
            high = max(high, self.critical_size)
            low = low and min(low, -self.critical_size)
        margin = _MARGIN * (high - low)
        return low and low - margin, high + margin

    @cached_property
    def profiles(self) -> Profiles:
        """Return every frame's densities, across `window`."""
        return self.profiles_in(self.window)

    def profiles_in(self, window: tuple[float, float], frames: Ints | None = None) -> Profiles:
        """Return the densities across any window, for an array of frame numbers or for all."""
        return self._densities.sample(self.scenario, Extent(*window), frames)

    @cached_property
    def peaks(self) -> Mapping[str, float]:
        """Return each compartment's highest density in `window`. A map has only that of cases."""
        if self.maps:
            return {self.scenario.model.main_case: float(self.maps.peaks.max())}
        highest = self._densities.peaks(self.scenario, Extent(*self.window))
        return dict(zip(self.scenario.model.compartments, highest.tolist(), strict=True))

    @property
    def _densities(self) -> Densities:
        if self.densities is None:
            raise ValueError("A result in the plane has `maps`, not profiles along a line.")
        return self.densities

    @property
    def named_densities(self) -> dict[str, Floats]:
        """Return the profiles under keys that cannot be those of time and place: x is density.x."""
        densities = self.profiles.density.items()
        return {f"density.{k}" if k in ("t", "x", "y") else k: each for k, each in densities}

    def profile_arrays(self) -> Mapping[str, Floats]:
        """Return what `profiles` holds in the JSON."""
        return self.maps.arrays() if self.maps else {"x": self.profiles.x, **self.named_densities}

    def to_dict(self, profiles: bool = False) -> dict[str, Any]:
        """Return the result as plain data that is strict JSON."""
        data = {"format": FORMAT, **published(self)}
        if calendar := self.scenario.calendar:
            data["series"]["date"] = [calendar.iso(t) for t in self.series.t.tolist()]
        if profiles:
            data["profiles"] = strict_json(self.profile_arrays())
        return data
