"""Lay out the form's part about long journeys, which is one button until a map has some."""

from collections.abc import Callable, Mapping

from dash import html
from dash.development.base_component import Component

from layouts import ids
from layouts.parts import attributes, button, options, row
from solver.scenarios.jumps import DISTANCE, PREFIX, RATE, SEED, SIZE, TAIL, TAILS

ACTION, ADD, ROLL, REMOVE = "jumps", "add", "roll", "remove"
FIRST_BUTTON = "[data-jumps]"  # takes the focus once the form is rebuilt
_TAILS = dict(zip(TAILS, ("Very rare (thin tail)", "Less rare (fat tail)"), strict=True))


def jump_controls(
    fields: Mapping[str, str],
    controls: Callable[..., list[Component]],
    field: Callable[..., Component],
) -> list[Component]:
    """Return the section. `controls` makes the usual sliders, and `field` a plain box."""
    if not any(key.startswith(PREFIX) for key in fields):
        hint = "Now and then a case makes a long journey, and starts an outbreak far away."
        return [
            row(button("+ Let cases travel", ids.edit(ACTION, ADD), title=hint, data_jumps=ADD))
        ]
    boxes = (
        field(
            PREFIX + each.key, [each.label], fields.get(PREFIX + each.key, ""),
            html.P(each.help, id=f"help-{PREFIX}{each.key}", className="hint"), placeholder=blank,
        )
        for each, blank in ((SIZE, "as the first"), (SEED, "0"))
    )  # fmt: skip
    return [
        html.H3("Long journeys"),
        *controls(PREFIX + RATE.key, PREFIX + DISTANCE.key),
        row(
            button("Roll another seed", ids.edit(ACTION, ROLL), "primary", data_jumps=ROLL),
            button("No travel", ids.edit(ACTION, REMOVE), "quiet"),
        ),
        html.Details(
            [html.Summary("More about journeys"), _tail(fields), *boxes],
            id="fold-jumps",
            disable_n_clicks=True,
        ),
    ]


def _tail(fields: Mapping[str, str]) -> Component:
    key, label = PREFIX + TAIL, "Very long journeys"
    chosen = fields.get(key, "").strip().lower() or TAILS[0]
    choices = _TAILS | {chosen: _TAILS.get(chosen, chosen)}  # a wrong one is shown, to be mended
    menu = html.Select(options(choices, chosen), id=f"param-{key}", disable_n_clicks=True)
    named = html.Div([html.Label(label, htmlFor=f"param-{key}"), menu], className="picker")
    return html.Div(
        [named, html.P(id=f"error-{key}", className="error")],
        id=f"control-{key}",
        disable_n_clicks=True,
        **attributes(data_field=key, data_label=label),
    )
