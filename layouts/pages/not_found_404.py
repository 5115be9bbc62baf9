"""This page is shown at an unknown address."""

from dash import get_relative_path, html, register_page
from dash.development.base_component import Component

register_page(__name__, title="Not found · Epifront")


def layout(**_query: object) -> Component:
    link = html.A("Go to the explorer", href=get_relative_path("/"))
    return html.Div([html.H1("There is no such page"), html.P(link)], className="reading")
