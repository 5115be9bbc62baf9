"""This module solves a scenario, and gives the result its tables, figures and summary."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from numbers import Real
from typing import TYPE_CHECKING

import solver
from epifront._display import card, stopwatch
from epifront._links import link_if_any
from epifront._scenario import Scenario, Source, in_brief, load_scenario
from epifront._tables import moments, pandas
from service.exports import series_columns
from solver import ScenarioError, limits
from solver.analysis.burden_summary import burden_counts, group_counts, who_is_counted
from solver.data.places.arrivals import Arrival, arrivals_in
from solver.engines.warmup import announce_and_warm_up
from solver.results.formatting import distance, moment, worded
from solver.results.outbreak import OUTBREAKS, ending_of

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result(solver.Result):
    """A result holds everything that a solve found. Printing it gives a summary.

    Attributes:
        scenario: What was solved.
        verdict: What happens in the long run: its `outcome`, `basis` and `reason`.
        r0: The reproduction number at the start.
        critical_size: The size of region beyond which the disease spreads, as a distance.
        series: NumPy arrays with a value for each frame, such as `t`, `right` and `total["I"]`.
        burden: The `infections`, `deaths`, `peak`, `peak_time` and `attack_rate`, up to `t_end`.
        accuracy: The `estimate` of the relative error, and whether the tolerance was `met`.
        notes: What a reader has to know, such as why the tolerance was not met.
        profiles: `x` and `density["I"]`, as arrays [frame, point]. A map has `maps` instead.

    >>> result = simulate("measles-town")
    >>> round(result.burden.peak, -3)
    75000.0
    """

    scenario: Scenario

    def to_dataframe(self) -> "DataFrame":
        """Return a row for each frame. This needs pandas.

        The columns are those of the CSV that the page saves, where they apply: `t`, `left`,
        `right`, `area`, `risk_index`, `total_I`, `at_origin_I`, `infections`, `deaths` and so on.
        `left_speed` and `right_speed` are the fronts' velocities after time 0. A start date adds
        `date`. `attrs["units"]` gives the unit of each time and distance.

        >>> table = simulate("influenza-school").to_dataframe()
        >>> table.loc[table.total_I.idxmax(), "date"].day_name()
        'Friday'
        """
        module, columns, units = pandas(), series_columns(self), self.scenario.units
        per_time = units.distance and units.time and f"{units.distance}/{units.time}"
        for name in ("left_speed", "right_speed"):
            if (speeds := getattr(self.series, name)) is not None:
                columns[name] = speeds, per_time
        table = module.DataFrame({name: values for name, (values, _) in columns.items()})
        if calendar := self.scenario.calendar:
            table["date"] = moments(calendar, self.series.t)
        table.attrs["units"] = {name: unit for name, (_, unit) in columns.items() if unit}
        return table

    def arrivals(self) -> "DataFrame":
        """Return when the front reaches each town and district of a map. This needs pandas.

        The columns are `name`, `kind`, `arrival` (a time, or NaN if it is not reached by `t_end`),
        `cases`, `population`, `share_reached`, `longitude`, `latitude` and, with a start date,
        `date`. A town's cases are those on the land that is nearer to it than to any other.

        >>> rabies = load_scenario("map-rabies-france").replace(t_end=500)
        >>> simulate(rabies).arrivals().name[0]
        'Metz'
        """
        table = pandas().DataFrame(arrivals_in(self), columns=Arrival._fields)
        if calendar := self.scenario.calendar:
            table["date"] = moments(calendar, table["arrival"].to_numpy(float))
        return table.rename(columns={"reached": "share_reached"})

    def charts(self) -> dict[str, str]:
        """Return the title of each figure that this result has, by the name that `plot` takes.

        >>> simulate("sir-disc-spreads").charts()["risk"]
        'The risk index'
        """
        from epifront._plots import titles  # here, because the layouts import Dash

        return titles(self)

    def plot(self, name: str | None = None, *, t: float | str | None = None) -> "Figure":
        """Return one of the page's charts as a Plotly figure.

        Args:
            name: One of `charts()`, such as "fronts", "risk", "totals" or "heatmap". By default it
                is "arrival" on a map, "profiles" along a line, and otherwise "incidence".
            t: The time or date that "profiles" or "map" shows, to the nearest frame. By default
                it is when there are most cases.

        >>> simulate("sir-disc-spreads").plot("risk").layout.title.text
        'The risk index'
        """
        from epifront._plots import result_figure

        return result_figure(self, name, t)

    def __repr__(self) -> str:
        r0 = "" if self.r0 is None else f", R0 = {worded(self.r0)}"
        doubt = "" if self.accuracy.met else "; the tolerance was not met"
        ending = f"{self.verdict.outcome} ({self.verdict.basis}){r0}"
        return f"<Result: {ending}; {in_brief(self.scenario)}{doubt}>"

    def __str__(self) -> str:
        lines = (f"{label}: {text}" if label else text for label, text in self._findings())
        return "\n".join((self._headline(), *lines))

    def _repr_html_(self) -> str:
        findings = list(self._findings())
        rows, notes = (each for each in findings if each[0]), (t for k, t in findings if not k)
        return card(self._headline(), rows, notes, link_if_any(self.scenario))

    def _headline(self) -> str:
        verdict = self.verdict
        headline = OUTBREAKS.get(ending_of(self), verdict.outcome.capitalize())
        return f"{headline} ({verdict.basis}). {verdict.reason}"

    def _findings(self) -> Iterator[tuple[str, str]]:
        """Yield each finding with its label, which is empty for a whole sentence."""
        scenario, series = self.scenario, self.series
        end = moment(scenario, series.t[-1])
        if self.r0 is not None:
            yield "R0", worded(self.r0, 6)
        if series.risk_index is not None:
            first, last = (worded(series.risk_index[frame], 6) for frame in (0, -1))
            yield "Risk index", f"{first} at the start, {last} at {end}"
        if self.critical_size is not None:
            yield "Critical size", distance(scenario, self.critical_size, 6)
        for name, front in (("Left front", series.left), ("Front", series.right)):
            if front is not None:
                yield f"{name} at {end}", distance(scenario, front[-1], 6)
        for count in (*burden_counts(self), *group_counts(self)):
            yield count.label, count.in_full
        if whom := who_is_counted(self):
            yield "", whom
        if series.area is not None:
            unit = f" {scenario.units.distance}²" if scenario.units.distance else ""
            yield f"Infected area at {end}", f"{worded(series.area[-1], 4)}{unit}"
        if self.accuracy.estimate is not None:
            yield "Estimated relative error", f"{self.accuracy.estimate:.1e}"
        for note in self.notes:
            yield "", note


def simulate(
    scenario: Source, *, budget: float = limits.WORK_PER_SOLVE, progress: bool = True
) -> Result:
    """Solve a scenario to its tolerance, and decide whether the disease spreads or vanishes.

    The first solve on a machine compiles the solver for a few minutes, and says so.

    Args:
        scenario: A scenario, or anything that `load_scenario` takes.
        budget: The most work to spend, in the solver's own units, which do not depend on the
            machine. The default is 12 million. If it runs out, `accuracy.met` is false and
            `notes` say so.
        progress: Whether to show the time taken on standard error, once a second has passed.

    >>> simulate("sir-disc-spreads")
    <Result: spreading (theorem), R0 = ...; sir, radial, to t = ...>
    >>> simulate({"model": "sir", "parameters": {"transmission": 0.01}}).verdict.outcome
    'vanishing'
    """
    scenario = load_scenario(scenario)
    if not (isinstance(budget, Real) and budget > 0):
        raise ScenarioError("budget", "Give a number of units of work above 0, such as 1e8.")
    announce_and_warm_up()
    with stopwatch(progress, "Solving"):
        solved = solver.simulate(scenario, budget=float(budget))
    return Result(**{each.name: getattr(solved, each.name) for each in fields(solved)})
