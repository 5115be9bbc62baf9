"""For the pickers that choose one of the scenario's numbers, and the boxes for its range."""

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
    """Those that act, and take any number in their range."""
    knobs, idle = free_parameters_of(scenario), idle_keys(scenario.model, scenario.habitat)
    return {key: knob for key, knob in knobs.items() if not (knob.parameter.whole or key in idle)}


def pair(
    knobs: Mapping[str, FreeParameter], chosen: Iterable[object], usual: Iterable[str]
) -> list[FreeParameter]:
    """Two knobs: each as chosen if the scenario still has it, or else the next `usual` one."""
    keys = [key if isinstance(key, str) and key in knobs else None for key in chosen]
    spare = (key for key in dict.fromkeys((*usual, *knobs)) if key in knobs and key not in keys)
    return [knobs[key or next(spare, next(iter(knobs)))] for key in keys]


def parameter_options(knobs: Mapping[str, FreeParameter], chosen: FreeParameter) -> list[Component]:
    """A picker's options."""
    return options({key: knob.parameter.label for key, knob in knobs.items()}, chosen.key)


def range_hints(knob: FreeParameter) -> list[str]:
    """The placeholders of the boxes, which stand for the slider's ends while they are empty."""
    return [as_text(float(f"{end:.3g}")) for end in (knob.slider.low, knob.slider.high)]


def axis_of(
    knob: FreeParameter, low: object = None, high: object = None, scale: object = None
) -> Axis:
    """A knob and its range, as typed."""
    low, high = text_of(low).strip(), text_of(high).strip()
    log = {"log": True, "linear": False}.get(text_of(scale))
    if not (low or high or log is not None):
        return Axis(knob, knob.slider)
    ends = low or knob.slider.low, high or knob.slider.high
    return Axis(knob, knob.read_range(*ends, log, knob.parameter.label))


def apart_from(fields: Fields, *free: str) -> Fields:
    """What an answer rests on, when the `free` fields and those of the plots may change."""
    return {key: text for key, text in fields.items() if key not in (*free, *PLOT_KEYS)}
