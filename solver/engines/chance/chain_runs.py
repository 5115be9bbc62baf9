"""Run the Markov chains of a well-mixed scenario, several in one call of the kernel."""

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.kernels.chain import OUTFLOW, SCRATCH_ROWS, advance_chains
from solver.engines.chance.simulator import Records, Simulator, Start, new_records, random_words
from solver.formulas.arrays import Floats


class Chains:
    """`counts` holds everyone as a whole number, by [run, compartment]."""

    def __init__(
        self, simulator: Simulator, start: Start, seed: int, numbers: range, orders: data.Orders,
        most_work: float,
    ) -> None:  # fmt: skip
        self._simulator, self._orders, names = simulator, orders, simulator.compartments.names
        first = {name: np.floor(simulator.space.densities[name][0] + 0.5) for name in names}
        first |= simulator.first_counts(start)
        self.counts = np.tile([float(first[name]) for name in names], (len(numbers), 1))
        self.records = new_records(len(numbers), simulator.times.size, most_work)
        self._streams = random_words(seed, numbers)
        self._number, self._entered = 0, -1

    def advance(self, until: float) -> Records:
        """Go on to a frame's time or, given infinity, until every run stops."""
        simulator, (ledgers, frames) = self._simulator, self.records
        while (
            self._number < len(simulator.ends) and (ledgers[:, data.STATUS] == data.RUNNING).any()
        ):
            tables, end = simulator.tables(self._number), simulator.ends[self._number]
            program, spared = tables.reactions.program, np.ones(self.counts.shape[1])
            if self._entered < self._number:
                spared[list(tables.spared)], self._entered = [*tables.spared.values()], self._number
            registers = np.zeros((tables.reactions.size, 1))
            tables.reactions.load(registers)
            self._scratch = np.zeros((SCRATCH_ROWS, max(spared.size, program.weights.size)))
            advance_chains(
                program, registers, self._scratch, spared, self.counts, ledgers, self._streams,
                frames, simulator.times, self._orders, float(min(end, until)),
            )  # fmt: skip
            if until < end:
                break
            self._number += 1
        return self.records

    def outflows(self) -> Floats:
        """Return the rates at which the last run's compartments lost members, in its last step."""
        return self._scratch[OUTFLOW]
