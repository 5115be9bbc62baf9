"""This module packs one run for the browser. assets/js/chance/tracks.js unpacks its dots.

The dots are limited in number, so each comes to stand for 2, 4 or more cases. They stop where a run
begins to copy the equations, which is early on a large map. Who infected whom is not recorded.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from layouts.chance.land import packed_land
from layouts.figures.frames import as_base64
from layouts.figures.groups import carriers_in, shades_of
from layouts.figures.style import Json
from solver import Result, Scenario
from solver.analysis.chance import Recording
from solver.formulas.arrays import Floats
from solver.scenarios.phrases import at_time

MOST_DOTS = 600  # in a frame
_LEAVING = 128  # is added to the kind of a dot that is crossing the front
_LEVELS = 2047  # of a coordinate, either side of 0
_EASING = 17  # frames, over which the view draws back
_MARGIN, _MARGIN_OF_STRIP, _MARGIN_ON_MAP = 1.04, 1.25, 1.3
_DRAWING_BACK = 0.08  # At 0 the front would stand still on the screen.
_CLOSEST_ON_MAP = 1 / 8  # of its size


def packed_run(scenario: Scenario, result: Result, recording: Recording) -> Json:
    """Return a `PackedRun` of assets/js/chance/types.d.ts, but for its `fields`."""
    run, habitat, stage = recording.run, scenario.habitat, scenario.first_stage
    assert run.curves
    sides = [each[0] for each in (run.curves.left, run.curves.right) if each is not None]
    shape = "disc" if stage.dimension > 1 else "strip"
    shape = "map" if habitat.has_area else shape if habitat.has_space else "town"
    return {
        "number": run.first + 1,
        "shape": shape,
        "step": scenario.t_end / (scenario.frames - 1),
        "unit": scenario.units.distance,
        "size": stage.size if shape in ("disc", "strip") else 1.0,
        "fronts": [each.tolist() for each in sides],
        "periods": [vars(period) for period in result.periods],
        "cases": np.rint(run.curves.cases[0]).tolist(),
        "infections": np.rint(run.curves.infections[0]).tolist(),
        "perDot": recording.per_dot.tolist(),
        "ending": _ending(scenario, recording),
        "stopsAt": _stop(scenario, recording),
        "kinds": _kinds(scenario, recording),
        "tracks": _tracks(recording, is_folded=shape == "strip" and len(sides) < 2),
        "windows": _windows(scenario, result, recording, shape, sides).tolist(),
        "land": recording.region and packed_land(scenario, recording.region),
    }


def _stop(scenario: Scenario, recording: Recording) -> str:
    """Return the time of the last dots in words, if the run goes on without them."""
    if len(recording.dots) == scenario.frames or not recording.dots[-1].kind.size:
        return ""
    words = at_time(scenario, scenario.frame_times[len(recording.dots) - 1], "at")
    words = words.removeprefix("at ")
    return words if words.startswith("t =") else words[0].upper() + words[1:]


def _ending(scenario: Scenario, recording: Recording) -> str:
    """Say why the dots stop, if they do."""
    run = recording.run
    if _stop(scenario, recording):
        return "The equations take over here"
    if np.isnan(run.extinct_at[0]):
        return ""
    verb = "It burns out" if run.took_off[0] else "It dies out"
    return f"{verb} {at_time(scenario, float(run.extinct_at[0]))}"


def _kinds(scenario: Scenario, recording: Recording) -> list[Json]:
    model, stage = scenario.model, scenario.first_stage
    shades = shades_of(model) | {model.main_case: "ember"}
    return [
        {
            "label": model.groups[name].label if name in model.groups else name,
            "shade": shades.get(name, "muted"),
            "isIll": name in carriers_in(model),
            "pushes": stage.front_moves and name in stage.pushers,
        }
        for name in recording.kinds
    ]


def _tracks(recording: Recording, is_folded: bool) -> Json:
    """Sort the dots into tracks, each of which follows one dot through successive frames.

    A strip with one front is folded at its centre, as its profiles are.
    """
    parts = [
        (frame, dots, mark)
        for mark, frames in ((0, recording.dots), (_LEAVING, recording.leavers))
        for frame, dots in enumerate(frames)
    ]
    frame = np.concatenate([np.full(dots.kind.size, frame) for frame, dots, _ in parts])
    kind = np.concatenate([dots.kind + mark for _, dots, mark in parts])
    identity = np.concatenate([dots.identity for _, dots, _ in parts])
    place = np.concatenate([np.asarray(dots.place, complex) for _, dots, _ in parts])
    place = abs(place) + 0j if is_folded else place
    farthest = np.full(len(recording.dots), 1e-100)
    np.maximum.at(farthest, frame, np.maximum(abs(place.real), abs(place.imag)))
    # Powers of two seldom change, so a dot that stays put repeats its bytes and compresses well.
    units = 2.0 ** np.ceil(np.log2(farthest / _LEVELS))
    order = np.lexsort((frame, identity))
    frame, kind, identity, place = (each[order] for each in (frame, kind, identity, place))
    is_first = np.ones(frame.size, bool)
    is_first[1:] = (np.diff(identity) != 0) | (np.diff(frame) != 1) | (kind[:-1] >= _LEAVING)
    levels = np.rint(np.stack((place.real, place.imag)) / units[frame])
    return {
        "starts": as_base64(frame[is_first].astype(np.uint8)),
        "lengths": as_base64(np.diff(np.flatnonzero(np.append(is_first, True))).astype(np.uint8)),
        "kinds": as_base64(kind.astype(np.uint8)),
        "levels": as_base64(levels.astype("<i2")),
        "units": units.tolist(),
    }


def _windows(
    scenario: Scenario, result: Result, recording: Recording, shape: str, sides: list[Floats]
) -> Floats:
    """Return the west, east, south and north of what is in view, for each frame."""
    frames = len(recording.dots)
    if shape == "map":
        lows, highs = _around_region(scenario, recording)
    else:
        size = np.full(frames, 1.0 if shape == "town" else scenario.first_stage.size)
        reach = np.max(np.abs(sides), axis=0)[:frames] if sides else size
        if sides and result.series.right is not None:
            reach = reach * np.maximum(result.series.right[-1] / reach, 1.0) ** _DRAWING_BACK
        if shape != "strip":
            highs = np.stack([_MARGIN * reach] * 2)
            lows = -highs
        else:
            highs = np.stack([reach * (_MARGIN_OF_STRIP if sides else 1.0), 0 * reach])
            lows = -highs * (len(sides) == 2)
    eased = (
        uniform_filter1d(widest(each, _EASING, mode="nearest"), _EASING, mode="nearest")
        for widest, each in ((minimum_filter1d, lows), (maximum_filter1d, highs))
    )
    (west, south), (east, north) = eased
    return np.column_stack((west, east, south, north))


def _around_region(scenario: Scenario, recording: Recording) -> tuple[Floats, Floats]:
    """Return the lowest and the highest x and y in view on a map, as [axis, frame]."""
    region, land, frames = recording.region, scenario.land_at(0.0), len(recording.dots)
    assert region
    whole = np.array([[land.width], [land.height]]) / 2
    lows, highs = np.full((2, frames), np.inf), np.full((2, frames), -np.inf)
    places = np.append(region.places, recording.dots[0].place)
    joined = np.append(region.joined, np.zeros(recording.dots[0].kind.size, int))
    for low, high, along in zip(lows, highs, (places.real, places.imag), strict=True):
        np.minimum.at(low, joined, along)
        np.maximum.at(high, joined, along)
    lows, highs = np.minimum.accumulate(lows, axis=1), np.maximum.accumulate(highs, axis=1)
    half = np.clip(_MARGIN_ON_MAP * (highs - lows) / 2, _CLOSEST_ON_MAP * whole.max(), whole)
    middle = np.clip((lows + highs) / 2, half - whole, whole - half)
    return middle - half, middle + half
