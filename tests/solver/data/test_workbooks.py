"""Workbooks are read as a spreadsheet shows them, and those that would exhaust memory are not."""

import io
import zipfile
from pathlib import Path

import pytest
from pytest import approx

from solver import ScenarioError
from solver.data.observations.files import read_data_file, text_of
from solver.data.observations.observation_reader import read_observations
from solver.data.observations.table import table_of

TABLES = Path(__file__).with_name("tables")
SHEET = "xl/worksheets/sheet1.xml"


def read(name):
    return read_observations(table_of(read_data_file(TABLES / name)))


def with_parts(parts):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(TABLES / "duration.xlsx") as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name, xml in ({name: old.read(name) for name in old.namelist()} | parts).items():
            new.writestr(name, xml)
    return file.getvalue()


def sheet(rows, after=""):
    return {SHEET: f"<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>"}


@pytest.mark.parametrize("name", ["strict.xlsx", "wide.xlsx"])
def test_a_strict_workbook_and_columns_far_to_the_right(name):
    assert read(name).values["distance"].tolist() == [1, 4, 5, 8, 9, 12, 13, 16]


def test_a_merged_cell_stands_for_each_of_its_rows():
    assert read("merged-years.xlsx").times.tolist() == sorted([*range(2010, 2015)] * 3)


def test_durations_are_hours():
    found = read("duration.xlsx")
    assert (found.times.tolist(), found.time_scale.unit) == (approx([*range(1, 72, 10)]), "hours")


def test_dates_may_count_from_1904():
    found = read("mac1904-general.xlsx")
    assert found.time_scale.show(found.times[0]) == "2020-03-01"


def test_formulas_with_no_values_are_named_as_the_cause():
    with pytest.raises(ScenarioError, match="formulas whose values were not saved"):
        read("formulas-no-values.xlsx")


BOMBS = {
    "relationships": lambda: {"xl/_rels/workbook.xml.rels": " " * 9_000_000},
    "styles": lambda: {"xl/styles.xml": f"<styleSheet>{'<xf/>' * 2_000_000}</styleSheet>"},
    "a long row": lambda: sheet(f"<row>{'<c><v>1</v></c>' * 20_000}</row>"),
    "a far cell": lambda: sheet('<row><c><v>1</v></c><c r="ZZ999999"><v>1</v></c></row>'),
    "a far row": lambda: sheet(f'<row r="999999">{"<c><v>1</v></c>" * 99}</row>'),
    "a false count": lambda: {"xl/sharedStrings.xml": '<sst uniqueCount="99999999999"/>'},
    "one string in every cell": lambda: (
        {"xl/sharedStrings.xml": f"<sst><si><t>{'a' * 30_000}</t></si></sst>"}
        | sheet('<row><c t="s"><v>0</v></c></row>' * 5000)
    ),
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_workbook_that_would_exhaust_memory_is_refused(name):
    with pytest.raises(ScenarioError, match="too large"):
        text_of(with_parts(BOMBS[name]()))


def test_entities_are_refused():
    with pytest.raises(ScenarioError, match="DOCTYPE"):
        text_of(with_parts({SHEET: '<!DOCTYPE a [<!ENTITY b "c">]><worksheet/>'}))


def test_styles_on_far_empty_cells_do_no_harm():
    rows = "".join(f"<row><c><v>{n}</v></c><c><v>{2 * n}</v></c></row>" for n in range(3))
    far = '<row r="1048576"><c r="XFD1048576" s="1"/></row>'
    assert text_of(with_parts(sheet(rows + far))) == "0\t0\n1\t2\n2\t4\n"
