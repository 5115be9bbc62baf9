"""Links and files saved with format 1. Add to these; never change or remove one."""

import json
from pathlib import Path

import pytest

from callbacks.opening import open_link
from solver import load_scenario
from solver.inputs.links import from_fields

SAVED = Path(__file__).with_name("version-1")
LINKS = json.loads((SAVED / "links.json").read_text("utf-8"))
MEANINGS = json.loads((SAVED / "meanings.json").read_text("utf-8"))


def holds_all_of(found, wanted):
    """Later releases may add keys, but not drop or change one."""
    if isinstance(wanted, dict):
        return all(key in found and holds_all_of(found[key], each) for key, each in wanted.items())
    if isinstance(wanted, list):
        return len(found) == len(wanted) and all(map(holds_all_of, found, wanted))
    return found == wanted


@pytest.mark.parametrize("name", MEANINGS)
def test_a_file_means_what_it_did(name):
    assert holds_all_of(load_scenario(SAVED / name).to_dict(), MEANINGS[name])


@pytest.mark.parametrize("link", LINKS, ids=lambda link: link["about"])
def test_a_link_means_what_it_did(link):
    opened = open_link(link["query"])
    assert (opened.missing, opened.view) == ([], link["view"])
    assert holds_all_of(from_fields(opened.fields).to_dict(), link["scenario"])
    assert holds_all_of(opened.pinned and from_fields(opened.pinned).to_dict(), link["pinned"])
