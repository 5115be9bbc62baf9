"""Define what the kernels are given, and what they carry from one step to the next."""

from typing import NamedTuple

from solver.formulas.arrays import Flags, Floats, Ints

# Where the two ends are in y, after every compartment's values.
ENDS = 2
LEFT_AT, RIGHT_AT = -2, -1
# The columns of `Problem.products`: two compartments and a register to multiply, -1 for none;
# the power of the size that it lacks; for a derivative, by what; whether it acts beyond a front.
FIRST, SECOND, REGISTER, POWER, SOURCE, OUTSIDE = range(6)


class Problem(NamedTuple):
    """A problem holds one stage's equations. The first `unbounded` compartments live everywhere."""

    fronts: int
    dimension: int
    unbounded: int
    coupled: int  # the compartments after this many affect none of those before
    outer_length: float  # of the mesh beyond each front
    advection: float
    expansion: float
    diffusion: Floats
    damping: Floats  # of each element's top mode, for compartments that hardly diffuse
    infected: Flags
    pushes: Flags
    counted: Flags  # among the cases
    # Compartments that multiply when rare are measured against the peak of their own strain or
    # lineage of hosts. This numbers those, and is -1 for any other compartment.
    lineage: Ints
    invasion_length: Floats  # √(D/growth) for hosts that multiply when rare
    sedentary: Ints  # those of such hosts that never move, and so stay off land that lacks them
    is_reseeded: Flags  # for each of these, whether it can arise anew within the fronts
    first_ranges: Floats  # and the program of its initial data
    faint: float  # infection is linear long before this density, so the code sees none fainter
    products: Ints  # the first `rate_count` are rates, and the rest their derivatives
    gains: Floats  # of each compartment from each product, then of the infections and the deaths
    rate_count: int
    code: Ints  # fills the registers; the rates need its first `rate_steps`
    rate_steps: int
    constants: Floats  # in each register before the code runs
    works_outside: bool  # whether a register is needed beyond the fronts
    programs: Floats  # the rates that vary, which fill the first registers
    landmarks: Floats
    is_timed: bool  # whether a program uses t
    period: float  # or 0
    moments: Floats  # as `landmarks`, in time


class Control(NamedTuple):
    """These are the tolerances and scales of the error control."""

    time_tolerance: float
    space_tolerance: float
    floor: float  # infection is followed down to this share of its peak
    sedentary_floor: float  # the same for hosts that multiply when rare, but never move
    length: float  # the shortest natural length
    rate: float  # the fastest natural rate
    reach: float  # S further than this beyond a front cannot matter
    log_negligible: float  # infection below this density cannot matter any more


class State(NamedTuple):
    """`y` holds each compartment on every node, then the left and right ends.

    Infected compartments are stored divided by exp(`log_size`), so they never underflow.
    """

    edges: Floats
    y: Floats
    peaks: Floats  # the largest value of each compartment so far
    t: float
    dt: float
    log_size: float
    growth: float  # of `log_size`, over the last step
    floor_growth: float  # e-folds of growth where infection meets the floor
    subfloor_growth: float  # further e-folds by which what lies under the floor may have grown
    work: float
    steps: int
