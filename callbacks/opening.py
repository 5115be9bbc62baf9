"""This module parses the address bar into a scenario, a pinned run and a view."""

from collections.abc import Collection
from dataclasses import dataclass

from callbacks.explorer.chart_choices import CHART_KEYS, chart_choices
from callbacks.form.edits import completed
from layouts.analysis.uncertainty.ids import BANDS_KEYS
from layouts.chance.ids import CHANCE_KEYS
from layouts.explorer.panels import PANELS
from layouts.lessons import step_in
from solver.errors import printable
from solver.models.packing import PACKED, unpacked
from solver.models.tables import fold, read_choice
from solver.scenarios.addresses import PIN, read_address
from solver.scenarios.links import Fields, proper_fields, to_fields
from solver.scenarios.presets import OPENING, PRESETS

_VIEW_KEYS = ("tab", "mode", "view", "lesson", "step", *BANDS_KEYS, *CHANCE_KEYS, *CHART_KEYS)
_EXAMPLE = "example"
_MOST_NAMED = 8


@dataclass(frozen=True)
class Opening:
    """This holds what a link asks the explorer to open."""

    fields: Fields
    pinned: Fields
    view: Fields
    missing: list[str]  # what the link should have spelled out, and did not
    ignored: list[str]  # what it held that means nothing here, but for trackers

    @property
    def notice(self) -> str:
        """Name in plain text what was ignored, or return no text if nothing was."""
        if not self.ignored:
            return ""
        names = ", ".join(self.ignored[:_MOST_NAMED])
        more = " and more" if len(self.ignored) > _MOST_NAMED else ""
        return f"Part of this link means nothing to Epifront and was ignored: {names}{more}."


def open_link(query: str) -> Opening:
    """Parse a link. `query` is the address from its ? on, with any # part."""
    found, ignored = read_address(query, (*_VIEW_KEYS, _EXAMPLE))
    given: Fields = {}
    pinned: Fields = {}
    asked: Fields = {}
    declared = _written_parameters(found)
    example = ""
    for key, text in found.items():
        if fold(key) in _VIEW_KEYS and key not in declared:
            asked[fold(key)] = text
        elif fold(key) == _EXAMPLE and key not in declared:
            example = read_choice(text, PRESETS, _EXAMPLE)
        elif fold(key).startswith(PIN):
            pinned[key.partition(".")[2] or fold(key).removeprefix(PIN)] = text  # case may count
        else:
            given[key] = text
    view = _read_view(asked)
    ignored += [f"{key}={printable(text)}" for key, text in asked.items() if key not in view]
    is_whole = "v" in map(fold, given)  # or else it has only changes, to an example or a step
    if (example or "lesson" in view) and not is_whole:
        step = None if example else step_in(view)[2]
        given = _changed(step.fields if step else to_fields(PRESETS[example].scenario), given)
        if pinned and "v" not in pinned:
            pinned = _changed(given, pinned)
        if step:
            pinned, view = pinned or step.pinned, step.view | view
    elif not given:
        given = to_fields(PRESETS[OPENING].scenario)

    fields, missing = _fill_in(given)
    pinned, missing_pinned = _fill_in(pinned) if pinned else ({}, [])
    return Opening(fields, pinned, view, missing + [PIN + key for key in missing_pinned], ignored)


def _written_parameters(found: Fields) -> set[str]:
    """Return a written model's parameters, since one called Step or Mode is no key of the view."""
    word = found.get("model", "")
    return {each.key for each in unpacked(word).parameters} if word.startswith(PACKED) else set()


def _changed(fields: Fields, changes: Fields) -> Fields:
    named = {key: fields[key] for key in ("v", "model", "habitat")}
    return fields | proper_fields(named | changes)


def _fill_in(given: Fields) -> tuple[Fields, list[str]]:
    """Return every field, and the names of those that had to take a default."""
    fields, spelled_out = completed(given), proper_fields(given)
    return fields, [key for key in fields if key not in spelled_out]


def _read_view(asked: Fields) -> Fields:
    """Read the view's keys, dropping bad values. Only an unknown lesson or step is refused."""
    choices: dict[str, Collection[str]] = {
        "tab": PANELS,
        "mode": ("present", "embed"),
        "view": ("profile", "map", "arrival"),
    }
    view = {
        key: choice
        for key, known in choices.items()
        for choice in known
        if fold(asked.get(key, "")) == fold(choice)
    }
    view |= {key: asked[key] for key in (*BANDS_KEYS, *CHANCE_KEYS) if key in asked}
    view |= chart_choices(asked)
    if "tab" in asked:
        view.setdefault("tab", next(iter(PANELS)))
    if "lesson" in asked:
        lesson, number, _ = step_in(asked)
        view |= {"lesson": lesson.key, "step": str(number)}
    return view
