"""This module says which of a result's figures can be saved, and which go in its report."""

from collections.abc import Iterable

from layouts import ids
from layouts.charts import IN_TABS, TIMELINE
from layouts.figures.chart import Chart
from solver import Result

# These take many solves, so their tabs draw them. A map has only the first.
_ANALYSES = {ids.PHASE: "Phase map", ids.CURVES: "Sensitivity", ids.ELASTICITIES: "Elasticities"}


def saved_figures(result: Result) -> dict[str, str]:
    """Return the caption of each figure that can be saved, by the id of its graph."""
    animation = {ids.PROFILES: "Arrival times" if result.maps else "Profiles", ids.MAP: "Map"}
    if not result.scenario.habitat.has_space:
        animation = {}
    analyses = {ids.PHASE: _ANALYSES[ids.PHASE]} if result.maps else _ANALYSES
    return animation | _captions(TIMELINE, result) | analyses | _captions(IN_TABS, result)


def report_figures(result: Result) -> list[str]:
    """Return the ids of the report's figures, with the leading one first."""
    places = [ids.MAP] if result.maps else []
    places += [ids.PROFILES] if result.scenario.habitat.has_space else []
    return [*places, *_captions(TIMELINE, result)]


def _captions(charts: Iterable[Chart], result: Result) -> dict[str, str]:
    return {chart.id: chart.caption_for(result) for chart in charts if chart.applies(result)}
