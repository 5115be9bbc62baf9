"""Warn of what a written model allows, but its writer may not have meant."""

import re
from functools import lru_cache

from solver.errors import quoted
from solver.formulas.expression import names_in
from solver.formulas.unsupported import about_key
from solver.models.base import WRITTEN, Flow, Model
from solver.scenarios.scenario import Scenario

# Common names for rates, where they look least like what Epifront knows them as.
_BUILT_IN_NAMES = (
    ("pi", re.compile(r"^(?!.*(?:sin|cos|tan)).*\bpi\b"), "the number 3.14159"),
    ("e", re.compile(r"(?<![\w.])e\b(?!\s*(?:\^|\*\*))"), "the number 2.71828"),
    ("r", re.compile(r"\br\b"), "the distance from the centre"),
)


def warnings_about(scenario: Scenario) -> tuple[str, ...]:
    """Return a warning for each likely mistake in a written model, or in its start."""
    if scenario.model.key != WRITTEN:
        return ()
    unseeded = " or ".join(scenario.first_stage.absent)
    left_out = f"Nobody is ever in {unseeded}, so R₀ and the verdict leave that out."
    return (*_flow_warnings(scenario.model), *([left_out] if unseeded else []))


def built_in_name_warnings(model: Model, flow: Flow) -> list[str]:
    """Warn of each built-in name in a rate that looks like a parameter with no value."""
    declared = {*model.compartments, *model.lets, *(each.key for each in model.parameters)}
    return [
        f"In {quoted(flow.full_text, 60)}, {name} is {meaning}. "
        "If it is a parameter, give it a value."
        for name, pattern, meaning in _BUILT_IN_NAMES
        if name not in declared and pattern.search(flow.full_text)
    ]


@lru_cache(maxsize=64)
def _flow_warnings(model: Model) -> tuple[str, ...]:
    warnings = [each for flow in model.flows for each in built_in_name_warnings(model, flow)]
    for flow in model.flows:
        warnings += [
            f"In {quoted(flow.full_text, 60)}, {name}(…) is read as the product {name}*(…), and "
            "not as a function."
            for name in flow.implied_products
        ]
        reads = names_in(flow.rate).intersection(model.compartments)
        if flow.infects and flow.source in model.infected and reads == {flow.source}:
            warnings.append(
                f"The flow from {flow.source} to {flow.target} is marked as infecting, but "
                f"{flow.source} is infected already. That changes R₀ and counts each case twice."
            )
    used = model.diffusion_keys.union(model.rate_keys, *(flow.lets for flow in model.flows))
    used = used.union(model.capacities.values())
    declared = (*(each.key for each in model.parameters), *model.lets)
    if unused := [name for name in declared if name not in used]:
        remedies = dict.fromkeys(filter(None, map(about_key, unused)))
        warnings.append(" ".join([f"No flow uses {', '.join(unused)}.", *remedies]))
    return tuple(warnings)
