"""This is the explorer. `callbacks.pages` reads its link, and fills it with the answer."""

from dash import register_page
from dash.development.base_component import Component

from layouts.explorer.skeleton import explorer

register_page(__name__, path="/", name="Explore", title="Epifront", order=0)


def layout(**_query: object) -> Component:
    return explorer()
