"""Lay out the parameters that a model puts under headings of its own, some of them as a table."""

from collections.abc import Callable, Mapping

from dash import html
from dash.development.base_component import Component

from layouts.parts import attributes, text_box
from layouts.wording import singular
from solver.models.base import Model
from solver.models.parameter import Parameter


def sections(
    model: Model, fields: Mapping[str, str], controls: Callable[..., list[Component]]
) -> list[Component]:
    """Return each section. `controls` makes the usual controls for keys that are in no table."""
    unit, parts = singular(fields.get("time_unit", "")) or "unit of time", list[Component]()
    for title in dict.fromkeys(each.section for each in model.parameters if each.section):
        members = [each for each in model.parameters if each.section == title]
        parts.append(html.H3(title.replace("{time}", unit)))
        if cells := [each for each in members if each.cell]:
            parts.append(_table(cells, fields))
        parts += controls(*(each.key for each in members if not each.cell))
    return parts


def _table(parameters: list[Parameter], fields: Mapping[str, str]) -> Component:
    at = {each.cell: each for each in parameters if each.cell}
    rows, columns = (dict.fromkeys(names) for names in zip(*at, strict=True))

    def cell(parameter: Parameter | None) -> Component:
        if parameter is None:
            return html.Td()
        key = parameter.key
        label = html.Label(parameter.label, htmlFor=f"param-{key}", className="visually-hidden")
        return html.Td(
            [label, text_box(f"param-{key}", fields.get(key, ""))],
            id=f"control-{key}",
            disable_n_clicks=True,
            **attributes(data_field=key, data_label=parameter.label),
        )

    head = html.Tr([html.Td(), *(html.Th(name, scope="col") for name in columns)])
    body = [
        html.Tr([html.Th(row, scope="row"), *(cell(at.get((row, each))) for each in columns)])
        for row in rows
    ]
    errors = (html.P(id=f"error-{each.key}", className="error") for each in parameters)
    table = html.Table([html.Thead(head), html.Tbody(body)])
    return html.Div([table, *errors], className="parameter-table")
