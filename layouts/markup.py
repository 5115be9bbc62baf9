"""Dash's HTML components as markup, with all text escaped.

For the report, and for the parts of the page that change too often to pass through React.
"""

from collections.abc import Mapping
from html import escape

from dash.development.base_component import Component

from layouts.parts import Children

_VOID_TAGS = ("img", "br", "hr")


def to_html(node: Children) -> str:
    if isinstance(node, list | tuple):
        return "".join(map(to_html, node))
    if not isinstance(node, Component):
        return "" if node is None else escape(str(node))
    props = {name: value for name, value in vars(node).items() if _is_attribute(name)}
    tag = type(node).__name__.lower()
    named = "".join(
        f' {"class" if name == "className" else name}="{escape(str(value))}"'
        for name, value in props.items()
    )
    if tag in _VOID_TAGS:
        return f"<{tag}{named}>"
    return f"<{tag}{named}>{to_html(getattr(node, 'children', None))}</{tag}>"


def _is_attribute(name: str) -> bool:
    return name != "children" and not name.startswith(("_", "available_"))


def slots(contents: Mapping[str, Children]) -> dict[str, str]:
    """Markup for each element of the page, by its id."""
    return {element_id: to_html(content) for element_id, content in contents.items()}
