"""A recording is what a run in one coordinate keeps of its frames."""

from collections.abc import Mapping
from dataclasses import dataclass

from solver.formulas.arrays import Floats


@dataclass(frozen=True, eq=False)
class Recording:
    """A recording holds the frames of a run. Series are [frame], or [compartment, frame]."""

    left: Floats
    right: Floats
    left_speed: Floats
    right_speed: Floats
    totals: Floats
    at_origin: Floats
    infections: Floats  # since time 0, as are the deaths
    deaths: Floats
    peak: float  # of the total of the model's cases, between the frames too
    peak_time: float
    fields: Mapping[str, Floats]  # the solution, in a form that only its engine reads
