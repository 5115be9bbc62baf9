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


@lru_cache(maxsize=64)
def shades_of(model: Model) -> dict[str, str]:
    """Name each compartment's colour, so that a part has the same colour in any model."""
    struck = infectable_in(model)
    others = (name for name in model.compartments if name not in (*struck, *carriers_in(model)))
    usual = {next(others, ""): "R", next(iter(struck), ""): "S", model.main_case: "I"}
    spare = iter((*_SPARE, *(shade for shade in "RS" if shade not in map(usual.get, model.groups))))
    return {name: usual.get(name) or next(spare) for name in model.compartments}


def label_of(model: Model, name: str) -> str:
    """Return a compartment's label, escaped because Plotly reads tags in text."""
    return as_plain(model.groups[name].label)


def groups_of(result: Result) -> dict[str, tuple[str, str, Floats]]:
    """Return the label, colour and total of each group that has one, the vaccinated included."""
    model, series = result.scenario.model, result.series
    groups = {
        name: (label_of(model, name), colour_of(shades_of(model)[name]), total)
        for name, total in series.total.items()
        if total is not None
    }
    if series.vaccinated is not None:  # under a key that no compartment can have
        groups["#vaccinated"] = "Vaccinated", colour_of("vaccinated"), series.vaccinated
    return groups
