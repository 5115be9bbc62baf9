"""These are the words by which a survey says that a disease or a species was, or was not, found."""

import re

from solver.data.observations.headings import vocabulary
from solver.data.observations.units import words_in

_FOUND = vocabulary(
    "positive pos present presence detected confirmed infected found reactive positivo positiva "
    "presente positif positiv positief положительный 阳性 "
    "détecté detectado detectada rilevato nachgewiesen aangetoond обнаружено confirmé confirmado "
    "confermato bestätigt reagente reactivo"
)
_NOT_FOUND = vocabulary(
    "negative neg absent absence undetected uninfected healthy denied discarded nonreactive "
    "negativo negativa assente ausente négatif negativ negatief отрицательный 阴性 "
    "seronegative descartado descartada"
)
_NEGATIONS = vocabulary("not non no nicht não niet не")
_PERHAPS_NOT_FOUND = vocabulary(
    "undetermined undet undetectable nondetect indeterminate inconclusive equivocal invalid "
    "excluded rejected refuted indéterminé indétectable exclu écarté infirmé indeterminado "
    "indetectable indetectável inconclusivo indeterminato escluso unbestimmt ausgeschlossen "
    "uitgesloten afwezig abwesend ujemny ujemna negatywny negatiivinen отрицательно отриц 陰性 "
    "未检出 未検出 不検出 排除 음성"
)
_NOTHING_MEASURED = re.compile(
    r"n ?[dn]|bdl|bld|(below )?(lod|loq)|below (the )?(detection|limit).*|.*ruled out.*|not a case"
    r"|non case|no (ct|cq|amp|amplification|growth|signal|virus|detection)|none (found|detected)"
    r"|not (seen|observed|detectable)|nicht nachweisbar|kein nachweis|non rilevabile"
    r"|.*\b(negative|n(ot|o|on|ao) detect[a-z]+)\b.*"
)
_SUSPECTED = vocabulary(
    "suspect suspected probable possible unconfirmed pending suspecté sospechoso sospechosa "
    "suspeito suspeita provável sospetto probabile verdacht verdachtsfall подозрение 疑似"
)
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


def may_be_negative(cell: str) -> bool:
    """Return whether a cell says “not found”, or may mean it, as “Undetermined” and “ND” do."""
    if not any(map(str.isalpha, cell)):
        return False
    words = words_in(cell)
    return (
        finding_in(cell) is False
        or bool(_NOTHING_MEASURED.fullmatch(" ".join(words)))
        or cell.casefold() == "-ve"
        or (len(words) <= 3 and not _PERHAPS_NOT_FOUND.isdisjoint(words))
    )


def is_suspected(cell: str) -> bool:
    """Return whether a cell says that a case is not yet confirmed."""
    words = words_in(cell) if any(map(str.isalpha, cell)) else []
    return len(words) <= 3 and not _SUSPECTED.isdisjoint(words)
