"""Named interventions, ready to add to a scenario."""

import math
from dataclasses import dataclass, replace

from solver import limits
from solver.errors import ScenarioError
from solver.formulas.values import Values
from solver.models.base import Model
from solver.models.parameter import Role
from solver.scenarios.habitats import EXPANSION, Habitat
from solver.scenarios.interventions import VACCINATE, Intervention
from solver.scenarios.scenario import Scenario

CORDON = Values({EXPANSION.key: 0.0})
_WHOLE_FROM = 5.0


@dataclass(frozen=True)
class Measure:
    label: str
    effect: Intervention  # its time and name are set when it is added


def measures_for(model: Model, habitat: Habitat) -> dict[str, Measure]:
    """The measures that have something to act on in this model and place."""
    measures = {}
    for name, label, role, factor in (
        ("contacts", "Cut contacts", Role.CONTACTS, 0.5),
        ("treatment", "Faster treatment", Role.RECOVERY, 2.0),
    ):
        if factors := Values(dict.fromkeys(model.keys_for(role), factor)):
            measures[name] = Measure(label, Intervention(0, scale=factors))
    if not model.why_no_vaccine:
        campaign = Intervention(0, vaccinate=VACCINATE.default)
        measures["vaccination"] = Measure("Vaccination", campaign)
    if habitat.fronts:
        measures["cordon"] = Measure("Cordon", Intervention(0, CORDON))
    return measures | {
        "lift": Measure("Lift all measures", Intervention(0, lift=True)),
        "other": Measure("Other change", Intervention(0)),
    }


def with_measure(scenario: Scenario, measure: Measure, peak_time: float = math.inf) -> Scenario:
    """Adds it after all the others: a quarter of the way to the end, or halfway to a peak."""
    plan = scenario.interventions
    if len(plan) >= limits.INTERVENTIONS:
        raise ScenarioError(
            "interventions", f"{limits.INTERVENTIONS} is the most. Remove one first."
        )
    if measure.effect.lift and not any(each.changes or each.scale for each in plan):
        raise ScenarioError(
            "interventions", "There is nothing to lift. First add a measure that changes a rate."
        )
    last = max((each.t for each in plan), default=0.0)
    wait = max(scenario.t_end - last, 0) / 4
    if peak_time > last and not measure.effect.lift:
        wait = min(wait, (peak_time - last) / 2)
    t = float(f"{last + wait:.3g}")
    if scenario.units.time and wait >= _WHOLE_FROM:  # nobody plans for day 41.7
        t = float(round(t))
    t = max(t, last)
    return replace(
        scenario, interventions=(*plan, replace(measure.effect, t=t, name=measure.label))
    )
