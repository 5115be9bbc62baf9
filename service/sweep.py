"""A sweep solves a grid of scenarios in parallel, writes CSV, and can be resumed.

Rows are written in the grid's order, so the file itself says where to carry on.
"""

import csv
import hashlib
import io
import json
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import BinaryIO

from tqdm import tqdm

from service.executors import results_in_order
from service.varying import number_to_vary, vary_for
from solver import Scenario, ScenarioError, simulate
from solver.analysis.threshold import Vary
from solver.errors import quoted
from solver.models.parameter import Parameter, Slider
from solver.models.tables import read_number
from solver.results.serialisation import strict_json

_POINTS = Parameter("n", "", "", "", 2, Slider(2, 2), valid=(2, 1e9), whole=True)
_RESULT_COLUMNS = (
    "outcome", "basis", "decided_at", "r0", "critical_size", "risk_index_at_start",
    "left", "right", "total_I", "error_estimate", "accuracy_met", "problem", "course",
)  # fmt: skip
_ON_A_MAP = {"left": "infections", "right": "area"}  # which has no two ends
_ROWS_PER_TASK = 8


@dataclass(frozen=True)
class Dimension:
    """A dimension holds listed values or, so that a grid of any size takes no memory, a range.

    Its `repr` is part of a sweep's fingerprint, so renaming it would orphan saved sweeps.
    """

    key: str
    count: int
    values: tuple[float, ...] | Slider

    def value(self, index: int) -> float:
        if isinstance(self.values, Slider):
            return float(f"{self.values.at(index / (self.count - 1)):.12g}")
        return self.values[index]


def read_dimension(scenario: Scenario, text: str) -> Dimension:
    """Read the text of one `--vary` flag."""
    key, _, spec = text.partition("=")
    parameter = number_to_vary(scenario, key, "--vary", whole=True)
    field, parts = f"--vary {parameter.key}", [part.strip().lower() for part in spec.split(":")]
    if len(parts) == 1 and spec:
        listed = spec.split(";" if ";" in spec else ",")
        values = tuple(parameter.read(each, field) for each in listed)
        return Dimension(parameter.key, len(values), values)
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise ScenarioError(field, "Write KEY=LOW:HIGH:COUNT, KEY=LOW:HIGH:COUNT:log or KEY=A,B,C.")
    span = parameter.read_range(parts[0], parts[1], bool(parts[3:]), field)
    return Dimension(parameter.key, int(read_number(parts[2], _POINTS, f"{field} count")), span)


@dataclass(frozen=True)
class Sweep:
    """A sweep is a scenario and the grid of values over which it varies."""

    scenario: Scenario
    dimensions: tuple[Dimension, ...]
    source: str = "--vary"  # of the dimensions, for an error to name
    has_course: bool = True  # a file begun by release 1.0 lacks that column

    def __post_init__(self) -> None:
        _ = self._vary  # which refuses dimensions that clash

    @cached_property
    def _vary(self) -> Vary:
        return vary_for(self.scenario, [each.key for each in self.dimensions], self.source)

    @property
    def size(self) -> int:
        return math.prod(each.count for each in self.dimensions)

    @property
    def name(self) -> str:
        """Return the fingerprint in every row, which keeps one sweep from continuing another."""
        described = json.dumps([self.scenario.to_dict(), repr(self.dimensions)], sort_keys=True)
        return "s" + hashlib.sha256(described.encode()).hexdigest()[:10]

    @property
    def columns(self) -> list[str]:
        renamed = _ON_A_MAP if self.scenario.habitat.has_area else {}
        columns = [renamed.get(name, name) for name in _RESULT_COLUMNS]
        taken = ("sweep", "row", *columns)  # a written model's parameter may be so named
        keys = (f"varied.{d.key}" if d.key in taken else d.key for d in self.dimensions)
        return [*taken[:2], *keys, *columns]

    @property
    def header(self) -> bytes:
        return self._line(self.columns)

    def _line(self, cells: Sequence[object]) -> bytes:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerow(cells if self.has_course else cells[:-1])
        return text.getvalue().encode()

    def rows(self, numbers: range) -> bytes:
        return b"".join(map(self._line, self.cells(numbers)))

    def cells(self, numbers: range) -> list[list[object]]:
        """Solve these rows, and return what each has under `columns`."""
        name = self.name
        return [[name, number, *self._row(number)] for number in numbers]

    def batches(self, first: int = 0) -> Iterator[range]:
        """Divide the rows from `first` on into tasks for a worker."""
        starts = range(first, self.size, _ROWS_PER_TASK)
        return (range(start, min(start + _ROWS_PER_TASK, self.size)) for start in starts)

    def _row(self, number: int) -> list[object]:
        settings: dict[str, float] = {}
        for each in reversed(self.dimensions):
            number, index = divmod(number, each.count)
            settings = {each.key: each.value(index)} | settings
        try:
            result = simulate(self._vary(self.scenario, settings))
        except ScenarioError as error:
            problem = str(error).replace(";", ",")
            return [*settings.values(), *[None] * (len(_RESULT_COLUMNS) - 2), problem, None]
        series, verdict, accuracy = result.series, result.verdict, result.accuracy
        complete = series.t.size == result.scenario.frames
        ends = (
            (series.left, series.right) if series.area is None else (series.infections, series.area)
        )
        at_end = (*ends, series.total[result.scenario.model.main_case])
        found = [
            verdict.outcome, verdict.basis, verdict.time, result.r0, result.critical_size,
            None if series.risk_index is None else series.risk_index[0],
            *(values[-1] if complete and values is not None else None for values in at_end),
            accuracy.estimate, accuracy.met,
            None if accuracy.met else next(iter(result.notes), None),
            verdict.course,
        ]  # fmt: skip
        return [*settings.values(), *strict_json(found)]


def run_sweep(sweep: Sweep, path: Path, workers: int, scheduler: str | None) -> None:
    """Solve the rows that the file lacks, and append them in order."""
    with path.open("a+b") as file:
        _lock_exclusively(file)
        file.seek(0)
        older = replace(sweep, has_course=False)
        sweep = older if file.readline() == older.header else sweep
        done = _resume(sweep, file)
        if done == sweep.size:
            return
        tasks = (partial(sweep.rows, numbers) for numbers in sweep.batches(done))
        with tqdm(total=sweep.size, initial=done, unit="run") as progress:
            for rows in results_in_order(tasks, workers, scheduler):
                file.write(rows)
                file.flush()
                progress.update(rows.count(b"\n"))


def _lock_exclusively(file: BinaryIO) -> None:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ScenarioError(
                "--out", "Another sweep is writing this file. Wait for it."
            ) from None


def _resume(sweep: Sweep, file: BinaryIO) -> int:
    """Count the whole rows already there, and cut off a half-written last line."""
    file.seek(0)
    name, whole_lines, whole_bytes = sweep.name, 0, 0
    for line in file:
        start = f"{name},{whole_lines - 1},".encode() if whole_lines else sweep.header
        is_whole = line.endswith(b"\n")
        if not (line.startswith(start) or (not is_whole and start.startswith(line))):
            raise ScenarioError(
                "--out",
                f"Line {whole_lines + 1} of {quoted(file.name, 200)} is not from this sweep. "
                "Choose another file, or remove this one.",
            )
        if is_whole:
            whole_lines, whole_bytes = whole_lines + 1, whole_bytes + len(line)
    file.truncate(whole_bytes)
    if not whole_lines:
        file.write(sweep.header)
    return max(whole_lines - 1, 0)
