"""Validate a whole scenario, once, and fill in what it leaves out."""

import math
import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from solver import limits
from solver.errors import ScenarioError, quoted, suggestion
from solver.formulas.formula import Value, as_text, changes, evaluate
from solver.formulas.survey import survey
from solver.formulas.unsupported import about_name
from solver.formulas.values import Values
from solver.models import MODELS
from solver.models.base import BUMP, Model
from solver.models.builder import read_model
from solver.models.host_equations import HostEquations
from solver.models.parameter import Parameter
from solver.models.tables import (
    fold,
    read_choice,
    read_label,
    read_number,
    read_table,
    read_value,
)
from solver.scenarios.checks import check_formula, check_model
from solver.scenarios.dates import START_DATE, calendar_of, read_start_date, read_time
from solver.scenarios.files import read_file
from solver.scenarios.habitats import (
    HABITATS,
    PERIOD,
    PLANE_TOLERANCE,
    RUN_PARAMETERS,
    T_END,
    TOLERANCE,
    Habitat,
)
from solver.scenarios.intervention_loading import read_interventions
from solver.scenarios.jumps import JUMPS, read_jumps
from solver.scenarios.plane.drawing import CENTRE, DRAWING_KEYS
from solver.scenarios.plane.validation import check_drawing, read_drawing
from solver.scenarios.scenario import (
    FORMAT,
    Scenario,
    Stage,
    Units,
    initial_parameter,
)

_FIRST_SHARE = 0.01  # of the susceptible, where a model says nothing of its first cases
_SECTIONS = ("habitat", "parameters", "initial", "interventions", "units")
_RUN_KEYS = (PERIOD.key, START_DATE, *(each.key for each in RUN_PARAMETERS))
_TOP_KEYS = ("format", "model", *_RUN_KEYS, *_SECTIONS)


def load_scenario(source: str | os.PathLike[str] | Mapping[str, Any]) -> Scenario:
    """Load a scenario from a TOML or JSON file, a dict or a saved result.

    Bad input raises `ScenarioError`.
    """
    data = read_file(source) if isinstance(source, str | os.PathLike) else source
    return build_scenario(data)


def build_scenario(data: object) -> Scenario:
    """Validate data as a scenario. This reads no file, so it is safe on what a visitor sends."""
    top = read_table(_scenario_in(data), _TOP_KEYS, "")
    model = _read_model(top.get("model"), top.get("parameters"))
    habitat, place, drawn = _read_habitat(top.get("habitat", {}), model)
    given = read_table(top.get("parameters", {}), [p.key for p in model.parameters], "parameters")
    _check_all_given(model, given)
    values = Values(place | _filled(given, model.parameters, "parameters"))
    period = top.get(PERIOD.key)
    period = None if period is None or period == "" else read_number(period, PERIOD, PERIOD.key)
    labels = read_table(top.get("units", {}), ("time", "distance"), "units")
    units = Units(
        **{k: read_label(v, limits.UNIT_CHARACTERS, f"units.{k}") for k, v in labels.items()}
    )
    start_date = read_start_date(top.get(START_DATE), units.time)
    calendar = calendar_of(start_date, units.time)
    stage = Stage(model, habitat, values, period)
    drawing = read_drawing(drawn, stage, calendar) if habitat.has_area else None
    if drawing:
        stage = replace(stage, first_radius=drawing.h0)
        top.setdefault(TOLERANCE.key, PLANE_TOLERANCE)
    for each in model.parameters:
        check_formula(stage.values[each.key], each, f"parameters.{each.key}", stage, stage.space)

    top[T_END.key] = read_time(top.get(T_END.key, T_END.default), T_END, T_END.key, calendar)
    t_end, tolerance, frames = (
        read_number(top.get(each.key, each.default), each, each.key) for each in RUN_PARAMETERS
    )
    scenario = Scenario(
        model=model,
        habitat=habitat,
        values=stage.values,
        initial=_read_initial(top.get("initial", {}), stage),
        t_end=t_end,
        frames=int(frames),
        tolerance=tolerance,
        interventions=read_interventions(top.get("interventions", []), stage, calendar),
        units=units,
        period=period,
        drawing=drawing,
        start_date=start_date,
        jumps=read_jumps(drawn.get(JUMPS, {})),
    )
    if drawing:
        check_drawing(scenario)
    check_model(scenario)
    first = scenario.first_stage
    if not any(survey(scenario.initial[k], first.home(k)).high > 1e-200 for k in first.infected):
        field = f"initial.{model.main_case}"
        raise ScenarioError(field, "Nobody is infected at the start. Enter more than 0.")
    return scenario


def _read_model(raw: object, parameters: object) -> Model:
    if isinstance(raw, Mapping):
        named = parameters if isinstance(parameters, Mapping) else ()
        return read_model(raw, [str(name) for name in named])
    return MODELS[read_choice(raw, MODELS, "model")]


def _check_all_given(model: Model, given: Mapping[str, Any]) -> None:
    """A name with neither a value nor a default is most likely a slip of the keyboard."""
    missing = [p.key for p in model.parameters if p.key not in given and math.isnan(p.default)]
    for name in missing:
        number = next((n for n, flow in enumerate(model.flows, 1) if name in flow.names), 0)
        flow = model.flows[number - 1]
        field = f"model.flows.{number}.rate" if number else f"parameters.{name}"
        if number and (let := model.let_using(name, flow)):
            field = f"model.let.{let}"
        if remedy := about_name(name, flow.full_text, model.compartments):
            raise ScenarioError(field, f"{quoted(name)} cannot be read. {remedy}")
        known = [*model.compartments, *(p.key for p in model.parameters if p.key not in missing)]
        raise ScenarioError(
            field,
            f"{quoted(name)} is neither a compartment nor a parameter with a value. "
            f"{suggestion(name, [*known, *model.lets])} If it is new, give it a value among the "
            "parameters, or a formula under [model.let].",
        )


def _scenario_in(data: object) -> object:
    """Return the data themselves or, if they are a result, its scenario."""
    _check_format(data)  # first, because a newer format may have keys unknown here
    if not isinstance(data, Mapping) or not isinstance(data.get("scenario"), Mapping):
        return data
    if any(key in data for key in _TOP_KEYS if key != "format"):
        raise ScenarioError("scenario", "Some inputs are outside this table. Move them into it.")
    _check_format(data["scenario"])
    return data["scenario"]


def _check_format(data: object) -> None:
    if isinstance(data, Mapping):
        for key, version in data.items():
            if fold(str(key)) == "format":
                check_version(version, "format")


def check_version(version: object, field: str) -> None:
    text = quoted(version).strip("“” ")
    if text in (str(FORMAT), f"{FORMAT}.0"):
        return
    if text.isdecimal() and int(text) > FORMAT:
        raise ScenarioError(
            field,
            f"This comes from a newer version of Epifront (format {text}); this one reads "
            f"format {FORMAT}. Upgrade Epifront to open it.",
        )
    raise ScenarioError(field, f"{quoted(version)} is not a format version. Use {FORMAT}.")


def _filled(
    given: Mapping[str, Any], declared: tuple[Parameter, ...], section: str
) -> dict[str, Value]:
    return {
        each.key: read_value(given.get(each.key, each.default), each, f"{section}.{each.key}")
        for each in declared
    }


def _read_habitat(raw: object, model: Model) -> tuple[Habitat, dict[str, Value], dict[str, Any]]:
    """Return the habitat, its numbers, and its drawing as it was given."""
    numbers = {each.key for habitat in HABITATS.values() for each in habitat.parameters}
    of_maps = (*DRAWING_KEYS, CENTRE, JUMPS)
    given = read_table(raw, ("kind", *sorted(numbers), *of_maps), "habitat")
    kind = read_choice(given.pop("kind", model.habitats[0]), HABITATS, "habitat.kind")
    if kind not in model.habitats:
        raise ScenarioError(
            "habitat.kind", f"The {model.key} model needs one of: {', '.join(model.habitats)}."
        )
    habitat = HABITATS[kind]
    drawn = {key: given.pop(key) for key in of_maps if key in given and habitat.has_area}
    for key in sorted(given.keys() - {each.key for each in habitat.parameters}):
        raise ScenarioError(
            f"habitat.{key}", f"A {kind} habitat has no {key}. Remove it or change the kind."
        )
    return habitat, _filled(given, habitat.parameters, "habitat"), drawn


def _default_initial(
    stage: Stage, compartment: str, given: Collection[str], hosts: Mapping[str, Value]
) -> float | str:
    """The hosts start free of disease, and the cases as a bump. `given` have data of their own."""
    model = stage.model
    peak = model.groups[compartment].start
    if compartment not in model.infected and (peak is None or compartment in model.everywhere):
        return _default_level(stage, compartment, given) if peak is None else peak
    is_seeded = any(name in given or model.groups[name].start for name in model.infected)
    if not is_seeded and compartment in _first_cases(stage):
        struck = [name for name in stage.network.susceptible if model.groups[name].counted]
        levels = (survey(hosts[name], stage.home(name)).high for name in struck)
        peak = float(f"{_FIRST_SHARE * (sum(levels) or 1.0):.3g}")
    if not peak or not stage.habitat.has_space:
        return peak or 0.0
    return f"{as_text(peak)}*{BUMP if stage.habitat.fronts else 'exp(-x^2)'}"


def _first_cases(stage: Stage) -> list[str]:
    """Return the main kind of case, and one of each strain that it never leads to."""
    model, network = stage.model, stage.network
    reached = network.linear_feeds.get(model.main_case, ())
    others = (each for each in network.strains if not any(name in reached for name in each))
    return [model.main_case, *(max(each[::-1], key=model.cases.__contains__) for each in others)]


def _default_level(stage: Stage, name: str, given: Collection[str]) -> float:
    network = stage.network.with_all_hosts
    equations = HostEquations(network, stage.coefficients, stage.space)
    is_born = any(flow.source is None and flow.target == name for flow in stage.model.flows)
    has_hosts = not set(given).isdisjoint((*equations.names, *network.susceptible))
    if has_hosts and not (is_born or name in network.susceptible[:1]):
        return 0.0
    levels = (
        equations.level or equations.limit(dict.fromkeys(network.susceptible, 1.0)) or Values({})
    )
    level = float(evaluate(levels.get(name, 0.0), 0.0, stage.size))
    if not equations.is_linear:  # found by integration, so its last digits are noise
        level = float(f"{level:.8g}")
    return min(level or float(name in network.susceptible), 1e12)


def _read_initial(raw: object, stage: Stage) -> Values:
    given = read_table(raw, stage.model.compartments, "initial")
    initial: dict[str, Value] = {}
    for name in sorted(stage.model.compartments, key=stage.model.infected.__contains__):
        declared, field = initial_parameter(stage.model, name), f"initial.{name}"
        text = given[name] if name in given else _default_initial(stage, name, given, initial)
        initial[name] = read_value(text, declared, field)
        if changes(initial[name]):
            raise ScenarioError(field, "The start is at t = 0. Remove t from this formula.")
        check_formula(initial[name], declared, field, stage, stage.home(name))
    return Values({name: initial[name] for name in stage.model.compartments})
