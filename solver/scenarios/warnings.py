"""What a written model allows, but its writer may not have meant."""

import re
from functools import lru_cache

from solver.errors import quoted
from solver.formulas.expression import names_in
from solver.formulas.unsupported import about_key
from solver.models.base import WRITTEN, Flow, Model
from solver.scenarios.scenario import Scenario

# Common names for rates, where they look least like what Epifront knows them as.
_TAKEN_NAMES = (
    ("pi", re.compile(r"^(?!.*(?:sin|cos|tan)).*\bpi\b"), "the number 3.14159"),
    ("e", re.compile(r"(?<![\w.])e\b(?!\s*(?:\^|\*\*))"), "the number 2.71828"),
    ("r", re.compile(r"\br\b"), "the distance from the centre"),
)


def doubts_about(scenario: Scenario) -> tuple[str, ...]:
    """A sentence for each likely slip in a written model, or in its start."""
    if scenario.model.key != WRITTEN:
        return ()
    unseeded = " or ".join(scenario.first_stage.absent)
    left_out = f"Nobody is ever in {unseeded}, so R₀ and the verdict leave that out."
    return (*_in_the_flows(scenario.model), *([left_out] if unseeded else []))


def taken_names(model: Model, flow: Flow) -> list[str]:
    """A sentence for each built-in name in a rate that looks like a parameter with no value."""
    declared = {*model.compartments, *model.lets, *(each.key for each in model.parameters)}
    return [
        f"In {quoted(flow.full_text, 60)}, {name} is {meaning}. "
        "If it is a parameter, give it a value."
        for name, pattern, meaning in _TAKEN_NAMES
        if name not in declared and pattern.search(flow.full_text)
    ]


@lru_cache(maxsize=64)
def _in_the_flows(model: Model) -> tuple[str, ...]:
    warnings = [each for flow in model.flows for each in taken_names(model, flow)]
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
    used = {each.diffusion for each in model.groups.values()}.union(
        *((*flow.names, *flow.lets) for flow in model.flows)
    )
    declared = (*(each.key for each in model.parameters), *model.lets)
    if unused := [name for name in declared if name not in used]:
        remedies = dict.fromkeys(filter(None, map(about_key, unused)))
        warnings.append(" ".join([f"No flow uses {', '.join(unused)}.", *remedies]))
    return tuple(warnings)
