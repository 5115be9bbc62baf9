"""Split typed mathematics into tokens, accepting the ways that people really write it."""

import re
from typing import Literal, NamedTuple

from solver import limits
from solver.errors import quoted
from solver.formulas.unsupported import about_sign


class FormulaError(ValueError):
    """The text is not a formula, and the message says what to write instead."""


class UnknownNameError(FormulaError):
    """A value uses a name, as only a rate or a shorthand may."""


class Token(NamedTuple):
    """A token is a number, a name or a sign of a formula, or its end."""

    kind: Literal["number", "name", "sign", "end"]
    text: str


_LOOKALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑－", "-")
    | dict.fromkeys("×·⋅∙∗＊", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("[{（", "(")
    | dict.fromkeys("]}）", ")")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | {"π": " pi ", "√": " sqrt ", "₀": "0", "％": "%"}
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SUPERSCRIPT_RUN = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+")
_TIMES_TEN = re.compile(r"(?<=\d) ?[xX] ?(?=10 ?\^)")
_SCIENTIFIC = re.compile(r"([\d.,]+) ?\* ?10 ?\^ ?(?:([-+]?\d+)|\(([-+]?\d+)\))")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:[ ']\d{3})+|(?:,\d{3}){2,}|,\d{3}(?=\.))(?:\.\d+)?")
_AMBIGUOUS_COMMA = re.compile(r"[1-9]\d{0,2},\d{3}")
_POINT_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_COMMA_NUMBER = re.compile(r"\d+,\d+(?:[eE][-+]?\d+)?")
_NAME = re.compile(r"[^\W\d_]\w*")
# A superscript is a power, and no part of a name. assets/js/model/table.js has the same grammar.
NAME_OR_NUMBER = re.compile(rf"{_POINT_NUMBER.pattern}|[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹][^\W⁰¹²³⁴⁵⁶⁷⁸⁹]*")
_LONGEST_NAME = 24
_TWO_ARGUMENTS = ("min", "max")


def is_name(text: str) -> bool:
    """Return whether a model may give this name to a compartment, parameter or shorthand."""
    return len(text) <= _LONGEST_NAME and bool(_NAME.fullmatch(text))


def tokenise(typed: str) -> list[Token]:
    """Split a formula into tokens, of which the last is the end. Bad text raises `FormulaError`."""
    if len(typed) > limits.FORMULA_CHARACTERS:
        raise FormulaError(
            f"This is {len(typed)} characters long. Shorten it to {limits.FORMULA_CHARACTERS}."
        )
    text = _tidy(typed)
    tokens: list[Token] = []
    # Inside min(…) and max(…) a comma parts the arguments, unless a semicolon does that job.
    comma_parts = [False]
    position = 0
    while position < len(text):
        letter = text[position]
        if letter == " ":
            position += 1
            continue
        decimal_comma = None if comma_parts[-1] else _COMMA_NUMBER.match(text, position)
        if match := decimal_comma or _POINT_NUMBER.match(text, position):
            tokens.append(Token("number", _plain_number(match[0])))
        elif match := _NAME.match(text, position):
            tokens.append(Token("name", match[0]))
        elif letter in "+-*/^(),;%":
            if letter == "(":
                listed = bool(tokens) and tokens[-1].text.lower() in _TWO_ARGUMENTS
                comma_parts.append(listed and ";" not in text)
            elif letter == ")" and len(comma_parts) > 1:
                comma_parts.pop()
            tokens.append(Token("sign", "," if letter == ";" else letter))
        else:
            remedy = about_sign(letter, text) or "Use numbers, + - * / ^ and brackets."
            raise FormulaError(f"{quoted(letter)} is not allowed. {remedy}")
        position = match.end() if match else position + 1
    return [*tokens, Token("end", "")]


def _tidy(typed: str) -> str:
    text = _SUPERSCRIPT_RUN.sub(lambda run: f"^({run[0].translate(_SUPERSCRIPTS)})", typed)
    text = " ".join(text.translate(_LOOKALIKES).replace("**", "^").split())
    text = _TIMES_TEN.sub("*", text)
    if _GROUPED.fullmatch(text):
        return re.sub("[ ',]", "", text)
    if match := _SCIENTIFIC.fullmatch(text):
        # As one literal it rounds as 1.3e-6 does; as a product it is off in the last digit.
        return f"{_plain_number(match[1])}e{match[2] or match[3]}"
    return text


def _plain_number(text: str) -> str:
    if _AMBIGUOUS_COMMA.fullmatch(text):
        raise FormulaError(
            f"{quoted(text)} is ambiguous: the comma could mark thousands or decimals. "
            f"Write {text.replace(',', '')} for thousands, "
            f"or {float(text.replace(',', '.')):g} for decimals."
        )
    return text.replace(",", ".")
