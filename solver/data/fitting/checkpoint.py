"""Checkpointing lets a long computation pause, and resume in another process.

The result of each costly step is recorded. Run again from that checkpoint, the computation replays
those results and reaches the same point at once. The answer does not depend on the pauses.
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
    """The time is up, and the checkpoint holds what was done."""


class Checkpoint:
    """A checkpoint replays its entries, and then takes new steps for `seconds` of processor time.

    It always takes at least one, unless `seconds` is None.
    """

    def __init__(self, entries: object = (), seconds: float | None = math.inf) -> None:
        if not isinstance(entries, list | tuple) or len(entries) > _MOST_ENTRIES:
            raise _damaged()
        self.entries: Entries = list(map(_checked, entries))
        self.progress, self.doing = 0.0, ""
        self.watcher: Callable[[], None] | None = None  # called at each report
        self._read, self._given = 0, len(entries)
        self._deadline = None if seconds is None else time.thread_time() + seconds

    def report(self, progress: float, doing: str) -> None:
        """Say how far the computation is, from 0 to 1."""
        self.progress, self.doing = max(progress, self.progress), doing
        if self.watcher:
            self.watcher()

    def step(self, size: int, work: Callable[[], Iterable[float]]) -> Floats:
        """Return the `size` numbers that `work` gives, replaying them if they are recorded."""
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
    """Validate an entry as floats, since a browser spells 1e20 as an oversized integer."""
    if not isinstance(entry, list) or not all(
        each is None or (type(each) in (int, float) and abs(each) < 1e300) for each in entry
    ):
        raise _damaged()
    return [None if each is None else float(each) for each in entry]


def _damaged() -> ScenarioError:
    return ScenarioError("fit", "The work so far does not belong to this fit. Start it again.")
