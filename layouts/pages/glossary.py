"""This page lists every term of the glossary."""

from dash import html, register_page
from dash.development.base_component import Component

from layouts.glossary import GLOSSARY

register_page(__name__, path="/glossary", name="Glossary", title="Glossary · Epifront", order=3)


def layout(**_query: object) -> Component:
    entries = [
        html.Div([html.Dt(name[0].upper() + name[1:]), html.Dd(GLOSSARY[name])])
        for name in sorted(GLOSSARY, key=str.lower)
    ]
    content = [html.H1("Glossary"), html.Dl(entries, className="card glossary")]
    return html.Div(content, className="reading")
