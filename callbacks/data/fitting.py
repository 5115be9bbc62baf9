"""These callbacks run the fit and its bands, in short batches that the browser asks for in turn."""

import math
from typing import Any

from dash import Input, Output, State, ctx, get_relative_path, no_update, set_props

from callbacks.analysis.sample_batches import BATCH_SECONDS, advance_batches
from callbacks.common import in_browser, on, service, solved, text_of
from callbacks.data.fit_request import FitRequest
from layouts.analysis.uncertainty.ids import CAVEATS_KEY, DRAWS_KEY
from layouts.data import findings, ids
from layouts.data.findings import BandsSummary
from layouts.figures.fits import fit_figures
from layouts.figures.style import Json
from layouts.figures.theme import themed
from layouts.parts import refusal
from layouts.sharing.report import report, to_html
from service import exports
from solver import ScenarioError
from solver.analysis.uncertainty.sampling import Draws
from solver.data.fitting.checkpoint import Checkpoint, Paused
from solver.data.fitting.draws import draws_from, in_scenario_terms
from solver.data.fitting.fit import Fit, fit
from solver.data.fitting.prediction import (
    Solved,
    describe_course,
    describe_holdout,
    predict,
    solve_draws,
)
from solver.data.observations.arrivals import Arrivals
from solver.scenarios.links import to_fields, to_query

_FIT_SHARE = 0.75  # of the progress bar; the bands have the rest
_BATCH = 10  # draws


@on(
    Output(ids.WORK, "data"),
    Output(ids.FIT_STATUS, "children"),
    Output(ids.NEXT, "max_intervals"),
    Input(ids.QUESTION, "data"),
    Input(ids.NEXT, "n_intervals"),
    State(ids.WORK, "data"),
)
def advance(stored: Any, ticks: int, work: Any) -> tuple[Any, Any, Any]:
    request = FitRequest.of(stored)
    if ids.QUESTION in ctx.triggered_prop_ids.values() or not isinstance(work, dict):
        was_running, work = isinstance(work, dict), {}
        set_props(ids.RESULT, {"hidden": True})
    else:
        was_running = True
    if request is None or "run" not in request.choices:
        _show_progress(None)
        return None, "Cancelled." if was_running else None, no_update
    try:
        work, share, doing = _batch(request, stored, work)
    except ScenarioError as error:
        _show_progress(None)
        return None, refusal(error.problem), no_update
    _show_progress(share)
    return (None, None, no_update) if share is None else (work, f"{doing}…", ticks + 1)


def _show_progress(share: float | None) -> None:
    set_props(ids.RUN, {"hidden": share is not None})
    set_props(ids.RUNNING, {"hidden": share is None})
    set_props(ids.PROGRESS, {"value": str(share or 0)})
    for action in (ids.OPEN, ids.SAVE_REPORT):
        set_props(action, {"disabled": share is not None})


def _batch(request: FitRequest, stored: Json, work: Json) -> tuple[Json, float | None, str]:
    """Do one batch.

    Return the work so far, its share of the whole (None once done), and the name of the next step.
    """
    aligned, keys, scatter = request.aligned, request.keys, request.scatter

    def resume(checkpoint: Checkpoint) -> tuple[Fit | None, Draws | None]:
        found = None
        try:
            found = fit(aligned, keys, scatter, checkpoint)
            return found, draws_from(found)
        except Paused:
            return found, None

    def more_entries() -> Any:
        checkpoint = Checkpoint(entries, BATCH_SECONDS)
        resume(checkpoint)
        return checkpoint.entries[len(entries) :]

    entries = Checkpoint(work.get("entries", [])).entries
    asked = [aligned.scenario.to_dict(), request.data.to_dict(), aligned.given, keys, scatter]
    if "bands" not in work:
        entries = entries + service().remember(["fit", *asked, entries], more_entries)
    checkpoint = Checkpoint(entries, seconds=None)
    with service().admitted():
        found, draws = resume(checkpoint)
    if found and not work.get("is_shown"):
        _show_fit(request, stored, found, [])
    work = work | {"entries": entries, "is_shown": found is not None}
    if not (found and draws):
        return work, _FIT_SHARE * checkpoint.progress, checkpoint.doing
    total = math.ceil(len(draws) / _BATCH)
    solved_draws: list[Solved] | None

    def solve(batch: int) -> list[Solved]:
        return solve_draws(found, draws, range(len(draws))[_BATCH * batch :][:_BATCH])

    if found.tangent:  # which takes no runs
        done, solved_draws = total, solve_draws(found, draws, range(len(draws)))
    else:
        question = ["prediction", *asked, draws.to_text()]
        done, solved_draws = advance_batches(question, total, solve, work.get("bands"))
    if solved_draws is None:
        share = _FIT_SHARE + (1 - _FIT_SHARE) * done / total
        return work | {"bands": done}, share, f"Solving {len(draws)} draws for the bands"
    bands_summary = _show_fit(request, stored, found, solved_draws)
    set_props(ids.FITTED, {"data": _fitted(stored, found, draws, bands_summary)})
    return {}, None, ""


def _show_fit(request: FitRequest, stored: Json, found: Fit, draws: list[Solved]) -> BandsSummary:
    data, look, bands_summary = request.data, stored.get("look"), BandsSummary()
    with service().admitted():
        prediction = predict(found, draws)
        figures = fit_figures(found, data, prediction.bands if prediction else {})
    if prediction:
        course = describe_course(found, data, prediction)
        bands_summary = BandsSummary(course, describe_holdout(found, data, prediction))
    if failures := draws.count(None):
        failed = f"{failures} of {len(draws)} draws could not be solved"
        bands_summary = bands_summary._replace(warnings=[f"{failed}; the bands lack them."])
    set_props(
        ids.RESULT, {"hidden": False, "className": "card" + " mapped" * isinstance(data, Arrivals)}
    )
    set_props(ids.FINDINGS, {"children": findings.estimates(found, bands_summary)})
    set_props(ids.FORECAST, {"children": findings.forecast(bands_summary.test)})
    set_props(ids.LIMITS, {"children": findings.limits(found)})
    for graph, figure in zip((ids.FIT_PLOT, ids.RESIDUALS), figures, strict=True):
        set_props(graph, {"figure": themed(figure, look)})
    return bands_summary


def _fitted(stored: Json, found: Fit, draws: Draws, bands_summary: BandsSummary) -> Json:
    """Build the `Fitted` of assets/js/data/report.js.

    Its link holds the model's values, and no data.
    """
    try:
        summary = {
            key: [text_of(each) for each in texts] for key, texts in stored["summary"].items()
        }
        section = to_html(findings.report_section(summary, found, bands_summary))
    except (AttributeError, KeyError, TypeError):
        raise ScenarioError("request", "This is not a summary. Reload the page.") from None
    caveats = {
        "misses": found.diagnostics.lack_of_fit,
        "streaks": found.diagnostics.autocorrelation,
        "open": any(None in each for each in found.estimates.values()),
        "stretched": found.aligned.is_stretched and found.scenario.habitat.has_space,
    }
    fields = to_fields(found.scenario)
    query = ""
    with service().admitted():  # on a map, the explorer would take minutes over the draws
        linked = None if found.tangent else in_scenario_terms(found, draws)
    if linked:
        flags = ",".join(key for key, is_so in caveats.items() if is_so)
        view = {"tab": "bands", DRAWS_KEY: linked.to_text(), CAVEATS_KEY: flags}
        query = to_query({key: text for key, text in view.items() if text})
    link = f"{get_relative_path('/')}?{query}#{to_query(fields)}"
    return {"fields": fields, "section": section, "link": link}


@on(Output(ids.REPORT, "data"), Input(ids.SAVE_REPORT, "n_clicks"), State(ids.FITTED, "data"))
def write_report(_clicks: int, fitted: Any) -> Json:
    result = solved(fitted.get("fields") if isinstance(fitted, dict) else None)
    with service().admitted():
        content = report(result)
    name = f"{exports.file_stem(result)}-fit-report.html"
    return {"filename": name, "type": "text/html", "content": content}


_FITTED = State(ids.FITTED, "data"), State(ids.TO_LIGHT, "data")
in_browser("illustrateFit", Output(ids.DOWNLOAD, "data"), Input(ids.REPORT, "data"), *_FITTED)
in_browser("openFit", Input(ids.OPEN, "n_clicks"), *_FITTED)
