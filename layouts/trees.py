"""These functions search and change trees of Dash components."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from dash import html
from dash.development.base_component import Component

from layouts.parts import Children

Props: TypeAlias = dict[str, dict[str, Any]]  # properties by a component's id


def children_of(parent: Component) -> list[Children]:
    children = getattr(parent, "children", None)
    return list(children) if isinstance(children, list | tuple) else [children]


def walk(node: Component) -> Iterator[Component]:
    """Yield a component and all those within it, each before its children."""
    yield node
    for child in children_of(node):
        if isinstance(child, Component):
            yield from walk(child)


def take_out(root: Component, is_wanted: Callable[[Children], bool]) -> list[Component]:
    """Remove the wanted components from a tree, and return them."""
    taken = []
    for parent in walk(root):
        children = children_of(parent)
        if wanted := list(filter(is_wanted, children)):
            taken += wanted
            parent.children = [each for each in children if not is_wanted(each)]
    return taken


def fill(root: Component, props: Props) -> None:
    """Set properties by id, as a callback's outputs would. New children are filled in their turn.

    The "value" of a native select chooses among its options.
    """
    for part in walk(root):
        part_id = getattr(part, "id", None)
        for name, value in props.get(part_id, {}).items() if isinstance(part_id, str) else ():
            if isinstance(part, html.Select) and name == "value":
                for option in walk(part):
                    if isinstance(option, html.Option):
                        option.selected = option.value == value  # type: ignore[attr-defined]
            else:
                setattr(part, name, value)
