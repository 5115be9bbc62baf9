"""All that verdicts and results know of a numerical method. An engine owns its geometry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from solver.formulas.arrays import Floats, Ints
from solver.scenarios.habitats import Habitat
from solver.scenarios.scenario import Scenario
from solver.theory.linearisation import Linearisation


class Extent(NamedTuple):
    """How far the infected region reaches along x. `left` is 0 where there is one end to move."""

    left: float
    right: float

    @property
    def width(self) -> float:
        """From end to end."""
        return self.right - self.left


class Road(NamedTuple):
    """The way from a front to the edge of a region on which infection cannot grow.

    Weighted infection can only fall there, and each step of the front takes a toll of it.
    """

    places: Floats
    tolls: Floats  # for each unit of distance
    log_purse: float  # of the weighted infection now, in the units of the tolls


class Breakdown(NamedTuple):
    """Where a model's solution stopped meaning anything."""

    compartment: str
    time: float
    is_negative: bool  # or else it grew without bound


@dataclass(frozen=True, eq=False)
class Recording:
    """The frames of a run. Series are [frame], or [compartment, frame]."""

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
    """Arrays [frame, point]. Each frame has its own rising x, which includes the fronts."""

    x: Floats
    density: Mapping[str, Floats]
    inner: slice  # the points from front to front


class Spectrum(Protocol):
    """The reproduction number of one linearisation on the regions of a habitat."""

    @property
    def first_index(self) -> float:
        """On the region at the start, or on the whole of a habitat with no front."""

    @property
    def critical_size(self) -> float | None:
        """The size of the centred region on which the number is 1."""

    def indices(self, recording: Recording, frames: slice) -> Floats:
        """On the infected region of each of these frames; NaN where it cannot be resolved."""


class Run(Protocol):
    """One integration at one level of accuracy, advanced a leg at a time through the stages."""

    budget: float
    stage_number: int
    breakdown: Breakdown | None  # a run that has one is exhausted
    handovers: list[Floats]  # each compartment's total at the end of each stage so far

    @property
    def t(self) -> float:
        """The time reached."""

    @property
    def work(self) -> float:
        """Spent so far."""

    @property
    def exhausted(self) -> bool:
        """Whether the budget is used up."""

    @property
    def has_all_frames(self) -> bool:
        """Whether every frame that was asked for is recorded."""

    @property
    def in_last_stage(self) -> bool:
        """Whether no intervention is still to come."""

    @property
    def horizon(self) -> float:
        """The time until which the stretch of the world that the run holds is large enough."""

    @property
    def reaction_time(self) -> float:
        """The shortest time in which the reactions can change the infection by much."""

    @property
    def extent(self) -> Extent:
        """Of the infected region now."""

    @property
    def log_peak(self) -> float:
        """The logarithm of the highest density of infection now."""

    @property
    def is_slowing(self) -> bool:
        """Whether the fronts, going on as they do, would soon coast to a halt."""

    def advance(self, t_enough: float, steps: int | None = None) -> None:
        """One leg, which pauses once past `t_enough`. A change of stage is a leg of its own."""

    def highest(self, names: Sequence[str]) -> float:
        """The most that these compartments add up to in any one place now."""

    def index(self, linear: Linearisation) -> float:
        """The reproduction number on the infected region now."""

    def effective_index(self) -> float:
        """The same at the hosts now present, and the rates of this moment."""

    def time_of_index_one(self, linear: Linearisation) -> float:
        """When in the latest leg the index reached 1."""

    def roads(self) -> tuple[Road, ...]:
        """One for each front, left first; none if no region around can be shown to be safe."""

    def neglect(self, *, is_contained: bool, vanishes: bool) -> None:
        """Stop following infection that cannot grow to matter in any frame still to come."""

    def may_have_lost_infection(self, until: float) -> bool:
        """Whether infection too faint to follow could have come to matter by this time."""

    @property
    def can_go_deeper(self) -> bool:
        """Whether a run could follow fainter infection than this one."""

    def deeper(self, budget: float) -> "Run":
        """A fresh run that follows fainter infection."""

    def longer(self, budget: float) -> "Run":
        """A fresh run with no frames and a much later horizon."""

    def finer(self, budget: float) -> "Run":
        """A fresh run at the next level, which shares no mesh, floor or reach with this one."""

    @property
    def recording(self) -> Recording:
        """The frames, once no more are to be added."""


class Engine(Protocol):
    """A numerical method for some habitats."""

    def serves(self, habitat: Habitat) -> bool:
        """Whether this is the engine for a habitat."""

    def warm_up(self) -> None:
        """Compile or load whatever a solve needs."""

    def start(
        self, scenario: Scenario, level: int, times: Floats, budget: float, deadline: float
    ) -> Run:
        """A run that records frames at `times`. `deadline` is on the thread's processor clock."""

    def check(self, scenario: Scenario, times: Floats, budget: float, deadline: float) -> Run:
        """As `start` at level 0, but keeping no profiles."""

    def spectrum(self, linear: Linearisation) -> Spectrum:
        """The reproduction numbers of this linearisation."""

    def sample(
        self,
        scenario: Scenario,
        fields: Mapping[str, Floats],
        window: Extent,
        frames: Ints | None,
    ) -> Profiles:
        """Densities on plain grids across a window, for these frames or all."""

    def peaks(self, scenario: Scenario, fields: Mapping[str, Floats], window: Extent) -> Floats:
        """Each compartment's highest density in a window, over all frames."""
