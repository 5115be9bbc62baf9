import io
import math
from datetime import date

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from solver import ScenarioError, limits
from solver.data.observations.files import text_of
from solver.data.observations.observation_reader import ReadOptions, read_observations
from solver.data.observations.questions import AmbiguousError
from solver.data.observations.selection import select
from solver.data.observations.summary import summary_of
from solver.data.observations.table import table_of

CLEAN = "site,date,distance_km\nSão José,2018-08-07,0.5\nÉtalle,2018-09-13,12.25\nVirton,2018-10-19,1234.5\n"  # noqa: E501
DAYS = [(date(2018, m, d) - date(1970, 1, 1)).days for m, d in ((8, 7), (9, 13), (10, 19))]
DISTANCES = [0.5, 12.25, 1234.5]


def read(content, **choices):
    text = text_of(content if isinstance(content, bytes) else content.encode())
    return read_observations(table_of(text), ReadOptions(**choices))


def column(heading, cells, other="distance"):
    rows = "".join(f"{cell}\t{number}\n" for number, cell in enumerate(cells, start=1))
    return f"{heading}\t{other}\n{rows}"


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("São José", "Бизу Модулу").replace("É", "E").encode("cp1251"),
        CLEAN.replace("São José", "東京都千代田区").replace("É", "E").encode("shift_jis"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.upper(),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace("São ", "").replace(",", "   "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        CLEAN.replace(",", "\t").replace(".", ",").replace("1234", "1\u202f234"),
        CLEAN.replace("1234.5", '"1,234.5"'),
        CLEAN.replace("0.5", "500 m").replace("12.25", "1.225E+01 km"),
        CLEAN.replace("\n", ",,\n") + ",,,,\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "# " + CLEAN,
        "```csv\n" + CLEAN + "```\n",
        "Swine fever, 2018 to 2019\nExported,2024-01-31\nOrigin,5.7,49.6\n\n" + CLEAN,
        CLEAN.replace("distance_km\n", "distance\n,,(km)\n"),
        "Where,When,How far\n" + CLEAN,
        CLEAN + "Total,,1247.25\nSource: our own survey\n",
        workbook(
            about=[["Notes"]],
            front=[["A title"], [], ["Date", "Distance (km)"]]
            + [[date.fromordinal(719_163 + d), x] for d, x in zip(DAYS, DISTANCES, strict=True)],
        ),
    ],
    ids=lambda _: "",
)
def test_any_way_of_saving_gives_the_same_rows(content):
    found = read(content)
    assert (found.times.tolist(), found.values["distance"].tolist()) == (DAYS, DISTANCES)
    assert (found.unit, found.time_scale.has_dates) == ("km", True)


@pytest.mark.parametrize(
    "cells",
    [
        "07/08/2018|13/09/2018|19/10/2018",
        "8/7/2018|9/13/2018|10/19/2018",
        "7.8.18|13.9.18|19.10.18",
        "2018/08/07|2018/9/13|2018.10.19",
        "7 Aug 2018|September 13th, 2018|19-Oct-18",
        "7 août 2018|13. September 2018|19 de octubre de 2018",
        "Tue, 7 Aug 2018|2018-09-13T02:00:00+02:00|2018-10-19 00:00",
        "2018年8月7日|2018年9月13日|2018年10月19日",
        "20180807|20180913|20181019",
        "43319|43356|43392",
    ],
)
def test_dates_in_any_spelling(cells):
    assert read(column("date", cells.split("|"))).times.tolist() == DAYS


@pytest.mark.parametrize(
    ("heading", "cells", "times", "unit"),
    [
        ("winter", "2010-11|2011-12|2015/2016", [2010, 2011, 2015], "years"),
        ("month", "1970-01|1970-02|1970-12", [0, 31, 334], "days"),
        ("week", "1970-W02|1970-W03|1970W05", [4, 11, 25], "days"),
        ("year", "−9457|-6479|12", [-9457, -6479, 12], "years"),
        ("year", "500 BC|AD 20|1000 BP", [-500, 20, 950], "years"),
        ("cal BP", "9000|8000|7000", [-7050, -6050, -5050], "years"),
        ("time", "1997.25|1998.5|2001", [1997.25, 1998.5, 2001], "years"),
        ("t", "Day 1|Day 4|Day 9", [1, 4, 9], "days"),
        ("Zeit (Wochen)", "0,5|1|2,25", [0.5, 1, 2.25], "weeks"),
    ],
)
def test_times_that_are_not_plain_dates(heading, cells, times, unit):
    found = read(column(heading, cells.split("|")))
    assert (found.times.tolist(), found.time_scale.unit) == (times, unit)


def test_a_date_in_three_columns_is_put_together():
    assert read("Day,Month,Year,km\n7,8,2018,1\n13,9,2018,2\n19,10,2018,3").times.tolist() == DAYS


@pytest.mark.parametrize(
    ("content", "field", "answer", "times", "distances"),
    [
        (column("date", ["01/02/1970", "01/03/1970"]), "dates", "day-first", [31, 59], [1, 2]),
        (column("date", ["01/02/1970", "01/03/1970"]), "dates", "month-first", [1, 2], [1, 2]),
        (column("date", ["18-08-07", "18-09-13"]), "dates", "year-first", DAYS[:2], [1, 2]),
        ("t\tkm\n1\t1,250\n2\t2,500", "decimal", "comma", [1, 2], [1.25, 2.5]),
        ("t\tkm\n1\t1,250\n2\t2,500", "decimal", "point", [1, 2], [1250, 2500]),
        ("t;km\n1;881\n2;1.569", "decimal", "comma", [1, 2], [881, 1569]),
        ("t,km\n1,314\n2,2.827\n3,113.411", "decimal", "comma", [1, 2, 3], [314, 2827, 113411]),
    ],
)
def test_what_is_ambiguous_is_asked(content, field, answer, times, distances):
    with pytest.raises(AmbiguousError) as asked:
        read(content)
    assert asked.value.field == field
    assert answer in asked.value.answers
    found = read(content, **{field: answer})
    assert (found.times.tolist(), found.values["distance"].tolist()) == (times, distances)


@pytest.mark.parametrize(
    ("header", "shape", "columns"),
    [
        ("month,x_km,y_km", "map", {"time": "month", "x": "x_km", "y": "y_km"}),
        ("Lat,decimalLongitude,t", "globe", {"latitude": "Lat", "time": "t"}),
        ("t,North,South", "fronts", {"left": "South", "right": "North"}),
        ("t,g(t),h(t)", "fronts", {"left": "g(t)", "right": "h(t)"}),
        ("id,Jahr,Fläche (ha)", "area", {"time": "Jahr", "area": "Fläche (ha)"}),
        ("t,distance error,distance", "distance", {"distance": "distance"}),
        ("t,right,risk_index", "distance", {"distance": "right"}),
        ("cases,when,how far", "distance", {"time": "when", "distance": "how far"}),
    ],
)
def test_columns_are_recognised(header, shape, columns):
    found = read(f"{header}\n1,2,3\n4,5,6\n7,8,9\n")
    assert found.shape == shape
    assert columns.items() <= found.columns.items()


def test_columns_in_doubt_are_asked_for_and_can_be_chosen():
    text = "1,5,7\n2,6,9\n3,8,12\n"
    with pytest.raises(AmbiguousError, match="clearly the time"):
        read(text)
    with pytest.raises(AmbiguousError, match="Column 2"):
        read(text, columns={"time": "1"})
    assert read(text, columns={"time": "1", "area": "3"}).values["area"].tolist() == [7, 9, 12]


def test_the_fullest_of_several_time_columns_is_used():
    found = read(
        "SUSPECT_YR,MAP_YR,SAMPLEDATE,lon,lat\n2011-12,2015-16,02/00/2016,-92.5,47.6\n"
        " ,2016-17, ,-91.4,47.6\n ,2018-19,UNKNOWN,-95.7,46.9\n"
    )
    assert found.times.tolist() == [2015, 2016, 2018]
    assert "“SUSPECT_YR” could be chosen too" in found.notes[0]


def test_degrees_with_minutes_and_compass_points():
    found = read("t\tlon\tlat\n1\t5°30'W\t49° 15′ 36″ N\n2\t5,25 E\t12.5S\n")
    assert found.values["longitude"].tolist() == [-5.5, 5.25]
    assert found.values["latitude"].tolist() == approx([49.26, -12.5])


def test_every_row_left_out_has_a_reason_and_a_line():
    found = read(
        "t,lon,lat\n1,40,50\n\n,41,50\nsoon,41,50\n2,n/a,50\n3,41,95\n4,0,0\n5,41,5,50\n"
        "6,-9999,50\n7,42,51\n"
    )
    assert found.lines.tolist() == [2, 11]
    assert {each.lines: each.reason for each in found.left_out} == {
        (9,): "more cells than the header",
        (4,): "nothing under “t”",
        (5,): "not a time under “t”, such as “soon”",
        (6, 10): "not a number under “lon”, such as “n/a”",
        (7,): "“lat” is beyond ±90°",
        (8,): "0°, 0°, which stands for an unknown place",
    }


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        ("", "no rows of numbers"),
        ("t,cases\n1,5\n2,9\n", "No column is clearly a distance"),
        ("t,km\n1,2,5\n2,3,5\n3,4,5\n", "decimal commas"),
        ('t,km\n1,2\n2,3\n"3,4\n' + "4,5\n" * 60, "line 4 is never closed"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old or locked workbook"),
        (workbook(a=[[1, 2]] * 5)[:900], "damaged"),
    ],
    ids=lambda _: "",
)
def test_what_cannot_be_read_is_refused_with_the_cause(content, wanted):
    with pytest.raises(ScenarioError, match=wanted):
        read(content)


def test_a_sheet_can_be_chosen():
    content = workbook(
        a=[["t", "km"], *[[1, 2]] * 3], b=[["t", "km"], [1, 1.125], [2, 2.375], [3, 300]]
    )
    assert "“a” of “Sheet”, “a”, “b”" in read(content).notes[0]
    found = read_observations(table_of(text_of(content, "B")))
    assert found.values["distance"].tolist() == [1.125, 2.375, 300]


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "DATA_ROWS", 50)
    for content in (column("t", range(51)), "\n" * 2_000_000):
        with pytest.raises(ScenarioError, match="too large"):
            read(content)


@pytest.mark.slow
def test_a_hundred_thousand_rows():
    found = read(column("t", np.arange(100_000) / 8))
    assert summary_of(select(found))["speed"]["distance_on_time"] == approx(8)
    assert found.times.size == 100_000


CELLS = st.sampled_from(
    ["1", "2.5", "-3", "1,250", "1e308", "03/04/2018", "2015-16", "t", "km", "lon", "lat", "area",
     "left", "right", "year", "month", "", '"', "n/a", "0", "9999-12-31", "5 BC", "٣", "Aug-18"]
)  # fmt: skip


@given(st.lists(st.lists(CELLS, min_size=1, max_size=4), max_size=7), st.sampled_from(",;\t "))
def test_any_table_is_read_or_refused(rows, separator):
    try:
        summary = summary_of(select(read("\n".join(separator.join(row) for row in rows))))
    except ScenarioError:
        return
    assert summary["count"] >= 2
    assert all(each is None or math.isfinite(each) for each in summary["speed"].values())
