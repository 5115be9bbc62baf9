"""Lay out the form's interventions, each headed by a sentence that says what it does."""

from collections.abc import Mapping
from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from layouts import ids
from layouts.form.controls import control, field
from layouts.parts import attributes, button, options, row, status
from solver import Scenario
from solver.scenarios.fields import additions, declared_fields
from solver.scenarios.habitats import HABITATS
from solver.scenarios.interventions import AMONG, EVERY, MEASURES, TIMES, Timing, has_timing
from solver.scenarios.links import intervention_fields, model_of
from solver.scenarios.measures import measures_for
from solver.scenarios.phrases import describe

LATEST_TIME = "Latest time that works"


def intervention_form(fields: Mapping[str, str]) -> list[Component]:
    """Return a button for each named measure, then the controls of those that were added."""
    measures = measures_for(model_of(fields), HABITATS[fields["habitat"]])
    adders = [
        button(f"+ {measure.name}", ids.edit("add-intervention", key), data_measure=key)
        for key, measure in measures.items()
    ]
    return [row(*adders), *(_intervention(n, fields) for n in intervention_fields(fields))]


def sentences(scenario: Scenario) -> dict[str, str]:
    """Return the heading of each intervention, by its element's id."""
    numbered = enumerate(scenario.interventions, start=1)
    return {f"sentence-{number}": describe(scenario, each) for number, each in numbered}


def _intervention(number: int, fields: Mapping[str, str]) -> Component:
    heading = [
        html.Span(str(number), className="flag"),
        html.H3(f"Intervention {number}", id=f"sentence-{number}"),
        button("Remove", ids.edit("remove-intervention", str(number)), "quiet remove"),
    ]
    return html.Div(
        [
            html.Header(heading),
            html.Div(_controls(number, fields), className="changes"),
            row(*_tools(number, fields)),
            status(ids.latest("answer", number), **attributes(data_mark=f"i{number}.t")),
        ],
        id=f"intervention-{number}",
        className="intervention",
        role="group",
        tabIndex=-1,
        disable_n_clicks=True,
        **attributes(aria_label=f"Intervention {number}"),
    )


def _controls(number: int, fields: Mapping[str, str]) -> list[Component]:
    """Return the controls for what an intervention does, and then for when."""
    prefix, declared = f"i{number}.", declared_fields(fields)
    start, end = f"{prefix}t", f"{prefix}until"
    is_instant = any(
        has_timing(key, Timing.INSTANT, model_of(fields))
        for key in intervention_fields(fields)[number]
    )
    labels = {key: declared[key].label for key in declared if key.startswith(prefix)}
    labels = {key: label for key, label in labels.items() if key not in (start, end)}
    labels[start] = "At time" if is_instant else "From"
    if end in fields:
        labels[end] = "Until"
    among, *repeats = (_field_of(number, key, fields) for key in (AMONG, EVERY.key, TIMES.key))
    if repeats[0] in labels and (unit := fields.get("time_unit")):
        labels[repeats[0]] += f" ({unit})"
    controls = [
        control(key, replace(declared[key], label=labels[key], symbol=""), fields)
        for key in sorted(labels, key=repeats.__contains__)
    ]
    if among in fields:
        controls.append(field(among, ["Only among"], fields[among], placeholder="everyone"))
    return controls


def _field_of(number: int, measure: str, fields: Mapping[str, str]) -> str:
    return f"i{number}.{MEASURES[measure].field(model_of(fields))}"


def _tools(number: int, fields: Mapping[str, str]) -> list[Component]:
    name, end, more = f"i{number}.name", f"i{number}.until", dict(additions(fields, number))
    tools = []
    if more.pop(end, None):
        tools.append(button("Add an end", ids.edit("extend-intervention", end)))
    elif end in fields:
        tools.append(button("Remove the end", ids.edit("trim-intervention", end)))
    every, times = (_field_of(number, each.key, fields) for each in (EVERY, TIMES))
    for key, add, remove in (
        (every, "Repeat", "Only once"),
        (times, "Limit the rounds", "For ever"),
    ):
        if more.pop(key, None):
            tools.append(button(add, ids.edit("extend-intervention", key)))
        elif key in fields:
            tools.append(button(remove, ids.edit("trim-intervention", key)))
    tools.append(button(LATEST_TIME, ids.latest("button", number)))
    if more:
        label = f"Add a change to intervention {number}"
        named = attributes(data_picker=ids.EXTEND, aria_label=label)
        menu = options({"": "Also change…"} | more)
        tools.append(html.Select(menu, id=f"extend-{number}", **named))
    return [*tools, field(name, ["Name"], fields.get(name, ""))]
