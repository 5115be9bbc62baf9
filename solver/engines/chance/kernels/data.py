"""Define what the kernels read and write. A unit of work is about a nanosecond."""

from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from solver.engines import operations
from solver.engines.compiling import cache_folder
from solver.formulas.arrays import Floats, Ints

CACHE_FOLDER = cache_folder(Path(__file__).parent, Path(operations.__file__))

# Numba compiles a function afresh for each literal that it is passed, but not for these.
ZERO, ONE = cast(tuple[int, int], (np.int64(0), np.int64(1)))

# Entries of a run's ledger. Each frame keeps a copy of the first `RECORDED`.
CASES, INFECTED, INFECTIONS, DEATHS, LEFT, RIGHT, VOLUME = range(7)
RECORDED = 7
TIME, FRAME, STATUS, WORK, DEADLINE, LAST_LOSS, EXTINCT_AT = range(7, 14)
PARTICLES, LAST_ID, LEAVERS, FRONT_LAYER, HOST_LAYER, FEWEST, IS_COUNTED = range(14, 21)
LEDGER = 21
# Values of STATUS.
RUNNING, ENDED, LARGE, OUT_OF_WORK, OUT_OF_ROOM = range(5)

# Columns of `Program.channels`. A compartment or a tally of -1 is none.
SOURCE, TARGET, CARRIER, TALLY, FIRST, SECOND = range(6)
# Rows of `Program.roles`. A run is extinct with none that CAUSES, and over with none WATCHED.
IS_CASE, CAUSES, WATCHED, IS_INDIVIDUAL, IS_CONFINED = range(5)
# Rows of `Lattice.movement`.
DIFFUSION, PUSHES, PATTERN, HOP_RATE = range(4)
# Rows of `State.census`. PER_HEAD is a compartment's highest rate of events, or of loss.
TOTAL, IS_FIELD, PER_HEAD, NET = range(4)
# Columns of `State.particles`. CLOCK is the exponential variate left until its next event.
X, Y, Z, SINCE, CLOCK, KIND, CELL, IDENTITY = range(8)
# Values of `Lattice.form`.
INTERVAL, RADIAL, LINE, MAP = range(4)


class Program(NamedTuple):
    """A program gives each channel's rate as a weight times the product of two registers.

    The registers are the compartments, the time, what is fixed in a stage, and the code's results.
    """

    code: Ints  # rows of an operation, the register that it writes, and the two that it reads
    timed: int  # this many lines come first, and depend on the time alone
    channels: Ints
    weights: Floats
    roles: Floats  # [role, compartment]
    knots: Floats  # the times, repeating, between which rates in t change little


class Orders(NamedTuple):
    """Orders say when a run stops, and how finely it goes."""

    enough: float  # infections, after which the run need not look past its last frame
    allowance: float  # the work after which it need not reach that frame either
    look_ahead: float  # the work that it may do after that frame
    fineness: float  # divides the steps, and multiplies the counts that are still few
    is_mean: bool  # it follows the equations, with no chance


class Lattice(NamedTuple):
    """A lattice holds one stage's finite volumes, in layers outwards from the first cases."""

    form: int
    dimension: int
    spacing: float
    ball: float  # the region's volume, over its radius to the power of the dimension
    drift: float
    expansion: float
    growth: float  # a bound on the growth rate of a trace of infection
    last_layer: int  # a front that gets here is about to leave the lattice
    layer_ends: Ints
    layer_of: Ints
    neighbours: Ints  # [cell, side]: the cell itself where that side is closed
    volume: Floats
    one: Floats  # the density of one individual
    movement: Floats  # [property, compartment]
    hops: Floats  # [pattern, cell, side]: the rate at which a neighbour's density is taken on
    pushes: Floats  # [pattern, cell]: the volume that one case adds by leaving there
    rest: Floats  # [host, cell]: the densities where the outbreak has not been felt


class State(NamedTuple):
    """A state holds all that changes during one run in space, and room to work in."""

    ledger: Floats
    stream: Any
    census: Floats
    registers: Floats  # [register, cell]
    fill: Floats  # the share of each cell that is within the front
    particles: Floats
    leavers: Floats  # the last particles that crossed the front, as a ring
    outflow: Floats  # how many have crossed into each cell as a density
    flows: Floats  # each channel's total rate, where it moves densities
    rates: Floats  # [channel, cell]
    saved: Floats  # [compartment, cell], as are the next two
    change: Floats
    absorbed: Floats
    queue: Ints
    weights: Floats  # of the cells in a search along the front, and otherwise 0


MANY = 150.0  # a growing compartment this large becomes a density, and below half of it, particles
MOST_PARTICLES = 5000.0  # one this large does so whether it grows or not
