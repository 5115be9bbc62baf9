"""This module packs a run's frames for the browser. assets/js/explorer/frames.js unpacks them."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from layouts.figures.style import Json, compact
from solver import Result
from solver.formulas.arrays import Floats

_MOST_FRAMES = 201
_DENSITY_STEPS = 2**13 - 1
_POSITION_STEPS = 2**16 - 1
_TINY = 1e-300


def shared_window(runs: Sequence[Result]) -> tuple[float, float]:
    """Return the stretch of space that shows all of these runs."""
    return min(run.window[0] for run in runs), max(run.window[1] for run in runs)


def packed_frames(runs: Sequence[Result], moment: float | None = None, more: int = 0) -> list[Json]:
    """Pack each run's frames, or only the two around a moment and so many `more`, evenly spread."""
    window = shared_window(runs)
    return [
        _pack(
            run, window if run.scenario.habitat.fronts else run.window, _frames(run, moment, more)
        )
        for run in runs
    ]


def _frames(result: Result, moment: float | None, more: int) -> Any:
    t = result.series.t
    kept = np.unique(np.linspace(0, t.size - 1, min(t.size, _MOST_FRAMES)).round().astype(int))
    around = kept[frames_around(t[kept], moment)]
    return np.union1d(around, np.linspace(0, t.size - 1, more).astype(int)) if more else around


def frames_around(t: Floats, moment: float | None) -> slice:
    """Select the frames on either side of a moment, or all of them if there is no moment."""
    if moment is None:
        return slice(None)
    after = max(min(int(np.searchsorted(t, moment)), t.size - 1), 1)
    return slice(after - 1, after + 1)


def _pack(result: Result, window: tuple[float, float], frames: Any) -> Json:
    """Quantise each frame to 16-bit shares of its own peak."""
    profiles, (low, high) = result.profiles_in(window, frames), window
    densities = np.array(list(profiles.density.values()))
    peaks = densities.max(axis=2)
    with np.errstate(under="ignore"):
        shares = densities / np.maximum(peaks, _TINY)[..., None]
    positions = (profiles.x - low) / (high - low)
    levels = np.concatenate((positions[None] * _POSITION_STEPS, shares * _DENSITY_STEPS))
    return {
        "t": result.series.t[frames],
        "names": list(profiles.density),
        "points": profiles.x.shape[1],
        "inner": [profiles.inner.start, profiles.inner.stop],
        "fronts": result.scenario.habitat.fronts,
        "origin": low,
        "positionStep": (high - low) / _POSITION_STEPS,
        "densitySteps": compact(peaks / _DENSITY_STEPS),
        "levels": _encode((levels + 0.5).astype(np.uint16)),
    }


def _encode(levels: Any) -> str:
    """Delta-encode in time and in space, then zigzag-encode, with low bytes before high."""
    levels[:, 1:] -= levels[:, :-1].copy()
    levels[:, :, 1:] -= levels[:, :, :-1].copy()
    signed = levels.view(np.int16)
    folded = ((signed << 1) ^ (signed >> 15)).astype("<i2", copy=False)
    return as_base64(folded.view(np.uint8).reshape(-1, 2).T)


def as_base64(array: Any) -> str:
    """Return an array's bytes as base64 with _ for /, which Dash would spell in six characters."""
    return base64.b64encode(array.tobytes(), b"+_").decode()
