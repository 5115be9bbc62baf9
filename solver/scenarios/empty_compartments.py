"""Find the compartments that stay empty in a stage, because only their own members fill them.

An unseeded strain, a predator that was never there and hosts that a campaign has removed to the
last one are all left out of the reproduction numbers and of the theorems.
"""

from collections.abc import Mapping, Sequence

from solver.formulas.formula import Value
from solver.formulas.survey import survey
from solver.models.network import Names
from solver.scenarios.stage import Stage


def absent_in_each(
    stages: Sequence[tuple[float, Stage]],
    initial: Mapping[str, Value],
    campaigns: Mapping[float, Mapping[str, float]],
) -> list[Names]:
    """Return the absent compartments of each stage. Infected ones are absent from all or none."""
    first = stages[0][1]
    model, hosts = first.model, []
    empty = {k for k in model.compartments if not survey(initial[k], first.home(k)).high > 0}
    unseeded = empty.intersection(model.infected)
    for start, stage in stages:
        empty = empty.union(k for k, share in campaigns.get(start, {}).items() if share == 1)
        empty, unseeded = _still_empty(empty, stage), _still_empty(unseeded, stage)
        hosts.append(_self_reproducing(empty.difference(model.infected), stage))
    if unseeded.issuperset(first.infected):
        unseeded = set()
    return [tuple(sorted(unseeded | each)) for each in hosts]


def _still_empty(empty: set[str], stage: Stage) -> set[str]:
    for term, _ in stage.signs * len(empty):
        if not term.needs(empty):
            empty = empty.difference(term.flow.moves)
    return empty


def _self_reproducing(empty: set[str], stage: Stage) -> set[str]:
    """Empty compartments need no special care unless a few members of them would breed."""
    is_born = any(
        sign * gain > 0 and term.flow.source not in empty - {name} and term.reads & empty
        for term, sign in (stage.signs if empty else ())
        for name, gain in term.flow.moves.items()
        if name in empty and not term.needs(stage.model.infected)
    )
    return empty if is_born else set()
