"""These protocols are all that verdicts and results know of a numerical method on a line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from solver.formulas.arrays import Floats, Ints
from solver.scenarios.habitats import Habitat
from solver.scenarios.scenario import Scenario
from solver.theory.linearisation import Linearisation


class Extent(NamedTuple):
    """An extent holds the ends of the infected region. `left` is 0 where only one end moves."""

    left: float
    right: float

    @property
    def width(self) -> float:
        """Return the distance from end to end."""
        return self.right - self.left


class Road(NamedTuple):
    """A road runs from a front to the edge of a region on which infection cannot grow."""

    places: Floats
    flux_weights: Floats  # for each unit of distance
    log_mass: float  # of the weighted infection now, in the units of the flux weights


class Breakdown(NamedTuple):
    """A breakdown records where the model's own rates made its solution meaningless."""

    compartment: str
    time: float
    is_negative: bool  # or else it grew without bound


@dataclass(frozen=True, eq=False)
class Recording:
    """A recording holds the frames of a run. Series are [frame], or [compartment, frame]."""

    left: Floats
    right: Floats
    left_speed: Floats
    right_speed: Floats
    totals: Floats
    at_origin: Floats
    infections: Floats  # since time 0, as are the deaths
    deaths: Floats
    peak: float  # of the total of the model's cases, between the frames too
    peak_time: float
    fields: Mapping[str, Floats]  # the solution, in a form that only its engine reads


@dataclass(frozen=True, eq=False)
class Profiles:
    """Profiles are arrays [frame, point]. Each frame's own rising x includes the fronts."""

    x: Floats
    density: Mapping[str, Floats]
    inner: slice  # the points from front to front


class Spectrum(Protocol):
    """A spectrum gives the reproduction number of one linearisation on a habitat's regions."""

    @property
    def first_index(self) -> float:
        """Return the number on the first region, or on the whole of a habitat with no front."""

    @property
    def critical_size(self) -> float | None:
        """Return the size of the centred region on which the number is 1."""

    def indices(self, recording: Recording, frames: slice) -> Floats:
        """Return the number on the region of each of these frames, or NaN if it is unresolved."""


class Run(Protocol):
    """A run is one integration at one level of accuracy, advanced a leg of steps at a time."""

    budget: float
    stage_number: int
    breakdown: Breakdown | None  # a run that has one is exhausted
    handovers: list[Floats]  # each compartment's total at the end of each stage so far

    @property
    def t(self) -> float:
        """Return the time reached."""

    @property
    def work(self) -> float:
        """Return the work spent so far."""

    @property
    def exhausted(self) -> bool:
        """Return whether the budget is used up, or the solution is no longer sound."""

    @property
    def has_all_frames(self) -> bool:
        """Return whether every frame that was asked for is recorded."""

    @property
    def in_last_stage(self) -> bool:
        """Return whether no intervention is still to come."""

    @property
    def horizon(self) -> float:
        """Return the time until which the run's domain is large enough."""

    @property
    def reaction_time(self) -> float:
        """Return the shortest time in which the reactions can change the infection by much."""

    @property
    def extent(self) -> Extent:
        """Return the extent of the infected region now."""

    @property
    def log_peak(self) -> float:
        """Return the logarithm of the highest density of infection now."""

    @property
    def is_slowing(self) -> bool:
        """Return whether the fronts, going on as they do, would soon halt."""

    def advance(self, t_enough: float, steps: int | None = None) -> None:
        """Take one leg, which pauses once past `t_enough`. A change of stage is its own leg."""

    def highest(self, names: Sequence[str]) -> float:
        """Return the most that these compartments add up to in any one place now."""

    def index(self, linear: Linearisation) -> float:
        """Return the reproduction number on the infected region now."""

    def effective_index(self) -> float:
        """Return the reproduction number at the hosts and the rates of this moment."""

    def time_of_index_one(self, linear: Linearisation) -> float:
        """Return when in the latest leg the index reached 1."""

    def roads(self) -> tuple[Road, ...]:
        """Return a road for each front, left first, or none if no subcritical region is found."""

    def neglect(self, *, is_contained: bool, vanishes: bool) -> None:
        """Stop following infection that cannot grow to matter in any frame still to come."""

    def may_have_lost_infection(self, until: float) -> bool:
        """Return whether infection or hosts under the floor could matter by this time."""

    @property
    def can_go_deeper(self) -> bool:
        """Return whether a run could follow fainter infection than this one."""

    def deeper(self, budget: float) -> "Run":
        """Return a fresh run that follows fainter infection."""

    def longer(self, budget: float) -> "Run":
        """Return a fresh run with no frames and a much later horizon."""

    def finer(self, budget: float) -> "Run":
        """Return a fresh run at the next level, with another mesh, floor and reach."""

    @property
    def recording(self) -> Recording:
        """Return the frames, once no more are to be added."""


class Engine(Protocol):
    """An engine is a numerical method for some habitats."""

    def serves(self, habitat: Habitat) -> bool:
        """Return whether this is the engine for a habitat."""

    def warm_up(self) -> None:
        """Compile or load whatever a solve needs."""

    def start(
        self, scenario: Scenario, level: int, times: Floats, budget: float, deadline: float
    ) -> Run:
        """Return a run that records frames at `times`.

        `deadline` is on the thread's processor clock.
        """

    def check(self, scenario: Scenario, times: Floats, budget: float, deadline: float) -> Run:
        """Return a run as `start` does at level 0, but one that keeps no profiles."""

    def spectrum(self, linear: Linearisation) -> Spectrum:
        """Return the reproduction numbers of this linearisation."""

    def sample(
        self,
        scenario: Scenario,
        fields: Mapping[str, Floats],
        window: Extent,
        frames: Ints | None,
    ) -> Profiles:
        """Return densities on plain grids across a window, for these frames or all."""

    def peaks(self, scenario: Scenario, fields: Mapping[str, Floats], window: Extent) -> Floats:
        """Return each compartment's highest density in a window, over all frames."""
