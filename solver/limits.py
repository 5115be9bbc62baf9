"""These limits on inputs and work hold on the page, in the API, in commands and in Python."""

import time
from collections.abc import Callable
from contextvars import ContextVar

FILE_BYTES = 65_536
MAP_BYTES = 750_000  # of a scenario that lists the points of a map, except as an upload
FIELDS_CHARACTERS = 30_000  # of one scenario on the page, before they are percent-encoded
LINK_CHARACTERS = 200_000  # room for a scenario, a pinned run and a lesson, percent-encoded
QUERY_CHARACTERS = 7500  # servers refuse much more, so the rest of a link goes after a #
FORMULA_CHARACTERS = 400
FORMULA_NESTING = 20
LABEL_CHARACTERS = 60
UNIT_CHARACTERS = 20
SENTENCE_CHARACTERS = 200
COMPARTMENTS = 16
FLOWS = 64
PARAMETERS = 64
FRAMES = 2001
INTERVENTIONS = 24
STAGES = 500  # the times at which repeated measures start or end
OUTBREAKS = 24
JUMPS = 1000  # that are followed in one run; any more are only counted
ZONES = 40
ZONE_OVERLAPS = 40
DISTRICTS = 500  # zones with only a density, besides the other zones
DRAWN_POINTS = 1000  # of those other zones
PLACE_POINTS = 20_000  # of the outline and the districts
OUTLINE_BYTES = 5_000_000  # of a map's file
OUTLINE_POINTS = 200_000  # in a file, before it is simplified
GRID_CELLS = 1_000_000
DATA_BYTES = 25_000_000
DATA_ROWS = 250_000
FITTED_NUMBERS = 6

# Work is counted in unknowns times steps, not in seconds, so a result is the same on any machine.
WORK_PER_SOLVE = 12_000_000
# A backstop for what that count leaves out, such as eigenvalue problems.
_SECONDS_PER_WORK = 5 / WORK_PER_SOLVE

supervisor: ContextVar[Callable[[], None] | None] = ContextVar("supervisor", default=None)


def deadline(budget: float) -> float:
    """Return when work of this size must end, on this thread's processor clock."""
    return time.thread_time() + max(budget * _SECONDS_PER_WORK, 1.0)


def check_in() -> None:
    """Give the server a chance to pause long work, or to cancel it by raising."""
    if look := supervisor.get():
        look()
