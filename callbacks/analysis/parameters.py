"""These helpers serve the pickers that choose a free parameter, and the boxes for its range."""

from collections.abc import Iterable, Mapping

from dash.development.base_component import Component

from callbacks.common import text_of
from layouts.parts import options
from solver import Scenario
from solver.analysis.free_parameters import FreeParameter, free_parameters_of
from solver.analysis.phase import Axis
from solver.formulas.formula import as_text
from solver.scenarios.links import Fields
from solver.scenarios.scenario import idle_keys

PLOT_KEYS = ("t_end", "frames")  # they change the plots, but no outcome


def smooth_parameters(scenario: Scenario) -> dict[str, FreeParameter]:
    """Return the free parameters that have an effect and vary continuously."""
    parameters, idle = free_parameters_of(scenario), idle_keys(scenario.model, scenario.habitat)
    return {
        key: parameter
        for key, parameter in parameters.items()
        if not (parameter.declaration.whole or key in idle)
    }


def pair(
    parameters: Mapping[str, FreeParameter], chosen: Iterable[object], usual: Iterable[str]
) -> list[FreeParameter]:
    """Return two parameters, each as chosen if it is on offer, or else the next `usual` one."""
    keys = [key if isinstance(key, str) and key in parameters else None for key in chosen]
    spare = (
        key for key in dict.fromkeys((*usual, *parameters)) if key in parameters and key not in keys
    )
    return [parameters[key or next(spare, next(iter(parameters)))] for key in keys]


def parameter_options(
    parameters: Mapping[str, FreeParameter], chosen: FreeParameter
) -> list[Component]:
    """Return a picker's options."""
    return options(
        {key: parameter.declaration.label for key, parameter in parameters.items()}, chosen.key
    )


def range_hints(parameter: FreeParameter) -> list[str]:
    """Return the slider's ends, which an empty box shows and stands for."""
    return [as_text(float(f"{end:.3g}")) for end in (parameter.slider.low, parameter.slider.high)]


def axis_of(
    parameter: FreeParameter, low: object = None, high: object = None, scale: object = None
) -> Axis:
    """Read a parameter's range as it was typed."""
    low, high = text_of(low).strip(), text_of(high).strip()
    log = {"log": True, "linear": False}.get(text_of(scale))
    if not (low or high or log is not None):
        return Axis(parameter, parameter.slider)
    ends = low or parameter.slider.low, high or parameter.slider.high
    return Axis(parameter, parameter.read_range(*ends, log, parameter.declaration.label))


def apart_from(fields: Fields, *free: str) -> Fields:
    """Return the fields that an answer rests on: all but the `free` ones and the plots'."""
    return {key: text for key, text in fields.items() if key not in (*free, *PLOT_KEYS)}
