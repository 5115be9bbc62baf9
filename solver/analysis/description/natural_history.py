"""This module finds, from a model's flows, the parameters of a disease's natural history."""

import math
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from solver.formulas.expression import Expression, evaluator, names_above, names_in
from solver.formulas.formula import Op
from solver.models.base import Flow, Model
from solver.models.network import Names, infectable_in, reach_of
from solver.models.parameter import Role


class NaturalHistory(NamedTuple):
    """These are the keys of the per-capita rates that end each stage of an infection.

    A stage has none unless they cover every way out of it.
    """

    onset: Names  # from latent to infectious
    extrinsic_incubation: Names  # the same, in a vector
    recovery: Names  # every way of leaving the main kind of case alive
    mortality: Names
    background_mortality: Names  # the deaths of the healthy, where the mortality includes them
    waning: Names
    isolated: Names  # compartments where a case runs the same course, but infects nobody
    has_one_infectious_period: bool  # a case is infectious in no other compartment, before or after
    has_all_deaths: bool  # the disease kills at no other stage


@lru_cache(maxsize=64)
def natural_history_of(model: Model) -> NaturalHistory:
    """Read the flows of the form parameter × source, for which a mean duration is 1 ÷ a rate."""
    progression = _Progression(model)
    each_groups = [
        _natural_history(progression, case, names)
        for names in model.strata.values()
        if (case := next((k for k in names if k in progression.infectious), None))
    ]
    if len(each_groups) < 2:
        return _natural_history(progression, model.main_case, model.compartments)
    # Groups of hosts, such as ages, have only those figures on which they all agree.
    agreed = (
        found[0] if len(set(found)) == 1 else type(found[0])()
        for found in zip(*each_groups, strict=True)
    )
    history = NaturalHistory(*agreed)
    ends = {(each.recovery, each.mortality) for each in each_groups}
    return history if len(ends) == 1 else history._replace(recovery=(), mortality=())


def _natural_history(progression: "_Progression", case: str, within: Names) -> NaturalHistory:
    model = progression.model
    susceptible = infectable_in(model)
    parallel = progression.parallel_stages_of(case)
    ends = [flow for flow in progression.exits(case) if flow.target not in parallel]
    shared = () if progression.keys(ends) else progression.shared_rate(ends, case)
    if not progression.keys(ends):
        ends = []
    latent = {flow.target for flow in model.flows if flow.infects and flow.target}
    latent = latent.intersection(within) - progression.infectious
    healthy = set(progression.later[case]).difference(model.infected, susceptible)
    immune = {name for name in healthy if not set(susceptible).isdisjoint(progression.later[name])}
    deaths = [flow for flow in model.flows if not flow.target and not flow.kills]
    has_other_deaths = any(flow.source == case for flow in deaths)
    return NaturalHistory(
        onset=progression.rates_ending(latent.intersection(model.cases), progression.infectious),
        extrinsic_incubation=progression.rates_ending(
            latent.difference(model.cases), progression.infectious
        ),
        recovery=shared or progression.keys([flow for flow in ends if not flow.kills]),
        mortality=progression.keys([flow for flow in ends if flow.kills]),
        background_mortality=progression.keys(
            [flow for flow in deaths if flow.source in susceptible[:1] and not has_other_deaths]
        ),
        waning=progression.rates_ending(immune, susceptible),
        isolated=tuple(name for name in parallel if name not in progression.infectious),
        has_one_infectious_period=progression.has_one_infectious_period(case, parallel),
        has_all_deaths=progression.has_all_deaths(case, parallel),
    )


class _Progression:
    """This is the graph of the stages between infection and being susceptible again."""

    def __init__(self, model: Model) -> None:
        self.model = model
        susceptible = infectable_in(model)
        self._healthy_deaths = [
            _per_capita_rate(flow)
            for flow in model.flows
            if flow.source in susceptible and not flow.target
        ]
        self._steps = [
            flow for flow in model.flows if not flow.infects and not self._is_background_death(flow)
        ]
        edges = [(f.source, f.target) for f in self._steps if f.source and f.target]
        onward = [edge for edge in edges if edge[0] not in susceptible]
        self.later = reach_of(onward, model.compartments, itself=False)
        # Shedding counts: it has no source, and fills an infected compartment.
        making = [
            flow
            for flow in model.flows
            if flow.infects or (not flow.source and flow.target in model.infected)
        ]
        causes = {name for flow in making for name in names_above(flow.rate)}
        self.infectious = causes.intersection(model.infected)

    def _is_background_death(self, flow: Flow) -> bool:
        """Return whether a flow is a death that would have come without the disease."""
        rate = _per_capita_rate(flow)
        if flow.target or flow.kills or rate is None:
            return False
        declared = self.model.table.get("parameters", {}).get(rate, {})
        return rate in self._healthy_deaths or declared.get("role") == Role.DEATHS.value

    def exits(self, name: str) -> list[Flow]:
        return [flow for flow in self._steps if flow.source == name]

    def keys(self, flows: list[Flow]) -> Names:
        """Return the flows' per-capita rates, or none unless each is a parameter of its own."""
        rates = [_per_capita_rate(flow) for flow in flows]
        known = {each.key for each in self.model.parameters}
        found = tuple(dict.fromkeys(str(rate) for rate in rates if rate in known))
        return found if len(found) == len(flows) else ()

    def rates_ending(self, stages: Collection[str], goals: Collection[str]) -> Names:
        """Return the rates that end a single stage, if every way out of it leads to a goal."""
        flows = [flow for name in stages for flow in self.exits(name)]
        is_plain = len(stages) == 1 and all(flow.target in goals for flow in flows)
        return (self.keys(flows) or self.shared_rate(flows, *stages)) if is_plain else ()

    def shared_rate(self, flows: list[Flow], source: str) -> Names:
        return tuple(key for key in _shared_rate(flows, source) if key not in self.model.groups)

    def parallel_stages_of(self, case: str) -> Names:
        """Return the compartments that a case can move to without changing how its illness ends."""

        def endings(name: str, but: str) -> set[tuple[Expression | None, str | None, bool]]:
            flows = (flow for flow in self.exits(name) if flow.target != but)
            return {(_per_capita_rate(flow), flow.target, flow.kills) for flow in flows}

        targets = [flow.target for flow in self.exits(case)]
        return tuple(
            name
            for name in self.model.cases
            if name in targets and endings(case, name) == endings(name, case) != set()
        )

    def has_one_infectious_period(self, case: str, parallel: Names) -> bool:
        others = self.infectious - {case, *parallel}
        if any(name in self.later[case] or case in self.later[name] for name in others):
            return False
        # A relapse after recovery is a new infectious period; a return from hospital is not.
        away = set(self.later[case]).intersection(self.model.cases) - {case}
        returning = {name for name in away if case in self.later[name]}
        return returning <= self.infectious.intersection(parallel)

    def has_all_deaths(self, case: str, parallel: Names) -> bool:
        before = (name for name in self.model.cases if case in self.later[name])
        stages = {*before, *self.later[case]} - {case, *parallel, *infectable_in(self.model)}
        return self.has_one_infectious_period(case, parallel) and not any(
            flow.kills or not flow.target for name in stages for flow in self.exits(name)
        )


def _shared_rate(flows: list[Flow], source: str) -> Names:
    """Return the parameter that several flows divide between them, as in p*k*I and (1 - p)*k*I.

    Their sum is compared with each parameter × the source, at two unrelated sets of values.
    """
    names = sorted({source}.union(*(names_in(flow.rate) for flow in flows)))
    keys = set(names) - {source}
    for seed in (2, 3):
        values = {name: 1 / math.sqrt(seed + math.pi * n) for n, name in enumerate(names)}
        try:
            total = sum(float(evaluator(flow.rate)(values)) for flow in flows)
        except (KeyError, ArithmeticError):  # a rate has x or t
            return ()
        keys = {key for key in keys if math.isclose(total, values[key] * values[source])}
    return tuple(keys)


def _per_capita_rate(flow: Flow) -> Expression | None:
    """Return the other factor of a rate that is a product with its source, or else None."""
    match flow.rate:
        case (Op.MULTIPLY, left, right) if flow.source in (left, right):
            return right if left == flow.source else left
    return None
