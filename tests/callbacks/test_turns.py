"""Long work gives the same answer however its turns fall."""

import pytest

from app import server
from callbacks.analysis import sample_batches
from callbacks.turns import Turn


def test_a_turn_that_is_out_of_time_allows_the_finished_batches_and_one_more():
    assert [Turn(2, -1).allows(batch) for batch in range(5)] == [True] * 3 + [False] * 2
    assert Turn(2, 60).allows(4)


@pytest.mark.parametrize("damaged", [None, -1, 4, "2", 1.0, [1]])
def test_batches_advance_in_every_turn_and_start_afresh_from_a_damaged_count(monkeypatch, damaged):
    monkeypatch.setattr(sample_batches, "BATCH_SECONDS", -1)
    with server.app_context():
        replies = [
            sample_batches.advance_batches(["squares"], 3, lambda n: [n * n], done)
            for done in (damaged, 1, 2)
        ]
    assert replies == [(1, None), (2, None), (3, [0, 1, 4])]
