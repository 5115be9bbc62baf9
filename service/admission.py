"""Share a worker fairly. Work is judged by what it turns out to cost, not by who asks.

Each address has a short queue for quick work, which a whole class passes through in turn. Work
that outlasts the quick allowance must move to one of a few slow lanes, or be refused.
"""

import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from solver.pacing import supervisor

THREADS = 64  # of each worker
QUICK_SECONDS = 0.3
_QUICK_LANES_EACH = 2
_QUEUE_EACH = 48  # fewer than THREADS, so that one address cannot hold them all
_SLOW_LANES = 2
_QUICK_WAIT, _SLOW_WAIT = 5.0, 0.3


class BusyError(Exception):
    """Try again in `retry_after` seconds."""

    retry_after = 2

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Admission:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._present: Counter[str] = Counter()
        self._quick: Counter[str] = Counter()
        self._slow: set[str] = set()

    @contextmanager
    def admit(self, address: str) -> Iterator[None]:
        """Run a computation, or raise `BusyError` before it or from within it."""
        self._enter(address)
        started, is_slow = time.thread_time(), False

        def look() -> None:
            nonlocal is_slow
            if not is_slow and time.thread_time() - started > QUICK_SECONDS:
                self._move_to_slow_lane(address)
                is_slow = True

        token = supervisor.set(look)
        try:
            yield
        finally:
            supervisor.reset(token)
            with self._changed:
                if is_slow:
                    self._slow.remove(address)
                else:
                    self._quick -= Counter([address])
                self._present -= Counter([address])
                self._changed.notify_all()

    def _enter(self, address: str) -> None:
        with self._changed:
            self._present[address] += 1
            has_turn = self._present[address] <= _QUEUE_EACH and self._changed.wait_for(
                lambda: self._quick[address] < _QUICK_LANES_EACH, _QUICK_WAIT
            )
            if not has_turn:
                self._present -= Counter([address])
                raise BusyError(429, "Too many requests are waiting from this address.")
            self._quick[address] += 1

    def _move_to_slow_lane(self, address: str) -> None:
        with self._changed:
            if not self._changed.wait_for(
                lambda: len(self._slow) < _SLOW_LANES and address not in self._slow, _SLOW_WAIT
            ):
                raise BusyError(503, "The server is busy with other long computations.")
            self._slow.add(address)
            self._quick -= Counter([address])
            self._changed.notify_all()
