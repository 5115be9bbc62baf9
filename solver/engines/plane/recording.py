"""This record holds what a run on a map has found."""

from dataclasses import dataclass

from solver.formulas.arrays import Floats


@dataclass(frozen=True, eq=False)
class PlaneRecording:
    """This holds a run's frames. Series are [frame], [compartment, frame] or [side, frame]."""

    area: Floats
    extent: Floats  # the furthest x or y that is infected, on each of `SIDES`
    totals: Floats
    at_origin: Floats
    infections: Floats  # since time 0, as are the deaths
    deaths: Floats
    vaccinated: Floats
    peak: float  # of the total of the model's cases, between the frames too
    peak_time: float
