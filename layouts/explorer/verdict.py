"""This module shows the verdict, the numbers beside it, and the notes under it."""

from dash import html
from dash.development.base_component import Component

from layouts.chance.line import expects_line, line_replaces, may_have_line
from layouts.explorer.counts import counts
from layouts.explorer.group_counts import counts_by_group
from layouts.form.longer_time import note_with_button
from layouts.glossary import defined, explained, term
from layouts.parts import attributes, risk_symbol, slot
from layouts.wording import BASES, HEADLINES, accuracy_line, ending_of, shown
from solver import Result
from solver.analysis.burden_summary import against_no_measures, capacity_verdicts
from solver.results.people import counts_heads

# Built once, because components are costly and a drag asks for these many times a second.
_NAMES = {
    "r0": html.Dt(term(["R", html.Sub("0")], "R₀")),
    "risk-start": html.Dt(term([*risk_symbol(), " at start"], "risk index")),
    "risk-now": html.Dt(term([*risk_symbol(), " now"], "risk index")),
    "critical-size": html.Dt(term("Critical size", "critical size")),
}


def summary(result: Result | None, baseline: Result | None = None) -> list[Component]:
    """Return the same boxes for any result, so that screen readers keep following the verdict.

    `baseline` is the same run without its measures.
    """
    live = attributes(role="status", aria_live="polite", aria_atomic="true")
    if result is None:
        return [slot("verdict", **live), slot("counts"), slot("numbers"), slot("notes")]
    verdict, is_real = result.verdict, counts_heads(result.scenario)
    facts = attributes(data_outcome=verdict.outcome, data_basis=verdict.basis)
    if verdict.course:
        facts |= attributes(data_course=verdict.course)
    if verdict.outbreak:
        facts |= attributes(data_outbreak=verdict.outbreak)
    if may_have_line(result.scenario):
        facts |= attributes(data_luck="likely" if expects_line(result) else "possible")
    return [
        slot("verdict", _verdict(result), **live, **facts),
        slot("counts", counts(result, baseline)),
        slot("numbers", _numbers(result), className="aside" if is_real else ""),
        slot("notes", _notes(result, baseline)),
    ]


def _verdict(result: Result) -> list[Component]:
    ending = ending_of(result)
    room = [
        html.Span(f"{words} ", className="enough" if is_enough else "not-enough")
        for words, is_enough in capacity_verdicts(result)
    ]
    heading: list[Component] = [html.H2([*room, HEADLINES[ending]] if room else HEADLINES[ending])]
    if basis := BASES.get(result.verdict.basis):
        heading.append(html.Span(term(*basis), className="basis"))
    if not result.accuracy.met:  # the note that says why may be scrolled out of sight
        heading.append(
            html.Span(defined("Accuracy not met", accuracy_line(result)), className="rough")
        )
    mark = html.Span(className=f"mark {ending}", **attributes(aria_hidden="true"))
    return [mark, html.Div([html.Header(heading), html.P(explained(result.verdict.reason))])]


def _numbers(result: Result) -> Component:
    def number(value: str | None, **extra: str) -> Component:
        return html.Div([_NAMES[extra["id"]], html.Dd(value, **attributes(**extra))])

    def changing(values: list[float | None], unit: str = "") -> str:
        """Show the first value and, if interventions alter it, the last."""
        ends = dict.fromkeys(shown(value, 3) for value in (values[0], values[-1]))
        return f"{' → '.join(ends)} {unit if values[-1] else ''}".strip()

    periods, index = result.periods, result.series.risk_index
    entries = [
        number(
            changing([each.r0 for each in periods]),
            id="r0",
            title=shown(result.r0, 7),
        )
    ]
    if index is not None:
        sizes = changing([each.critical_size for each in periods], result.scenario.units.distance)
        entries += [
            number(
                shown(index[0], 3),
                id="risk-start",
                title=shown(index[0], 7),
            ),
            number(None, id="risk-now"),
            number(
                sizes,
                id="critical-size",
                title=shown(result.critical_size, 7),
            ),
        ]
    return html.Dl(entries)


def _notes(result: Result, baseline: Result | None) -> list[Component]:
    kind, accuracy = ("note", "hint met") if result.accuracy.met else ("note warning", "hint")
    unsaid = (note for note in result.notes if note != result.verdict.reason)
    unsaid = (note for note in unsaid if not line_replaces(note, result))
    notes = [html.P(note_with_button(note, result), className=kind) for note in unsaid]
    if baseline:
        notes.insert(0, html.P(against_no_measures(result, baseline), id="without-measures"))
    return [
        *counts_by_group(result),
        *notes,
        html.P(accuracy_line(result), id="accuracy", className=accuracy),
    ]
