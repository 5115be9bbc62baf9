"""This is the safety net on a map, where a run that looks far ahead would cost too much."""

from dataclasses import replace
from functools import lru_cache

from solver.engines.line.judging.cross_check import cross_checked, is_standard, withdraw
from solver.engines.line.judging.rules import decide_without_running
from solver.engines.plane.run import GridRun
from solver.formulas.survey import survey
from solver.scenarios.habitats import HABITATS
from solver.scenarios.scenario import Scenario, Values
from solver.theory.decision import Decision
from solver.theory.patches import patches_of

_FADED = 1e-3  # of the highest density of infection
_WELL_BELOW_ONE = 0.95


def is_contradicted(scenario: Scenario, proof: Decision, run: GridRun) -> bool:
    """Return whether this run, or a long one of the same model with no space, refutes a proof."""
    has_faded = proof.rule.outcome != "vanishing" and run.highest < _FADED * run.highest_so_far
    if has_faded and run.index_ahead() < _WELL_BELOW_ONE:
        withdraw(proof.rule)
        return True
    return fails_when_mixed(scenario)


@lru_cache(maxsize=32)
def fails_when_mixed(scenario: Scenario) -> bool:
    """Return whether a run with no space refutes the assumptions that a map shares with it."""
    land, stage = patches_of(scenario, len(scenario.stages) - 1)[0], scenario.first_stage
    if is_standard(land) or land.first_stage.varying:
        return False
    mixed = replace(
        land,
        habitat=HABITATS["well-mixed"],
        values=Values({each.key: land.values[each.key] for each in land.model.parameters}),
        initial=Values({k: survey(start, stage.home(k)).high for k, start in land.initial.items()}),
        drawing=None,
    )
    proof = decide_without_running(mixed)
    return proof is not None and cross_checked(mixed, proof).is_withdrawal
