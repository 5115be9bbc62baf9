"""Look up a country or a US state by name, in the data that `derivation.py` writes.

Borders are from Natural Earth and the US Census Bureau (public domain), and names, towns and
populations from GeoNames (CC BY 4.0).

Case, accents and punctuation do not matter, and ISO 3166 codes and common names such as “Holland”
work too. “Georgia” is the country, and “US-GA” the state. England, Scotland, Wales and Northern
Ireland give the United Kingdom.
"""

import json
import re
import unicodedata
from difflib import SequenceMatcher
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from solver.errors import ScenarioError, quoted
from solver.scenarios.plane.globe import Centre
from solver.scenarios.plane.land import Land
from solver.scenarios.plane.outline import Outline
from solver.scenarios.plane.packing import unpack

DATA = Path(__file__).with_name("places.npz")
CREDIT = "Borders: Natural Earth and the US Census Bureau. Towns: GeoNames (CC BY 4.0)."
_IDLE_WORDS = {"the", "of", "and", "state"}
_PARTS_OF_THE_UK = {"england", "scotland", "wales", "northern ireland"}
_ALIKE = 0.72  # the share of their letters that a slip and its name have in common
_MOST_SUGGESTED = 6


class Region(NamedTuple):
    """A region is a country or a US state."""

    code: str  # of ISO 3166, such as FR or US-TX
    name: str
    aliases: list[str]
    population: int
    density: float  # people per km²
    centre: Centre
    notices: list[str]

    @property
    def is_state(self) -> bool:
        return self.code.startswith("US-")

    @property
    def label(self) -> str:
        """This is a name that no other region has."""
        return f"{self.name} (US state)" if self.is_state else self.name


def read_member(name: str) -> Any:
    """Return one array of the data, without unpacking the others."""
    with np.load(DATA) as data:
        return data[name]


@cache
def regions() -> tuple[Region, ...]:
    """Return every region: countries before states, and the most populous first."""
    rows = (Region(*row) for row in json.loads(read_member("regions").tobytes()))
    return tuple(row._replace(centre=(row.centre[0], row.centre[1])) for row in rows)


def region_at(centre: Centre | None) -> Region | None:
    """Return the region whose map has this centre, if there is one."""
    return next((each for each in regions() if each.centre == centre), None) if centre else None


def folded(name: str) -> str:
    """Return a name without its case, accents, punctuation and small words."""
    letters = unicodedata.normalize("NFKD", name[:100].casefold())
    plain = "".join(each for each in letters if not unicodedata.combining(each))
    words = re.findall(r"\w+", re.sub("[.'’]", "", plain))
    return " ".join("saint" if each == "st" else each for each in words if each not in _IDLE_WORDS)


@cache
def _spellings() -> list[tuple[str, Region]]:
    def names(region: Region) -> list[str]:
        if region.is_state:
            ends = (f"{region.name} {end}" for end in ("US", "USA", "United States"))
            return [region.name, *region.aliases, *ends, region.code]
        return [region.name, *region.aliases, region.code]

    return [(folded(name), region) for region in regions() for name in names(region)]


def _exact(typed: str) -> list[Region]:
    key = folded(typed).removesuffix(" country").replace(" ", "")
    found = {region.code: region for name, region in _spellings() if name.replace(" ", "") == key}
    wants_state = "state" in typed.casefold().replace("states", "")
    return sorted(found.values(), key=lambda region: region.is_state != wants_state)


def suggestions(typed: str) -> list[Region]:
    """Return the regions that a name, or the start of one, may mean, the likeliest first."""
    if not (key := folded(typed)):
        return []
    found = _exact(typed)
    spellings = [pair for pair in _spellings() if len(pair[0]) > 3]  # and not the codes
    starting = [region for name, region in spellings if name.startswith(key)]
    found += sorted(starting, key=lambda region: not folded(region.name).startswith(key))
    found += [region for name, region in spellings if f" {key}" in name and not region.is_state]
    found += [region for region in regions() if f" {key}" in folded(region.name)]
    if not found:
        likeness = ((SequenceMatcher(None, name, key), region) for name, region in spellings)
        near = [(m.ratio(), region) for m, region in likeness if m.quick_ratio() >= _ALIKE]
        found = [r for ratio, r in sorted(near, key=lambda pair: -pair[0]) if ratio >= _ALIKE]
    return list({region.code: region for region in found}.values())[:_MOST_SUGGESTED]


def outline_named(typed: str) -> Outline:
    """Return the outline of a country or a US state. An unknown name raises `ScenarioError`."""
    if not (found := _exact(typed) if folded(typed) else []):
        guesses = " or ".join(each.label for each in suggestions(typed)[:3])
        remedy = f"Did you mean {guesses}?" if guesses else "Try its English name, or open a file."
        raise ScenarioError("place", f"{quoted(typed)} is no country or US state. {remedy}")
    region, *others = found
    notices = [
        f"The name also fits {other.label}; for that, type {other.code}." for other in others
    ]
    if folded(typed) in _PARTS_OF_THE_UK:
        notices.append(
            "Its four countries have no outlines of their own here; open a file for one."
        )
    rings = unpack(read_member(region.code).tobytes().decode(), "outline")
    shape = Land(1e5, 1e5, rings, ()).shape
    said = (*notices, *region.notices)
    return Outline(rings, shape, region.centre, 0.0, said, (), region.density or None, region.name)
