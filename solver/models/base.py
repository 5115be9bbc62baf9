"""A model is its compartments and flows, from which the equations, F and V are all derived."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from solver.formulas.expression import Expression, names_above, names_in
from solver.formulas.tokens import tokenise
from solver.models.parameter import Parameter, Role

WRITTEN = "written"  # the key of every model that is not built in
BUMP = "cos(pi*x/(2*h0))"
# Habitats are declared in the package above this one, which registers them here by their kind.
REGISTERED_HABITATS: dict[str, Any] = {}


@dataclass(frozen=True)
class Compartment:
    """A compartment is a group of hosts, or anything else whose density a model follows."""

    name: str
    label: str
    diffusion: float | str  # a number, or a parameter's key
    infected: bool
    pushes: bool  # its slope moves the front
    everywhere: bool  # it lives on both sides of the front
    counted: bool  # among the cases or the population; false for vectors and pathogens
    start: float | None  # the default peak of its initial data
    capacity: str = ""  # the key of the parameter that its total should stay under
    stratum: str = ""  # the label of its group of hosts, such as an age
    stage: str = ""  # its label without that of its stratum


@dataclass(frozen=True)
class Flow:
    """A flow moves hosts between compartments. With no source it is a birth; no target, a death."""

    source: str | None
    target: str | None
    text: str
    rate: Expression  # as it was written, but with the model's shorthands substituted
    infects: bool  # counts as new infections, in F
    kills: bool  # counts as deaths from the disease
    full_text: str  # the text, followed by the definitions of the shorthands that it uses
    lets: tuple[str, ...]  # the names of those shorthands
    implied_products: tuple[str, ...]  # names that multiply the bracket after them, as in b(S + I)
    vaccinates: bool = False  # a measure added it, and those who leave by it are not dead

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The compartments and parameters in the rate are listed in the order of the text."""
        return tuple(sorted(sorted(names_in(self.rate)), key=self.full_text.find))

    @cached_property
    def moves(self) -> Mapping[str, float]:
        """This maps each compartment to what it gains from a unit of the flow."""
        ends = ((self.source, -1.0), (self.target, 1.0))
        return {name: gain for name, gain in ends if name is not None}


@dataclass(frozen=True, eq=False)
class Model:
    """`read_model` makes a model from its table. Two are equal if their tables are."""

    key: str
    text: str = field(repr=False)  # its table, as JSON
    label: str
    summary: str
    source: str
    groups: Mapping[str, Compartment] = field(repr=False)  # those that live everywhere first
    flows: tuple[Flow, ...] = field(repr=False)
    parameters: tuple[Parameter, ...] = field(repr=False)
    lets: Mapping[str, str] = field(repr=False)  # the text of each shorthand
    listed_habitats: tuple[str, ...]  # if its table restricts them
    expansion_symbol: str
    vaccinated: tuple[str, ...]  # the compartments that a campaign draws on
    why_no_vaccine: str  # a sentence, if there are none

    def __hash__(self) -> int:
        return hash(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and (self.key, self.text) == (other.key, other.text)

    @property
    def table(self) -> dict[str, Any]:
        """This is a fresh copy of the `[model]` table that gives the model."""
        return dict(json.loads(self.text))

    @property
    def habitats(self) -> tuple[str, ...]:
        """The model can live in these kinds of habitat. The first is its default."""
        return self.listed_habitats or tuple(REGISTERED_HABITATS)

    def nearest_habitat(self, kind: str) -> str:
        """Return this kind of habitat if the model can live there, or else its default."""
        return kind if kind in self.habitats else self.habitats[0]

    @cached_property
    def compartments(self) -> tuple[str, ...]:
        """These are the names of the compartments."""
        return tuple(self.groups)

    @cached_property
    def infected(self) -> tuple[str, ...]:
        """These compartments are declared to be infected."""
        return tuple(name for name, each in self.groups.items() if each.infected)

    @cached_property
    def everywhere(self) -> tuple[str, ...]:
        """These compartments live beyond the front too."""
        return tuple(name for name, each in self.groups.items() if each.everywhere)

    @cached_property
    def pushers(self) -> tuple[str, ...]:
        """The slopes of these compartments move the front, by the Stefan condition."""
        return tuple(name for name, each in self.groups.items() if each.pushes)

    @cached_property
    def cases(self) -> tuple[str, ...]:
        """The sum of these compartments is the total of infection."""
        return tuple(name for name in self.infected if self.groups[name].counted) or self.infected

    @cached_property
    def main_case(self) -> str:
        """The first compartment that infects others stands for the disease."""
        infectious = {
            name for flow in self.flows if flow.infects for name in names_above(flow.rate)
        }
        return min(self.cases, key=lambda name: (name not in infectious, name not in self.pushers))

    @cached_property
    def diffusion_keys(self) -> frozenset[str]:
        """These parameters are diffusion coefficients."""
        given = (each.diffusion for each in self.groups.values())
        return frozenset(each for each in given if isinstance(each, str))

    @cached_property
    def rate_keys(self) -> frozenset[str]:
        """These parameters appear in the rate of some flow."""
        return frozenset(name for flow in self.flows for name in flow.names).difference(self.groups)

    @cached_property
    def capacities(self) -> Mapping[str, str]:
        """This maps each compartment that has a capacity to the parameter that holds it."""
        return {name: each.capacity for name, each in self.groups.items() if each.capacity}

    @cached_property
    def strata(self) -> Mapping[str, tuple[str, ...]]:
        """This maps the label of each group of hosts, such as an age, to its compartments."""
        labels = dict.fromkeys(each.stratum for each in self.groups.values() if each.stratum)
        return {
            label: tuple(name for name, each in self.groups.items() if each.stratum == label)
            for label in labels
        }

    def let_using(self, name: str, flow: Flow) -> str | None:
        """Return the shorthand through which a flow uses this name, unless its own text has it."""
        texts = {None: flow.text} | {let: self.lets[let] for let in flow.lets}
        return next((let for let, text in texts.items() if ("name", name) in tokenise(text)), None)

    def keys_for(self, role: Role) -> tuple[str, ...]:
        """Return the parameters that play this role."""
        return tuple(each.key for each in self.parameters if each.role is role)
