"""Each fitted parameter is searched on a logarithmic, inverse-sinh or linear scale."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from solver import limits
from solver.analysis.free_parameters import FreeParameter
from solver.data.fitting.parameters import Parameters
from solver.errors import ScenarioError

REACH = math.log(1000)  # from an estimate, within which an end of its interval is looked for

_SEARCHED = math.log(1e10)  # either side of the scenario's value
_SPAN = 4.0  # units of the coordinate across a closed range
_ON_THE_MAP = re.compile(r"o\d+\.[xy]")
_ROUGHLY_KNOWN, _NARROW_SCAN = ("r0", "infectious", "latent", "ripening"), 0.3


@dataclass(frozen=True)
class Scale:
    """A scale maps a parameter to a coordinate in which one unit is a large change."""

    parameter: FreeParameter
    kind: Literal["log", "signed", "linear"]
    size: float
    least: float  # of the values
    most: float

    def value(self, u: float) -> float:
        """Return the parameter's value at this coordinate."""
        stretch = {"log": math.exp, "signed": math.sinh, "linear": float}[self.kind]
        return min(max(self.size * stretch(u), self.least), self.most)

    def coordinate(self, value: float) -> float:
        """Return the coordinate of this value, or of the nearest value that is searched."""
        squeeze = {"log": math.log, "signed": math.asinh, "linear": float}[self.kind]
        return squeeze(min(max(value, self.least), self.most) / self.size)

    @property
    def scan_width(self) -> float:
        """Return the share of the usual scan that suits it. No R₀ is 10,000 times too small."""
        return _NARROW_SCAN if self.parameter.key in _ROUGHLY_KNOWN else 1.0

    @property
    def first(self) -> float:
        """Return the coordinate of the scenario's own value, or of a usual one in place of 0."""
        is_off = self.kind == "log" and not self.parameter.value
        return self.coordinate(self.size if is_off else self.parameter.value)


def scales_of(known: Parameters, keys: Sequence[str], last: float) -> tuple[Scale, ...]:
    """Return the scales for these keys as typed, for data that end at t = `last`."""
    parameters = [known.find(key, "fit") for key in keys]
    if not 0 < len(parameters) <= limits.FITTED_NUMBERS:
        raise ScenarioError("fit", f"Choose from 1 to {limits.FITTED_NUMBERS} numbers to fit.")
    if len({parameter.key for parameter in parameters}) < len(parameters):
        raise ScenarioError("fit", "A number is chosen twice. Remove one.")
    known.check_apart([parameter.key for parameter in parameters], "fit")
    return tuple(scale_of(parameter, last) for parameter in parameters)


def scale_of(parameter: FreeParameter, last: float) -> Scale:
    """Choose a logarithmic scale for a rate, and a linear one for a share or a time."""
    (low, high), slider = parameter.declaration.valid, parameter.slider
    if parameter.is_moment:
        low = 0.0 if parameter.is_time else slider.low  # a measure ends after it starts
        high = max(last, parameter.value, low + last / 100)
        return Scale(parameter, "linear", (high - low) / _SPAN, low, high)
    if _ON_THE_MAP.fullmatch(parameter.key):
        return Scale(
            parameter, "linear", (slider.high - slider.low) / _SPAN, slider.low, slider.high
        )
    if parameter.is_gap:  # a shorter one would make more rounds than can be followed
        return Scale(parameter, "log", parameter.value, slider.low, slider.high)
    if parameter.declaration.is_fraction and not parameter.declaration.slider.log:
        return Scale(parameter, "linear", 1 / _SPAN, 0.0, 1.0)
    if low < 0:
        size = max(abs(parameter.value), (slider.high - slider.low) / 20)
        far = size * math.sinh(_SEARCHED)
        return Scale(parameter, "signed", size, max(low, -far), min(high, far))
    size = parameter.value or slider.at(0.5)
    far = math.exp(_SEARCHED)
    return Scale(parameter, "log", size, max(low, size / far), min(high, size * far))
