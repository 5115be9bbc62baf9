"""Epidemic models with a moving front. These five names are the public Python interface."""

from solver.errors import ScenarioError
from solver.inputs.loading import load_scenario
from solver.result import Result
from solver.scenario import Scenario
from solver.simulation import simulate

__all__ = ["Result", "Scenario", "ScenarioError", "load_scenario", "simulate"]
