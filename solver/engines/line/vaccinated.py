"""Count those whom a run has vaccinated, in a habitat with no front."""

from dataclasses import replace

import numpy as np

from solver import limits
from solver.engines.line.kernels.data import FIRST, REGISTER, SECOND, Problem
from solver.engines.line.kernels.tally import DEAD
from solver.engines.line.run import LineRun
from solver.formulas.arrays import Floats
from solver.scenarios.stage import Stage


def by_campaigns(run: LineRun, t: Floats) -> Floats:
    """Return how many the campaigns have reached by each of these times."""
    scenario, people = run.setup.scenario, run.setup.people
    names = scenario.model.compartments
    first = [people.first_means[name] * scenario.first_stage.size for name in names]
    count = np.zeros(t.size)
    for start, totals in zip(people.starts, [np.array(first), *run.handovers], strict=False):
        for name, share in scenario.vaccinated_shares.get(start, {}).items():
            count[t >= start] += share * max(totals[names.index(name)], 0.0)
    return count


def at_a_rate(run: LineRun, t: Floats, budget: float) -> Floats | None:
    """Return how many the flows of vaccination have taken by each of these times.

    The kernels keep two running counts, so the run is repeated with these in place of the deaths.
    """
    stages = (stage for _, stage in run.setup.scenario.stages)
    problems = tuple(map(_counting_vaccinations, run.setup.problems, stages))
    setup = replace(run.setup, problems=problems, deadline=limits.deadline(budget))
    again = LineRun(setup, run.resolution, budget, t)
    while not again.has_all_frames and not again.exhausted:
        again.advance(setup.scenario.t_end)
    return again.recording.deaths if again.has_all_frames else None


def _counting_vaccinations(problem: Problem, stage: Stage) -> Problem:
    names, gains = stage.model.compartments, problem.gains.copy()
    products, column = problem.products[: problem.rate_count], len(names) + DEAD
    is_plain = (products[:, SECOND] < 0) & (products[:, REGISTER] < 0)
    gains[:, column] = 0.0
    for name, rate in stage.vaccination_rates.items():
        gains[np.flatnonzero(is_plain & (products[:, FIRST] == names.index(name))), column] = rate
    return problem._replace(gains=gains)
