"""This module puts tipping points and late-time speeds into words."""

from collections.abc import Iterable

from dash import html
from dash.development.base_component import Component

from layouts.glossary import explained
from layouts.parts import card, table
from layouts.wording import shown, speed_unit
from solver import Result, Scenario
from solver.analysis.free_parameters import FreeParameter
from solver.analysis.sensitivity import coverage_for_r0_of_one
from solver.analysis.speed import LateSpeeds, endemic_state, linear_bounds
from solver.analysis.threshold import in_words
from solver.models.parameter import Role
from solver.results.formatting import moment

_STOPPED = 1e-4  # of the faster front's speed


def tipping_row(
    scenario: Scenario,
    parameter: FreeParameter,
    action: str,
    summary: str,
    flips: Iterable[tuple[str, float, str, float]],
) -> Component:
    """Return one parameter's entry. A flip is the ending and the value on either side of it."""
    lines = [html.P(action, className="action")] if action else []
    lines.append(html.P(summary))
    coverage = (
        coverage_for_r0_of_one(scenario)
        if parameter.key in scenario.model.keys_for(Role.COVERAGE)
        else None
    )
    if coverage is not None:
        lines.append(
            html.P(f"Bringing R₀ below 1 takes a coverage above {parameter.show(coverage)}.")
        )
    brackets = [
        f"It {in_words(below)} at {parameter.show(low, 6)}, and {in_words(above)} at "
        f"{parameter.show(high, 6)}."
        for below, low, above, high in flips
    ]
    if brackets:
        lines.append(html.P(" ".join(brackets), className="hint"))
    heading = html.Header(
        [
            html.H3(parameter.declaration.label),
            html.Span(f"now {parameter.show(parameter.value)}", className="hint"),
        ]
    )
    return html.Div([heading, *lines], className="tipping found" if brackets else "tipping")


def speed_facts(result: Result, speeds: LateSpeeds | None) -> list[Component]:
    """Return cards on the late-time speed and the state behind the front."""
    if speeds is None:
        why = {"vanishing": "The front comes to a stop", "endemic": "The front is held still"}
        reason = why.get(result.verdict.outcome, "The outcome is undecided")
        return [card("In the long run", html.P(f"{reason}, so there is no late-time speed."))]
    return [_late_speeds(result, speeds), _endemic_state_card(result)]


def _late_speeds(result: Result, speeds: LateSpeeds) -> Component:
    scenario, series = result.scenario, result.series
    unit = speed_unit(scenario.units)
    bounds = linear_bounds(scenario) or (None, None)
    fastest = max(speeds.left or 0.0, speeds.right)
    rows, reached = [], True
    for side, late, now, bound in (
        ("Left", speeds.left, series.left_speed, bounds[0]),
        (
            "Right" if speeds.left is not None else "Front",
            speeds.right,
            series.right_speed,
            bounds[1],
        ),
    ):
        if late is not None and now is not None:
            reached &= abs(abs(now[-1]) - late) < 0.01 * fastest
            text = "stops" if late < _STOPPED * fastest else shown(late, 4, unit)
            rows.append((side, text if speeds.settled else "not settled", shown(bound, 4, unit)))
    until = moment(scenario, speeds.until)
    if not speeds.settled:
        remark = f"The speed had not settled by {until}, where the solver stopped."
    else:
        remark = f"Measured by running on to {until}."
        if not reached:
            remark += " The plotted run has not settled yet."
    return card(
        "In the long run",
        table(("Outwards", "Late-time speed", "Linear bound"), rows),
        html.P(remark, className="hint"),
    )


def _endemic_state_card(result: Result) -> Component:
    if result.scenario.cycle:
        return card("Behind the front", html.P("The measures repeat, so nothing comes to rest."))
    state = endemic_state(result.scenario.last_stage)
    if state is None:
        return card("Behind the front", html.P("These rates have no uniform endemic state."))
    rows = [
        (
            result.scenario.model.groups[name].label,
            shown(level),
            shown(result.series.at_origin[name][-1]),
        )
        for name, level in state.items()
    ]
    where = " It uses the rates far from the centre." if result.scenario.last_stage.varying else ""
    return card(
        "Behind the front",
        table(("Density", "Endemic state", "At the centre, end of plot"), rows),
        html.P(
            explained(f"The endemic state is the balance in which nothing changes.{where}"),
            className="hint",
        ),
    )
