"""This module shows the argument behind a verdict, and which of its assumptions hold."""

from dash import html
from dash.development.base_component import Component

from layouts.parts import card
from layouts.wording import BASES, HEADLINES, ending_of, shown
from solver import Result
from solver.engines import engine_of
from solver.theory.assumptions import Assumption
from solver.theory.decision import Rule

ARGUMENTS = {
    Rule.SUBCRITICAL: "comparison with the linearised model, which decays when R₀ is below 1",
    Rule.SUBCRITICAL_FAR: "comparison with the linearised model far from the centre",
    Rule.RUNS_OUT: "counting the hosts, whom no births replace",
    Rule.DEPLETES: "counting the hosts, whose deaths from the disease no births replace",
    Rule.STARVES: "counting the hosts behind the cordon, whom no births replace",
    Rule.NEVER_ENDS: "counting the cases that have no way out of infection",
    Rule.INDEX_REACHED_ONE: "the risk-index criterion: a region whose index reaches 1 grows on",
    Rule.CONTAINED: "the containment test: a decaying bound that lies above the infection",
    Rule.FIXED_ABOVE: "the threshold of a fixed region, whose reproduction number is above 1",
    Rule.FIXED_BELOW: "the threshold of a fixed region, whose reproduction number is below 1",
    Rule.SEEN_SPREADING: "a long run, in which the front kept advancing",
    Rule.SEEN_VANISHING: "a long run, in which the infection kept falling",
    Rule.SEEN_ENDEMIC: "a long run, in which the infection held its level",
}
_NEEDED_FOR = {
    "any": "To judge by R₀ or the risk index",
    "vanishing": "To prove that it vanishes",
    "lasting": "To prove that it spreads or stays",
}


def outcome_line(result: Result) -> str:
    """Word the verdict in a line, for the editor, which scrolls the verdict out of sight."""
    if not (basis := BASES.get(result.verdict.basis)):
        return f"Undecided. {result.verdict.reason}"
    r0 = "" if result.r0 is None else f" R₀ is {shown(result.r0, 3)}."
    return f"{HEADLINES[ending_of(result)]} ({basis[0].lower()}).{r0}"


def argument(result: Result) -> Component:
    """Return a card that names the rule, and lists the assumptions as checked for these values."""
    verdict, scenario = result.verdict, result.scenario
    listed = engine_of(scenario).assumptions(scenario)
    used = ARGUMENTS.get(Rule.__members__.get(verdict.rule, Rule.TOO_CLOSE))
    named: list[Component | str] = [html.Strong("No argument settles this case.")]
    if used:
        named = [html.Strong(f"{BASES[verdict.basis][0]}. "), f"The argument is {used}."]
    groups = [
        _group(title, [each for each in listed if each.needed_for == key])
        for key, title in _NEEDED_FOR.items()
    ]
    after = ", after the last intervention" if scenario.interventions else ""
    after = ", over a whole cycle of the measures" if scenario.cycle else after
    return card(
        "Why this verdict",
        html.P(named, className="argument"),
        html.P(f"What the rules assume, checked for these flows and values{after}:"),
        html.Div(groups, className="assumptions"),
    )


def _group(title: str, assumptions: list[Assumption]) -> Component:
    def line(each: Assumption) -> Component:
        sign, kind, word = ("✓", "met", "holds") if each.holds else ("✗", "not-met", "fails")
        text = html.Span([each.text, " ", html.Small(word)])
        return html.Li([html.Span(sign, className=f"sign {kind}"), text])

    return html.Div([html.H3(title), html.Ul(list(map(line, assumptions)))], className="assumed")
