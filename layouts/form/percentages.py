"""Say which fields are typed as percentages. assets/js/form/boxes.js converts them.

Links and files hold a share or a factor, such as 0.4, and so does the box `#param-KEY`.
A percentage box reads 30 or 30% as 0.3, and a formula such as 1/3 as the share itself. A cut of 60
is the factor 0.4, and a negative cut is a rise.
"""

import re
from collections.abc import Mapping
from typing import Any, Literal

from dash import html
from dash.development.base_component import Component

from layouts.parts import attributes, text_box
from solver.errors import quoted
from solver.models.parameter import Parameter, Role
from solver.models.vaccination import VACCINATE_RATE
from solver.scenarios.fields import declared_fields
from solver.scenarios.links import SCALE, model_of
from solver.scenarios.measures.travel import TRAVEL
from solver.scenarios.phrases import each_unit, name_of, short_number

# A share of 0.4 is shown as 40%, and a factor of 0.4 on contacts as a cut of 60%.
Notation = Literal["plain", "share", "cut"]
_WORDS = re.compile(r"(?=.*[^\W\d_]{3})[\w %]{1,40}")  # such as "half", and no formula


def notation_of(key: str, parameter: Parameter) -> Notation:
    """Return how people say this field. A factor whose slider ends at 1 is a cut."""
    if f".{SCALE}" in key or _is_travel(parameter):
        return "cut" if parameter.slider.high <= 1 else "plain"
    return "share" if parameter.is_fraction or _is_steady_vaccination(parameter) else "plain"


def _is_travel(parameter: Parameter) -> bool:
    return (parameter.key, parameter.label) == (TRAVEL.key, TRAVEL.label)


def _is_steady_vaccination(parameter: Parameter) -> bool:
    """Its rate is a share in each unit of time. A written model may use its key otherwise."""
    return (parameter.key, parameter.valid) == (VACCINATE_RATE.key, VACCINATE_RATE.valid)


def spoken_label(key: str, parameter: Parameter, fields: Mapping[str, str]) -> str:
    """Return the label that suits a field's notation, such as "Cut contacts by"."""
    if _is_steady_vaccination(parameter):
        return f"Share vaccinated {each_unit(fields.get('time_unit', ''))}"
    if _is_travel(parameter):
        return "Cut travel by"
    if not (target := key.partition(f".{SCALE}")[2]):
        return parameter.label
    is_all_contacts = model_of(fields).keys_for(Role.CONTACTS) == (target,)
    name = "contacts" if is_all_contacts else name_of(declared_fields(fields)[target])
    return f"{'Cut' if notation_of(key, parameter) == 'cut' else 'Multiply'} {name} by"


def linked_box(
    element_id: str, keys: str, notation: Notation = "plain", unit: str = "", **extra: Any
) -> Component:
    """Return an empty box that shows and sets the fields `keys`, which spaces separate."""
    unit = unit if notation == "plain" else "%"
    return html.Div(
        [text_box(element_id, **extra), html.Span(unit, className="unit") if unit else None],
        className="linked",
        **attributes(data_shows=keys, data_notation=notation),
    )


def out_of_range(key: str, parameter: Parameter, text: str) -> str:
    """Say in percentages that a number is out of its range or in words, or return nothing."""
    notation = notation_of(key, parameter)
    typed = text.removeprefix("1-(").removesuffix(")")  # as notation.js writes a cut
    if notation != "plain" and _WORDS.fullmatch(typed):
        return f"{quoted(typed)} is not a number. Enter a percentage in digits, such as 60."
    try:
        value, (low, high) = float(text), parameter.valid
    except ValueError:
        return ""
    if notation == "share" and (value < low or value > high):
        shown, most = short_number(100 * value), short_number(100 * high)
        return f"{shown}% is not allowed. Enter a percentage from 0 to {most}."
    if notation == "cut" and value < low:
        return f"A cut of {short_number(100 * (1 - value))}% is not possible. Enter at most 100."
    return ""
