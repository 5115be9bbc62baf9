"""Populations and ranges of shares, as people type them."""

import pytest

from solver import ScenarioError, simulate
from solver.analysis.description.reparameterisation import fields_for_quantity, figures_of
from solver.analysis.free_parameters import find_parameter
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.presets import PRESETS


def with_population(preset, text):
    scenario = PRESETS[preset].scenario
    return from_fields(to_fields(scenario) | fields_for_quantity(scenario, "population", text))


@pytest.mark.parametrize("text", ["1,200,000", "1 200 000", "1.200.000", "1.2 million", "1200k"])
def test_a_population_is_read_as_it_is_written(text):
    assert with_population("measles-town", text).initial["S"] == 1_200_000


def test_first_cases_are_read_as_a_population_is():
    changes = fields_for_quantity(PRESETS["measles-town"].scenario, "first_cases", "1,000")
    assert float(changes["I0"]) == 1000


def test_a_population_on_a_map_is_the_hosts_on_all_its_land():
    scenario = with_population("map-rabies-belt", "6000")
    assert scenario.initial["S"] == pytest.approx(6000 / (30 * 20))
    before = figures_of(PRESETS["map-rabies-belt"].scenario)
    assert figures_of(scenario)["r0"] == pytest.approx(before["r0"], rel=1e-4)


def test_a_range_of_shares_may_be_in_percentages():
    share = find_parameter(PRESETS["measles-vaccinated"].scenario, "i1.vaccinate", "range")
    for ends in (("1", "30"), ("1%", "30"), ("0.01", "0.3")):
        assert share.read_range(*ends, False, "range")[:2] == pytest.approx((0.01, 0.3))
    with pytest.raises(ScenarioError):
        share.read_range("1", "130", False, "range")


def test_the_duration_of_an_epidemic_outlasts_a_plot_that_ends_too_soon():
    fields = to_fields(PRESETS["influenza-city"].scenario)
    size = simulate(from_fields(fields | {"t_end": "100"})).final_size
    longer = simulate(from_fields(fields | {"t_end": str(size.duration)}))
    assert size.duration < 500
    assert longer.burden.infections == pytest.approx(size.infections, rel=5e-3)
