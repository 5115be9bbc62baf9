"""Declare the habitats in which an epidemic lives, and the inputs that belong to no one model."""

from dataclasses import dataclass, replace

from solver import limits
from solver.models.base import REGISTERED_HABITATS
from solver.models.builder import RESERVED_NAMES
from solver.models.parameter import Parameter, Slider


@dataclass(frozen=True)
class Habitat:
    """A habitat is a kind of place. Other code asks what it has, and not what kind it is."""

    kind: str
    label: str
    fronts: int
    parameters: tuple[Parameter, ...]
    coordinates: int = 1  # that a place needs; with radial symmetry one is enough

    def __hash__(self) -> int:
        return hash(self.kind)

    @property
    def has_space(self) -> bool:
        """This says whether there are places, distances and movement at all."""
        return self.coordinates > 0

    @property
    def has_area(self) -> bool:
        """This says whether places have an x and a y, so that there are drawings and maps."""
        return self.coordinates == 2

    @property
    def has_front_distance(self) -> bool:
        """This says whether each front is a distance from the centre, and not a shape."""
        return self.fronts > 0 and self.coordinates == 1

    @property
    def is_unbounded(self) -> bool:
        """This says whether the hosts go on for ever beyond the fronts, and so have no total."""
        return self.has_front_distance

    @property
    def is_radial(self) -> bool:
        """This says whether x is the distance from a centre, in one, two or three dimensions."""
        return DIMENSION in self.parameters

    @property
    def has_drift(self) -> bool:
        """This says whether a steady flow can carry everyone along."""
        return ADVECTION in self.parameters


DIMENSION = Parameter(
    "dimension", "n", "Dimensions",
    "1 is a strip, 2 a disc on a map, 3 a ball.",
    1, Slider(1, 3), unit="", valid=(1, 3), whole=True,
)  # fmt: skip
H0 = Parameter(
    "h0", "h₀", "Starting size",
    "How far the infected region reaches from its centre at the start.",
    1.5, Slider(0.1, 20, log=True), unit="{distance}", valid=(1e-4, 1e6), primary=True,
)  # fmt: skip
EXPANSION = Parameter(
    "expansion", "μ", "Front mobility",
    "How readily cases at the edge push the front outwards. 0 is a cordon.",
    4.0, Slider(0.01, 1000, log=True), unit="{distance}² per {time} per unit density",
    valid=(0.0, 1e9), primary=True,
)  # fmt: skip
ADVECTION = Parameter(
    "advection", "a", "Drift",
    "A steady flow that carries everyone along; positive is to the right.",
    0.0, Slider(-3, 3), unit="{distance} per {time}", valid=(-1e4, 1e4), primary=True,
)  # fmt: skip
LENGTH = Parameter(
    "length", "L", "Length of the region",
    "Nobody enters or leaves at either end.",
    10.0, Slider(0.5, 100, log=True), unit="{distance}", valid=(1e-4, 1e6), primary=True,
)  # fmt: skip
WIDTH = Parameter(
    "width", "", "Width of the map",
    "From west to east, centred on x = 0. Nobody enters or leaves at its edges.",
    30.0, Slider(5, 100, log=True), unit="{distance}", valid=(1e-3, 1e6),
)  # fmt: skip
HEIGHT = replace(
    WIDTH, key="height", label="Height of the map", default=20.0,
    help="From south to north, centred on y = 0. Nobody enters or leaves at its edges.",
)  # fmt: skip

HABITATS: dict[str, Habitat] = REGISTERED_HABITATS


def register_habitat(habitat: Habitat) -> None:
    """Offer a habitat in files, links and the form, to every model that lists none of its own."""
    HABITATS[habitat.kind] = habitat
    RESERVED_NAMES.update(each.key for each in habitat.parameters)


register_habitat(Habitat("radial", "Outwards from a centre", 1, (H0, EXPANSION, DIMENSION)))
register_habitat(Habitat("line", "Along a line, with drift", 2, (H0, EXPANSION, ADVECTION)))
register_habitat(Habitat("closed", "Closed region", 0, (LENGTH,)))
register_habitat(Habitat("well-mixed", "Well mixed (no space)", 0, (), coordinates=0))
register_habitat(Habitat("plane", "On a map", 1, (EXPANSION, WIDTH, HEIGHT), coordinates=2))

T_END = Parameter(
    "t_end", "T", "Time shown",
    "How long the plots run. The verdict does not depend on it.",
    30.0, Slider(1, 500, log=True), unit="{time}", valid=(1e-6, 1e7),
)  # fmt: skip
FRAMES = Parameter(
    "frames", "", "Frames",
    "How many evenly spaced moments are kept.",
    201, Slider(2, 1001), unit="", valid=(2, limits.FRAMES), whole=True,
)  # fmt: skip
TOLERANCE = Parameter(
    "tolerance", "", "Tolerance",
    "The relative error allowed in the fronts. The solver refines until it is met.",
    1e-4, Slider(1e-7, 1e-2, log=True), unit="", valid=(1e-9, 1e-1),
)  # fmt: skip
PLANE_TOLERANCE = 0.01  # the default there, where it is about the infected area
RUN_PARAMETERS = (T_END, TOLERANCE, FRAMES)
PERIOD = Parameter(
    "period", "", "Length of a cycle",
    "The time after which rates that depend on t repeat, such as 365 days for seasons.",
    365.0, Slider(1, 1000, log=True), unit="{time}", valid=(1e-6, 1e7),
)  # fmt: skip

INTERVENTION_TIME = Parameter(
    "t", "t", "Time", "When the change takes effect.",
    0.0, Slider(0, 30), unit="{time}", valid=(0.0, 1e7),
)  # fmt: skip
