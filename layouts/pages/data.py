"""This is the Data page. assets/js/data/ reads its link, part of which must not reach a server."""

from dash import register_page
from dash.development.base_component import Component

from layouts.data.page import data_page

register_page(__name__, path="/data", name="Data", title="Data · Epifront", order=1.5)


def layout(**_query: object) -> Component:
    return data_page()
