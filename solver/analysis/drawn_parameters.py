"""Find the numbers of a drawing that a search or a sweep can vary, such as z1.vaccinate or o2.x."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import shapely

from solver.formulas.arrays import Floats
from solver.models.parameter import Parameter, Slider
from solver.scenarios.interventions import factor_on
from solver.scenarios.links import SCALE
from solver.scenarios.plane.drawing import (
    OUTBREAK_NUMBERS,
    ZONE_TIME,
    ZONE_VACCINATE,
    Drawing,
    Zone,
)
from solver.scenarios.scenario import Scenario

DRAWN_KEY = re.compile(r"([oz])(\d+)\.(.+)")
_DIGITS = 8  # of a breadth
_BREADTH = Parameter(
    "breadth", "", "Breadth", "Across the zone's narrowest direction, about its middle.",
    1.0, Slider(0.1, 10), unit="{distance}", valid=(1e-6, 1e7),
)  # fmt: skip


def is_strength(key: str) -> bool:
    """Return whether a parameter says how strongly a zone acts."""
    return bool(re.match(rf"z\d+\.({ZONE_VACCINATE.key}|{SCALE})", key))


def drawn_numbers(scenario: Scenario) -> Iterator[tuple[Parameter, float]]:
    """Yield each parameter of the drawing, if there is one, and its value."""
    if scenario.drawing is None:
        return
    land = scenario.land_at(0.0)
    halves = {"x": land.width / 2, "y": land.height / 2}
    for number, zone in enumerate(scenario.drawing.zones, start=1):
        if zone.is_district:  # there may be hundreds, and they are no measure
            continue
        found = [(ZONE_VACCINATE, zone.vaccinate)] if zone.vaccinate is not None else []
        for key, factor in zone.factors.items():
            found.append((replace(factor_on(scenario.parameters[key]), key=SCALE + key), factor))
        breadth = breadth_of(zone)
        ends = (float(f"{factor * breadth:.4g}") for factor in (0.1, 2))
        found.append((replace(_BREADTH, slider=Slider(next(ends), next(ends))), breadth))
        found.append((replace(ZONE_TIME, slider=Slider(0, max(scenario.t_end, zone.t))), zone.t))
        for each, value in found:
            yield prefixed(each, f"z{number}", zone.name or f"Zone {number}"), value
    for number, outbreak in enumerate(scenario.drawing.outbreaks, start=1):
        for each in OUTBREAK_NUMBERS:
            value = getattr(outbreak, each.key)
            if half := halves.get(each.key):
                each = replace(each, slider=Slider(-half, half))
            elif each.slider.log:
                each = replace(each, slider=Slider(value / 3, 3 * value, log=True))
            yield prefixed(each, f"o{number}", f"Outbreak {number}"), value


def prefixed(parameter: Parameter, prefix: str, title: str) -> Parameter:
    """Declare a parameter as part of one intervention, zone or outbreak."""
    label = f"{title}: {parameter.noun}"
    return replace(parameter, key=f"{prefix}.{parameter.key}", label=label)


def _short_axis(zone: Zone) -> tuple[Floats, Floats, float]:
    """Return the centre, short axis and breadth of a zone's minimum bounding rectangle."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(shapely.MultiPoint(zone.points)))
    side = min(np.diff(corners[:3], axis=0), key=lambda each: float(np.hypot(*each)))
    breadth = float(np.hypot(*side))
    return corners[:4].mean(axis=0), side / breadth, breadth


def breadth_of(zone: Zone) -> float:
    """Return a zone's extent in its narrowest direction."""
    return _short_axis(zone)[2]


def redrawn(drawing: Drawing, settings: Mapping[str, float]) -> Drawing:
    """Return the drawing with these parameters set, but not validated."""
    outbreaks, zones = list(drawing.outbreaks), list(drawing.zones)
    for match in filter(None, map(DRAWN_KEY.fullmatch, settings)):
        number, key, value = int(match[2]) - 1, match[3], float(settings[match[0]])
        if match[1] == "o":
            outbreaks[number] = replace(outbreaks[number], **{key: value})
        else:
            zones[number] = _with(zones[number], key, value)
    return replace(drawing, outbreaks=tuple(outbreaks), zones=tuple(zones))


def _with(zone: Zone, key: str, value: float) -> Zone:
    if key.startswith(SCALE):
        return replace(zone, scale=zone.scale | {key.removeprefix(SCALE): value})
    if key != _BREADTH.key:
        return replace(zone, t=value) if key == ZONE_TIME.key else replace(zone, vaccinate=value)
    middle, way, breadth = _short_axis(zone)
    points = np.array(zone.points)
    points += (value / breadth - 1) * np.outer((points - middle) @ way, way)
    tidy = points.round(_DIGITS - math.floor(math.log10(value))) + 0.0  # which keeps a link short
    return replace(zone, points=tuple((x, y) for x, y in tidy.tolist()))
