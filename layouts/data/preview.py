"""The first rows of a table, with what each column is used for, and what is in doubt."""

from collections.abc import Mapping
from itertools import islice

from dash import html
from dash.development.base_component import Component

from layouts.data.page import setter
from layouts.parts import attributes, options, row
from solver import ScenarioError
from solver.data.observations.names import ROLES
from solver.data.observations.questions import AmbiguousError, counted, listed
from solver.data.observations.reading import Observations
from solver.data.observations.table import Table, tidy
from solver.errors import printable, quoted

_ROWS, _CELL_CHARACTERS = 5, 30
_ANSWERED = {"dates": "Dates are read {}.", "decimal": "The decimal mark is a {}."}


def preview(table: Table, roles: Mapping[str, int]) -> Component:
    """With a menu above each column."""
    used = {column: role for role, column in roles.items()}
    menus = [
        html.Select(
            options({"": "Not used"} | ROLES, used.get(number, "")),
            id=f"data-column-{number + 1}",
            disable_n_clicks=True,
            **attributes(data_column=str(number + 1), aria_label=f"Use of {heading}"),
        )
        for number, heading in enumerate(table.headings)
    ]

    def cells(tag: type, contents: list[object], **extra: str) -> Component:
        kinds = ("used" if number in used else "" for number in range(len(table.headings)))
        return html.Tr(
            [
                tag(each, className=kind, **extra)
                for each, kind in zip(contents, kinds, strict=False)
            ]
        )

    head = [cells(html.Td, list(menus)), cells(html.Th, list(table.headings), scope="col")]
    body = [
        cells(html.Td, [printable(tidy(cell[:200]), _CELL_CHARACTERS) for cell in found])
        for _, found in islice(table.rows(), _ROWS)
    ]
    return html.Table([html.Thead(head), html.Tbody(body)])


def doubt(table: Table, error: ScenarioError) -> Component:
    """A question with a button for each answer, or else why the table cannot be read."""
    answers = error.answers if isinstance(error, AmbiguousError) else {}
    problem = error.problem
    if error.field in ROLES:
        problem = problem.partition(" Choose from")[0] + " Which is it?"
        marks = [
            attributes(data_role=error.field, data_column=str(table.headings.index(n) + 1))
            for n in answers
        ]
        buttons: list[Component] = [
            html.Button(name, type="button", className="button", **named)
            for name, named in zip(answers, marks, strict=True)
        ]
    else:
        buttons = [setter(label, {error.field: answer}) for answer, label in answers.items()]
    return html.Div([html.P(problem), row(*buttons)], className="note warning")


def account(found: Observations, choices: Mapping[str, str]) -> list[Component]:
    """What became of the rows."""
    first, last = (found.clock.show(time) for time in (found.times.min(), found.times.max()))
    names = listed(quoted(found.columns[role]) for role in ROLES if role in found.columns)
    read = f"{counted(found.times.size, 'row')} of {names}, from {first} to {last}."
    lines: list[Component] = [html.P(read)]
    lines += [html.P(f"Left out {each}.", className="note warning") for each in found.left_out]
    lines += [html.P(note, className="hint") for note in found.notes]
    lines += [
        row(html.P(text.format(choices[key].replace("-", " "))), setter("Change", {key: ""}))
        for key, text in _ANSWERED.items()
        if key in choices
    ]
    return lines
