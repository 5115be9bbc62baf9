"""These functions search and change trees of Dash components."""

from collections.abc import Callable, Iterator

from dash.development.base_component import Component

from layouts.parts import Children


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
            parent.children = [each for each in children if not is_wanted(each)]  # type: ignore[attr-defined]
    return taken
