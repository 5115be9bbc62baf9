"""Lay out a lockdown and a campaign as sentences with blanks, which add the measure when filled.

Each sentence shows the first intervention that has its effects. assets/js/form/boxes.js finds it.
"""

import json
from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from layouts.form.percentages import Notation, linked_box
from layouts.parts import Children, attributes
from layouts.wording import singular
from solver.scenarios.habitats import HABITATS
from solver.scenarios.interventions import OWN_KEYS, Intervention, Timing
from solver.scenarios.links import entry_of, model_of
from solver.scenarios.measures import measures_for

# By their keys in the menu of measures: the name, the verb and the notation of each.
_SENTENCES: dict[str, tuple[str, str, Notation]] = {
    "contacts": ("Lockdown", "cut contacts by", "cut"),
    "vaccination": ("Campaign", "vaccinate", "share"),
}


def common_measures(fields: Mapping[str, str]) -> list[Component]:
    """Return the sentence of each of those measures that this model and place can take."""
    offered = measures_for(model_of(fields), HABITATS[fields["habitat"]])
    return [
        _sentence(offered[k], fields, *words) for k, words in _SENTENCES.items() if k in offered
    ]


def _sentence(
    measure: Intervention, fields: Mapping[str, str], name: str, verb: str, notation: Notation
) -> Component:
    stem, entry = name.lower(), entry_of(measure, model_of(fields)) | {"name": name}
    unit = singular(fields.get("time_unit", ""))
    effects = " ".join(key for key in entry if key not in OWN_KEYS)

    def time(key: str, word: str, blank: str, counted_in: str = "") -> list[Component]:
        label: list[Children] = [html.Span(f"{name} ", className="visually-hidden"), word]
        label += [html.Span(f" {counted_in}", className="time-unit")] if counted_in else []
        box = linked_box(f"{stem}-{key}", key, placeholder=blank)
        return [html.Label(label, htmlFor=f"{stem}-{key}"), box]

    if measure.measures(Timing.LASTING):
        times = [*time("t", "from", "0", unit), *time("until", "to", "no end")]
    else:
        times = time("t", "on" if unit == "day" else "at", "0", unit)
    return html.Div(
        [
            html.Label([f"{name}: ", html.Span(verb, className="verb")], htmlFor=f"{stem}-amount"),
            linked_box(f"{stem}-amount", effects, notation),
            html.Div(times, className="times"),
            html.P(id=f"error-{stem}-amount", className="error"),
        ],
        className="control",
        **attributes(data_entry=json.dumps(entry), data_effects=effects),
    )
