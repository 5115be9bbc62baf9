"""What a table leaves in doubt is asked, and what is left out of it is counted."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from solver.errors import ScenarioError

_LINES_SHOWN = 5


class AmbiguousError(ScenarioError):
    """The data can be read in several ways. `answers` has a label for each value of `field`."""

    def __init__(self, field: str, problem: str, answers: Mapping[str, str]) -> None:
        super().__init__(field, problem)
        self.answers = dict(answers)


class LeftOut(NamedTuple):
    """This counts the rows that are not used for one reason."""

    reason: str
    rows: int
    lines: tuple[int, ...]  # of the first few, in the file

    def to_dict(self) -> dict[str, object]:
        """Return this as strict JSON."""
        return self._asdict() | {"lines": list(self.lines)}

    def __str__(self) -> str:
        lines = ", ".join(map(str, self.lines)) + ", …" * (self.rows > len(self.lines))
        return f"{counted(self.rows, 'row')}: {self.reason} (line{'s' * (self.rows > 1)} {lines})"


def left_out(reason: str, lines: Iterable[int]) -> tuple[LeftOut, ...]:
    """Return one entry for these lines, or none if there are no such lines."""
    found = sorted({int(line) for line in lines})
    return (LeftOut(reason, len(found), tuple(found[:_LINES_SHOWN])),) if found else ()


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as “1 row” or “1,200 rows”."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(words: Iterable[str]) -> str:
    """Join words as a list in prose, such as “a, b and c”."""
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last
