import json

import pytest
from pytest import approx

from service.cli import main
from solver import simulate
from solver.scenarios.presets import PRESETS


def test_run_prints_the_result_of_a_file(capsys, tmp_path, data, case):
    (tmp_path / "a.json").write_text(json.dumps(data()))
    assert main(["run", str(tmp_path / "a.json"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == simulate(case()).to_dict()


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        (
            "run SIR-disc-spreads --tolerance 1e-7",
            ["Spreading (theorem)", "Critical size: 1.75624", "20.4421"],
        ),
        ("presets", list(PRESETS)),
        ("threshold siar-spreads --parameter vaccination", ["exceeds 62.7%", "coverage of 65.7%"]),
        (
            "threshold sis-logistic-drift --parameter advection --between -0.5 0.5",
            ["No tipping point"],
        ),
        (
            "explain siar-spreads",
            ["right: 0.47888", "endemic state", "transmission", "Theorem 4.1"],
        ),
    ],
)
def test_commands(capsys, arguments, wanted):
    assert main(arguments.split()) == 0
    printed = capsys.readouterr().out
    assert [text for text in wanted if text not in printed] == []


def test_threshold_as_json(capsys):
    main(
        [
            "threshold",
            "sir-disc-contained",
            "--parameter",
            "expansion",
            "--between",
            "0,5",
            "10",
            "--json",
        ]
    )
    found = json.loads(capsys.readouterr().out)
    assert found["low"] < found["value"] < found["high"]
    assert found["value"] == approx(2.3799, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run missing.toml", "No such file"),
        ("run sir-disk-spreads", "Did you mean sir-disc-spreads"),
        ("run fisher-stefan --tolerance 0", "--tolerance"),
        ("threshold fisher-stefan --parameter expantion", "Did you mean expansion"),
        ("threshold fisher-stefan --parameter h0 --between 2 1", "smaller value first"),
        ("sweep fisher-stefan --vary h0=1:2 --out x.csv", "LOW:HIGH:COUNT"),
        ("serve --port 70000", "--port"),
        ("fly", "invalid choice"),
    ],
)
def test_bad_input_exits_2_with_one_line(capsys, arguments, cause):
    try:
        status = main(arguments.split())
    except SystemExit as stop:
        status = stop.code
    printed = capsys.readouterr()
    assert (status, printed.out, printed.err.count("\n")) == (2, "", 1)
    assert cause in printed.err
