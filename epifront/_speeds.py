"""This module gives the speeds at which a scenario's fronts end up moving."""

from dataclasses import dataclass

from epifront._display import stopwatch
from epifront._result import Result, simulate
from epifront._scenario import Source, load_scenario
from solver import ScenarioError
from solver.analysis.speed import late_speeds, linear_bounds


@dataclass(frozen=True)
class FrontSpeeds:
    """These are outward speeds, in the scenario's unit of distance for each unit of time.

    Attributes:
        right: The late-time speed of the right or only front.
        left: That of the left front, or None if there is none.
        right_bound: The linear spreading speed to the right, which the front cannot exceed, or
            None where the theory gives no such bound.
        left_bound: The same to the left.
        settled: Whether the speeds had stopped changing. If not, they are only the last seen.

    >>> speeds = front_speeds("fisher-stefan")
    >>> speeds.settled and speeds.right < speeds.right_bound
    True
    """

    right: float
    left: float | None
    right_bound: float | None
    left_bound: float | None
    settled: bool


def front_speeds(scenario: Source, *, progress: bool = True) -> FrontSpeeds:
    """Find the asymptotic speeds of the fronts, by solving beyond `t_end` until they settle.

    They are 0 if the disease vanishes. `Result.to_dataframe` has the speeds at each time.

    Args:
        scenario: A scenario with a front along a line or a radius, or anything that
            `load_scenario` takes.
        progress: Whether to show the time taken on standard error, once a second has passed.

    >>> round(365 * front_speeds("fox-rabies").right)  # km a year
    36
    """
    loaded = load_scenario(scenario)
    if not loaded.habitat.has_front_distance:
        problem = 'This has no single front to time. Choose the habitat "radial" or "line".'
        raise ScenarioError("habitat", problem)
    result = scenario if isinstance(scenario, Result) else simulate(loaded, progress=progress)
    has_left = result.series.left is not None
    bounds: tuple[float | None, float | None] = None, None
    if linear := linear_bounds(loaded):
        bounds = float(linear[1]), float(linear[0]) if has_left else None
    if result.verdict.outcome == "vanishing":
        return FrontSpeeds(0.0, 0.0 if has_left else None, *bounds, True)
    with stopwatch(progress, "Following the front"):
        speeds = late_speeds(loaded)
    left = None if speeds.left is None else float(speeds.left)
    return FrontSpeeds(float(speeds.right), left, *bounds, bool(speeds.settled))
