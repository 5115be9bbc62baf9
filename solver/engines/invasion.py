"""Find the hosts that multiply when rare, and so amplify any error made where they are scarce.

The line engine controls their error relative to the local value, and clears what lies under a
floor, as it does for infection. If the cleared hosts could have reached the infection, the run
starts again with a deeper floor. The outer mesh is resolved further, by the distance that they
cover at Fisher's speed 2√(Dr). Immobile hosts with no drift are held at zero wherever their initial
formula is zero and no flow can bring them. Hosts that start at zero, or are wiped out, stay exactly
zero, because the LU factorisation does not pivot.

On a map, a cell is left uncomputed only if these hosts would change there by a small share of their
lowest density. What rounding leaves of the flow through a wall is cleared.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.formulas.survey import survey
from solver.formulas.values import Values
from solver.models.network import Names, reach_of
from solver.scenarios.scenario import Scenario
from solver.scenarios.stage import Stage
from solver.theory.population import population_of

_TRACE = 1e-30  # the density at which rates per head are measured
_NEUTRAL = 1e-9  # of the fastest rate per head
_PLACES, _TIMES = 64, 16  # at which rates that vary are sampled


class Lineage(NamedTuple):
    """A lineage is a set of uninfected compartments that breed from each other."""

    names: Names
    growth: float  # its fastest intrinsic rate of increase, in any stage and place


@lru_cache(maxsize=32)
def lineages_of(scenario: Scenario) -> tuple[Lineage, ...]:
    """Return the cycles of the disease-free flows whose growth rate at low density is positive."""
    network, model = scenario.network, scenario.model
    healthy = [name for name in model.compartments if name not in model.infected]
    links = [
        (cause, name, cause != term.flow.source)
        for term in network.disease_free_terms
        for name, gain in term.flow.moves.items()
        if name in healthy and (gain > 0 or network.gain(term, name) > 0)
        for cause in term.reads.intersection(healthy)
    ]
    if not any(is_birth for _, _, is_birth in links):
        return ()
    reach = reach_of((link[:2] for link in links), healthy)
    parents = {cause for cause, name, is_birth in links if is_birth and cause in reach[name]}
    cycles = dict.fromkeys(
        tuple(name for name in healthy if name in reach[parent] and parent in reach[name])
        for parent in healthy
        if parent in parents
    )
    found = (Lineage(names, max(_growth_rates(scenario, names))) for names in cycles)
    return tuple(lineage for lineage in found if lineage.growth > 0)


def _growth_rates(scenario: Scenario, names: Names) -> Iterator[float]:
    """Yield the leading eigenvalue in each stage, with the other hosts absent and abundant."""
    nobody = dict.fromkeys(scenario.model.compartments, 0.0)
    people, first = population_of(scenario), scenario.first_stage
    for demography in people.demographies:
        stage, levels = demography.stage, demography.level or Values({})
        most = {
            name: survey(scenario.initial[name], first.home(name)).high
            for name in nobody.keys() - {*names, *stage.model.infected}
        }
        for name in most.keys() & levels.keys():
            most[name] = max(most[name], survey(levels[name], stage.space).high)
        coefficients = _sampled_coefficients(stage, scenario.t_end)
        for others in (nobody, *(nobody | {k: most[k]} for k in most), nobody | most):
            yield _leading_eigenvalue(stage, names, others | coefficients)


def _sampled_coefficients(stage: Stage, t_end: float) -> dict[str, Any]:
    """Return the coefficients over a spread of places and times, their extremes included."""
    if not stage.fields:
        return stage.coefficients_at()
    x, surveys = stage.space.samples(), [survey(field, stage.space) for field in stage.fields]
    extremes = [place for found in surveys for place in (found.low_at, found.high_at)]
    x = np.append(x[:: 1 + x.size // _PLACES], extremes)
    t = np.linspace(0.0, stage.period or t_end, _TIMES if stage.changing else 1)
    with np.errstate(all="ignore"):
        return stage.coefficients_at(np.tile(x, t.size), np.repeat(t, x.size))


def _leading_eigenvalue(stage: Stage, names: Names, values: dict[str, Any]) -> float:
    """Linearise the lineage's reactions at zero by a difference quotient, at each sample."""
    jacobian = np.zeros((max(map(np.size, values.values())), len(names), len(names)))
    fastest = 0.0
    for term in stage.network.disease_free_terms:
        for cause in term.reads.intersection(names):
            with np.errstate(all="ignore"):
                one, two = (term.rate(values | {cause: np.float64(n * _TRACE)}) for n in (1, 2))
            per_head = np.nan_to_num((two - one) / _TRACE, posinf=0.0, neginf=0.0)
            fastest = max(fastest, float(np.abs(per_head).max()))
            for name in term.flow.moves.keys() & names:
                gain = term.flow.moves[name] * per_head
                jacobian[:, names.index(name), names.index(cause)] += gain
    growth = float(np.linalg.eigvals(jacobian).real.max())
    return growth if growth > _NEUTRAL * fastest else 0.0
