"""`epifront chance` gives the same runs however they are shared out, and refuses bad input."""

import json

import pytest

from benchmarks.chance_references import CASES
from service.cli import main


@pytest.fixture
def town(tmp_path):
    path = tmp_path / "town.json"
    path.write_text(json.dumps(CASES["one-case"]["scenario"] | {"t_end": 60}))
    return str(path)


def reply(capsys, *arguments):
    assert main(["chance", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_json_has_an_entry_for_each_run(town, capsys):
    found = reply(capsys, town, "--runs", "400", "--seed", "7")
    share = found["dies_out"]
    assert share["low"] < 0.5 < share["high"] < share["low"] + 0.1
    assert share["value"] == found["took_off"].count(False) / 400
    assert found["jumps"] == found["deaths"] == [0] * 400
    for size, end in zip(found["infections"], found["extinct_at"], strict=True):
        assert isinstance(size, int)
        assert (end is None) if size > found["takes_off_at"] else (end is None or 0 < end <= 60)


def test_the_summary_is_in_plain_words(capsys):
    assert main(["chance", "influenza-city", "--runs", "200"]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("With 10 first cases, it dies out by luck about 1 time in")
    assert "95% interval" in printed
    assert "A run takes off if" in printed


@pytest.mark.slow
def test_workers_and_a_cluster_give_the_same_runs(town, capsys, monkeypatch):
    from distributed import LocalCluster  # here, because it is slow to import

    alone = reply(capsys, town, "--runs", "40")
    monkeypatch.setattr("epifront._chance.BATCH_WORK", 1.0)
    assert reply(capsys, town, "--runs", "40", "--workers", "2") == alone
    options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "n_workers": 1}
    with LocalCluster(**options, dashboard_address="127.0.0.1:0") as cluster:
        assert (
            reply(capsys, town, "--runs", "40", "--scheduler", cluster.scheduler_address) == alone
        )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["influenza-city", "--runs", "5000000"], "--runs: That is too many runs. Ask for at most"),
        (["influenza-city", "--runs", "0"], "--runs: Ask for at least one run"),
        (["influenza-city", "--runs", "1e3"], "--runs: “1e3” is not a whole number"),
        (["influenza-city", "--seed", "9" * 25], "--seed: Give a whole number from 0"),
        (["sir-disc-spreads"], "units.distance: Chance needs a head count"),
    ],
)
def test_bad_input_gets_one_line_with_the_remedy(arguments, message, capsys):
    assert main(["chance", *arguments]) == 2
    assert message in (error := capsys.readouterr().err)
    assert error.count("\n") == 1
