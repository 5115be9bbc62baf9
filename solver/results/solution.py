"""A solution is what any engine returns, and `solver.results.assembly` makes it a result."""

from collections.abc import Mapping
from dataclasses import dataclass

from solver.formulas.arrays import Floats
from solver.results.maps import Maps
from solver.results.profiles import Densities
from solver.results.result import Accuracy, Jump, Outbreak, Period
from solver.theory.decision import Decision


@dataclass(frozen=True, eq=False, kw_only=True)
class Frames:
    """These are the series that a run recorded. What a habitat does not have is left out."""

    t: Floats  # the frames that were reached
    totals: Floats  # [compartment, frame]
    at_origin: Floats  # the same, of the densities at the centre
    infections: Floats  # since time 0, as are the deaths and the vaccinated
    deaths: Floats
    peak: float  # of the total of the model's cases, between the frames too
    peak_time: float
    vaccinated: Floats | None = None  # by campaigns and zones
    vaccinated_at_a_rate: Floats | None = None  # by default, this is found from the totals
    risk_index: Floats | None = None  # NaN where there is none
    left: Floats | None = None
    right: Floats | None = None
    left_speed: Floats | None = None
    right_speed: Floats | None = None
    area: Floats | None = None
    extent: Mapping[str, Floats] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """An engine must give the frames, a decision and an error estimate. The rest is optional."""

    frames: Frames
    decision: Decision
    accuracy: Accuracy
    periods: tuple[Period, ...] | None = None  # by default, R0 at the far-field rates
    densities: Densities | None = None  # in one coordinate
    maps: Maps | None = None  # in two
    jumps: tuple[Jump, ...] = ()
    front_bound: float | None = None
    outbreak: Outbreak | None = None  # where the counts alone could not tell
    reason: str = ""  # in place of the rule's usual words
    caveats: tuple[str, ...] = ()  # on what the method could not do, the gravest first
    why_no_index: str = ""  # where the risk index or R0 is missing
