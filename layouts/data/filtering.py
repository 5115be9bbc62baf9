"""This menu and these buttons filter a table's rows without the user typing a condition."""

from collections import Counter
from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from layouts.data.page import choice_button
from layouts.parts import options
from solver.data.observations.filters import ANY, Condition, write_conditions
from solver.data.observations.table import Table, tidy
from solver.errors import printable

_MOST_VALUES = 24


def column_options(table: Table, chosen: str) -> list[Component]:
    """Return the columns that rows can be filtered by, keyed by their numbers from 1."""
    columns = {str(column + 1): table.headings[column] for column in table.label_columns}
    return options({"": "None"} | columns, chosen)


def value_buttons(table: Table, chosen: str, conditions: Sequence[Condition]) -> list[Component]:
    """Return a button for each common value of the chosen column, which adds or removes it."""
    column = next((each for each in table.label_columns if str(each + 1) == chosen), None)
    if column is None:
        return []
    counts = Counter(tidy(cells[column][:200]) for _, cells in table.rows())
    own = [each for each in conditions if (each.column, each.comparison) == (column, "=")]
    others = [each for each in conditions if each not in own]
    kept = {value.casefold(): value for each in own for value in each.values if value != ANY}
    buttons = []
    for value, count in counts.most_common(_MOST_VALUES):
        is_kept = value.casefold() in kept
        values = [each for key, each in kept.items() if key != value.casefold()]
        values += [] if is_kept else [value]
        changed = [Condition(column, table.headings[column], "=", tuple(values))] if values else []
        buttons.append(
            choice_button(
                f"{printable(value, 30) or 'Empty'} ({count:,})",
                {"where": write_conditions([*others, *changed])},
                "primary" if is_kept else "",
                aria_pressed=str(is_kept).lower(),
            )
        )
    if (rest := len(counts) - _MOST_VALUES) > 0:
        hint = f"For the other {rest:,} values, or for a range, type a condition in the box."
        buttons.append(html.P(hint, className="hint"))
    return buttons
