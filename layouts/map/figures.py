"""Show a result in the plane as figures, and as frames for assets/js/map/frames.js."""

import base64
from typing import Any

import numpy as np
import shapely

from layouts.figures import style
from layouts.figures.dates import date_ticks
from layouts.figures.frames import as_base64, frames_around
from layouts.figures.style import Json, axis, colour_of, compact
from solver import Result, Scenario
from solver.formulas.expression import names_in
from solver.models.parameter import Role
from solver.results.maps import DEPTH_STEPS, Maps
from solver.scenarios.plane.drawing import Zone
from solver.scenarios.plane.land import Shape, polygon_of
from solver.scenarios.scenario import changeable_parameters


def packed_maps(result: Result, maps: Maps, moment: float | None) -> Json:
    """Return a `PackedPlane` of assets/js/map/types.d.ts, or only its frames around a `moment`."""
    scenario, kept = result.scenario, frames_around(maps.t, moment)
    land = scenario.land_at(0.0)
    rates = changeable_parameters(scenario.model, scenario.habitat)
    return {
        "width": land.width,
        "height": land.height,
        "columns": maps.x.size,
        "rows": maps.y.size,
        "t": maps.t[kept],
        "peaks": maps.peaks[kept],
        "highest": float(maps.peaks.max()),
        "shades": _encode(maps.shades[kept]),
        "depth": _encode(maps.depth[kept].view(np.uint8)),
        "depthSteps": DEPTH_STEPS,
        "drawing": scenario.drawn.to_fields(),
        "rates": {key: each.label for key, each in rates.items()},
        "contacts": _contacts(scenario),
        "whyNoVaccine": scenario.model.why_no_vaccine,
    }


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
    scenario, land = result.scenario, result.scenario.land_at(result.scenario.t_end)
    unit = scenario.units.distance
    contours: Json = {
        "type": "contour",
        "x": compact(maps.x),
        "y": compact(maps.y),
        "z": _typed(maps.arrival),
        "zmin": 0,
        "zmax": float(np.nanmax(maps.arrival, initial=0.0)) or scenario.t_end,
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
    if ticks := date_ticks(scenario.calendar, 0, contours["zmax"]):
        contours["colorbar"] |= ticks | {"title": style.title("Arrival") | {"side": "right"}}
        contours["contours"]["showlabels"] = False  # Plotly can only write numbers there
    zones = (zone for zone in scenario.drawn.zones_at(scenario.t_end) if not zone.blocked)
    shapes = [
        *(_path(polygon_of(zone.points), _colour(zone), style.CLEAR) for zone in zones),
        _path(land.frame - land.shape, style.MUTED, style.MUTED),
    ]
    frame = {"constrain": "domain", "showgrid": False, "mirror": True, "showline": True}
    return style.figure(
        [contours],
        xaxis=axis("x", unit, range=[-land.width / 2, land.width / 2], **frame),
        yaxis=axis("y", unit, range=[-land.height / 2, land.height / 2], scaleanchor="x", **frame),
        shapes=[shape for shape in shapes if shape["path"]],
        hovermode="closest",
        showlegend=False,
        margin=style.MARGIN | {"t": 10, "l": 52, "r": 70},
    )


def _typed(values: Any) -> Json:
    """Return Plotly's form for an array, which Dash passes on as one string."""
    packed = base64.b64encode(values.astype("<f4").tobytes()).decode()
    return {"dtype": "f4", "bdata": packed, "shape": ",".join(map(str, values.shape))}


def _colour(zone: Zone) -> str:
    is_boost = max(zone.factors.values(), default=0.0) > 1
    return colour_of("vaccinated" if zone.vaccinate is not None else "E" if is_boost else "S")


def _path(shape: Shape, line: str, fill: str) -> Json:
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.get_parts(shape)))
    path = "".join("M" + "L".join(f"{x:.6g},{y:.6g}" for x, y in ring) + "Z" for ring in rings)
    return {"type": "path", "path": path, "fillcolor": fill, "line": {"color": line, "width": 1.5}}
