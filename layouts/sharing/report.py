"""A report is one HTML file that needs no network. The browser adds the figures to it."""

from pathlib import Path

from dash import html
from dash.development.base_component import Component

from layouts.analysis.comparison import inputs_of, outcomes_of
from layouts.markup import to_html
from layouts.model.argument import argument
from layouts.model.diagram import diagram_of
from layouts.model.equations import equations_markup, symbols
from layouts.parts import DISCLAIMER, table
from layouts.wording import BASES, accuracy_line, ending_of, headline_of
from service.exports import scenario_toml
from service.version import ROOT, VERSION
from solver import Result, Scenario
from solver.models.base import WRITTEN
from solver.papers import PAPERS
from solver.scenarios.phrases import describe

_STYLES = (
    *(ROOT / "assets" / "css" / name for name in ("theme.css", "diagram.css")),
    Path(__file__).with_name("report.css"),
)


def report(result: Result) -> str:
    """Return the document, with an empty #figures."""
    scenario, verdict = result.scenario, result.verdict
    basis = BASES.get(verdict.basis, ("No rule applies",))[0]
    opening = [
        html.P(
            f"Epifront report · {scenario.model.label} · {scenario.habitat.label}", className="hint"
        ),
        html.H1(headline_of(result), className=ending_of(result)),
        html.P([html.Strong(f"{basis}. "), verdict.reason]),
        *(html.P(f"{describe(scenario, each)}.") for each in scenario.interventions),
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
    sources = [f"Model: {scenario.model.source or 'written for this scenario'}."]
    sources += [
        f"{p.citation}, “{p.title}”. {p.journal}"
        for p in PAPERS.values()
        if p.citation in scenario.model.source
    ]
    closing = [
        _scenario_text(scenario) if scenario.model.key == WRITTEN else None,
        html.H2("Sources"),
        html.Ul([html.Li(source) for source in sources]),
        html.P(f"Computed by Epifront {VERSION}. {DISCLAIMER}", className="hint"),
    ]
    equations = equations_markup(scenario.model, scenario.habitat) + to_html(symbols(scenario))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Epifront report</title>
<style>{"".join(sheet.read_text("utf-8") for sheet in _STYLES)}</style>
</head>
<body><main>
{to_html(opening)}
<section><h2>Who goes where</h2>{diagram_of(scenario.model, ("wide",))}</section>
<section><h2>Equations</h2>{equations}</section>
{to_html(argument(result))}
{to_html(closing)}
</main></body>
</html>"""


def _scenario_text(scenario: Scenario) -> Component:
    """No menu has a written model, so its report holds what it takes to run it again."""
    title = html.Summary("This scenario as text, to paste under “Edit this model”, “Text”")
    return html.Details([title, html.Pre(scenario_toml(scenario))])
