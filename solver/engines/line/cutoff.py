"""Notice when hosts that were cleared under the floor could have affected the infection."""

import math

import numpy as np

from solver.engines.line.kernels.data import LEFT_AT, RIGHT_AT, Control, State
from solver.engines.line.resolution import DEEPEST_FLOOR
from solver.engines.line.setup import Setup
from solver.formulas.arrays import Floats
from solver.formulas.formula import evaluate

_MARGIN = 10.0  # e-folds


class HostCutoff:
    """This counts the e-folds by which each lineage may have grown since it met the floor."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._since = [math.inf] * len(setup.lineages)
        self._due = [math.inf] * len(setup.lineages)  # when what was cleared could have regrown
        self._regrown_at = math.inf

    def sedentary_floor(self, floor: float, t: float) -> float:
        """Return the density at time t that could grow to `floor` by the end of the run.

        Nothing refills what is cleared of hosts that never move, so the cut would grow to a jump.
        """
        setup = self._setup
        end = max(setup.scenario.t_end, setup.horizon if setup.horizon < math.inf else 0.0)
        growth = max((each.growth for each in setup.lineages), default=0.0)
        return max(floor * math.exp(-growth * max(end - t, 0.0)), DEEPEST_FLOOR)

    def matters_by(self, t: float) -> bool:
        """Return whether the cut-off may have changed the hosts that infection meets by then."""
        return t >= self._regrown_at

    def look(self, state: State, control: Control, x: Floats) -> None:
        """Examine the state after a leg. `x` holds the nodes' positions as [element, node]."""
        scenario = self._setup.scenario
        names, order = scenario.model.compartments, x.shape[1] - 1
        nodes = order * np.arange(len(x))[:, None] + np.arange(order + 1)
        densities = state.y[:LEFT_AT].reshape(len(names), -1)
        gap = np.maximum(x[:, 0] - state.y[RIGHT_AT], state.y[LEFT_AT] - x[:, -1])
        for number, (members, growth) in enumerate(self._setup.lineages):
            rows = list(map(names.index, members))
            highest = densities[rows].max(axis=0)[nodes].max(axis=1)
            length = max(problem.invasion_length[rows].max() for problem in self._setup.problems)
            floor = control.floor if length else control.sedentary_floor
            is_cut, depth = highest < floor * highest.max(), -math.log(floor)
            is_cut &= gap < (control.reach if members[0] in scenario.model.everywhere else 0.0)
            if is_cut.any() and rows[0] in self._setup.problems[0].sedentary:
                size = scenario.first_stage.size
                first = sum(evaluate(scenario.starting[k], x, size) for k in members)
                is_cut &= (np.asarray(first) > 0).all(axis=1)  # elsewhere zero is exact
            if not is_cut.any():
                continue
            since = self._since[number] = min(self._since[number], state.t)
            self._due[number] = min(self._due[number], state.t + (depth - _MARGIN) / growth)
            if gap[is_cut].min() >= (depth + _MARGIN) * length:
                continue  # the leading edge of the hosts lies well ahead of the infection
            if not length:
                self._regrown_at = min(self._regrown_at, self._due[number])
            elif 30 * growth * (state.t - since) > depth**2:  # as for a wave of infection
                self._regrown_at = min(self._regrown_at, state.t)
