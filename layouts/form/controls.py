"""Lay out the form, with a label, a text box, a slider and help for each field."""

from collections.abc import Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.form.common_measures import common_measures
from layouts.form.description import trait_controls
from layouts.form.percentages import linked_box, notation_of, spoken_label
from layouts.form.sections import sections
from layouts.form.sliders import steps_and_position
from layouts.jumps.controls import jump_controls
from layouts.map.tools import TEXT_LABELS, outline_controls, real_place_option
from layouts.parts import attributes, slider, text_box
from layouts.wording import unit_of
from solver.models.parameter import Parameter
from solver.scenarios.dates import start_date_key
from solver.scenarios.fields import declared_fields
from solver.scenarios.habitats import HABITATS, HEIGHT, PERIOD, T_END, WIDTH
from solver.scenarios.links import model_of
from solver.scenarios.scenario import Units, declared_parameters, idle_keys, initial_keys

_FORMULA_HELP = "Numbers or formulas in x and h0, such as 0.5*exp(-x^2)."
_MAP_HELP = (
    "Within each outbreak, x/h0 runs from 0 at its centre to 1 at its edge. Hosts may use x and y."
)


def field(key: str, label: list[Any], text: str, *below: Component, **extra: Any) -> Component:
    """Return the text box of a link's field, with room for its error."""
    box = text_box(f"param-{key}", text, **extra)
    return _frame(key, label[0], html.Label(label, htmlFor=f"param-{key}"), box, *below)


def _frame(key: str, name: str, *parts: Component) -> Component:
    return html.Div(
        [*parts, html.P(id=f"error-{key}", className="error")],
        id=f"control-{key}",
        className="control",
        disable_n_clicks=True,
        **attributes(data_field=key, data_label=name),
    )


def control(key: str, parameter: Parameter, fields: Mapping[str, str]) -> Component:
    """Return a field with a slider and a line of help. A share or a cut is typed in per cent."""
    text, name = fields.get(key, ""), spoken_label(key, parameter, fields)
    track = slider(f"slider-{key}", f"{name} slider", *steps_and_position(key, parameter, text))
    label: list[Any] = [name, " ", html.Span(parameter.symbol, className="symbol")]
    below = (
        html.Div([*track, html.Div(id=f"marks-{key}", className="marks")], className="track"),
        html.P(_help(parameter, fields), id=f"help-{key}", className="hint"),
    )
    if (notation := notation_of(key, parameter)) == "plain":
        return field(key, label, text, *below)
    as_in_links = [
        html.Label("As a factor" if notation == "cut" else "From 0 to 1", htmlFor=f"param-{key}"),
        text_box(f"param-{key}", text),
    ]
    return _frame(
        key,
        name,
        html.Label(label, htmlFor=f"percent-{key}"),
        linked_box(f"percent-{key}", key, notation),
        html.Div(as_in_links, className="as-in-links"),
        *below,
    )


def _help(parameter: Parameter, fields: Mapping[str, str]) -> str:
    unit = unit_of(parameter, Units(fields.get("time_unit", ""), fields.get("distance_unit", "")))
    return f"{parameter.help} ({unit})" if unit else parameter.help


def help_lines(fields: Mapping[str, str]) -> dict[str, str]:
    """Return the help under each slider, by its element's id. It names the user's units."""
    return {f"help-{key}": _help(each, fields) for key, each in declared_fields(fields).items()}


def form(fields: Mapping[str, str]) -> list[Component]:
    """Return every field but those of interventions: the main ones first, the rest folded away.

    A disease in real units is described in everyday terms, with the usual measures, before its
    rates.
    """
    model, habitat = model_of(fields), HABITATS[fields["habitat"]]
    declared, parameters = declared_fields(fields), declared_parameters(model, habitat)

    idle = idle_keys(model, habitat) | ({"distance_unit"} if not habitat.has_space else set())

    def unless_idle(key: str, shown: Component) -> Component:
        """An idle field stays in the link, and is shown only to mend an error in it."""
        return html.Div(shown, className="idle") if key in idle else shown

    def controls(*keys: str) -> list[Component]:
        return [unless_idle(key, control(key, declared[key], fields)) for key in keys]

    def fold(name: str, title: str, *children: Component | None) -> Component:
        content = [html.Summary(title), *children]
        return html.Details(content, id=f"fold-{name}", disable_n_clicks=True)

    def unit(key: str, label: str, example: str) -> Component:
        return unless_idle(key, field(key, [label], fields.get(key, ""), placeholder=example))

    cycle = html.P(_help(PERIOD, fields), id=f"help-{PERIOD.key}", className="hint")
    parameters = {key: each for key, each in parameters.items() if not each.section}
    main = [key for key, each in parameters.items() if each.primary]
    own_sections = sections(model, fields, controls)
    everyday = trait_controls(model, habitat)
    journeys = jump_controls(fields, controls, field) if habitat.has_area else []
    if fields.get("time_unit"):
        sizes = [key for key in main if parameters[key].unit == "{distance}"]
        own = [key for key in main if parameters[key].label == key]  # typed in the model editor
        rates = controls(*(key for key in main if key not in (*sizes, *own)))
        first = [*controls(*own), *everyday, *controls(*sizes), *own_sections, *journeys]
        first += [html.H3("Measures"), *common_measures(fields), *controls(T_END.key)]
        first += [_start_date(fields), html.H3("The rates that follow"), *rates]
    else:
        first = [
            *controls(*main),
            *own_sections,
            *journeys,
            fold("everyday", "In everyday terms", *everyday),
        ]
    return [
        *first,
        *([_map_fold(fields, controls(WIDTH.key, HEIGHT.key))] if habitat.has_area else []),
        fold(
            "more",
            "More parameters",
            *controls(
                *(
                    key
                    for key, each in parameters.items()
                    if not each.primary and each not in (WIDTH, HEIGHT)
                )
            ),
        ),
        fold(
            "start",
            "At the start",
            None
            if not habitat.has_space
            else html.P(_MAP_HELP if habitat.has_area else _FORMULA_HELP, className="hint"),
            *controls(*initial_keys(model).values()),
        ),
        fold(
            "run",
            "Time, units and accuracy",
            *([] if fields.get("time_unit") else controls(T_END.key)),
            field(
                PERIOD.key, [PERIOD.label], fields.get(PERIOD.key, ""), cycle, placeholder="none"
            ),
            unit("time_unit", "Unit of time", "days"),
            unit("distance_unit", "Unit of distance", "km"),
            None if fields.get("time_unit") else _start_date(fields),
            *controls("tolerance", "frames"),
        ),
    ]


def _start_date(fields: Mapping[str, str]) -> Component:
    key = start_date_key(model_of(fields))
    hint = "The date of time 0. Charts then show dates, and you can type a date for any time."
    below = html.P(hint, id=f"help-{key}", className="hint")
    return field(key, ["Start date"], fields.get(key, ""), below, placeholder="yyyy-mm-dd")


def _map_fold(fields: Mapping[str, str], sizes: list[Component]) -> Component:
    texts = (
        field(key, [label], fields.get(key, ""), placeholder="none")
        for key, label in TEXT_LABELS.items()
    )
    as_text = html.Details([html.Summary("The drawing as text"), *texts], disable_n_clicks=True)
    content = [html.Summary("The map"), *sizes, *outline_controls(), as_text]
    return html.Details(content, id="fold-map", open=True, disable_n_clicks=True)


def places(fields: Mapping[str, str]) -> list[Component]:
    """Return the options of the habitat picker, disabling those that the model cannot live in."""
    allowed = model_of(fields).habitats
    kinds = [
        html.Option(each.label, value=kind, disabled=kind not in allowed)
        for kind, each in HABITATS.items()
    ]
    return [*kinds, real_place_option(any(HABITATS[kind].has_area for kind in allowed))]
