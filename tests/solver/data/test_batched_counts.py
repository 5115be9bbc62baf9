"""Daily tables in which some days are never reported, and columns that count everyone seen."""

from datetime import date, timedelta

import numpy as np
import pytest

from solver.data.observations.counts.reader import read_counts
from solver.data.observations.options import ReadOptions
from solver.data.observations.questions import AmbiguousError
from solver.data.observations.table import table_of

MONDAY = date(2024, 1, 1)


def daily(values, heading="new_cases"):
    rows = (f"{MONDAY + timedelta(day)},{value}" for day, value in enumerate(values))
    return read_counts(table_of("\n".join([f"date,{heading}", *rows])))


@pytest.mark.parametrize("week", [[0, 0, 0, 0, 0, 0, 140], [20, 20, 20, 20, 0, 0, 60]])
@pytest.mark.parametrize("is_running", [False, True])
def test_a_report_covers_the_silent_days_before_it(week, is_running):
    values = [*week * 6, *week[:5]]
    counts = daily(np.cumsum(values), "cumulative") if is_running else daily(values)
    periods = counts.periods
    assert periods.counts / (periods.until - periods.since) == pytest.approx(20)
    assert periods.counts.sum() == sum(values)
    assert any("catches up" in note for note in counts.notes)


def test_days_that_are_zero_by_chance_stay():
    values = np.random.default_rng(1).poisson(2, 140)
    assert daily(values).periods.counts.tolist() == values.tolist()


def test_all_the_patients_seen_are_not_taken_as_the_cases():
    table = table_of("week,ILITOTAL,TOTAL PATIENTS\n1,5,900\n2,20,910\n3,9,905\n4,2,890")
    with pytest.raises(AmbiguousError, match="ILITOTAL"):
        read_counts(table, ReadOptions(counts="new"))


@pytest.mark.parametrize(
    "clock", ["T00:00+01:00", " 00:00:00+0900", "T20:30:00.000-08:00", "T00:00Z"]
)
def test_a_timestamp_counts_on_its_local_day(clock):
    rows = (f"{MONDAY + timedelta(day)}{clock},{count}" for day, count in enumerate([3, 9, 4, 1]))
    counts = read_counts(table_of("\n".join(["date,new_cases", *rows])))
    assert counts.times[0] == (MONDAY - date(1970, 1, 1)).days
