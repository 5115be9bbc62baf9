"""Python's side of the tables that the tests in tests/js hold the scripts to."""

import json
from pathlib import Path

import pytest

from layouts.form.sliders import position_of
from solver import limits
from solver.scenarios.links import from_query, to_query

TABLES = Path(__file__).with_name("js")
LINKS = json.loads((TABLES / "link-cases.json").read_text("utf-8"))


@pytest.mark.parametrize(("fields", "query"), LINKS["queries"])
def test_links_are_written_and_read_as_the_page_writes_them(fields, query):
    assert to_query(fields) == query
    assert from_query(query) == fields


def test_long_links_are_split_where_the_page_splits_them():
    assert LINKS["longestQuery"] == limits.QUERY_CHARACTERS


@pytest.mark.parametrize("case", json.loads((TABLES / "slider-cases.json").read_text("utf-8")))
def test_a_new_slider_stands_where_the_page_would_put_it(case):
    found = [[value, position_of(case["slider"], value)] for value, _ in case["positions"]]
    assert found == case["positions"]
