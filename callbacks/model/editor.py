"""The browser keeps the model editor's draft, and this callback says what it amounts to.

The draft comes through `DRAFT`, and `DRAFTED` takes back its faults, diagram and equations. The
fields of a valid draft go through `MODEL_EDITED` to `LOADED`.
"""

import json
from typing import Any

from dash import Input, Output

from callbacks.common import fields_of, in_browser, on, service, text_of
from callbacks.model.drafts import ParsedDraft, Table, first_table, read_draft, values_to_keep
from layouts import ids
from layouts.figures.groups import shades_of
from layouts.model.diagram import Arrow, Box, diagram, diagram_of, spelled_rate
from layouts.model.equations import equations_markup
from layouts.model.text import model_toml
from solver import ScenarioError, limits
from solver.errors import printable
from solver.models.base import Model
from solver.scenarios.habitats import HABITATS
from solver.scenarios.links import model_of, proper_fields


@on(Output(ids.DRAFTED, "data"), Input(ids.DRAFT, "data"))
def check_draft(sent: dict[str, Any]) -> dict[str, Any]:
    """Answer a `Draft` with a `Drafted`, as assets/js/model/types.d.ts declares them."""
    if not isinstance(sent, dict) or not isinstance(sent.get("new", []), list):
        raise ScenarioError("request", "This must be a draft. Reload the page.")
    fields, earlier = proper_fields(fields_of(sent.get("fields"))), fields_of(sent.get("values"))
    model = model_of(fields)
    draft = sent.get("table") or first_table(model)
    if sent.get("isText"):
        draft = text_of(sent.get("text"))
    text_of(json.dumps(draft, ensure_ascii=False))
    with service().admitted():
        parsed = read_draft(draft, fields, earlier, list(map(text_of, sent.get("new", []))))
        pictures = _pictures(parsed, model, fields["habitat"])
    is_changed = parsed.fields and parsed.table != first_table(model)
    is_whole_file = isinstance(draft, str) and parsed.fields != fields
    return {
        "revision": sent.get("revision"),
        "table": parsed.table,
        "text": None if isinstance(draft, str) else model_toml(parsed.table or {}),
        "faults": [vars(each) for each in parsed.faults],
        "fields": parsed.fields if sent.get("isEdited") and (is_changed or is_whole_file) else None,
        "loss": parsed.loss,
        "added": parsed.added,
        "values": values_to_keep(earlier, fields),
        **pictures,
    }


def _pictures(parsed: ParsedDraft, before: Model, kind: str) -> dict[str, str | None]:
    if parsed.model:
        habitat = HABITATS[(parsed.fields or {}).get("habitat", kind)]
        equations = equations_markup(parsed.model, habitat)
        return {"diagram": diagram_of(parsed.model), "equations": equations}
    return {
        "diagram": _partial_diagram(parsed.table, before) if parsed.table else None,
        "equations": None,
    }


def _partial_diagram(table: Table, before: Model) -> str:
    """Draw as much of a faulty draft as can be drawn."""
    groups, shades = table["compartments"], shades_of(before)
    symbols = {key: str(p.get("symbol", "")) for key, p in table.get("parameters", {}).items()}
    boxes = [
        Box(name, _short(each.get("label") or name), shades.get(name, "Q"), "infected" in each)
        for name, each in groups.items()
        if name
    ]
    arrows = []
    for number, flow in enumerate(table["flows"], start=1):
        source, target = (str(flow[end]) if flow.get(end) else None for end in ("from", "to"))
        if source != target and {source, target} <= {None, *groups}:
            rate = spelled_rate(_short(flow.get("rate") or "?"), symbols)
            arrows.append(Arrow(number, source, target, _short(rate), bool(flow.get("infects"))))
    return diagram(tuple(boxes), tuple(arrows))


def _short(value: object) -> str:
    return " ".join(map(printable, str(value).split()))[: limits.LABEL_CHARACTERS]


in_browser("showDrafted", Input(ids.DRAFTED, "data"))
