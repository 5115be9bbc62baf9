"""This module says in words and figures what the runs show."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.glossary import explained, term
from layouts.parts import Children
from solver import Scenario
from solver.analysis.chance import Runs, Share, Summary
from solver.formulas.arrays import Ints
from solver.results.people import headcount
from solver.scenarios.phrases import at_time

_ENOUGH_FOR_A_RANGE = 20


def share_text(share: float) -> str:
    """Write a share of the runs in whole per cent, unless it is near none or all."""
    decimals = 0 if 0.0995 <= share <= 0.985 or share in (0, 1) else 1
    decimals += 0 < min(share, 1 - share) < 0.001
    return f"{100 * share:.{decimals}f}%"


def interval_text(share: Share) -> str:
    """Write a share's 95% interval."""
    return f"{share_text(share.low)} to {share_text(share.high)}"


def findings(scenario: Scenario, summary: Summary) -> list[Component]:
    """Return how often it dies out, how large the outbreaks are and when they end."""
    runs, (definition, *caveats) = summary.runs, summary.notes
    by_the_end = at_time(scenario, scenario.t_end, "by")
    interval = [term("95% interval", "confidence interval"), f" {interval_text(summary.dies_out)}"]
    facts = [
        _fact("dies-out", "Dies out early", share_text(summary.dies_out.value), interval),
        _sizes("small", "New cases if it dies out", runs.infections[runs.died_out]),
        _sizes("large", f"If it takes off, {by_the_end}", runs.infections[runs.took_off]),
        _ends(scenario, runs, f"Over {by_the_end}"),
    ]
    is_blurred = not summary.is_clear and runs.tally.took_off
    return [
        html.H2(summary.sentence),
        html.Dl(facts, className="luck-facts"),
        html.P(explained(definition), className="note warning" if is_blurred else "hint"),
        *(html.P(each, className="note") for each in caveats),
    ]


def _fact(name: str, label: str, value: str, remark: Children) -> Component:
    entries = [html.Dt(label), html.Dd(value, id=f"runs-{name}"), html.Dd(remark, className="hint")]
    return html.Div(entries, className=name)


def _sizes(name: str, label: str, sizes: Ints) -> Component:
    if not sizes.size:
        return _fact(name, label, "–", "No run does")
    low, middle, high = map(headcount, np.quantile(sizes, [0.05, 0.5, 0.95], method="nearest"))
    if sizes.size < _ENOUGH_FOR_A_RANGE:
        return _fact(name, label, middle, f"The median of only {sizes.size}")
    spread = f"{low} to {high}" if low != high else low
    return _fact(name, label, middle, f"Median; 9 in 10: {spread}")


def _ends(scenario: Scenario, runs: Runs, label: str) -> Component:
    ends = runs.extinct_at[np.isfinite(runs.extinct_at)]
    half = ends.size and f"Half of those end {at_time(scenario, float(np.median(ends)), 'by')}"
    return _fact("over", label, share_text(ends.size / len(runs)), half or "Every run goes on")


def story(scenario: Scenario, run: Runs) -> list[Component]:
    """Say how one run goes."""
    count, end = int(run.infections[0]), float(run.extinct_at[0])
    cases = f"{count:,} new {'case' if count == 1 else 'cases'}" if count else "no new cases"
    if np.isfinite(end):
        course = f"It ends {at_time(scenario, end)}, after {cases}."
    elif run.is_complete[0]:
        course = f"It has {cases} {at_time(scenario, scenario.t_end, 'by')}, and is not over."
    else:
        course = f"It has {cases} when it becomes too much work to follow."
    fate = "takes off" if run.took_off[0] else "dies out" if run.died_out[0] else "lingers"
    ending = "spreading" if run.took_off[0] else "vanishing" if run.died_out[0] else "undecided"
    return [html.H2(f"Run {run.first + 1:,} {fate}", className=ending), html.P(course)]
