"""Solve the well-mixed equations in log I and log Z, so that no trough is too deep."""

import math
import warnings

import numpy as np
from numba import njit
from scipy.integrate import ODEintWarning, odeint

from benchmarks.outside.problem import LOGISTIC, MASS_ACTION, I, Problem, Rates, S, Z, contact
from benchmarks.outside.track import COLUMNS, LOG_I, LOG_PEAK, LOG_Z, MARGIN, SIDE, TIME, Track
from solver.formulas.arrays import Floats

_TOLERANCE = 1e-8
_ORDER = 5  # so that twice as fine is 32 times as accurate
_NOBODY = -1e3  # the logarithm that stands for an empty compartment
_SEED = 25.0  # a compartment that is fed starts at most this many e-folds below its source
_LARGEST_EXPONENT = 200.0
_MOMENTS = 3000
_STEPS_PER_MOMENT = 20_000


@njit(cache=True, error_model="numpy")
def _slopes(state: Floats, _time: float, coefficients: Floats) -> Floats:
    beta, out_i, out_z, to_z, back, births, death = coefficients[:7]
    share, z_infects, relapse, waning, crowding, incidence = coefficients[7:]
    s = state[S]
    i, z = math.exp(min(state[I], _LARGEST_EXPONENT)), math.exp(min(state[Z], _LARGEST_EXPONENT))
    z_per_i = math.exp(min(state[Z] - state[I], _LARGEST_EXPONENT))
    i_per_z = math.exp(min(state[I] - state[Z], _LARGEST_EXPONENT))
    per_case = contact(int(incidence), beta, crowding, max(s, 0.0), i)[0]
    caught = 0.0 if incidence == LOGISTIC else per_case * (i + z_infects * z)
    return np.array(
        [
            births - death * s - caught + back * i + waning * z,
            share * per_case * (1 + z_infects * z_per_i) - out_i + relapse * z_per_i,
            (1 - share) * per_case * (i_per_z + z_infects) + to_z * i_per_z - out_z,
        ]
    )


def _coefficients(rates: Rates) -> Floats:
    fields = (rates.transmission, rates.out_i, rates.out_z, rates.to_z, rates.back)
    numbers = (rates.births, rates.death, rates.share, rates.z_infects, rates.relapse, rates.waning)
    return np.array([*(each[0] for each in fields), *numbers, rates.crowding, rates.incidence])


def _side(rates: Rates, states: Floats) -> Floats:
    """Return where the reproduction number at the present S stands against 1."""
    cases = np.zeros(len(states)) if rates.incidence == MASS_ACTION else np.exp(states[:, I])
    beta, out_i, out_z = rates.transmission[0], rates.out_i[0], rates.out_z[0]
    per_case = np.array(
        [
            contact(rates.incidence, beta, rates.crowding, s, i)[0]
            for s, i in zip(states[:, S], cases, strict=True)
        ]
    )
    with np.errstate(all="ignore"):  # a case that never ends makes the number infinite
        if rates.relapse > 0:
            out_i = np.maximum(out_i - rates.to_z[0] * rates.relapse / out_z, 0)
        stays = ((rates.share, out_i), (1 - rates.share, out_z))
        number = per_case * sum(share / out for share, out in stays if share > 0)
    return np.select([number > 1 + MARGIN, number >= 1 - MARGIN], [1.0, 0.0], -1.0)


def solve_mixed(problem: Problem, until: float, wanted: Floats, fineness: int) -> Track:
    """Run to a time, recording at the `wanted` times among others."""
    here = np.zeros(1)
    s, i, z = problem.initial(here)[0]
    state = np.array([s, *(math.log(each) if each > 0 else _NOBODY for each in (i, z))])
    tolerance = _TOLERANCE / fineness**_ORDER
    phases, starts = [], []
    for phase, length in problem.spans(until):
        rates = problem.rates(phase, here)
        state[S] *= phase.unvaccinated
        if rates.to_z[0] > 0 or rates.share < 1:
            state[Z] = max(state[Z], state[I] - _SEED)
        if rates.relapse > 0 or rates.share * rates.z_infects > 0:
            state[I] = max(state[I], state[Z] - _SEED)
        first = min(length / _MOMENTS, 0.01 / problem.fastest_rate)
        own = wanted - phase.start
        times = np.concatenate([[0], np.geomspace(first, length, _MOMENTS), own])
        times = np.unique(times[(times >= 0) & (times <= length)])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)  # the report below says the same
            states, report = odeint(
                _slopes, state, times, (_coefficients(rates),), full_output=True,
                rtol=tolerance / 100, atol=tolerance * np.array([1e-3 * problem.density, 1, 1]),
                mxstep=_STEPS_PER_MOMENT,
            )  # fmt: skip
        failed = report["message"] != "Integration successful."
        if failed:
            done = 1 + int(np.argmax(report["tcur"] < times[1:]))
            times, states = times[:done], states[:done]
        rows = np.zeros((times.size, COLUMNS))
        rows[:, TIME], rows[:, LOG_I], rows[:, LOG_Z] = times, states[:, I], states[:, Z]
        rows[:, LOG_PEAK] = states[:, I:].max(axis=1) if rates.z_is_infected else states[:, I]
        rows[:, SIDE] = _side(rates, states)
        phases.append(rows)
        starts.append(phase.start)
        if failed:
            return Track(phases, starts, "out of work")
        state = states[-1].copy()
    return Track(phases, starts, "watched to the end")
