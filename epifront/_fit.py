"""This module fits a scenario's numbers to an observed front, to counts or to dated places."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import solver
from epifront._display import card, progress_bar
from epifront._links import link_if_any
from epifront._scenario import Scenario, Source, load_scenario
from epifront._tables import as_csv, pandas
from epifront._values import as_typed, plain
from solver import ScenarioError
from solver.data import reading
from solver.data.fitting import fit as fitting
from solver.data.fitting.alignment import Data, align
from solver.data.fitting.caveats import caveats_data, estimate_rows
from solver.data.fitting.checkpoint import Checkpoint
from solver.data.fitting.placement import on_open_land
from solver.data.fitting.rescaling import rescaled
from solver.data.fitting.scatter_choice import AUTO
from solver.data.fitting.targets.arrivals import ArrivalTarget
from solver.data.observations.arrivals import arrivals_of
from solver.data.observations.binning import bin_track
from solver.data.observations.counts import series
from solver.data.observations.headings import ROLES
from solver.data.observations.outliers import outlier_warnings
from solver.data.observations.selection import Track
from solver.data.observations.speeds import Estimate
from solver.data.observations.summary import summary_of
from solver.data.reading import Observed
from solver.engines.warmup import announce_and_warm_up
from solver.errors import printable
from solver.models.tables import read_choice, unknown_key

if TYPE_CHECKING:
    from pandas import DataFrame
    from plotly.graph_objects import Figure

_CHOICES = (*reading.CHOICES, *ROLES, "start")
_CHARTS = {"fit": "The data and the best fit", "residuals": "Observed less fit"}


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fit holds the estimates and their caveats. Printing it gives them all.

    Attributes:
        estimates: For each key, its `value` in the scenario's units, with `low` and `high` for the
            95% interval by profile likelihood. An end that the data do not bound is None.
        scenario: The scenario with the best values.
        warnings: The reasons not to trust the estimates, such as a lack of fit.
        notes: The method, and what the data cannot tell.

    >>> found = fit("influenza-school", "boarding-school", ["r0", "infectious"])
    >>> r0 = found.estimates["r0"]
    >>> r0.low < r0.value < r0.high, round(found.scenario["r0"] / r0.value, 5)
    (True, 1.0)
    """

    estimates: dict[str, Estimate]
    scenario: Scenario
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    _found: fitting.Fit
    _observed: Observed
    _data: Data
    _caveats: dict[str, Any]

    def to_dataframe(self) -> "DataFrame":
        """Return a row for each point that was fitted, in the data's units. This needs pandas.

        The columns are `time`, `observed`, `modelled` and `residual`. For dated places, the
        coordinates stand in place of `time`, and the others are times of arrival.

        >>> fit("influenza-school", "boarding-school", "r0").to_dataframe().observed.max()
        np.float64(298.0)
        """
        table = pandas().DataFrame(self._residuals())
        for name in table.select_dtypes(exclude="number"):
            convert = (
                pandas().to_datetime if self._data.time_scale.has_dates else pandas().to_numeric
            )
            table[name] = convert(table[name])
        return table

    def to_dict(self) -> dict[str, Any]:
        """Return what `epifront fit --json` prints.

        >>> fit("influenza-school", "boarding-school", "r0").to_dict()["residuals"][0]["time"]
        '1978-01-22'
        """
        read = self._observed
        summary = summary_of(read) if isinstance(read, Track) else series.summary_of(*read)
        caveats = self._caveats | {"warnings": list(self.warnings)}
        rest = {"observations": summary, "residuals": self._residuals()}
        return self._found.to_dict() | caveats | rest

    def plot(self, name: str = "fit") -> "Figure":
        """Return the data with the best fit, as a Plotly figure.

        Args:
            name: Either "fit" or "residuals".

        >>> fit("influenza-school", "boarding-school", "r0").plot("residuals").layout.title.text
        'Observed less fit'
        """
        from epifront._plots import standing_alone  # here, because the layouts import Dash
        from layouts.figures.fits import fit_figures
        from layouts.figures.theme import themed

        name = read_choice(name, _CHARTS, "chart")
        figures = dict(zip(_CHARTS, fit_figures(self._found, self._data, {}), strict=True))
        return standing_alone(themed(figures[name]), _CHARTS[name])

    def __repr__(self) -> str:
        found = ", ".join(f"{key} = {value} ({ends})" for key, value, ends in self._rows())
        count = len(self.warnings)
        return f"<Fit: {found}" + (f"; {count} warning{'s' * (count > 1)}>" if count else ">")

    def __str__(self) -> str:
        target, read = self._found.aligned.target, self._observed
        if isinstance(read, Track) and isinstance(target, ArrivalTarget):
            lines = [f"The arrivals at {target.rows:,} places."]
            lines += reading.sources(read.source.columns, read.source.left_out)
        else:
            lines = reading.described(read)
        lines += ["", "Best fit, with its 95% interval"]
        lines += [f"  {key}: {value} ({ends})" for key, value, ends in self._rows()]
        if course := target.summary(self._found.scenario, self._found.modelled):
            lines.append(course)
        return "\n".join((*lines, "", *self.warnings, *self.notes))

    def _repr_html_(self) -> str:
        notes, link = (*self.warnings, *self.notes), link_if_any(self.scenario)
        return card("Best fit, with its 95% interval", self._rows(), notes, link)

    def _rows(self) -> list[tuple[str, str, str]]:
        return [(each.key, value, ends) for each, value, ends in estimate_rows(self._found)]

    def _residuals(self) -> list[dict[str, object]]:
        """List each point that was fitted, in the data's own units and coordinates."""
        target, scale = self._found.aligned.target, self._data.time_scale
        observed, modelled = map(target.in_data_units, (target.observed, self._found.modelled))
        columns: dict[str, Iterable[object]] = {"time": map(scale.show, target.data_times)}
        columns |= {"observed": observed.tolist(), "modelled": modelled.tolist()}
        if isinstance(target, ArrivalTarget):
            names = ("longitude", "latitude") if target.placement.centre else ("x", "y")
            columns = {k: each.tolist() for k, each in zip(names, target.places[1:], strict=True)}
            for name, times in (("observed", observed), ("modelled", modelled)):
                columns[name] = map(scale.show, times) if scale.has_dates else times.tolist()
        columns["residual"] = (observed - modelled).tolist()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def fit(
    scenario: Source,
    data: "str | os.PathLike[str] | DataFrame | Mapping[str, Iterable[Any]]",
    keys: str | Sequence[str],
    *,
    given: Mapping[str, Any] | None = None,
    scatter: str = AUTO,
    rescale: bool = False,
    on_map: bool = False,
    progress: bool = True,
    **choices: Any,
) -> Fit:
    """Estimate some of a scenario's numbers from data, by maximum likelihood.

    Args:
        scenario: The scenario to start from, or anything that `load_scenario` takes.
        data: A front's distances over time, counts of cases, or dated places. Give a DataFrame, a
            dict of columns, the path of a CSV or .xlsx file, or the name of a built-in study.
            Headings such as "distance (km)" are recognised, and their units are converted.
        keys: What to estimate: numbers such as "expansion", everyday figures such as "r0", or
            "reported", which is the share of cases that are counted.
        given: Numbers to set first, such as {"population": 763}.
        scatter: The model of the errors, as for `epifront fit --scatter`.
        rescale: Whether to stretch the scenario first to the size of an observed front.
        on_map: Whether to put a radial scenario on a map round the dated places.
        progress: Whether to show progress on standard error, once a second has passed.
        choices: How to read the table, under the names of the command's flags. `counts` is "new",
            "ill", "cumulative" or "deaths". `time`, `distance`, `cases` and the like name columns.
            `since`, `until` and `where` choose rows, and `start` is the model's time 0.

    >>> observed = {"t": [1, 2, 3, 4, 5], "distance": [1.4, 1.6, 1.6, 1.7, 1.7]}
    >>> fit("sir-disc-contained", observed, ["expansion"], start=0)
    <Fit: expansion = ... (... to ...)...>
    """
    if not isinstance(keys, Iterable):
        raise ScenarioError("keys", 'Name the numbers to fit, as in ["r0", "infectious"].')
    if not isinstance(given := plain(given), dict | None):
        raise ScenarioError("given", 'Give the numbers by key, as in {"population": 763}.')
    scenario, typed = load_scenario(scenario), _as_typed(choices)
    if isinstance(data, str | os.PathLike):
        study = reading.study_in(data, typed.get("sheet", ""))
    else:
        study = reading.untitled(as_csv(data))
        typed = typed if isinstance(data, Mapping) else {"decimal": "point"} | typed
    read = reading.read_study(study, typed, scenario)
    announce_and_warm_up()
    start, used = _prepared(scenario, read, typed, rescale, on_map)
    numbers = {key: as_typed(value) for key, value in (given or {}).items()}
    aligned = align(start, used, rescale).with_given(numbers, "given")
    names = re.findall(r"[^,;\s]+", keys if isinstance(keys, str) else ",".join(map(str, keys)))
    checkpoint = Checkpoint()
    with progress_bar(progress, total=1, bar_format="{desc} {bar} {percentage:3.0f}%") as bar:

        def show_progress() -> None:
            bar.set_description_str(checkpoint.doing, refresh=False)
            bar.update(checkpoint.progress - bar.n)

        checkpoint.watcher = show_progress
        found = fitting.fit(aligned, names, scatter, checkpoint)
    checkpoint.watcher = None  # which the fit would keep, and which cannot be pickled
    if isinstance(read, Track):
        doubts, notes = outlier_warnings(read), read.notes
    else:
        doubts = [warning for each in read for warning in each.warnings]
        notes = (*read[0].notes, *read[1].notes)
    caveats = caveats_data(found)
    return Fit(
        dict(found.estimates), load_scenario(found.scenario), (*doubts, *caveats["warnings"]),
        (*caveats["notes"], *notes), found, read, used, caveats,
    )  # fmt: skip


def _as_typed(choices: Mapping[str, Any]) -> dict[str, str]:
    """Write each choice as its flag would take it."""
    typed = {}
    for name, value in choices.items():
        if name not in _CHOICES:
            raise ScenarioError(printable(name), unknown_key(name, _CHOICES))
        value = plain(value)
        parts = value if isinstance(value, list) else [] if value is None else [value]
        typed[name] = (";" if name == "where" else ",").join(map(as_typed, parts))
    return {name: text for name, text in typed.items() if text}


def _prepared(
    scenario: solver.Scenario, read: Observed, choices: reading.Choices, rescale: bool, on_map: bool
) -> tuple[solver.Scenario, Data]:
    """Return the scenario from which the search starts, and the data in the form that it fits."""
    has_places, has_map = isinstance(read, Track) and read.source.has_places, scenario.drawing
    if on_map and not has_places:
        raise ScenarioError("on_map", "This needs places. Add x and y, or longitude and latitude.")
    if not isinstance(read, Track):
        if rescale:
            raise ScenarioError("rescale", "This is for fronts. For counts, set the population.")
        return scenario, read[1]
    binned = bin_track(read)
    if rescale and has_map:
        raise ScenarioError("rescale", "A map keeps its size. Rescale a radial scenario instead.")
    scenario = rescaled(scenario, binned) if rescale else scenario
    if not (has_places and (has_map or on_map)):
        return scenario, binned
    places = arrivals_of(read.source, reading.selection_in(choices), choices.get("dates", ""))
    return scenario if has_map else on_open_land(scenario, places), places
