"""Tables as agencies and databases publish them. Unless a test says so, fronts move 2 km a day."""

import math
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from solver import ScenarioError
from solver.data.observations.files import read_data_file
from solver.data.observations.observation_reader import ReadOptions, read_observations
from solver.data.observations.questions import AmbiguousError
from solver.data.observations.selection import select
from solver.data.observations.summary import summary_of
from solver.data.observations.table import table_of

TABLES = Path(__file__).with_name("tables")
WEEKS = range(8)
DATES = [date(2021, 3, 1) + timedelta(weeks=week) for week in WEEKS]
LATITUDES = [f"{45 + math.degrees(14 * week / 6371.0088):.6f}" for week in WEEKS]


def summary(text, **choices):
    if text.endswith((".csv", ".xlsx")):
        text = read_data_file(TABLES / text)
    return summary_of(select(read_observations(table_of(text), ReadOptions(**choices))))


def speed(text, **choices):
    found = summary(text, **choices)
    return found["speed"]["distance_on_time"], "{distance}/{time}".format(**found["units"])


def asked(text, **choices):
    with pytest.raises(AmbiguousError) as error:
        summary(text, **choices)
    return error.value.field, list(error.value.answers)


def listing(header, *rows):
    """Each template gives a row for each week, at the place that the front reaches then."""
    lines = (
        row.format(
            n=n, date=DATES[n], lat=LATITUDES[n], back=LATITUDES[-1 - n], km=14 * n, m=14_000 * n
        )
        for n in WEEKS
        for row in rows
    )
    return "\n".join([header, *lines])


def long(header, row, none="0"):
    lines = (
        row.format(
            n=n, date=DATES[week], lat=LATITUDES[n], km=14 * n, week=DATES[week].isocalendar().week,
            total=3 * (week - n + 1) if week >= n else none, new=int(week == n),
            result="detected" if week >= n else "not detected",
        )
        for week in WEEKS
        for n in WEEKS
    )  # fmt: skip
    return "\n".join([header, *lines])


def wide(header, row, heading, none="0", some="{}"):
    headings = [heading.format(d=each, n=n + 1) for n, each in enumerate(DATES)]
    lines = (
        [row.format(n=n, lat=LATITUDES[n], km=14 * n)]
        + [some.format(week - n + 1) if week >= n else none for week in WEEKS]
        for n in WEEKS
    )
    return "\n".join(map(",".join, [[header, *headings], *lines]))


@pytest.mark.parametrize(
    ("name", "wanted", "unit"),
    [
        ("zero-counts.csv", 2, "km/days"),
        ("wide-dates.csv", 2, "km/days"),
        ("presence-absence.csv", 2, "km/days"),
        ("centroid-with-date.csv", 2, "km/days"),
        ("easting-northing.csv", 2, "km/days"),
        ("xy-degrees.csv", 2, "km/days"),
        ("c14age.csv", 1, "km/years"),
        ("areakm2.csv", 20, "km/years"),
    ],
)
def test_small_tables(name, wanted, unit):
    assert speed(name) == (approx(wanted, rel=1e-4), unit)


JHU = "{d.month}/{d.day}/{d:%y}"
SAME_FRONT = {
    "JHU global": wide("Province/State,Country/Region,Lat,Long", ",C{n},{lat},10", JHU),
    "JHU US": wide(
        "UID,iso2,code3,FIPS,Admin2,Lat,Long_,Combined_Key,Population",
        '8400{n},US,840,100{n}.0,A{n},{lat},-86.6,"A{n}, Alabama, US",5000',
        JHU,
    )
    + "\n84080001,US,840,80001,Out of AL,0.0,0.0,Out,0,5,5,5,5,5,5,5,5",
    "saved by R": wide("name,lat,lon", "p{n},{lat},10", "X{d.month}.{d.day}.{d:%y}"),
    "saved by a GIS": wide("NAME,POINT_Y,POINT_X", "p{n},{lat},10", "cases_{d:%Y%m%d}"),
    "wide, with a title": "Cases by district, 2021\n\n"
    + wide("lat,lon", "{lat},10", "{d:%Y-%b-%d}", none=""),
    "wide, suppressed": wide("place,km", "p{n},{km}", "{d}", none="-", some="<5"),
    "Italy": long(
        "data,stato,codice_regione,denominazione_regione,codice_provincia,denominazione_provincia,"
        "sigla_provincia,lat,long,totale_casi,note,codice_nuts_1",
        "{date}T18:00:00,ITA,3,Lombardia,{n},Provincia {n},P{n},{lat},9.5,{total},,ITC",
    )
    + "\n2021-03-01T18:00:00,ITA,3,Lombardia,981,In fase di definizione,,,,7,,",
    "WHO": long(
        "Date_reported,Country,New_cases,Cumulative_cases,New_deaths,Latitude,Longitude",
        "{date},C{n},{new},{total},0,{lat},10",
    ),
    "ECDC daily": long(
        "dateRep,day,month,year,cases,deaths,geoId,popData2019,lat,lon,"
        "Cumulative_number_for_14_days_of_COVID-19_cases_per_100000",
        "{date:%d/%m/%Y},{date.day},{date.month},2021,{new},0,G{n},9000,{lat},10,1.5",
    ),
    "ECDC weekly": long("year_week,weekly_count,lat,lon", "2021-{week:02},{new},{lat},10"),
    "blanks for none": long("Datum;Breitengrad;Längengrad;Fälle", "{date};{lat};10;{total}", ""),
    "by distance": long("town,distance_km,date,cases", "T{n},{km},{date},{new}"),
    "repeated surveys": long("date,lat,lon,PCR", "{date},{lat},10,{result}"),
    "EMPRES-i": listing(
        "Id,latitude,longitude,reportingDate,observationDate,status,disease,speciesDescription,"
        "sumAtRisk,sumCases,sumDeaths,humansAge",
        "1{n},{lat},10,30/06/2021,{date:%d/%m/%Y},Confirmed,ASF,wild boar,,,1,",
        "2{n},{lat},10,30/06/2021,{date:%d/%m/%Y},Confirmed,ASF,swine,50,2,,",
        "3{n},{back},11,30/06/2021,{date:%d/%m/%Y},Denied,ASF,swine,50,2,,",
    ),
    "GBIF": listing(
        "gbifID\tspecies\tscientificName\toccurrenceStatus\tindividualCount\tdecimalLatitude\t"
        "decimalLongitude\tcoordinateUncertaintyInMeters\televation\teventDate\tday\tmonth\tyear\t"
        "dateIdentified\tlastInterpreted",
        "1{n}\tVespa velutina\tVespa velutina L.\tPRESENT\t\t{lat}\t10\t30\t200\t{date}/2021-12-31"
        "\t\t\t2021\t2022-01-01\t2024-01-01",
        "2{n}\tVespa velutina\tV. v. nigrithorax\tABSENT\t0\t{back}\t11\t30\t200\t{date}\t\t\t2021"
        "\t2022-01-01\t2024-01-01",
    ),
    "ones and zeros": listing("date,lat,lon,presence", "{date},{lat},10,1", "{date},{back},11,0"),
    "a line list": listing(
        "age_years,sex,onset,lat,lon", "3{n},F,{date},{lat},10", "5{n},M,{date},{lat},10"
    ),
    "numbered cases": listing("case,date,days since onset,lat,lon", "{n},{date},{n},{lat},10"),
    "wide, by week": wide("name,lat,lon", "p{n},{lat},10", "{d:%G-%V}"),
    "UTM": listing("date,X,Y,zone", "{date},5{m:05},4500000,32T"),
    "UTM by letter": listing("date,UTM_E,UTM_N", "{date},500000,45{m:05}"),
    "east and north": listing("date,East,North", "{date},500000,45{m:05}"),
}


@pytest.mark.parametrize("name", SAME_FRONT)
def test_every_form_gives_the_same_front(name):
    assert speed(SAME_FRONT[name]) == (approx(2, rel=1e-5), "km/days")


@pytest.mark.parametrize(
    ("heading", "unit"), [("Week {n}", "weeks"), ("201{n}", "years"), ("{n}", "")]
)
def test_numbered_times_across_the_top(heading, unit):
    text = wide("place,lat,lon", "p{n},{lat},10", heading)
    assert speed(text) == (approx(14, rel=1e-5), f"km/{unit}")


def test_a_wide_table_may_have_a_thousand_dates():
    days = [date(2020, 1, 22) + timedelta(days=n) for n in range(1100)]
    rows = [f"{2 * n}," + ",".join(["0"] * n + ["1"] * (1100 - n)) for n in range(0, 1000, 100)]
    text = "\n".join(["km," + ",".join(JHU.format(d=day) for day in days), *rows])
    assert speed(text) == (approx(2), "km/days")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("C14Age", "{}"),
        ("14C age", "{}±40"),
        ("c14 date", "{}"),
        ("calBP", "{}"),
        ("CRA", "{}"),
        ("years ago", "{}"),
    ],
)
def test_ages_count_backwards(heading, cell):
    rows = (f"S{n},{cell.format(12_000 - 14 * n)},40,{LATITUDES[n]},30" for n in WEEKS)
    text = "\n".join([f"Site,{heading},1 sigma,Lat,Long", *rows])
    assert speed(text) == (approx(1, rel=1e-5), "km/years")
    assert summary(text)["origin"] == [30, 45]


@pytest.mark.parametrize(
    ("text", "field", "answer", "choices"),
    [
        ("two-diseases.csv", "where", "disease=ASF", {"where": "disease=ASF"}),
        (
            listing("date,lat,lon,code2", "{date},{lat},10,k", "{date},3{n}.5,20,q"),
            "where", "code2=k", {"where": "code2=k"},
        ),
        (
            listing("date,lat,lon,Bd", "{date},{lat},10,pos", "{date},{back},11,neg"),
            "where", "Bd=pos", {"where": "Bd=pos"},
        ),
        (
            listing("date,lat,lon,result", "{date},{lat},10,dodatni", "{date},{back},11,ujemny"),
            "where", "result=dodatni", {"where": "result=dodatni"},
        ),
        (
            listing("date,lat,lon,Bd", "{date},{lat},10,1", "{date},{back},11,0"),
            "where", "Bd=1", {"where": "Bd=1"},
        ),
        (
            long("date,lat,lon,tapaukset", "{date},{lat},10,{total}"),
            "cases", "tapaukset", {"columns": {"cases": "tapaukset"}},
        ),
        (
            long("date,lat,lon,ASF cases,HPAI cases", "{date},{lat},10,{total},1"),
            "cases", "ASF cases", {"columns": {"cases": "ASF cases"}},
        ),
        (
            listing("date,x,y", "{date},{km}.5,50.5"),
            "coordinates", "km", {"coordinates": "km"},
        ),
        (
            listing("reported,removed,km", "{date},2022-01-0{n},{km}").replace("-00,", "-01,"),
            "time", "reported", {"columns": {"time": "reported"}},
        ),
        (
            listing("date,distance A (km),distance B (km)", "{date},{km},{n}{n}{n}.{km}")
            .replace("777", "5"),
            "distance", "distance A (km)", {"columns": {"distance": "2"}},
        ),
        (
            listing("date,lat,lon,mosquitoes", "{date},{lat},10,1{n}", "{date},{back},11,0"),
            "where", "mosquitoes>0", {"where": "mosquitoes>0"},
        ),
        (
            long("date,lat,lon,indicator,count", "{date},{lat},10,a,{new}\n{date},{lat},10,b,5"),
            "where", "indicator=a", {"where": "indicator=a"},
        ),
        (listing("date,S,R", "{date},{m},{km}"), "distance", "R", {"columns": {"distance": "R"}}),
        (
            listing("date,wingspan (km)", "{date},{km}"),
            "distance", "wingspan (km)", {"columns": {"distance": "2"}},
        ),
    ],
    ids=lambda _: "",
)  # fmt: skip
def test_a_doubt_is_asked_and_its_answer_gives_the_front(text, field, answer, choices):
    asked_field, answers = asked(text)
    assert (asked_field, answer in answers) == (field, True)
    assert speed(text, **choices)[0] == approx(2, rel=1e-4)


@pytest.mark.parametrize("is_survey", [True, False])
def test_a_yes_or_no_column_is_asked_about_only_if_it_bears_on_the_front(is_survey):
    random = np.random.default_rng(1)
    t, angle = np.append(0, random.uniform(1, 50, 199)), random.uniform(0, 7, 200)
    flag = np.append(True, random.random(199) < 0.5)
    reach = 2 * t * random.uniform(0.8, 1, 200)
    if is_survey:
        reach = np.where(flag, reach, random.uniform(100, 120, 200))
    rows = zip(t, reach * np.cos(angle), reach * np.sin(angle), flag, strict=True)
    text = "day,x_km,y_km,Bd\n" + "".join("{:.4f},{:.4f},{:.4f},{}\n".format(*r) for r in rows)
    if is_survey:
        assert "Bd=True" in asked(text)[1]
    assert speed(text, where="Bd=true" * is_survey)[0] == approx(1.8, rel=0.05)


def test_the_sizes_of_districts_are_not_an_area_reached():
    rows = (f"D{n},{400 + 300 * (n % 2)},{DATES[n]}\n" for n in WEEKS)
    assert asked("District,Area_km2,first_case\n" + "".join(rows)) == ("area", ["Area_km2"])


@pytest.mark.parametrize(
    ("text", "choices", "wanted"),
    [
        ("centroid-y-no-time.csv", {}, "No column is clearly the time. Add one"),
        ("weekly-counts.csv", {}, "“cases” holds counts"),
        ("weekly-counts.csv", {"columns": {"distance": "cases"}}, "“cases” holds counts"),
        (listing("date,cases_north,cases_south", "{date},{n},{km}"), {}, "holds counts"),
        (long("Date_reported,Country,New_cases", "{date},C{n},{new}"), {}, "holds counts"),
        (wide("country,district", "GIN,D{n}", "{d:%Y-%b-%d}"), {}, "no column says where"),
        (listing("date,Easting,Northing,Zone", "{date},500000,45{m:05},3{n}N"), {}, "zones"),
        (wide("name,lat,lon", "p{n},{lat},10", "{d:%d-%b}"), {}, "no year"),
        (listing("date,Easting", "{date},4{m:05}"), {}, "needs its y"),
        ("two-diseases.csv", {"where": "disease=FMD"}, "such as “ASF” and “HPAI”"),
        ("two-diseases.csv", {"where": "illness=ASF"}, "no column “illness”"),
        ("two-diseases.csv", {"where": "ASF"}, "not a condition"),
        ("two-diseases.csv", {"where": "lat>north"}, "Enter a number"),
    ],
    ids=lambda _: "",
)
def test_what_gives_no_speed_is_refused_with_the_cause(text, choices, wanted):
    with pytest.raises(ScenarioError, match=wanted) as error:
        summary(text, **choices)
    assert not isinstance(error.value, AmbiguousError)


@pytest.mark.parametrize(
    ("where", "count"),
    [
        ("Team = A\\;1", 8),
        ("team=a\\;1|b", 16),
        ("team!=b; km>=28; km<70", 3),
        ("km=14.0", 2),
        ("date<=2021-03-15", 6),
        ("3=b", 8),
        ("team=*", 16),
    ],
)
def test_rows_are_filtered_by_any_column(where, count):
    table = table_of(listing("date\tkm\tteam", "{date}\t{km}\ta;1", "{date}\t{km}\tb"))
    found = read_observations(table, ReadOptions(where=where))
    assert found.times.size == count
    assert found.times.size + sum(each.rows for each in found.left_out) == 16


def test_every_row_of_a_table_of_counts_is_accounted_for():
    found = summary(SAME_FRONT["WHO"])
    assert found["count"] + sum(each["rows"] for each in found["left_out"]) == 64
    assert summary(SAME_FRONT["WHO"], columns={"cases": "none"})["count"] == 64


def test_a_front_keeps_its_halts_and_its_weeks_without_cases():
    assert summary("week,front (km),cases\n1,5,3\n2,5,0\n3,9,4\n4,14,9\n")["count"] == 4
