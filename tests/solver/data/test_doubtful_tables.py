"""Tables that invite a wrong guess. Their fronts move 2 km a day, or 14 km a week."""

import io
import math

import pytest
from pyproj import Transformer
from pytest import approx

from solver import ScenarioError
from solver.data.observations.files import text_of
from tests.solver.data.test_agency_tables import (
    DATES,
    LATITUDES,
    WEEKS,
    asked,
    listing,
    long,
    speed,
    summary,
)

TWO_A_DAY = (approx(2, rel=1e-4), "km/days")
ISO = [str(each) for each in DATES]
NEW_YEAR = [49, 50, 51, 52, 1, 2, 3, 4]


def paired(*header, is_in_blocks=False):
    """Each time has a decoy, whose counts spread twice as fast, and then the cases."""
    lines = list(header)
    for n in WEEKS:
        decoy, cases = ([3 * (week >= first) for week in WEEKS] for first in (n // 2, n))
        pairs = decoy + cases if is_in_blocks else sum(zip(decoy, cases, strict=True), ())
        lines.append(",".join(map(str, [f"P{n}", LATITUDES[n], 10, *pairs])))
    return "\n".join(lines)


def top(template, times=ISO):
    return "District,Lat,Lon," + ",".join(template.format(each) for each in times)


def under(pair, labels=",,"):
    return labels + f",{pair}" * 8


def single(*header, order=WEEKS):
    rows = (f"P{n},{LATITUDES[n]},10," + ",".join(str(int(w >= n)) for w in order) for n in WEEKS)
    return "\n".join([*header, *rows])


SEVERAL_HEADINGS = {
    "merged dates": paired(top("{},"), under("Tested,Positive")),
    "deaths first": paired(top("{},"), under("Deaths,Cases")),
    "repeated dates": paired(top("{0},{0}"), under("Neg,Pos", "District,Lat,Lon")),
    "labels below": paired(",,," + ",,".join(ISO), under("n tested,n positive", "Place,Lat,Lon")),
    "with a title": paired("Situation report 12", top("{},"), under("Muestras,Positivos")),
    "saved by pandas": paired(top("{},Unnamed: 4"), under("Tested,Positive")),
    "serial dates": paired(top("{},", range(44256, 44312, 7)), under("Tested,Positive")),
    "prefixes": paired(top("tested_{0},positive_{0}")),
    "suffixes": paired(top("{0} deaths,{0} cases")),
    "counts over dates": paired(
        ",,,Deaths" + "," * 8 + "Cases", top("{}", ISO * 2), is_in_blocks=True
    ),
    "three rows": paired(
        ",,,2021" + "," * 8 + "2022", top("W{},", NEW_YEAR), under("Tested,Positive")
    ),
    "years over weeks": single("District,Lat,Lon,2021,,,,2022", ",,,W49,W50,W51,W52,W1,W2,W3,W4"),
    "weeks with years": single(top("{}", [f"SE {w}/{2021 + (w < 9)}" for w in NEW_YEAR])),
    "a week 53": single(top("{}", [f"{2020 + (w < 9)}-W{w}" for w in (52, 53, *range(1, 7))])),
    "months over dates": single(",,,March,,,,,April", top("{}")),
    "cases under each date": single(top("{}"), under("Cases")),
    "long, labels above": listing("Date,Place,\n,Lat,Lon", "{date},{lat},10"),
}  # fmt: skip


@pytest.mark.parametrize("name", SEVERAL_HEADINGS)
def test_headings_of_several_parts_give_the_front_of_the_cases(name):
    assert speed(SEVERAL_HEADINGS[name]) == TWO_A_DAY


def test_a_workbook_may_merge_each_date_over_its_counts():
    from openpyxl import Workbook

    book, file = Workbook(), io.BytesIO()
    for line in SEVERAL_HEADINGS["merged dates"].splitlines():
        book.active.append(line.split(","))
    for column in (1, 2, 3):
        book.active.merge_cells(None, 1, column, 2, column)
    for column in range(4, 20, 2):
        book.active.merge_cells(None, 1, column, 1, column + 1)
    book.save(file)
    text = text_of(file.getvalue())
    assert speed(text) == TWO_A_DAY
    assert "Cases are from “Positive”, and not from “Tested”." in summary(text)["notes"]
    assert speed(text, columns={"cases": "tested"})[0] > 3


@pytest.mark.parametrize(
    "header",
    [
        (top("{},"), under("Testatut,Tapaukset")),
        (top("{},"), under("Deaths,Tapaukset")),
        (top("{},"), under("Dengue cases,Zika cases")),
        (top("{},"),),
        (top("{0},{0}"),),
        (top("a_{0},b_{0}"),),
        (top("{0},{0}.1"),),
    ],
)
def test_unclear_counts_under_each_time_are_asked_about(header):
    field, answers = asked(paired(*header))
    speeds = sorted(speed(paired(*header), columns={field: each})[0] for each in answers)
    assert (field, len(speeds), speeds[0]) == ("cases", 2, approx(2, rel=1e-4))


def test_tests_alone_are_not_taken_for_cases():
    assert asked(single(top("tested_{}")))[0] == "cases"


@pytest.mark.parametrize("heading", ["W{}", "wk {}", "Week {}", "SE {}", "KW{:02}", "cases_w{}"])
@pytest.mark.parametrize("weeks", [NEW_YEAR, [52, 53, 1, 2, 3, 4, 5, 6], range(11, 19)])
def test_weeks_go_on_past_the_new_year(heading, weeks):
    wanted = (approx(14, rel=1e-4), "km/weeks")
    assert speed(single(top(heading, weeks))) == wanted
    assert speed(single(top(heading, weeks[::-1]), order=WEEKS[::-1])) == wanted


@pytest.mark.parametrize("heading", ["{}", "S{}"])
def test_numbers_that_pass_from_52_to_1_are_weeks(heading):
    assert speed(single(top(heading, NEW_YEAR))) == (approx(14, rel=1e-4), "km/weeks")


@pytest.mark.parametrize("cell", ["{}", "W{}"])
def test_a_column_of_weeks_goes_on_past_the_new_year(cell):
    rows = [f"{cell.format(week)},{14 * n}" for n, week in enumerate(NEW_YEAR)]
    assert speed("\n".join(["week,km", *rows])) == (approx(14), "km/weeks")


def test_weeks_since_the_start_are_left_as_they_are():
    rows = [f"{week},{14 * week}" for week in (1, 2, 3, 4, 26, 52)]
    assert speed("\n".join(["week,km", *rows])) == (approx(14), "km/weeks")


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (single(top("W{}", sorted(NEW_YEAR))), "different years"),
        (single("District,Lat,Lon,2021,,,,2022", ",,,9,10,11,12,1,2,3,4"), "weeks or months"),
        (listing("lat,lon,Total,Week 45", "{lat},10,{km},{n}"), "clearly the time. Add one"),
        (listing("lat,lon,Q1,Q2,Q3", "{lat},10,{km},{n},0"), "clearly the time. Add one"),
        (single(",,,2021", top("W{}", NEW_YEAR)), "start again"),
        ("year,km,W1,W2,W3\n2020,1,0,1,1\n2021,9,0,0,1\n2021,5,1,1,1", "several years"),
    ],
    ids=["sorted weeks", "bare numbers", "counts", "numbered counts", "one year", "years in rows"],
)
def test_times_are_not_guessed(text, wanted):
    with pytest.raises(ScenarioError, match=wanted):
        summary(text)


@pytest.mark.parametrize("heading", ["Ct", "lab", "PCR result"])
@pytest.mark.parametrize(
    "negative",
    ["Undetermined", "not detected", "ND", "n.d.", "No Ct", "<LOD", "negative", "ruled out",
     "Non détecté", "nicht nachweisbar", "descartado", "не обнаружено", "未检出",
     "sample tested negative by PCR"],
)  # fmt: skip
def test_negatives_among_numbers_are_asked_about(heading, negative):
    rows = ["{date},{lat},10,2{n}.5", *["{date},{back},11," + negative] * 2]
    text = listing(f"date,lat,lon,{heading}", *rows)
    field, (some, every) = asked(text)
    assert (field, every) == ("where", f"{heading}=*")
    assert speed(text, where=some) == TWO_A_DAY


@pytest.mark.parametrize("negative", ["", "0", "45", "NA", "suspected"])
def test_a_missing_ct_or_a_suspicion_is_asked_about(negative):
    heading = "lab" if negative == "suspected" else "Ct value"
    rows = "{date},{lat},10,2{n}.5", "{date},{back},11," + negative
    text = listing(f"date,lat,lon,{heading}", *rows)
    assert speed(text, where=asked(text)[1][0]) == TWO_A_DAY


def test_suspected_cases_that_move_with_the_front_are_counted_with_a_note():
    text = listing("date,lat,lon,class", "{date},{lat},10,confirmed", "{date},{lat},10,probable")
    assert speed(text) == TWO_A_DAY
    assert any("Suspected cases" in note for note in summary(text)["notes"])


def test_a_filtered_survey_uses_the_first_positive_at_each_place():
    text = long("date,lat,lon,Ct", "{date},{lat},10,{total}", none="Undetermined")
    assert speed(text, where=asked(text)[1][0]) == TWO_A_DAY


def test_north_dakota_is_no_result():
    rows = (f"{{date}},{{lat}},10,{state}" for state in ("ND", "SD", "MN"))
    assert speed(listing("date,lat,lon,state", *rows)) == TWO_A_DAY


@pytest.mark.parametrize(
    "heading",
    ["distance_to_clinic_km", "km from coast", "hospital distance (km)", "DistRiver_km",
     "distance to water source (km)", "Entfernung zur Klinik (km)", "distance to front (km)",
     "km to north clinic"],
)  # fmt: skip
def test_a_distance_from_elsewhere_is_used_only_if_chosen(heading):
    text = listing(f"date,{heading}", "{date},{km}")
    assert asked(text) == ("distance", [heading])
    assert speed(text, columns={"distance": heading}) == TWO_A_DAY
    assert speed(listing(f"date,{heading},km from origin", "{date},{n},{km}")) == TWO_A_DAY


@pytest.mark.parametrize(
    "heading", ["distance to index case (km)", "rabies front (km)", "distancia al foco (km)"]
)
def test_a_distance_from_the_origin_needs_no_question(heading):
    assert speed(listing(f"date,{heading}", "{date},{km}")) == TWO_A_DAY


def in_mercator(header, longitude):
    project = Transformer.from_crs(4326, 3857, always_xy=True).transform
    places = (project(longitude, float(latitude)) for latitude in LATITUDES)
    rows = (f"{day},{x:.2f},{y:.2f}" for day, (x, y) in zip(DATES, places, strict=True))
    return "\n".join([f"date,{header}", *rows])


@pytest.mark.parametrize(
    ("header", "longitude"),
    [("X,Y", 11), ("X,Y", 4.5), ("POINT_X,POINT_Y", -90), ("x (m),y (m)", 11),
     ("Easting,Northing", 140)],
)  # fmt: skip
def test_what_may_be_web_mercator_is_asked_about(header, longitude):
    text = in_mercator(header, longitude)
    assert asked(text)[1][:2] == ["mercator", "metres"]
    assert speed(text, coordinates="mercator") == TWO_A_DAY
    assert summary(text, coordinates="mercator")["origin"] == approx([longitude, 45])
    stretch = 1 / math.cos(math.radians(45.44))
    assert speed(text, coordinates="metres")[0] == approx(2 * stretch, rel=0.01)


@pytest.mark.parametrize("header", ["x_3857,y_3857", "Web Mercator X (m),Web Mercator Y (m)"])
def test_web_mercator_is_recognised_by_name(header):
    assert speed(in_mercator(header, 11)) == TWO_A_DAY


@pytest.mark.parametrize(("heading", "is_used"), [("a left bank", True), ("west to clinic", False)])
def test_one_of_two_fronts_is_never_dropped_unsaid(heading, is_used):
    text = f"t,{heading},right\n" + "".join(f"{t},{-t - 1},{2 * t + 1}\n" for t in range(8))
    assert any(heading in note for note in summary(text)["notes"]) != is_used
