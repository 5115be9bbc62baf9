"""Say in plain words what a set of runs shows, and what cannot be trusted in it.

The verdict gets a line about luck if at least 1 run in 50 goes against the equations. The divide
between minor and major outbreaks is not clear if the runs that end within a factor of 1.5 of the
dividing size are over 3% of all, or over a tenth of those that take off.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from solver.analysis.chance.batches import BATCH_WORK, tally_batch
from solver.analysis.chance.colonies import are_copies
from solver.analysis.chance.grain import coarse_unit
from solver.analysis.chance.runs import Runs, Share, Tally
from solver.analysis.chance.take_off import TakeOff, take_off_of
from solver.engines.chance.simulator import Start, simulator_of
from solver.results.formatting import worded
from solver.results.people import headcount
from solver.scenarios.phrases import at_time
from solver.scenarios.scenario import FORMAT, Scenario
from solver.simulate import decide

_MATTERS = 0.02  # the least share of runs that go against the equations, to be worth a line
_FIRST_LOOK, _SETTLED, _GLANCE_RUNS = 150, 300, 2000
_FEWEST_RUNS = 20  # for a sentence
_BORDERLINE, _BORDERLINE_OF_LARGE = 0.03, 0.1  # shares of all runs, and of those that take off
_COARSE = 1.5  # times the spacing that the rates ask for
_OFTEN = 0.1  # a share of runs that die out
_FEW_HOSTS = 5  # in a cell


@dataclass(frozen=True)
class Glance:
    """A glance is a quick estimate. Its sentence is empty unless chance `matters`."""

    tally: Tally
    matters: bool
    sentence: str
    is_settled: bool = True  # or else runs are slow, and a further glance may change the sentence


@dataclass(frozen=True)
class Summary:
    """A summary says how often an outbreak dies out, and whether that is a clear question."""

    runs: Runs
    take_off: TakeOff
    is_clear: bool  # the sizes fall into two groups, with few between them
    sentence: str
    notes: tuple[str, ...]  # what a reader has to know, the definition of taking off first

    @property
    def dies_out(self) -> Share:
        return self.runs.tally.dies_out

    def to_dict(self) -> dict[str, Any]:
        """Return the summary and each run's counts as plain data that is strict JSON."""
        runs = self.runs
        return {
            "format": FORMAT,
            "runs": len(runs),
            "seed": runs.seed,
            "dies_out": self.dies_out._asdict(),
            "takes_off_at": self.take_off.size,
            "clear_divide": self.is_clear,
            "notes": list(self.notes),
            "infections": runs.infections.tolist(),
            "deaths": runs.deaths.tolist(),
            "extinct_at": np.where(np.isnan(runs.extinct_at), None, runs.extinct_at).tolist(),  # type: ignore[call-overload]
            "jumps": runs.jumps.tolist(),
            "leaped": runs.leaps and runs.leaps._asdict(),
            "took_off": runs.took_off.tolist(),
        }


def glance(
    scenario: Scenario, before: Glance | None = None, batch: Callable[..., Tally] | None = None
) -> Glance:
    """Estimate the chance of dying out in about half a second, or add that to an earlier glance.

    A server gives its own `batch(first, count, budget=...)`, to cache the runs in shorter pieces.
    """
    batch = batch or partial(tally_batch, scenario, Start())
    tally = before.tally if before else Tally()
    for most in (_FIRST_LOOK, _GLANCE_RUNS):
        if tally.runs < most and (most == _FIRST_LOOK or _against_equations(scenario, tally)):
            tally += batch(tally.runs, most - tally.runs, budget=BATCH_WORK)
    contrary = _against_equations(scenario, tally)
    matters = contrary >= max(_MATTERS * tally.runs, 2)
    matters &= tally.runs >= _FEWEST_RUNS and tally.undecided <= _MATTERS * tally.runs
    sentence = _sentence(scenario, tally) if matters else ""
    if sentence and scenario.has_jumps:  # which these quick runs do not follow
        sentence = f"{sentence.removesuffix('.')}, if no case travels."
    return Glance(tally, matters, sentence, tally.runs >= (_SETTLED if contrary else _FIRST_LOOK))


def summarise(scenario: Scenario, runs: Runs) -> Summary:
    """Summarise runs of a scenario, such as all its batches so far."""
    tally, take_off = runs.tally, take_off_of(scenario, Start())
    notes = (_definition(tally, take_off), *_caveats(scenario, runs))
    sentence = _sentence(scenario, tally) + _fade_out(scenario, runs)
    return Summary(runs, take_off, _is_clear(tally), sentence, notes)


def _fade_out(scenario: Scenario, runs: Runs) -> str:
    """Say how often a disease that the equations keep is gone, if some fade out late."""
    is_over = np.isfinite(runs.extinct_at)
    if (is_over & runs.took_off).sum() < max(_MATTERS * len(runs), 2) or not _lasts(scenario):
        return ""
    often = "in every run" if is_over.all() else _how_often(float(is_over.mean()))
    return f" With later fade-out, it is gone {at_time(scenario, scenario.t_end, 'by')} {often}."


def _against_equations(scenario: Scenario, tally: Tally) -> int:
    """Count the runs whose fate is not the equations'. Those can last on far less than one case."""
    is_expected = take_off_of(scenario, Start()).is_expected or _lasts(scenario)
    return tally.died_out if is_expected else tally.took_off


@lru_cache(maxsize=64)
def _lasts(scenario: Scenario) -> bool:
    is_quick = not scenario.habitat.has_area
    return is_quick and decide(scenario, 0).rule.outcome in ("spreading", "endemic")


def _is_clear(tally: Tally) -> bool:
    most = min(_BORDERLINE * tally.runs, _BORDERLINE_OF_LARGE * tally.took_off)
    return tally.took_off > 0 and tally.borderline <= most


def _sentence(scenario: Scenario, tally: Tally) -> str:
    unit = coarse_unit(scenario)
    condition = f", if {unit.name} counts individuals" if unit else ""
    return f"{_odds(tally, take_off_of(scenario, Start()))}{condition}."


def _odds(tally: Tally, take_off: TakeOff) -> str:
    first = take_off.first_cases
    start = f"With {first:,} first cases" if first > 1 else "With one first case"
    if not tally.died_out and not tally.took_off:
        return f"{start}, it neither takes off nor dies out for as long as it can be followed"
    if not tally.took_off or not tally.died_out:
        which = f"{tally.runs - tally.undecided:,} of" if tally.undecided else "all"
        runs = f"{which} {tally.runs:,} runs" if tally.runs > 1 else "this run"
        return f"{start}, it {'takes off' if tally.took_off else 'dies out'} in {runs}"
    if not take_off.is_expected:
        return f"{start}, it takes off by luck {_how_often(tally.takes_off.value)}"
    cause = "by luck" if _is_clear(tally) else "early"
    return f"{start}, it dies out {cause} {_how_often(tally.dies_out.value)}"


def _how_often(share: float) -> str:
    """Write a share between 0 and 1 as the simplest odds that are near it."""
    rare = min(share, 1 - share)
    if rare > 0.2:
        odds = ((1, 5), (1, 4), (1, 3), (2, 5), (1, 2))
        times, out_of = min(odds, key=lambda pair: abs(pair[0] / pair[1] - rare))
    else:
        times, out_of = 1, round(float(f"{1 / rare:.{1 if rare < 0.05 else 2}g}"))
    times = times if share <= 0.5 else out_of - times
    return f"about {times:,} {'time' if times == 1 else 'times'} in {out_of:,}"


def _definition(tally: Tally, take_off: TakeOff) -> str:
    size = headcount(take_off.size)
    rule = f"A run takes off if it reaches {size} new infections, within the time shown or later."
    if not (tally.took_off or tally.undecided or take_off.is_expected):
        return (
            "No run grows far beyond what the equations give, and they have no large outbreak. "
            "So the sizes show no divide between small and large ones."
        )
    if not tally.took_off:
        return f"{rule} None does, so the sizes show no divide between small and large outbreaks."
    if _is_clear(tally):
        return rule
    return (
        f"{rule} The sizes show no clear divide: {tally.borderline:,} of the {tally.runs:,} runs "
        "end near that size, so the share that dies out depends on where the line is drawn."
    )


def _caveats(scenario: Scenario, runs: Runs) -> list[str]:
    notes = []
    if unit := coarse_unit(scenario):
        notes.append(
            f"Runs count {unit.name} in whole units, and one unit causes about "
            f"{worded(float(f'{unit.infections:.2g}'))} infections. If {unit.name} is a "
            "concentration or a share, they die out too often: write it as a number of germs or "
            "vectors, with rates to match."
        )
    if undecided := runs.tally.undecided:
        notes.append(
            f"{undecided:,} of the runs had neither ended nor taken off when the work allowed was "
            "spent. The interval allows for either."
        )
    if short := int((~runs.is_complete).sum()):
        notes.append(
            f"{short:,} of the runs could not be followed to the end, so their counts are too low. "
            "Show less time."
        )
    if scenario.has_jumps:
        notes.append(_about_jumps(scenario, runs))
    if np.isfinite(runs.handed_over_at).any():
        is_timed = len(scenario.stages) > 1 or scenario.first_stage.changing
        notes.append(
            "Large outbreaks here are too much work to follow one by one. Once a run has taken "
            "off it copies the equations' solution, early or late, so it shows no later luck"
            + (", and meets measures and seasons early or late by as much." if is_timed else ".")
        )
    space = simulator_of(scenario).space
    if scenario.habitat.has_space and space.spacing > _COARSE * space.rates.spacing:
        notes.append(
            "The first region is too large for cells as fine as the wave's edge, so take the "
            "counts as rough. Start with a smaller one."
        )
    if scenario.habitat.has_space and _hosts_in_a_cell(scenario) < _FEW_HOSTS:
        notes.append(
            "Hosts are so sparse that a case soon uses up those near it. The chances then depend "
            "on how far a case reaches, which the model does not say, so take them as rough."
        )
    return notes


def _about_jumps(scenario: Scenario, runs: Runs) -> str:
    note = "Each run has its own jumps. Unless it dies out, it follows the equations between them."
    if runs.tally.dies_out.value < _OFTEN or not runs.took_off.any():
        return note
    if not are_copies(scenario):
        note += " New outbreaks have no bad luck here, so it may die out more often than is shown."
    return (
        f"{note} The equations are a mean that includes the runs that die out, so the early "
        "sizes, jumps and leaps of the others are too low. More first cases lessen that."
    )


def _hosts_in_a_cell(scenario: Scenario) -> float:
    """Return how many hosts share a cell with a typical first case."""
    simulator = simulator_of(scenario)
    densities, volume = simulator.space.densities, simulator.tables(0).lattice.volume
    hosts = sum(densities[name] for name in scenario.network.susceptible)
    cases = sum(densities[name] for name in simulator.compartments.individuals) * volume
    return float(np.average(hosts * volume, weights=cases + 1e-300)) or np.inf
