"""This module finds what follows for one stage's hosts from their equations with no disease."""

from collections.abc import Collection, Iterable
from functools import cached_property, lru_cache

import numpy as np

from solver.formulas.expression import Expression, derivative, times, without
from solver.models.host_equations import SAME, HostEquations, is_close
from solver.models.kinetics import Term
from solver.models.network import Graph, Network, reach_of
from solver.scenarios.stage import Stage
from solver.theory.positivity import is_nonnegative, is_zero
from solver.theory.reactions import coefficient_values, euler_defect, gain_of, minus, reaction_of

_FEW = 1e-60
_NEGLIGIBLE = 1e-10  # of the largest coefficient


class Demography(HostEquations):
    """This adds to the hosts' equations the facts that the rules need. See `demography_of`."""

    def __init__(self, stage: Stage, network: Network) -> None:
        super().__init__(network, stage.coefficients, stage.space)
        self.stage = stage

    @cached_property
    def restored(self) -> tuple[str, ...]:
        """Return the hosts that end at one level, wherever they all start."""
        if self.lines is not None:
            return tuple(name for name, (_, deaths) in self.lines.items() if deaths)
        one, other = (self._steady(np.full(len(self.names), level)) for level in (1.0, 3.0))
        if one is None or other is None:
            return ()
        return tuple(k for k, a, b in zip(self.names, one, other, strict=True) if is_close(a, b))

    def _reaction(self, terms: Iterable[Term], names: Collection[str]) -> Expression:
        return reaction_of(coefficient_values(self.stage), terms, names)

    def _conserves(self, names: Collection[str]) -> bool:
        """Return whether no flow changes the sum of these compartments, disease or not."""
        terms = self.network.terms
        return not any(gain_of(term, names) for term in terms) or is_zero(
            self._reaction(terms, names)
        )

    @cached_property
    def conserves_unrestored(self) -> bool:
        """Return whether each kind of host that nothing restores keeps its number, disease or not.

        Hosts that turn into each other are one kind, which then has one state to end in.
        """
        pools = self.network.pools
        links = [(j, k) for j in pools for k in pools if k in self.ancestors[j]]
        linked = reach_of([*links, *(pair[::-1] for pair in links)], pools)
        kinds = {frozenset(linked[name]) for name in pools if name not in self.restored}
        members = [{name for head in kind for name in pools[head]} for kind in kinds]
        return (
            self.rates.tolist().count(0.0) <= len(kinds)
            and all(map(self._conserves, members))
            and all(self.network.is_transient(name) for each in members for name in each)
        )

    @cached_property
    def ancestors(self) -> Graph:
        """Return, for each host, itself and those from which it arises with no disease."""
        edges = [
            (name, parent)
            for term in self.terms
            for name in self.names
            if self.network.gain(term, name) > 0
            for parent in term.reads.intersection(self.names)
        ]
        return reach_of(edges, self.names)

    @cached_property
    def breeding(self) -> tuple[str, ...]:
        """Return the hosts that are born of hosts, and would never appear where there are none."""
        from_nothing = self.slope({}, self._mean_coefficients)
        born = {
            name
            for term in self.terms
            for name in term.flow.moves
            if self.network.gain(term, name) > 0 and term.flow.source in (None, name)
        }
        return tuple(
            name
            for name in self.network.pools
            if not born.isdisjoint(self.ancestors[name])
            and not any(from_nothing[k] for k in self.ancestors[name])
        )

    @cached_property
    def can_be_wiped_out(self) -> bool:
        """Return whether hosts breed in proportion to their number, and are struck however few."""
        network = self.network
        few = {**dict.fromkeys(self._nobody, _FEW), **self._mean_coefficients}
        return any(
            term.rate(few) > _FEW**1.5 and not self._conserves(network.pools[term.flow.source])
            for term in network.terms
            if term.flow.source in self.breeding and term not in network.disease_free_terms
        )

    @cached_property
    def has_one_attractor(self) -> bool:
        """Return whether hosts that are present are shown to tend to one state, from any start.

        That holds for linear equations, and for those that are cooperative and subhomogeneous
        (Smith 1986), as logistic growth is. Predators and rivals are not cooperative.
        """
        if self.is_linear:
            return True
        heads = list(self.network.pools)
        others = [name for name in self._nobody if name not in heads]
        reactions = {k: without(self._reaction(self.terms, [k]), others) for k in heads}
        return self.level is not None and all(
            is_nonnegative(euler_defect(reaction, heads))
            and all(is_nonnegative(derivative(reaction, k)) for k in heads if k != name)
            for name, reaction in reactions.items()
        )

    @cached_property
    def grows_exponentially(self) -> bool:
        """Return whether births outrun deaths in proportion to the hosts, with no limit."""
        if not (self.names and self.is_linear):
            return False
        growth = np.linalg.eigvals(self._jacobian(np.ones(len(self.names)))).real
        return bool(growth.max() > SAME * np.abs(growth).max())

    @cached_property
    def only_declines(self) -> bool:
        """Return whether the total can never rise, while undisturbed hosts keep their level."""
        if not self.has_turnover:
            return True
        change = self._reaction(self.network.terms, self._nobody)
        return self.level is None and self.is_linear and is_nonnegative(times(-1.0, change))

    @cached_property
    def infection_depletes(self) -> bool:
        """Return whether births at most balance deaths, and every strain adds a loss of its own.

        The total then falls at a rate of at least ε times one infected compartment, whose
        integral over time is therefore finite.
        """
        network, groups = self.network, self.stage.model.groups
        if network.is_mass_action or not network.cases_end:
            return False  # the form of the flows says all there is to say
        counted = [name for name in groups if groups[name].counted]
        loss = times(-1.0, self._reaction(network.terms, counted))
        least = _NEGLIGIBLE * max(abs(each.number) for each in self.stage.coefficients.values())
        return bool(network.strains) and all(
            any(
                is_nonnegative(minus(loss, times(least, name))) for name in network.feeds[strain[0]]
            )
            for strain in network.strains
        )

    @property
    def has_turnover(self) -> bool:
        """Return whether any host is born, or dies, with no disease."""
        return any(
            None in (term.flow.source, term.flow.target)
            and not term.reads.intersection(self.network.returning)
            for term in self.terms
        )

    @cached_property
    def has_births(self) -> bool:
        """Return whether births replace those who can be infected."""
        # The vaccinated and the unvaccinated are one population, since they become the same cases.
        sources: dict[str | None, set[str | None]] = {}
        for flow in self.stage.model.flows:
            if flow.infects and flow.source in set(self.network.susceptible) - {
                *self.network.absent
            }:
                sources.setdefault(flow.target, set()).add(flow.source)
        kinds = list(sources.values()) or [{name} for name in self.network.susceptible]
        return bool(self.names) and not any(k.isdisjoint(self.network.renewed) for k in kinds)

    @cached_property
    def is_drained(self) -> bool:
        """Return whether the susceptible leave alive, as by vaccination, with no births."""
        network = self.network
        if any(term.flow.vaccinates for term in self.terms):
            return not self.has_births
        return not (self.has_births or network.returning) and any(
            term.flow.source in network.susceptible
            and term.flow.target is not None
            and term.flow.source not in network.reachable[term.flow.target]
            for term in self.terms
        )

    @cached_property
    def is_endless(self) -> bool:
        """Return whether births with no deaths raise a mass-action model's one host for ever."""
        if not self.lines or len(self.lines) > 1:
            return False
        ((births, deaths),) = self.lines.values()
        infecting = (term for term in self.network.terms if term.flow.infects)
        return births > 0 and not deaths and all(map(self._is_proportional, infecting))

    def _is_proportional(self, term: Term) -> bool:
        return all(slope in self.network.susceptible for slope in term.linearised_slopes.values())


def demography_of(stage: Stage, all_hosts: bool = False) -> Demography:
    """Return the same object for the same question. `Network.with_all_hosts` explains the flag."""
    return _demography(stage, stage.network.with_all_hosts if all_hosts else stage.network)


_demography = lru_cache(maxsize=128)(Demography)
