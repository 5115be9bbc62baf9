"""This poster of the land from above stands in until a script can paint the crowd.

It is a plainer assets/js/explorer/land-sketch.js, at the same zoom: the dots, the glow, the edge
and the critical size. It fits any box, and leaves out the vaccinated.
"""

from html import escape

import numpy as np
from markupsafe import Markup

from layouts.figures.style import Json
from solver import Result, Scenario
from solver.formulas.arrays import Floats
from solver.results.formatting import worded
from solver.scenarios.phrases import at_time

# The drawing is twice as wide as a square of this half-side, which every box shows whole.
_HALF = 100
_RADIUS = 95  # of the whole land, before any zoom
_FOLLOWING, _MOST_ZOOM = 0.8, 4
_DOTS = 1500
_PLASTIC = 1.324717957244746  # Its powers give Roberts's R2 sequence, which is evenly spread.
_GLOW_STOPS = 12
_LOOKS = {"healthy": (3.6, 0.55), "ill": (7, 1), "past": (5.5, 0.95)}  # pixels across, and opacity


def land_poster(result: Result, picture: Json, frame: int) -> Markup:
    """Draw a frame of a result whose habitat is a line, a disc or a ball."""
    low, high = picture["profiles"]["layout"]["xaxis"]["range"]
    profiles = result.profiles_in(result.window, np.array([frame]))
    x, time = profiles.x[0], float(result.series.t[frame])
    ends = x[[profiles.inner.start, profiles.inner.stop - 1]]
    fronts = ends[2 - result.scenario.habitat.fronts :]
    critical = [each for each in result.periods if each.start <= time][-1].critical_size or 0
    sizes = np.array([critical, -critical][: fronts.size] if 0 < critical < np.inf else [])
    is_round, zoom = picture["mapShape"] != "strip", _zoom(fronts, critical, low, high)
    origin = 0 if is_round else 4 * _HALF * -low / (high - low) - 2 * _HALF
    scale = zoom * (_RADIUS / high if is_round else 4 * _HALF / (high - low))

    def through(places: Floats) -> str:
        if not is_round:
            return "".join(f"M{origin + scale * each:.1f} -999v1998" for each in places)
        return "".join(f"M{r:.1f} 0a{r:.1f} {r:.1f} 0 1 0 0 .1z" for r in scale * places)

    crowd = picture["crowd"]
    groups = crowd["groups"]
    levels = [sum(profiles.density[name][0] for name in each["members"]) for each in groups]
    points, ranks = _spread()
    places = (np.hypot(*points.T) if is_round else points[:, 0] - origin) / scale
    beyond = None if fronts.size else 0
    here = np.array([np.interp(places, x, level, right=beyond) for level in levels])
    chosen = (here.cumsum(0) <= ranks * np.maximum(here.sum(0), crowd["fullest"])).sum(0)
    dots = [_dots(each, points[chosen == k]) for k, each in enumerate(groups)]

    ill = [level for level, each in zip(levels, groups, strict=True) if each["part"] == "ill"]
    span = np.linspace(ends[0], ends[1], _GLOW_STOPS + 1)
    glow = np.interp(span, x, np.max([np.zeros_like(x), *ill], axis=0))
    present = [each for k, each in enumerate(groups) if each["part"] == "ill" or k in chosen]
    width, fit = (_HALF, "xMidYMid") if is_round else (2 * _HALF, "none")
    return Markup(
        '<div class="poster land" data-theme="dark" aria-hidden="true">'
        f'<svg viewBox="{-width} {-_HALF} {2 * width} {2 * _HALF}" preserveAspectRatio="{fit}">'
        f"{_glow(glow, crowd['mostIll'], origin + scale * ends, is_round)}{''.join(dots)}"
        f'<path class="critical" d="{through(sizes)}"/><path class="edge" d="{through(fronts)}"/>'
        f"</svg>{_heading(result.scenario, time, fronts)}{_key(present)}</div>"
    )


def _heading(scenario: Scenario, time: float, fronts: Floats) -> str:
    words = at_time(scenario, time)
    if fronts.size:
        where = f"{' to '.join(map(worded, fronts))} {scenario.units.distance}".strip()
        words = f"{'Edges' if fronts.size > 1 else 'Edge'} {where} {words}"
    return f"<b>{escape(words[:1].upper() + words[1:])}</b>"


def _key(groups: list[Json]) -> str:
    """All the ill have one colour here, and so one name."""
    named = {"Infected" if each["part"] == "ill" else each["label"]: each for each in groups}
    entries = (
        f'<span style="--key:{_colour(named[name])}">{escape(name)}</span>' for name in named
    )
    return f"<p>{''.join(entries)}</p>"


def _zoom(fronts: Floats, critical: float, low: float, high: float) -> float:
    """The view starts close, and draws back as the outbreak grows."""
    if not (reach := float(np.abs(fronts).max(initial=0))):
        return 1
    near = 1.1 * max(reach, min(critical, 3 * reach))
    room = max(min(high, -low) if low < 0 else high, 0) / near
    return float(np.clip(room**_FOLLOWING, 1, _MOST_ZOOM))


def _spread() -> tuple[Floats, Floats]:
    """Return each dot's place, and the rank from 0 to 1 that gives it a group."""
    random = np.random.default_rng(0)
    even = np.arange(_DOTS)[:, None] / [_PLASTIC, _PLASTIC**2] + random.random((_DOTS, 2)) / 200
    return (even % 1 - 0.5) * [4 * _HALF, 2.4 * _HALF], random.random(_DOTS)


def _colour(group: Json) -> str:
    return f"var(--{'ember' if group['part'] == 'ill' else group['shade']})"


def _dots(group: Json, points: Floats) -> str:
    width, opacity = _LOOKS[group["part"]]
    path = "".join(f"M{x} {y}h0" for x, y in sorted(points.round().astype(int).tolist()))
    return (
        f'<path d="{path}" style="stroke:{_colour(group)};stroke-width:{width};opacity:{opacity}"/>'
    )


def _glow(levels: Floats, most: float, ends: Floats, is_round: bool) -> str:
    """Its brightest part goes as a root of the present peak, so that a few first cases show."""
    if not (peak := levels.max()) > 0:
        return ""
    opacities = 0.6 * (peak / max(peak, most)) ** 0.2 * (levels / peak)
    stops = "".join(
        f'<stop offset="{k / _GLOW_STOPS:.2f}" stop-opacity="{each:.2f}"/>'
        for k, each in enumerate(opacities)
    )
    kind, (first, last) = "radial" if is_round else "linear", ends
    shape = f'rect x="{first:.1f}" y="-999" width="{last - first:.1f}" height="1998"'
    shape = f'circle r="{last:.1f}"' if is_round else shape
    return f'<{kind}Gradient id="glow">{stops}</{kind}Gradient><{shape} fill="url(#glow)"/>'
