"""These are the units that a heading or a cell may name.

No other text of a file becomes a label.
"""

import re
import unicodedata

DAYS = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
KILOMETRES = {"mm": 1e-6, "cm": 1e-5, "m": 1e-3, "km": 1.0, "feet": 3.048e-4, "miles": 1.609344}
SQUARE_KILOMETRES = {f"{name}²": size**2 for name, size in KILOMETRES.items()} | {
    "ha": 0.01,
    "acres": 0.0040468564224,
}

_SPELLINGS = {
    "hours": "hour hours hr hrs stunde stunden heure heures hora horas",
    "days": "day days tag tage jour jours dia dias giorno giorni dag dagen день дни",
    "weeks": "week weeks wk wks epiweek woche wochen semaine semaines semana semanas settimana "
    "неделя",
    "months": "month months monat monate mois mes meses mese mesi maand месяц 月",
    "years": "year years yr yrs jahr jahre annee annees ans ano anos anno anni jaar год 年 年份",
    "mm": "mm",
    "cm": "cm",
    "m": "m metre metres meter meters м",
    "km": "km kms kilometre kilometres kilometer kilometers км",
    "miles": "mi mile miles",
    "feet": "ft feet",
    "ha": "ha hectare hectares",
    "acres": "acre acres",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_SQUARE = {"2", "sq", "square"}
_RUN_TOGETHER = re.compile(  # as in “areakm2”, “sqmi” and “calbp”
    r"\b(area|dist|distance|radius|cal|uncal|age|total|new|cum|)(sq|)"
    r"(km|mi|m|ha|bp|bc|cases|deaths)(?![^\W\d])"
)


def words_in(text: str, limit: int | None = 200) -> list[str]:
    """Return the words and numbers of a heading, in lower case and with no accents."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:limit])
    letters = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+", _RUN_TOGETHER.sub(r"\1 \2 \3", text.replace("_", " ")))


def unit_named(word: str) -> str:
    """Return the unit that one of `words_in` spells, or an empty string."""
    return _UNITS.get(word, "")


def time_unit(text: str) -> str:
    """Return the unit of time that is named last, or an empty string."""
    words = words_in(text)
    if found := [_UNITS[word] for word in words if _UNITS.get(word) in DAYS]:
        return found[-1]
    # A lone letter is a unit in “t (y)” and “12 h”, but not in “Centroid_Y”.
    if words and (len(words) == 1 or words[-2] in ("t", "time", "zeit", "temps") or "(" in text):
        return {"h": "hours", "d": "days", "y": "years"}.get(words[-1], "")
    return time_unit(words[-1]) if len(words) == 2 and words[0].isdecimal() else ""


def length_unit(text: str) -> str:
    """Return the unit of length or of area that is named last, or an empty string."""
    words = words_in(text)
    found = [_UNITS[word] for word in words if word in _UNITS and _UNITS[word] not in DAYS]
    if not found:
        return ""
    return found[-1] + "²" * (found[-1] in KILOMETRES and not _SQUARE.isdisjoint(words))


def ratio(unit: str, other: str) -> float | None:
    """Return how many of the other make one of this unit, or None if they are incompatible."""
    for sizes in (DAYS, KILOMETRES, SQUARE_KILOMETRES):
        if unit in sizes and other in sizes:
            return sizes[unit] / sizes[other]
    return None


def speed_unit(length: str, time: str) -> str:
    """Write a unit of speed, such as “km a year”."""
    if not time:
        return f"{length} per unit of time" if length else ""
    return f"{length} {'an' if time == 'hours' else 'a'} {time[:-1]}".strip()
