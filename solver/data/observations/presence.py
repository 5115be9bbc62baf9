"""These are the words by which a survey says that a disease or a species was, or was not, found."""

from solver.data.observations.headings import vocabulary
from solver.data.observations.units import words_in

_FOUND = vocabulary(
    "positive pos present presence detected confirmed infected found reactive positivo positiva "
    "presente positif positiv positief положительный 阳性"
)
_NOT_FOUND = vocabulary(
    "negative neg absent absence undetected uninfected healthy denied discarded nonreactive "
    "negativo negativa assente ausente négatif negativ negatief отрицательный 阴性"
)
_NEGATIONS = vocabulary("not non no nicht")
_MARKS = dict.fromkeys(("1", "1.0", "yes", "y", "true", "+", "x", "p", "ja", "oui", "si"), True)
_MARKS |= dict.fromkeys(("0", "0.0", "no", "n", "false", "-", "a", "nein", "non"), False)


def presence_in(cell: str) -> bool | None:
    """Return whether a cell says “found” or “not found”, or None if it says neither."""
    stated = finding_in(cell)
    return _MARKS.get(cell.casefold()) if stated is None else stated


def finding_in(cell: str) -> bool | None:
    """Return the same for words such as “negative” alone, which unlike “no” need no heading."""
    words = set(words_in(cell))
    if len(words) > 3 or not words & (_FOUND | _NOT_FOUND):
        return None
    return not words & (_NOT_FOUND | _NEGATIONS)
