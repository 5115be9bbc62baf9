"""A start date turns times into dates, and lets dates stand for times."""

import csv
from datetime import date, datetime

import jsonschema
import plotly.graph_objects
import pytest

from callbacks.form.edits import edit
from layouts.charts import CHARTS
from layouts.figures.scales import scale_of, zoomed
from layouts.figures.theme import themed
from layouts.figures.timeline import Runs
from layouts.form.sliders import slider_states
from service.exports import profiles_csv, series_csv
from service.schema import result_schema
from solver import ScenarioError, load_scenario, simulate
from solver.results.formatting import moment
from solver.scenarios.dates import Calendar
from solver.scenarios.links import from_fields, from_query, to_fields, to_query
from solver.scenarios.phrases import at_time, describe

TOWN = {
    "model": "sir",
    "habitat": {"kind": "well-mixed"},
    "units": {"time": "days"},
    "start_date": "2026-02-27",
}


def starting(t, **changes):
    return load_scenario(TOWN | {"interventions": [{"t": t, "vaccinate": 0.5}]} | changes)


@pytest.mark.parametrize(
    ("unit", "t", "expected"),
    [
        ("hour", 49, datetime(2024, 2, 2, 1)),
        ("day", 30, datetime(2024, 3, 1)),
        ("week", 2, datetime(2024, 2, 14)),
        ("month", 1, datetime(2024, 2, 29)),
        ("month", 2, datetime(2024, 3, 31)),
        ("year", 3, datetime(2027, 1, 31)),
        ("year", 0.5, datetime(2024, 8, 1)),
        ("year", -1, datetime(2023, 1, 31)),
    ],
)
def test_times_and_dates_convert_both_ways(unit, t, expected):
    calendar = Calendar(date(2024, 1, 31), unit)
    assert calendar.moment_at(t) == expected
    assert calendar.time_of(expected) == pytest.approx(t, abs=1e-12)


@pytest.mark.parametrize("unit", ["hour", "day", "week", "month", "year"])
def test_every_day_comes_back_as_itself(unit):
    calendar = Calendar(date(2024, 2, 29), unit)
    days = [date.fromordinal(n) for n in range(738_900, 740_400, 7)]
    assert [calendar.date_at(calendar.time_of(day)) for day in days] == days


@pytest.mark.parametrize(
    "typed",
    [
        date(2026, 3, 15), "2026-03-15", "2026/3/15", "15 March 2026", "15th mar 2026",
        "March 15, 2026", "15-Mar-2026", "15/03/2026", "3/15/2026", "15.3.2026", "16", "2*8",
    ],
)  # fmt: skip
def test_a_date_stands_for_a_time(typed):
    assert starting(typed).interventions[0].t == 16


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("03/04/2026", "may be 4 Mar 2026 or 3 Apr 2026"),
        ("15/3", "may be a date or a number"),
        ("15/03/26", "may be a date or a number"),
        ("2026-03", "may be a date or a number"),
        ("March", "not a whole date"),
        ("31 June", "The calendar has no"),
        ("2026-02-30", "The calendar has no"),
        ("2026-02-26", "on or after the start date, 27 Feb 2026"),
    ],
)
def test_a_doubtful_date_is_refused(typed, said):
    with pytest.raises(ScenarioError, match=said) as caught:
        starting(typed)
    assert caught.value.field == "interventions.1.t"


@pytest.mark.parametrize(
    ("typed", "t"),
    [("15 March", 16), ("Mar 15th", 16), ("27 Feb", 0), ("26 feb", 364), ("29 Feb", 732)],
)
def test_a_day_with_no_year_is_the_first_such_day_from_the_start(typed, t):
    assert starting(typed).interventions[0].t == t


def test_a_day_with_no_year_needs_a_start_date():
    with pytest.raises(ScenarioError, match="not a whole date"):
        starting("15 March", start_date="")


def test_a_date_is_never_taken_for_a_subtraction():
    with pytest.raises(ScenarioError, match="Give a start date"):
        starting("2026-03-15", start_date="")


def test_a_start_date_needs_a_unit_of_time():
    with pytest.raises(ScenarioError, match="start_date: Dates need a unit of time"):
        load_scenario(TOWN | {"units": {}})


def test_a_file_and_a_link_keep_the_start_date(tmp_path):
    file = tmp_path / "town.toml"
    file.write_text('model = "sir"\nstart_date = 2026-02-27\nt_end = 2026-04-01\nunits.time = "d"')
    scenario = load_scenario(file)
    assert (scenario.start_date, scenario.t_end) == (date(2026, 2, 27), 33)
    assert load_scenario(scenario.to_dict()) == scenario
    assert from_fields(from_query(to_query(to_fields(scenario)))) == scenario


def test_a_written_model_may_have_a_parameter_called_start_date():
    model = {
        "compartments": {"S": {}, "I": {"infected": True}},
        "flows": [
            {"from": "S", "to": "I", "rate": "start_date*S*I", "infects": True},
            {"from": "I", "rate": "I"},
        ],
    }
    scenario = load_scenario(TOWN | {"model": model, "parameters": {"start_date": 2}})
    fields = to_fields(scenario)
    assert (fields["start_date"], fields["calendar.start_date"]) == ("2", "2026-02-27")
    assert from_fields(fields) == scenario


def test_sentences_speak_in_dates():
    scenario = starting(16)
    assert describe(scenario, scenario.interventions[0]).endswith("susceptible on 15 Mar 2026")
    assert at_time(scenario, 16.7, "by") == "by 15 Mar 2026"
    assert moment(scenario, 16.7) == "day 16.7 (15 Mar 2026)"
    assert moment(scenario, 1004) == "day 1004 (27 Nov 2028)"
    assert moment(scenario, 5e6) == "day 5,000,000"


@pytest.mark.parametrize(("action", "value"), [("model", "seir"), ("habitat", "radial")])
def test_typed_dates_outlast_a_change_of_model_or_place(action, value):
    typed = {"i1.t": "15 March 2026", "t_end": "2026-06-07"}
    moved = edit(action, to_fields(starting(1)) | typed, value).fields
    scenario = from_fields(moved)
    assert (scenario.start_date, scenario.interventions[0].t) == (date(2026, 2, 27), 16)
    assert slider_states(moved)["i1.t"]["value"] == 16


def test_exports_gain_a_last_column_of_dates():
    dated = simulate(starting(1, t_end=4, frames=3))
    plain = simulate(starting(1, t_end=4, frames=3, start_date=""))
    days = ["2026-02-27", "2026-03-01", "2026-03-03"]
    rows = zip(series_csv(plain, True).splitlines(), ["date", *days], strict=True)
    assert series_csv(dated, True).splitlines() == [f"{row};{day}" for row, day in rows]
    assert profiles_csv(dated).endswith(",2026-03-03\r\n")
    assert dated.to_dict()["series"]["date"] == days
    assert "date" not in plain.to_dict()["series"]
    jsonschema.Draft202012Validator(result_schema()).validate(dated.to_dict())


def test_a_map_dates_its_zones_and_arrivals():
    zone = {"points": [[1, -2], [2, -2], [2, 2]], "t": "2026-03-01", "vaccinate": 0.5}
    habitat = {"kind": "plane", "width": 8, "height": 6, "zones": [zone]}
    scenario = load_scenario(TOWN | {"habitat": habitat, "t_end": 3})
    assert scenario.drawn.zones[0].t == 2
    rows = list(csv.DictReader(profiles_csv(simulate(scenario)).splitlines()))
    arrivals = {(row["arrival (days)"][:1], row["arrival_date"]) for row in rows}
    assert {("", ""), ("0", "2026-02-27"), ("2", "2026-03-01")} <= arrivals


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        ((0, 150), ["Mar<br>2026", "Apr", "May", "Jun", "Jul"]),
        ((305, 310), ["29 Dec<br>2026", "30", "31", "1 Jan<br>2027", "2", "3"]),
        ((0, 3650), ["2028", "2030", "2032", "2034", "2036"]),
    ],
)
def test_a_zoomed_axis_has_ticks_on_round_dates(span, expected):
    made = CHARTS["incidence"].figure(Runs(simulate(starting(1, t_end=3650, frames=3))))
    look = dict(zip(("from", "to"), span, strict=True))
    axis = zoomed(made, scale_of(look, 3650))["layout"]["xaxis"]
    assert axis["ticktext"] == expected
    assert axis["tickvals"][0] == {150: 2, 310: 305, 3650: 673}[span[1]]
    assert plotly.graph_objects.Figure(themed(made)).data[0].hovertext
