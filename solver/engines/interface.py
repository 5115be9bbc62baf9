"""An engine is a numerical method. This is all that the rest of Epifront knows of one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from solver.formulas.arrays import Floats
from solver.results.solution import Frames, Solution
from solver.scenarios.habitats import Habitat
from solver.scenarios.scenario import Scenario
from solver.theory.assumptions import Assumption, assumptions_of
from solver.theory.decision import Decision


class Engine(ABC):
    """An engine needs only `serves` and `solve`. The other methods make it faster or fuller.

    A budget counts units of work, which are unknowns times steps, so that a result is the same on
    any machine. A steady rate of vaccination reaches an engine as a flow of `stage.model`. If
    measures repeat for ever, `solver.engines.repeating` replaces the engine's decision.
    """

    @abstractmethod
    def serves(self, habitat: Habitat) -> bool:
        """Return whether this engine solves scenarios in this habitat."""

    @abstractmethod
    def solve(self, scenario: Scenario, budget: float) -> Solution:
        """Solve to the scenario's tolerance, or as near to it as the budget allows."""

    def solve_provisionally(self, scenario: Scenario, budget: float) -> Solution:
        """Solve for a slider that is still moving, which needs the verdict but no error estimate.

        An engine that skips its check of accuracy reports it as met, with no estimate.
        """
        return self.solve(scenario, budget)

    def decide(self, scenario: Scenario, level: int, budget: float) -> Decision:
        """Return the outcome alone, for searches. A higher level is a finer resolution."""
        return self.solve(scenario, budget).decision

    def sketch(self, scenario: Scenario, budget: float) -> Solution | None:
        """Return a rough first picture, if a whole solve is too slow to follow a slider."""
        return None

    def rough_frames(self, scenario: Scenario, budget: float) -> tuple[Frames, float] | None:
        """Return the frames of one coarse run and its work, if such a run is cheap and finishes."""
        return None

    def assumptions(self, scenario: Scenario) -> tuple[Assumption, ...]:
        """Return what this engine's theorems assume, and whether each assumption holds."""
        return assumptions_of(scenario).listed()

    @property
    def is_compiled(self) -> bool:
        """Return whether `warm_up` will be quick."""
        return True

    def warm_up(self) -> None:  # noqa: B027 (most engines have nothing to load)
        """Compile or load whatever a solve needs."""


class Fronts(NamedTuple):
    """These are the distances outwards, and the work that solving for them took."""

    distances: Floats
    work: float


@dataclass(frozen=True)
class LateSpeeds:
    """Outward speeds, averaged over the last part of a run that went on until `until`."""

    left: float | None
    right: float
    settled: bool
    until: float


class FrontEngine(Engine):
    """This is an engine whose fronts are distances, which can be timed and fitted to data."""

    @abstractmethod
    def fronts_at(
        self, scenario: Scenario, times: Floats, budget: float, far: float
    ) -> Fronts | None:
        """Return the distances [left or right, time], or None if the run cannot be trusted.

        A run that passes `far` is plainly off, so the rest of it may be only extrapolated.
        """

    @abstractmethod
    def late_speeds(self, scenario: Scenario) -> LateSpeeds:
        """Return the speeds at which the fronts end up moving."""
