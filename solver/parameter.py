"""One declaration per input; controls, links, validation and docs all come from it."""

from dataclasses import dataclass
from typing import NamedTuple


class Slider(NamedTuple):
    low: float
    high: float
    log: bool = False


@dataclass(frozen=True)
class Parameter:
    key: str
    symbol: str
    label: str
    help: str
    default: float
    slider: Slider
    unit: str = "per {time}"
    valid: tuple[float, float] = (0.0, 1e6)
    spatial: bool = False  # may be a formula in x
    primary: bool = False  # shown before the rest
    whole: bool = False

    @property
    def is_fraction(self) -> bool:
        return self.valid == (0.0, 1.0)
