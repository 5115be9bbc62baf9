import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import linregress
from scipy.stats import t as student

from solver import ScenarioError
from solver.data.observations.observation_reader import read_observations
from solver.data.observations.outliers import outlier_warnings
from solver.data.observations.places import ring_around
from solver.data.observations.selection import LEFT, RIGHT, Selection, select
from solver.data.observations.studies import STUDIES
from solver.data.observations.summary import speed_rows, summary_of
from solver.data.observations.table import table_of


def track(text, **choices):
    return select(read_observations(table_of(text)), Selection(**choices))


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def test_both_regressions_match_scipy():
    random = np.random.default_rng(0)
    t = random.uniform(0, 40, 50)
    x = 3 * t + random.normal(0, 20, 50) + 60
    summary, margin = summary_of(track(table("t,km", t, x))), student.ppf(0.975, 48)
    forward, backward = linregress(t, x), linregress(x, t)
    assert list(summary["speed"].values()) == approx([forward.slope, 1 / backward.slope])
    first, second = summary["intervals"].values()
    assert first["low"] == approx(forward.slope - margin * forward.stderr)
    assert second["high"] == approx(1 / (backward.slope - margin * backward.stderr))
    assert summary["r_squared"] == approx(forward.rvalue**2)
    assert "They differ because" in summary["notes"][0]


def test_a_speed_that_could_be_infinite_has_an_open_end():
    summary = summary_of(track("t,km\n1,5\n2,1\n3,9\n4,4\n"))
    assert summary["intervals"]["time_on_distance"]["high"] is None


def test_the_sea_otters_have_their_published_speeds():
    summary = summary_of(track(STUDIES["sea-otter"].table))
    south, north = (summary["fronts"][s]["speed"]["distance_on_time"] for s in ("left", "right"))
    assert (round(north, 1), round(south, 1)) == (1.4, 3.1)
    assert summary["speed"]["distance_on_time"] == approx((north + south) / 2)


@pytest.mark.parametrize("name", [name for name in STUDIES if not STUDIES[name].scenario])
def test_a_study_is_read_whole_and_has_credit(name):
    found = track(STUDIES[name].table)
    assert (found.left_out, found.unit, found.time_scale.unit) == ((), "km", "years")
    assert STUDIES[name].credit.endswith(".")


def test_places_count_from_the_first_case_or_a_given_origin():
    text = "x,y,t\n13,14,2\n10,10,1\n4,2,3\n"
    assert track(text).used.distances.tolist() == [0, 5, 10]
    for typed in ("1,-2", "1; -2", "(1,0, -2,0)", "1 −2"):
        assert track(text, origin=typed).used.distances.tolist() == [15, 20, 5]


def test_distances_on_the_globe_cross_the_date_line():
    found = track("lon,lat,t\n179,60,1\n-179,60,1\n0,60,2\n180,0,3\n")
    sixth = 2 * math.pi * 6371.0088 / 6
    assert found.used.distances[2:].tolist() == approx([sixth, sixth])


def test_a_ring_on_the_globe_keeps_its_distance():
    ring = ring_around((35.0, 52.0), 1500.0, "globe")
    found = track(table("lon,lat,t", *ring, range(121)), origin="52 N, 35 E")
    assert found.used.distances == approx(1500)


def test_an_area_is_a_disc():
    found = track(table("t,area (ha)", [1, 2], [100 * math.pi, 900 * math.pi]))
    assert (found.used.distances.tolist(), found.unit) == (approx([1, 3]), "km")


@pytest.mark.parametrize("rows", ["0,-2,2\n1,-3,6", "0,2,2\n1,3,6", "0,98,102\n1,97,106"])
def test_a_left_front_may_be_a_position_or_a_distance(rows):
    sides = track(f"t,left,right\n{rows}").used.by_side()
    assert (sides[LEFT].distances.tolist(), sides[RIGHT].distances.tolist()) == ([2, 3], [2, 6])


def test_the_leading_edge_is_the_furthest_reach_so_far():
    found = track("t,km\n1,2\n1,5\n2,3\n3,9\n3,1\n4,8\n", rows="edge")
    assert found.used.distances.tolist() == [5, 5, 9, 9]
    assert found.count + found.left_out[0].rows == 6


def test_the_leading_edge_leaves_out_a_jump_unless_asked():
    t = np.arange(60)
    text = table("t,x,y", [*t, 30], [*2 * t, 500], np.zeros(61))
    assert summary_of(track(text, rows="edge"))["speed"]["distance_on_time"] == approx(2)
    assert "jump" in track(text, rows="edge").left_out[0].reason
    assert track(text, rows="edge-with-jumps").used.distances.max() == 500


@pytest.mark.parametrize(("until", "count"), [("2018", 3), ("2018-09", 2), ("30 Sep 2018", 2)])
def test_a_window_includes_all_of_its_last_year_month_or_day(until, count):
    text = "date,km\n2018-08-07,1\n2018-09-30 14:00,2\n2018-12-31,3\n2019-01-01,4\n"
    found = track(text, until=until)
    assert (found.count, len(found.later)) == (count, 4 - count)


@pytest.mark.parametrize(
    ("times", "choices", "start"),
    [([5, 6, 9], {}, 0), ([1990, 1991, 1995], {"since": "1991"}, 1991), ([-9, -5, 2], {}, -9),
     ([1990, 1991, 1995], {"start": "1980"}, 1980)],
)  # fmt: skip
def test_the_model_starts_at_zero_or_at_the_first_calendar_time(times, choices, start):
    assert track(table("time,km", times, [1, 2, 3]), **choices).start == start


@pytest.mark.parametrize(
    "choices", [{"since": "9"}, {"until": "soon"}, {"start": "2"}, {"origin": "1"}, {"rows": "x"}]
)
def test_a_bad_choice_names_its_field(choices):
    with pytest.raises(ScenarioError) as refused:
        track("t,x,y\n1,0,0\n2,1,1\n3,2,2", **choices)
    assert [refused.value.field] == list(choices)


def test_a_front_that_stops_is_pointed_out():
    notes = " ".join(summary_of(track(table("t,km", range(20), np.minimum(range(20), 8))))["notes"])
    assert "hardly moves after 8" in notes
    assert "streaks" in notes


def cases(*slips):
    """Sixty places around (5, 50), on a front that gains about 30 km a year."""
    random = np.random.default_rng(0)
    years, bearing = np.linspace(0, 3, 60), random.uniform(0, 2 * np.pi, 60)
    arc = years * random.normal(30, 2, 60) / 111.2
    columns = 2019 + years, 5 + arc * np.sin(bearing) / 0.643, 50 + arc * np.cos(bearing)
    return "\n".join([table("year,lon,lat", *columns), *slips])


@pytest.mark.parametrize(
    ("text", "rows", "start", "end"),
    [
        (cases("2020.5,50.2,5.1"), "all", "Line 62 lies", "front."),
        (cases("2020.5,50.2,5.1", "2021,50,5.6"), "all", "Lines 62 and 63 lie", "front."),
        (cases("2002.5,5.4,50.2"), "all", "Line 62 lies", "taken from there."),
        (cases("2002.5,5.4,50.2"), "edge", "Line 62 lies", "taken from there."),
        ("t,km\n1,0\n2,12\n3,24\n4,380\n5,49\n6,63\n7,74", "all", "Line 5 lies", "front."),
        ("t,km\n1,0\n2,12\n3,24\n4,380\n5,49\n6,63\n7,74", "edge", "Line 5 lies", "front."),
    ],
    ids=["swapped", "two swapped", "year", "year, edge", "decimal", "decimal, edge"],
)
def test_a_slip_that_decides_the_speed_is_named(text, rows, start, end):
    (warning,) = outlier_warnings(track(text, rows=rows))
    assert warning.startswith(start)
    assert warning.endswith(end)
    assert warning in summary_of(track(text, rows=rows))["notes"]


def test_no_row_is_blamed_in_a_sound_table_or_if_it_is_not_used():
    sound = [
        cases(),
        "t,km\n" + "1,3\n" * 9 + "2,4",
        *(each.table for each in STUDIES.values() if not each.scenario),
    ]
    tracks = [*map(track, sound), track(cases("2020.5,50.2,5.1"), rows="edge")]
    tracks.append(track(cases("2030,5,50"), until="2022"))
    assert [outlier_warnings(each) for each in tracks] == [[]] * len(tracks)


@pytest.mark.parametrize(
    ("days", "wanted"), [(300, "2 km a day"), (400, "2 km a day, or 730 a year")]
)
def test_years_of_days_have_a_speed_by_the_year_too(days, wanted):
    assert speed_rows(track(f"day,km\n0,0\n{days},{1.9999 * days}"))[0][1] == wanted


def test_an_interval_beside_two_units_names_its_own():
    assert speed_rows(track("day,km\n0,0\n200,41\n400,79\n600,121"))[0][2].endswith(" a day")
