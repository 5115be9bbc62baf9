"""This package holds the numerical methods, which are reached through `engine_for`."""

from solver.engines.interface import Engine
from solver.engines.line.engine import LineEngine
from solver.engines.plane.engine import GridEngine
from solver.engines.plane_interface import PlaneEngine
from solver.scenarios.habitats import Habitat

ENGINES: tuple[Engine, ...] = (LineEngine(),)
PLANE: PlaneEngine = GridEngine()  # whose regions are shapes, and so has an interface of its own


def engine_for(habitat: Habitat) -> Engine:
    """Return the engine that solves scenarios in this habitat."""
    return next(engine for engine in ENGINES if engine.serves(habitat))
