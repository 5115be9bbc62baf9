"""Define what the kernels read and write. All the rows that they combine lie in one `store`."""

from pathlib import Path
from typing import Any, NamedTuple

from solver.engines import operations
from solver.engines.compiling import cache_folder
from solver.formulas.arrays import Floats, Ints

CACHE_FOLDER = cache_folder(Path(__file__).parent, Path(operations.__file__))
LANES = 8  # rows start and end at multiples of this, so vector loops leave no remainder
FAINTEST = 1e-200  # a lower density becomes 0, before it can slow the arithmetic down

# Columns of `Program.operands`. An operand starts at its base, plus the cell if it is a plane.
BASE_EVEN, BASE_ODD, IS_PLANE = range(3)
# Entries of `State.counters` and of `State.tallies`. The first three tallies are also the
# targets of a program that come after the compartments.
PARITY, FRONT_CELLS, UPDATES, STEPS = range(4)
INFECTIONS, DEATHS, CASES, PEAK, PEAK_TIME = range(5)


class Program(NamedTuple):
    """A program gives each target's rate as a weighted sum of products of two operands."""

    operands: Ints  # the compartments come first
    code: Ints  # rows of an operation, the operand that it writes, and the two that it reads
    starts: Ints  # of each target's products, which come in pairs
    products: Ints
    weights: Floats
    own: Floats  # each compartment's weight on itself
    births: Floats  # and its constant gain


class Stencil(NamedTuple):
    """A stencil holds one stage's finite-volume weights. Directions go east, west, north, south."""

    stride: int
    hosts: int  # how many compartments live on both sides of the front; they come first
    spread: Floats  # [compartment, axis]: diffusion over the square of the spacing
    pushes: Floats  # 1 ÷ diffusion for a compartment that pushes the front, or else 0
    volume: Floats
    capacity: Floats  # the volume, raised where a cut cell would need shorter steps
    openings: Floats  # [axis, cell]: the open share of the face to the east or north
    mobility: Floats
    pattern: Ints  # each compartment's row of `resistance` and `irregular_weights`
    resistance: Floats  # [pattern, cell]: the factor by which zones divide diffusion
    irregular_cells: Ints  # where the plain five-point stencil is wrong
    irregular_starts: Ints  # of each row's
    irregular_weights: Floats  # [pattern, irregular cell, direction], less the plain stencil's


class State(NamedTuple):
    """A state holds all that changes during a stage."""

    store: Floats
    inside: Floats  # 1 in the cells that the front has passed; a part of `store`
    fill: Floats
    arrival: Floats
    front: Ints  # the cells next to those inside
    is_listed: Any
    active: Ints  # [hosts or confined, row, first or beyond the last]: the columns that change
    spans: Ints  # the same with a margin: the columns that are computed
    baseline: Floats  # [host, cell] at the start of the stage
    thresholds: Floats  # how far from that a host must be for its neighbours to be computed
    counters: Ints
    tallies: Floats
    rates: Floats  # the first three tallies' targets, as last counted
    inflows: Floats  # scratch for one front cell's
