"""This module finds the front mobility that produces a given front speed."""

import math
import time
from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq

from solver.analysis.averted import without_measures
from solver.analysis.free_parameters import with_values
from solver.errors import ScenarioError
from solver.models.parameter import Parameter, Slider
from solver.results.formatting import worded
from solver.results.result import Result
from solver.scenarios.habitats import EXPANSION
from solver.scenarios.scenario import Scenario

SPEED = Parameter(
    "speed", "", "Front speed",
    "At the end of the time shown, with no measures. Type one to set the front mobility.",
    1.0, Slider(0, 1), unit="{distance} per {time}", valid=(0.0, 1e9),
)  # fmt: skip
_LOG_STEP = math.log(5)
_PLATEAU_GAIN = 0.003  # a step that gains less than this share has reached the top speed
_TOLERANCE = 1e-3


def speed_of(result: Result) -> float | None:
    """Return the speed of the right or only front at the end of the run."""
    speeds = result.series.right_speed
    return None if speeds is None else abs(float(speeds[-1]))


def mobility_for(
    scenario: Scenario, speed: float, solve: Callable[[Scenario], Result], seconds: float
) -> float:
    """Return the front mobility at which the run with no measures ends at this speed.

    The root is bracketed by steps in the mobility's logarithm, and found by Brent's method.
    """
    if not scenario.habitat.fronts:
        raise ScenarioError(SPEED.key, "This place has no front. Choose one that has.")
    if not speed:
        return 0.0
    baseline, deadline = without_measures(scenario) or scenario, time.thread_time() + seconds

    @cache
    def excess(log_mobility: float) -> float:
        result = solve(with_values(baseline, {EXPANSION.key: math.exp(log_mobility)}))
        if not result.accuracy.met or time.thread_time() > deadline:
            raise _refusal("The solver could not find this speed accurately. Try a lower one.")
        return (speed_of(result) or 0.0) / speed - 1

    near = math.log(baseline.first_stage.number(EXPANSION.key) or EXPANSION.default)
    step = math.copysign(_LOG_STEP, -excess(near))
    while excess(near) * excess(far := _within_range(near + step)) > 0:
        before, reached = (speed * (1 + excess(each)) for each in (near, far))
        if far == near or (step > 0 and 0 <= reached - before < _PLATEAU_GAIN * reached):
            raise _refusal(
                f"Mobility alone brings the speed no nearer than about {worded(reached)}. Enter "
                "a speed within that, or change R₀ or the roaming."
            )
        near = far
    found = brentq(excess, near, far, xtol=1e-6)
    if abs(excess(found)) > _TOLERANCE:
        raise _refusal("The speed jumps past this value as the mobility rises. Try another.")
    return float(f"{math.exp(found):.6g}")


def _within_range(log_mobility: float) -> float:
    return min(max(log_mobility, math.log(1e-12)), math.log(EXPANSION.valid[1] / 2))


def _refusal(problem: str) -> ScenarioError:
    return ScenarioError(SPEED.key, problem)
