"""Each input is declared once. Controls, links, validation and docs all come from that."""

import math
import re
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple


class Role(Enum):
    """A role says what a rate stands for in any model. Measures act and carry over by roles."""

    CONTACTS = "contacts"
    RECOVERY = "recovery"
    DEATHS = "deaths"
    MOVEMENT = "movement"
    COVERAGE = "vaccine coverage"  # the share of newcomers who are never susceptible


class Slider(NamedTuple):
    """A slider is the range that the page offers. A typed value may lie outside it."""

    low: float
    high: float
    log: bool = False

    def at(self, share: float) -> float:
        """Return the value that lies this share of the way along."""
        if share >= 1:
            return self.high
        if self.log:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + share * (self.high - self.low)


@dataclass(frozen=True)
class Parameter:
    """This declares a named value of a model or habitat: its wording, default and limits."""

    key: str
    symbol: str
    label: str
    help: str
    default: float
    slider: Slider
    unit: str = "per {time}"
    valid: tuple[float, float] = (0.0, 1e6)
    spatial: bool = False  # may be a formula in x and t
    primary: bool = False  # shown before the rest
    whole: bool = False
    role: Role | None = None
    section: str = ""  # the heading that it has in the form
    cell: tuple[str, str] | None = None  # its row and column, in a table under that heading
    measure: str = ""  # the name of a ready-made measure that cuts it
    size_of: str = ""  # the group of hosts whose size it is

    def slider_around(self, value: float) -> Slider:
        """Return the usual range or, for a value outside it, one that holds the value."""
        low, high, log = self.slider
        if low <= value <= high and not (low == 0 and 0 < value < high / 300):
            return self.slider
        if value == 0 or self.is_fraction:
            return self.slider
        if value < 0 <= low:
            return Slider(max(2 * value, self.valid[0]), min(-2 * value, self.valid[1]))
        if self.whole or low < 0:
            return Slider(
                min(low, -abs(2 * value)) if low < 0 else low, min(abs(2 * value), self.valid[1])
            )
        decade = 10.0 ** round(math.log10(value))
        if log and low / 3 < value < 3 * high:
            return Slider(min(low, value), high if value < high else 2 * value, log)
        return Slider(max(decade / 30, self.valid[0]), min(decade * 30, self.valid[1]), log=True)

    @property
    def noun(self) -> str:
        """This is the label within a sentence. A bare key, "R₀" and "ICU beds" keep their case."""
        if self.label == self.key:
            return self.label
        return re.sub(
            r"(?:^|(?<=: ))(\w)(?=(\w))",
            lambda found: found[1].lower() if found[2].islower() else found[1],
            self.label,
        )

    @property
    def is_fraction(self) -> bool:
        return self.valid == (0.0, 1.0)
