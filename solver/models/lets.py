"""Read `[model.let]`: shorthands, such as N = "S + I + R", which rates may use by name."""

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from solver.errors import ScenarioError, quoted
from solver.formulas.parser import Scope, read_rate
from solver.formulas.tokens import FormulaError, tokenise


def read_lets(
    entries: Mapping[str, Any], compartments: Collection[str], parameters: Collection[str]
) -> Scope:
    """Return the names that rates may use. A clash, a cycle or a bad formula is refused."""
    texts, uses = {}, {}
    for name, raw in entries.items():
        field = f"model.let.{name}"
        if name in compartments:
            raise ScenarioError(field, f"{name} is a compartment too. Rename one of them.")
        if name in parameters:
            raise ScenarioError(
                field, f"{name} is a parameter too. Remove it from the parameters, or rename one."
            )
        texts[name] = formula_text(raw, field)
        try:
            uses[name] = [token.text for token in tokenise(texts[name]) if token.text in entries]
        except FormulaError as error:
            raise ScenarioError(field, str(error)) from None
    scope = Scope(compartments, parameters, texts)
    for name in _in_order_of_use(uses):  # so that an error is reported where it was made
        try:
            read_rate(texts[name], scope)
        except FormulaError as error:
            raise ScenarioError(f"model.let.{name}", str(error)) from None
    return scope


def formula_text(raw: object, field: str) -> str:
    """Return the text of a rate or a shorthand, which a file may give as a number."""
    if isinstance(raw, bool) or not isinstance(raw, str | int | float):
        raise ScenarioError(field, f"Found {quoted(raw)}. Give a formula, in quotes.")
    return str(raw)


def _in_order_of_use(uses: Mapping[str, list[str]]) -> list[str]:
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        first, *others = reversed(error.args[1])
        raise ScenarioError(
            f"model.let.{first}",
            f"This is defined by itself: {first} uses {', which uses '.join(others)}. "
            "Break the circle with compartments or parameters.",
        ) from None
