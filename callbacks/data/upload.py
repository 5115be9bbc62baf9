"""This route reads a table. It keeps nothing, and bypasses Dash to accept a larger body.

POST a line of JSON, {"choices": {...}, "look": {...}}, and then the gzipped file if there is one.
The reply has `props` by id, and the `question` that a fit starts from.
"""

import threading
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import orjson
from flask import Blueprint, Response, abort, request

from callbacks.common import components_response, fields_of, service
from layouts.data import filtering, findings, ids, preview
from layouts.data.growth_laws import jumps_or_front
from layouts.data.lesson import lesson_card, step_number, with_step
from layouts.figures.observations import counts_figure, map_figure, track_figure
from layouts.figures.style import BLANK, Json
from layouts.figures.theme import themed
from layouts.parts import options, refusal
from service.admission import BusyError
from service.http import NOT_FROM_THIS_PAGE, larger_bodies
from solver import ScenarioError, limits
from solver.data.observations.arrivals import arrivals_of
from solver.data.observations.binning import bin_track
from solver.data.observations.columns import NO_COLUMN, Columns
from solver.data.observations.counts.columns import holds_counts
from solver.data.observations.counts.reader import BY, Counts, read_counts
from solver.data.observations.counts.series import CountSeries, select_counts
from solver.data.observations.files import is_workbook, text_of
from solver.data.observations.filters import ANY, read_conditions
from solver.data.observations.headings import ROLES
from solver.data.observations.observation_reader import ReadOptions, read_observations
from solver.data.observations.records import Observations
from solver.data.observations.selection import Selection, Track, select
from solver.data.observations.studies import STUDIES, Study
from solver.data.observations.table import Table, table_of
from solver.models.tables import read_choice
from solver.scenarios.links import Fields

routes = Blueprint("data", __name__)

_LARGE_TABLE_LOCK = threading.Lock()  # a large table takes some ten times its size in memory
_GZIP = 31
_ANSWERS = ("dates", "decimal", "where", "coordinates", "counts", "district", "by")
_LABELS = {"origin": "Origin", "since": "From", "until": "To", "start": "The model’s time 0"}


@routes.post("/data/read")
@larger_bodies(40)
def read() -> Response:
    small = service().settings.request_bytes
    with _large_table_lock((request.content_length or 0) > small) as has_lock:
        line, _, packed = request.get_data().partition(b"\n")
        asked = _json(line) if len(line) <= small else None
        if not isinstance(asked, dict):
            abort(400, NOT_FROM_THIS_PAGE)
        reply = _Reply(fields_of(asked.get("choices")), asked.get("look", {}))
        is_large = len(_inflated(packed, 4 * small)) > 4 * small
        with _large_table_lock(is_large and not has_lock), service().admitted():
            reply.read(packed)
    return components_response({"props": reply.props, "question": reply.question})


@contextmanager
def _large_table_lock(is_needed: bool) -> Iterator[bool]:
    if is_needed and not _LARGE_TABLE_LOCK.acquire(timeout=2):
        raise BusyError(503, "The server is reading another large table.")
    try:
        yield is_needed
    finally:
        if is_needed:
            _LARGE_TABLE_LOCK.release()


def _json(line: bytes) -> Any:
    with suppress(orjson.JSONDecodeError):
        return orjson.loads(line)


def _inflated(packed: bytes, most: int) -> bytes:
    """Decompress at most `most` + 1 bytes, or return none if the stream is damaged."""
    inflater = zlib.decompressobj(_GZIP)
    try:
        content = inflater.decompress(packed, most + 1)
    except zlib.error:
        return b""
    return content if inflater.eof or len(content) > most else b""


def _chosen_columns(table: Table, choices: Fields) -> tuple[dict[str, int], ReadOptions]:
    """Parse `columns`, such as “time:1,x:2,y:3,cases:0”, in which 0 means no column."""
    parts = choices.get("columns", "").split(",")
    pairs = (each.partition(":") for each in parts)
    numbers = {
        role: int(n) for role, _, n in pairs if role in ROLES and n.isdecimal() and len(n) < 5
    }
    roles = {role: n - 1 for role, n in numbers.items() if 0 < n <= len(table.headings)}
    columns = {role: table.headings[column] for role, column in roles.items()}
    if numbers.get("cases") == 0:
        columns["cases"] = NO_COLUMN
    is_complete = bool(roles) and preview.RECOGNISE_THE_REST not in parts
    answers = {key: choices.get(key, "") for key in _ANSWERS}
    return roles, ReadOptions(columns, is_complete=is_complete, **answers)


class _Reply:
    """A reply fills the cards as far as the table and the choices allow, and hides the rest."""

    def __init__(self, choices: Fields, look: Json) -> None:
        self.choices, self._look = choices, look
        self.question: Json = {}
        self._study: Study | None = None
        self.props: dict[str, Json] = {
            **{each: {"hidden": True} for each in (ids.TABLE_CARD, ids.LOOK_CARD, ids.KEEPING)},
            **{
                each: {"children": None}
                for each in (ids.LESSON, ids.STATUS, ids.DOUBT, ids.ACCOUNT, ids.FILTER_VALUES)
            },
        }

    def read(self, packed: bytes) -> None:
        try:
            if number := step_number(self.choices):
                self._set(ids.LESSON, children=lesson_card(number, self.choices))
                self.choices = with_step(self.choices)
                self._set(ids.control("until"), value=self.choices.get("until", ""))
            if packed or "study" in self.choices:
                self._set(ids.KEEPING, hidden=False)
                if found := self._observations(packed):
                    self._look_at(found)
        except ScenarioError as error:
            self._set(ids.STATUS, children=refusal(error.problem))

    def _set(self, element_id: str, **props: Any) -> None:
        self.props.setdefault(element_id, {}).update(props)

    def _text(self, packed: bytes) -> tuple[str, tuple[str, ...]]:
        if not packed:
            study = self._study = STUDIES[read_choice(self.choices["study"], STUDIES, "study")]
            self._set(ids.SHEET_BOX, hidden=True)
            return study.table, (f"{study.title}. {study.about}", study.credit)
        if not (content := _inflated(packed, limits.DATA_BYTES)):
            raise ScenarioError("data", "This is empty or, if it came in a link, cut short.")
        self._set(ids.SHEET_BOX, hidden=not is_workbook(content))
        if "sheet" in self.choices:  # so that a mistyped name can be mended
            self._set(ids.TABLE_CARD, hidden=False)
            self._set(ids.TABLE, children=None)
        return text_of(content, self.choices.get("sheet", "")), ()

    def _observations(self, packed: bytes) -> Observations | Counts | None:
        choices, (text, about) = self.choices, self._text(packed)
        table = table_of(text)
        roles, reading = _chosen_columns(table, choices)
        found: Observations | Counts | None = None
        conditions = []
        across: Iterable[int] = table.time_columns
        try:
            conditions = read_conditions(reading.where, table)
            is_counts = holds_counts(table, reading)
            columns = Columns(table, reading.columns, reading.is_complete, not is_counts)
            roles, across = columns.by_role, columns.across
            found = (read_counts if is_counts else read_observations)(table, reading, about)
            if is_counts:
                roles = {role: table.headings.index(name) for role, name in found.columns.items()}
            elif "cases" in found.columns:
                roles["cases"] = table.headings.index(found.columns["cases"])
            self._set(ids.ACCOUNT, children=preview.rows_summary(found, choices))
        except ScenarioError as error:
            self._set(ids.DOUBT, children=preview.question(table, error, choices))
        by = choices.get("filter", "")
        self._set(ids.control("counts"), children=preview.holds_options(found, reading.counts))
        self._set(ids.control("where"), value=reading.where)
        self._set(ids.control("filter"), children=filtering.column_options(table, by))
        self._set(ids.FILTER_VALUES, children=filtering.value_buttons(table, by, conditions))
        self._set(ids.TABLE, children=preview.preview(table, roles, across))
        self._set(ids.TABLE_CARD, hidden=False)
        return found

    def _look_at(self, found: Observations | Counts) -> None:
        choices, show = self.choices, found.time_scale.show
        if isinstance(found, Counts):
            offered = {"district": len(found.districts) > 1, "by": found.may_merge}
        else:
            offered = {"origin": found.shape != "area", "rows": True}
        for key in ("origin", "rows", "district", "by"):
            self._set(ids.box(key), hidden=not offered.get(key))
        self._set(ids.LOOK_CARD, hidden=False)
        self._set(ids.control("since"), placeholder=show(found.times.min()))
        self._set(ids.control("until"), placeholder=show(found.times.max()))
        selection = Selection(**{key: choices.get(key, "") for key in vars(Selection())})
        try:
            if isinstance(found, Counts):
                self._show_counts(found, selection)
            else:
                self._show_front(select(found, selection, choices.get("dates", "")))
            if isinstance(found, Observations) and found.has_places:
                arrivals = arrivals_of(found, selection, choices.get("dates", ""))
                self.question["arrivals"] = arrivals.to_dict()
        except ScenarioError as error:
            label = f"{_LABELS[error.field]}: " if error.field in _LABELS else ""
            self._set(ids.LOOK_STATUS, children=refusal(label + error.problem))
        self._set(ids.SEEN, hidden=not self.question)

    @property
    def _shows_unused(self) -> bool:
        """Return False while a lesson asks for a prediction of the later rows."""
        return "lesson" not in self.choices or "guess" in self.choices

    def _show_counts(self, found: Counts, selection: Selection) -> None:
        choices = self.choices
        districts = preview.district_options(found, choices.get("district", ANY))
        lengths = options({"": "As suits the table"} | BY, choices.get("by", ""))
        self._set(ids.control("district"), children=districts)
        self._set(ids.control("by"), children=lengths)
        series = select_counts(found, selection, choices.get("dates", ""))
        every = found.periods if self._shows_unused else series.used
        self._set(ids.LOOK_STATUS, children=None)
        self._set(ids.MAP_BOX, hidden=True)
        self._show(series, counts_figure(series, every), findings.count_texts(found, series))
        self.question["counts"] = series.to_dict()

    def _show_front(self, track: Track) -> None:
        has_places = track.source.has_places
        origin = "{:.6g}, {:.6g}".format(*track.origin) if track.origin else "0"
        hint = "Click a place on the map to make it the origin." if has_places else None
        self._set(ids.LOOK_STATUS, children=hint)
        self._set(ids.control("origin"), placeholder=origin)
        self._set(ids.MAP_BOX, hidden=not has_places)
        self._set(ids.MAP, figure=themed(map_figure(track), self._look) if track.origin else BLANK)
        self._show(track, track_figure(track, self._shows_unused), findings.summary_texts(track))
        self.question["binned"] = bin_track(track).to_dict()

    def _show(self, data: Track | CountSeries, figure: Json, summary: findings.Summary) -> None:
        self._set(ids.control("start"), placeholder=data.time_scale.show(data.start))
        self._set(ids.PLOT, figure=themed(figure, self._look))
        more = jumps_or_front(self._study) if self._study and self._study.has_jumps else []
        self._set(ids.SPEEDS, children=[*findings.speeds(summary), *more])
        self.question["summary"] = summary
