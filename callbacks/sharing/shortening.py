"""This module finds the shortest link that opens exactly the same page."""

from contextlib import suppress

from callbacks.opening import Opening, open_link
from layouts.lessons import step_in
from solver import ScenarioError, limits
from solver.scenarios.addresses import PIN
from solver.scenarios.links import Fields, to_fields, to_query
from solver.scenarios.presets import PRESETS


def shortest(link: str) -> str:
    """Rewrite a link as changes to a lesson's step or to an example, if that is shorter."""
    page, mark, address = link.partition("?")
    try:
        wanted = open_link(address)
    except ScenarioError:
        return link
    if wanted.missing or not mark:
        return link
    for query in sorted(map(to_query, _candidates(wanted)), key=len):
        if len(query) >= min(len(address), limits.QUERY_CHARACTERS):
            break
        with suppress(ScenarioError):
            found = open_link(query)
            if (found.fields, found.pinned, found.view) == (
                wanted.fields,
                wanted.pinned,
                wanted.view,
            ):
                return f"{page}?{query}"
    return link


def _candidates(wanted: Opening) -> list[Fields]:
    """List other forms of a link. The base comes last, so that a truncated link is refused."""
    pins = _pins(wanted)
    if "lesson" in wanted.view:
        lesson, _, step = step_in(wanted.view)
        view = _changes(step.view, wanted.view)
        del view["lesson"]
        changes = _changes(step.fields, wanted.fields)
        pins = {} if wanted.pinned == step.pinned else pins
        return [changes | pins | view | {"lesson": lesson.key}]
    examples = (
        (name, to_fields(each.scenario))
        for name, each in PRESETS.items()
        if not _is_another_if_cut(name)
    )
    return [
        _changes(fields, wanted.fields) | pins | wanted.view | {"example": name}
        for name, fields in examples
        if _has_same_form(fields, wanted.fields)
    ]


def _pins(wanted: Opening) -> Fields:
    """Return the pinned run as changes to the current one, if it has all of that one's fields."""
    fields, pinned = wanted.fields, wanted.pinned
    if fields.keys() <= pinned.keys() and _has_same_form(fields, pinned):
        pinned = _changes(fields, pinned) or {"frames": pinned["frames"]}
    return {PIN + key: text for key, text in pinned.items()}


def _has_same_form(one: Fields, other: Fields) -> bool:
    return all(one[key] == other[key] for key in ("model", "habitat"))


def _is_another_if_cut(name: str) -> bool:
    return any(name.startswith(other) for other in PRESETS if other != name)


def _changes(before: Fields, after: Fields) -> Fields:
    return {key: text for key, text in after.items() if before.get(key) != text}
