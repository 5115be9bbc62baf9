"""This module draws seeded samples of a scenario's parameters, and encodes them for links."""

import base64
import binascii
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solver import limits
from solver.analysis.free_parameters import find_parameter
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.models.parameter import Slider
from solver.scenarios.scenario import Scenario

DRAWS = 200

_LEVELS = 2**16 - 1


def latin_hypercube(count: int, size: int, seed: int) -> Floats:
    """Return a Latin hypercube sample [draw, number] in (0, 1), with `count` strata.

    It rests on the generator's raw bits alone, which NumPy keeps the same in every version.
    """
    bits = np.random.PCG64(seed).random_raw((2, size, count))
    strips = np.argsort(bits[0], axis=1, kind="stable")
    return np.asarray((strips + ((bits[1] >> np.uint64(40)) + 0.5) / 2**24).T / count)


@dataclass(frozen=True, eq=False)
class Draws:
    """These are values [draw, key], each quantised to one of 65,536 levels of its key's span."""

    spans: Mapping[str, Slider]
    levels: np.ndarray[tuple[int, ...], np.dtype[np.uint16]]

    @classmethod
    def of(cls, keys: Sequence[str], values: Floats) -> "Draws":
        """Quantise any values [draw, key]."""
        spans, shares = {}, []
        for key, column in zip(keys, values.T, strict=True):
            low, high = float(column.min()), float(column.max())
            spans[key] = Slider(low, high, low > 0)
            places = np.log(column) if low > 0 else column
            shares.append((places - places.min()) / (np.ptp(places) or 1.0))
        return cls(spans, np.round(np.transpose(shares) * _LEVELS).astype(np.uint16))

    @classmethod
    def within(cls, spans: Mapping[str, Slider], seed: int, count: int = DRAWS) -> "Draws":
        """Sample each span uniformly, or log-uniformly if it is logarithmic, by Latin hypercube."""
        shares = latin_hypercube(count, len(spans), seed)
        return cls(spans, np.round(shares * _LEVELS).astype(np.uint16))

    def __len__(self) -> int:
        return len(self.levels)

    @property
    def narrowest(self) -> float:
        """Return the least width of a span, as a share of its larger end."""
        spans = self.spans.values()
        return min((high - low) / (max(abs(low), abs(high)) or 1.0) for low, high, _ in spans)

    def settings(self, number: int) -> dict[str, float]:
        """Return the parameters' values in one draw."""
        pairs = zip(self.spans.items(), self.levels[number].tolist(), strict=True)
        return {key: span.at(level / _LEVELS) for (key, span), level in pairs}

    def to_text(self) -> str:
        """Encode the draws for a link. The text holds parameters' values, and no observation."""
        spans = (f"{key}:{span.low!r}:{span.high!r}" for key, span in self.spans.items())
        packed = base64.urlsafe_b64encode(self.levels.astype("<u2").tobytes()).decode()
        return ",".join([*spans, packed.rstrip("=")]).replace("e+", "e")

    @classmethod
    def from_text(cls, text: str, scenario: Scenario) -> "Draws":
        """Decode the draws, for a scenario that still has their parameters."""
        *named, packed = text.split(",")
        try:
            parts = [each.split(":") for each in named]
            ends = {key: (float(low), float(high)) for key, low, high in parts}
            levels = np.frombuffer(base64.urlsafe_b64decode(packed + "=="), "<u2")
            levels = levels.reshape(DRAWS, len(ends)).astype(np.uint16)
            if (
                not 0 < len(ends) <= limits.FITTED_NUMBERS
                or not np.isfinite([*ends.values()]).all()
            ):
                raise ValueError(text)
        except (ValueError, binascii.Error):
            raise ScenarioError(
                "draws", "The fit in this link is damaged or cut short. Ask for it again."
            ) from None
        spans = {
            find_parameter(scenario, key, "draws").key: Slider(low, high, 0 < low <= high)
            for key, (low, high) in ends.items()
        }
        return cls(spans, levels[:, : len(spans)])


def read_ranges(scenario: Scenario, typed: Sequence[tuple[str, str, str]]) -> dict[str, Slider]:
    """Read each parameter's key and two ends. A range wider than 20 to 1 is logarithmic."""
    if not 0 < len(typed) <= limits.FITTED_NUMBERS:
        raise ScenarioError("ranges", f"Give a range to from 1 to {limits.FITTED_NUMBERS} numbers.")
    spans: dict[str, Slider] = {}
    for key, low, high in typed:
        parameter = find_parameter(scenario, key, "ranges")
        if parameter.key in spans:
            raise ScenarioError(parameter.declaration.label, "This has two ranges. Remove one.")
        spans[parameter.key] = parameter.read_range(low, high, None, parameter.declaration.label)
    return spans
