"""These functions derive a result's series and burden from the frames of a run."""

import numpy as np

from solver.results.result import Burden, Series
from solver.results.solution import Frames
from solver.results.vaccinated import vaccinated_in
from solver.scenarios.scenario import Scenario


def series_of(scenario: Scenario, frames: Frames) -> Series:
    """Name each series, and leave out those that mean nothing in this model and habitat."""
    model, index = scenario.model, frames.risk_index
    unbounded = model.everywhere if scenario.habitat.is_unbounded else ()
    totals = zip(model.compartments, frames.totals, strict=True)
    return Series(
        t=frames.t,
        left=frames.left,
        right=frames.right,
        left_speed=frames.left_speed,
        right_speed=frames.right_speed,
        risk_index=None if index is None or np.isnan(index).all() else index,
        total={name: None if name in unbounded else total for name, total in totals},
        at_origin=dict(zip(model.compartments, frames.at_origin, strict=True)),
        vaccinated=vaccinated_in(scenario, frames),
        infections=frames.infections,
        deaths=frames.deaths if any(flow.kills for flow in model.flows) else None,
        area=frames.area,
        extent=frames.extent,
    )


def burden_of(scenario: Scenario, frames: Frames, series: Series) -> Burden:
    """Return the counts at the last frame."""
    infections, people = float(series.infections[-1]), _people_at_start(scenario, series)
    deaths = None if series.deaths is None else float(series.deaths[-1])
    attack_rate = infections / people if people else None
    return Burden(infections, deaths, frames.peak, frames.peak_time, attack_rate)


def _people_at_start(scenario: Scenario, series: Series) -> float | None:
    """An attack rate needs a bounded habitat, with healthy people throughout it."""
    habitat = scenario.habitat
    counted = [each for each in scenario.model.groups.values() if each.counted]
    has_healthy = any(each.everywhere if habitat.fronts else not each.infected for each in counted)
    if habitat.is_unbounded or not has_healthy:
        return None
    totals = [*(series.total[each.name] for each in counted), series.vaccinated]
    return sum(float(each[0]) for each in totals if each is not None)
