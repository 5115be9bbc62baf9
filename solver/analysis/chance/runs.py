"""These classes hold what runs found. All are plain data, which can be cached and merged."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from solver.formulas.arrays import Flags, Floats, Ints

_Z = NormalDist().inv_cdf(0.975)


class Share(NamedTuple):
    """This is a share of the runs, with its 95% interval."""

    value: float
    low: float
    high: float


def wilson(count: int, runs: int) -> Share:
    """Return a share with Wilson's (1927) score interval."""
    middle = (count + _Z**2 / 2) / (runs + _Z**2)
    half = _Z * math.sqrt(count * (runs - count) / runs + _Z**2 / 4) / (runs + _Z**2)
    return Share(
        count / runs, middle - half if count else 0.0, middle + half if count < runs else 1.0
    )


@dataclass(frozen=True)
class Tally:
    """A tally counts runs by their fate. Those that neither died out nor took off are undecided."""

    runs: int = 0
    died_out: int = 0
    took_off: int = 0
    borderline: int = 0  # ended near the size that divides the two

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def undecided(self) -> int:
        return self.runs - self.died_out - self.took_off

    @property
    def dies_out(self) -> Share:
        """This is the share that end without taking off."""
        return self._share(self.died_out)

    @property
    def takes_off(self) -> Share:
        return self._share(self.took_off)

    def _share(self, count: int) -> Share:
        """The interval allows for the undecided going either way."""
        return wilson(count, self.runs)._replace(
            high=wilson(count + self.undecided, self.runs).high
        )


@dataclass(frozen=True, eq=False)
class Curves:
    """These are [run, frame], and None where the habitat has no such thing."""

    cases: Floats
    infections: Floats  # so far
    left: Floats | None
    right: Floats | None
    area: Floats | None


@dataclass(frozen=True, eq=False)
class Runs:
    """Each array has an entry for each run. Counts go up to `t_end`, and fates look beyond it."""

    seed: int
    first: int
    infections: Ints  # new ones, so not the first cases
    deaths: Ints
    extinct_at: Floats  # NaN if infection is still there at `t_end`
    jumps: Ints
    took_off: Flags
    died_out: Flags  # ended without taking off
    is_borderline: Flags
    handed_over_at: Floats  # when it began to copy the equations' solution; NaN if it never did
    is_complete: Flags  # or else it could not be followed to `t_end`, and its counts stop short
    curves: Curves | None = None
    leaped: Flags | None = None  # a jump took hold beyond a barrier, if there are both

    def __len__(self) -> int:
        return len(self.infections)

    @property
    def beyond(self) -> int:
        """This is the number of the next run."""
        return self.first + len(self)

    @property
    def leaps(self) -> Share | None:
        """This is the share in which a barrier is leaped."""
        return None if self.leaped is None else wilson(int(self.leaped.sum()), len(self))

    @property
    def tally(self) -> Tally:
        counted = (self.died_out, self.took_off, self.is_borderline)
        return Tally(len(self), *(int(each.sum()) for each in counted))


def merged(batches: Sequence[Runs]) -> Runs:
    """Join batches of one seed that follow one another. Curves are kept if all have them."""
    for before, after in zip(batches, batches[1:], strict=False):  # noqa: RUF007
        if (before.seed, before.beyond) != (after.seed, after.first):
            raise ValueError("Only batches of one seed that follow one another can be merged.")
    return Runs(**_joined(batches))


def _joined(parts: Sequence[Any]) -> dict[str, Any]:
    joined: dict[str, Any] = {}
    for name in (each.name for each in fields(parts[0])):
        values = [getattr(part, name) for part in parts]
        if any(value is None for value in values):
            joined[name] = None
        elif isinstance(values[0], Curves):
            joined[name] = Curves(**_joined(values))
        else:
            joined[name] = np.concatenate(values) if np.ndim(values[0]) else values[0]
    return joined
