"""Draw random numbers from a run's own stream, which is one word of SplitMix64 (Steele 2014)."""

import math
from typing import Any

import numpy as np

from solver.engines.compiling import inline, ix, loop
from solver.formulas.arrays import Floats

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX, _SECOND_MIX = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_LAYERS, _TAIL, _LAYER_AREA = 128, 3.442619855899, 9.91256303526217e-3
_SMALL_MEAN = 8.0
_FEW_TRIALS = 200


def _ziggurat() -> Floats:
    """Return the right edges of layers of equal area under the normal curve."""
    edges = [_LAYER_AREA / math.exp(-(_TAIL**2) / 2), _TAIL]
    while len(edges) < _LAYERS:
        height = _LAYER_AREA / edges[-1] + math.exp(-(edges[-1] ** 2) / 2)
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_EDGES = _ziggurat()


@inline
def _bits(stream: Any) -> Any:
    word = stream[0] + _STEP
    stream[0] = word
    word = (word ^ (word >> ix(30))) * _FIRST_MIX
    word = (word ^ (word >> ix(27))) * _SECOND_MIX
    return word ^ (word >> ix(31))


@inline
def uniform(stream: Any) -> float:
    """Return a number strictly between 0 and 1."""
    return (float(np.int64(_bits(stream) >> ix(12))) + 0.5) * 2.0**-52


@inline
def exponential(stream: Any) -> float:
    return -math.log(uniform(stream))


@loop
def normal(stream: Any) -> float:
    """Return a standard normal variate, by the ziggurat method (Marsaglia and Tsang 2000)."""
    while True:
        word = _bits(stream)
        layer = word & ix(_LAYERS - 1)
        x = (float(np.int64(word >> ix(11))) * 2.0**-52 - 1.0) * _EDGES[layer]
        outer, inner = _EDGES[layer], _EDGES[layer + ix(1)]
        if abs(x) < inner:
            return x
        if layer == 0:
            while True:
                beyond = exponential(stream) / _TAIL
                if 2 * exponential(stream) > beyond * beyond:
                    return math.copysign(_TAIL + beyond, x)
        low, high = math.exp((x * x - outer * outer) / 2), math.exp((x * x - inner * inner) / 2)
        if low + uniform(stream) * (high - low) < 1:
            return x


@loop
def poisson(stream: Any, mean: float) -> float:
    """Return a Poisson count by inversion or, for a large mean, one with the same three moments."""
    if mean >= _SMALL_MEAN:
        z = normal(stream)  # the Cornish–Fisher term and rounding add 1/18 and 1/12 of variance
        return max(np.floor(mean + math.sqrt(mean - 5 / 36) * z + (z * z - 1) / 6 + 0.5), 0.0)
    if not mean > 0:
        return 0.0
    count, term = 0.0, math.exp(-mean)
    left = uniform(stream) - term
    while left > 0 and term > 1e-18:
        count += 1
        term *= mean / count
        left -= term
    return count


@loop
def binomial(stream: Any, trials: float, chance: float) -> float:
    """Return a binomial count by its waiting times or, if both outcomes are many, as a normal."""
    rare = min(chance, 1 - chance)
    count, mean = 0.0, trials * rare
    if mean > _FEW_TRIALS:
        count = np.floor(mean + math.sqrt(mean * (1 - rare)) * normal(stream) + 0.5)
    elif mean > 0:
        rate, count = -math.log1p(-rare), -1.0
        untried = trials
        while untried >= 0:
            untried -= np.floor(exponential(stream) / rate) + 1
            count += 1
    return count if chance <= 0.5 else trials - count
