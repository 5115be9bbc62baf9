"""Choose the polynomial order and the tolerances of each level of refinement."""

import math
from typing import NamedTuple

DEEPEST_FLOOR = 1e-250


class Resolution(NamedTuple):
    order: int
    time_tolerance: float
    space_tolerance: float
    floor: float
    reach_factor: float = 1.0
    keeps_profiles: bool = True
    level: int = 0

    @staticmethod
    def for_level(tolerance: float, level: int) -> "Resolution":
        """Level 0 aims at about the tolerance, and each level after it several times closer.

        The order changes at every level, so that no two levels share a mesh or its errors.
        """
        target = tolerance * 7.0**-level
        return Resolution(
            order=5 + level + max(round((-4 - math.log10(tolerance)) / 2), 0),
            time_tolerance=max(8.0 * target, 1e-12),
            space_tolerance=2.0 * target**0.7,
            floor=1e-10 * 0.01**level,
            reach_factor=0.85 + 0.25 * level,
            level=level,
        )
