"""Judge what long runs show about all later time. Whatever they do not settle is inconclusive.

The disease vanishes if the peak density of the infected tends to zero, whatever their share of the
hosts does. Otherwise it spreads where a front can move, and is endemic where none can.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.outside.families.formulas import values_of
from benchmarks.outside.families.run import Run, WrittenProblem
from benchmarks.outside.families.stepping import Floats
from benchmarks.outside.problem import Data, Problem

_REACHES = (20.0, 80.0, 250.0)  # unit lengths; the first only saves work where a front stops early
_FAST_TIMES, _SLOW_TIMES = 500.0, 12.0  # the first horizon, by the unit rate and the slowest one
_LONGER = 7.0  # the second horizon over the first
_LEVEL = 0.01  # e-folds between two thirds of a run: less is no change
_GONE = 12.0  # e-folds below the peak
_PRESENT = 1e-7  # of the typical density
_ABSENT = -1e5  # a logarithm below this stands for nobody
_STEADY = 0.02  # the most that a travelling wave loses, in speed or size, over its last stretch


class Fate(NamedTuple):
    outcome: str | None
    evidence: str


def _cases(problem: WrittenProblem, run: Run) -> Floats:
    return np.asarray(run.highest[:, problem.infected].max(axis=1))


def _between(run: Run, start: float, end: float) -> NDArray[np.bool_]:
    """Select the records between two shares of the run."""
    share = (run.t - run.t[0]) / (run.t[-1] - run.t[0])
    return np.asarray((share >= start) & (share <= end))


def _slope(run: Run, values: Floats, start: float, end: float) -> float:
    chosen = _between(run, start, end)
    t = run.t[chosen] - run.t[chosen].mean()
    return float(t @ (values[chosen] - values[chosen].mean()) / (t @ t))


def _is_recovering(problem: WrittenProblem, run: Run, levels: Floats) -> bool:
    """Tell whether some healthy compartment is still climbing out of a trough."""
    healthy = levels[:, problem.everywhere]
    earlier, lately = (healthy[_between(run, a, a + 1 / 3)].max(axis=0) for a in (1 / 3, 2 / 3))
    is_scarce = (lately > _ABSENT) & (lately < math.log(0.5 * problem.density))
    return bool((is_scarce & (lately > earlier + 0.1)).any())


def _dies_out(problem: WrittenProblem, run: Run, is_longest: bool) -> Fate | None:
    cases = _cases(problem, run)
    if _is_recovering(problem, run, run.lowest):
        return None
    earlier, lately = _slope(run, cases, 0.25, 0.5), _slope(run, cases, 0.5, 1)
    tops = [cases[_between(run, end / 2, end)].max() for end in (1 / 8, 1 / 4, 1 / 2, 1)]
    falls = -np.diff(tops)
    # Hosts that return by diffusion raise the rate by 2.4 times its last rise, in all.
    keeps_falling = lately + 5 * max(lately - earlier, 0) < 0 and falls[-1] > 1
    if keeps_falling and cases[_between(run, 0.8, 1)].max() < cases.max() - _GONE:
        return Fate("vanishing", f"cases decay at the rate {-lately:.2g}")
    # A front stops only if the integral of the cases over time is finite.
    least = math.log(2) * (1.3 if problem.expansion else 0.35)
    if is_longest and falls.min() > least and falls[-1] > 0.9 * falls[-2]:
        return Fate("vanishing", f"cases decay like t^-{falls[-1] / math.log(2):.2g} or faster")
    return None


def _is_draining(run: Run, cases: Floats) -> bool:
    """Tell whether cases fall alike at each doubling of time, however little, as 1/log t does."""
    late = cases[_between(run, 0.25, 1)]
    first, second = -np.diff(late[[0, late.size // 3, -1]])
    return bool(second > max(0.85 * first, 1e-6) and np.ptp(late) < 1.05 * (first + second))


def _persists(problem: WrittenProblem, run: Run, is_longest: bool) -> str | None:
    cases = _cases(problem, run)
    earlier, lately = (cases[_between(run, a, a + 1 / 3)] for a in (1 / 3, 2 / 3))
    if lately.max() < math.log(_PRESENT * problem.density):
        return None
    top, bottom = lately.max() - earlier.max(), lately.min() - earlier.min()
    if not problem.expansion and _is_draining(run, cases):
        return None
    if bottom > -_LEVEL / 2 and top < 5 * _LEVEL and lately.min() > cases.max() - 3 * _GONE:
        return "cases level off"
    swing = np.ptp(lately)
    if swing > 0.2 and abs(top) < _LEVEL * (1 + swing) and abs(bottom) < 0.03 * swing:
        return "cases cycle"
    peaks = np.diff([each.max() for each in np.array_split(np.append(earlier, lately), 6)])
    if is_longest and abs(top) < min(0.3 * swing, 1) and peaks.min() < 0 < peaks.max():
        return "cases recur irregularly"
    hosts = run.highest.max(axis=1)
    before, now = _slope(run, cases, 0.5, 0.75), _slope(run, cases, 0.75, 1)
    # A share of cases that still rises may yet turn the hosts' growth into decline.
    is_lasting = 0 < 0.95 * before < now < 1.02 * _slope(run, hosts, 0.75, 1)
    if is_lasting and cases[-1] > math.log(30 * problem.density):
        return f"cases grow with their hosts, at the rate {now:.2g}"
    return None


def _speeds(run: Run) -> tuple[float, float]:
    """Return the leading front's speed over the third quarter of the run, and over the last."""
    front = np.abs(run.leading_front)
    return _slope(run, front, 0.5, 0.75), _slope(run, front, 0.75, 1)


def _same_land_ahead(problem: WrittenProblem, run: Run) -> bool:
    """Tell whether a front that kept its speed would go on meeting the rates that it meets now."""
    now, front = run.t[-1], run.leading_front[-1]
    velocity = math.copysign(_speeds(run)[1], front)
    for formula in problem.landscape:
        met = [
            values_of(formula, np.array([front + velocity * wait]), t=now + wait)[0]
            for wait in np.linspace(0, 3 * now, 30)
        ]
        if np.ptp(met) > 0.1 * values_of(formula, problem.survey, t=0).max():
            return False
    return True


def _settled(problem: WrittenProblem, run: Run, is_longest: bool) -> Fate | None:
    """Read a run whose fronts stayed on the grid."""
    if _is_recovering(problem, run, run.highest):
        return None
    if fate := _dies_out(problem, run, is_longest):
        return fate
    if not (evidence := _persists(problem, run, is_longest)):
        return None
    if not problem.expansion:
        return Fate("endemic", evidence)
    earlier, lately = _speeds(run)
    has_passed = abs(run.leading_front[-1]) > problem.last_feature and not problem.is_moving
    # Lasting infection in hostile land moves its front like log t.
    is_creeping = 0 < lately < 0.85 * earlier
    if (
        is_creeping
        or (lately > 0 and has_passed)
        or (problem.is_moving and _same_land_ahead(problem, run))
    ):
        return Fate("spreading", f"{evidence}, and the front moves at {lately:.2g}")
    return None


def _travelling(
    problem: WrittenProblem, run: Run, horizon: float, fineness: float, is_widest: bool
) -> Fate | None:
    """Read a run whose front left the grid, by what the land beyond will do."""
    cases, (earlier, lately) = _cases(problem, run), _speeds(run)
    change = cases[_between(run, 0.75, 1)].max() - cases[_between(run, 0.5, 0.75)].max()
    is_steady = lately > (1 - _STEADY) * earlier and change > -_STEADY
    wave = Fate("spreading", f"a wave keeps its size and its speed of {lately:.2g}")
    if problem.is_moving:
        return wave if is_steady and _same_land_ahead(problem, run) else None
    far = problem.far_field(run.leading_front[-1], run.t[-1] + horizon, fineness)
    hosts = far.highest[:, problem.everywhere]
    if hosts.size == 0:
        hosts = np.zeros((far.t.size, 1))
    is_invading = (hosts[-1] < _ABSENT) & (run.highest[-1, problem.everywhere] > _ABSENT)
    if is_invading.any():  # a species that is itself on the move may yet meet the front
        return wave if is_steady and is_widest else None
    total = hosts.max(axis=1)
    decay = [_slope(far, total, start, start + 0.25) for start in (0.5, 0.75)]
    if total[-1] < total[0] - 5 and decay[1] < 0.95 * decay[0] < 0:
        is_falling = change < 0 and lately < earlier
        return Fate("vanishing", "the hosts decay everywhere") if is_falling else None
    since = hosts[far.t >= (run.t[0] + run.t[-1]) / 2][:, hosts[-1] > _ABSENT]
    if is_steady and np.ptp(since, axis=0).max(initial=0) < _STEADY:
        return wave
    faint, passed = _cases(problem, far), (run.t[-1] - far.t[0]) / (far.t[-1] - far.t[0])
    growth, so_far = _slope(far, faint, 0.6, 1), _slope(far, faint, passed / 2, passed)
    width = abs(run.leading_front[-1]) - problem.last_feature
    escape = problem.drift**2 / (4 * problem.least_diffusion)
    escape += problem.diffusion.max() * (math.pi / width) ** 2
    is_no_worse = growth > 0.8 * so_far and lately > 0.9 * earlier
    if (growth > escape and is_no_worse) or (is_steady and growth > 0.98 * so_far > 0):
        return Fate("spreading", f"the front travels, and cases ahead grow at {growth:.2g}")
    return None


def _watch(problem: WrittenProblem, fineness: float) -> Fate:
    """Run on wider grids and for longer, until something shows."""
    horizon = max(_FAST_TIMES / problem.unit_rate, _SLOW_TIMES / problem.slowest_rate)
    if problem.setting.kind == "well-mixed":
        horizon *= 3
    reaches, is_longest = list(_REACHES), False
    while True:
        run = problem.solve(problem.last.start + horizon, reaches[0], fineness)
        is_readable = run.is_last_phase and run.t.size > 40
        if run.has_left_grid:
            is_readable &= reaches.pop(0) > _REACHES[0] and run.t[-1] > 2 * run.t[0]
            if is_readable and (fate := _travelling(problem, run, horizon, fineness, not reaches)):
                return fate
            if not reaches:
                return Fate(None, "a front left the widest grid, unsettled")
            continue
        is_cut_short = run.t[-1] < problem.last.start + 0.999 * horizon
        is_readable &= (run.t[-1] - run.t[0]) * problem.slowest_rate > _SLOW_TIMES / 3
        if is_readable and (fate := _settled(problem, run, is_longest)):
            return fate
        if is_longest or is_cut_short:
            return Fate(None, f"nothing had settled by t = {run.t[-1]:.3g}")
        horizon, is_longest = _LONGER * horizon, True


def fate_of(data: Data, fineness: float = 1.0) -> Fate:
    """Return the outcome that two resolutions both show, or none."""
    problem = WrittenProblem(Problem(data))
    coarse = _watch(problem, fineness)
    if coarse.outcome is None:
        return coarse
    fine = _watch(problem, 1.4 * fineness)
    if fine.outcome not in (None, coarse.outcome):
        return Fate(None, "two resolutions disagree")
    return fine
