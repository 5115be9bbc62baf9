"""This module shows a table's first rows, the use of each column, and any question about it."""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice

from dash import html
from dash.development.base_component import Component

from layouts.data.page import choice_button
from layouts.parts import attributes, options, row
from solver import ScenarioError
from solver.data.observations.coordinates import COORDINATES
from solver.data.observations.counts.kinds import COUNTS
from solver.data.observations.counts.reader import Counts
from solver.data.observations.filters import ANY
from solver.data.observations.headings import ROLES
from solver.data.observations.options import FRONT
from solver.data.observations.questions import AmbiguousError, counted, listed
from solver.data.observations.records import Observations
from solver.data.observations.table import Table, tidy
from solver.errors import printable, quoted

RECOGNISE_THE_REST = "auto"  # among the chosen columns; the menus leave it out, and so name all

_ROWS, _CELL_CHARACTERS = 5, 30
_LABEL_COLUMNS, _TIME_COLUMNS = 250, 4
_MOST_DISTRICTS = 1000
_ANSWERED = {"dates": "Dates are read {}.", "decimal": "The decimal mark is a {}."}


def preview(table: Table, roles: Mapping[str, int], across: Iterable[int]) -> Component:
    """Return the first rows, with a menu above each column, and a few of the counts `across`."""
    used = {column: role for role, column in roles.items()}
    times = list(across)[:_TIME_COLUMNS]
    shown = sorted({*table.label_columns[:_LABEL_COLUMNS], *used, *times})

    def menu(column: int) -> object:
        if column in times:
            return "Cases"
        role, label = used.get(column, ""), f"Use of {table.headings[column]}"
        return html.Select(
            options({"": "Not used"} | ROLES, role),
            id=f"data-column-{column + 1}",
            disable_n_clicks=True,
            **attributes(data_column=str(column + 1), data_role=role, aria_label=label),
        )

    def cells(tag: type, content: Callable[[int], object], more: str, **extra: str) -> Component:
        kinds = {column: "used" * (column in used or column in times) for column in shown}
        made = [tag(content(column), className=kinds[column], **extra) for column in shown]
        return html.Tr([*made, tag(more, **extra)] if hidden else made)

    def texts(found: list[str]) -> Callable[[int], str]:
        return lambda column: printable(tidy(found[column][:200]), _CELL_CHARACTERS)

    hidden = len(table.headings) - len(shown)
    head = [
        cells(html.Td, menu, ""),
        cells(html.Th, table.headings.__getitem__, f"and {hidden:,} more", scope="col"),
    ]
    body = [cells(html.Td, texts(found), "…") for _, found in islice(table.rows(), _ROWS)]
    return html.Table([html.Thead(head), html.Tbody(body)])


def question(table: Table, error: ScenarioError, choices: Mapping[str, str]) -> Component:
    """Return a question with a button for each answer, or else why the table cannot be read."""
    answers = error.answers if isinstance(error, AmbiguousError) else {}
    problem = error.problem.partition(" Choose from")[0] if answers else error.problem

    def change(answer: str) -> dict[str, str]:
        if error.field in ROLES:
            number = table.headings.index(answer) + 1 if answer in table.headings else 0
            pair = f"{error.field}:{number}"
            return {"columns": f"{choices.get('columns', RECOGNISE_THE_REST)},{pair}"}
        if error.field == "where" and choices.get("where"):
            answer = f"{choices['where']}; {answer}"
        return {error.field: answer}

    if answers and error.field in ROLES:
        problem += f" Which holds the {ROLES[error.field].lower()}?"
    buttons = [choice_button(label, change(answer)) for answer, label in answers.items()]
    if error.field in ("distance", "area") and answers:
        buttons.append(choice_button("None: the table counts cases", {"counts": "new"}))
    if error.field in ("district", "by") and not answers:
        buttons.append(choice_button("Drop this choice", {error.field: ""}))
    return html.Div([html.P(problem), row(*buttons)], className="note warning")


def holds_options(found: Observations | Counts | None, chosen: str) -> list[Component]:
    """List what a table may hold. The first choice leaves it to the headings."""
    kinds = {FRONT: "Where a front was"} | {key: kind.label for key, kind in COUNTS.items()}
    first = "As the headings say"
    if found and not chosen:
        first = f"{kinds[found.kind if isinstance(found, Counts) else FRONT]} (as recognised)"
    return options({"": first} | kinds, chosen)


def district_options(found: Counts, chosen: str) -> list[Component]:
    """List the sum, and then each district. A filter can choose among very many."""
    names = sorted(filter(None, found.districts), key=str.casefold)[:_MOST_DISTRICTS]
    return options({ANY: "All, added up"} | {name: printable(name, 40) for name in names}, chosen)


def rows_summary(found: Observations | Counts, choices: Mapping[str, str]) -> list[Component]:
    """Say which rows were used, and why the others were left out."""
    first, last = (found.time_scale.show(time) for time in (found.times.min(), found.times.max()))
    names = [quoted(found.columns[role]) for role in ROLES if role in found.columns]
    rows = counted(found.rows if isinstance(found, Counts) else found.times.size, "row")
    read = f"{rows}{f' of {listed(names)}' if names else ''}, from {first} to {last}."
    lines: list[Component] = [html.P(read)]
    lines += [html.P(f"Left out {each}.", className="note warning") for each in found.left_out]
    lines += [html.P(note, className="hint") for note in found.notes]
    lines += [
        row(html.P(text.format(choices[key].replace("-", " "))), choice_button("Change", {key: ""}))
        for key, text in _ANSWERED.items()
        if key in choices
    ]
    if isinstance(found, Observations) and found.coordinates:
        others = {key: label for key, label in COORDINATES.items() if key != found.coordinates}
        buttons = (choice_button(label, {"coordinates": key}) for key, label in others.items())
        lines.append(row(html.P("Read x and y instead as:", className="hint"), *buttons))
    return lines
