"""Where two features meet, the page still says what is true."""

import numpy as np
import pytest

from layouts.chance.line import expects_line
from layouts.charts import CHARTS
from layouts.explorer.verdict import summary
from layouts.figures.timeline import Runs
from layouts.form.percentages import notation_of, spoken_label
from layouts.map.figures import arrival_figure
from layouts.wording import headline_of
from solver import simulate
from solver.scenarios.fields import declared_fields
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.presets import OPENING, PRESETS

DATED = {"time_unit": "days", "start_date": "2026-02-27", "t_end": "4", "frames": "5"}
DAYS = ["27 Feb 2026", "28 Feb 2026", "1 Mar 2026", "2 Mar 2026", "3 Mar 2026"]
BAN = {"i1.t": "1", "i1.travel": "0.1", "t_end": "2"}


def fields_of(name, changes):
    return to_fields(PRESETS[name].scenario) | changes


def solved(name, changes):
    return simulate(from_fields(fields_of(name, changes)))


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({}, "Not enough beds. The epidemic burns"),
        ({"beds": "500"}, "Enough beds. The epidemic burns"),
        ({"t_end": "40"}, "Enough beds so far. The epidemic will burn"),
    ],
)
def test_the_headline_says_whether_the_beds_are_enough(changes, start):
    assert headline_of(solved("hospital-beds", changes)).startswith(start)


def test_room_is_kept_for_the_line_about_luck_only_where_one_is_likely():
    assert expects_line(solved(OPENING, {}))
    assert expects_line(solved("hospital-beds", {"I0": "1"}))
    assert not expects_line(solved("hospital-beds", {}))


def test_hovering_over_the_heatmap_shows_dates():
    grid = CHARTS["heatmap"].figure(Runs(solved(OPENING, DATED)))["data"][0]
    assert grid["hovertemplate"].startswith("%{text}")
    assert grid["text"] == [DAYS] * len(grid["y"])


def test_hovering_over_the_arrival_map_shows_dates():
    result = solved("map-rabies-belt", DATED)
    contours, times = arrival_figure(result, result.maps)["data"][0], result.maps.arrival
    assert "%{text}" in contours["hovertemplate"]
    texts = np.array(contours["text"])
    assert set(texts[np.isnan(times)]) == {""}
    for day, text in enumerate(DAYS[:-1]):
        assert set(texts[(times >= day) & (times < day + 0.99)]) == {text}


@pytest.mark.parametrize("rate", [None, "0", "0.001"])
def test_a_travel_ban_with_no_jumps_is_said_to_do_nothing(rate):
    jumps = {"jumps.rate": rate, "jumps.distance": "5"} if rate else {}
    notes = solved("map-rabies-belt", BAN | jumps).notes
    assert any("ban does nothing" in each for each in notes) == (rate != "0.001")


def test_a_travel_ban_is_typed_as_a_cut():
    key, fields = "i1.travel", fields_of("map-rabies-belt", BAN)
    declared = declared_fields(fields)[key]
    assert notation_of(key, declared) == "cut"
    assert spoken_label(key, declared, fields) == "Cut travel by"


def test_a_missed_tolerance_is_named_beside_the_headline():
    scenario = PRESETS["sir-disc-spreads"].scenario
    sound, rough = (str(summary(simulate(scenario, budget=work))[0]) for work in (1e7, 2000))
    assert "Accuracy not met" in rough
    assert "Accuracy not met" not in sound
