"""Dash's HTML components as static HTML, with all text escaped."""

from html import escape

from dash.development.base_component import Component

from layouts.parts import Children

_ATTRIBUTES = {"className": "class", "scope": "scope", "id": "id"}


def to_html(node: Children) -> str:
    if isinstance(node, list | tuple):
        return "".join(map(to_html, node))
    if not isinstance(node, Component):
        return "" if node is None else escape(str(node))
    described = node.to_plotly_json()
    tag, props = described["type"].lower(), described["props"]
    named = "".join(f' {name}="{escape(props[key])}"' for key, name in _ATTRIBUTES.items() if key in props)
    return f"<{tag}{named}>{to_html(props.get('children'))}</{tag}>"
