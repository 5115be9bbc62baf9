"""Ask whether jumps explain how an occupied area grew, by fitting three laws of growth to it.

The law with jumps is the mean-field form of Shigesada, Kawasaki and Takeda's (1995) colonies. A
place is free with chance exp(−Λ), where Λ is the mean number of colonies that have grown over it.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from solver.formulas.arrays import Floats

HELD_BACK = 3  # the last points, which a second fit has to predict
_RINGS, _STEPS, _ROOM = 120, 60, 4.0  # the last is in radii of the largest area
_THIN_MEDIAN = float(special.gammaincinv(2, 0.5))
_ZEROS = special.jn_zeros(0, _RINGS)
_MIDDLES = (np.arange(2 * _RINGS) + 0.5) / (2 * _RINGS)
_MODES = special.j0(np.outer(_ZEROS, _MIDDLES))


def steady_front(t: Floats, radius: float, speed: float) -> Floats:
    """Return the area of a disc whose edge moves at one speed."""
    return np.asarray(np.pi * (radius + speed * t) ** 2)


def slow_start(t: Floats, radius: float, speed: float, lag: float) -> Floats:
    """Return the area of a disc whose edge gathers speed, as a young front does."""
    return np.asarray(np.pi * (radius + speed * (t + lag * np.expm1(-t / lag))) ** 2)


def with_jumps(
    t: Floats, radius: float, speed: float, rate: float, distance: float, room: float
) -> Floats:
    """Return the area if each unit of it founds colonies at `rate`, at the median `distance`.

    Convolutions are products in a Fourier-Bessel series, on a disc of radius `room`.
    """
    times, k, width = np.linspace(0.0, t[-1], _STEPS + 1), _ZEROS / room, room / _MIDDLES.size
    r, grown = room * _MIDDLES, speed * times[:, None]
    rings = 2 * np.pi * r * width
    kernel = (1 + (k * distance / _THIN_MEDIAN) ** 2) ** -1.5
    weights = rate * times[1] * kernel / (np.pi * (room * special.j1(_ZEROS)) ** 2)
    discs = 2 * np.pi * grown * special.j1(k * grown) / k * weights
    parents, areas = np.zeros((_STEPS + 1, _RINGS)), np.zeros(_STEPS + 1)
    for step, own in enumerate(radius + speed * times):
        colonies = np.maximum((parents[:step] * discs[step:0:-1]).sum(axis=0) @ _MODES, 0.0)
        within = np.clip((own**2 - (r - width / 2) ** 2) / (2 * r * width), 0.0, 1.0)
        occupied = rings * (1 - (1 - within) * np.exp(-colonies))
        areas[step], parents[step] = occupied.sum(), _MODES @ occupied * (1.0 if step else 0.5)
    return np.asarray(np.interp(t, times, np.sqrt(areas)) ** 2)


class LawFit(NamedTuple):
    """A law is fitted to the logarithm of the area, so its misses are relative."""

    values: tuple[float, ...]
    miss: float  # root mean square
    aicc: float  # Akaike's criterion for small samples (Hurvich and Tsai 1989); lower is better
    forecast_miss: float  # in the last point, when the last few are held back


class Comparison(NamedTuple):
    """These are the fits of the three laws."""

    steady: LawFit
    slow: LawFit
    jumps: LawFit


@lru_cache(maxsize=4)
def compare_laws(times: tuple[float, ...], areas: tuple[float, ...]) -> Comparison:
    """Fit each law to at least ten rising areas."""
    t, area = np.subtract(times, times[0]), np.array(areas)
    first, last = np.sqrt(area[[0, -1]] / np.pi)
    speed, rate = last / t[-1], 1 / (area[0] * t[-1])

    def jumping(t: Floats, *values: float) -> Floats:
        return with_jumps(t, *values, _ROOM * last)  # type: ignore[call-arg]

    return Comparison(
        _fitted(steady_front, (first, speed), t, area),
        _fitted(slow_start, (first, speed, t[-1] / 4), t, area),
        _fitted(jumping, (first, speed / 3, 30 * rate, last / 10), t, area),
    )


def _fitted(
    law: Callable[..., Floats], start: tuple[float, ...], t: Floats, area: Floats
) -> LawFit:
    def best(count: int) -> tuple[Floats, float]:
        def misses(logs: Floats) -> Floats:
            return np.asarray(np.log(law(t, *np.exp(logs)) / area)[:count])

        logs = np.log(start)
        found = optimize.least_squares(misses, logs, bounds=(logs - 8, logs + 8), ftol=1e-4)
        return np.exp(found.x), 2 * found.cost / count

    (values, square), (early, _) = best(t.size), best(t.size - HELD_BACK)
    n, k = t.size, values.size + 1  # the scatter is fitted too
    aicc = n * math.log(square) + 2 * k * n / (n - k - 1)
    forecast = float(law(t, *early)[-1] / area[-1] - 1)
    return LawFit(tuple(values.tolist()), math.expm1(math.sqrt(square)), aicc, forecast)
