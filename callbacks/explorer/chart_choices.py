"""These keys of a link say how charts are drawn. Their dots set them apart from parameters."""

import re
from collections.abc import Mapping

_NUMBER = r"\d+(\.\d*)?(e[-+]?\d+)?"
_TYPED = ".{1,200}"  # read, and refused if need be, by the panel that it is for
_FORMS = {
    "plot.scale": "log",
    "plot.from": _NUMBER,
    "plot.to": _NUMBER,
    **{f"phase.{axis}{part}": _TYPED for axis in "xy" for part in ("", ".low", ".high")},
    **{f"phase.{axis}.scale": "log|linear" for axis in "xy"},
    **{f"sensitivity.{part}": _TYPED for part in ("x", "by", "values")},
}
CHART_KEYS = tuple(_FORMS)


def chart_choices(asked: Mapping[str, str]) -> dict[str, str]:
    """Return those of these keys whose texts have the right form."""
    return {key: asked[key] for key in asked if re.fullmatch(_FORMS.get(key, "(?!)"), asked[key])}
