"""Admission control shares a worker fairly, by what work turns out to cost and not by who asks.

Quick work passes through a short queue, first come first served, and is refused at once while
that queue is behind. Work that outlasts the quick allowance must move to one of a few slow lanes,
or be refused. Slow work gives way while anyone is doing quick work.
"""

import math
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from service.memory import release_free_memory
from solver.limits import supervisor

THREADS = 64  # of each worker
QUICK_SECONDS = 0.3
_QUICK_SECONDS_BESIDE_SLOW = 0.1  # for an address whose slow lane is taken
_QUICK_LANES, _QUICK_LANES_EACH = 3, 2  # so one address always leaves a lane to the others
_QUEUE, _QUEUE_EACH = 54, 48  # fewer than THREADS, so that one is free to refuse
_MOST_QUEUE_DELAY = 0.5  # seconds that the first in the queue has waited
_LONGEST_WAIT = 2.0
_CROWD, _CROWD_SECONDS = 4, 1.0  # so many waiting at once make a worker crowded for so long
_SLOW_LANES = 2
_REFUSAL_DELAY = 0.5  # so that asking again at once cannot keep a core busy
_RECENT_SECONDS = 0.5


class BusyError(Exception):
    """The server has no room, and the client should try again in `retry_after` seconds."""

    retry_after = 2

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class _Waiter(NamedTuple):
    address: str
    since: float
    is_admitted: threading.Event


class Admission:
    """This holds the queue and the lanes of one worker."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._queue: list[_Waiter] = []
        self._quick: Counter[str] = Counter()
        self._slow: set[str] = set()
        self._quick_work_ended = self._crowded_at = -math.inf

    @property
    def is_crowded(self) -> bool:
        """Return whether requests have lately queued, so that work that can wait should."""
        return time.monotonic() - self._crowded_at < _CROWD_SECONDS

    @contextmanager
    def admit(self, address: str) -> Iterator[None]:
        """Run a computation, or raise `BusyError` before it or from within it."""
        self._enter(address)
        since, is_slow = time.thread_time(), False

        def check_cpu_time() -> None:
            nonlocal since, is_slow
            used = time.thread_time() - since
            if is_slow:
                since += used
                if time.monotonic() - self._quick_work_ended < _RECENT_SECONDS:
                    time.sleep(2 * used)
            elif used > (_QUICK_SECONDS_BESIDE_SLOW if address in self._slow else QUICK_SECONDS):
                self._move_to_slow_lane(address)
                since, is_slow = since + used, True

        token, delay = supervisor.set(check_cpu_time), 0.0
        try:
            yield
            if not is_slow:
                self._quick_work_ended = time.monotonic()
        except BusyError:
            delay = _REFUSAL_DELAY
            raise
        finally:
            supervisor.reset(token)
            self._leave(address, is_slow)
            if is_slow:
                release_free_memory()
            if delay:
                time.sleep(delay)

    def _enter(self, address: str) -> None:
        waiter = _Waiter(address, time.monotonic(), threading.Event())
        with self._lock:
            self._shed_load(waiter)
            self._queue.append(waiter)
            self._dispatch()
            if len(self._queue) >= _CROWD:
                self._crowded_at = waiter.since
        if waiter.is_admitted.wait(_LONGEST_WAIT):
            return
        with self._lock:
            if not waiter.is_admitted.is_set():
                self._queue.remove(waiter)
                raise BusyError(503, "The server is busy.")

    def _shed_load(self, waiter: _Waiter) -> None:
        def is_late(waiting: list[_Waiter]) -> bool:
            return bool(waiting) and waiter.since - waiting[0].since > _MOST_QUEUE_DELAY

        own = [each for each in self._queue if each.address == waiter.address]
        if is_late(own) or len(own) + self._quick[waiter.address] >= _QUEUE_EACH:
            raise BusyError(429, "Too many requests are waiting from this address.")
        # Those who wait only for their own address's lanes hold up nobody else.
        ahead = [each for each in self._queue if self._has_room(each.address)]
        if is_late(ahead) or (ahead and len(self._queue) >= _QUEUE):
            raise BusyError(503, "The server is busy.")

    def _has_room(self, address: str) -> bool:
        return self._quick[address] < _QUICK_LANES_EACH

    def _dispatch(self) -> None:
        for waiter in list(self._queue):
            if self._quick.total() >= _QUICK_LANES:
                return
            if self._has_room(waiter.address):
                self._queue.remove(waiter)
                self._quick[waiter.address] += 1
                waiter.is_admitted.set()

    def _move_to_slow_lane(self, address: str) -> None:
        with self._lock:
            if len(self._slow) >= _SLOW_LANES or address in self._slow:
                raise BusyError(503, "The server is busy with other long computations.")
            self._slow.add(address)
            self._quick -= Counter([address])
            self._dispatch()

    def _leave(self, address: str, is_slow: bool) -> None:
        with self._lock:
            if is_slow:
                self._slow.remove(address)
            else:
                self._quick -= Counter([address])
            self._dispatch()
