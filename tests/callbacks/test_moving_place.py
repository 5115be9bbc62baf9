"""A disease in days and people, taken to another place."""

import pytest
from pytest import approx

from callbacks.form.edits import edit
from solver.analysis.description.reparameterisation import fields_for_quantity, figures_of
from solver.scenarios.links import from_fields, with_interventions


def example(name):
    return edit("preset", {}, name).fields


def figures(fields):
    return figures_of(from_fields(fields))


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("influenza-1918", "well-mixed"),
        ("influenza-1918", "line"),
        ("covid-2020", "closed"),  # its R₀ counts the first cases, who become susceptible
        ("covid-2020", "well-mixed"),
        ("dengue-town", "well-mixed"),
        ("measles-vaccinated", "radial"),
    ],
)
def test_the_disease_and_its_first_cases_go_along_and_come_back_exactly(name, place):
    home = example(name)
    away = edit("habitat", home, place).fields
    for key in ("r0", "infectious", "first_cases"):
        assert figures(away)[key] == approx(figures(home)[key], rel=1e-4)
    assert edit("habitat", away, home["habitat"], home).fields == home


def test_a_density_does_not_become_a_population():
    town, notice = edit("habitat", example("influenza-1918"), "well-mixed")
    assert (float(town["S0"]), float(town["I0"])) == approx((100_000, 50), rel=1e-4)
    assert float(town["transmission"]) * 100_000 * 4 == approx(1.8, rel=1e-4)
    assert "needs a population, so 100,000 was filled in" in notice


def test_a_population_does_not_become_a_density():
    land, notice = edit("habitat", example("influenza-city"), "radial")
    assert (float(land["S0"]), land["dimension"]) == (approx(50), "2")
    assert "needs a density" in notice


def test_a_change_made_away_comes_home_to_the_old_density():
    home = example("influenza-1918")
    town = edit("habitat", home, "well-mixed").fields
    town |= fields_for_quantity(from_fields(town), "r0", "5")
    back, notice = edit("habitat", town, "radial", home)
    assert (figures(back)["r0"], figures(back)["density"]) == approx((5, 50), rel=1e-4)
    assert not notice


def test_a_measure_that_sets_a_rescaled_rate_is_pointed_out():
    home = with_interventions(example("influenza-1918"), [{"t": "9", "transmission": "0.004"}])
    assert "but this place starts from 4.5e-6" in edit("habitat", home, "well-mixed").notice
