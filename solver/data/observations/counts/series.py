"""Selection takes the counts in a time window, and holds back the later ones to test a fit.

With dates, or weeks that are numbered within a year, time 0 is the start of the first period with a
case. For the number ill, it is one step before the first such count. Earlier counts are left out.
"""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from solver.data.observations.binning import Sample, not_observations
from solver.data.observations.counts.kinds import COUNTS, NOUNS, CountKind
from solver.data.observations.counts.periods import MOST_PERIODS, Periods, period_name
from solver.data.observations.counts.reader import Counts
from solver.data.observations.questions import counted
from solver.data.observations.selection import RIGHT, Selection
from solver.data.observations.times import TimeScale
from solver.data.observations.units import DAYS
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats

_FEW_STEPS = 4  # weeks or months that are numbered from more than this are those of a year


@dataclass(frozen=True, eq=False)
class CountSeries:
    """These are the counts that a fit needs, in the data's own times."""

    time_scale: TimeScale
    kind: str  # a key of `COUNTS`
    step: float  # the usual length of a period
    start: float
    is_start_typed: bool
    used: Periods
    held_back: Periods
    notes: tuple[str, ...] = field(default=(), kw_only=True)  # about the selection
    warnings: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def counted(self) -> CountKind:
        """Return what the counts are of."""
        return COUNTS[self.kind]

    @property
    def unit(self) -> str:
        """Return the words that follow a count, such as “new cases a week”."""
        noun, period = NOUNS[self.counted.quantity], period_name(self.step, self.time_scale)
        article = "in" if period[0].isdigit() else "an" if period == "hour" else "a"
        return noun if self.counted.quantity == "ill" else f"{noun} {article} {period}"

    def to_usual(self, periods: Periods) -> Floats:
        """Return the factors that scale much longer or shorter periods to the usual length."""
        factors = self.step / (periods.until - periods.since)
        is_usual = (self.counted.quantity == "ill") | (np.abs(factors - 1) < 0.125)
        return np.where(is_usual, 1.0, factors)

    def sample(self, periods: Periods) -> Sample:
        """Return counts as a figure shows them."""
        values = periods.counts * self.to_usual(periods)
        return Sample(periods.t, values, np.full(values.size, 1.0 * RIGHT))

    @property
    def shown(self) -> Sample:
        """Return the counts that are used, for a figure."""
        return self.sample(self.used)

    @property
    def later(self) -> Sample:
        """Return the counts that are held back, for a figure."""
        return self.sample(self.held_back)

    def to_dict(self) -> dict[str, Any]:
        """Return the data as strict JSON, without the notes."""
        tables = {name: np.array(getattr(self, name)).tolist() for name in ("used", "held_back")}
        plain = {
            key: value for key, value in vars(self).items() if key not in ("notes", "warnings")
        }
        return plain | {"time_scale": asdict(self.time_scale)} | tables

    @classmethod
    def from_dict(cls, data: Any) -> "CountSeries":
        """Validate and rebuild the result of `to_dict`, as a browser sends it back."""
        try:
            tables = [np.array(data[name], dtype=float) for name in ("used", "held_back")]
            made = cls(
                TimeScale(**data["time_scale"]), data["kind"], float(data["step"]),
                float(data["start"]), bool(data["is_start_typed"]),
                Periods(*tables[0]), Periods(*tables[1]),
            )  # fmt: skip
            every = Periods(*np.hstack(tables))
            is_sound = (
                all(each.ndim == 2 and (np.abs(each) < 1e40).all() for each in tables)
                and 0 < made.used.t.size <= every.t.size <= MOST_PERIODS
                and (every.since < every.until).all()
                and every.counts.min() >= 0
                and 0 < made.step < 1e40
                and made.kind in COUNTS
                and made.time_scale.unit in ("", *DAYS)
            )
        except (KeyError, TypeError, ValueError, OverflowError):
            is_sound = False
        if not is_sound:
            raise not_observations()
        return made


def select_counts(
    found: Counts, selection: Selection | None = None, order: str = ""
) -> CountSeries:
    """Apply a time window to counts. `order` is that of typed dates, if the user gave one."""
    selection, time_scale, periods = selection or Selection(), found.time_scale, found.periods
    since, until, start = selection.times(time_scale, order)
    notes, warnings, name = [], [], period_name(found.step, time_scale)
    if found.ends_short and not periods.t[-1] <= until < np.inf:
        last = time_scale.show(periods.t[-1])
        warnings.append(
            f"The last {name}, {last}, is far below the trend. It may be partial, and is left "
            f"out. If it is complete, end the time window at {last}."
        )
        periods = periods.where(slice(-1))
    used = periods.where((since <= periods.t) & (periods.t <= until))
    if used.t.size < 3 or not used.counts.any():
        first, last = time_scale.show(periods.t[0]), time_scale.show(periods.t[-1])
        raise ScenarioError(
            "since" if since > -np.inf else "until" if until < np.inf else "data",
            f"A fit needs counts at three times or more, and some above 0. The data run from "
            f"{first} to {last}; widen the window, or check the columns and the district.",
        )
    is_typed = not np.isnan(start)
    if not is_typed:
        is_of_year = time_scale.unit in ("weeks", "months") and periods.t[0] > _FEW_STEPS
        has_own_zero = not (time_scale.is_calendar or is_of_year)
        start = 0.0 if has_own_zero else float(used.since[(used.counts > 0).argmax()])
    if outside := periods.t.size - used.t.size:
        notes.append(f"Left out {counted(outside, 'count')} outside the time window.")
    later = periods.where(periods.t > until)
    return CountSeries(
        time_scale, found.kind, found.step, start, is_typed, used, later,
        notes=tuple(notes), warnings=tuple(warnings),
    )  # fmt: skip


def description(series: CountSeries) -> str:
    """Say in a sentence which counts are used."""
    used, time_scale, shown = series.used, series.time_scale, series.shown
    first, last, peak = map(time_scale.worded, used.t[[0, -1, int(shown.value.argmax())]])
    noun = NOUNS[series.counted.quantity]
    total = "" if noun == "ill" else f", with {used.counts.sum():,.0f} {noun} in all"
    return (
        f"{counted(used.t.size, 'count')} from {first} to {last}{total}. "
        f"The most is {shown.value.max():,.0f} {series.unit}, for {peak}."
    )


def summary_of(found: Counts, series: CountSeries) -> dict[str, Any]:
    """Return what was read, and the counts that are used, as strict JSON."""
    used = series.used
    return {
        "count": used.t.size,
        "counts": found.kind,
        "total": None if series.counted.quantity == "ill" else float(used.counts.sum()),
        "times": list(map(series.time_scale.show, used.t)),
        "values": used.counts.tolist(),
        "units": {"time": series.time_scale.unit},
        "columns": dict(found.columns),
        "left_out": [each.to_dict() for each in found.left_out],
        "notes": [*found.warnings, *series.warnings, *found.notes, *series.notes],
    }
