"""From a run's recording to the series and the periods of a result."""

import math
from itertools import pairwise

import numpy as np

from solver.engines.interface import Run
from solver.formulas.arrays import Floats
from solver.results.result import Burden, Period, Series
from solver.scenarios.scenario import Scenario
from solver.theory.population import population_of
from solver.verdicts.judge import risk_after
from solver.verdicts.reproduction import risk_of


def periods_of(scenario: Scenario, run: Run) -> tuple[Period, ...]:
    """The reproduction numbers of each stage."""
    periods = []
    for number, (start, _) in enumerate(scenario.stages):
        risk = risk_after(scenario, run, number)
        numbers = (risk.r0, risk.critical_size) if risk else (None, None)
        periods.append(Period(start, *numbers))
    return tuple(periods)


def series_of(scenario: Scenario, run: Run, times: Floats) -> Series:
    """For as many of these times as the run reached."""
    names, fronts, recording = scenario.model.compartments, scenario.habitat.fronts, run.recording
    t = times[: recording.right.size]
    totals = dict(zip(names, recording.totals, strict=True))
    return Series(
        t=t,
        left=recording.left if fronts == 2 else None,
        right=recording.right if fronts else None,
        left_speed=recording.left_speed if fronts == 2 else None,
        right_speed=recording.right_speed if fronts else None,
        risk_index=_risk_index(scenario, run, t) if fronts else None,
        total={
            name: None if fronts and name in scenario.model.everywhere else totals[name]
            for name in names
        },
        at_origin=dict(zip(names, recording.at_origin, strict=True)),
        vaccinated=_vaccinated(scenario, run, t) if scenario.campaigns and not fronts else None,
        infections=recording.infections,
        deaths=recording.deaths if any(flow.kills for flow in scenario.model.flows) else None,
    )


def burden_of(scenario: Scenario, run: Run, series: Series) -> Burden:
    """An attack rate needs a population that can be counted, so a habitat with a front has none."""
    infections, groups, attack_rate = float(series.infections[-1]), scenario.model.groups, None
    if not scenario.habitat.fronts and any(
        each.counted and not each.infected for each in groups.values()
    ):
        totals = [series.total[name] for name in groups if groups[name].counted]
        people = sum(float(each[0]) for each in (*totals, series.vaccinated) if each is not None)
        attack_rate = infections / people if people else None
    deaths = None if series.deaths is None else float(series.deaths[-1])
    return Burden(infections, deaths, run.recording.peak, run.recording.peak_time, attack_rate)


def _risk_index(scenario: Scenario, run: Run, t: Floats) -> Floats | None:
    index = np.full(t.size, math.nan)
    cuts = [*np.searchsorted(t, [start for start, _ in scenario.stages]), t.size]
    for number, (first, stop) in enumerate(pairwise(cuts)):
        if first < stop and (risk := risk_of(scenario, number)) and risk.has_index:
            index[first:stop] = risk.spectrum.indices(run.recording, slice(first, stop))
    return None if np.isnan(index).all() else index


def _vaccinated(scenario: Scenario, run: Run, t: Floats) -> Floats:
    people, model = population_of(scenario), scenario.model
    before = [
        sum(people.first_means[name] for name in model.vaccinated) * scenario.first_stage.size
    ]
    before += [
        totals[list(map(model.compartments.index, model.vaccinated))].sum()
        for totals in run.handovers
    ]
    count = np.zeros(t.size)
    for start, total in zip(people.starts, before, strict=False):
        count[t >= start] += scenario.campaigns.get(start, 0.0) * max(total, 0.0)
    return count
