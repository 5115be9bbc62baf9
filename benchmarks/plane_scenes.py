"""Draw random scenes that are wide enough for a thin front, and small enough for a fine grid."""

import math
from typing import Any

import numpy as np
import shapely
from shapely import affinity

from solver import Scenario, ScenarioError, load_scenario
from solver.engines.wide.course import Course
from solver.engines.wide.lands import edge_of
from solver.scenarios.presets import PRESETS

_DISEASES = ("fox-rabies", "covid-2020", "measles-district", "ebola-2014")
_FEATURES = ("wall", "belt", "patch", "districts", "coast", "outbreak", "measure", "vaccine")


def random_scene(seed: int) -> tuple[str, Scenario]:
    """Return a few words and a scene, with one to three features, that can be loaded."""
    random = np.random.default_rng(seed)
    while True:
        try:
            return _scene(random)
        except ScenarioError:  # an outbreak has fallen on a wall, say
            continue


def _scene(random: np.random.Generator) -> tuple[str, Scenario]:
    disease = str(random.choice(_DISEASES))
    data = PRESETS[disease].scenario.to_dict()
    data["habitat"]["expansion"] *= random.uniform(0.7, 3)
    data["parameters"]["transmission"] *= random.uniform(0.95, 1.4)
    if disease == "fox-rabies" and random.random() < 0.5:
        data["parameters"]["growth"] = 0
    radial = load_scenario(data | {"t_end": 4 * data["t_end"], "tolerance": 1e-3})
    unit, course, h0 = edge_of(radial).thickness, Course(radial), data["habitat"]["h0"]
    side = unit * random.uniform(110, 150)
    t_end = float(np.interp(side * random.uniform(0.4, 0.7), course.radius, course.times))
    start = side * (random.uniform(-0.3, -0.15) + 1j * random.uniform(-0.15, 0.15))
    habitat = {
        "kind": "plane", "expansion": data["habitat"]["expansion"], "width": side,
        "height": 0.8 * side, "outbreaks": [{"x": start.real, "y": start.imag, "a": h0}],
        "zones": [],
    }  # fmt: skip
    features = sorted(random.choice(_FEATURES, random.integers(1, 4), replace=False).tolist())
    data |= {"habitat": habitat, "t_end": t_end, "tolerance": 0.03, "frames": 21}
    for feature in features:
        _add(feature, data, unit, random)
    return f"{disease}: {' '.join(features)}", load_scenario(data)


def _add(feature: str, data: dict[str, Any], unit: float, random: np.random.Generator) -> None:
    habitat, t_end = data["habitat"], data["t_end"]
    side, zones = habitat["width"], habitat["zones"]
    x, turn = side * random.uniform(-0.05, 0.15), random.uniform(-25, 25)
    t = float(random.choice([0, 0, random.uniform(0, 0.6) * t_end]))

    def strip(breadth: float, south: float = -side, north: float = side) -> Any:
        turned = affinity.rotate(shapely.box(x, south, x + breadth, north), turn, (x, 0))
        return _ring(turned)

    if feature == "wall":
        y, gap = side * random.uniform(-0.2, 0.2), unit * random.uniform(2, 25)
        parts = strip(2 * unit, north=y), strip(2 * unit, south=y + gap)
        zones += [{"points": each, "blocked": True, "t": t} for each in parts]
    elif feature == "belt":
        cut = {"transmission": random.uniform(0.03, 0.5)}
        zones.append({"points": strip(unit * random.uniform(1, 15)), "scale": cut, "t": t})
    elif feature == "vaccine":
        breadth = unit * random.uniform(3, 35)
        zones.append({"points": strip(breadth), "vaccinate": random.uniform(0.3, 0.95), "t": t})
    elif feature == "patch":
        key = str(random.choice(["transmission", "transmission", "diffusion", "expansion"]))
        disc = shapely.Point(x, side * random.uniform(-0.2, 0.2)).buffer(side / 6, 3)
        zones.append({"points": _ring(disc), "scale": {key: random.uniform(0.6, 1.8)}, "t": t})
    elif feature == "districts":
        towns = shapely.multipoints(
            random.uniform(-side / 2, side / 2, (random.integers(8, 40), 2))
        )
        for district in shapely.get_parts(shapely.voronoi_polygons(towns)):
            density = data["initial"]["S"] * min(math.exp(random.normal(0, 0.4)), 2)
            zones.append({"points": _ring(district), "density": density})
    elif feature == "coast":
        angles = np.linspace(0, 2 * math.pi, 30, endpoint=False)
        coast = side * random.uniform(0.3, 0.55, angles.size) * np.exp(1j * angles)
        habitat["outline"] = [np.column_stack((coast.real, 0.8 * coast.imag)).tolist()]
    elif feature == "outbreak":
        a, b = habitat["outbreaks"][0]["a"] * random.uniform(0.8, 2.5, 2)
        place = dict(zip("xy", side * random.uniform(-0.25, 0.25, 2), strict=True))
        habitat["outbreaks"].append(place | {"a": a, "b": b, "angle": 4 * turn})
    else:
        start, cut = t_end * random.uniform(0.2, 0.6), {"transmission": random.uniform(0.2, 0.8)}
        data["interventions"] = [{"t": start, "until": start + 0.15 * t_end, "scale": cut}]


def _ring(polygon: Any) -> Any:
    return shapely.get_coordinates(polygon)[:-1].tolist()
