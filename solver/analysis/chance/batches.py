"""Make batches of runs, whose work is bounded."""

import math
from collections.abc import Iterator

import numpy as np

from solver.analysis.chance.continuation import allowance_of, hand_over
from solver.analysis.chance.head_count import require_head_count
from solver.analysis.chance.runs import Curves, Runs, Tally, merged
from solver.analysis.chance.starts import scenario_for
from solver.analysis.chance.take_off import NEAR, take_off_of
from solver.engines.chance.kernels import data
from solver.engines.chance.runs import orders_for, run_each
from solver.engines.chance.simulator import Records, Start, simulator_of
from solver.errors import ScenarioError
from solver.formulas.arrays import Flags, Floats
from solver.results.formatting import moment
from solver.scenarios.scenario import Scenario

BATCH_WORK = 2.5e8  # about a quarter of a second
MOST_RUNS = 1_000_000
MOST_SEED = 2**63 - 1
_MOST_COUNTED = 9e18
_RUN_WORK, _SPATIAL_RUN_WORK = 5e3, 1e5  # to set one up
_HELD_AT_ONCE = 256  # runs whose frames are kept, until their counts are read


def run_batch(
    scenario: Scenario, first: int, count: int, seed: int = 0, *, budget: float = math.inf,
    series: bool = False, fineness: float = 1.0,
) -> Runs:  # fmt: skip
    """Return the runs from number `first`: `count` of them, or as many as `budget` pays for.

    With `series`, they have `curves`. A `fineness` of 2 halves every step and cell, and doubles
    the counts that are followed one by one.
    """
    require_head_count(scenario)
    check_numbers(first, count, seed)
    size, batches = take_off_of(scenario, Start()).size, list[Runs]()
    allowance = allowance_of(scenario) * fineness**4
    numbers = range(first, first + count)
    for records in _records(scenario, Start(), seed, numbers, size, allowance, budget, fineness):
        number = batches[-1].beyond if batches else first
        batches.append(runs_from(scenario, records, seed, number, series))
    return merged(batches)


def tally_batch(
    scenario: Scenario, start: Start, first: int, count: int, seed: int = 0, *,
    budget: float = math.inf, fineness: float = 1.0,
) -> Tally:  # fmt: skip
    """Count the fates of runs as `run_batch` would, but stop each as soon as it has taken off."""
    require_head_count(scenario)
    check_numbers(first, count, seed)
    scenario = scenario_for(scenario, start)
    size, tally = take_off_of(scenario, Start(start.cases)).size, Tally()
    numbers = range(first, first + count)
    for ledgers, _ in _records(scenario, start, seed, numbers, size, 0.0, budget, fineness):
        tally += Tally(len(ledgers), *(int(each.sum()) for each in _fates(ledgers, size)))
    return tally


def check_numbers(first: int, count: int, seed: int) -> None:
    """Refuse too few runs or too many, or a seed out of range."""
    if first < 0 or count < 1:
        raise ScenarioError("runs", "Ask for at least one run.")
    if first + count > MOST_RUNS:
        raise ScenarioError(
            "runs",
            f"That is too many runs. Ask for at most {MOST_RUNS:,}, which already give any "
            "chance to within 0.001. For more, use another seed.",
        )
    if not 0 <= seed <= MOST_SEED:
        raise ScenarioError("seed", f"Give a whole number from 0 to {MOST_SEED}.")


def _records(
    scenario: Scenario, start: Start, seed: int, numbers: range, size: int, allowance: float,
    budget: float, fineness: float,
) -> Iterator[Records]:  # fmt: skip
    """Yield the records of runs, many at a time, until the budget is spent."""
    simulator, held = simulator_of(scenario, fineness), list[Records]()
    overhead = _SPATIAL_RUN_WORK if scenario.habitat.has_space else _RUN_WORK
    orders, done, yielded = orders_for(simulator, NEAR * size, allowance), 0, 0
    for records in run_each(simulator, start, seed, numbers, orders):
        held.append(records)
        done += len(records.ledgers)
        budget -= records.ledgers[:, data.WORK].sum() + overhead * len(records.ledgers)
        if budget <= 0 or done == len(numbers) or done >= yielded + _HELD_AT_ONCE:
            yield Records(*map(np.concatenate, zip(*held, strict=True)))
            held, yielded = [], done
        if budget <= 0:
            return


def _fates(ledgers: Floats, size: int) -> tuple[Flags, Flags, Flags]:
    """Return which runs died out, which took off, and which ended near the dividing size."""
    infections, has_ended = ledgers[:, data.INFECTIONS], ledgers[:, data.STATUS] == data.ENDED
    is_near = has_ended & (size <= NEAR * infections) & (infections < NEAR * size)
    return has_ended & (infections < size), infections >= size, is_near


def runs_from(scenario: Scenario, records: Records, seed: int, first: int, series: bool) -> Runs:
    """Finish the frames that runs did not reach, and read their counts."""
    (ledgers, frames), habitat = records, scenario.habitat
    died_out, took_off, is_borderline = _fates(ledgers, take_off_of(scenario, Start()).size)
    handed_over_at, is_complete = np.full(len(ledgers), math.nan), np.ones(len(ledgers), bool)
    for run in np.flatnonzero(ledgers[:, data.FRAME] < scenario.frames):
        ledger = ledgers[run]
        frames[run, int(ledger[data.FRAME]) :] = ledger[: data.RECORDED]
        if ledger[data.STATUS] == data.ENDED:
            continue
        if not habitat.has_space:
            raise _too_long(scenario, ledger)
        is_complete[run] = took_off[run] and hand_over(scenario, ledger, frames[run])
        handed_over_at[run] = ledger[data.TIME] if is_complete[run] else math.nan
    if not (frames[:, -1, [data.INFECTIONS, data.DEATHS]] < _MOST_COUNTED).all():
        raise ScenarioError("t_end", "The outbreak grows too large to count. Show less time.")
    ends, curves = ledgers[:, data.EXTINCT_AT], None
    if series:
        columns = {
            data.CASES: True,
            data.INFECTIONS: True,
            data.LEFT: habitat.fronts == 2,
            data.RIGHT: habitat.has_front_distance,
            data.VOLUME: habitat.has_area,
        }
        curves = Curves(*(frames[..., k].copy() if has else None for k, has in columns.items()))  # type: ignore[arg-type]
    return Runs(
        seed=seed,
        first=first,
        infections=np.rint(frames[:, -1, data.INFECTIONS]).astype(np.int64),
        deaths=np.rint(frames[:, -1, data.DEATHS]).astype(np.int64),
        extinct_at=np.where(ends <= scenario.t_end, ends, math.nan),
        jumps=np.zeros(len(ledgers), np.int64),
        took_off=took_off,
        died_out=died_out,
        is_borderline=is_borderline,
        handed_over_at=handed_over_at,
        is_complete=is_complete,
        curves=curves,
    )


def _too_long(scenario: Scenario, ledger: Floats) -> ScenarioError:
    return ScenarioError(
        "t_end",
        f"One run has too many events to follow: it got as far as "
        f"{moment(scenario, ledger[data.TIME])}. Show less time, or lower the fastest rate.",
    )
