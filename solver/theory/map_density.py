"""A zone's density multiplies the hosts at the start, and the parameters that set their level."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, product
from typing import Any

import numpy as np

from solver.errors import ScenarioError
from solver.formulas.expression import divisors_in, evaluator, names_in, without
from solver.formulas.formula import Op, scaled
from solver.formulas.survey import mean_over
from solver.models.base import Model
from solver.scenarios.scenario import Scenario, Values
from solver.theory.demography import demography_of

_LEAST_DIVISOR = 1e-3  # the least factor on a parameter that a rate divides by
_MOST_PARAMETERS = 3


@dataclass(frozen=True)
class HostScaling:
    """This says how a scenario's hosts and parameters follow a density."""

    own: float  # the scenario's own density at the start
    level: float  # the one to which births return it
    shares: Mapping[str, float]  # of each compartment that lives everywhere, to a unit of density
    powers: Mapping[str, int]  # of the density, in each parameter
    divisors: frozenset[str]

    def factors(self, density: Any, is_own: Any = False) -> dict[str, Any]:
        """Return the factors on the parameters that make this density the hosts' level.

        Where `is_own`, the density is not a zone's, and the parameters stay as they are.
        """
        ratio = np.where(is_own, 1.0, density / self.level)
        return {
            key: (np.maximum(ratio, _LEAST_DIVISOR) if key in self.divisors else ratio) ** power
            for key, power in self.powers.items()
        }

    def hosts(self, density: Any) -> dict[str, Any]:
        """Return the initial data at this density. Vectors keep their number for each host."""
        return {name: share * density for name, share in self.shares.items()}


def densities_of(scenario: Scenario) -> list[float]:
    """Return the distinct densities of the zones, in rising order."""
    return sorted({zone.density for zone in scenario.drawn.zones if zone.density is not None})


@lru_cache(maxsize=32)
def host_scaling(scenario: Scenario) -> HostScaling:
    """Return how to give part of the map another density, or say why the model can have none."""
    model, stage = scenario.model, scenario.first_stage
    powers = _powers_of_density(model)
    means = {name: mean_over(scenario.initial[name], stage.space) for name in model.everywhere}
    counted = [name for name in means if model.groups[name].counted] or list(means)
    sizes = [each.key for each in model.parameters if each.unit == "density"]
    if powers is None or not (counted or sizes):
        raise ScenarioError(
            "habitat.zones",
            "A zone's density needs hosts that live everywhere, and a parameter that sets their "
            "births or their capacity. Give the model those, or scale a rate in the zone instead.",
        )
    own = sum(means[name] for name in counted) if counted else stage.number(sizes[0])
    shares = {k: mean / own if own else float(k == counted[0]) for k, mean in means.items()}
    levels = demography_of(stage, all_hosts=True).level or Values({})
    level = sum(mean_over(levels.get(name, 0.0), stage.space) for name in counted)
    divisors = {
        k for flow in model.flows for part in divisors_in(flow.rate) for k in names_in(part)
    }
    divisors |= {key for key, power in powers.items() if power < 0}
    return HostScaling(own, level or own or 1.0, shares, powers, frozenset(divisors))


def at_density(patch: Scenario, density: float, scaling: HostScaling) -> Scenario:
    """Return a scenario with no interventions, with its hosts at this density everywhere."""
    values = {k: scaled(patch.values[k], float(by)) for k, by in scaling.factors(density).items()}
    return replace(
        patch, values=patch.values | values, initial=patch.initial | scaling.hosts(density)
    )


@lru_cache(maxsize=32)
def _powers_of_density(model: Model) -> dict[str, int] | None:
    """Find the fewest parameters that make every disease-free flow proportional to the hosts.

    Those whose unit is a density, or a density for each unit of time, are always among them.
    """
    confined = [name for name in model.compartments if name not in model.everywhere]
    rates = [without(flow.rate, confined) for flow in model.flows if not flow.infects]
    known = {each.key: 1 for each in model.parameters if each.unit.startswith("density")}
    others = sorted({k for rate in rates for k in names_in(rate)} - {*known, *model.compartments})
    names = [*model.compartments, *(each.key for each in model.parameters), Op.X, Op.Y, Op.T, Op.H0]
    values: dict[Any, Any] = dict(zip(names, np.linspace(0.3, 0.9, len(names)), strict=True))

    def flows(powers: Mapping[str, int]) -> Any:
        doubled = values | {name: values[name] * 2.0**power for name, power in powers.items()}
        with np.errstate(all="ignore"):
            return np.array([evaluator(rate)(doubled) for rate in rates], dtype=float)

    wanted, hosts = 2 * flows({}), dict.fromkeys(model.everywhere, 1)
    for count in range(_MOST_PARAMETERS + 1):
        for keys, signs in product(combinations(others, count), product((1, -1), repeat=count)):
            powers = known | dict(zip(keys, signs, strict=True))
            if np.allclose(flows(hosts | powers), wanted, rtol=1e-9, atol=0, equal_nan=True):
                return powers
    return None
