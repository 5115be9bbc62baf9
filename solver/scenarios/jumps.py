"""`[habitat.jumps]` lets cases on a map travel far, and found new outbreaks where they land."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from solver.errors import ScenarioError
from solver.formulas.formula import as_text
from solver.models.parameter import Parameter, Slider
from solver.models.tables import read_choice, read_number, read_table

JUMPS = "jumps"
PREFIX = f"{JUMPS}."  # of its fields in links
RATE = Parameter(
    "rate", "", "How often a case travels",
    "Each journey starts an outbreak. At 0.001, one case in a thousand makes one.",
    0.0, Slider(1e-8, 0.1, log=True), unit="per case per {time}", valid=(0.0, 1e6), primary=True,
)  # fmt: skip
DISTANCE = Parameter(
    "distance", "", "How far a case travels",
    "Half of all journeys are longer than this, where the land allows.",
    10.0, Slider(1, 1000, log=True), unit="{distance}", valid=(1e-4, 1e6), primary=True,
)  # fmt: skip
SIZE = Parameter(
    "size", "", "Size of a new outbreak",
    "The radius of the outbreak that a journey starts. By default, it is the first outbreak’s.",
    1.5, Slider(0.3, 10, log=True), unit="{distance}", valid=(1e-4, 1e6),
)  # fmt: skip
SEED = Parameter(
    "seed", "", "Seed", "The same seed gives the same journeys.",
    0, Slider(0, 100), unit="", valid=(0, 1e15), whole=True,
)  # fmt: skip
TAIL, TAILS = "tail", ("thin", "fat")
JUMP_NUMBERS = (RATE, DISTANCE, SIZE, SEED)
_KEYS = (RATE.key, DISTANCE.key, TAIL, SIZE.key, SEED.key)
JUMP_FIELDS = tuple(PREFIX + key for key in _KEYS)
_FIELD = f"habitat.{JUMPS}"


@dataclass(frozen=True)
class Jumps:
    """Each case founds outbreaks at `rate`, at the median `distance`, as discs of radius `size`."""

    rate: float
    distance: float
    tail: str = TAILS[0]
    size: float | None = None  # by default, the first outbreak's
    seed: int = 0

    def to_dict(self) -> dict[str, Any]:
        """Return the table as files hold it, without the optional keys that are as usual."""
        return {
            each.name: value
            for each in dataclasses.fields(self)
            if (value := getattr(self, each.name)) != each.default
        }

    def to_fields(self) -> dict[str, str]:
        """Return the table as link fields."""
        return {PREFIX + key: as_text(value) for key, value in self.to_dict().items()}


def jumps_in(fields: Mapping[str, str]) -> dict[str, Any]:
    """Return the part of a `[habitat]` table that these link fields hold."""
    table = {key: fields[PREFIX + key] for key in _KEYS if PREFIX + key in fields}
    return {JUMPS: table} if table else {}


def read_jumps(raw: object) -> Jumps | None:
    """Read the table. A blank value, as a form may send, counts as left out."""
    given = {k: value for k, value in read_table(raw, _KEYS, _FIELD).items() if value != ""}
    if not given:
        return None
    numbers: dict[str, Any] = {
        each.key: read_number(given[each.key], each, f"{_FIELD}.{each.key}")
        for each in JUMP_NUMBERS
        if each.key in given
    }
    tail = read_choice(given.get(TAIL, TAILS[0]), TAILS, f"{_FIELD}.{TAIL}")
    for key, remedy in (
        (RATE.key, "Give the jumps of one case in a unit of time, such as 1e-6, or 0 for none."),
        (DISTANCE.key, "Give the median length of a jump."),
    ):
        if key not in numbers:
            raise ScenarioError(f"{_FIELD}.{key}", f"This is missing. {remedy}")
    return Jumps(tail=tail, **numbers)


def jump_parameters(fields: Mapping[str, str]) -> dict[str, Parameter]:
    """Return the declarations of those numbers of the jumps that are among these fields."""
    return {PREFIX + each.key: each for each in JUMP_NUMBERS if PREFIX + each.key in fields}


def jump_numbers(jumps: Jumps | None, first_radius: float) -> list[tuple[Parameter, float]]:
    """Return the numbers that an analysis may vary, declared under their keys in links."""
    if jumps is None:
        return []
    values = jumps.rate, jumps.distance, jumps.size or first_radius, jumps.seed
    return [
        (replace(each, key=PREFIX + each.key), value)
        for each, value in zip(JUMP_NUMBERS, values, strict=True)
    ]
