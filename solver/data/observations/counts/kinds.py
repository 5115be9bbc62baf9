"""This module settles what a column counts: new cases, the number ill, deaths or running totals.

The words “new”, “daily” and “incidence” mean new cases, as do plain “cases” that also fall. “Ill”,
“active”, “in bed” and “prevalence” mean the number ill. “Cumulative”, “to date” and a “total” that
only rises mean a running total. Anything else is asked.
"""

import re
from typing import Literal, NamedTuple

import numpy as np

from solver.data.observations.headings import counts_no_cases, role_of, vocabulary
from solver.data.observations.questions import AmbiguousError
from solver.data.observations.units import words_in
from solver.errors import quoted
from solver.formulas.arrays import Floats

Quantity = Literal["infections", "ill", "deaths"]


class CountKind(NamedTuple):
    """A kind of count is a quantity of the model, given for each period or as a running total."""

    label: str
    quantity: Quantity
    is_running: bool = False


COUNTS = {
    "new": CountKind("New cases", "infections"),
    "ill": CountKind("The number ill", "ill"),
    "cumulative": CountKind("A running total of cases", "infections", is_running=True),
    "deaths": CountKind("New deaths", "deaths"),
    "cumulative-deaths": CountKind("A running total of deaths", "deaths", is_running=True),
}
NOUNS = {"infections": "new cases", "ill": "ill", "deaths": "deaths"}

_DEATHS = vocabulary(
    "deaths death dead died fatalities decessi deceduti morti décès muertes fallecidos óbitos "
    "todesfälle"
)
_RUNNING = vocabulary(
    "cumulative cumulated cum cumul cumulé cumulés accumulated running acumulado acumulados "
    "kumulativ kumuliert 累计"
)
_TOTAL = vocabulary("total totals totale totali gesamt")
_NEW = vocabulary(
    "new incidence incident onsets nuovi nuevos novos nouveaux neue neuinfektionen inzidenz "
    "incidencia incidenza 新增"
)
_EACH_PERIOD = vocabulary("daily weekly monthly")
_ILL = vocabulary(
    "ill sick bed active prevalence prevalent current currently infectious infective activos "
    "actifs attualmente malades enfermos krank"
)
_UNCLEAR = vocabulary("infected count counts anzahl aantal abundance individuals")
_RATE = re.compile(r"\b(per (\d|million|thousand|capita)|rate|percent|pct)")
_FEWEST_TO_TELL = 4  # rows, for a series that only rises to look like a running total
_MOST_FALL = 0.1  # of the whole rise


def kind_named(heading: str) -> str:
    """Return the key of `COUNTS` that a heading names in so many words, or an empty string."""
    words = set(words_in(heading))
    is_deaths = counts_deaths(heading)
    if words & _RUNNING or {"so", "far"} <= words or {"to", "date"} <= words:
        return "cumulative-deaths" if is_deaths else "cumulative"
    if words & (_NEW | _EACH_PERIOD) and not (words & _ILL and not words & _NEW):
        return "deaths" if is_deaths else "new"
    return "ill" if words & _ILL else ""


def names_counts(heading: str) -> bool:
    """Return whether a heading may be that of counts, as “cases” and “in bed” are."""
    words = set(words_in(heading))
    if role := role_of(heading):
        return role == "cases"
    known = _RUNNING | _TOTAL | _NEW | _EACH_PERIOD | _ILL | _DEATHS
    is_bare = words <= known | {"in", "number", "of", "n", "people", "boys", "pupils", "patients"}
    return bool(words & known) and is_bare and not counts_no_cases(heading)


def counts_deaths(heading: str) -> bool:
    """Return whether a heading names deaths."""
    return not _DEATHS.isdisjoint(words_in(heading))


def names_a_rate(heading: str) -> bool:
    """Return whether a heading names a rate, such as cases per 100,000, and not a count."""
    return "%" in heading or bool(_RATE.search(" ".join(words_in(heading))))


def only_rises(values: Floats) -> bool:
    """Return whether a series could be a running total, allowing for small corrections."""
    steps = np.diff(values[np.isfinite(values)])
    rise, fall = steps[steps > 0].sum(), -steps[steps < 0].sum()
    return bool(steps.size + 1 >= _FEWEST_TO_TELL and rise > 0 and fall <= _MOST_FALL * rise)


def settled_kind(given: str, heading: str, values: Floats) -> str:
    """Return the key of `COUNTS` for a series, or ask if neither user nor heading says."""
    words, named, rises = set(words_in(heading)), kind_named(heading), only_rises(values)
    is_total = COUNTS[named].is_running if named else bool(words & _TOTAL) and rises
    if given == "deaths":
        return "cumulative-deaths" if is_total else given
    if counts_deaths(heading) and given in ("new", "cumulative"):
        return "deaths" if given == "new" else "cumulative-deaths"
    if given or named:
        return given or named
    each, running = (
        ("deaths", "cumulative-deaths") if counts_deaths(heading) else ("new", "cumulative")
    )
    is_plain = names_counts(heading) and not words & (_UNCLEAR | _TOTAL)
    if is_total or (is_plain and not rises):
        return running if is_total else each
    offered = [each, running] if is_plain or counts_deaths(heading) else list(COUNTS)
    doubt = "only rise, as a running total does" if rises else "do not say what they count"
    raise AmbiguousError(
        "counts",
        f"The numbers {f'under {quoted(heading)} ' * bool(heading)}{doubt}. What are they? "
        f"Choose from {', '.join(offered)}.",
        {key: COUNTS[key].label for key in offered},
    )
