"""`lift = true` ends all earlier measures."""

from typing import Any

from solver.models.tables import read_flag
from solver.scenarios.interventions import Measure, register_measure
from solver.scenarios.measures import add_to_menu
from solver.scenarios.stage import Stage


@register_measure
class Lift(Measure):
    key, order = "lift", 10
    ends_earlier = reserves_name = True
    why_no_end = "A lift has no end"
    flag_help = "End all earlier measures."

    def read(self, raw: object, stage: Stage, field: str, others: dict[str, Any]) -> bool | None:
        return read_flag(raw, field) or None

    def phrases(self, value: bool, stage: Stage, time_unit: str) -> list[str]:
        return ["lift all measures"]


add_to_menu("lift", "Lift all measures", lambda *_: {Lift.key: True}, order=80)
