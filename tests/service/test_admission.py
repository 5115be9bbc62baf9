import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from service import admission
from service.admission import Admission, BusyError
from solver.limits import check_in


@pytest.fixture
def gate(monkeypatch):
    for allowance in ("QUICK_SECONDS", "_QUICK_SECONDS_BESIDE_SLOW"):
        monkeypatch.setattr(admission, allowance, -1)  # whatever checks in is slow
    return Admission()


@contextmanager
def slow_work(gate, address):
    started, finish = threading.Event(), threading.Event()

    def work():
        with gate.admit(address):
            check_in()
            started.set()
            finish.wait(30)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(work)
        assert started.wait(10)
        try:
            yield
        finally:
            finish.set()


def attempt(gate, address, slow):
    try:
        with gate.admit(address):
            return check_in() if slow else threading.Event().wait(0.005) or None
    except BusyError as error:
        return error.status


def test_a_heavy_user_has_one_slow_lane_and_leaves_the_rest(gate):
    with slow_work(gate, "heavy"):
        assert attempt(gate, "heavy", slow=True) == 503
        assert attempt(gate, "other", slow=True) is None
        assert attempt(gate, "heavy", slow=False) is None
    assert attempt(gate, "heavy", slow=True) is None


def test_a_class_behind_one_address_all_get_through(gate):
    with slow_work(gate, "school"), ThreadPoolExecutor(40) as pool:
        assert set(pool.map(lambda _: attempt(gate, "school", slow=False), range(200))) == {None}


def test_a_flood_from_one_address_is_turned_away(gate, monkeypatch):
    monkeypatch.setattr(admission, "_QUEUE_EACH", 1)
    with gate.admit("flood"):
        assert (attempt(gate, "flood", slow=False), attempt(gate, "other", slow=False)) == (
            429,
            None,
        )


@contextmanager
def queued(gate, addresses):
    """Quick work from each in turn, which holds its lane or its place in the queue."""
    finish, order = threading.Event(), []

    def work(number, address):
        with gate.admit(address):
            order.append(number)
            finish.wait(30)

    with ThreadPoolExecutor(len(addresses)) as pool:
        try:
            for number, address in enumerate(addresses):
                pool.submit(work, number, address)
                while len(order) + len(gate._queue) <= number:
                    finish.wait(0.001)
            yield order
        finally:
            finish.set()


@pytest.mark.parametrize(
    ("addresses", "statuses"), [("aaa", {"a": 429, "z": None}), ("abcd", {"z": 503})]
)
def test_while_the_queue_is_behind_nobody_joins_it(gate, monkeypatch, addresses, statuses):
    monkeypatch.setattr(admission, "_LONGEST_WAIT", 60)
    with queued(gate, addresses) as order:
        monkeypatch.setattr(admission, "_MOST_QUEUE_DELAY", -1)
        assert {each: attempt(gate, each, slow=False) for each in statuses} == statuses
    assert sorted(order) == list(range(len(addresses)))
    assert attempt(gate, "a", slow=False) is None


def test_a_wait_that_is_too_long_ends_and_frees_its_place(gate, monkeypatch):
    monkeypatch.setattr(admission, "_LONGEST_WAIT", 0)
    with queued(gate, "abc"):
        assert attempt(gate, "z", slow=False) == 503
    with queued(gate, "def") as order:
        assert order == [0, 1, 2]


def test_a_class_makes_a_crowd_and_one_visitor_does_not(gate, monkeypatch):
    monkeypatch.setattr(admission, "_CROWD_SECONDS", 60)
    with queued(gate, "aaa"):
        assert not gate.is_crowded
    with queued(gate, "a" * 8):
        assert gate.is_crowded
