"""This module recognises what a column holds from the words of its heading."""

import re

from solver.data.observations.units import length_unit, time_unit, unit_named, words_in

ROLES = {
    "time": "Time",
    "distance": "Distance",
    "left": "Left front",
    "right": "Right front",
    "area": "Area",
    "x": "x",
    "y": "y",
    "longitude": "Longitude",
    "latitude": "Latitude",
    "cases": "Cases",
}


def vocabulary(words: str) -> frozenset[str]:
    """Return a set of words, spelled as `words_in` spells those of a heading."""
    return frozenset(words_in(words, limit=None))


DATE_WORDS = vocabulary("date datum fecha data дата 日期 日付 datetime timestamp meldedatum")
BEFORE_PRESENT = vocabulary("bp ybp cra radiocarbon ago ka kyr kya")

_TIME = DATE_WORDS | vocabulary("time zeit temps tiempo tempo season winter when время 时间")
_EVENT = vocabulary("onset arrival observation observed event start collection cal calibrated")
_PAPERWORK = vocabulary(
    "identified modified update updated created interpreted published publication entry entered "
    "download downloaded export exported birth born end last"
)
_FIRST_SEEN = re.compile(r"first (case|record|detect|seen|report|observ|found|infect)|arrival")
_COUNTS = (  # from the most direct evidence of a case to the least
    vocabulary(
        "cases case confirmed positives positive infected infections casi positivi casos cas "
        "positivos positifs positiv "
        "confirmados confirmes fälle faelle fall fallzahl gevallen przypadki случаи заболевших "
        "确诊 病例 病例数 感染者数"
    ),
    vocabulary("count counts outbreaks abundance individuals detections anzahl aantal"),
    vocabulary("incidence prevalence inzidenz incidenza incidencia"),
    vocabulary(
        "deaths dead fatalities decessi deceduti morti décès muertes fallecidos óbitos todesfälle"
    ),
)
_TALLY = vocabulary(
    "new daily weekly total totals cumulative cum sum number num no n of nuovi totale totali "
    "nuevos acumulado acumulados novos nouveaux cumul neue"
)
_RATE = vocabulary("per rate percent pct average avg mean smoothed")
_LABELS = vocabulary("id fid uid objectid code codice fips zip key")
_ERRORS = vocabulary("error err se sd std sigma uncertainty accuracy precision ci speed")
_OTHER_NUMBERS = vocabulary(
    "n no population pop tested tests samples negative negatives recovered susceptible density "
    "elevation altitude depth height rainfall precipitation temperature duration delay incubation "
    "nearest road hospitalised hospitalized admissions active icu vaccinated"
)
_COORDINATES = {
    "longitude": vocabulary(
        "longitude lon long lng longitud longitudine laengengrad längengrad долгота 经度 経度"
    ),
    "latitude": vocabulary("latitude lat latitud latitudine breitengrad широта 纬度 緯度"),
    "x": vocabulary("easting eastings utmx utme xcoord rechtswert ostwert"),
    "y": vocabulary("northing northings utmy utmn ycoord hochwert nordwert"),
}
_SIDES = {
    "left": vocabulary(
        "left west western westward south southern southward southwards upstream links gauche"
    ),
    "right": vocabulary(
        "right east eastern eastward north northern northward northwards downstream rechts droite"
    ),
}
_AREA = vocabulary("area fläche flaeche surface superficie aire площадь 面积")
_DISTANCE = vocabulary(
    "distance dist radius front wavefront position reach range extent spread edge far entfernung "
    "distanz abstand distancia distanza afstand rayon radio расстояние 距离 距離"
)
_WITH_A_UNIT = vocabulary(  # “km from origin” is a distance; “wingspan (mm)” is not
    "from to in of the origin source start index gained travelled traveled advance max maximum "
    "total cumulative occupied infected infested invaded affected sq square 2 d r"
)
_NO_CASES = vocabulary(
    "tested tests test samples sampled examined negative negatives neg suspected population pop "
    "susceptible vaccinated recovered getestet testés tamponi muestras"
)
_FRONT = vocabulary("front wavefront radius rayon radio spread edge position extent reach")
_TO_OR_FROM = vocabulary("to from zu zum zur bis von vom à au depuis al desde hasta dal até tot от")
_ORIGIN = vocabulary(
    "origin source start starting index first initial epicentre epicenter centre center focus "
    "introduction release inoculation inoculum ursprung ausgangspunkt origine origen origem foco "
    "foyer focolaio oorsprong очага"
)
_OF_A_DISTANCE = vocabulary(
    "case outbreak point site location infection invasion epidemic wave leading furthest farthest "
    "mean median average avg observed measured radial great circle geodesic euclidean straight "
    "how line moved reached covered cum x y t g h de du la le l del di da do der des dem en"
)
_LETTERS = {"t": "time", "r": "distance", "h": "right", "g": "left"}


def role_of(heading: str) -> str:
    """Return the key of `ROLES` that a heading names, or an empty string."""
    words, length = words_in(heading), length_unit(heading)
    named = set(words)
    if not words or named & (_ERRORS | _LABELS):
        return ""
    is_count = any(named & each for each in _COUNTS)
    for role, known in _COORDINATES.items():
        if named & known and words[:2] != ["long", "covid"]:
            return role
    if heading.strip() == "R":  # as often the recovered, or a reproduction number, as a radius
        return ""
    if words[0] in _LETTERS and (len(words) == 1 or words[0] == "t" or words[1] == "t"):
        return _LETTERS[words[0]]
    if not length and not named & _DISTANCE and _names_an_event(words):
        return "time"
    if not length and named & _TIME and not (is_count and named & (_TALLY | _RATE)):
        return "time"
    if named & _OTHER_NUMBERS and not (is_count or "utm" in named):
        return ""
    if not is_count and (role := _axis_or_side(words)):
        return role
    is_bare_unit = length and all(unit_named(word) or word in _WITH_A_UNIT for word in words)
    if named & _AREA and not (is_count and named & _RATE):
        return "area"
    if named & _DISTANCE or is_bare_unit or (length and words[1:2] == ["from"]):
        return "area" if length.endswith(("²", "ha", "acres")) else "distance"
    if is_count:
        return "cases"
    is_time = time_unit(heading) and not named & {"age", "per"}
    return "time" if is_time or "".join(words).endswith("date") else ""


def is_radiocarbon(heading: str) -> bool:
    """Return whether a heading names a radiocarbon age, as “C14Age” and “14C date” do."""
    words = words_in(heading)
    return bool(re.search(r"\b(c 14|14 c|cra|radiocarbon)\b", " ".join(words)))


def is_no_measure(heading: str) -> bool:
    """Return whether the numbers under a heading are plainly neither times nor distances."""
    return not (_LABELS | _ERRORS | _OTHER_NUMBERS).isdisjoint(words_in(heading))


def measures_from_elsewhere(heading: str) -> bool:
    """Return whether a distance may be from something other than the origin, such as a clinic."""
    listed = words_in(heading)
    listed = listed[1:] if listed[:1] == ["a"] else listed  # the article, and not French “à”
    words = {word for word in listed if not (unit_named(word) or word.isdecimal())}
    others = words - _DISTANCE - _WITH_A_UNIT - _TO_OR_FROM - _ORIGIN - _OF_A_DISTANCE
    if sides := words & (_SIDES["left"] | _SIDES["right"]):
        return bool(words & _TO_OR_FROM and others - sides)
    if words & _TO_OR_FROM and not words & _ORIGIN:
        return True
    is_front = words & _FRONT and not words & _TO_OR_FROM
    return bool(others) and not is_front


def counts_no_cases(heading: str) -> bool:
    """Return whether a heading names a count of something else, such as tests or inhabitants."""
    words = set(words_in(heading))
    return bool(words & _NO_CASES) and not words & {"positive", "positives", "confirmed"}


def is_tally(heading: str) -> bool:
    """Return whether a heading has a word such as “total” or “rate”, which no time has."""
    return not (_TALLY - {"of", "no", "number", "num"} | _RATE).isdisjoint(words_in(heading))


def time_rank(heading: str) -> int:
    """Rank a time column: 1 dates the event itself, −1 dates its paperwork, and 0 does not say."""
    words = set(words_in(heading))
    return -1 if words & _PAPERWORK else int(bool(words & _EVENT) and "since" not in words)


def count_rank(heading: str) -> tuple[int, bool]:
    """Rank a column of counts. The lowest is best: cases before deaths, and counts before rates."""
    words = set(words_in(heading))
    return next(n for n, each in enumerate(_COUNTS) if words & each), bool(words & _RATE)


def what_is_counted(heading: str) -> frozenset[str]:
    """Return the words of a heading apart from those such as “new” and “cumulative”."""
    return frozenset(words_in(heading)) - _TALLY


def _names_an_event(words: list[str]) -> bool:
    text = " ".join(words)
    if time_unit(words[0]) and words[1:] in (["infected"], ["confirmed"]):
        return True
    return bool(
        _FIRST_SEEN.search(text) or is_radiocarbon(text) or BEFORE_PRESENT.intersection(words)
    ) or words[-1] in ("onset", "bc", "bce")


def _axis_or_side(words: list[str]) -> str:
    is_grid = not {"utm", "grid", "coord"}.isdisjoint(words)
    for axis, compass in (("x", {"e", "east"}), ("y", {"n", "north"})):
        if is_grid and compass.intersection(words):
            return axis
        if axis in words and not (time_unit(" ".join(w for w in words if w != axis))):
            return axis
    return next((side for side, known in _SIDES.items() if known.intersection(words)), "")
