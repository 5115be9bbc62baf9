"""This module makes the page's figures stand alone, as Plotly figures that can be zoomed."""

import base64

import numpy as np
from plotly.graph_objects import Figure

from epifront._values import plain
from layouts.charts import CHARTS
from layouts.figures import style
from layouts.figures.profiles import profiles_figure
from layouts.figures.style import Json, colour_of
from layouts.figures.theme import themed
from layouts.map.figures import arrival_figure
from solver import Result, ScenarioError
from solver.errors import quoted
from solver.formulas.arrays import Floats
from solver.models.tables import read_choice
from solver.results.formatting import moment
from solver.results.maps import Maps
from solver.scenarios.dates import read_time
from solver.scenarios.habitats import INTERVENTION_TIME

_PROFILES, _ARRIVAL, _MAP = "profiles", "arrival", "map"
_MARGIN = {"t": 84, "b": 56}  # with room for a title above the legend
_HEADROOM = 1.06
_HEIGHT, _MAP_HEIGHT = 440, 600


def titles(result: Result) -> dict[str, str]:
    """Return the title of each figure that the result has, with the main one first."""
    if result.maps:
        main = {_ARRIVAL: "Arrival times", _MAP: "Density of cases"}
    else:
        main = {_PROFILES: "Profiles"} if result.scenario.habitat.has_space else {}
    return main | {name: chart.title for name, chart in CHARTS.items() if chart.applies(result)}


def result_figure(result: Result, name: str | None, t: object) -> Figure:
    """Return the named figure, or the main one."""
    known = titles(result)
    if name in (*CHARTS, _PROFILES, _ARRIVAL, _MAP) and name not in known:
        problem = f"This result has no {quoted(name)}. Choose one of: {', '.join(known)}."
        raise ScenarioError("chart", problem)
    name = next(iter(known)) if name is None else read_choice(name, known, "chart")
    if name not in (_PROFILES, _MAP):
        if t is not None:
            raise ScenarioError("t", f"{quoted(name)} shows the whole run. Leave t out.")
        if result.maps and name == _ARRIVAL:
            return standing_alone(themed(arrival_figure(result, result.maps)), known[name])
        return standing_alone(CHARTS[name].plot(result), known[name])
    times = result.maps.t if result.maps else result.series.t
    frame = _nearest_frame(result, times, t)
    made = _cases(result, result.maps, frame) if result.maps else _profiles(result, frame)
    when = moment(result.scenario, float(times[frame]))
    return standing_alone(themed(made), f"{known[name]} at {when}")


def _nearest_frame(result: Result, times: Floats, t: object) -> int:
    if t is None:
        asked = float(result.series.t[np.argmax(result.cases)])
    else:
        asked = read_time(plain(t), INTERVENTION_TIME, "t", result.scenario.calendar)
    if asked > (end := float(result.series.t[-1])) * (1 + 1e-9):
        raise ScenarioError("t", f"The run ends at {moment(result.scenario, end)}. Choose earlier.")
    return int(np.argmin(np.abs(times - asked)))


def _profiles(result: Result, frame: int) -> Json:
    """Fill the traces for one frame, as the browser does from its clock."""
    made, series = profiles_figure([result]), result.series
    profiles = result.profiles_in(result.window, np.array([frame]))
    fronts = [each[frame] for each in (series.left, series.right) if each is not None]
    period = [each for each in result.periods if each.start <= series.t[frame]][-1]
    sides = [-1, 1][-len(fronts) :] if period.critical_size else []
    marked = {"front": fronts, "critical": [side * (period.critical_size or 0) for side in sides]}
    tops: dict[str, float] = {}
    for trace in made["data"]:  # the densities come first
        meta, panel = trace.pop("meta"), trace.get("yaxis", "y")
        if meta["role"] == "density":
            trace |= {"x": profiles.x[0], "y": profiles.density[meta["name"]][0]}
            tops[panel] = max(tops.get(panel, 0.0), _HEADROOM * float(trace["y"].max()))
        else:
            places = marked[meta["role"]]
            trace["x"] = [each for x in places for each in (x, x, None)]
            trace["y"] = [0, tops[panel] or meta["top"], None] * len(places)
    for panel, top in tops.items():  # on the page, one scale has to suit every moment
        if top:
            made["layout"][f"yaxis{panel[1:]}"]["range"] = [0, top]
    made["layout"] |= dict.fromkeys(("paper_bgcolor", "plot_bgcolor"), style.SURFACE)
    made["layout"]["showlegend"] = True
    return made


def _cases(result: Result, maps: Maps, frame: int) -> Json:
    """Draw the density of cases at one moment, under the borders and towns of the arrival map."""
    made = arrival_figure(result, maps)
    made["data"] = [
        {
            "type": "heatmap", "x": maps.x, "y": maps.y, "z": maps.arrays()["cases"][frame],
            "zmin": 0, "colorbar": {"thickness": 10, "outlinewidth": 0, "len": 0.6},
            "colorscale": [[0, style.SURFACE], [0.6, colour_of("I")], [1, colour_of("most-cases")]],
            "hovertemplate": "x = %{x:.3~g}, y = %{y:.3~g}<br>Cases: %{z:.3~g}<extra></extra>",
        }
    ]  # fmt: skip
    return made


def standing_alone(made: Json, title: str) -> Figure:
    """Give a themed figure its title, Plotly's usual controls, and plain arrays in its traces."""
    layout = made["layout"]
    layout.pop("dragmode", None)
    layout.pop("meta", None)
    is_map = "scaleanchor" in layout["yaxis"]
    layout |= {
        "title": {"text": style.as_plain(title), "x": 0, "xref": "paper", "y": 0.97},
        "margin": layout["margin"] | _MARGIN,
        "height": _MAP_HEIGHT if is_map else _HEIGHT,
        "legend": layout["legend"] | {"itemclick": "toggle", "itemdoubleclick": "toggleothers"},
        "template": "none",
    }
    for key in [key for key in layout if key[1:].startswith("axis")]:
        layout[key] |= {"fixedrange": False, "automargin": True}
    for trace in made["data"]:
        trace.get("colorbar", {}).get("title", {}).pop("standoff", None)  # only axes have one
        if "dx" in trace:
            trace["x"] = trace.pop("x0") + trace.pop("dx") * np.arange(len(trace["y"]))
        if isinstance(z := trace.get("z"), dict):
            shape = [int(each) for each in z["shape"].split(",")]
            trace["z"] = np.frombuffer(base64.b64decode(z["bdata"]), z["dtype"]).reshape(shape)
    return Figure(made)
