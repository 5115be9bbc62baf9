"""This module carries hosts and first cases to another habitat, where densities mean otherwise.

R₀ is kept too, unless a rate varies. A density is not a population, so a move between space and
none starts from 100,000 people or a density of 50, and a notice says so.
"""

import math

from solver.analysis.description.derived_quantities import R0
from solver.analysis.description.reparameterisation import changes_for, figures_of
from solver.results.people import counts_heads
from solver.scenarios.habitats import DIMENSION
from solver.scenarios.links import Fields, from_fields
from solver.scenarios.scenario import Scenario

_EXAMPLE_HOSTS = {"population": 100_000.0, "density": 50.0}  # a town, and farmland in km²
_FIRST_CASES = "first_cases"
_TOLERANCE = 1e-4


def carried_to_habitat(old: Scenario, fields: Fields, earlier: Fields) -> tuple[Fields, str]:
    """Return a new habitat's `fields` with the `old` first cases and suitable hosts, and a notice.

    `earlier` is how the user left that place, if they have been there.
    """
    visited = from_fields(earlier) if earlier else None
    if not (counts_heads(old) or (visited and counts_heads(visited))):
        return fields, ""
    had, left, notice = figures_of(old), figures_of(visited) if visited else {}, ""
    if not old.habitat.has_space and DIMENSION.key in fields and not earlier:
        fields = fields | {DIMENSION.key: "2"}  # people live on land
    wanted = {}
    new = from_fields(fields)
    if (key := _hosts_key(new)) in figures_of(new) and (key != _hosts_key(old) or key not in had):
        wanted[key] = left.get(key, _EXAMPLE_HOSTS[key])
        if key not in left:
            notice = f"This place needs a {key}, so {wanted[key]:,.0f} was filled in as an example."
    # Where rates vary, R₀ is a property of the place, and may change with it.
    kept = (_FIRST_CASES,) if old.first_stage.varying else (_FIRST_CASES, R0.parameter.key)
    return _with_figures(fields, wanted | {k: had[k] for k in kept if k in had}, earlier), notice


def _hosts_key(scenario: Scenario) -> str:
    return "density" if scenario.habitat.has_space else "population"


def _with_figures(fields: Fields, wanted: dict[str, float], earlier: Fields) -> Fields:
    """Return fields that give the wanted figures.

    The present or `earlier` texts are kept if they give the same, so that a round trip is exact.
    """
    changes: Fields = {}
    for key, value in wanted.items():
        changes |= changes_for(fields | changes, key, value)
    restored = fields | {key: earlier.get(key, text) for key, text in changes.items()}
    figures = figures_of(from_fields(fields | changes))
    return next((each for each in (fields, restored) if _gives(each, figures)), fields | changes)


def _gives(fields: Fields, figures: dict[str, float]) -> bool:
    found = figures_of(from_fields(fields))
    return all(
        math.isclose(found.get(k, math.nan), v, rel_tol=_TOLERANCE) for k, v in figures.items()
    )
