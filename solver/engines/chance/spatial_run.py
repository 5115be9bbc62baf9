"""Run a scenario in space, as particles and densities, or as the equations alone."""

from typing import Any

import numpy as np

from solver.engines.chance.kernels import data
from solver.engines.chance.kernels.march import advance_run
from solver.engines.chance.line_space import LineSpace
from solver.engines.chance.simulator import Records, Simulator, Start, Tables, new_records
from solver.formulas.arrays import Floats

_ROOM_TO_GROW = 4  # times the particles that there can be at the start of a step
_LEAVERS = 4096
_FEWEST_CELLS = 2  # in the radius of a region that holds densities


class SpatialRun:
    """One of these serves for run after run, so that its arrays are made once."""

    def __init__(
        self, simulator: Simulator, start: Start, orders: data.Orders, most_work: float,
        times: Floats | None = None,
    ) -> None:  # fmt: skip
        self._simulator, self._place, self._orders = simulator, start.place, orders
        self._times = simulator.times if times is None else times
        space, names = simulator.space, simulator.compartments.names
        self._fill, self._blank = space.fill, new_records(1, 0, most_work).ledgers[0]
        self._blank[[data.LEFT, data.RIGHT]] = space.fronts
        volume = simulator.tables(0).lattice.volume
        self._first = np.array([space.densities[name] for name in names])
        self._drawn: list[tuple[int, int]] = []  # the compartments that start as particles
        for name, count in simulator.first_counts(start).items():
            k = names.index(name)
            is_few = not orders.is_mean and count < data.MOST_PARTICLES * simulator.fineness
            self._first[k] *= 0.0 if is_few or not count else count / (self._first[k] @ volume)
            if is_few:
                self._drawn.append((k, int(count)))
        smallest = _FEWEST_CELLS * space.spacing
        if orders.is_mean and isinstance(space, LineSpace) and space.form != data.INTERVAL:
            radius = self._blank[data.RIGHT] = max(space.fronts[1], smallest)
            self._fill, self._blank[data.LEFT] = (
                space.fill_within(radius),
                -radius * bool(space.fronts[0]),
            )
        self._blank[data.VOLUME] = self._fill @ volume
        self._blank[data.FRONT_LAYER] = space.layer_of[self._fill > 0].max(initial=0)
        most = data.MOST_PARTICLES * simulator.fineness * len(simulator.compartments.individuals)
        cells, shape = self._fill.size, self._first.shape
        self.state = data.State(
            ledger=self._blank.copy(),
            stream=np.zeros(1, np.uint64),
            census=np.zeros((4, len(names))),
            registers=np.zeros(shape),
            fill=self._fill.copy(),
            particles=np.zeros((int(_ROOM_TO_GROW * most), 8)),
            leavers=np.zeros((_LEAVERS, 8)),
            outflow=np.zeros(cells),
            flows=np.zeros(0),
            rates=np.zeros((0, cells)),
            saved=np.zeros(shape),
            change=np.zeros(shape),
            absorbed=np.zeros(shape),
            queue=np.zeros(2 * cells, np.int64),
            weights=np.zeros(cells),
        )
        self._loaded: Any = None
        self._random = np.random.Generator(np.random.PCG64(0))
        self._unused = self._random.bit_generator.state

    def begin(self, words: Any) -> None:
        """Start afresh, with a run's own random words."""
        state, simulator, count = self.state, self._simulator, 0
        self._frames = np.zeros((1, self._times.size, data.RECORDED))
        state.ledger[:], state.fill[:], state.stream[0] = self._blank, self._fill, words[0]
        state.registers[: len(self._first)] = self._first
        state.outflow[:] = state.census[:] = 0.0
        state.census[data.IS_FIELD] = 1.0
        random, own = self._random, {"state": int(words[1]) << 64 | int(words[2]), "inc": 1}
        random.bit_generator.state = {**self._unused, "state": own}  # far quicker than a new one
        for k, number in self._drawn:
            state.census[data.IS_FIELD, k] = 0.0
            if number:
                new = state.particles[count : (count := count + number)]
                new[:] = 0.0
                simulator.space.draw(random, simulator.compartments.names[k], self._place, new)
                new[:, data.KIND], new[:, data.CLOCK] = k, random.standard_exponential(number)
        state.particles[:count, data.IDENTITY] = np.arange(1, count + 1)
        state.ledger[data.PARTICLES] = state.ledger[data.LAST_ID] = count
        self._enter(0)

    def _enter(self, number: int) -> None:
        """Put a stage in force: load its rates, vaccinate, and empty what its walls cover."""
        self._number, before = number, self.tables if number else None
        self.tables: Tables = self._simulator.tables(number)
        reactions, state = self.tables.reactions, self.state
        if reactions is not self._loaded:
            registers = np.zeros((reactions.size, state.fill.size))
            registers[: len(self._first)] = state.registers[: len(self._first)]
            reactions.load(registers)
            rates = np.zeros((reactions.program.weights.size, state.fill.size))
            state = state._replace(registers=registers, rates=rates, flows=np.zeros(len(rates)))
            self.state, self._loaded = state, reactions
        ledger = state.ledger
        for k, share in self.tables.spared.items():
            state.registers[k] *= share
        if not self.tables.hosts_rest:
            ledger[data.HOST_LAYER] = self.tables.lattice.layer_ends.size
        if before and (is_walled := before.is_open & ~self.tables.is_open).any():
            state.registers[len(self.tables.lattice.rest) : len(self._first), is_walled] = 0.0
            state.fill[is_walled] = 0.0
            everyone = state.particles[: int(ledger[data.PARTICLES])]
            left = everyone[~is_walled[everyone[:, data.CELL].astype(int)]]
            state.particles[: len(left)], ledger[data.PARTICLES] = left, len(left)
            ledger[data.VOLUME] = state.fill @ self.tables.lattice.volume
            ledger[data.LAST_LOSS] = ledger[data.TIME]
        ledger[data.IS_COUNTED] = 0.0

    def advance(self, until: float) -> Records:
        """Go on to a frame's time or, given infinity, until the run stops."""
        ends, ledger = self._simulator.ends, self.state.ledger
        while ledger[data.STATUS] == data.RUNNING:
            end, tables = ends[self._number], self.tables
            advance_run(
                tables.reactions.program, tables.lattice, self.state, self._frames[0], self._times,
                self._orders, float(min(end, until)),
            )  # fmt: skip
            if until < end or self._number + 1 == len(ends) or ledger[data.STATUS]:
                break
            self._enter(self._number + 1)
        return Records(ledger[None].copy(), self._frames)
