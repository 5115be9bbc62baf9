"""Rescaling stretches a scenario in time and space until its front is the size of the data's."""

import math
import re
from dataclasses import replace

import numpy as np

from solver.analysis.free_parameters import free_parameters_of, with_values
from solver.data.fitting.alignment import align
from solver.data.fitting.fronts import fronts_at
from solver.data.fitting.objective import LONG_RUN
from solver.data.observations.binning import BinnedData
from solver.data.observations.selection import RIGHT
from solver.engines.warmup import warm_up
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.scenarios.habitats import DIMENSION, H0, T_END
from solver.scenarios.loading import build_scenario
from solver.scenarios.presets import PRESETS
from solver.scenarios.scenario import Scenario, Units

_WAVE = "fisher-stefan"
_MOMENTS = np.array([0.0, 0.3, 1.0])  # of the time shown
_SAME = 0.01
_DIGITS = 3
_UNKNOWN_UNITS = (
    "This scenario has formulas or numbers whose units are not known, so it cannot be rescaled. "
    "Fit it as it stands, or write it in the data’s units."
)


def simple_wave(data: BinnedData) -> Scenario:
    """Return the Fisher-Stefan model, in a habitat and at a scale that suit the data."""
    wave = PRESETS[_WAVE].scenario.to_dict()
    if len(data.bins.sides) > 1:
        del wave["habitat"][DIMENSION.key]
        wave["habitat"]["kind"] = "line"
    elif data.is_over_map:
        wave["habitat"][DIMENSION.key] = 2
    return rescaled(build_scenario(wave), data)


def rescaled(scenario: Scenario, data: BinnedData) -> Scenario:
    """Rescale the scenario by dimensional analysis, to last as long and gain as much as the data.

    A row at time 0 gives the starting size, unless it is so small that the disease might die out.
    """
    warm_up()
    aligned = align(replace(scenario, units=Units()), data)
    target, before = aligned.target, _front(scenario)
    first = float(target.distance[target.t == 0].mean()) if (target.t == 0).any() else 0.0
    gain = (
        float(
            np.mean(
                [np.quantile(target.distance[target.side == side], 0.95) for side in target.sides]
            )
        )
        - first
    )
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


def _front(scenario: Scenario) -> Floats | None:
    found = fronts_at(
        scenario, _MOMENTS * scenario.t_end, np.full(_MOMENTS.size, 1.0 * RIGHT), LONG_RUN
    )
    return found and found.distances


def _factor(unit: str, sizes: dict[str, float]) -> float:
    """Return the factor by which a number in a unit such as “{distance}² per {time}” grows."""
    factor = 1.0
    for per, name, square in re.findall(r"(per )?\{(time|distance)\}(²?)", unit):
        factor *= sizes[name] ** ((-1 if per else 1) * (2 if square else 1))
    return float(factor)
