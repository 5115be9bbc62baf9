"""The verdict keeps room for one line about luck, which assets/js/chance/line.js writes later."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.chance import ids
from layouts.parts import slot
from solver import Result, Scenario
from solver.analysis.chance import why_no_head_count
from solver.results.notes import BELOW_ONE_CASE
from solver.results.people import counts_heads, time_below_one_case

_SHALLOWEST = 0.1  # cases, in a dip that the chance of dying out accounts for
_LIKELY = 0.02  # a chance of dying out that the line would report
_GROWN = 2  # times the first cases


def luck_line() -> Component:
    """Return the empty line. It is a button that opens the runs."""
    words = html.Button(id=f"{ids.LINE}-line", type="button", title="Show the runs")
    return slot(ids.LINE, words, role="status")


def may_have_line(scenario: Scenario) -> bool:
    """Return whether to ask for the line. A drag asks this many times a second."""
    is_mixed = not scenario.habitat.has_space
    return counts_heads(scenario) or (is_mixed and not why_no_head_count(scenario))


def expects_line(result: Result) -> bool:
    """Return whether to keep room for the line, by Whittle's chance of dying out, (1/R)^cases."""
    index = result.series.risk_index
    ratio = result.r0 if index is None else float(index[0])
    if not ratio or result.scenario.habitat.has_area:
        return False
    if ratio <= 1:
        return result.verdict.outcome != "vanishing"
    return bool(ratio ** -float(result.cases[0]) >= _LIKELY)


def line_replaces(note: str, result: Result) -> bool:
    """Return whether a note is only that the first few cases dip below one before they multiply.

    The line gives the odds of that. It says nothing of a trough between two waves.
    """
    if not note.startswith(BELOW_ONE_CASE):
        return False
    scenario, series = result.scenario, result.series
    totals = (series.total[name] for name in scenario.model.infected)
    infected = np.sum([each for each in totals if each is not None], axis=0)
    before = infected[series.t <= (time_below_one_case(scenario, series, True) or 0.0)]
    grown = int(np.argmax(infected > _GROWN * infected[0]))
    is_first_dip = grown >= before.size and infected[:grown].min() >= _SHALLOWEST
    return bool(is_first_dip and infected[grown:].min() >= 1)
