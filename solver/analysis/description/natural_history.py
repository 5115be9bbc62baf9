"""Which parameters of a model set the stages of one person's illness, found from its flows."""

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from solver.formulas.expression import Expression, names_above
from solver.formulas.formula import Op
from solver.models.base import Flow, Model
from solver.models.network import Names, reach_of, struck_in
from solver.models.parameter import Role


class Illness(NamedTuple):
    """Keys of rates for each head. A stage has none unless they are all the ways out of it."""

    onset: Names  # from latent to infectious
    ripening: Names  # the same, in a vector
    recovery: Names  # every way of leaving the main kind of case alive
    killing: Names
    ordinary: Names  # the deaths of the healthy, where the killing rate includes them
    waning: Names
    isolated: Names  # compartments where a case runs the same course, but infects nobody
    is_one_spell: bool  # a case is infectious in no other compartment, before or after
    has_all_deaths: bool  # the disease kills at no other stage


@lru_cache(maxsize=64)
def illness_of(model: Model) -> Illness:
    """Only flows of the form parameter × source are read, so that a time is 1 ÷ a rate."""
    course, case, struck = _Course(model), model.main_case, struck_in(model)
    twins = course.twins_of(case)
    ends = [flow for flow in course.exits(case) if flow.target not in twins]
    if not course.keys(ends):
        ends = []
    latent = {flow.target for flow in model.flows if flow.infects and flow.target}
    latent -= course.infectious
    healthy = set(course.later[case]).difference(model.infected, struck)
    immune = {name for name in healthy if not set(struck).isdisjoint(course.later[name])}
    deaths = [flow for flow in model.flows if not flow.target and not flow.kills]
    has_other_deaths = any(flow.source == case for flow in deaths)
    return Illness(
        onset=course.wait(latent.intersection(model.cases), course.infectious),
        ripening=course.wait(latent.difference(model.cases), course.infectious),
        recovery=course.keys([flow for flow in ends if not flow.kills]),
        killing=course.keys([flow for flow in ends if flow.kills]),
        ordinary=course.keys(
            [flow for flow in deaths if flow.source in struck[:1] and not has_other_deaths]
        ),
        waning=course.wait(immune, struck),
        isolated=tuple(name for name in twins if name not in course.infectious),
        is_one_spell=course.is_one_spell(case, twins),
        has_all_deaths=course.has_all_deaths(case, twins),
    )


class _Course:
    """Where one person goes between catching the disease and being open to it again."""

    def __init__(self, model: Model) -> None:
        self.model = model
        struck = struck_in(model)
        self._healthy_deaths = [
            _per_head(flow) for flow in model.flows if flow.source in struck and not flow.target
        ]
        self._steps = [
            flow for flow in model.flows if not flow.infects and not self._is_ordinary(flow)
        ]
        edges = [(f.source, f.target) for f in self._steps if f.source and f.target]
        onward = [edge for edge in edges if edge[0] not in struck]
        self.later = reach_of(onward, model.compartments, itself=False)
        # Shedding counts: it has no source, and fills an infected compartment.
        making = [
            flow
            for flow in model.flows
            if flow.infects or (not flow.source and flow.target in model.infected)
        ]
        causes = {name for flow in making for name in names_above(flow.rate)}
        self.infectious = causes.intersection(model.infected)

    def _is_ordinary(self, flow: Flow) -> bool:
        """Whether it is a death that would have come without the disease."""
        rate = _per_head(flow)
        if flow.target or flow.kills or rate is None:
            return False
        declared = self.model.table.get("parameters", {}).get(rate, {})
        return rate in self._healthy_deaths or declared.get("role") == Role.DEATHS.value

    def exits(self, name: str) -> list[Flow]:
        return [flow for flow in self._steps if flow.source == name]

    def keys(self, flows: list[Flow]) -> Names:
        """None, unless each flow has a parameter of its own as its rate for each head."""
        rates = [_per_head(flow) for flow in flows]
        known = {each.key for each in self.model.parameters}
        found = tuple(dict.fromkeys(str(rate) for rate in rates if rate in known))
        return found if len(found) == len(flows) else ()

    def wait(self, stages: Collection[str], goals: Collection[str]) -> Names:
        """The rates that end a wait, if it has one stage and every way out leads to a goal."""
        flows = [flow for name in stages for flow in self.exits(name)]
        is_plain = len(stages) == 1 and all(flow.target in goals for flow in flows)
        return self.keys(flows) if is_plain else ()

    def twins_of(self, case: str) -> Names:
        """Where a case can be moved with no change to how soon, or how, its illness ends."""

        def endings(name: str, but: str) -> set[tuple[Expression | None, str | None, bool]]:
            flows = (flow for flow in self.exits(name) if flow.target != but)
            return {(_per_head(flow), flow.target, flow.kills) for flow in flows}

        targets = [flow.target for flow in self.exits(case)]
        return tuple(
            name
            for name in self.model.cases
            if name in targets and endings(case, name) == endings(name, case) != set()
        )

    def is_one_spell(self, case: str, twins: Names) -> bool:
        others = self.infectious - {case, *twins}
        if any(name in self.later[case] or case in self.later[name] for name in others):
            return False
        # A relapse after recovery is a new spell; a return from hospital is not.
        away = set(self.later[case]).intersection(self.model.cases) - {case}
        returning = {name for name in away if case in self.later[name]}
        return returning <= self.infectious.intersection(twins)

    def has_all_deaths(self, case: str, twins: Names) -> bool:
        before = (name for name in self.model.cases if case in self.later[name])
        stages = {*before, *self.later[case]} - {case, *twins, *struck_in(self.model)}
        return self.is_one_spell(case, twins) and not any(
            flow.kills or not flow.target for name in stages for flow in self.exits(name)
        )


def _per_head(flow: Flow) -> Expression | None:
    """The other factor, if the rate is a product with its source."""
    match flow.rate:
        case (Op.MULTIPLY, left, right) if flow.source in (left, right):
            return right if left == flow.source else left
    return None
