"""This module proves the inequalities that the comparison principle needs to show vanishing.

For mass action they follow from the form of the flows. Otherwise each is proved for all densities
by `solver.theory.positivity`, and one that cannot be proved is taken not to hold.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache

from solver.formulas.expression import Expression, derivative, substitute, times, without
from solver.models.kinetics import Term
from solver.models.network import Network, hosts_of
from solver.scenarios.stage import Stage
from solver.theory.positivity import is_nonnegative, is_zero
from solver.theory.reactions import (
    Coefficients,
    coefficient_signs,
    coefficient_values,
    euler_defect,
    gain_of,
    minus,
    reaction_of,
    total,
    with_values,
)


class _Inequalities:
    """These are the proofs for one network, with one set of expressions for its coefficients."""

    def __init__(self, network: Network, values: Coefficients) -> None:
        self._network, self._values, self._helps = network, values, hosts_of(network.model)
        self.hindering = [name for name, helps in self._helps.items() if not helps]

    def _reaction(self, terms: list[Term], name: str) -> Expression:
        return without(reaction_of(self._values, terms, [name]), self._network.absent)

    def _slope(self, terms: list[Term], name: str, cause: str) -> Expression:
        """Return these terms' part of one entry of F − V, as an expression in the hosts."""
        parts = (
            times(
                gain_of(term, [name]),
                with_values(self._values, term, term.linearised_slopes[cause]),
            )
            for term in terms
            if name in term.flow.moves and cause in term.linearised_slopes
        )
        return without(total(parts), self._network.absent)

    @cached_property
    def _jacobian(self) -> list[Expression]:
        infected, terms = self._network.infected, list(self._network.terms)
        return [self._slope(terms, name, cause) for name in infected for cause in infected]

    @cached_property
    def is_sublinear(self) -> bool:
        return all(map(self._is_subhomogeneous, self._network.infected)) and self._is_monotone

    def _is_subhomogeneous(self, name: str) -> bool:
        """Return whether a compartment's reaction is below its linearisation at the same hosts."""
        infected = self._network.infected

        def is_below(terms: list[Term]) -> bool:
            reaction = self._reaction(terms, name)
            linear = total(times(cause, self._slope(terms, name, cause)) for cause in infected)
            return is_nonnegative(minus(linear, reaction)) or is_nonnegative(
                euler_defect(reaction, infected)
            )

        terms = [term for term in self._network.terms if name in term.flow.moves]
        return all(is_below([term]) for term in terms) or is_below(terms)

    @cached_property
    def _is_monotone(self) -> bool:
        """Return whether F − V rises with each host that helps, and falls with the others."""
        model, pools = self._network.model, self._network.pools
        for name in (name for name in model.compartments if name not in model.infected):
            for entry in self._jacobian:
                if name in self.hindering:
                    is_shown = is_nonnegative(times(-1.0, derivative(entry, name)))
                else:  # only the head of a pool has a bound
                    rise = derivative(without(entry, self.hindering), name)
                    is_shown = is_nonnegative(rise) if name in pools else is_zero(rise)
                if not is_shown:
                    return False
        return True

    @cached_property
    def is_scale_free(self) -> bool:
        """Return whether F − V ignores the number of hosts, as with frequency dependence."""
        helping = [name for name, helps in self._helps.items() if helps]
        return all(
            is_zero(derivative(without(entry, self.hindering), name))
            for entry in self._jacobian
            for name in helping
        )

    @cached_property
    def keeps_bounds(self) -> bool:
        return all(map(self._holds_at_its_bound, self._network.pools))

    def _holds_at_its_bound(self, head: str) -> bool:
        """Return whether a pool at its bound grows no faster than that, given the others'."""
        network = self._network
        bounds: dict[str, Expression] = dict.fromkeys(network.model.compartments, 0.0)
        for name, pool in network.pools.items():
            bounds[name] = total(pool if name == head else (*pool, f"#gap {name}"))
        undisturbed = substitute(
            reaction_of(self._values, network.disease_free_terms, [head]), bounds
        )
        actual = reaction_of(self._values, network.terms, network.pools[head])
        return is_nonnegative(without(minus(undisturbed, actual), network.absent))


_inequalities = lru_cache(maxsize=128)(_Inequalities)


class Comparison:
    """This holds what is proved about one stage's reactions. `comparison_of` makes it."""

    def __init__(self, stage: Stage) -> None:
        self._stage, self._network = stage, stage.network
        self.hindering = [name for name, helps in hosts_of(stage.model).items() if not helps]

    def _proofs(self) -> Iterator[_Inequalities]:
        """Yield those for any coefficients of these signs, and then those for these values."""
        if signs := coefficient_signs(self._stage):
            yield _inequalities(self._network, signs)
        yield _inequalities(self._network, coefficient_values(self._stage))

    @cached_property
    def is_sublinear(self) -> bool:
        """Return whether infection grows no faster than a trace of it would among the most hosts.

        The most favourable hosts are as many as possible of those that help infection, and none
        of those that hinder it.
        """
        network = self._network
        if network.reinfects:
            return False
        if self._stage.keeps_signs and (network.is_mass_action or network.is_self_limiting):
            return True
        return any(each.is_sublinear for each in self._proofs())

    @cached_property
    def is_scale_free(self) -> bool:
        """Return whether F − V ignores the number of hosts, as with frequency dependence."""
        is_mass_action = self._network.is_mass_action
        return not is_mass_action and any(each.is_scale_free for each in self._proofs())

    @cached_property
    def is_bounded(self) -> bool:
        """Return whether the hosts can never favour infection more than with no disease."""
        pools, stage = self._network.pools, self._stage
        if not pools or (self._network.is_mass_action and not self._network.returning):
            return True
        # The sum over a pool obeys a maximum principle only if all of it moves alike.
        moves_alike = not stage.habitat.has_space or all(
            len({stage.diffusion(name) for name in pool}) == 1 for pool in pools.values()
        )
        keeps_bounds = moves_alike and any(each.keeps_bounds for each in self._proofs())
        return keeps_bounds or self.is_scale_free


@lru_cache(maxsize=64)
def comparison_of(stage: Stage) -> Comparison:
    """Return the same object for the same stage."""
    return Comparison(stage)
