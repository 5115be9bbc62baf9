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
from layouts.data.lesson import lesson_card, step_number, with_step
from layouts.figures.observations import map_figure, track_figure
from layouts.figures.style import BLANK, Json
from layouts.figures.theme import themed
from layouts.parts import refusal
from service.admission import BusyError
from service.http import NOT_FROM_THIS_PAGE, larger_bodies
from solver import ScenarioError, limits
from solver.data.observations.binning import bin_track
from solver.data.observations.columns import NO_COLUMN, Columns
from solver.data.observations.files import is_workbook, text_of
from solver.data.observations.filters import read_conditions
from solver.data.observations.headings import ROLES
from solver.data.observations.observation_reader import ReadOptions, read_observations
from solver.data.observations.records import Observations
from solver.data.observations.selection import Selection, select
from solver.data.observations.studies import STUDIES
from solver.data.observations.table import Table, table_of
from solver.models.tables import read_choice
from solver.scenarios.links import Fields

routes = Blueprint("data", __name__)

_LARGE_TABLE_LOCK = threading.Lock()  # a large table takes some ten times its size in memory
_GZIP = 31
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
    answers = {key: choices.get(key, "") for key in ("dates", "decimal", "where", "coordinates")}
    return roles, ReadOptions(columns, is_complete=is_complete, **answers)


class _Reply:
    """A reply fills the cards as far as the table and the choices allow, and hides the rest."""

    def __init__(self, choices: Fields, look: Json) -> None:
        self.choices, self._look = choices, look
        self.question: Json = {}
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
            study = STUDIES[read_choice(self.choices["study"], STUDIES, "study")]
            self._set(ids.SHEET_BOX, hidden=True)
            return study.table, (f"{study.title}. {study.about}", study.credit)
        if not (content := _inflated(packed, limits.DATA_BYTES)):
            raise ScenarioError("data", "This is empty or, if it came in a link, cut short.")
        self._set(ids.SHEET_BOX, hidden=not is_workbook(content))
        if "sheet" in self.choices:  # so that a mistyped name can be mended
            self._set(ids.TABLE_CARD, hidden=False)
            self._set(ids.TABLE, children=None)
        return text_of(content, self.choices.get("sheet", "")), ()

    def _observations(self, packed: bytes) -> Observations | None:
        choices, (text, about) = self.choices, self._text(packed)
        table = table_of(text)
        roles, options = _chosen_columns(table, choices)
        found, conditions = None, []
        across: Iterable[int] = table.time_columns
        try:
            conditions = read_conditions(options.where, table)
            columns = Columns(table, options.columns, options.is_complete)
            roles, across = columns.by_role, columns.across
            found = read_observations(table, options, about)
            if "cases" in found.columns:
                roles["cases"] = table.headings.index(found.columns["cases"])
            self._set(ids.ACCOUNT, children=preview.rows_summary(found, choices))
        except ScenarioError as error:
            self._set(ids.DOUBT, children=preview.question(table, error, choices))
        by = choices.get("filter", "")
        self._set(ids.control("where"), value=options.where)
        self._set(ids.control("filter"), children=filtering.column_options(table, by))
        self._set(ids.FILTER_VALUES, children=filtering.value_buttons(table, by, conditions))
        self._set(ids.TABLE, children=preview.preview(table, roles, across))
        self._set(ids.TABLE_CARD, hidden=False)
        return found

    def _look_at(self, found: Observations) -> None:
        choices, show = self.choices, found.time_scale.show
        self._set(ids.LOOK_CARD, hidden=False)
        self._set(ids.ORIGIN_BOX, hidden=found.shape == "area")
        self._set(ids.control("since"), placeholder=show(found.times.min()))
        self._set(ids.control("until"), placeholder=show(found.times.max()))
        selection = Selection(**{key: choices.get(key, "") for key in vars(Selection())})
        try:
            track = select(found, selection, choices.get("dates", ""))
        except ScenarioError as error:
            label = f"{_LABELS[error.field]}: " if error.field in _LABELS else ""
            self._set(ids.LOOK_STATUS, children=refusal(label + error.problem))
            self._set(ids.SEEN, hidden=True)
            return
        origin = "{:.6g}, {:.6g}".format(*track.origin) if track.origin else "0"
        hint = "Click a place on the map to make it the origin." if found.has_places else None
        summary = findings.summary_texts(track)
        is_predicting = "lesson" in choices and "guess" not in choices
        self._set(ids.LOOK_STATUS, children=hint)
        self._set(ids.control("origin"), placeholder=origin)
        self._set(ids.control("start"), placeholder=show(track.start))
        self._set(ids.SEEN, hidden=False)
        self._set(ids.MAP_BOX, hidden=not found.has_places)
        self._set(ids.MAP, figure=themed(map_figure(track), self._look) if track.origin else BLANK)
        self._set(ids.PLOT, figure=themed(track_figure(track, not is_predicting), self._look))
        self._set(ids.SPEEDS, children=findings.speeds(summary))
        self.question = {"binned": bin_track(track).to_dict(), "summary": summary}
