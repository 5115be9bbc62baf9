"""This module defines the quantities derived from a model's rates, and the inverse of each.

A quantity is not offered where its definition would be wrong:

- Every quantity must be one number, so its rates cannot vary in space or time.
- A duration or the fatality needs every way out of its stage to be a parameter times the
  compartment, and the model's groups to agree on it. Ways out that only divide one such rate
  between them still give the infectious period.
- The latent and immune periods need a single stage, with no way out that leads elsewhere.
- The infectious period and the fatality need a case to be infectious at one stage only.
- The fatality needs the disease to kill at no other stage.

Setting the hosts also scales any vectors, and the parameters that `density_powers` finds. On
bounded land the population is the density over all of it, and can only be read where districts have
densities of their own.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from solver.analysis.description.natural_history import NaturalHistory, natural_history_of
from solver.analysis.drawn_parameters import breadth_of, redrawn
from solver.engines.reproduction import risk_of
from solver.formulas.factors import times
from solver.formulas.formula import Formula, Value, evaluate
from solver.models.base import Model
from solver.models.dimensions import density_powers
from solver.models.parameter import Parameter, Role, Slider
from solver.scenarios.habitats import Habitat
from solver.scenarios.plane.land import is_one_whole_outbreak, polygon_of
from solver.scenarios.scenario import Scenario, initial_keys
from solver.theory.counting import is_counted_infection

Settings = Mapping[str, Value | str]  # by the names of fields

PER_VOLUME = "per {distance}ⁿ"
SIZE = "size_"  # starts the key of a group's size
_SLICES = 2000


class NotScalarError(Exception):
    """This is raised for a quantity that is not one number, as when a rate varies in space."""


@dataclass(frozen=True)
class DerivedQuantity:
    """A derived quantity is read from the rates, and written by changing them.

    `read` and `write` take a scenario with no measures, and may raise `NotScalarError`.
    """

    parameter: Parameter
    read: Callable[[Scenario], float]
    write: Callable[[Scenario, float], Settings]


def derived_quantities_of(model: Model, habitat: Habitat) -> dict[str, DerivedQuantity]:
    """Return the derived quantities that this model has, in the order in which people give them."""
    history, has_space = natural_history_of(model), habitat.has_space
    hosts = POPULATION if not has_space else _DENSITY
    has_vector = not all(is_counted_infection(model, flow) for flow in model.flows if flow.infects)
    offered = (
        (_R0_BY_VECTOR if has_vector else R0, model.keys_for(Role.CONTACTS)),
        (_mean_duration(_LATENT, history.onset), history.onset),
        (
            _mean_duration(_EXTRINSIC_INCUBATION, history.extrinsic_incubation),
            history.extrinsic_incubation,
        ),
        (
            _infectious(history),
            history.has_one_infectious_period and (history.recovery or history.mortality),
        ),
        (_FATALITY, history.has_all_deaths and history.recovery and history.mortality),
        (_mean_duration(_IMMUNITY, history.waning), history.waning),
        (DerivedQuantity(hosts, _read_hosts, _write_hosts), _hosts(model, habitat)),
        (_POPULATION_OF_LAND, has_space and not habitat.is_unbounded and _hosts(model, habitat)),
        *((_group_size(each, hosts), True) for each in model.parameters if each.size_of),
        (_FIRST_CASES, True),
        (_RMS_DISPLACEMENT, has_space and isinstance(model.groups[model.main_case].diffusion, str)),
        (_BELT, habitat.has_area and not model.why_no_vaccine),
    )
    return {quantity.parameter.key: quantity for quantity, applies in offered if applies}


def _numbers(values: Mapping[str, Value], keys: Iterable[str]) -> dict[str, float]:
    found = {key: values[key] for key in keys}
    numbers = {key: value for key, value in found.items() if not isinstance(value, Formula)}
    if len(numbers) < len(found):
        raise NotScalarError
    return numbers


def _total(scenario: Scenario, keys: Iterable[str]) -> float:
    return sum(_numbers(scenario.values, keys).values())


def _apportioned(total: float, parts: Mapping[str, float]) -> dict[str, float]:
    """Divide a total in the parts' proportions, or give it all to the first if they are all 0."""
    if whole := sum(parts.values()):
        return {key: total * part / whole for key, part in parts.items()}
    return dict.fromkeys(list(parts)[:1], total)


def _inverse(value: float) -> float:
    return 1 / value if value else math.inf


def _mean_duration(parameter: Parameter, keys: tuple[str, ...]) -> DerivedQuantity:
    """Return a mean duration, which is 1 ÷ the sum of these rates."""
    return DerivedQuantity(
        parameter,
        lambda scenario: _inverse(_total(scenario, keys)),
        lambda scenario, time: _apportioned(1 / time, _numbers(scenario.values, keys)),
    )


def _infectious(history: NaturalHistory) -> DerivedQuantity:
    if not history.isolated:
        return _INFECTIOUS
    about = f"Unless a move to {' or '.join(history.isolated)} cuts it short."
    return replace(_INFECTIOUS, parameter=replace(_INFECTIOUS.parameter, help=about))


def _read_r0(scenario: Scenario) -> float:
    risk = risk_of(scenario)
    if risk is None or risk.r0 is None or math.isinf(risk.r0):
        raise NotScalarError
    return risk.r0


def _write_r0(scenario: Scenario, r0: float) -> Settings:
    """Scale the contact rates to this R₀.

    That is exact where R₀ is proportional to them, and is iterated where it is not.
    """
    keys, now = scenario.model.keys_for(Role.CONTACTS), _read_r0(scenario)
    return {key: times(scenario.values[key], r0 / now) if now else 1.0 for key in keys}


def _exit_rates(scenario: Scenario) -> tuple[float, float]:
    """Return the rates at which the illness ends in recovery, and in a death that it causes."""
    history = natural_history_of(scenario.model)
    dying = _total(scenario, history.mortality) - _total(scenario, history.background_mortality)
    return _total(scenario, history.recovery), max(dying, 0.0)


def _with_exit_rate(scenario: Scenario, rate: float, fatality: float) -> Settings:
    history, values = natural_history_of(scenario.model), scenario.values
    settings = _apportioned(rate * (1 - fatality), _numbers(values, history.recovery))
    if fatality or _exit_rates(scenario)[1]:
        dying = rate * fatality + _total(scenario, history.background_mortality)
        settings |= _apportioned(dying, _numbers(values, history.mortality))
    return settings


def _read_fatality(scenario: Scenario) -> float:
    recovering, dying = _exit_rates(scenario)
    if not natural_history_of(scenario.model).recovery:
        return 1.0
    return dying and dying / (recovering + dying)


def _write_fatality(scenario: Scenario, percent: float) -> Settings:
    if not (rate := sum(_exit_rates(scenario))):
        raise NotScalarError
    return _with_exit_rate(scenario, rate, percent / 100)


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
        key: times(scenario.values[key], (level / now) ** power)
        for key, power in density_powers(model).items()
    }


def _group_size(size: Parameter, hosts: Parameter) -> DerivedQuantity:
    """Return the size of a group, which its hosts at the start follow in proportion."""

    def read(scenario: Scenario) -> float:
        return _total(scenario, [size.key])

    def write(scenario: Scenario, level: float) -> Settings:
        if not (now := read(scenario)):
            raise NotScalarError
        model, fields = scenario.model, initial_keys(scenario.model)
        healthy = (name for name in model.strata[size.size_of] if name not in model.infected)
        return {size.key: level} | {
            fields[k]: times(scenario.initial[k], level / now) for k in healthy
        }

    return DerivedQuantity(
        replace(hosts, key=SIZE + size.key, label=size.size_of, help=""), read, write
    )


def _read_population(scenario: Scenario) -> float:
    """Return the hosts on bounded land, where districts may have densities of their own."""
    if not scenario.habitat.has_area:
        return _read_hosts(scenario) * scenario.first_stage.size
    land, people = scenario.land_at(0.0).shape, 0.0
    for zone in reversed(scenario.drawn.zones):  # the last drawn is on top
        if zone.density is not None:
            district = land & polygon_of(zone.points)
            land, people = land - district, people + zone.density * district.area
    return float(people + _read_hosts(scenario) * land.area)


def _write_population(scenario: Scenario, people: float) -> Settings:
    has_districts = any(zone.density is not None for zone in scenario.drawn.zones)
    if has_districts or not (now := _read_population(scenario)):
        raise NotScalarError
    return _write_hosts(scenario, _read_hosts(scenario) * people / now)


def _read_first_cases(scenario: Scenario) -> float:
    """Integrate the initial cases over the first region, by the midpoint rule."""
    stage, initial = scenario.first_stage, [scenario.initial[k] for k in scenario.model.cases]
    if not scenario.habitat.has_space:
        return sum(float(evaluate(each, 0.0, 1.0)) for each in initial)
    if scenario.drawing and not is_one_whole_outbreak(scenario.drawing, scenario.land_at(0.0)):
        raise NotScalarError
    edges = np.linspace(-stage.size if stage.space.two_sided else 0.0, stage.size, _SLICES + 1)
    middles, volumes = (edges[1:] + edges[:-1]) / 2, np.diff(stage.volume_within(edges))
    return sum(float(evaluate(each, middles, stage.size) @ volumes) for each in initial)


def _write_first_cases(scenario: Scenario, cases: float) -> Settings:
    if not (now := _read_first_cases(scenario)):
        raise NotScalarError
    fields = initial_keys(scenario.model)
    return {fields[k]: times(scenario.initial[k], cases / now) for k in scenario.model.infected}


def _read_displacement(scenario: Scenario) -> float:
    """Return the root mean square of a random walk's displacement in one unit of time."""
    key = str(scenario.model.groups[scenario.model.main_case].diffusion)
    return math.sqrt(2 * scenario.first_stage.dimension * _total(scenario, [key]))


def _write_displacement(scenario: Scenario, distance: float) -> Settings:
    if not (now := _read_displacement(scenario)):
        raise NotScalarError
    model = scenario.model
    walkers = (each for name, each in model.groups.items() if each.counted or name in model.cases)
    keys = (each.diffusion for each in walkers if isinstance(each.diffusion, str))
    return {key: times(scenario.values[key], (distance / now) ** 2) for key in keys}


def _belt_number(scenario: Scenario) -> int:
    """Return the number of the first zone that is vaccinated."""
    for number, zone in enumerate(scenario.drawn.zones, start=1):
        if zone.vaccinate is not None:
            return number
    raise NotScalarError


def _read_belt(scenario: Scenario) -> float:
    return breadth_of(scenario.drawn.zones[_belt_number(scenario) - 1])


def _write_belt(scenario: Scenario, breadth: float) -> Settings:
    drawing = redrawn(scenario.drawn, {f"z{_belt_number(scenario)}.breadth": breadth})
    return {"zones": drawing.to_fields()["zones"]}


R0 = DerivedQuantity(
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
_EXTRINSIC_INCUBATION = replace(_LATENT, key="ripening", label="Latent in the vector")
_IMMUNITY = replace(
    _LATENT, key="immunity", label="Immune for", help="After recovery. It can be “for life”.",
    slider=Slider(5, 5000, log=True),
)  # fmt: skip
_INFECTIOUS = DerivedQuantity(
    replace(_LATENT, key="infectious", label="Infectious for", help="Left to run its course."),
    lambda scenario: _inverse(sum(_exit_rates(scenario))),
    lambda scenario, time: _with_exit_rate(scenario, 1 / time, _read_fatality(scenario)),
)
_FATALITY = DerivedQuantity(
    Parameter(
        "fatality", "", "Fatality", "The share of cases who die of it.",
        0.0, Slider(0, 100), unit="%", valid=(0.0, 100.0),
    ),
    lambda scenario: 100 * _read_fatality(scenario), _write_fatality,
)  # fmt: skip
POPULATION = Parameter(
    "population", "", "Population", "Everyone but the first cases.",
    1e5, Slider(100, 1e7, log=True), unit="", valid=(1e-9, 1e12),
)  # fmt: skip
_DENSITY = replace(
    POPULATION, key="density", label="Density", help="How crowded the land is at the start.",
    slider=Slider(0.5, 5000, log=True), unit=PER_VOLUME,
)  # fmt: skip
_POPULATION_OF_LAND = DerivedQuantity(POPULATION, _read_population, _write_population)
_FIRST_CASES = DerivedQuantity(
    Parameter(
        "first_cases", "", "First cases", "How many are infected at the start.",
        1.0, Slider(1, 1000, log=True), unit="", valid=(1e-9, 1e12),
    ),
    _read_first_cases, _write_first_cases,
)  # fmt: skip
_RMS_DISPLACEMENT = DerivedQuantity(
    Parameter(
        "roaming", "", "Roaming", "How far a case typically strays in one {time}.",
        1.0, Slider(0.1, 30, log=True), unit="{distance}", valid=(1e-3, 1e3),
    ),
    _read_displacement, _write_displacement,
)  # fmt: skip
_BELT = DerivedQuantity(
    Parameter(
        "belt", "", "Breadth of the belt", "Across the first vaccinated zone, about its middle.",
        10.0, Slider(1, 100, log=True), unit="{distance}", valid=(1e-4, 1e6),
    ),
    _read_belt, _write_belt,
)  # fmt: skip
