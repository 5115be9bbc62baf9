"""Zones with a density, and the detailed map of arrivals and infections."""

import numpy as np
import pytest
import shapely

from solver import ScenarioError, load_scenario, simulate
from solver.engines.plane.raster import coverage
from solver.results.serialisation import from_bytes, to_bytes

WHOLE = [[-20, -20], [20, -20], [20, 20], [-20, 20]]
EAST = [[2, -20], [20, -20], [20, 20], [2, 20]]


def on_map(model, zones=(), **changes):
    habitat = {"kind": "plane", "width": 16, "height": 12, "expansion": 10, "zones": list(zones)}
    data = {"model": model, "t_end": 6, "tolerance": 0.05, "habitat": habitat}
    return load_scenario(data | changes)


def test_coverage_is_exact():
    shapes = np.array([shapely.Point(3.3, 2.1).buffer(2.5) - shapely.box(3, 2, 4, 2.5)])
    rows, columns = np.mgrid[:5, :7]
    exact = shapely.area(shapely.box(columns, rows, columns + 1, rows + 1) & shapes)
    assert coverage(shapes, np.array([[2.0]]), 5, 7)[0] == pytest.approx(2 * exact, abs=1e-9)


@pytest.mark.parametrize(
    ("model", "parameters"), [("rabies", {"capacity": 3}), ("seir", {"recruitment": 0.3})]
)
def test_hosts_start_at_a_density_and_births_return_them_to_it(model, parameters):
    zones = [{"points": EAST, "density": 9}, {"points": WHOLE, "density": 3}]  # the last counts
    zoned = simulate(on_map(model, zones)).series
    plain = simulate(on_map(model, parameters=parameters, initial={"S": 3})).series
    assert zoned.area == pytest.approx(plain.area, rel=0.02)
    assert zoned.total["S"] == pytest.approx(plain.total["S"], rel=0.01)


def test_a_crowded_district_refutes_a_proof_from_the_scenarios_own_hosts():
    sparse = {"parameters": {"growth": 0}, "initial": {"S": 0.3}}
    assert simulate(on_map("rabies", **sparse)).verdict.basis == "theorem"
    crowded = simulate(on_map("rabies", [{"points": WHOLE, "density": 4}], **sparse))
    assert crowded.verdict.outcome == "spreading"


def test_births_with_no_parameter_cannot_follow_a_density():
    model = on_map("seir").model.table
    model["flows"][0]["rate"] = "0.2"
    del model["parameters"]["recruitment"]
    with pytest.raises(ScenarioError, match="a parameter that sets their births"):
        simulate(on_map(model, [{"points": EAST, "density": 1}]))


def test_the_detail_has_each_places_arrival_and_infections():
    result = simulate(on_map("rabies", [{"points": EAST, "density": 0}]))
    maps = from_bytes(type(result), to_bytes(result), result.scenario).maps
    detail, series = maps.detail, result.series
    assert detail.infections.sum() == pytest.approx(result.burden.infections, rel=1e-5)
    assert not detail.infections[:, detail.x > 2.3].any()
    west = series.extent["west"][100]
    times = maps.arrival_at([west, 0, 7.9, 99], 0)
    assert times[:2] == pytest.approx([series.t[100], 0], rel=0.05)
    assert np.isnan(times[2:]).all()
