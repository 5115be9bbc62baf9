"""A stage is the model, the habitat and the values in force between two interventions."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.formulas.arrays import Floats
from solver.formulas.expression import Expression, evaluator, split_factor, value_of
from solver.formulas.formula import Formula, Op, changes, evaluate, varies
from solver.formulas.survey import Region, survey
from solver.formulas.values import Values
from solver.models.base import Model
from solver.models.kinetics import Coefficient, Kinetics, Term, kinetics_of
from solver.models.network import Names, Network, network_of
from solver.scenarios.habitats import Habitat

_UNIT_BALLS = (2.0, math.pi, 4 * math.pi / 3)


@dataclass(frozen=True)
class Stage:
    """A stage holds what is in force for a while. Nobody is ever in an `absent` compartment."""

    model: Model
    habitat: Habitat
    values: Values
    period: float | None = None
    absent: Names = ()
    first_radius: float = 1.0

    def __hash__(self) -> int:
        return hash(self.values)  # which is kept; every derived fact is looked up by its stage

    def number(self, key: str, absent: float = 0.0) -> float:
        """Return a value that does not vary in space."""
        value = self.values.get(key, absent)
        return value if isinstance(value, int | float) else float(evaluate(value, 0.0, self.size))

    @cached_property
    def size(self) -> float:
        """This is h0, or the length of a habitat with no front. On a map it is the first h0."""
        if self.habitat.has_area:
            return self.first_radius
        return self.number("h0" if self.habitat.fronts else "length", 1.0)

    @cached_property
    def dimension(self) -> int:
        """This is the dimension of space. With radial symmetry, one coordinate serves for any."""
        return int(self.number("dimension", 2 if self.habitat.has_area else 1))

    @cached_property
    def pushers(self) -> Names:
        """A compartment that stays put meets the front with no slope, so it cannot push."""
        return tuple(k for k in self.model.pushers if self.diffusion(k) and k not in self.absent)

    @cached_property
    def front_moves(self) -> bool:
        """This is false in a habitat with no front, and behind a cordon."""
        return self.number("expansion") > 0 and bool(self.pushers)

    @cached_property
    def space(self) -> Region:
        """The rates apply in this region."""
        if self.habitat.has_area:
            box = self.number("width"), self.number("height")
            return Region(self.size, two_sided=False, unbounded=False, period=self.period, box=box)
        fronts = self.habitat.fronts
        return Region(self.size, two_sided=fronts == 2, unbounded=fronts > 0, period=self.period)

    def home(self, compartment: str) -> Region:
        """Return the region where a compartment's initial data apply."""
        is_everywhere = compartment in self.model.everywhere
        if self.habitat.has_area and not is_everywhere:  # from an outbreak's centre to its edge
            return Region(self.size, two_sided=False, unbounded=False)
        return self.space if is_everywhere else replace(self.space, unbounded=False)

    def volume_within(self, x: Floats) -> Floats:
        """Return the volume from the centre out to each x; on a line it has the sign of x."""
        ball = _UNIT_BALLS[self.dimension - 1] if self.habitat.fronts == 1 else 1.0
        return ball * x**self.dimension

    def diffusion(self, compartment: str) -> float:
        """Return the diffusion coefficient of this compartment."""
        given = self.model.groups[compartment].diffusion
        return self.number(given) if isinstance(given, str) else given

    @cached_property
    def kinetics(self) -> Kinetics:
        """These are the model's terms, less those that a parameter of zero removes."""
        zeros = (each.key for each in self.model.parameters if self.values[each.key] == 0)
        return kinetics_of(self.model, frozenset(zeros))

    @cached_property
    def coefficients(self) -> Mapping[str, Coefficient]:
        """This gives the value of each of the kinetics' coefficients."""
        formulas = frozenset(
            k for k, value in self.values.items() if varies(value) or changes(value)
        )
        numbers: dict[Any, float] = {
            k: float(self.number(k)) for k in self.values.keys() - formulas
        }
        numbers[Op.H0] = self.size
        found = {}
        with np.errstate(all="ignore"):  # validation reports what is not finite
            for name, (factor, rest) in _split(self.kinetics, formulas).items():
                field = rest if rest == 1.0 else value_of(rest, self.values, self.size)
                number = _constant(factor, numbers)
                if isinstance(field, Formula):
                    found[name] = Coefficient(number, field)
                else:
                    found[name] = Coefficient(number * float(field))
        return found

    @cached_property
    def signs(self) -> tuple[tuple[Term, int], ...]:
        """This pairs each term that is not zero everywhere, with the sign that it mostly has."""
        signs = {}
        for name, (number, field) in self.coefficients.items():
            if field is not None and number:
                found = survey(field, self.space)
                number *= found.high if found.high > 0 else found.low
            signs[name] = (number > 0) - (number < 0)
        terms = self.kinetics.terms
        return tuple((term, signs[term.coefficient]) for term in terms if signs[term.coefficient])

    @cached_property
    def network(self) -> Network:
        """This is the flow network of the terms that act."""
        return network_of(self.model, self.signs, self.absent)

    @cached_property
    def vaccination_rates(self) -> Mapping[str, float]:
        """This gives the rate at which measures vaccinate each compartment that they reach."""
        rates: dict[str, float] = {}
        for term in (term for term in self.kinetics.terms if term.flow.vaccinates):
            name = str(term.flow.source)
            rates[name] = rates.get(name, 0.0) + self.coefficients[term.coefficient].number
        return rates

    @property
    def infected(self) -> Names:
        """These compartments can cause cases."""
        return self.network.infected

    def fields_of(self, terms: Iterable[Term]) -> tuple[Formula, ...]:
        """Return the formulas in x and t on which these terms depend."""
        names = (name for term in terms for name in term.coefficients)
        return tuple(dict.fromkeys(filter(None, (self.coefficients[name].field for name in names))))

    @cached_property
    def fields(self) -> tuple[Formula, ...]:
        """These are the formulas on which any acting term depends."""
        is_plain = not any(each.field for each in self.coefficients.values())
        return () if is_plain else self.fields_of(self.network.terms)

    @cached_property
    def varying(self) -> bool:
        """This says whether any rate depends on the place."""
        return any(map(varies, self.fields))

    @cached_property
    def changing(self) -> bool:
        """This says whether any rate depends on the time."""
        return any(map(changes, self.fields))

    @property
    def is_regular(self) -> bool:
        """Return whether the rates are steady, or have a period."""
        return bool(self.period) or not self.changing

    @property
    def keeps_signs(self) -> bool:
        """Return whether no rate changes its sign from place to place, or in time."""
        return all(survey(field, self.space).low >= 0 for field in self.fields)

    def coefficients_at(self, x: ArrayLike = 0.0, t: ArrayLike = 0.0) -> dict[str, Any]:
        """Return the coefficients for a term's `rate`, as numbers or, if they vary, arrays."""
        return {
            name: number * field(x, self.size, t) if field else number
            for name, (number, field) in self.coefficients.items()
        }


@lru_cache(maxsize=256)
def _split(
    kinetics: Kinetics, formulas: frozenset[str]
) -> dict[str, tuple[Expression, Expression]]:
    leaves = formulas | {Op.X, Op.Y, Op.T}
    return {name: split_factor(each, leaves) for name, each in kinetics.coefficients.items()}


def _constant(factor: Expression, numbers: Mapping[Any, float]) -> float:
    if isinstance(factor, tuple):
        return float(evaluator(factor, on_densities=False)(numbers))
    return numbers[factor] if isinstance(factor, str) else factor
