import pytest

from layouts.explorer.animation import picture, usual_view
from layouts.explorer.crowd import crowd
from solver import simulate
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.presets import PRESETS


def solved(preset, **changes):
    return simulate(from_fields(to_fields(PRESETS[preset].scenario) | changes))


@pytest.mark.parametrize(
    ("preset", "changes", "view"),
    [
        ("influenza-1918", {}, "map"),
        ("sir-disc-spreads", {}, "profile"),
        ("sir-disc-spreads", {"distance_unit": "km"}, "map"),
        ("chen-figure-1a", {"t_end": "1"}, "profile"),
        ("measles-town", {}, "curve"),
    ],
)
def test_the_main_picture(preset, changes, view):
    assert usual_view(solved(preset, **changes)) == view


def test_campaigns_thin_a_crowd_that_was_full_before_them():
    campaigns = {"i1.t": "0", "i1.vaccinate": "0.2", "i2.t": "9", "i2.vaccinate": "0.5"}
    made = crowd(solved("influenza-1918", **campaigns))
    assert made["fullest"] == pytest.approx(50, rel=1e-3)
    assert dict(made["mostVaccinated"]) == pytest.approx({0: 0.2, 9: 0.6})
    assert [each["part"] for each in made["groups"]] == ["healthy", "ill", "ill", "past"]


def test_a_towns_curve_adds_up_to_its_cases_and_fits_its_axis():
    result = solved("measles-town", **{"i1.t": "0", "i1.vaccinate": "0.5"})
    figure = picture(result, None, {}, baseline=solved("measles-town"))["profiles"]
    now, unchecked = figure["data"]
    assert sum(now["y"]) * now["dx"] == pytest.approx(result.burden.infections, rel=1e-4)
    assert max(now["y"]) < max(unchecked["y"]) < figure["layout"]["yaxis"]["range"][1]
