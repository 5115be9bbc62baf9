"""This module renders Dash's components as HTML, for the report and for a page's first view."""

import json
import re
from html import escape
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from markupsafe import Markup

from layouts.parts import Children

_ATTRIBUTES = {"className": "class", "htmlFor": "for"}
_DASH_ONLY = ("n_clicks", "disable_n_clicks", "debounce", "key")
_SPELLED_OUT = ("aria-", "data-", "spellCheck", "draggable")  # Their false is a word.
_VOID_TAGS = ("img", "br", "hr", "input")
_HTML_COMPONENTS = frozenset(each for each in vars(html).values() if isinstance(each, type))


def to_html(node: Children) -> str:
    """Render components as Dash would, with all text escaped unless it is `Markup`."""
    if isinstance(node, list | tuple):
        return "".join(map(to_html, node))
    if not isinstance(node, Component):
        return "" if node is None else node if isinstance(node, Markup) else escape(str(node))
    props = dict(node.to_plotly_json()["props"])
    content = to_html(props.pop("children", None))
    if isinstance(node, dcc.Input):
        box = {"className": props.pop("className", None)}
        return _element("div", box, _element("input", {"autocomplete": "off"} | props))
    if type(node) in _HTML_COMPONENTS:
        return _element(type(node).__name__.lower(), props, content)
    return content  # A store shows nothing, and an upload shows its button.


def _element(tag: str, props: dict[str, Any], content: str = "") -> str:
    named = "".join(_attribute(*pair) for pair in props.items() if pair[0] not in _DASH_ONLY)
    return f"<{tag}{named}>" if tag in _VOID_TAGS else f"<{tag}{named}>{content}</{tag}>"


def _attribute(name: str, value: Any) -> str:
    if isinstance(value, bool):
        value = str(value).lower() if name.startswith(_SPELLED_OUT) else "" if value else None
    elif name == "style" and value:
        value = "; ".join(f"{re.sub('[A-Z]', _dashed, key)}: {each}" for key, each in value.items())
    elif isinstance(value, dict):  # the id of a component that callbacks match by pattern
        value = json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    return "" if value is None else f' {_ATTRIBUTES.get(name, name)}="{escape(str(value))}"'


def _dashed(capital: re.Match[str]) -> str:
    return capital[0] if capital.string.startswith("--") else f"-{capital[0].lower()}"
