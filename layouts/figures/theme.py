"""This module gives figures the page's size of type, and the colours of its style sheet."""

import re
from typing import TYPE_CHECKING, Any

from layouts.figures.style import FONT_SIZE, Json
from service.version import ROOT

if TYPE_CHECKING:  # it takes a worker's memory, and Epifront's own figures are dicts
    from plotly.graph_objects import Figure

_THEME_CSS = (ROOT / "assets" / "css" / "theme.css").read_text("utf-8")
_PALETTES = {
    theme: {f"var({name})": colour for name, colour in re.findall(r"(--[\w-]+): (.+);", rules)}
    for theme, rules in re.findall(r'\[data-theme="(\w+)"\] \{(.*?)\}', _THEME_CSS, re.DOTALL)
}
TO_LIGHT = {colour: _PALETTES["light"][name] for name, colour in _PALETTES["dark"].items()}
INHERITED = {"theme": "inherited"}  # This look leaves each colour to the page's style sheet.
_FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'
_LARGEST_FONT = 100


def themed(figure: "Json | Figure", look: Json | None = None) -> Json:
    """Return a copy with each var(--name) resolved, scaled to the type. `look` is `ids.LOOK`."""
    look = look if isinstance(look, dict) else {}
    palette, size = _PALETTES["dark" if look.get("theme") == "dark" else "light"], look.get("size")
    if look.get("theme") == INHERITED["theme"]:
        palette = {}
    if not (isinstance(size, int | float) and 0 < size < _LARGEST_FONT):
        size = FONT_SIZE

    def resolved(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: resolved(each) for key, each in value.items()}
        if isinstance(value, list):
            return [resolved(each) for each in value]
        return palette.get(value, value) if isinstance(value, str) else value

    copy: Json = resolved(figure if isinstance(figure, dict) else figure.to_dict())
    layout, scale = copy["layout"], size / FONT_SIZE
    layout["font"] = layout.get("font", {}) | {"family": _FONT, "size": size}
    layout["margin"] = {k: round(width * scale) for k, width in layout.get("margin", {}).items()}
    for key, axis in layout.items():
        if "axis" in key and "title" in axis:
            axis["title"]["font"] = {"size": size}
    for trace in copy["data"]:
        if "width" in trace.get("line", {}):
            trace["line"]["width"] *= scale
        if look.get("inLesson") and "name" in trace:  # a student has pinned nothing
            trace["name"] = re.sub(r"^Pinned$|(?<=, )pinned$", "Before", trace["name"])
    return copy
