"""Parse text to a `Formula`, allowing only known names and signs. Nothing typed is executed."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from solver import limits
from solver.errors import quoted, suggestion
from solver.formulas import unsupported
from solver.formulas.calls import Bracket, bracket_at, call_error, looks_like_call
from solver.formulas.expression import Expression, stabilised, tree_of
from solver.formulas.formula import Formula, Instruction, Op
from solver.formulas.tokens import FormulaError, Token, UnknownNameError, tokenise

FUNCTIONS = {
    "sin": Op.SIN, "cos": Op.COS, "tan": Op.TAN, "atan": Op.ATAN, "exp": Op.EXP,
    "log": Op.LOG, "ln": Op.LOG, "sqrt": Op.SQRT, "abs": Op.ABS, "sinh": Op.SINH,
    "cosh": Op.COSH, "tanh": Op.TANH, "min": Op.MIN, "max": Op.MAX,
}  # fmt: skip
_SYMBOLS: dict[str, Instruction] = {
    "x": (Op.X, 0.0),
    "r": (Op.X, 0.0),
    "y": (Op.Y, 0.0),
    "t": (Op.T, 0.0),
    "h0": (Op.H0, 0.0),
    "h_0": (Op.H0, 0.0),
    "pi": (Op.NUMBER, math.pi),
    "e": (Op.NUMBER, math.e),
}
BUILT_IN_NAMES = frozenset(_SYMBOLS)
_NOT_NUMBERS = ("nan", "inf", "infinity")
_COORDINATES = ("x", "y", "r", "t")
# With its shorthands written out, a rate is no larger than one that could have been typed.
_MOST_INSTRUCTIONS = limits.FORMULA_CHARACTERS


@dataclass(frozen=True)
class Scope:
    """This holds the names that a model declares, and the text of each shorthand."""

    compartments: Collection[str] = ()
    parameters: Collection[str] = ()
    lets: Mapping[str, str] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.compartments or name in self.parameters or name in self.lets


class Rate(NamedTuple):
    """This is a parsed rate, with its shorthands substituted."""

    expression: Expression
    lets: tuple[str, ...]  # those that it uses, directly or not
    implied_products: tuple[str, ...]  # names that were read as multiplying the bracket after them


@lru_cache(maxsize=512)
def parse_formula(text: str) -> Formula:
    """Parse a formula in x, y, t and h0. Bad text raises `FormulaError`."""
    return stabilised(Formula(" ".join(text.split()), _Parser(text).parse()))


def read_rate(text: str, scope: Scope) -> Rate:
    """Parse a formula that may use any name besides. Bad text raises `FormulaError`."""
    parser = _Parser(text, scope)
    expression = tree_of(parser.parse(), tuple(parser.names))
    return Rate(expression, tuple(parser.lets), tuple(parser.implied_products))


class _Parser:
    """This recursive descent parser writes its program in postfix order."""

    def __init__(self, text: str, scope: Scope | None = None) -> None:
        self.text = text
        self.tokens = tokenise(text)
        self.scope = scope  # None where only the built-in names exist
        self.coordinates = [name for name in _COORDINATES if name not in (scope or ())]
        self.names: list[str] = []
        self.lets: dict[str, None] = {}
        self.implied_products: dict[str, None] = {}
        self.position = 0
        self.depth = 0
        self.open_calls = 0
        self.program: list[Instruction] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def parse(self) -> tuple[Instruction, ...]:
        if self.next.kind == "end":
            raise FormulaError("This is empty. Enter a number.")
        self.sum()
        if self.next.text == ")":
            raise FormulaError("There is a “)” with no “(” before it. Remove it or add one.")
        if self.next.kind != "end":
            raise FormulaError(
                f"{quoted(self.next.text)} is out of place. "
                "Check for a missing + - * / or a second decimal mark."
            )
        return tuple(self.program)

    def take(self, *signs: str) -> str | None:
        token = self.next
        if token.kind == "sign" and token.text in signs:
            self.position += 1
            return token.text
        return None

    def emit(self, op: Op, number: float = 0.0) -> None:
        self.program.append((op, number))
        if self.lets and len(self.program) > _MOST_INSTRUCTIONS:
            raise FormulaError(
                f"With its shorthands written out, this has over {_MOST_INSTRUCTIONS} numbers, "
                "names and signs. Use fewer or shorter ones."
            )

    def sum(self) -> None:
        self.product()
        while sign := self.take("+", "-"):
            self.product()
            self.emit(Op.ADD if sign == "+" else Op.SUBTRACT)

    def product(self) -> None:
        self.signed()
        sign = None
        while True:
            if self.next.kind == "name" or self.next.text == "(":
                if sign == "/":
                    raise FormulaError(
                        "A product after “/” is ambiguous: 1/2x could mean 1/(2*x) or (1/2)*x. "
                        "Add brackets."
                    )
            elif not (sign := self.take("*", "/")):
                return
            self.signed()
            self.emit(Op.DIVIDE if sign == "/" else Op.MULTIPLY)

    def signed(self) -> None:
        self.depth += 1
        if self.depth > limits.FORMULA_NESTING + 1:
            raise FormulaError(
                f"This is nested more than {limits.FORMULA_NESTING} deep. Use fewer brackets"
                f"{' or shorthands within shorthands' if self.lets else ''}."
            )
        if sign := self.take("+", "-"):
            self.signed()
            if sign == "-":
                self.emit(Op.NEGATE)
        else:
            self.power()
        self.depth -= 1

    def power(self) -> None:
        self.atom()
        if self.take("%"):
            self.emit(Op.NUMBER, 100.0)
            self.emit(Op.DIVIDE)
        if self.take("^"):
            self.signed()
            if self.program[-1] == (Op.NUMBER, 2.0):
                self.program[-1] = (Op.SQUARE, 0.0)
            else:
                self.emit(Op.POWER)

    def atom(self) -> None:
        token = self.next
        if self.take("("):
            self.sum()
            self.close()
            if self.scope:
                self.refuse_called_bracket(self.scope)
        elif token.kind == "number":
            self.position += 1
            self.emit(Op.NUMBER, float(token.text))
        elif token.kind == "name":
            self.position += 1
            self.name(token.text)
        elif token.kind == "end":
            raise FormulaError("This ends too early. Finish it with a number.")
        else:
            raise FormulaError(f"A number is missing before {quoted(token.text)}. Add one.")

    def name(self, typed: str) -> None:
        name = typed.lower()
        if self.scope and self.is_users(typed, self.scope):
            self.read_arguments(typed, self.scope)
            if typed in self.scope.lets:
                self.substitute(typed, self.scope.lets[typed])
            else:
                self.emit(Op.NAME, len(self.names))
                self.names.append(typed)
        elif name in _SYMBOLS:
            if name != "pi" and (after := self.bracket()) and after.lists(self.coordinates):
                raise FormulaError(
                    f"{typed} has a meaning of its own, and is not a function. For a parameter of "
                    f"that name, give it a value. For a product, write {typed}*(…)."
                )
            self.emit(*_SYMBOLS[name])
        elif name in FUNCTIONS:
            self.call(name)
        elif name in _NOT_NUMBERS:
            raise FormulaError(f"{quoted(name)} is not a finite number. Enter one.")
        elif remedy := unsupported.about_name(typed, self.text) or unsupported.about_key(typed):
            raise FormulaError(f"{quoted(typed)} cannot be read. {remedy}")
        else:
            known = ["x", "t", "h0", "pi", "e", *FUNCTIONS]
            raise UnknownNameError(
                f"{quoted(typed)} is not a known name. A value cannot use parameters or "
                f"compartments. {suggestion(name, known)}"
            )

    def is_users(self, typed: str, scope: Scope) -> bool:
        """In a rate, letter case counts, and a declared name wins over a built-in one."""
        if typed.lower() in FUNCTIONS and self.next.text == "(":
            return False
        return typed in scope or not (typed in _SYMBOLS or typed in (*FUNCTIONS, *_NOT_NUMBERS))

    def bracket(self) -> Bracket | None:
        return bracket_at(self.tokens, self.position) if self.next.text == "(" else None

    def read_arguments(self, name: str, scope: Scope) -> None:
        """Skip the (x, t) after a name, refuse any other call, and leave a factor to be read."""
        if not (bracket := self.bracket()):
            return
        if bracket.lists(self.coordinates):
            self.position += len(bracket.inside) + 1
            self.close()
            return
        is_compartment = name in scope.compartments
        may_shift = not is_compartment and (self.open_calls > 0 or bracket.after == "^")
        # In gamma(I) the bracket is the rate's only I, so it is a factor; in beta(I)*S*I it is not.
        uses = [token.text for token in self.tokens if token.text in bracket.inside]
        is_only_use = len(uses) == 1 and uses[0] in scope.compartments and name not in scope.lets
        if not is_only_use and looks_like_call(bracket, self.coordinates, may_shift):
            raise call_error(name, bracket, is_compartment)
        if not bracket.is_plain_factor:
            self.implied_products[name] = None

    def refuse_called_bracket(self, scope: Scope) -> None:
        """Refuse a convolution, (J*I)(x), or a delayed sum, (S + I)(t - 1), at its middle."""
        if not (bracket := self.bracket()):
            return
        ends_in_compartment = self.tokens[self.position - 2].text in scope.compartments
        if bracket.lists(self.coordinates):
            why = unsupported.INTEGRALS
        elif ends_in_compartment and bracket.inside[:2] == ["t", "-"] and "t" in self.coordinates:
            why = unsupported.DELAYS
        else:
            return
        raise FormulaError(
            f"A bracket cannot be called. {why} For a product, write * between the brackets."
        )

    def substitute(self, name: str, text: str) -> None:
        """Parse a shorthand in place of its name. The limits on depth and size count it in."""
        self.lets[name] = None
        outer = self.tokens, self.position, self.open_calls
        self.tokens, self.position, self.open_calls = tokenise(text), 0, 0
        self.parse()
        self.tokens, self.position, self.open_calls = outer

    def call(self, name: str) -> None:
        if not self.take("("):
            raise FormulaError(f"{name} needs brackets. Write {name}(x).")
        self.open_calls += 1
        self.sum()
        if FUNCTIONS[name] in (Op.MIN, Op.MAX):
            parted = self.take(",")
            if parted:
                self.sum()
            if not parted or self.next.text == ",":
                raise FormulaError(
                    f"{name} takes two values. Write {name}(0.5, x), with a decimal point."
                )
        self.close()
        self.open_calls -= 1
        self.emit(FUNCTIONS[name])

    def close(self) -> None:
        if not self.take(")"):
            found = "the end" if self.next.kind == "end" else quoted(self.next.text)
            raise FormulaError(f"A “)” or an operator is missing before {found}. Add one.")
