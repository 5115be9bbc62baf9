"""Read and check one value: a number, a formula, a label or a table of named values."""

import math
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache
from numbers import Real
from typing import Any, cast

from solver.errors import ScenarioError, printable, quoted, suggestion
from solver.formulas.formula import Formula, Op, Value, as_text
from solver.formulas.parser import parse_formula
from solver.formulas.tokens import FormulaError, UnknownNameError
from solver.formulas.unsupported import about_key
from solver.models.parameter import Parameter

_USE_A_LET = (
    'In a model of your own, a formula in such names is a shorthand: write N = "S + I" under '
    "[model.let], and not among the parameters."
)
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_value(raw: object, parameter: Parameter, field: str) -> Value:
    """Read a number within its range, or a formula that `check_formula` has still to check."""
    if isinstance(raw, str):
        try:
            formula = parse_formula(raw)
        except FormulaError as error:
            is_let = isinstance(error, UnknownNameError) and field.startswith("parameters.")
            raise ScenarioError(field, f"{error} {_USE_A_LET}" if is_let else str(error)) from None
        if any(map(formula.uses, (Op.X, Op.Y, Op.H0, Op.T))):
            if parameter.spatial:
                return formula
            names = "t" if formula.uses(Op.T) else "y" if formula.uses(Op.Y) else "x or h0"
            raise ScenarioError(field, f"This cannot be a formula in {names}. {_wanted(parameter)}")
        (op, number), *others = formula.program
        number = float(number if op == Op.NUMBER and not others else formula(0.0, 0.0))
    elif isinstance(raw, Real) and not isinstance(raw, bool):
        number = float(raw) if abs(cast(float, raw)) < 1e308 else math.inf
    else:
        raise ScenarioError(field, f"Found {quoted(raw)}, not a number. {_wanted(parameter)}")

    if not math.isfinite(number):
        raise ScenarioError(field, f"This is not a finite number. {_wanted(parameter)}")
    low, high = parameter.valid
    if not low <= number <= high or (parameter.whole and not number.is_integer()):
        raise ScenarioError(field, f"{number:.10g} is not allowed. {_wanted(parameter)}")
    return int(number) if parameter.whole else number + 0.0  # no negative zero


def read_number(raw: object, parameter: Parameter, field: str) -> float:
    """Read a plain number within its range."""
    value = read_value(raw, parameter, field)
    if isinstance(value, Formula):
        raise ScenarioError(field, f"This cannot be a formula here. {_wanted(parameter)}")
    return value


def _wanted(parameter: Parameter) -> str:
    if parameter.is_fraction:
        return "Enter a share from 0 to 1, or a percentage such as 80%."
    low, high = (
        as_text(bound)
        if abs(bound) < 1e7
        else f"{bound:.0e}".replace("e+0", "e").replace("e+", "e")
        for bound in parameter.valid
    )
    kind = "whole number" if parameter.whole else "number"
    return f"Enter a {kind} from {low} to {high}."


def read_flag(raw: object, field: str) -> bool:
    """Read true or false, which may also be written as yes or no, or as 1 or 0."""
    word = fold(str(raw)) if isinstance(raw, str | int) else ""
    if word not in _FLAGS:
        raise ScenarioError(field, f"Found {quoted(raw)}. Write true or false.")
    return _FLAGS[word]


def read_label(raw: object, limit: int, field: str) -> str:
    """Read one printable line of at most `limit` characters."""
    if not isinstance(raw, str):
        raise ScenarioError(field, f"Found {quoted(raw)}, not text. Put it in quotes.")
    label = " ".join(raw.split())
    if len(label) > limit:
        raise ScenarioError(field, f"This is too long. Use at most {limit} characters.")
    if not label.replace("\u200d", "").isprintable():  # that one joins emoji
        raise ScenarioError(field, "This has a hidden character. Use printable ones only.")
    return label


@lru_cache(maxsize=1024)
def fold(name: str) -> str:
    """Names match whatever their case, outer spaces and choice of hyphen or underscore."""
    return "_".join(
        unicodedata.normalize("NFKC", name).casefold().replace("-", " ").replace("_", " ").split()
    )


def read_choice(raw: object, choices: Collection[str], field: str) -> str:
    """Read one of the choices, however it was capitalised."""
    if isinstance(raw, str) and raw in choices:
        return raw
    for choice in choices:
        if isinstance(raw, str) and fold(raw) == fold(choice):
            return choice
    if raw is None or raw == "":
        raise ScenarioError(field, f"This is missing. Choose one of: {', '.join(choices)}.")
    typed = raw if isinstance(raw, str) else ""
    raise ScenarioError(field, f"{quoted(raw)} is not known. {suggestion(typed, choices)}")


def unknown_key(typed: str, known: Collection[str]) -> str:
    """Say that a key is not known, and what is meant by it or can be done instead."""
    remedy = "Shorthands go under [model.let]." if fold(typed) == "let" else about_key(typed)
    return " ".join(filter(None, ["This key is not known.", remedy, suggestion(typed, known)]))


def read_table(raw: object, known: Collection[str], field: str) -> dict[str, Any]:
    """Return a table under its proper keys. An unknown or repeated key is refused."""
    if not isinstance(raw, Mapping):
        raise ScenarioError(
            field or "scenario", f"Found {quoted(raw)}. Give a table of names and values."
        )
    proper = {fold(key): key for key in known}
    table: dict[str, Any] = {}
    for typed, value in raw.items():
        key = typed if typed in known else proper.get(fold(str(typed)))
        path = f"{field}.{key or printable(str(typed))}".removeprefix(".")
        if key is None:
            raise ScenarioError(path, unknown_key(str(typed), known))
        if key in table:
            raise ScenarioError(path, "This key is given twice. Remove one.")
        table[key] = value
    return table
