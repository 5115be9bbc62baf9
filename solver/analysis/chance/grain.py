"""Find compartments that may be concentrations or shares, which runs count in whole units."""

from functools import lru_cache
from typing import NamedTuple

from solver.scenarios.scenario import Scenario
from solver.theory.scales import scales_of

# Infections that one unit causes. Above the first, whole units of what is shed shift a chance by
# about 0.01 or more. Above the second, one unit is too potent to be a single vector.
_OF_A_GERM, _OF_A_VECTOR = 0.02, 100.0


class CoarseUnit(NamedTuple):
    """One unit of this compartment causes so many infections that its size sets the chances."""

    name: str
    infections: float


@lru_cache(maxsize=16)
def coarse_unit(scenario: Scenario) -> CoarseUnit | None:
    """Return the uncounted source of infection, if any, whose unit is too large to be harmless."""
    model, found = scenario.model, list[CoarseUnit]()
    for linear in (each.linear for each in scales_of(scenario)):
        (gain, loss), names = linear.extremes, linear.stage.infected
        cases = [k for k, name in enumerate(names) if model.groups[name].counted]
        for k, name in enumerate(names):
            if k in cases or not loss[k, k]:
                continue
            is_shed = all(flow.source is None for flow in model.flows if flow.target == name)
            infections = float(gain[cases, k].sum() / loss[k, k])
            if infections > (_OF_A_GERM if is_shed else _OF_A_VECTOR):
                found.append(CoarseUnit(name, infections))
    return max(found, key=lambda each: each.infections, default=None)
