"""Rescaling stretches a scenario until its front or its outbreak is the size of the data's.

A check run refuses a scenario that this would distort.
"""

import math
import re
from dataclasses import replace

import numpy as np

from solver.analysis.free_parameters import free_parameters_of, with_values
from solver.data.fitting.alignment import align
from solver.data.fitting.objective import LONG_RUN
from solver.data.fitting.targets.fronts import fronts_at
from solver.data.observations.binning import BinnedData
from solver.data.observations.counts.series import CountSeries
from solver.data.observations.selection import RIGHT
from solver.data.observations.units import DAYS
from solver.engines.warmup import warm_up
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.habitats import DIMENSION, H0, T_END
from solver.scenarios.loading import build_scenario
from solver.scenarios.presets import PRESETS
from solver.scenarios.scenario import Scenario, Units

_WAVE, _OUTBREAK = "fisher-stefan", "kermack-mckendrick"
_THIN_WAVE = 200, 4  # the time shown and the starting size
_FINAL_SHARE, _PEAK_SHARE = 0.8, 0.15  # of the people, in SIR with R₀ = 2
_PEAK_DELAY = 1.4  # e-folds, by which logistic growth reaches its peak later
_FATALITY = 0.1
_MOMENTS = np.array([0.0, 0.3, 1.0])  # of the time shown
_SAME = 0.01
_DIGITS = 3
_UNKNOWN_UNITS = (
    "This scenario has formulas or numbers whose units are not known, so it cannot be rescaled. "
    "Fit it as it stands, or write it in the data’s units."
)


def simple_wave(data: BinnedData, is_thin: bool = False) -> Scenario:
    """Return the Fisher-Stefan model, in a habitat and at a scale that suit the data.

    A thin wave is quick to solve on a map.
    """
    wave = PRESETS[_WAVE].scenario.to_dict()
    if is_thin:
        wave["t_end"], wave["habitat"][H0.key] = _THIN_WAVE
    if len(data.bins.sides) > 1:
        del wave["habitat"][DIMENSION.key]
        wave["habitat"]["kind"] = "line"
    elif data.is_over_map:
        wave["habitat"][DIMENSION.key] = 2
    return rescaled(build_scenario(wave), data)


def simple_outbreak(data: CountSeries) -> Scenario:
    """Return SIR in a town, with R₀ = 2 and about the pace and the size of the counts."""
    used = data.used.where(data.used.until > data.start)
    counts, quantity = data.sample(used).value, data.counted.quantity
    first, peak = max(counts[counts > 0][:1].sum(), 1.0), max(counts.max(initial=0), 1.0)
    rise = used.until[counts.argmax()] - data.start if counts.size else data.step
    rate = max(_PEAK_DELAY + math.log(peak / first), 2.0) / rise
    fatality = _FATALITY if quantity == "deaths" else 0.0
    people = peak / _PEAK_SHARE if quantity == "ill" else used.counts.sum() / _FINAL_SHARE
    cases = first if quantity == "ill" else first / (2 * rate * data.step)
    people, cases = (_rounded(max(each / (fatality or 1), 1)) for each in (people, cases))
    sir = PRESETS[_OUTBREAK].scenario.to_dict()
    days = DAYS.get(data.time_scale.unit)  # in which people know how long an illness lasts
    rate = 1 / _rounded((days or 1) / rate)
    sir["parameters"] |= {
        "transmission": 2 * rate / people,
        "recovery": rate * (1 - fatality),
        "death_I": rate * fatality,
    }
    sir |= {"initial": {"S": people, "I": cases, "R": 0}, "units": {"time": "days" if days else ""}}
    return build_scenario(sir)


def rescaled(scenario: Scenario, data: BinnedData) -> Scenario:
    """Rescale the scenario by dimensional analysis, to last as long and gain as much as the data.

    A row at time 0 gives the starting size, unless it is so small that the disease might die out.
    """
    warm_up()
    start_date = scenario.start_date if data.time_scale.has_dates else None
    aligned = align(replace(scenario, units=Units(), start_date=start_date), data)
    target, before = aligned.target, _front(scenario)
    first = float(target.observed[target.t == 0].mean()) if (target.t == 0).any() else 0.0
    reaches = [np.quantile(target.observed[side], 0.95) for side in target.each_series]
    gain = float(np.mean(reaches)) - first
    if before is None or before[-1] < 1.1 * before[0] or gain <= 0:
        raise ScenarioError(
            "rescale", "Both the scenario’s front and the data’s must advance. Check the origin "
            "and the columns, or choose a scenario that spreads.",
        )  # fmt: skip
    sizes = {"time": target.t.max() / scenario.t_end, "distance": gain / (before[-1] - before[0])}
    settings = {
        key: parameter.value * factor
        for key, parameter in free_parameters_of(scenario).items()
        if (factor := _factor(parameter.declaration.unit, sizes)) != 1
    }
    try:
        stretched = with_values(scenario, settings | {T_END.key: float(target.t.max())})
    except ScenarioError as error:
        if error.field.startswith("initial"):  # a formula that did not stretch with the region
            raise ScenarioError("rescale", _UNKNOWN_UNITS) from None
        raise ScenarioError(
            "rescale", f"In the data’s units, {error} Give the data in a larger unit of distance."
        ) from None
    after = _front(stretched)
    if after is None or np.abs(after / sizes["distance"] / before - 1).max() > _SAME:
        raise ScenarioError("rescale", _UNKNOWN_UNITS)
    settings = {key: float(f"{value:.{_DIGITS}g}") for key, value in settings.items()}
    if first > settings.get(H0.key, math.inf) / 2:
        settings[H0.key] = min(float(f"{first:.4g}"), H0.valid[1])
    return with_values(aligned.scenario, settings)


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def _front(scenario: Scenario) -> Floats | None:
    found = fronts_at(
        scenario, _MOMENTS * scenario.t_end, np.full(_MOMENTS.size, 1.0 * RIGHT), LONG_RUN
    )
    return found and found.values


def _factor(unit: str, sizes: dict[str, float]) -> float:
    """Return the factor by which a number in a unit such as “{distance}² per {time}” grows."""
    factor = 1.0
    for per, name, square in re.findall(r"(per )?\{(time|distance)\}(²?)", unit):
        factor *= sizes[name] ** ((-1 if per else 1) * (2 if square else 1))
    return float(factor)
