"""The route that reads tables, and what the Data page's callbacks make of a damaged request."""

import gzip
import json

import pytest

from app import server
from callbacks.data.fit_request import FitRequest
from callbacks.opening import open_link
from solver import ScenarioError, limits

TABLE = b"year,km\n2001,5\n2002,9\n2003,16\n2004,21\n"


def read(content=TABLE, **choices):
    body = json.dumps({"choices": choices}).encode() + b"\n" + gzip.compress(content)
    return server.test_client().post("/data/read", data=body)


def test_reading_a_table_leaves_nothing_in_the_cache(monkeypatch):
    service = server.extensions["epifront"]
    monkeypatch.setattr(service, "_cache", None)
    assert read().json["question"]["summary"]["used"] == [
        "4 rows, from 2001 to 2004, reaching 21 km."
    ]


@pytest.mark.parametrize(
    ("content", "choices", "where", "wanted"),
    [
        (b"", {}, "data-status", "empty"),
        (bytes(limits.DATA_BYTES + 9), {}, "data-status", "too large"),
        (TABLE, {"columns": "time:1,x:2"}, "data-doubt", "needs its y"),
        (TABLE, {"columns": "time:9,area:x,:"}, "data-account", "4 rows"),
        (TABLE, {"until": "soon"}, "data-look-status", "To: "),
        (TABLE, {"lesson": "real-front", "step": "9"}, "data-status", "not known"),
    ],
    ids=lambda _: "",
)
def test_a_problem_is_shown_where_it_can_be_mended(content, choices, where, wanted):
    assert wanted in str(read(content, **choices).json["props"][where])


def test_a_request_that_is_too_large_or_not_the_page_s_is_refused():
    client = server.test_client()
    assert client.post("/data/read", data=bytes(11 * 2**20)).status_code == 413
    assert client.post("/data/read", data=b"[1]\n").status_code == 400


@pytest.mark.slow
def test_a_large_table_gives_a_question_that_fits_in_a_request():
    rows = (f"{n / 997},{n % 101 / 7 - n / 900},{n / 500 + n % 13}\n" for n in range(100_000))
    reply = read(("t,left,right\n" + "".join(rows)).encode(), until="80")
    assert len(json.dumps(reply.json["question"])) < 128 * 1024


@pytest.mark.parametrize(
    "damage",
    [{"bins": []}, {"bins": [[1]] * 4}, {"unit": "<b>"}, {"start": "x"}, {"time_scale": 3}],
)
def test_damaged_binned_data_are_refused(damage):
    binned = read().json["question"]["binned"]
    assert FitRequest.of({"binned": binned}).data.bins.rows == 4
    with pytest.raises(ScenarioError, match="Reload the page"):
        FitRequest.of({"binned": binned | damage})


@pytest.mark.parametrize(
    ("table", "example", "rescales"),
    [
        (TABLE, "influenza-1918", False),
        (TABLE, "fisher-stefan", True),
        (TABLE.replace(b"km", b"distance"), "influenza-1918", True),
    ],
)
def test_an_example_in_real_units_keeps_its_rates(table, example, rescales):
    question = read(table).json["question"] | {"choices": {"scenario": example}}
    assert FitRequest.of(question).rescales == rescales


def test_a_link_keeps_what_the_bands_are_asked():
    opening = open_link("?tab=bands&bands.ranges=h0:1:2;recovery::&bands.seed=7).")
    assert opening.view == {"tab": "bands", "bands.ranges": "h0:1:2;recovery::", "bands.seed": "7"}
