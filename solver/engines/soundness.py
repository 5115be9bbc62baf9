"""Tell a model's breakdown from the solver's own failure, by asking the model's rates.

Rates are evaluated only at states with no negative density, so no error of a method enters them.

A compartment is driven below zero if its net rate is negative where it is empty. It grows without
bound if the population's net rate stays positive as the state is scaled up by factors to 1e30.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.scenarios.stage import Stage

_FACTORS = np.geomspace(1.0, 1e30, 16)  # by which a state is scaled up
_SUPERLINEAR = 1e3  # the least rise of the growth per head over those factors


def net_rate(stage: Stage, name: str, values: Mapping[str, Any]) -> Any:
    """Return the reactions' effect on a compartment, given densities and coefficients."""
    clipped = {k: np.maximum(values[k], 0.0) for k in stage.model.compartments}
    terms = (term for term in stage.kinetics.terms if name in term.flow.moves)
    with np.errstate(all="ignore"):
        return sum(term.flow.moves[name] * term.rate({**values, **clipped}) for term in terms)


def can_turn_negative(stage: Stage, name: str) -> bool:
    """Return whether a term that may lower a compartment goes on when that is empty."""
    return any(
        (term.flow.moves[name] < 0 or sign < 0 or term.factors is None) and not term.needs((name,))
        for term, sign in stage.signs
        if name in term.flow.moves
    )


def drain_when_empty(stage: Stage, name: str, values: Mapping[str, Any]) -> float:
    """Return the fastest rate at which the reactions would lower a compartment from zero."""
    rate = net_rate(stage, name, {**values, name: 0.0 * values[name]})
    return float(np.nan_to_num(-np.min(rate)))


def grows_without_bound(
    stage: Stage, name: str, values: Mapping[str, Any], *, in_finite_time: bool
) -> bool:
    """Return whether the population keeps growing as the state in one place is scaled up.

    It is scaled as a whole, and in the named compartment alone. Blow-up in finite time also needs
    the growth per head to rise with the density.
    """
    names = stage.model.compartments
    for scaled in (names, (name,)):
        larger = {**values, **{k: values[k] * _FACTORS for k in scaled}}
        rates = [net_rate(stage, k, larger) + 0.0 * _FACTORS for k in names]
        with np.errstate(all="ignore"):
            growth = sum(rates) / _FACTORS
            is_growing = (growth > 1e-9 * np.abs(rates).sum(axis=0) / _FACTORS).all()
        if is_growing and (not in_finite_time or growth[-1] > _SUPERLINEAR * growth[0]):
            return True
    return False
