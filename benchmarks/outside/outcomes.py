"""Judge what a finite run shows about all time. Whatever it does not settle is None."""

import math

import numpy as np

from benchmarks.outside.problem import MASS_ACTION, I, Problem, Rates, S, Z
from benchmarks.outside.track import LEFT, LOG_I, LOG_PEAK, LOG_Z, RIGHT, SIDE, TIME, Track
from solver.formulas.arrays import Floats

_PRESENT = 1e-9  # of the typical density: a peak that counts as infection
_LEVEL = 0.01  # e-folds in a decade of time: less is no change
_COLLAPSE = 20.0  # e-folds in a decade of time: more is no power of t
_POWER_LAW = 0.6  # e-folds in a decade of time: t^(−1/2) loses 1.15, and 1/log t about 0.15
_CREEP = 0.01  # finest lengths in a decade of time: less is a front at rest
_SLIGHT = 0.005  # the share of people infected, under which a measure gets all the credit
_REFILLS = 100.0  # times what S takes to cross the infected region, or to be replaced
_WIDE = 40.0  # finest lengths of uniform land: less shows nothing about the rest
_STEADY = 0.02  # the most that a travelling wave loses, in speed or size, over its last stretch


def outcome(problem: Problem, track: Track) -> str | None:
    """Return vanishing, spreading or endemic, where the run leaves no doubt."""
    if len(track.phases) < len(problem.phases) or track.ending == "out of work":
        return None
    rates, rows = problem.surveyed[-1], track.phases[-1]
    infected = rows[:, LOG_I]
    if rates.z_is_infected:
        infected = np.logaddexp(infected, rows[:, LOG_Z])
    present = rows[-1, LOG_PEAK] > math.log(_PRESENT * problem.density)
    if track.ending == "front left the grid":
        return "spreading" if present and _travels_on(problem, track, infected) else None

    t = rows[:, TIME]
    decades = t[-1] * np.array([0.01, 0.1, 1])
    earlier, lately = np.diff(np.interp(decades, t, infected))
    if lately < -_COLLAPSE:
        return "vanishing" if _keeps_falling(t, infected) and _refilled(problem, rows) else None
    if rates.expansion > 0:
        # Steady infection in hostile land moves its front like log t: the same way each decade.
        before, last = np.diff(np.interp(decades, t, _extent(rows)))
        return "spreading" if last > max(0.8 * before, _CREEP * problem.finest_length) else None
    if max(earlier, lately) < -_POWER_LAW and lately < 0.9 * earlier:
        return "vanishing"
    lowest = infected[t >= decades[1]].min()
    holds = lately > -_LEVEL and lowest > np.interp(decades[1], t, infected) - _LEVEL
    return "endemic" if present and holds and not _drains_unseen(problem) else None


def _extent(rows: Floats) -> Floats:
    return rows[:, RIGHT] - np.where(np.isfinite(rows[:, LEFT]), rows[:, LEFT], 0)


def _keeps_falling(t: Floats, infected: Floats) -> bool:
    """Tell whether the rate of decay has settled, so that this is no trough before another wave."""
    moments = t[-1] * np.array([0.1, 0.5, 1])
    earlier, lately = np.diff(np.interp(moments, t, infected)) / np.diff(moments)
    return bool(lately + 5 * max(lately - earlier, 0) < 0)


def _refilled(problem: Problem, rows: Floats) -> bool:
    """Tell whether S has had ample time to return to all the land that the fronts have crossed."""
    rates = problem.surveyed[-1]
    if not problem.has_front or rates.incidence != MASS_ACTION:
        return True
    width = _extent(rows)[-1]
    pace = max(rates.death, abs(rates.drift) / width, rates.diffusion[S] / width**2)
    return bool(pace * rows[-1, TIME] > _REFILLS)


def _drains_unseen(problem: Problem) -> bool:
    """Tell whether diffusion alone feeds a cordon in 1D or 2D, which empties too slowly to see."""
    rates = problem.surveyed[-1]
    unfed = rates.incidence == MASS_ACTION and rates.births == 0 and rates.drift == 0
    return problem.has_front and unfed and problem.dimension < 3


def _far_growth(rates: Rates, end: int, susceptibles: float, escape: Floats) -> float:
    """Return the growth rate of faint infection far away, if I and Z escape at these rates."""
    new = rates.transmission[end] * (susceptibles if rates.incidence == MASS_ACTION else 1)
    gains = np.outer([rates.share, 1 - rates.share], [new, new * rates.z_infects])
    moves = [[-rates.out_i[end], rates.relapse], [rates.to_z[end], -rates.out_z[end]]]
    matrix = gains + moves - np.diag(escape)
    return float(np.linalg.eigvals(matrix).real.max() if rates.z_is_infected else matrix[0, 0])


def _travels_on(problem: Problem, track: Track, infected: Floats) -> bool:
    """Tell whether the uniform land that a front has crossed will carry it for ever."""
    rates, rows = problem.surveyed[-1], track.phases[-1]
    leftwards = -rows[-1, LEFT] > rows[-1, RIGHT] and problem.kind == "line"
    end, front = (0, -rows[:, LEFT]) if leftwards else (-1, rows[:, RIGHT])
    now = min(track.far_susceptibles) if rates.drift else track.far_susceptibles[end]
    finally_ = now
    if rates.death > 0:
        finally_ = rates.births / rates.death
    elif rates.births > 0:
        finally_ = now + rates.births * problem.horizon
    crossed = front[-1] - problem.last_feature
    if crossed < _WIDE * problem.finest_length:
        return False
    diffusion = rates.diffusion[[I, Z]]
    escape = rates.drift**2 / (4 * diffusion) + diffusion * (math.pi / crossed) ** 2
    if _far_growth(rates, end, finally_, escape) > 0:
        return True  # the land crossed would keep infection by itself
    # Otherwise only a wave that keeps its speed and size, in land that gets no worse, will do.
    marks = front[-1] - crossed * np.array([0.5, 0.25, 0])
    if marks[0] < front[0] or finally_ < (1 - _STEADY / 10) * now:
        return False
    earlier, lately = np.diff(np.interp(marks, front, rows[:, TIME]))
    keeps_size = infected[-1] > np.interp(marks[1], front, infected) - _STEADY
    grows = _far_growth(rates, end, finally_, np.zeros(2)) > 0
    return bool(grows and keeps_size and lately < (1 + _STEADY) * earlier)


def course(problem: Problem, track: Track) -> str | None:
    """Return the course of a run that vanishes: burns-through, fizzles, or else "none"."""
    if problem.surveyed[0].incidence != MASS_ACTION:  # nobody is used up
        return "none"
    in_doubt, hazard = False, 0.0
    for rates, rows in zip(problem.surveyed, track.phases, strict=True):
        side = rows[:, SIDE]
        highest_yet = np.maximum.accumulate(side)
        crosses = ((highest_yet == 1) & (side == -1)).any()
        if crosses and rates.death == 0:
            return "burns-through"
        # With deaths, the fall of S need not be the infection's doing.
        in_doubt |= bool(((highest_yet >= 0) & (side <= 0)).any())
        # Infection may have done most of the fall before a measure, or have drifted as it grew.
        peaks = np.exp(rows[:, LOG_PEAK])
        hazard += np.max(rates.transmission) * np.trapezoid(peaks, rows[:, TIME])
        has_grown = (peaks > 1.5 * np.minimum.accumulate(peaks)).any()
        in_doubt |= hazard > _SLIGHT and bool(side[-1] >= 0 or (rates.drift and has_grown))
    if in_doubt:
        return None
    return "none" if problem.surveyed[-1].births > 0 else "fizzles"
