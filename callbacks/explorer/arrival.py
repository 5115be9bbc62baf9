"""The server knows the link when it sends the explorer, so it sends the answer with it.

This module gathers what the callbacks would have written, by calling what they call. Posters stand
in for the pictures. A page waits only briefly for each solve, and otherwise comes unanswered.
"""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from markupsafe import Markup

from callbacks.common import as_props, service
from callbacks.explorer.result import RESULT, result_on_screen
from callbacks.form.checking import check
from callbacks.form.loading import link_notice, opened_form, unopened
from callbacks.form.preview import sketch_on_screen
from callbacks.lessons.steps import draw_before, step_props
from callbacks.opening import Opening
from layouts import ids
from layouts.explorer.land_poster import land_poster
from layouts.figures.frames import packed_frames, shared_window
from layouts.figures.poster import poster
from layouts.figures.style import Json
from layouts.figures.theme import INHERITED
from layouts.figures.timeline import Runs
from layouts.lessons import step_in
from layouts.sharing.link_preview import LinkPreview, link_preview
from layouts.trees import Props
from solver import Scenario, ScenarioError
from solver.analysis.averted import without_measures
from solver.scenarios.links import from_fields

_STILL_SHARE = 0.5  # of the run, at which the first picture stands
_FIRST_FRAMES = 21  # These few play until all the frames have come.


@dataclass
class Arrival:
    """This is what a page holds when it arrives, beyond its empty layout."""

    preview: LinkPreview
    props: Props = field(default_factory=lambda: defaultdict(dict))
    start: Json | None = None  # an `ExplorerStart` of assets/js/page/types.d.ts
    posters: dict[str, Markup] = field(default_factory=dict)  # by the id of their box
    is_final: bool = True  # If not, its answer took too long, and a later visit may find it.

    def add(self, props: Props) -> None:
        for element_id, each in props.items():
            self.props[element_id] |= each

    def add_figure(self, graph: str, figure: Json) -> None:
        self.posters[f"{graph}-box"] = poster(figure)
        if self.start is not None:
            self.start["legends"][graph] = _legend(figure)


def refused(error: ScenarioError) -> Arrival:
    """Return the explorer for a link that cannot be opened."""
    arrival = Arrival(LinkPreview("This link could not be opened", str(error)))
    arrival.add({ids.NOTICE: unopened(error)})
    return arrival


def arrive(opening: Opening) -> Arrival:
    """Return the explorer for a link, or raise `BusyError`. A costly link comes unanswered."""
    fields, pinned, view = opening.fields, opening.pinned, opening.view
    with service().admitted():
        checked, valid = check(fields, pinned, view)
        form = opened_form(opening)
        step = step_props(view, None)
    scenario = from_fields(fields) if valid is fields else None
    runs = _prompt_runs(scenario, from_fields(pinned) if pinned else None) if scenario else None
    is_predicting = step[ids.PREDICTING]["data"]
    share = 0.0 if is_predicting else _STILL_SHARE
    start = {
        "loaded": form.pop(ids.LOADED)["data"],
        "checked": checked,
        "step": step[ids.STEP]["data"],
        "isPredicting": is_predicting,
        "share": share,
        "legends": {},
    }
    preview = link_preview(view, checked.get("preset", ""), scenario, runs)
    arrival = Arrival(preview, start=start, is_final=bool(runs or not scenario))
    for props in (form, step, _form_texts(opening, checked)):
        arrival.add(props)
    # Scripts keep these up to date. They are here for the time before any script has run.
    is_map = bool(scenario and scenario.habitat.has_area)
    classes = {"teaching": "lesson" in view, "predicting": is_predicting, "on-map": is_map}
    classes["tasked"] = bool((start["step"] or {}).get("isTask"))  # which hides the answer
    names = " ".join(name for name, applies in classes.items() if applies)
    arrival.add({ids.EXPLORER: {"className": names, "data-tab": view.get("tab", "watch")}})
    if runs and (start["step"] or {}).get("hasBefore"):
        _add_run_before(arrival, opening)
    with service().admitted():
        if runs:
            start["picture"] = _add_answer(arrival, runs, opening, share)
        elif scenario and (sketch := sketch_on_screen(scenario, INHERITED, share)):
            start["picture"] = sketch["picture"] | {"fields": fields}
    return arrival


def _prompt_runs(scenario: Scenario, pinned: Scenario | None) -> Runs | None:
    results = []
    for each in (scenario, pinned, without_measures(scenario)):
        try:
            results.append(each and service().solve_promptly(each))
        except ScenarioError:
            return None  # The live page says why.
        if each and not results[-1]:
            return None
    return Runs(*results)  # type: ignore[arg-type]


def _form_texts(opening: Opening, checked: Json) -> Props:
    chosen = {key: opening.fields[key] for key in (ids.MODEL, ids.HABITAT)}
    chosen[ids.PRESET] = checked.get("preset", "")
    chosen |= {f"trait-{key}": each["text"] for key, each in (checked.get("traits") or {}).items()}
    texts = checked["texts"] | {ids.NOTICE: link_notice(opening)}
    return {
        **{element_id: {"value": value} for element_id, value in chosen.items()},
        **{element_id: {"children": text} for element_id, text in texts.items()},
        ids.FIELDS: {"data": opening.fields},
        ids.PINNED: {"data": opening.pinned},
    }


def _add_answer(arrival: Arrival, runs: Runs, opening: Opening, share: float) -> Json:
    """Add the verdict and the posters, and return the picture that the scripts draw."""
    look = _look(arrival, opening)
    props = as_props(RESULT, result_on_screen(opening.fields, runs, look, share))
    picture = props.pop(ids.PICTURE)["data"]
    figures = {name: each.pop("figure") for name, each in props.items() if "figure" in each}
    result = runs.current
    frame = round(share * (result.series.t.size - 1))
    figures[ids.PROFILES] = _profiles_at(frame, picture["profiles"], runs)
    arrival.add(props)
    for name, figure in figures.items():
        arrival.add_figure(name, figure)
    view, is_secret = picture["usualView"], arrival.props[ids.PREDICTING]["data"]
    if picture["frames"]:
        shown = [each for each in (result, runs.pinned) if each][: len(picture["frames"])]
        picture["frames"] = packed_frames(shown, share * picture["duration"], _FIRST_FRAMES)
        if opening.view.get("view") in ("map", "profile"):
            view = opening.view["view"]
    if view == "map" and not is_secret:
        arrival.posters[ids.MAP] = land_poster(result, picture, frame)
    main = {"data-view": "town" if view == "curve" and is_secret else view}
    arrival.add({ids.EXPLORER: main, ids.ANIMATION: main})
    return dict(picture, canPlay=not result.maps)


def _add_run_before(arrival: Arrival, opening: Opening) -> None:
    """Only the step's own link has had this run solved, as its pinned run or its baseline."""
    step = step_in(opening.view)[2]
    if (opening.fields, opening.pinned) == (step.fields, step.pinned):
        figure, title = draw_before(arrival.props[ids.STEP]["data"], _look(arrival, opening))
        arrival.add({f"{ids.BEFORE}-title": {"children": title}})
        arrival.add_figure(ids.BEFORE, figure)


def _look(arrival: Arrival, opening: Opening) -> Json:
    """Return as much of `ids.LOOK` as the link tells."""
    view, step = opening.view, arrival.props[ids.STEP]["data"] or {}
    scale = {key: view.get(f"plot.{key}") for key in ("scale", "from", "to")}
    return INHERITED | scale | {"replacement": step.get("replacement"), "inLesson": bool(step)}


def _profiles_at(frame: int, figure: Json, runs: Runs) -> Json:
    """Fill the current run's profiles from a frame, as scripts do from the clock."""
    result = runs.current
    if result.maps or not result.scenario.habitat.has_space:
        return figure
    profiles = result.profiles_in(shared_window([result]), np.array([frame]))

    def filled(trace: Json) -> Json:
        if trace["meta"]["role"] != "density" or trace["meta"]["run"]:
            return trace
        return trace | {"x": profiles.x[0], "y": profiles.density[trace["meta"]["name"]][0]}

    return figure | {"data": list(map(filled, figure["data"]))}


def _legend(figure: Json) -> Json:
    """Return a figure with only what its legend needs."""
    named = ("name", "line", "showlegend", "meta")
    traces = [{key: each[key] for key in named if key in each} for each in figure["data"]]
    return {"data": traces, "layout": {"meta": figure["layout"].get("meta")}}
