"""These actions change which fields the form has. They work on text, so that none is lost."""

import base64
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

from callbacks.jumps.edits import edit_jumps
from layouts.form.percentages import out_of_range
from layouts.jumps.controls import ACTION as JUMPS
from solver import Result, Scenario, ScenarioError, simulate
from solver.analysis.description.habitat_change import carried_to_habitat
from solver.analysis.description.model_change import carried_to_model
from solver.analysis.map_placement import map_around
from solver.errors import quoted
from solver.formulas.factors import rounded
from solver.formulas.formula import as_text
from solver.models.base import Model
from solver.models.packing import packed, unpacked
from solver.models.tables import read_choice
from solver.scenarios.fields import (
    additions,
    declared_fields,
    number_in,
    with_times,
    without_loose_ends,
)
from solver.scenarios.files import read_bytes
from solver.scenarios.habitats import H0, HABITATS, INTERVENTION_TIME, PERIOD
from solver.scenarios.interventions import UNTIL
from solver.scenarios.jumps import JUMP_FIELDS
from solver.scenarios.links import (
    UNIT_KEYS,
    Fields,
    field_of,
    from_fields,
    intervention_fields,
    model_of,
    proper_fields,
    setting_keys,
    start_date_for,
    to_fields,
    with_interventions,
)
from solver.scenarios.loading import build_scenario
from solver.scenarios.measures import measures_for, with_measure
from solver.scenarios.presets import PRESETS
from solver.scenarios.scenario import FORMAT, initial_keys
from solver.scenarios.transfer import transfer_interventions

Solve = Callable[[Scenario], Result]

_MOST_ERRORS = 8
_SHORT_DIGITS, _EXACT_DIGITS = 8, 15


class Edited(NamedTuple):
    fields: Fields
    notice: str = ""  # plain text: what carried over, and what did not


def _tidy(scenario: Scenario) -> Fields:
    """Return the fields, with a start of births ÷ deaths as 3 and not as 2.9999999999999996."""
    fields = to_fields(scenario)
    for name, key in initial_keys(scenario.model).items():
        short = rounded(level := scenario.initial[name], _SHORT_DIGITS)
        if isinstance(level, float) and short == rounded(level, _EXACT_DIGITS):
            fields[key] = as_text(short)
    return fields


def defaults(model: str, habitat: str) -> Fields:
    """A written model may give a parameter no default, and then it starts at 1."""
    unset = {each.key: "1" for each in unpacked(model).parameters if math.isnan(each.default)}
    return _tidy(from_fields({"v": str(FORMAT), "model": model, "habitat": habitat} | unset))


def completed(fields: Mapping[str, str]) -> Fields:
    """Return a text for every field, the defaults filling any that are missing."""
    fields = proper_fields(fields)
    try:
        return _tidy(from_fields(fields)) | fields  # some defaults follow from other fields
    except ScenarioError:
        return defaults(fields["model"], fields["habitat"]) | fields


def errors_in(fields: Fields) -> dict[str, str]:
    """Say what is wrong, by field. Each bad field is set aside in turn to find the next."""
    errors: dict[str, str] = {}
    while len(errors) < _MOST_ERRORS:
        try:
            from_fields({key: text for key, text in fields.items() if key not in errors})
            break
        except ScenarioError as error:
            key = field_of(error, _model_in(fields))
            if key in errors or (key == "model" and errors):  # it lacks what was set aside
                break
            errors[key] = _in_percentages(key, fields) or error.problem
            if key == "model":
                break
    return errors


def _in_percentages(key: str, fields: Fields) -> str:
    with suppress(ScenarioError, KeyError):  # the error may be about the model, or no number
        return out_of_range(key, declared_fields(fields)[key], fields[key])
    return ""


def _model_in(fields: Fields) -> Model | None:
    try:
        return unpacked(fields.get("model"))
    except ScenarioError:
        return None


def edit(
    action: str, fields: Fields, value: str, remembered: Fields | None = None,
    solve: Solve = simulate,
) -> Edited:  # fmt: skip
    """Apply an action to the form. `remembered` is how the user left the new model or place."""
    action = read_choice(action, _ACTIONS, "action")
    if action in _OPENERS:
        return Edited(_tidy(_OPENERS[action](value)))
    if action == _ADD:
        return Edited(_add_intervention(completed(fields), value, solve))
    if action == JUMPS:
        return Edited(edit_jumps(completed(fields), value, solve))
    if action in _CHANGES:
        return Edited(_CHANGES[action](completed(fields), value))
    old, earlier = completed(fields), completed(remembered) if remembered else {}
    new, kept = _MOVES[action](old, value, earlier), ""
    new = new | start_date_for(model_of(new), old)
    # In days and people, the user has a disease in mind, which a model's defaults are not.
    if old.get("time_unit"):
        with suppress(ScenarioError):
            if action == "habitat":
                new, kept = carried_to_habitat(from_fields(old), new, earlier)
            elif not earlier:
                new, kept = carried_to_model(from_fields(old), new)
    new, notice = transfer_interventions(old, new, earlier)
    return Edited(new, f"{kept} {notice}".strip())


def _preset(name: str) -> Scenario:
    return PRESETS[read_choice(name, PRESETS, "preset")].scenario


def _upload(encoded: str) -> Scenario:
    try:
        content = base64.b64decode(encoded)
    except ValueError:
        raise ScenarioError("file", "The upload was damaged. Try again.") from None
    return build_scenario(read_bytes(content))


def _model(fields: Fields, key: str, remembered: Fields) -> Fields:
    """Return the new model at its defaults in the same place, or as the user last left it."""
    model = unpacked(key)
    if remembered:
        return remembered
    kind = model.nearest_habitat(fields["habitat"])
    kept = setting_keys(HABITATS[kind])
    return defaults(packed(model), kind) | {key: fields[key] for key in fields if key in kept}


def _habitat(fields: Fields, kind: str, remembered: Fields) -> Fields:
    """Put the same disease in a new place, keeping every field that still makes sense there."""
    model = model_of(fields)
    kind = read_choice(kind, model.habitats, "habitat")
    fresh = defaults(packed(model), kind)
    if HABITATS[kind].has_area and H0.key in fields:
        with suppress(ScenarioError):
            fresh |= map_around(from_fields(fields))
    fallback = fresh | {
        key: text for key, text in remembered.items() if key in (*fresh, *JUMP_FIELDS)
    }
    moved = fallback | _chosen(fields, fresh, remembered) | {"habitat": kind}
    misfits = errors_in(moved).keys() - errors_in(fields).keys()
    return moved | {key: fallback[key] for key in misfits if key in fallback}


def _chosen(fields: Fields, fresh: Fields, remembered: Fields) -> Fields:
    """Return the fields that the new place has too, less the defaults that the old place put in.

    Such a default differs from the `fresh` one, or stood in for a `remembered` text that did not
    fit the old place.
    """
    placed = defaults(fields["model"], fields["habitat"])
    brought = {key: text for key, text in remembered.items() if key in placed and key != "habitat"}
    stood_in = errors_in(fields | brought)

    def was_put_in(key: str) -> bool:
        return fields[key] == placed.get(key) and (key in stood_in or fresh[key] != placed[key])

    shared = (key for key in fields if key in fresh or key in (*UNIT_KEYS, PERIOD.key))
    return {key: fields[key] for key in shared if not was_put_in(key)}


def _add_intervention(fields: Fields, name: str, solve: Solve) -> Fields:
    scenario = from_fields(fields)
    measures = measures_for(scenario.model, scenario.habitat)
    measure = measures[read_choice(name, measures, "measure")]
    return to_fields(with_measure(scenario, measure, _peak_time(scenario, solve))) | fields


def _peak_time(scenario: Scenario, solve: Solve) -> float:
    """Return when an epidemic that burns through peaks, since a later measure changes little."""
    if scenario.habitat.has_area:  # a map has no course
        return math.inf
    result = solve(scenario)
    return result.burden.peak_time if result.verdict.course == "burns-through" else math.inf


def _remove_intervention(fields: Fields, number: str) -> Fields:
    entries = intervention_fields(fields).items()
    return with_interventions(fields, (entry for n, entry in entries if str(n) != number))


def _extend_intervention(fields: Fields, field: str) -> Fields:
    """Add one field, such as i2.until, i2.scale.recovery or i2.recovery."""
    if field in fields:
        return fields
    for number, entry in intervention_fields(with_times(fields)).items():
        if field in additions(fields, number):
            return completed(fields | {field: _first_text(fields, field, entry)})
    raise ScenarioError("interventions", f"{quoted(field)} cannot be added. Choose another change.")


def _first_text(fields: Fields, field: str, entry: Fields) -> str:
    """A change starts by changing nothing, and an end halfway to the end of the plot."""
    key = field.partition(".")[2]
    declared = declared_fields(fields | {field: ""})[field]
    if key != UNTIL.key:
        return fields.get(key, as_text(declared.default))
    halfway = declared.slider.at(0.5)
    rounded = float(f"{halfway:.3g}")
    return as_text(rounded if rounded > number_in(entry, INTERVENTION_TIME) else halfway)


def _trim_intervention(fields: Fields, field: str) -> Fields:
    """Remove one field, such as i2.until. An end goes with the last change that it ended."""
    entries = intervention_fields(fields)
    for number, entry in entries.items():
        key = field.removeprefix(f"i{number}.")
        if key != field and key in entry and key != INTERVENTION_TIME.key:
            del entry[key]
            entries[number] = without_loose_ends(entry, model_of(fields))
    return with_interventions(fields, entries.values())


_OPENERS = {"preset": _preset, "upload": _upload}
_MOVES = {"model": _model, "habitat": _habitat}
_CHANGES: dict[str, Callable[[Fields, str], Fields]] = {
    "remove-intervention": _remove_intervention,
    "extend-intervention": _extend_intervention,
    "trim-intervention": _trim_intervention,
}
_ADD = "add-intervention"
_ACTIONS = (*_OPENERS, *_MOVES, _ADD, JUMPS, *_CHANGES)
