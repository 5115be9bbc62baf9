"""Find who can go where, and who affects whom, given which of a model's terms act."""

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np

from solver.formulas.expression import evaluator, leaves_of, times
from solver.models.base import Model
from solver.models.kinetics import Term, kinetics_of

Graph: TypeAlias = Mapping[str, Collection[str]]
Names: TypeAlias = tuple[str, ...]

_OUTSIDE = "†"  # where the dead go and the newborn come from


class Network:
    """`network_of` makes this from each acting term and the sign of its coefficient."""

    def __init__(
        self, model: Model, signs: tuple[tuple[Term, int], ...], absent: Names, hosts: Names
    ) -> None:
        self.model, self.absent, self.hosts = model, absent, hosts
        self.signs = dict(signs)
        self.terms = tuple(self.signs)

    @cached_property
    def with_all_hosts(self) -> "Network":
        """In this copy, every uninfected compartment that infection depends on is a host.

        A trace of infection at the rate S*I/(S + I) does not depend on S, yet it needs some.
        """
        infected = self.model.infected
        acting = (term for term in self.terms if not term.flow.moves.keys().isdisjoint(infected))
        read = {name for term in acting for name in term.reads}.difference(infected)
        if read.issubset(self.hosts):
            return self
        hosts = self._ordered(read.union(self.hosts))
        return Network(self.model, tuple(self.signs.items()), self.absent, hosts)

    def _ordered(self, names: Collection[str]) -> Names:
        return tuple(name for name in self.model.compartments if name in names)

    def gain(self, term: Term, name: str) -> float:
        """Return the sign of what a term does to a compartment."""
        return self.signs[term] * term.flow.moves.get(name, 0.0)

    @cached_property
    def infected(self) -> Names:
        """These can cause cases: whatever pushes or is infected into, and all that feeds it."""
        model = self.model
        found = {*model.pushers, *(flow.target for flow in model.flows if flow.infects)}
        names = {name for name in model.infected if name in found and name not in self.absent}
        for term in self.terms * len(model.infected):
            if not term.flow.moves.keys().isdisjoint(names) and not term.needs(names):
                read = term.reads.intersection(model.infected)
                names |= {name for name in read if not term.needs(read - {name})} or read
        return self._ordered(names.difference(self.absent))

    @cached_property
    def disease_free_terms(self) -> tuple[Term, ...]:
        """These terms go on where there is no infection."""
        return tuple(term for term in self.terms if not term.needs(self.model.infected))

    @cached_property
    def background(self) -> Names:
        """These are the hosts that infection depends on, and all that affects them without it."""
        names = set(self.hosts)
        for term in self.disease_free_terms * len(self.model.compartments):
            if not term.flow.moves.keys().isdisjoint(names):
                names |= term.reads.difference(self.model.infected)
        return self._ordered(names.difference(self.absent) or names)

    def _ends(self, term: Term) -> tuple[str, str]:
        flow = term.flow
        source, target = flow.source or _OUTSIDE, flow.target or _OUTSIDE
        is_reversed = self.signs[term] < 0 and not flow.infects and source not in term.reads
        return (target, source) if is_reversed else (source, target)

    def _reach(self, terms: Iterable[Term]) -> Graph:
        edges = [ends for ends in map(self._ends, terms) if ends[0] != _OUTSIDE]
        return reach_of(edges, (*self.model.compartments, _OUTSIDE))

    @cached_property
    def reachable(self) -> Graph:
        """This says where each compartment's people can go without being infected anew."""
        return self._reach(term for term in self.terms if not term.flow.infects)

    @cached_property
    def _linear_reachable(self) -> Graph:
        """This says where they can go by flows that persist as infection tends to 0."""
        return self._reach(
            term
            for term in self.terms
            if not term.flow.infects
            and (term in self.disease_free_terms or self._ends(term)[0] in term.linearised_slopes)
        )

    @cached_property
    def _all_reachable(self) -> Graph:
        return self._reach(self.terms)

    @cached_property
    def renewed(self) -> Names:
        """Births can reach these compartments."""
        born = [target for source, target in map(self._ends, self.terms) if source == _OUTSIDE]
        return self._ordered({name for target in born for name in self._all_reachable[target]})

    @cached_property
    def susceptible(self) -> Names:
        """A first infection strikes these compartments, as opposed to a reinfection."""
        struck = infectable_in(self.model)
        born = {term.flow.target for term in self.terms if term.flow.source is None}
        filled = {name for each in self.model.infected for name in self.reachable[each]}
        kept = [
            name
            for name in struck
            if name in born or name not in filled or not self._follows(name, struck)
        ]
        return tuple(kept) or struck[:1]

    def _follows(self, name: str, struck: Names) -> bool:
        """Return whether another's infection leads here, and nothing else does."""
        disease_free = self._reach(self.disease_free_terms)
        earlier = struck[: struck.index(name)]
        is_fed = any(name in disease_free[other] for other in earlier)
        return not is_fed and any(name in self._all_reachable[other] for other in earlier)

    @cached_property
    def reinfects(self) -> bool:
        """This says whether infection strikes a compartment that only infection fills."""
        struck = {term.flow.source for term in self.terms if term.flow.infects}
        return not struck.isdisjoint(set(infectable_in(self.model)) - set(self.susceptible))

    @cached_property
    def pools(self) -> Mapping[str, Names]:
        """This maps each compartment that is occupied without disease to those that refill it."""
        filled = {name for each in self.model.infected for name in self.reachable[each]}
        disease_free = self._reach(self.disease_free_terms)
        born = [term.flow.target for term in self.disease_free_terms if term.flow.source is None]
        seeds = [*self.susceptible, *born, *set(self.background).difference(filled)]
        heads = self._ordered({name for seed in seeds if seed for name in disease_free[seed]})
        edges = [self._ends(term) for term in self.terms if not term.flow.infects]
        # Parents return to the susceptible by way of their children.
        births = [term for term in self.terms if self._ends(term)[0] == _OUTSIDE]
        edges += [
            (k, self._ends(t)[1])
            for t in births
            if self.signs[t] > 0 and self._ends(t)[1] in heads
            for k in t.reads
        ]
        edges = [ends for ends in edges if ends[0] not in (*heads, _OUTSIDE)]
        ways = reach_of(edges, (*self.model.compartments, _OUTSIDE))
        return {
            head: self._ordered([name for name in ways if head in ways[name]])
            for head in heads
            if head in self.background
        }

    @cached_property
    def returning(self) -> Names:
        """From these compartments, people can return to one that is occupied without disease."""
        return self._ordered(
            {name for pool in self.pools.values() for name in pool} - {*self.pools}
        )

    @cached_property
    def trapped(self) -> Names:
        """From these infected compartments, no way leads out of infection."""
        return tuple(name for name in self.infected if {*self.reachable[name]} <= {*self.infected})

    @cached_property
    def cases_end(self) -> bool:
        """This says whether every case has a way out of infection, however few there are."""
        return not any(
            {*self._linear_reachable[name]} <= {*self.infected} for name in self.infected
        )

    def is_transient(self, name: str) -> bool:
        """Return whether this compartment empties to a host or by death, at any prevalence."""
        return not {*self.pools, _OUTSIDE}.isdisjoint(self._linear_reachable[name])

    def is_conserved(self, name: str) -> bool:
        """Return whether those who pass through this compartment are a closed population."""
        family = {other for other, fates in self._all_reachable.items() if name in fates}
        return name not in self.renewed and all(
            family.issuperset(self._all_reachable[k]) for k in family
        )

    @cached_property
    def cut_off(self) -> Names:
        """These hosts exist without the disease, yet are declared to live only within a front."""
        return tuple(name for name in self.pools if name not in self.model.everywhere)

    def _feeding(self, terms: Iterable[Term]) -> Graph:
        edges = [
            (cause, name)
            for term in terms
            for name in self.infected
            if self.gain(term, name) > 0
            for cause in term.reads.intersection(self.infected)
            if cause in term.linearised_slopes or not term.linearised_slopes
        ]
        return reach_of(edges, self.infected, itself=False)

    @cached_property
    def feeds(self) -> Graph:
        """This gives the infected compartments that each one leads to, in one step or more."""
        return self._feeding(self.terms)

    @cached_property
    def linear_feeds(self) -> Graph:
        """This is `feeds` for the equations linearised at the disease-free state."""
        return self._feeding(term for term in self.terms if term.linearised_slopes)

    @cached_property
    def strains(self) -> tuple[Names, ...]:
        """Each of these sets of infected compartments can keep itself going."""
        cycles = (
            tuple(other for other in self.infected if other in fed and name in self.feeds[other])
            for name, fed in self.feeds.items()
        )
        return tuple(dict.fromkeys(filter(None, cycles)))

    @cached_property
    def strain_of(self) -> Mapping[str, int]:
        """This numbers each infected compartment's strain, with 0 for one that is in none."""
        numbers = {name: n for n, strain in enumerate(self.strains) for name in strain}
        return dict.fromkeys(self.infected, 0) | numbers

    @cached_property
    def influential(self) -> Names:
        """These are the infected compartments, and all that can affect them however indirectly."""
        names = set(self.infected)
        for term in self.terms * len(self.model.compartments):
            if not term.flow.moves.keys().isdisjoint(names):
                names |= term.reads
        return self._ordered(names)

    @cached_property
    def filled(self) -> Names:
        """These compartments hold anybody where the infection lasts."""
        names = {*self.infected, *self.pools}
        for term in self.terms * len(self.model.compartments):
            if not term.needs(set(self.model.compartments) - names):
                names |= {name for name in term.flow.moves if self.gain(term, name) > 0}
        return self._ordered(names)

    @cached_property
    def depletes_hosts(self) -> bool:
        """This says whether every chain of infection uses up hosts whom nothing replaces."""
        lasting = [term for term in self.terms if not self._depletes_hosts(term)]
        makers = [term for term in lasting if term.flow.source not in self.infected]
        feeds = self._feeding(lasting)
        return self.cases_end and not any(
            cause == name or cause in feeds[name]
            for term in makers
            for name in self.infected
            if self.gain(term, name) > 0
            for cause in term.reads.intersection(self.infected)
        )

    def _depletes_hosts(self, term: Term) -> bool:
        source, target = term.flow.source, term.flow.target
        if not (term.flow.infects and source and target) or source in self.renewed:
            return False
        return any(
            source not in self._all_reachable[name] for name in self._linear_reachable[target]
        )

    @cached_property
    def is_self_limiting(self) -> bool:
        """This says whether each term on infection is linear in it, or a product that lowers it."""
        return all(
            term.factors is not None
            and term.reads <= {*self.infected}
            and (len(term.factors) == 1 or all(self.gain(term, k) <= 0 for k in self.infected))
            for term in self.terms
            if not term.flow.moves.keys().isdisjoint(self.infected)
        )

    @cached_property
    def is_mass_action(self) -> bool:
        """This says whether there are only constant births, linear transfers and mass action."""

        def fits(term: Term) -> bool:
            source, factors = term.flow.source, term.factors
            if factors is None or self.signs[term] < 0:
                return False
            if not term.flow.infects:
                return factors == ((source,) if source else ())
            cases = [name for name in factors if name in self.infected]
            return len(factors) == 2 and len(cases) == 1 and source in self.susceptible

        return all(map(fits, self.terms))


@lru_cache(maxsize=256)
def network_of(model: Model, signs: tuple[tuple[Term, int], ...], absent: Names = ()) -> Network:
    """Return the cached network of these terms. Nobody is ever in an `absent` compartment."""
    acting = tuple(pair for pair in signs if not pair[0].needs(absent))
    return Network(model, acting, absent, tuple(hosts_of(model)))


def reach_of(edges: Iterable[tuple[str, str]], names: Iterable[str], itself: bool = True) -> Graph:
    """Return all that can be reached from each name, by Warshall's transitive closure."""
    reach = {name: {name} if itself else set() for name in names}
    for source, target in edges:
        reach[source].add(target)
    for middle, onward in reach.items():
        for found in reach.values():
            if middle in found:
                found |= onward
    return reach


@lru_cache(maxsize=64)
def infectable_in(model: Model) -> Names:
    """Return the uninfected compartments that infection draws on, or else that favour it."""
    sources = {flow.source for flow in model.flows if flow.infects}.difference(model.infected)
    hosts = hosts_of(model)
    return tuple(name for name in model.compartments if name in sources) or tuple(
        name for name in hosts if hosts[name]
    )


@lru_cache(maxsize=64)
def hosts_of(model: Model) -> Mapping[str, bool]:
    """Map each uninfected compartment that a trace of infection depends on to whether it helps.

    This samples values, because S cancels out of S*I/(S + I) in no way that algebra sees.
    """
    kinetics, rng = kinetics_of(model), np.random.default_rng(0)
    healthy = [name for name in model.compartments if name not in model.infected]
    values = {name: np.exp(rng.normal(size=32)) for name in healthy}
    for name, coefficient in kinetics.coefficients.items():
        # With parameters below 1/2, such coefficients as −k and 1 − p have their usual signs.
        leaves = {k: rng.uniform(0.1, 0.4, 32) for k in sorted(leaves_of(coefficient), key=str)}
        with np.errstate(all="ignore"):
            found = evaluator(coefficient)(leaves) + np.zeros(32)
        size = np.exp(rng.normal(size=32))
        values[name] = np.where(found < 0, -size, size)
    slopes = [
        (1 if term.flow.target in model.infected else -1, evaluator(times(term.coefficient, slope)))
        for term in kinetics.terms
        if not term.flow.moves.keys().isdisjoint(model.infected)
        for slope in term.linearised_slopes.values()
    ]
    hosts = {}
    with np.errstate(all="ignore"):
        for name in healthy:
            more = values | {name: 1.5 * values[name]}
            rises = np.array(
                [
                    sign * (slope(more) - slope(values)) / abs(slope(values)) + np.zeros(32)
                    for sign, slope in slopes
                ]
            )
            if (abs(rises) > 1e-9).any():
                hosts[name] = bool((rises > 1e-9).any())
    return hosts
