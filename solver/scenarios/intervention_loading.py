"""Read and check a scenario's list of interventions."""

from typing import Any

from solver import limits
from solver.errors import ScenarioError
from solver.formulas.formula import as_text
from solver.models.tables import read_label, read_table
from solver.scenarios import measures  # noqa: F401  (importing it registers every measure)
from solver.scenarios.dates import Calendar, read_time
from solver.scenarios.habitats import INTERVENTION_TIME
from solver.scenarios.interventions import (
    EVERY,
    MEASURES,
    OWN_KEYS,
    TIMES,
    UNTIL,
    Intervention,
    Timing,
)
from solver.scenarios.stage import Stage


def read_interventions(
    raw: object, stage: Stage, calendar: Calendar | None = None
) -> tuple[Intervention, ...]:
    """Read a list of interventions. `stage` holds the scenario's own values."""
    if not isinstance(raw, list | tuple):
        raise ScenarioError("interventions", "Give a list; in TOML, write [[interventions]].")
    if len(raw) > limits.INTERVENTIONS:
        raise ScenarioError(
            "interventions", f"There are {len(raw)}. Use at most {limits.INTERVENTIONS}."
        )
    plan = tuple(
        _read_intervention(each, stage, f"interventions.{number}", calendar)
        for number, each in enumerate(raw, start=1)
    )
    for key, measure in MEASURES.items():
        if any(each.value(key) is not None for each in plan):
            measure.check_plan(plan, stage)
    return plan


def _read_intervention(
    raw: object, stage: Stage, field: str, calendar: Calendar | None
) -> Intervention:
    given = read_table(raw, (*OWN_KEYS, *MEASURES), field)
    if "t" not in given:
        raise ScenarioError(f"{field}.t", "This is missing. Give the time of the change.")
    values: dict[str, Any] = {}

    def read_measures(*, tables: bool) -> None:
        for key, measure in MEASURES.items():
            if key in given and measure.is_table == tables:
                values[key] = measure.read(given[key], stage, f"{field}.{key}", values)

    read_measures(tables=True)
    for key, measure in MEASURES.items():
        if given.get(key) is not None and (why := measure.refusal(stage.model, stage.habitat)):
            raise ScenarioError(f"{field}.{key}", why)
    t = read_time(given["t"], INTERVENTION_TIME, f"{field}.t", calendar)
    name = read_label(given.get("name") or "", limits.LABEL_CHARACTERS, f"{field}.name")
    until = _read_end(given.get("until"), f"{field}.until", calendar)
    read_measures(tables=False)
    intervention = Intervention(t, name, until, **values)
    _check_end(intervention, f"{field}.until", calendar)
    for measure, _ in intervention.measures():
        if measure.needs and all(intervention.value(key) is None for key in measure.needs):
            wanted = " or ".join(measure.needs)
            raise ScenarioError(
                f"{field}.{measure.key}", f"This goes with {wanted}. Add that, or remove this."
            )
        measure.check(intervention, field)
    return intervention


def _read_end(raw: object, field: str, calendar: Calendar | None) -> float | None:
    is_blank = raw is None or (isinstance(raw, str) and not raw.strip())  # as in a cleared box
    return None if is_blank else read_time(raw, UNTIL, field, calendar)


def _check_end(intervention: Intervention, field: str, calendar: Calendar | None) -> None:
    if intervention.until is None:
        return
    instant = intervention.measures(Timing.INSTANT)
    if instant and not intervention.measures(Timing.LASTING):
        why = instant[0][0].why_no_end
        remedy = "Remove the end."
        if intervention.value(EVERY.key):
            remedy += f" To stop the repeats, give their number ({TIMES.key})."
        raise ScenarioError(field, f"{why}, so there is nothing to end here. {remedy}")
    if intervention.until <= intervention.t:
        start = (calendar and calendar.worded(intervention.t)) or as_text(intervention.t)
        raise ScenarioError(field, f"A measure ends after it starts. Enter a time after {start}.")
