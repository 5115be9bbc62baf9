"""Choose how to solve a wide map: as a thin front, or on a grid round the outbreak."""

import math
from dataclasses import replace

import numpy as np
import shapely

from solver.engines.plane import solution as on_grid
from solver.engines.plane.caveats import why_no_index
from solver.engines.plane.grid import Window
from solver.engines.plane.judging.judge import SHELTERED, MapDecision, decide_on_map
from solver.engines.plane.judging.reasons import reason_on_map
from solver.engines.plane.resolution import cells_at_level_zero, requirements_of, whole_map
from solver.engines.plane.run import UPDATES_PER_WORK
from solver.engines.wide.errors import UnsuitedError
from solver.engines.wide.estimate import Estimate
from solver.engines.wide.judging import judge_thin
from solver.engines.wide.solution import NODES, ThinRun
from solver.formulas.arrays import Flags, Floats
from solver.results.formatting import beside, moment, worded
from solver.results.result import Accuracy
from solver.results.solution import Frames, Solution
from solver.scenarios.plane.land import ellipse_of
from solver.scenarios.scenario import Scenario
from solver.theory.decision import Decision, Rule
from solver.theory.patches import patches_of
from solver.theory.scales import scales_of

_WIDE = 30_000  # cells of the coarsest sound grid
_AFFORDABLE = 0.5  # of the budget, for that grid
_MARGIN = 12.0  # cells of that grid, round all that the front can reach
_HOPELESS = 0.25  # with a larger error in the area, an outcome that was only seen means nothing


def is_wide(scenario: Scenario) -> bool:
    """Return whether a grid over the whole map would be slow, once an outbreak had filled it."""
    return cells_at_level_zero(scenario) > _WIDE


def sketch(scenario: Scenario, budget: float) -> Solution:
    """Return a first picture, with no verdict."""
    try:
        run = ThinRun(scenario)
    except UnsuitedError:
        return on_grid.sketch(scenario, budget, _reach_of_any_wave(scenario))
    return on_grid.first_look(scenario, run.frames(), run.maps())


def rough_frames(scenario: Scenario) -> tuple[Frames, float] | None:
    """Return the frames of a coarse thin front, and their work."""
    try:
        run = ThinRun(scenario)
    except UnsuitedError:
        return None
    return run.frames(), run.front.work


def decide(scenario: Scenario, level: int, budget: float) -> Decision:
    """Return the outcome alone."""
    try:
        return judge_thin(scenario, is_checked=False).decision
    except UnsuitedError:
        return decide_on_map(scenario, level, budget, _reach_of_any_wave(scenario))


def solve(scenario: Scenario, budget: float) -> Solution:
    """Try the thin front, and then a grid if that misses the tolerance and the grid can be had."""
    try:
        run = ThinRun(scenario, NODES)
        estimate = run.estimate()
    except UnsuitedError as error:
        found = on_grid.solve(scenario, budget, _reach_of_any_wave(scenario))
        why = f"The method for wide maps does not serve this one, because {error}."
        return found if found.accuracy.met else replace(found, caveats=(*found.caveats, why))
    try:
        finding = judge_thin(scenario, is_checked=True)
    except UnsuitedError:
        finding = MapDecision(Decision(Rule.UNRELIABLE))
    if _is_refuted(scenario, finding, run):
        finding = MapDecision(Decision(Rule.TOO_CLOSE))
    elif estimate.last_error >= _HOPELESS and finding.decision.rule.basis == "observed":
        finding = MapDecision(Decision(Rule.UNRELIABLE))
    work = _work_of_grid(scenario, run)
    if estimate.error > scenario.tolerance and work[-1] < _AFFORDABLE * budget:
        is_known = finding.decision.rule.outcome != "undecided" and estimate.error < _HOPELESS
        window = _widened(scenario, run.front.window.bounds, _slack(run, estimate))
        found = on_grid.solve(scenario, budget, window, finding if is_known else None)
        if found.accuracy.estimate is not None and found.accuracy.estimate < estimate.error:
            if found.decision.rule.outcome != "undecided" or is_known:
                return found
            return replace(
                found, decision=finding.decision, reason=reason_on_map(scenario, finding)
            )
    return thin_solution(scenario, run, estimate, finding, work < _AFFORDABLE * budget / 4)


def _is_refuted(scenario: Scenario, finding: MapDecision, run: ThinRun) -> bool:
    """Return whether the plot has swept more land than the verdict says is ever swept."""
    if finding.reach is None or finding.decision.rule != Rule.SEEN_VANISHING:
        return False
    land = scenario.land_at(math.inf).shape.area
    ever = finding.reach.share * finding.reach.filled
    return bool(run.sweep.area[-1] > land * (ever + SHELTERED))


def thin_solution(
    scenario: Scenario, run: ThinRun, estimate: Estimate, finding: MapDecision, is_cheap: Flags
) -> Solution:
    """Return a thin front as a solution. `is_cheap` flags the steps that a grid could reach."""
    frames, is_met = run.frames(has_index=True), estimate.error <= scenario.tolerance
    assert frames.risk_index is not None
    no_index = why_no_index(scenario, frames.risk_index)
    if run.front.lands.shape[1] > 1:
        no_index = "On a wide map there is no risk index where the land differs by degrees."
    caveats: tuple[str, ...] = ()
    if not is_met:
        shorter = float(run.front.lands.times[is_cheap][-1])
        caveats = (_shortfall(scenario, estimate, shorter),)
    return Solution(
        frames=frames,
        decision=finding.decision,
        accuracy=Accuracy(estimate.error, is_met),
        periods=on_grid.periods_of(scenario),
        maps=run.maps(),
        outbreak="held" if finding.is_held else None,
        reason=reason_on_map(scenario, finding),
        caveats=caveats,
        why_no_index=no_index,
    )


def _shortfall(scenario: Scenario, estimate: Estimate, shorter: float) -> str:
    percent, remedies = 100 * estimate.error, []
    if estimate.error < 0.1:
        remedies.append(f"accept a tolerance of {math.ceil(percent) / 100:g}")
    if 0 < shorter < scenario.t_end:
        remedies.append(f"show no more than {moment(scenario, shorter)}, which a grid can follow")
    remedy = " or ".join(remedies) or "make those features larger, or remove them"
    return (
        "This map is so wide that the front is followed as a thin line. "
        f"Because of {estimate.cause}, the area may be off by "
        f"{beside(percent, 100 * scenario.tolerance)}%, against a tolerance "
        f"of {worded(100 * scenario.tolerance)}%. You can {remedy}."
    )


def _work_of_grid(scenario: Scenario, run: ThinRun) -> Floats:
    """Predict the work of the coarsest sound grid up to each step, from the area swept."""
    needs, lands = requirements_of(scenario), run.front.lands
    names = scenario.model.compartments
    spread = max(stage.diffusion(name) for _, stage in scenario.stages for name in names)
    steps = lands.times[1] * max(
        5 * spread / needs.spacing**2 + max(needs.rates), 5 * max(needs.rates)
    )
    cells = 1.5 * np.maximum.accumulate(run.sweep.area) / needs.spacing**2
    return np.asarray((np.cumsum(cells) - cells[0]) * steps * len(names) / UPDATES_PER_WORK)


def _slack(run: ThinRun, estimate: Estimate) -> float:
    """Return how much further than the thin front the real one may go."""
    furthest = float(run.front.lands.clocks[:, -1].max())
    return furthest * min(estimate.error, 1.0) + run.front.lands.regions.wandered(
        run.front.lands.times[-1]
    )


def _reach_of_any_wave(scenario: Scenario) -> Window:
    """Return a window that not even the linear wave of the most favourable land would leave."""
    speed = 0.0
    for number in range(len(scenario.stages)):
        for patch in patches_of(scenario, number):
            linear = scales_of(patch)[0].linear
            speed = max(speed, linear.linear_speed(linear.most_favourable))
    moves = any(stage.front_moves for _, stage in scenario.stages)
    bounds = shapely.total_bounds([ellipse_of(each) for each in scenario.drawn.outbreaks])
    spread = max(map(scenario.first_stage.diffusion, scenario.model.compartments))
    reach = moves * speed * scenario.t_end + 3 * math.sqrt(spread * scenario.t_end)
    return _widened(scenario, tuple(bounds), reach)


def _widened(scenario: Scenario, bounds: tuple[float, ...], margin: float) -> Window:
    margin += _MARGIN * requirements_of(scenario).spacing
    return whole_map(scenario).round(bounds, margin)
