"""Let a long computation pause, and go on in another process.

Each costly step's result is written down. Run again with that journal, the computation reads
those results back and reaches the same point at once. The answer does not depend on the pauses.
"""

import math
import time
from collections.abc import Callable, Iterable

import numpy as np

from solver.errors import ScenarioError
from solver.formulas.arrays import Floats

Entries = list[list[float | None]]  # strict JSON: None stands for infinity

_MOST_ENTRIES = 5000


class Paused(Exception):
    """The time is up. The journal holds what was done."""


class Journal:
    """It takes one new step or more, for `seconds` of processor time. With None it only replays."""

    def __init__(self, entries: object = (), seconds: float | None = math.inf) -> None:
        if not isinstance(entries, list | tuple) or len(entries) > _MOST_ENTRIES:
            raise _damaged()
        self.entries: Entries = list(map(_checked, entries))
        self.progress, self.doing = 0.0, ""
        self.watcher: Callable[[], None] = lambda: None  # called at each report
        self._read, self._given = 0, len(entries)
        self._deadline = None if seconds is None else time.thread_time() + seconds

    def report(self, progress: float, doing: str) -> None:
        """Say how far the computation is, from 0 to 1."""
        self.progress, self.doing = max(progress, self.progress), doing
        self.watcher()

    def step(self, size: int, work: Callable[[], Iterable[float]]) -> Floats:
        """The `size` numbers that `work` gives, or gave."""
        if self._read == len(self.entries):
            has_stepped = self._read > self._given
            if self._deadline is None or (has_stepped and time.thread_time() > self._deadline):
                raise Paused
            self.entries.append([float(each) if math.isfinite(each) else None for each in work()])
        entry = self.entries[self._read]
        self._read += 1
        if len(entry) != size:
            raise _damaged()
        return np.array([math.inf if each is None else each for each in entry], dtype=float)


def _checked(entry: object) -> list[float | None]:
    """As floats: a browser spells 1e20 as an integer, which is too large to be sent back."""
    if not isinstance(entry, list) or not all(
        each is None or (type(each) in (int, float) and abs(each) < 1e300) for each in entry
    ):
        raise _damaged()
    return [None if each is None else float(each) for each in entry]


def _damaged() -> ScenarioError:
    return ScenarioError("fit", "The work so far does not belong to this fit. Start it again.")
