"""Follow an outbreak and those that its jumps found as individuals, for as long as all die out.

On even land with steady rates, each new outbreak is an independent copy of the first, so together
they are a branching process.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from solver.analysis.chance import batches
from solver.analysis.chance.runs import Curves, Runs
from solver.analysis.chance.take_off import NEAR, take_off_of
from solver.engines.chance.simulator import Start
from solver.engines.jumps.barriers import refuges_of
from solver.engines.jumps.drawing import exposure_of, radius_of_new, stream_of
from solver.formulas.formula import Formula
from solver.scenarios.measures.travel import without_jumps
from solver.scenarios.scenario import Scenario

_MOST_COLONIES = 50


class Fate(NamedTuple):
    """`run` is given if every outbreak died out. With neither entry, individuals could not tell."""

    run: Runs | None = None
    took_off: bool = False
    outbreaks: int = 1  # how many were simulated


def are_copies(scenario: Scenario) -> bool:
    """Return whether a new outbreak has the first one's chances, wherever and whenever it lands."""
    plain, (first, *others) = without_jumps(scenario), scenario.drawn.outbreaks
    stage = plain.first_stage
    is_uneven = (
        stage.varying
        or any(not zone.blocked for zone in scenario.drawn.zones)
        or any(isinstance(plain.initial[name], Formula) for name in plain.model.everywhere)
    )
    is_same_disc = all(math.isclose(each, radius_of_new(scenario)) for each in (first.a, first.b))
    return is_same_disc and not (others or is_uneven or plain.interventions or stage.changing)


def fate_of(scenario: Scenario, number: int, seed: int, fineness: float) -> Fate:
    """Simulate the individuals of one run. Its first jump is due when its seed's would be."""
    assert scenario.jumps
    plain, t = without_jumps(scenario), scenario.frame_times
    size, exposure = take_off_of(plain, Start()).size, np.interp(t, *exposure_of(scenario))
    random = stream_of(scenario.jumps.seed + number, seed, 0)
    starts, outbreaks, curves = [0.0], list[Runs](), np.zeros((3, t.size))
    for start in starts:  # which grows as jumps are made
        own_seed = int(random.integers(batches.MOST_SEED)) if outbreaks else seed
        tally = batches.tally_batch(plain, Start(), number, 1, own_seed, fineness=fineness)
        if not tally.died_out:
            return Fate(None, bool(tally.took_off), len(outbreaks) + 1)
        run = batches.run_batch(plain, number, 1, own_seed, series=True, fineness=fineness)
        outbreaks.append(run)
        assert run.curves
        assert run.curves.area is not None
        own = (run.curves.cases, run.curves.infections, run.curves.area)
        delayed = [np.interp(t - start, t, each[0], left=0.0) for each in own]
        curves += delayed
        due, wait = cumulative_trapezoid(delayed[0], exposure, initial=0), 0.0
        while (wait := wait + random.standard_exponential()) < due[-1]:
            if len(starts) == _MOST_COLONIES or not are_copies(scenario):
                return Fate(outbreaks=len(outbreaks))
            starts.append(float(np.interp(wait, due, t)))
        if curves[1, -1] >= size:
            return Fate(None, True, len(outbreaks))
    infections = round(curves[1, -1])
    end = np.max([start + run.extinct_at[0] for start, run in zip(starts, outbreaks, strict=True)])
    whole = replace(
        outbreaks[0],
        infections=np.array([infections]),
        deaths=np.sum([run.deaths for run in outbreaks], axis=0),
        extinct_at=np.array([end if end <= scenario.t_end else math.nan]),
        jumps=np.array([len(starts) - 1]),
        is_borderline=outbreaks[0].is_borderline | (size <= NEAR * infections),
        curves=Curves(curves[:1], curves[1:2], None, None, curves[2:]),
        leaped=np.zeros(1, bool) if refuges_of(scenario) else None,
    )
    return Fate(whole, False, len(outbreaks))
