"""This package holds the numerical methods, which are reached through `engine_for`."""

from solver.engines.interface import Engine, FrontEngine
from solver.engines.jumps.engine import JumpEngine
from solver.engines.line.engine import LineEngine
from solver.engines.plane.engine import GridEngine
from solver.engines.repeating.engine import RepeatingEngine
from solver.errors import ScenarioError
from solver.scenarios.habitats import Habitat
from solver.scenarios.scenario import Scenario

ENGINES: list[Engine] = [LineEngine(), GridEngine()]


def register_engine(engine: Engine) -> None:
    """Add an engine. It comes before the others in every habitat that it serves."""
    ENGINES.insert(0, engine)


def engine_for(habitat: Habitat) -> Engine:
    """Return the engine that solves scenarios in this habitat."""
    return next(engine for engine in ENGINES if engine.serves(habitat))


def engine_of(scenario: Scenario) -> Engine:
    """Return the habitat's engine, judged over whole cycles if the measures repeat for ever."""
    if scenario.has_jumps:
        return JumpEngine(engine_of)
    engine = engine_for(scenario.habitat)
    return RepeatingEngine(engine) if scenario.cycle else engine


def front_engine_for(habitat: Habitat) -> FrontEngine:
    """Return the engine that follows this habitat's fronts as distances."""
    engine = engine_for(habitat)
    if not isinstance(engine, FrontEngine):
        raise ScenarioError("habitat.kind", "This needs a front with one distance, as on a line.")
    return engine
