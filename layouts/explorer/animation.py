"""This module gathers what moves with the clock, as data for assets/js/explorer/."""

from functools import cache

from layouts.charts import IN_TABS, TIMELINE
from layouts.explorer.crowd import crowd
from layouts.figures.dates import clock_dates
from layouts.figures.epidemic_curve import curve_figure
from layouts.figures.frames import packed_frames
from layouts.figures.profiles import profiles_figure
from layouts.figures.scales import Scale, scale_of, zoomed
from layouts.figures.style import BLANK, Json, compact, in_card
from layouts.figures.theme import themed
from layouts.figures.timeline import Runs
from layouts.map.figures import arrival_figure, packed_maps
from layouts.wording import ending_of, headline_of
from solver import Result, Scenario
from solver.papers import PAPERS
from solver.results.people import amount, counts_heads
from solver.scenarios.phrases import at_time
from solver.scenarios.presets import PRESETS
from solver.scenarios.scenario import Units

CLOCK_STEPS = 200  # A slider for the clock has this many.
_MAP_SHAPES = ("strip", "disc", "ball")  # A ball is drawn as a slice through its centre.


def picture(
    result: Result,
    pinned: Result | None,
    look: Json,
    share: float | None = None,
    baseline: Result | None = None,
) -> Json:
    """Return a `Picture` of assets/js/types.d.ts.

    Given a `share` of the way through the run, it holds only what that one moment needs.
    """
    scenario, series, duration = result.scenario, result.series, float(result.series.t[-1])
    moment = None if share is None else share * duration
    end = Runs(result, pinned).end
    scale = scale_of(look, end)
    runs = Runs(result, None if pinned and pinned.maps else pinned, baseline)
    cases = amount(scenario, result.burden.infections)
    return {
        "isWhole": share is None,
        **_places(runs, look, scale, moment),
        "usualView": usual_view(result),
        "duration": duration,
        "axisEnd": end,
        "span": scale.span,
        "ownAxisEnds": {chart.id: scenario.t_end for chart in IN_TABS},
        "risk": None if series.risk_index is None else compact(series.risk_index),
        "periods": [vars(period) for period in result.periods],
        "interventions": [{"t": each.t, "name": each.name} for each in scenario.interventions],
        "dates": clock_dates(scenario, duration),
        "units": vars(scenario.units),
        "hasFront": scenario.habitat.fronts > 0,
        "hasMap": scenario.habitat.has_space,
        "mapShape": _MAP_SHAPES[scenario.first_stage.dimension - 1],
        "ending": ending_of(result),
        "headline": headline_of(result),
        "casesInAll": f"{cases} cases {at_time(scenario, duration, 'by')}",
    }


def usual_view(result: Result) -> str:
    """Name the main picture, unless the link names another.

    A paper's example opens on its profiles, as the paper prints them. So does a scenario in no
    real units.
    """
    scenario = result.scenario
    if not scenario.habitat.has_space:
        return "curve"
    if result.maps:
        return "plane"
    is_real = counts_heads(scenario) and _setting(scenario) not in _settings_of_papers()
    return "map" if is_real else "profile"


def _setting(scenario: Scenario) -> tuple[str, int, Units]:
    """Return what no slider changes, so that the picture stays the same through a drag."""
    return scenario.model.key, scenario.habitat.fronts, scenario.units


@cache
def _settings_of_papers() -> list[tuple[str, int, Units]]:
    examples = (each for paper in PAPERS.values() for each in paper.examples)
    return [_setting(PRESETS[each.preset].scenario) for each in examples]


def _places(runs: Runs, look: Json, scale: Scale, moment: float | None) -> Json:
    """Return who is where. Arrival times or the epidemic curve may stand in for the profiles."""
    result, pinned = runs.current, runs.pinned
    if maps := result.maps:
        arrival = themed(arrival_figure(result, maps), look) if moment is None else BLANK
        plane = packed_maps(result, maps, moment)
        return {"profiles": arrival, "heatmaps": {}, "frames": [], "plane": plane}
    if not result.scenario.habitat.has_space:
        return {
            "profiles": themed(curve_figure(runs, scale), look),
            "heatmaps": {},
            "frames": [],
            "crowd": crowd(result),
            "running": {"ill": compact(result.cases), "cases": compact(result.series.infections)},
            "isPeople": counts_heads(result.scenario),
        }
    shown = [result, pinned] if pinned and pinned.scenario.habitat.has_space else [result]
    heatmaps = {
        chart.id: themed(zoomed(in_card(chart.without_grid(Runs(result, pinned))), scale), look)
        for chart in TIMELINE
        if moment is None and chart.without_grid and chart.applies(result)
    }
    return {
        "profiles": themed(profiles_figure(shown, scale.is_log), look),
        "heatmaps": heatmaps,
        "frames": packed_frames(shown, moment),
        "crowd": crowd(result),
        "mainCase": result.scenario.model.main_case,
    }
