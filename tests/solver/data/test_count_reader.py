"""Tables of counts in the shapes that agencies publish, and what is amiss in them."""

from datetime import date, timedelta
from itertools import accumulate

import pytest

from solver import ScenarioError
from solver.data.observations.counts.columns import holds_counts
from solver.data.observations.counts.reader import read_counts
from solver.data.observations.counts.series import CountSeries, select_counts
from solver.data.observations.options import ReadOptions
from solver.data.observations.questions import AmbiguousError
from solver.data.observations.selection import Selection
from solver.data.observations.table import table_of

NORTH, SOUTH = [1, 2, 5, 9, 14, 9, 5, 2], [0, 1, 3, 8, 16, 21, 12, 7]
BOTH = [a + b for a, b in zip(NORTH, SOUTH, strict=True)]
MONDAYS = [date(2021, 3, 1) + timedelta(weeks=n) for n in range(8)]
DISTRICTS = {"North": NORTH, "South": SOUTH}


def table(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns))  # noqa: B905


def long(districts=DISTRICTS, header="date,district,cases", keeps=lambda count: True):
    rows = (
        (day, name, count)
        for name, counts in districts.items()
        for day, count in zip(MONDAYS, counts, strict=True)
        if keeps(count)
    )
    return table(header, *zip(*rows, strict=True))


def wide(districts=DISTRICTS):
    rows = (f"X,{name},{','.join(map(str, counts))}\n" for name, counts in districts.items())
    return f"country,district,{','.join(f'{day:%Y-%b-%d}' for day in MONDAYS)}\n" + "".join(rows)


def line_list(header, row):
    cases = [
        (name, day + timedelta(n % 7))
        for name, counts in DISTRICTS.items()
        for day, count in zip(MONDAYS, counts, strict=True)
        for n in range(count)
    ]
    return header + "\n" + "\n".join(row.format(n=n, name=a, d=b) for n, (a, b) in enumerate(cases))


def read(text, **options):
    assert holds_counts(table_of(text), ReadOptions(**options))
    return read_counts(table_of(text), ReadOptions(**options))


def counts(text, **options):
    return read(text, **options).periods.counts.tolist()


def running(districts):
    return {name: list(accumulate(each)) for name, each in districts.items()}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("week,cases", range(1, 9), BOTH), {}),
        (table("week,cases", range(8, 0, -1), BOTH[::-1]), {}),
        (table("week,cases", [49, 50, 51, 52, 1, 2, 3, 4], BOTH), {}),
        (table("year,week,cases", [2021] * 8, range(9, 17), BOTH), {}),
        (table("date,Total cases", MONDAYS, accumulate(BOTH)), {}),
        (table("date,cases", MONDAYS, accumulate(BOTH)), {"counts": "cumulative"}),
        (table("date,deaths,total_cases,new_cases", MONDAYS, SOUTH, accumulate(BOTH), BOTH), {}),
        (table("date,cases,cum_deaths", MONDAYS, NORTH, accumulate(BOTH)), {"counts": "deaths"}),
        (table("date,A,B", MONDAYS, NORTH, SOUTH), {"counts": "new", "district": "*"}),
        (table("date,n", MONDAYS, BOTH), {"counts": "new"}),
        (table("week,cases", [*range(1, 9), 8, "Total"], [*BOTH, BOTH[-1], sum(BOTH)]), {}),
        (long(), {}),
        (long(keeps=bool), {}),
        (long(DISTRICTS | {"Total": BOTH}), {}),
        (long(DISTRICTS | {"Atlantis": BOTH}), {}),
        (long(running(DISTRICTS), "date,district,cumulative cases", keeps=bool), {}),
        (wide(), {"counts": "new"}),
        (wide(running(DISTRICTS)), {"counts": "cumulative"}),
        (line_list("onset", "{d}"), {"by": "week"}),
        (line_list("Date of onset", "{d:%d %B %Y}"), {"by": "week"}),
        (line_list("district;onset date;sex", "{name};{d:%d.%m.%Y};f"), {"by": "week"}),
        (line_list("case_id,age,date_onset,dead", "P{n},3{n},{d},0"), {"by": "week"}),
    ],
    ids=lambda _: "",
)
def test_every_shape_gives_the_same_counts(text, options):
    assert counts(text, **options) == BOTH


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (long(), {"district": "north"}),
        (long(), {"where": "district=North"}),
        (wide(), {"district": "North", "counts": "new"}),
        (table("date,A,B", MONDAYS, NORTH, SOUTH), {"counts": "new", "district": "A"}),
        (line_list("id,county,date", "{n},{name},{d}"), {"district": "North", "by": "week"}),
    ],
    ids=lambda _: "",
)
def test_one_district_can_be_chosen(text, options):
    assert counts(text, **options) == NORTH


@pytest.mark.parametrize(
    ("heading", "values", "kind"),
    [
        ("in bed", BOTH, "ill"),
        ("Active cases", BOTH, "ill"),
        ("deaths", BOTH, "deaths"),
        ("total deaths", list(accumulate(BOTH)), "cumulative-deaths"),
        ("new cases", sorted(BOTH), "new"),
        ("cases", sorted(BOTH), None),
        ("infected", BOTH, None),
        ("total", BOTH, None),
    ],
)
def test_the_heading_decides_or_it_asks(heading, values, kind):
    text = table(f"day,{heading}", range(1, 9), values)
    if kind:
        assert read(text).kind == kind
    else:
        with pytest.raises(AmbiguousError, match="counts: The numbers under"):
            read(text)


@pytest.mark.parametrize(
    ("heading", "values", "covered", "named"),
    [
        ("cases", [3, 9, "", 20, 12], [(0, 1, 3), (1, 2, 9), (3, 4, 20), (4, 5, 12)], "1 gap"),
        ("cumulative", [3, 9, "NA", 29, 41], [(0, 1, 3), (1, 2, 6), (2, 4, 20), (4, 5, 12)], "gap"),
        ("cumulative", [90, 99, 110, 130], [(1, 2, 9), (2, 3, 11), (3, 4, 20)], "only the base"),
        ("cumulative", [9, 29, 27, 47], [(0, 1, 9), (1, 2, 20), (3, 4, 20)], "correction, at 3"),
        ("cumulative", [4, 9, 15, 210, 28], [(0, 1, 4), (1, 2, 5), (2, 3, 6)], "that at 4"),
        ("new", [9, 20, -2, 15], [(0, 1, 9), (1, 2, 20), (3, 4, 15)], "correction, at 3"),
        ("cases", ["<5", '"1,250"', "900*"], [(0, 1, 2), (1, 2, 1250), (2, 3, 900)], "halfway"),
    ],
)
def test_what_is_amiss_is_handled_and_named(heading, values, covered, named):
    found = read(table(f"week,{heading}", range(1, 9), values))
    assert list(zip(*found.periods[1:], strict=True)) == covered
    assert named in " ".join(found.notes)


@pytest.mark.parametrize("at", [0, 4, 7])
def test_a_sum_that_lacks_a_large_district_is_a_gap(at):
    found = read(long({"North": [*NORTH[:at], "NA", *NORTH[at + 1 :]], "South": SOUTH}))
    assert found.periods.counts.tolist() == BOTH[:at] + BOTH[at + 1 :]


@pytest.mark.parametrize(("heading", "first"), [("date", "03-01"), ("week ending", "02-23")])
def test_a_date_begins_its_week_unless_the_heading_says_otherwise(heading, first):
    series = select_counts(read(table(f"{heading},cases", MONDAYS, BOTH)))
    assert series.time_scale.show(series.start) == f"2021-{first}"


def test_a_last_week_that_falls_short_is_left_out_unless_the_window_ends_there():
    found = read(table("week,new cases", range(1, 7), [20, 41, 79, 150, 260, 70]))
    series = select_counts(found)
    assert series.used.t[-1] == 5
    assert "may be partial" in series.warnings[0]
    assert select_counts(found, Selection(until="6")).used.t[-1] == 6
    assert not read(table("week,cases", range(1, 9), BOTH)).ends_short


def test_the_days_of_a_partial_last_week_are_compared_with_as_many():
    days = [MONDAYS[0] + timedelta(n) for n in range(24)]
    found = read(table("date,new cases", days, [10] * 24), by="week")
    assert (found.periods.until - found.periods.since).tolist() == [7, 7, 7, 3]
    assert select_counts(found).shown.value.tolist() == [70] * 4
    assert "last week is partial" in " ".join(found.notes)


def test_years_of_daily_counts_are_bounded_and_survive_the_browser():
    found = read(table("day,new cases", range(1, 3001), [5, 6, 4] * 1000))
    series = CountSeries.from_dict(select_counts(found).to_dict())
    assert (series.used.t.size, series.used.counts.sum()) == (429, 15000)
    with pytest.raises(ScenarioError, match="Reload the page"):
        CountSeries.from_dict(series.to_dict() | {"kind": "<b>"})


@pytest.mark.parametrize(
    ("text", "options", "wanted"),
    [
        (long(), {"district": "Nort"}, "district: There is no district “Nort”. Did you mean North"),
        (long(), {"by": "day"}, "by: Only daily"),
        (long(), {"counts": "nwe"}, "counts: “nwe” is not known"),
        (long(header="date,disease,cases"), {}, "where: “disease” has 2"),
        (long(header="date,place,value"), {"counts": "new"}, "cases: No column is clearly"),
        (line_list("id,date", "{n},{d}"), {"counts": "ill"}, "who is still ill"),
        ("week,cases\n1,3\n2,x\n3,5\n", {}, "Fewer than three"),
        ("week,cases\n1,0\n2,0\n3,0\n", {}, "some above 0"),
    ],
    ids=lambda _: "",
)
def test_refusals_name_the_field(text, options, wanted):
    with pytest.raises(ScenarioError, match=wanted):
        select_counts(read(text, **options))


@pytest.mark.parametrize("header", ["date,km,cases", "date,distance_to_clinic_km,cases"])
def test_a_table_with_a_front_stays_one_unless_counts_are_needed(header):
    found = table_of(table(header, MONDAYS, range(8), BOTH))
    assert not holds_counts(found, ReadOptions())
    assert holds_counts(found, ReadOptions(), needs_counts=True)
