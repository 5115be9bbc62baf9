"""These protocols are all that verdicts and results know of a numerical method in the plane."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from solver.engines.interface import Breakdown
from solver.formulas.arrays import Floats
from solver.scenarios.plane.drawing import Zone
from solver.scenarios.scenario import Scenario

SIDES = ("west", "east", "south", "north")
DEPTH_STEPS = 8  # of `Maps.depth`, to a cell


@dataclass(frozen=True, eq=False)
class PlaneRecording:
    """This holds a run's frames. Series are [frame], [compartment, frame] or [side, frame]."""

    area: Floats
    extent: Floats  # the furthest x or y that is infected, on each of `SIDES`
    totals: Floats
    at_origin: Floats
    infections: Floats  # since time 0, as are the deaths
    deaths: Floats
    vaccinated: Floats
    peak: float  # of the total of the model's cases, between the frames too
    peak_time: float


@dataclass(frozen=True, eq=False)
class Maps:
    """Maps are pictures [moment, row, column] on cells centred at `x` and `y`, south to north."""

    x: Floats
    y: Floats
    t: Floats
    peaks: Floats  # the highest density of cases at each moment
    shades: NDArray[np.uint8]  # the root of the density of cases over that peak, from 0 to 255
    depth: NDArray[np.int8]  # how far inside the front, in `DEPTH_STEPS`; negative outside
    arrival: NDArray[np.float32]  # [row, column]; NaN where the front never came
    spacing: float  # of the grid that was solved on

    def arrays(self) -> Mapping[str, Floats]:
        """Return the pictures in the user's units, as `profiles` in the JSON of a result."""
        cases = self.peaks[:, None, None] * (self.shades / 255.0) ** 2
        arrival = self.arrival.astype(float)
        return {"x": self.x, "y": self.y, "t": self.t, "cases": cases, "arrival": arrival}


class Reach(NamedTuple):
    """This describes the land that no barrier parts from the infection."""

    share: float  # of all the open land
    filled: float  # the share of it that is infected now
    towards_rest: complex  # from its middle to that of the other land, in widths and heights
    has_others: bool  # other outbreaks, on land of their own, may or may not last


class PlaneRun(Protocol):
    """A run is one integration on one grid, advanced through the stages."""

    budget: float
    t: float
    work: float
    breakdown: Breakdown | None
    highest_so_far: float  # density of infection, in the last stage

    @property
    def flaw(self) -> str:
        """Return why this grid is too coarse to trust whatever another says; empty if it is not."""

    @property
    def exhausted(self) -> bool:
        """Return whether the budget is used up, or the solution has broken down."""

    @property
    def has_all_frames(self) -> bool:
        """Return whether every frame that was asked for is recorded."""

    @property
    def reaction_time(self) -> float:
        """Return the shortest time in which the reactions can change the infection by much."""

    @property
    def area(self) -> float:
        """Return the area of the infected region now."""

    @property
    def highest(self) -> float:
        """Return the highest density of infection now."""

    @property
    def push(self) -> float:
        """Return the area that the front would gain if every case there is now crossed it."""

    @property
    def has_grown(self) -> bool:
        """Return whether there have ever been twice as many cases as at the start."""

    def time_of_area(self, area: float) -> float:
        """Return when in the last stage the region first had this area."""

    def advance(self, t: float) -> None:
        """Go on to this time, and past any change of stage at it, or until exhausted."""

    def hosts(self) -> Floats:
        """Return the density of each uninfected compartment now, as [compartment, place]."""

    def index(self) -> float:
        """Return the risk index of the infected region now; NaN if it has none."""

    def index_ahead(self) -> float:
        """Return the risk index at the hosts that there would be if infection stopped now."""

    def reach(self, lasting_only: bool = False) -> Reach:
        """Return the land in reach; with `lasting_only`, of regions whose index is 1 or more."""

    def held_by(self) -> Zone | None:
        """Return a zone, other than a wall, that the front has entered and that shelters land."""

    def indices(self) -> Floats:
        """Return the risk index in each frame."""

    def time_of_index_one(self) -> float:
        """Return when the risk index of the last stage reached 1, given that it has."""

    def recording(self) -> PlaneRecording:
        """Return the frames so far."""

    def maps(self) -> Maps:
        """Return the pictures so far."""


class PlaneEngine(Protocol):
    """A plane engine is a numerical method for fronts of any shape."""

    def warm_up(self) -> None:
        """Compile or load whatever a solve needs."""

    def finest_level(self, scenario: Scenario) -> int:
        """Return the last level whose grid is within the limit on cells."""

    def start(
        self,
        scenario: Scenario,
        level: int,
        times: Floats,
        budget: float,
        deadline: float,
        keeps_maps: bool = True,
    ) -> PlaneRun:
        """Return a run that records frames at `times`. Two levels up, cells are half as wide."""
