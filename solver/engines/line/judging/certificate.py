"""The containment test is a numerical certificate that the fronts stay bounded.

With ψ the adjoint eigenfunction on a larger region where infection does not grow, W = ∫ uψ can
only fall, and it falls by at least a known amount for each unit of distance that a front
advances. If W would be used up before the edge of that region, no front gets there. The test is
repeated at the end of the run, which tightens the bound. docs/verdicts.md has the derivation.
"""

import math

import numpy as np

from solver.engines.line.containment import FrontGap
from solver.engines.line.run import LineRun

_SAFETY = 2.0  # W must fit this many times over


def front_bounds(run: LineRun) -> tuple[float, ...] | None:
    """Return places that the fronts never pass, left first, if the test holds now."""
    front_gaps = run.front_gaps()
    bounds = tuple(place for gap in front_gaps if (place := _stopping_point(gap)) is not None)
    return bounds if front_gaps and len(bounds) == len(front_gaps) else None


def _stopping_point(gap: FrontGap) -> float | None:
    """Return where a front has used up all of W, if that is safely short of the gap's end."""
    places, flux_weights, log_mass = gap
    used = np.cumsum(
        np.minimum(flux_weights[:-1], flux_weights[1:]) * np.abs(np.diff(places))
    )  # a lower sum
    if not used[-1] > 0 or log_mass + math.log(_SAFETY) >= math.log(used[-1]):
        return None
    return float(places[1 + np.searchsorted(used, math.exp(log_mass), side="right")])
