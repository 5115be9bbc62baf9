"""Tell what a name before a bracket means: beta(x) is beta, and beta(1 - u) is a product."""

from collections.abc import Collection, Sequence
from itertools import takewhile
from typing import NamedTuple

from solver.errors import quoted
from solver.formulas import unsupported
from solver.formulas.tokens import FormulaError, Token


class Bracket(NamedTuple):
    """This holds the tokens within a bracket, those at its own level, and the one after it."""

    inside: list[str]
    top_level: list[str]
    after: str

    def lists(self, coordinates: Collection[str]) -> bool:
        """Return whether it holds only coordinates, as (x, t) does."""
        names, commas = self.inside[::2], self.inside[1::2]
        return len(names) > len(commas) and {*names} <= {*coordinates} and {*commas} <= {","}

    @property
    def is_plain_factor(self) -> bool:
        """Nobody would take a sum that starts with a number, such as (1 - u), for an argument."""
        return self.inside[1:2] in (["+"], ["-"]) and not self.inside[0][0].isalpha()


def bracket_at(tokens: Sequence[Token], start: int) -> Bracket:
    """Read the bracket that opens at this position. One that never closes runs to the end."""
    inside: list[str] = []
    top_level: list[str] = []
    depth = 1
    for position, token in enumerate(tokens[start + 1 : -1], start + 1):
        depth += (token.text == "(") - (token.text == ")")
        if depth == 0:
            return Bracket(inside, top_level, tokens[position + 1].text)
        inside.append(token.text)
        if depth == 1:
            top_level.append(token.text)
    return Bracket(inside, top_level, "")


def looks_like_call(bracket: Bracket, coordinates: Collection[str], may_shift: bool) -> bool:
    """Return whether a bracket holds arguments: several, a single one, or a shifted coordinate.

    With `may_shift`, the name is a coefficient in a place such as exp(-k(t - 5)), where papers
    mean a product.
    """
    if "," in bracket.top_level or len(bracket.inside) == 1:
        return True
    terms = bracket.top_level[bracket.top_level[:1] == ["-"] :]
    first_term = takewhile(lambda text: text not in ("+", "-"), terms)
    return not may_shift and any(text in coordinates for text in first_term)


def call_error(name: str, bracket: Bracket, is_compartment: bool) -> FormulaError:
    """Explain why a name cannot be called with these arguments, and what to write instead."""
    within = "".join(bracket.inside)
    if is_compartment and "t" in bracket.inside:
        why = unsupported.DELAYS
    elif is_compartment and {"x", "y", "r"} & {*bracket.inside}:
        why = "A density at another place is not supported. Use diffusion for movement."
    elif is_compartment:
        why = f"A density at a fixed time or place is not supported. Use a parameter, or {name}."
    else:
        why = unsupported.about_function(name) or (
            f"Functions of your own are not supported. Write {name} alone, and give its whole "
            "formula as its value or, if that uses other names, as a shorthand in [model.let]."
        )
    product = "" if "," in bracket.top_level else f" For a product, write {name}*(…)."
    return FormulaError(f"{quoted(f'{name}({within})')} cannot be read. {why}{product}")
