"""This module tabulates what differs between a pinned run and the current one."""

from dash import html
from dash.development.base_component import Component

from layouts.map.drawing_text import described
from layouts.parts import table
from layouts.wording import area_unit, headline_of, shown
from solver import Result
from solver.analysis.burden_summary import burden_counts, group_counts
from solver.formulas.formula import as_text
from solver.models.packing import PACKED
from solver.results.formatting import dated
from solver.results.people import amount
from solver.scenarios.fields import declared_fields
from solver.scenarios.links import to_fields
from solver.scenarios.plane.drawing import DRAWING_KEYS

_PLAIN_LABELS = {
    "name": "Name",
    "lift": "Lifts all measures",
    "model": "Disease",
    "habitat": "Place",
    "among": "Vaccinated among",
    "start_date": "Start date",
    "time_unit": "Unit of time",
    "distance_unit": "Unit of distance",
}


def inputs_of(result: Result) -> dict[str, tuple[str, str]]:
    """Return a label and the text of every field."""
    fields = to_fields(result.scenario)
    declared, inputs = declared_fields(fields), {}
    for key, text in fields.items():
        label = _PLAIN_LABELS.get(key.rpartition(".")[2], key)
        if key in declared:
            label = f"{declared[key].label} {declared[key].symbol}".strip()
        if key == "model" and text.startswith(PACKED):
            # Two edits may share a name, so the end of the packed table tells them apart.
            text = f"{result.scenario.model.label} (written, {text[-5:]})"
        if "." in key and not key.startswith(("start.", "calendar.")):
            label = f"Intervention {key[1:].partition('.')[0]}: {label[0].lower()}{label[1:]}"
        if key != "v" and key not in DRAWING_KEYS:
            inputs[key] = label, text
    return inputs | (described(result.scenario) if result.scenario.drawing else {})


def outcomes_of(result: Result) -> dict[str, str]:
    series, units, verdict = result.series, result.scenario.units, result.verdict
    basis = "" if verdict.basis == "none" else f" ({verdict.basis})"
    found = {"Outcome": headline_of(result) + basis, "R₀": shown(result.r0)}
    if series.risk_index is not None:
        found["Risk index at the start"] = shown(series.risk_index[0])
        found["Risk index at the end"] = shown(series.risk_index[-1])
        found["Critical size"] = shown(result.critical_size, unit=units.distance)
    if series.area is not None:
        found["Infected area at the end"] = shown(series.area[-1], unit=area_unit(units))
    for label, front in (("Left front", series.left), ("Front", series.right)):
        if front is not None:
            found[f"{label} at the end"] = shown(front[-1], unit=units.distance)
    found |= {each.label: each.in_full for each in burden_counts(result) + group_counts(result)}
    found["Infected at the end"] = amount(result.scenario, result.cases[-1])
    if series.vaccinated is not None:
        found["Vaccinated by the end"] = amount(result.scenario, series.vaccinated[-1])
    end = f"{as_text(round(series.t[-1], 9))} {units.time}".strip()
    found["End of the plot"] = dated(result.scenario, series.t[-1], end)
    return found | {"Accuracy met": "yes" if result.accuracy.met else "no"}


def comparison(pinned: Result, current: Result) -> Component:
    """Return tables of the inputs and the outcomes that differ."""
    inputs = inputs_of(pinned), inputs_of(current)
    outcomes = ({k: (k, text) for k, text in outcomes_of(r).items()} for r in (pinned, current))
    if inputs[0] == inputs[1]:
        return html.P("Pinned. Now change something to see the difference.", className="status")
    tables = [_differences("Inputs", *inputs), _differences("Outcomes", *outcomes)]
    return html.Div(tables, className="pair")


def _differences(title: str, *sides: dict[str, tuple[str, str]]) -> Component:
    rows = []
    for key, (label, _) in (sides[0] | sides[1]).items():
        before, after = (side.get(key, ("", "–"))[1] for side in sides)
        if before != after or key == "Outcome":
            rows.append((label, before, after))
    return table((title, "Pinned", "Now"), rows)
