"""This module presents speeds, estimates and caveats, for the page and the report alike."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

from layouts.parts import table
from layouts.wording import unit_of, with_unit
from solver.data.fitting.caveats import estimate_rows, limits_of, method_notes, warnings_on
from solver.data.fitting.fit import Fit
from solver.data.observations.counts import series
from solver.data.observations.counts.reader import Counts
from solver.data.observations.selection import Track
from solver.data.observations.speeds import compare_regressions, speed_caveats, speeds_of
from solver.data.observations.summary import description, speed_rows

Summary = Mapping[str, Sequence[str]]  # texts alone, so that the browser can hand them back


def summary_texts(track: Track) -> Summary:
    """Return the texts that `speeds` shows."""
    found, source = speeds_of(track.used), track.source
    return {
        "used": [description(track)],
        "speeds": [cell for each in speed_rows(track) for cell in each],
        "why": [compare_regressions(track.used)],
        "warnings": speed_caveats(track, found),
        "source": [*source.notes, *(f"Left out {each}." for each in source.left_out)],
        "notes": [
            *(f"Left out {each}." for each in track.left_out[len(source.left_out) :]),
            *track.notes[len(source.notes) :],
        ],
    }


def count_texts(found: Counts, selected: series.CountSeries) -> Summary:
    """Return the same for counts, which have no speeds."""
    return {
        "used": [series.description(selected)],
        "speeds": [],
        "why": [],
        "warnings": [*found.warnings, *selected.warnings],
        "source": [*found.notes, *(f"Left out {each}." for each in found.left_out)],
        "notes": selected.notes,
    }


def speeds(summary: Summary) -> list[Component]:
    """Say which rows are used. For a front, show both regressions, and why they differ."""
    cells = summary["speeds"]
    rows = [cells[first : first + 3] for first in range(0, len(cells), 3)]
    return [
        *_lines(summary["used"]),
        *[table(("Regression", "Speed", "95% interval"), rows)] * bool(rows),
        *_lines(summary["why"]),
        *_lines(summary["warnings"], "note warning"),
        *_lines(summary["notes"], "hint"),
    ]


class BandsSummary(NamedTuple):
    """These sentences are what the bands add to a fit.

    They are empty until the bands are solved.
    """

    course: str = ""  # the speed of a front, or the peak of counts
    test: Sequence[str] = ()  # on the rows that were held back
    warnings: Sequence[str] = ()


def estimates(fit: Fit, bands_summary: BandsSummary) -> list[Component]:
    """Show a fit's warnings, and then its estimates."""
    units = fit.scenario.units
    rows = [
        (
            with_unit(parameter.declaration.label, unit_of(parameter.declaration, units)),
            value,
            interval,
        )
        for parameter, value, interval in estimate_rows(fit)
    ]
    return [
        *_lines([*warnings_on(fit), *bands_summary.warnings], "note warning"),
        table(("Number", "Best fit", "95% interval"), rows),
        *_lines(filter(None, [bands_summary.course])),
    ]


def limits(fit: Fit) -> list[Component]:
    """Show what the data cannot tell, and how the fit was made."""
    search = "a scan for a start" if fit.tangent else "a search from several starts"
    method = f"Intervals are by profile likelihood, after {search}."
    return [
        html.H3("What these data cannot tell"),
        html.Ul([html.Li(each) for each in limits_of(fit)]),
        html.P(" ".join([*method_notes(fit), method]), className="hint"),
    ]


def forecast(sentences: Sequence[str]) -> list[Component]:
    """Show how well the fit predicted the rows that were held back."""
    return [html.H3("How the prediction went"), html.P(" ".join(sentences))] if sentences else []


def report_section(summary: Summary, fit: Fit, bands_summary: BandsSummary) -> list[Component]:
    """Return the report's text about a fit, to which the browser adds the figures."""
    data = [html.H2("The data"), *speeds(summary), *_lines(summary["source"], "hint")]
    found = [
        html.H2("The fit"),
        *estimates(fit, bands_summary),
        *forecast(bands_summary.test),
        *limits(fit),
    ]
    return [html.H1("A fit to observations"), html.Section(data), html.Section(found)]


def _lines(texts: Iterable[str], kind: str = "") -> list[Component]:
    return [html.P(text, className=kind) for text in texts]
