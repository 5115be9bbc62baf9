import json

import pytest
from pytest import approx

from service.cli import main
from service.exports import series_csv
from solver import load_scenario, simulate


def printed(capsys, *arguments):
    assert main([str(each) for each in arguments]) == 0
    return capsys.readouterr().out


def test_observations_from_a_negative_origin(capsys, tmp_path):
    (tmp_path / "a.csv").write_text("x,y,day\n-2,5,1\n1,9,2\n4,13,3\n,,4\n")
    reply = json.loads(
        printed(capsys, "observations", tmp_path / "a.csv", "--origin", "-5,1", "--json")
    )
    assert (reply["count"], reply["left_out"][0]["lines"]) == (3, [5])
    assert reply["speed"] == approx({"distance_on_time": 5, "time_on_distance": 5})


def test_a_study_is_printed_with_its_credit(capsys):
    text = printed(capsys, "observations", "sea-otter")
    assert "3.09 km a year" in text
    assert "Lubina and Levin (1988)" in text


def test_fit_recovers_an_exported_run_and_saves_it(capsys, tmp_path, case):
    data, out = tmp_path / "a.csv", tmp_path / "fit.toml"
    data.write_text(series_csv(simulate(case(habitat={"expansion": 9})), decimal_comma=True))
    reply = json.loads(
        printed(
            capsys, "fit", "sir-disc-spreads", data, "--fit", "expansion", "--json", "--out", out
        )
    )
    assert reply["estimates"]["expansion"] == approx({"value": 9, "low": 9, "high": 9}, rel=1e-3)
    assert load_scenario(reply["scenario"]) == load_scenario(out)


def test_counts_are_fitted_in_everyday_figures(capsys, tmp_path):
    (data := tmp_path / "a.csv").write_text("week,n\n1,1\n2,3\n3,8\n4,17\n5,35\n6,65\n7,88\n8,100")
    command = "fit", "influenza-city", data, "--fit", "r0,first_cases", "--set", "population=300"
    assert main(list(map(str, command))) == 2
    assert "--counts: The numbers under “n” only rise" in capsys.readouterr().err
    reply = json.loads(printed(capsys, *command, "--counts", "cumulative", "--json"))
    assert reply["observations"]["values"] == [1, 2, 5, 9, 18, 30, 23, 12]
    assert reply["scenario"]["initial"]["S"] == approx(300)
    assert simulate(load_scenario(reply["scenario"])).r0 == approx(
        reply["estimates"]["r0"]["value"]
    )


def test_fit_in_words(capsys):
    text = printed(capsys, "fit", "fisher-stefan", "lanternfly", "--rescale", "--fit", "diffusion")
    assert "The model does not fit" in text
    assert "The model’s time 0 is 2014." in text


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        ("observations DATA", "--dates: Dates such as “03/04/2018”"),
        ("observations DATA --dates day-first --time when", "--time: There is no column"),
        ("observations missing.csv", "data: Cannot read"),
        ("fit fisher-stefan DATA --dates day-first --fit speed", "--fit: “speed” is not known"),
    ],
)
def test_bad_input_names_its_flag_in_one_line(capsys, tmp_path, arguments, wanted):
    (tmp_path / "a.csv").write_text("date,km\n03/04/2018,1\n05/06/2018,2\n07/08/2018,4\n")
    assert main([str(tmp_path / "a.csv") if a == "DATA" else a for a in arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert wanted in line


def test_fit_names_a_stray_row_first(capsys, tmp_path):
    (data := tmp_path / "a.csv").write_text("t,km\n1,9\n2,21\n3,29\n4,410\n5,52\n6,60\n7,71")
    text = printed(capsys, "fit", "fisher-stefan", data, "--fit", "transmission", "--json")
    assert json.loads(text)["warnings"][0].startswith("Line 5 lies far")


def test_a_question_about_rows_is_answered_by_where(capsys, tmp_path):
    rows = (f"{t},{v * t},{name}\n" for t in range(5) for name, v in (("ASF", 2), ("HPAI", 5)))
    (data := tmp_path / "a.csv").write_text("day,km,disease\n" + "".join(rows))
    assert main(["observations", str(data)]) == 2
    assert "--where: “disease” has 2 different values" in capsys.readouterr().err
    flags = "--where", "disease=HPAI", "--where", "day>0", "--json"
    reply = json.loads(printed(capsys, "observations", data, *flags))
    assert (reply["count"], reply["speed"]["distance_on_time"]) == (4, approx(5))
