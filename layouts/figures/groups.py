"""Each compartment gets a label and a colour, by the part that it plays in its model."""

from functools import lru_cache

from layouts.figures.style import as_plain, colour_of
from solver import Result
from solver.formulas.arrays import Floats
from solver.models.base import Model
from solver.models.network import infectable_in

_SPARE = ("A", "E", "V", "Q", "W", *(f"group-{k}" for k in range(8)))  # colours of the style sheet


@lru_cache(maxsize=64)
def carriers_in(model: Model) -> tuple[str, ...]:
    """Return the cases and any infected vectors, but not former cases who can relapse."""
    former = {flow.target for flow in model.flows if flow.source in model.cases}
    return tuple(name for name in model.infected if name in model.cases or name not in former)


def first_alike(model: Model, name: str) -> str:
    """Return the first compartment that is the same stage as this one, in any group of hosts."""
    own = model.groups[name]
    alike = (k for k, each in model.groups.items() if each.stratum and each.stage == own.stage)
    return next(alike) if own.stratum else name


@lru_cache(maxsize=64)
def shades_of(model: Model) -> dict[str, str]:
    """Name each compartment's colour, so that a part has the same colour in any model."""
    struck = infectable_in(model)
    others = (name for name in model.compartments if name not in (*struck, *carriers_in(model)))
    usual = {next(others, ""): "R", next(iter(struck), ""): "S", model.main_case: "I"}
    usual = {name and first_alike(model, name): shade for name, shade in usual.items()}
    spare = iter((*_SPARE, *(shade for shade in "RS" if shade not in map(usual.get, model.groups))))
    firsts = {name: first_alike(model, name) for name in model.compartments}
    shades = {name: usual.get(name) or next(spare) for name in dict.fromkeys(firsts.values())}
    return {name: shades[first] for name, first in firsts.items()}


def label_of(model: Model, name: str) -> str:
    """Return a compartment's label, escaped because Plotly reads tags in text."""
    return as_plain(model.groups[name].label)


def groups_of(result: Result) -> dict[str, tuple[str, str, Floats]]:
    """Return the label, colour and total of each group that has one, the vaccinated included.

    The same stage in several groups of hosts, such as ages, is added up.
    """
    model, series = result.scenario.model, result.series
    groups: dict[str, tuple[str, str, Floats]] = {}
    for name, total in series.total.items():
        if total is not None:
            first = first_alike(model, name)
            total = total + groups[first][2] if first in groups else total
            groups[first] = (
                as_plain(model.groups[name].stage),
                colour_of(shades_of(model)[name]),
                total,
            )
    if series.vaccinated is not None:  # under a key that no compartment can have
        groups["#vaccinated"] = "Vaccinated", colour_of("vaccinated"), series.vaccinated
    return groups
