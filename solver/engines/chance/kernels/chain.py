"""Simulate the Markov chain of a well-mixed population.

A channel that changes a small count fires event by event (Gillespie 1977). The others leap by the
weak trapezoidal rule, which is of second order in the mean and the variance (Anderson and
Mattingly 2011; Hu, Li and Min 2011): half before the events of a step, and half after them.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.kernels.data import SOURCE, TALLY, TARGET, Orders, Program
from solver.engines.chance.kernels.draws import binomial, exponential, poisson, uniform
from solver.engines.chance.kernels.ledger import step_end, take_stock
from solver.engines.chance.kernels.rates import prepare, rate_of, set_time
from solver.engines.compiling import entry_point, inline, ix
from solver.formulas.arrays import Floats

_FEW = 32.0
_NET_CHANGE, _TURNOVER = 0.08, 0.5  # of a large count, in one step
_NET_CHANGE_OF_FEW, _TURNOVER_OF_FEW = 0.4, 4.0
_STEP_WORK, _EVENT_WORK = 40.0, 10.0  # for each channel
# Rows of the scratch array: the first four by channel, and the rest by compartment.
_RATE, _AT_FIRST, _INTEGRAL, _IS_EXACT, _DRIFT, OUTFLOW = range(6)
SCRATCH_ROWS = 6


@inline
def _update_rates(program: Program, registers: Floats, scratch: Floats) -> None:
    """A negative rate runs its channel backwards. Nobody leaves an empty compartment."""
    prepare(program, registers, data.ZERO, data.ONE)
    for j in range(len(program.weights)):
        rate = rate_of(program, registers, j, 0)
        giver = program.channels[j, SOURCE if rate > 0 else TARGET]
        scratch[_RATE, j] = rate if giver < 0 or registers[ix(giver), 0] > 0 else 0.0


@inline
def _fire(program: Program, registers: Floats, ledger: Floats, j: int, count: float) -> None:
    source, target = program.channels[j, SOURCE], program.channels[j, TARGET]
    if source >= 0:
        count = min(count, registers[ix(source), 0])
    if target >= 0:
        count = max(count, -registers[ix(target), 0])
        registers[ix(target), 0] += count
    if source >= 0:
        registers[ix(source), 0] -= count
    if program.channels[j, TALLY] >= 0:
        ledger[ix(program.channels[j, TALLY])] += count


@inline
def _plan_step(program: Program, registers: Floats, scratch: Floats, fineness: float) -> float:
    """Choose the channels that fire exactly, and return the longest step."""
    few = _FEW * fineness
    for k in range(program.roles.shape[1]):
        scratch[_DRIFT, k] = scratch[OUTFLOW, k] = 0.0
    for j in range(len(program.weights)):
        rate = scratch[_AT_FIRST, j] = scratch[_RATE, j]
        scratch[_IS_EXACT, j] = 0.0
        for end in (SOURCE, TARGET):
            k, gain = program.channels[j, end], rate if end == TARGET else -rate
            if k >= 0:
                scratch[_DRIFT, ix(k)] += gain
                scratch[OUTFLOW, ix(k)] += max(-gain, 0.0)
                if registers[ix(k), 0] < few:
                    scratch[_IS_EXACT, j] = 1.0
    pace = 0.0
    for k in range(program.roles.shape[1]):
        count, drift, outflow = registers[k, 0], abs(scratch[_DRIFT, k]), scratch[OUTFLOW, k]
        if count < few:
            pace = max(
                pace, max(drift / _NET_CHANGE_OF_FEW, outflow / _TURNOVER_OF_FEW) / (count + 3)
            )
        else:
            pace = max(pace, max(drift / _NET_CHANGE, outflow / _TURNOVER) / count)
    return 1 / (pace * fineness)


@inline
def _leap(
    program: Program, registers: Floats, scratch: Floats, ledger: Floats, stream: Any, step: float
) -> None:
    """Fire what the integrals hold beyond `step` at the first rates, and empty them."""
    for j in range(len(program.weights)):
        if not scratch[_IS_EXACT, j]:
            mean = scratch[_INTEGRAL, j] - step * scratch[_AT_FIRST, j]
            _fire(program, registers, ledger, j, math.copysign(poisson(stream, abs(mean)), mean))
        scratch[_INTEGRAL, j] = 0.0


@inline
def _fire_events(
    program: Program, registers: Floats, scratch: Floats, ledger: Floats, stream: Any, end: float
) -> None:
    """Fire the exact channels until the end of the step, and integrate the rates of the rest."""
    t, channels = ledger[data.TIME], len(program.weights)
    while ledger[data.WORK] < ledger[data.DEADLINE]:
        _update_rates(program, registers, scratch)
        total = 0.0
        for j in range(channels):
            total += scratch[_IS_EXACT, j] * abs(scratch[_RATE, j])
        wait = exponential(stream) / total if total > 0 else np.inf
        for j in range(channels):
            scratch[_INTEGRAL, j] += scratch[_RATE, j] * min(wait, end - t)
        t += wait
        if t >= end:
            return
        pick, chosen = uniform(stream) * total, 0
        for j in range(channels - 1):
            pick -= scratch[_IS_EXACT, j] * abs(scratch[_RATE, j])
            chosen += pick > 0
        rate = scratch[_RATE, ix(chosen)]
        _fire(program, registers, ledger, chosen, math.copysign(1.0, rate))
        giver = program.channels[chosen, SOURCE if rate > 0 else TARGET]
        if giver >= 0 and program.roles[data.CAUSES, ix(giver)]:
            ledger[data.LAST_LOSS] = t
        ledger[data.WORK] += _EVENT_WORK * channels


@partial(entry_point, folder=data.CACHE_FOLDER, _nrt=False)
def advance_chains(
    program: Program, registers: Floats, scratch: Floats, spared: Floats, counts: Floats,
    ledgers: Floats, streams: Any, frames: Floats, times: Floats, orders: Orders, until: float,
) -> None:  # fmt: skip
    """Take each run through one stage, whose campaign spares these shares of the compartments."""
    compartments = program.roles.shape[1]
    for run in range(len(counts)):
        ledger, stream = ledgers[run], streams[run]
        for k in range(compartments):
            registers[k, 0] = binomial(stream, counts[run, k], spared[k])
        while ledger[data.STATUS] == data.RUNNING:
            for k in range(compartments):
                counts[run, k] = registers[k, 0]
            take_stock(program.roles, counts[run], ledger, frames[run], times, orders)
            t = ledger[data.TIME]
            if t >= until or ledger[data.STATUS] != data.RUNNING:
                break
            set_time(program, registers, t, data.ONE)
            _update_rates(program, registers, scratch)
            longest = _plan_step(program, registers, scratch, orders.fineness)
            end = step_end(program.knots, ledger, times, until, longest)
            _leap(program, registers, scratch, ledger, stream, (t - end) / 2)
            set_time(program, registers, (t + end) / 2, data.ONE)
            _fire_events(program, registers, scratch, ledger, stream, end)
            _leap(program, registers, scratch, ledger, stream, (end - t) / 2)
            ledger[data.TIME] = end
            ledger[data.WORK] += _STEP_WORK * (1 + len(program.weights))
