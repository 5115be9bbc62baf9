"""Convert between a map and the globe.

A map is Lambert's azimuthal equal-area projection of WGS 84, in km from its `centre`.
"""

from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from solver.formulas.arrays import Floats

Centre: TypeAlias = tuple[float, float]  # the longitude and latitude of the map's origin


@lru_cache(maxsize=16)
def _projection(centre: Centre) -> Any:
    import pyproj  # only here, because it is large and few visitors need it

    return pyproj.Proj(proj="laea", lon_0=centre[0], lat_0=centre[1], ellps="WGS84", units="km")


def to_map(centre: Centre, degrees: Floats) -> Floats:
    """Return the x and y of each row of longitude and latitude."""
    return np.column_stack(_projection(centre)(*np.reshape(degrees, (-1, 2)).T.tolist()))


def to_globe(centre: Centre, points: Floats) -> Floats:
    """Return the longitude and latitude of each row of x and y."""
    x, y = np.reshape(points, (-1, 2)).T.tolist()
    return np.column_stack(_projection(centre)(x, y, inverse=True))
