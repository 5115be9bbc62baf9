"""Show a result in the plane as figures, and as frames for assets/js/map/frames.js."""

import base64
import math
from dataclasses import astuple, replace
from html import escape
from typing import Any

import numpy as np

from layouts.figures import style
from layouts.figures.dates import date_texts, date_ticks
from layouts.figures.frames import as_base64, frames_around
from layouts.figures.style import Json, axis, colour_of, compact
from layouts.map.place import place_of, svg_path
from solver import Result, Scenario
from solver.data.places.arrivals import continued_to_sea
from solver.data.places.towns import towns_of
from solver.formulas.arrays import Floats
from solver.formulas.expression import names_in
from solver.models.parameter import Role
from solver.results.maps import Maps
from solver.scenarios.plane.districts import rings_of
from solver.scenarios.plane.drawing import Zone
from solver.scenarios.plane.land import Shape, polygon_of
from solver.scenarios.scenario import changeable_parameters

_ARRIVAL_STEPS = 2**14 - 1  # in the whole run; one more than the last stands for never
_CONTOURED_CELLS, _PREVIEWED_CELLS = 135, 200  # along a side
_LABELLED_TOWNS, _LABELS_APART = 10, 0.1  # the second is a share of the map's size


def packed_maps(result: Result, maps: Maps, moment: float | None) -> Json:
    """Return a `PackedPlane` of assets/js/map/types.d.ts, or only its frames around a `moment`."""
    scenario, kept = result.scenario, frames_around(maps.t, moment)
    land = scenario.land_at(0.0)
    rates = changeable_parameters(scenario.model, scenario.habitat)
    return {
        "width": land.width,
        "height": land.height,
        "t": maps.t[kept],
        **_run(maps, kept, scenario.t_end, is_preview=moment is not None),
        "end": scenario.t_end,
        "jumps": [[float(f"{each:.5g}") for each in astuple(jump)] for jump in result.jumps],
        "place": place_of(scenario, maps),
        "drawing": scenario.drawn.to_fields(),
        "rates": {key: each.label for key, each in rates.items()},
        "contacts": _contacts(scenario),
        "whyNoVaccine": scenario.model.why_no_vaccine,
    }


def _run(maps: Maps, kept: Any, t_end: float, is_preview: bool) -> Json:
    """A thin front is drawn from its times of arrival and its wake, and any other from pictures."""
    wake, cells = maps.wake, _PREVIEWED_CELLS if is_preview else math.inf
    x, y, arrival = _arrival(maps, cells if wake else _CONTOURED_CELLS)
    steps = np.nan_to_num(np.rint(arrival / t_end * (_ARRIVAL_STEPS - 1)), nan=_ARRIVAL_STEPS)
    high, low = np.divmod(steps.clip(0, _ARRIVAL_STEPS).astype(np.uint16), 256)
    packed = _encode(np.array([high, low], dtype=np.uint8))
    times = {"step": t_end / (_ARRIVAL_STEPS - 1), "never": _ARRIVAL_STEPS, "steps": packed}
    run: Json = {"arrival": _grid(x, y, maps.spacing) | times}
    if wake:
        behind = {"ages": compact(wake.ages), "cases": [*map(compact, wake.cases[kept])]}
        return run | {"wake": behind, "highest": float(wake.cases.max())}
    pictures = {
        "peaks": maps.peaks[kept],
        "shades": _encode(maps.shades[kept]),
        "depth": _encode(maps.depth[kept].view(np.uint8)),
    }
    pictures |= _grid(maps.x, maps.y, maps.spacing)
    return run | {"pictures": pictures, "highest": float(maps.peaks.max())}


def _arrival(maps: Maps, most_cells: float) -> tuple[Floats, Floats, Floats]:
    """Return x, y and the times of arrival, on at most so many cells along a side."""
    detail = maps.detail
    stride = max(math.ceil(max(detail.arrival.shape) / most_cells), 1)
    some = slice(min(stride, *detail.arrival.shape) // 2, None, stride)
    return detail.x[some], detail.y[some], continued_to_sea(detail)[some, some]


def _grid(x: Floats, y: Floats, lone_width: float) -> Json:
    dx, dy = (float(each[1] - each[0]) if each.size > 1 else lone_width for each in (x, y))
    corner = {"west": float(x[0]) - dx / 2, "south": float(y[0]) - dy / 2}
    return corner | {"dx": dx, "dy": dy, "columns": x.size, "rows": y.size}


def _encode(frames: Any) -> str:
    """Delta-encode each row, which compresses well."""
    return as_base64(np.diff(frames.ravel(), prepend=np.uint8(0)))


def _contacts(scenario: Scenario) -> list[str]:
    """Return the rates that a river or a town scales at first."""
    model = scenario.model
    infecting = {name for flow in model.flows if flow.infects for name in names_in(flow.rate)}
    likely = [each.key for each in model.parameters if each.key in infecting]
    return list(model.keys_for(Role.CONTACTS)) or likely[:1] or ["expansion"]


def arrival_figure(result: Result, maps: Maps) -> Json:
    """Draw when the front came to each place, as contours under the drawing."""
    scenario = result.scenario
    x, y, times = _arrival(maps, _CONTOURED_CELLS) if maps.wake else (maps.x, maps.y, maps.arrival)
    contours: Json = {
        "type": "contour",
        "x": compact(x),
        "y": compact(y),
        "z": typed_array(times),
        "zmin": 0,
        "zmax": float(np.nanmax(times, initial=0.0)) or scenario.t_end,
        "ncontours": 12,
        "colorscale": [
            [0, colour_of("I")],
            [0.5, colour_of("spreading-area")],
            [1, colour_of("vanishing-area")],
        ],
        "contours": {"showlabels": True, "labelfont": {"color": style.INK}},
        "line": {"color": style.INK, "width": 0.7},
        "colorbar": {
            "title": style.title("Arrival", scenario.units.time) | {"side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
            "len": 0.6,
        },
        "hoverongaps": False,
        "hovertemplate": "x = %{x:.3~g}, y = %{y:.3~g}<br>Arrives at %{z:.3~g}<extra></extra>",
        "showlegend": False,
    }
    if (calendar := scenario.calendar) and (ticks := date_ticks(calendar, 0, contours["zmax"])):
        contours["text"] = date_texts(calendar, times.astype(float))
        contours["hovertemplate"] = contours["hovertemplate"].replace("at %{z:.3~g}", "on %{text}")
        contours["colorbar"] |= ticks | {"title": style.title("Arrival") | {"side": "right"}}
        contours["contours"]["showlabels"] = False  # Plotly can only write numbers there
    return map_figure(scenario, contours)


def map_figure(scenario: Scenario, trace: Json) -> Json:
    """Draw a trace under the coast, the zones and the towns."""
    land, unit = scenario.land_at(scenario.t_end), scenario.units.distance
    zones = [z for z in scenario.drawn.zones_at(scenario.t_end) if not (z.blocked or z.is_district)]
    within = replace(land, walls=()).shape
    shapes = [
        *(_path(polygon_of(zone.points), _colour(zone), style.CLEAR) for zone in zones),
        _path(land.frame - within, style.MUTED, colour_of("sunken")),
        _path(within - land.shape, style.MUTED, style.MUTED),
    ]
    frame = {"constrain": "domain", "showgrid": False, "mirror": True, "showline": True}
    return style.figure(
        [trace],
        xaxis=axis("x", unit, range=[-land.width / 2, land.width / 2], **frame),
        yaxis=axis("y", unit, range=[-land.height / 2, land.height / 2], scaleanchor="x", **frame),
        shapes=[shape for shape in shapes if shape["path"]],
        annotations=_town_labels(scenario, max(land.width, land.height)),
        hovermode="closest",
        showlegend=False,
        margin=style.MARGIN | {"t": 10, "l": 52, "r": 70},
    )


def _town_labels(scenario: Scenario, size: float) -> list[Json]:
    """Label the largest towns that are far enough apart."""
    labels: list[Json] = []
    look = {"showarrow": False, "xanchor": "left", "xshift": -4, "font": {"color": style.INK}}
    for town in towns_of(scenario):
        gaps = (math.hypot((town.x - each["x"]) / 2.5, town.y - each["y"]) for each in labels)
        if len(labels) < _LABELLED_TOWNS and min(gaps, default=size) > _LABELS_APART * size:
            labels.append(
                {"x": town.x, "y": town.y, "text": f"• {escape(town.name, False)}", **look}
            )
    return labels


def typed_array(values: Any) -> Json:
    """Return Plotly's form for an array, which Dash passes on as one string."""
    packed = base64.b64encode(values.astype("<f4").tobytes()).decode()
    return {"dtype": "f4", "bdata": packed, "shape": ",".join(map(str, values.shape))}


def _colour(zone: Zone) -> str:
    is_boost = max(zone.factors.values(), default=0.0) > 1
    return colour_of("vaccinated" if zone.vaccinate is not None else "E" if is_boost else "S")


def _path(shape: Shape, line: str, fill: str) -> Json:
    path = svg_path(rings_of(shape))
    return {"type": "path", "path": path, "fillcolor": fill, "line": {"color": line, "width": 1.5}}
