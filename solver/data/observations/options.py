"""These are the user's answers about how to read a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from solver.data.observations.dates import ORDERS
from solver.data.observations.numbers import DECIMAL_MARKS
from solver.models.tables import read_choice

FRONT = "front"  # in place of a kind of counts, it says that the table is of a front


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is empty is recognised, or asked."""

    columns: Mapping[str, str] = field(default_factory=dict)  # a heading or a number, by role
    dates: str = ""  # one of `ORDERS`
    decimal: str = ""  # a key of `DECIMAL_MARKS`
    is_complete: bool = False  # no column of the front is to be added to those given
    where: str = ""  # conditions that rows must meet; see `read_conditions`
    coordinates: str = ""  # a key of `COORDINATES`, for x and y that name no unit
    counts: str = ""  # a key of `COUNTS`, or `FRONT`
    district: str = ""  # the one whose counts are used, in place of the sum
    by: str = ""  # a key of `BY`

    @property
    def order(self) -> str:
        """Return the validated order of day, month and year, if one is given."""
        return self.dates and read_choice(self.dates, ORDERS, "dates")

    @property
    def decimal_mark(self) -> str:
        """Return the decimal mark itself, if one is given."""
        return self.decimal and DECIMAL_MARKS[read_choice(self.decimal, DECIMAL_MARKS, "decimal")]
