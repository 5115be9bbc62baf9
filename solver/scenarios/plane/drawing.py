"""Outbreaks, zones and an outline are held as plain immutable data."""

import json
import math
from dataclasses import asdict, dataclass, replace
from itertools import groupby
from typing import Any

from solver import limits
from solver.formulas.values import Values
from solver.models.parameter import Parameter, Slider
from solver.scenarios.habitats import INTERVENTION_TIME
from solver.scenarios.interventions import VACCINATE
from solver.scenarios.plane.globe import Centre
from solver.scenarios.plane.packing import Ring as Ring
from solver.scenarios.plane.packing import pack

DRAWING_KEYS = ("outbreaks", "zones", "outline")
CENTRE = "centre"  # a key of the habitat; in a link, the field `outline` holds it
_PLAIN_IN_LINKS, _PLAIN_IN_FILES = 100, 2000  # points; a real place with more is packed
COORDINATE = Parameter("x", "", "", "", 0.0, Slider(-10, 10), "{distance}", valid=(-1e7, 1e7))
_HALF_AXIS = replace(COORDINATE, default=1.5, slider=Slider(0.3, 10, log=True), valid=(1e-4, 1e6))
OUTBREAK_NUMBERS = (
    replace(COORDINATE, label="Place, west to east"),
    replace(COORDINATE, key="y", label="Place, south to north"),
    replace(_HALF_AXIS, key="a", label="Half its length"),
    replace(_HALF_AXIS, key="b", label="Half its breadth"),
    Parameter("angle", "", "Turn, in degrees", "", 0.0, Slider(-90, 90), "", valid=(-360, 360)),
)
ZONE_TIME = replace(INTERVENTION_TIME, label="Start time", help="When this zone takes effect.")
ZONE_VACCINATE = replace(
    VACCINATE, help="The share of the susceptible in the zone who become immune at its start."
)
ZONE_DENSITY = Parameter(
    "density", "", "Density of hosts", "The hosts in the zone, in place of the scenario's own.",
    1.0, Slider(0.1, 1000, log=True), "density", valid=(0.0, 1e12),
)  # fmt: skip


@dataclass(frozen=True)
class Outbreak:
    """An outbreak is an ellipse with half-axes a and b, turned anticlockwise by `angle` degrees."""

    x: float = 0.0
    y: float = 0.0
    a: float = 1.5
    b: float = 1.5
    angle: float = 0.0

    @property
    def h0(self) -> float:
        """This is the radius of the disc of the same area."""
        return math.sqrt(self.a * self.b)

    def to_dict(self) -> dict[str, float]:
        """Return the outbreak as files hold it."""
        return {key: value for key, value in asdict(self).items() if value or key != "angle"}


@dataclass(frozen=True)
class Zone:
    """From time `t`, a zone is blocked, or has its rates scaled or its hosts vaccinated.

    A `density` holds from the start. Where zones with one overlap, the last of them counts.
    """

    points: Ring
    blocked: bool = False
    scale: Values = Values({})  # noqa: RUF009 (it is immutable)
    vaccinate: float | None = None
    t: float = 0.0
    name: str = ""
    density: float | None = None

    @property
    def is_district(self) -> bool:
        """A district is a zone that has a density and does nothing else."""
        return self.density is not None and not self.scale and self.vaccinate is None

    @property
    def factors(self) -> dict[str, float]:
        """These are the entries of `scale`, which holds numbers only."""
        return {key: float(factor) for key, factor in self.scale.to_dict().items()}

    def to_dict(self) -> dict[str, Any]:
        """Return the zone as files hold it."""
        data = {
            "name": self.name or None,
            "t": self.t or None,
            "blocked": self.blocked or None,
            "scale": self.factors or None,
            "vaccinate": self.vaccinate,
            "density": self.density,
            "points": [list(point) for point in self.points],
        }
        return {key: value for key, value in data.items() if value is not None}


@dataclass(frozen=True)
class Drawing:
    """This holds all that is drawn. Land is what an odd number of the outline's rings enclose."""

    outbreaks: tuple[Outbreak, ...] = (Outbreak(),)
    zones: tuple[Zone, ...] = ()
    outline: tuple[Ring, ...] = ()
    centre: Centre | None = None  # where on Earth the map is

    @property
    def h0(self) -> float:
        """The first outbreak gives the drawing its h0."""
        return self.outbreaks[0].h0

    def zones_at(self, t: float) -> tuple[Zone, ...]:
        """Return the zones that have started by this time."""
        return tuple(zone for zone in self.zones if zone.t <= t)

    @property
    def districts(self) -> tuple[Zone, ...]:
        """These are the zones that have a density and do nothing else."""
        return tuple(zone for zone in self.zones if zone.is_district)

    def to_dict(self, most_plain: float = _PLAIN_IN_FILES) -> dict[str, list[Any]]:
        """Return the keys of a `[habitat]` table that are not empty.

        The outline and the districts are packed if they have over `most_plain` points together.
        """
        coast = sum(map(len, self.outline))
        is_packed = coast + sum(len(zone.points) for zone in self.districts) > most_plain
        zones: list[Any] = []
        for are_packed, alike in groupby(self.zones, lambda zone: is_packed and zone.is_district):
            run = tuple(alike)
            zones += [_packed(run)] if are_packed else [zone.to_dict() for zone in run]
        # An outline that an earlier release could hold is written as it was then.
        is_new = self.centre is not None or coast > limits.DRAWN_POINTS
        data: dict[str, list[Any]] = {
            "outbreaks": [each.to_dict() for each in self.outbreaks],
            CENTRE: list(self.centre or ()),
            "zones": zones,
            "outline": [pack(self.outline)]
            if coast and is_packed and is_new
            else [[list(point) for point in ring] for ring in self.outline],
        }
        return {key: value for key, value in data.items() if value}

    def to_fields(self) -> dict[str, str]:
        """Return the drawing as link fields, each of which is compact JSON."""
        data: dict[str, Any] = self.to_dict(_PLAIN_IN_LINKS)
        if self.centre:
            data["outline"] = {CENTRE: self.centre, "rings": data.get("outline", [])}
        return {key: compact_json(data.get(key, [])) for key in DRAWING_KEYS}


def _packed(districts: tuple[Zone, ...]) -> str:
    labels = tuple((zone.name, zone.density or 0.0) for zone in districts)
    return pack(tuple(zone.points for zone in districts), labels)


def compact_json(data: object) -> str:
    """Write JSON with no spaces, and with no point after a whole number."""

    def shortest(text: str) -> float:
        return int(float(text)) if text.endswith(".0") else float(text)

    plain = json.loads(json.dumps(data), parse_float=shortest)
    return json.dumps(plain, separators=(",", ":"), ensure_ascii=False)
