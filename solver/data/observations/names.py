"""What a heading says that its column holds."""

from solver.data.observations.units import length_unit, time_unit, words_in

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
}
DATE_WORDS = {"date", "datum", "fecha", "data", "дата", "日期", "日付", "datetime", "timestamp"}

_WORDS = {  # the first role that matches wins
    "longitude": "longitude lon long lng longitud laengengrad langengrad долгота 经度",
    "latitude": "latitude lat latitud breitengrad широта 纬度",
    "x": "x easting eastings utmx xcoord",
    "y": "northing northings utmy ycoord",
    "time": "time zeit temps tiempo tempo season winter onset bp время 时间 "
    + " ".join(DATE_WORDS),
    "left": "left west western westward south southern southward southwards upstream links gauche",
    "right": "right east eastern eastward north northern northward northwards downstream rechts "
    "droite",
    "area": "area flache flaeche surface superficie aire площадь 面积",
    "distance": "distance dist radius front wavefront position reach range extent spread edge "
    "entfernung distanz abstand distancia distanza afstand rayon radio расстояние 距离 距離",
}
_ROLE_WORDS = {role: set(words.split()) for role, words in _WORDS.items()}
_LETTERS = {"t": "time", "y": "y", "r": "distance", "h": "right", "g": "left"}
_COUNTS = {"id", "fid", "cases", "count", "counts", "deaths", "incidence", "infected", "n", "no"}
_ERRORS = {"error", "err", "se", "sd", "std", "sigma", "uncertainty", "accuracy", "ci", "speed"}


def role_of(heading: str) -> str:
    """A key of `ROLES`, or nothing."""
    words, length = words_in(heading), length_unit(heading)
    if not words or _ERRORS.intersection(words):
        return ""
    if words[0] in _LETTERS and (len(words) == 1 or words[0] in "ty" or words[1] == "t"):
        return _LETTERS[words[0]]
    for role, known in _ROLE_WORDS.items():
        if known.intersection(words) and not (role == "time" and length):
            return role
    if "y" in words[1:] and {"coord", "utm", "point", "pos"}.intersection(words):
        return "y"
    if length:
        return "area" if length[-1] == "²" or length in ("ha", "acres") else "distance"
    return "time" if time_unit(heading) or "".join(words).endswith("date") else ""


def is_no_measure(heading: str) -> bool:
    """Whether the numbers under this heading are plainly neither times nor distances."""
    return not (_COUNTS | _ERRORS).isdisjoint(words_in(heading))
