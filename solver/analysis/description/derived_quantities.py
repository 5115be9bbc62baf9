"""Each everyday figure of a disease: how it is read from the rates, and which rates give it."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.description.natural_history import Illness, illness_of
from solver.engines.reproduction import risk_of
from solver.formulas.factors import times
from solver.formulas.formula import Formula, Value, evaluate
from solver.models.base import Model
from solver.models.parameter import Parameter, Role, Slider
from solver.scenarios.habitats import Habitat
from solver.scenarios.plane.land import is_one_whole_outbreak
from solver.scenarios.scenario import Scenario, initial_keys
from solver.theory.counting import is_counted_infection

Settings = Mapping[str, Value]  # by the names of fields

PER_VOLUME = "per {distance}ⁿ"
_SLICES = 2000
_DENSITY_POWERS = {"density": 1, "density per {time}": 1, "per unit density": -1}


class NotPlainError(Exception):
    """The figure is not one number here, as when a rate varies in space."""


@dataclass(frozen=True)
class Trait:
    """`read` and `write` take a scenario with no measures, and may raise `NotPlainError`."""

    parameter: Parameter
    read: Callable[[Scenario], float]
    write: Callable[[Scenario, float], Settings]


def traits_of(model: Model, habitat: Habitat) -> dict[str, Trait]:
    """Those that this model has, in the order in which people give them."""
    illness, has_space = illness_of(model), habitat.has_space
    hosts = _POPULATION if not has_space else _DENSITY
    has_vector = not all(is_counted_infection(model, flow) for flow in model.flows if flow.infects)
    offered = (
        (_R0_BY_VECTOR if has_vector else R0, model.keys_for(Role.CONTACTS)),
        (_wait(_LATENT, illness.onset), illness.onset),
        (_wait(_RIPENING, illness.ripening), illness.ripening),
        (_infectious(illness), illness.is_one_spell and (illness.recovery or illness.killing)),
        (_FATALITY, illness.has_all_deaths and illness.recovery and illness.killing),
        (_wait(_IMMUNITY, illness.waning), illness.waning),
        (Trait(hosts, _read_hosts, _write_hosts), _hosts(model, habitat)),
        (_FIRST_CASES, True),
        (_ROAMING, has_space and isinstance(model.groups[model.main_case].diffusion, str)),
    )
    return {trait.parameter.key: trait for trait, applies in offered if applies}


def _numbers(values: Mapping[str, Value], keys: Iterable[str]) -> dict[str, float]:
    found = {key: values[key] for key in keys}
    numbers = {key: value for key, value in found.items() if not isinstance(value, Formula)}
    if len(numbers) < len(found):
        raise NotPlainError
    return numbers


def _total(scenario: Scenario, keys: Iterable[str]) -> float:
    return sum(_numbers(scenario.values, keys).values())


def _shared_out(total: float, parts: Mapping[str, float]) -> dict[str, float]:
    """In the parts' proportions; or all to the first, if they are all 0."""
    if whole := sum(parts.values()):
        return {key: total * part / whole for key, part in parts.items()}
    return dict.fromkeys(list(parts)[:1], total)


def _inverse(value: float) -> float:
    return 1 / value if value else math.inf


def _wait(parameter: Parameter, keys: tuple[str, ...]) -> Trait:
    """A mean time, which is 1 ÷ the sum of these rates."""
    return Trait(
        parameter,
        lambda scenario: _inverse(_total(scenario, keys)),
        lambda scenario, time: _shared_out(1 / time, _numbers(scenario.values, keys)),
    )


def _infectious(illness: Illness) -> Trait:
    if not illness.isolated:
        return _INFECTIOUS
    about = f"Unless a move to {' or '.join(illness.isolated)} cuts it short."
    return replace(_INFECTIOUS, parameter=replace(_INFECTIOUS.parameter, help=about))


def _read_r0(scenario: Scenario) -> float:
    risk = risk_of(scenario)
    if risk is None or risk.r0 is None or math.isinf(risk.r0):
        raise NotPlainError
    return risk.r0


def _write_r0(scenario: Scenario, r0: float) -> Settings:
    """Exact where R₀ is in proportion to the contacts; `described` iterates where it is not."""
    keys, now = scenario.model.keys_for(Role.CONTACTS), _read_r0(scenario)
    return {key: times(scenario.values[key], r0 / now) if now else 1.0 for key in keys}


def _endings(scenario: Scenario) -> tuple[float, float]:
    """The rates at which the illness ends in recovery, and in a death that it causes."""
    illness = illness_of(scenario.model)
    dying = _total(scenario, illness.killing) - _total(scenario, illness.ordinary)
    return _total(scenario, illness.recovery), max(dying, 0.0)


def _ending_at(scenario: Scenario, rate: float, fatality: float) -> Settings:
    illness, values = illness_of(scenario.model), scenario.values
    settings = _shared_out(rate * (1 - fatality), _numbers(values, illness.recovery))
    if fatality or _endings(scenario)[1]:
        dying = rate * fatality + _total(scenario, illness.ordinary)
        settings |= _shared_out(dying, _numbers(values, illness.killing))
    return settings


def _read_fatality(scenario: Scenario) -> float:
    recovering, dying = _endings(scenario)
    if not illness_of(scenario.model).recovery:
        return 1.0
    return dying and dying / (recovering + dying)


def _write_fatality(scenario: Scenario, percent: float) -> Settings:
    if not (rate := sum(_endings(scenario))):
        raise NotPlainError
    return _ending_at(scenario, rate, percent / 100)


def _hosts(model: Model, habitat: Habitat) -> list[str]:
    return [
        name
        for name, each in model.groups.items()
        if each.counted and not each.infected and (each.everywhere or not habitat.fronts)
    ]


def _read_hosts(scenario: Scenario) -> float:
    return sum(_numbers(scenario.initial, _hosts(scenario.model, scenario.habitat)).values())


def _write_hosts(scenario: Scenario, level: float) -> Settings:
    """Births, vectors and whatever else is a density keep their proportion to the hosts."""
    model, fields = scenario.model, initial_keys(scenario.model)
    if not (now := _read_hosts(scenario)):
        return {fields[_hosts(model, scenario.habitat)[0]]: level}
    healthy = (name for name in model.compartments if name not in model.infected)
    return {fields[name]: times(scenario.initial[name], level / now) for name in healthy} | {
        each.key: times(scenario.values[each.key], (level / now) ** _DENSITY_POWERS[each.unit])
        for each in model.parameters
        if each.unit in _DENSITY_POWERS
    }


def _read_first_cases(scenario: Scenario) -> float:
    stage, initial = scenario.first_stage, [scenario.initial[k] for k in scenario.model.cases]
    if not scenario.habitat.has_space:
        return sum(float(evaluate(each, 0.0, 1.0)) for each in initial)
    if scenario.drawing and not is_one_whole_outbreak(scenario.drawing, scenario.land_at(0.0)):
        raise NotPlainError
    edges = np.linspace(-stage.size if stage.space.two_sided else 0.0, stage.size, _SLICES + 1)
    middles, volumes = (edges[1:] + edges[:-1]) / 2, np.diff(stage.volume_within(edges))
    return sum(float(evaluate(each, middles, stage.size) @ volumes) for each in initial)


def _write_first_cases(scenario: Scenario, cases: float) -> Settings:
    if not (now := _read_first_cases(scenario)):
        raise NotPlainError
    fields = initial_keys(scenario.model)
    return {fields[k]: times(scenario.initial[k], cases / now) for k in scenario.model.infected}


def _read_roaming(scenario: Scenario) -> float:
    """The root mean square of a random walk's displacement in one unit of time."""
    key = str(scenario.model.groups[scenario.model.main_case].diffusion)
    return math.sqrt(2 * scenario.first_stage.dimension * _total(scenario, [key]))


def _write_roaming(scenario: Scenario, distance: float) -> Settings:
    if not (now := _read_roaming(scenario)):
        raise NotPlainError
    model = scenario.model
    walkers = (each for name, each in model.groups.items() if each.counted or name in model.cases)
    keys = (each.diffusion for each in walkers if isinstance(each.diffusion, str))
    return {key: times(scenario.values[key], (distance / now) ** 2) for key in keys}


R0 = Trait(
    Parameter(
        "r0", "R₀", "One case infects", "If nobody is immune, and with no measures.",
        2.0, Slider(0.3, 20, log=True), unit="", valid=(1e-3, 1e4),
    ),
    _read_r0, _write_r0,
)  # fmt: skip
_R0_BY_VECTOR = replace(
    R0,
    parameter=replace(
        R0.parameter, label="Spread at each step",
        help="Averaged over person to vector and back. One case leads to the square of this.",
    ),
)  # fmt: skip
_LATENT = Parameter(
    "latent", "", "Latent for", "From catching it to being able to pass it on.",
    2.0, Slider(0.5, 50, log=True), unit="{time}", valid=(1e-6, 1e7),
)  # fmt: skip
_RIPENING = replace(_LATENT, key="ripening", label="Latent in the vector")
_IMMUNITY = replace(
    _LATENT, key="immunity", label="Immune for", help="After recovery. It can be “for life”.",
    slider=Slider(5, 5000, log=True),
)  # fmt: skip
_INFECTIOUS = Trait(
    replace(_LATENT, key="infectious", label="Infectious for", help="Left to run its course."),
    lambda scenario: _inverse(sum(_endings(scenario))),
    lambda scenario, time: _ending_at(scenario, 1 / time, _read_fatality(scenario)),
)
_FATALITY = Trait(
    Parameter(
        "fatality", "", "Fatality", "The share of cases who die of it.",
        0.0, Slider(0, 100), unit="%", valid=(0.0, 100.0),
    ),
    lambda scenario: 100 * _read_fatality(scenario), _write_fatality,
)  # fmt: skip
_POPULATION = Parameter(
    "population", "", "Population", "Everyone but the first cases.",
    1e5, Slider(100, 1e7, log=True), unit="", valid=(1e-9, 1e12),
)  # fmt: skip
_DENSITY = replace(
    _POPULATION, key="density", label="Density", help="How crowded the land is at the start.",
    slider=Slider(0.5, 5000, log=True), unit=PER_VOLUME,
)  # fmt: skip
_FIRST_CASES = Trait(
    Parameter(
        "first_cases", "", "First cases", "How many are infected at the start.",
        1.0, Slider(1, 1000, log=True), unit="", valid=(1e-9, 1e12),
    ),
    _read_first_cases, _write_first_cases,
)  # fmt: skip
_ROAMING = Trait(
    Parameter(
        "roaming", "", "Roaming", "How far a case typically strays in one {time}.",
        1.0, Slider(0.1, 30, log=True), unit="{distance}", valid=(1e-3, 1e3),
    ),
    _read_roaming, _write_roaming,
)  # fmt: skip
