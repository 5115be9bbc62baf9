"""A run as one HTML file that needs no network. The browser adds the figures to it."""

from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from dash import html

from layouts.comparison import inputs_of, outcomes_of
from layouts.equations import equations_markup, symbols
from layouts.markup import to_html
from layouts.parts import DISCLAIMER, table
from layouts.wording import BASES, HEADLINES, accuracy_line
from solver import Result
from solver.papers import PAPERS

_STYLE = Path(__file__).with_name("report.css")


def report(result: Result) -> str:
    scenario, verdict = result.scenario, result.verdict
    basis = BASES.get(verdict.basis, ("No rule applies",))[0]
    opening = [
        html.P(
            f"Epifront report · {scenario.model.label} · {scenario.habitat.label}", className="hint"
        ),
        html.H1(HEADLINES[verdict.outcome]),
        html.P([html.Strong(f"{basis}. "), verdict.reason]),
        *(html.P(note, className="note") for note in result.notes),
        html.Div(id="figures"),
        html.Div(
            [
                html.Section(
                    [html.H2("Parameters"), table(("Input", "Value"), inputs_of(result).values())]
                ),
                html.Section(
                    [
                        html.H2("Results"),
                        table(("Quantity", "Value"), outcomes_of(result).items()),
                        html.H2("Accuracy"),
                        html.P(accuracy_line(result)),
                    ]
                ),
            ],
            className="pair",
        ),
    ]
    sources = [f"Model: {scenario.model.source}."]
    sources += [
        f"{p.citation}, “{p.title}”."
        for p in PAPERS.values()
        if p.citation in scenario.model.source
    ]
    closing = [
        html.H2("Sources"),
        html.Ul([html.Li(source) for source in sources]),
        html.P(f"Computed by Epifront {_version()}. {DISCLAIMER}", className="hint"),
    ]
    equations = equations_markup(scenario.model, scenario.habitat) + to_html(symbols(scenario))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Epifront report</title>
<style>{_STYLE.read_text("utf-8")}</style>
</head>
<body><main>
{to_html(opening)}
<section><h2>Equations</h2>{equations}</section>
{to_html(closing)}
</main></body>
</html>"""


def _version() -> str:
    try:
        return version("epifront")
    except PackageNotFoundError:
        return "(from source)"
