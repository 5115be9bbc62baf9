"""This module holds the one error that bad input raises, and helps to word it."""

from collections.abc import Iterable
from difflib import SequenceMatcher

_CLOSE = 0.75  # the share of their letters that a misspelling and its word have in common
_LOOKALIKES = str.maketrans("ol", "01")


class ScenarioError(ValueError):
    """Bad input raises this. `field` is the path at fault, such as `parameters.recovery`."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(field, problem)
        self.field = field
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.field}: {self.problem}"


def quoted(value: object, limit: int = 40) -> str:
    """Quote a user's value, made short and printable enough for a one-line message."""
    if value is None:
        return "null"
    if isinstance(value, dict | list | tuple):
        return "a table" if isinstance(value, dict) else "a list"
    return f"“{printable(str(value), limit)}”"


def printable(text: str, limit: int = 40) -> str:
    """Make a user's text short and safe enough to quote in a message."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:limit])
    return shown + ("…" if len(text) > limit else "")


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the known word that this one is likely to be a slip for, if any is close."""
    typed = word[:60].lower()

    def likeness(name: str) -> float:
        other = name.lower()
        if typed == other:
            return 2.0
        if typed.translate(_LOOKALIKES) == other.translate(_LOOKALIKES):
            return 1.0
        is_cut_short = min(len(typed), len(other)) > 2 and (
            other.startswith(typed) or typed.startswith(other)
        )
        is_initial = name.isupper() and word[:1] == name and word.isalpha()  # R for Recovered
        is_mistyped = len(typed) == len(other) > 2 and (
            sorted(typed) == sorted(other) or sum(map(str.__ne__, typed, other)) == 1
        )
        ratio = SequenceMatcher(None, other, typed).ratio()
        return (
            max(ratio, _CLOSE + ratio / 100) if is_cut_short or is_initial or is_mistyped else ratio
        )

    best = max(known, key=likeness, default=None)
    return best if best is not None and likeness(best) >= _CLOSE else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Name the nearest known word if it is close, and then list all of them."""
    names = list(dict.fromkeys(known))
    if not names:
        return "Nothing can be given here."
    guess = nearest(word, names)
    return f"{f'Did you mean {guess}? ' if guess else ''}Known here: {', '.join(names)}."
