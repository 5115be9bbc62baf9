"""Epifront solves epidemics with a moving front. This package is its Python interface.

>>> import epifront as ef
>>> scenario = ef.load_scenario("sir-disc-contained")
>>> ef.simulate(scenario).verdict.outcome
'vanishing'
>>> ef.simulate(scenario.replace(expansion=9)).verdict.outcome
'spreading'

Times and distances are in the scenario's own `units`, and every rate is per that unit of time.
Bad input raises `ScenarioError`, which names the field at fault.
"""

from epifront._chance import Chance, chance
from epifront._fit import Fit, fit
from epifront._place import Place, place
from epifront._result import Result, simulate
from epifront._scenario import Scenario, load_scenario, presets
from epifront._speeds import FrontSpeeds, front_speeds
from epifront._sweep import sweep
from epifront._threshold import Threshold, threshold
from service.version import VERSION
from solver import ScenarioError

__version__ = VERSION
__all__ = [
    "Chance", "Fit", "FrontSpeeds", "Place", "Result", "Scenario", "ScenarioError", "Threshold",
    "chance", "fit", "front_speeds", "load_scenario", "place", "presets", "simulate", "sweep",
    "threshold",
]  # fmt: skip
