"""Take the interventions along when the model or the place changes. It all stays text.

One change to all the rates of a kind (contacts, recovery, deaths or movement) goes to all the new
model's rates of that kind. Other changes go by their key.
"""

import math
from dataclasses import dataclass

from solver import limits
from solver.errors import ScenarioError, printable
from solver.models.parameter import Parameter
from solver.scenarios.fields import can_end, target_of
from solver.scenarios.habitats import HABITATS
from solver.scenarios.interventions import (
    AMONG,
    MEASURES,
    OWN_KEYS,
    UNTIL,
    Timing,
    has_timing,
    measure_of,
)
from solver.scenarios.links import (
    Fields,
    from_fields,
    intervention_fields,
    model_of,
    with_interventions,
)
from solver.scenarios.scenario import FORMAT, changeable_parameters


@dataclass(frozen=True)
class _Transfer:
    entry: Fields  # empty if nothing that the measure does could come along
    left: Fields  # what could not
    remarks: list[str]


def transfer_interventions(old: Fields, new: Fields, remembered: Fields) -> tuple[Fields, str]:
    """Return `new` with the interventions of `old`, and a notice of what did not carry over.

    `remembered` is how the user last left the new model or place. What could not come along from
    there is put back.
    """
    earlier = list(intervention_fields(remembered).values())
    away = {index: _transfer(entry, remembered, old) for index, entry in enumerate(earlier)}
    plan, remarks = [], []
    for number, entry in intervention_fields(old).items():
        same = next((index for index in away if away[index].entry == entry), None)
        if same is not None and _parameters(remembered).keys() == _parameters(new).keys():
            del away[same]
            plan.append(earlier[same])
            continue
        carried = _transfer(entry, old, new)
        remarks += [f"{_title(number, entry)} {remark}" for remark in carried.remarks]
        if carried.entry:
            edited = next((i for i in away if _is_version(away[i].entry, entry)), None)
            left = {} if edited is None else away.pop(edited).left
            plan.append(
                _transfer(left, remembered, new).entry | carried.entry if left else carried.entry
            )
    for index in (index for index in away if not away[index].entry):
        if restored := _transfer(earlier[index], remembered, new).entry:
            plan.insert(index, restored)
    remarks += [
        f"{_title(number, entry)} did not fit: {limits.INTERVENTIONS} is the most."
        for number, entry in enumerate(plan, start=1)
        if number > limits.INTERVENTIONS
    ]
    return with_interventions(new, plan[: limits.INTERVENTIONS]), " ".join(remarks)


def _is_version(one: Fields, other: Fields) -> bool:
    """Return whether these look like one measure, before and after an edit."""
    mark = "name" if one.get("name") else "t"
    return mark in one and one[mark] == other.get(mark)


def _title(number: int, entry: Fields) -> str:
    name = printable(entry.get("name", ""), limits.LABEL_CHARACTERS)
    return f"Intervention {number} (“{name}”)" if name else f"Intervention {number}"


def _parameters(fields: Fields) -> dict[str, Parameter]:
    return changeable_parameters(model_of(fields), HABITATS[fields["habitat"]])


def _transfer(entry: Fields, old: Fields, new: Fields) -> _Transfer:
    moved, left, reasons, cautions = {}, {}, [], []
    for key, text in entry.items():
        if key in OWN_KEYS:
            moved[key] = text
            continue
        targets = _counterparts(key, entry, old, new)
        reason = _refusal(targets[0], text, new) if targets else _why_none(key, old, new)
        if reason and not (targets and _refusal(key, text, old)):  # a typing error comes along
            left[key] = text
            reasons.append(f"{reason} It had {key} = {printable(text, limits.FORMULA_CHARACTERS)}.")
            continue
        moved |= dict.fromkeys(targets, text)
        if key in old and old[key] != new[targets[0]]:
            changed = "place" if old["model"] == new["model"] else "model"
            cautions.append(
                f"still sets {targets[0]} to {printable(text)}, but this {changed} starts from "
                f"{printable(new[targets[0]])}. Check that it suits."
            )
    if not left:
        return _Transfer(moved, left, cautions)
    model = model_of(new)
    if all(key in OWN_KEYS or has_timing(key, Timing.MODIFIER, model) for key in moved):
        return _Transfer({}, left, [f"did not carry over. {' '.join(reasons)}"])
    if (
        MEASURES[AMONG].field(model_of(old)) in left and not model.why_no_vaccine
    ):  # aimed at everyone, it would be another measure
        return _Transfer({}, dict(entry), [f"did not carry over. {' '.join(reasons)}"])
    if UNTIL.key in moved and not can_end(moved, model):
        left[UNTIL.key] = moved.pop(UNTIL.key)
    return _Transfer(moved, left, [f"carried over only in part. {' '.join(reasons)}", *cautions])


def _counterparts(key: str, entry: Fields, old: Fields, new: Fields) -> list[str]:
    """One change to all the parameters of a role goes to all of that role; others go by name."""
    if not (measure := measure_of(key, model_of(old))).is_table:
        return [measure.field(model_of(new))]
    prefix, name = measure.prefix, target_of(key, model_of(old))
    if role := _parameters(old)[name].role:
        sources, targets = (model_of(each).keys_for(role) for each in (old, new))
        if all(entry.get(prefix + each) == entry[key] for each in sources):
            return [prefix + each for each in targets]
    return [key] if name in _parameters(new) else []


def _why_none(key: str, old: Fields, new: Fields) -> str:
    parameter, model = _parameters(old)[target_of(key, model_of(old))], model_of(new)
    if parameter.role and model.keys_for(parameter.role):
        return f"This model has no separate rate for “{parameter.label}”."
    owner = "model" if parameter in model_of(old).parameters else "place"
    return f"This {owner} has no “{parameter.label}”."


def _refusal(key: str, text: str, fields: Fields) -> str:
    """Say why this model or place cannot take one field of an intervention, if it cannot."""
    setting = {"v": str(FORMAT), "model": fields["model"], "habitat": fields["habitat"]}
    setting |= {p.key: fields[p.key] for p in model_of(fields).parameters if math.isnan(p.default)}
    model, entry = model_of(fields), {"t": "0", key: text}
    entry |= {MEASURES[each].field(model): "1" for each in measure_of(key, model).needs[:1]}
    try:
        from_fields(with_interventions(setting, [entry]))
    except ScenarioError as error:
        cause, _, _remedy = error.problem.partition(". ")
        return cause.removesuffix(".") + "."
    return ""
