"""`vaccinate = 0.7` makes that share of the susceptible immune at once.

`vaccinate_rate = 0.01` does so for that share in each unit of time, and `among` aims either at some
compartments or groups only.
"""

from dataclasses import replace
from typing import Any, cast

from solver.errors import ScenarioError, quoted
from solver.formulas.formula import Value
from solver.models.base import Model
from solver.models.parameter import Parameter, Slider
from solver.models.tables import fold, read_choice
from solver.models.vaccination import VACCINATE_RATE
from solver.scenarios.habitats import Habitat
from solver.scenarios.interventions import AMONG, VACCINATE, Measure, Plan, Timing, register_measure
from solver.scenarios.measures import add_to_menu
from solver.scenarios.phrases import each_unit, listed, percent
from solver.scenarios.stage import Stage

_SLOWEST_SEARCHED = 1e-6  # a rate that keeps pace with births is tiny when counted by the day


class _Vaccination(Measure):
    def refusal(self, model: Model, habitat: Habitat) -> str:
        why = model.why_no_vaccine
        return why and f"{why} Remove this, or choose a model with immunity."


@register_measure
class Vaccinate(_Vaccination):
    key, order = VACCINATE.key, 20
    parameter = VACCINATE
    why_no_end = "The vaccinated stay immune"
    reserves_name = True

    def vaccinated_share(self, value: float) -> float:
        return value

    def phrases(self, value: float, stage: Stage, time_unit: str) -> list[str]:
        return [f"vaccinate {percent(value)} of the susceptible"]


@register_measure
class VaccinateRate(_Vaccination):
    key, order, timing = VACCINATE_RATE.key, 21, Timing.LASTING
    parameter = VACCINATE_RATE

    def vaccination_rate(self, value: float) -> float:
        return value

    def free_parameter(self, declared: Parameter, plan: Plan, index: int, own: Stage) -> Parameter:
        rate = plan[index].value(self.key) or declared.default
        high = min(max(declared.slider.high, 30 * rate), declared.valid[1])
        return replace(declared, slider=Slider(min(_SLOWEST_SEARCHED, rate), high, log=True))

    def phrases(self, value: float, stage: Stage, time_unit: str) -> list[str]:
        return [f"vaccinate {percent(value)} {each_unit(time_unit)}"]


@register_measure
class Among(_Vaccination):
    key, order, timing = AMONG, 22, Timing.MODIFIER
    needs = (Vaccinate.key, VaccinateRate.key)
    names_help = "The susceptible compartments that are vaccinated. By default, all of them are."

    def read(
        self, raw: object, stage: Stage, field: str, others: dict[str, Any]
    ) -> tuple[str, ...] | None:
        names = _split(raw, stage.model) if isinstance(raw, str) else raw
        if raw is not None and not isinstance(names, list | tuple):
            raise ScenarioError(field, f"Found {quoted(raw)}. Give a list of compartments.")
        model = stage.model
        strata = {name: model.groups[name].stratum for name in model.vaccinated}
        choices = dict.fromkeys([*strata, *filter(None, strata.values())])
        chosen = {read_choice(name, choices, field) for name in cast(list[str], names or [])}
        return tuple(name for name, group in strata.items() if {name, group} & chosen) or None

    def write(self, value: tuple[str, ...] | None) -> Any:
        return list(value) if value else None

    def fields(self, value: tuple[str, ...]) -> dict[str, Value | str]:
        return {self.key: ",".join(value)}

    def phrases(self, value: tuple[str, ...], stage: Stage, time_unit: str) -> list[str]:
        groups = (stage.model.groups[name] for name in value)
        whom = dict.fromkeys(each.stratum.lower() or f"“{each.label}”" for each in groups)
        return [f"only among {listed(list(whom))}"]


def _split(text: str, model: Model) -> list[str]:
    """Split at commas, and at spaces too unless they are in a group's name, such as "The old"."""
    groups = set(map(fold, model.strata))
    parts = (part.strip() for part in text.split(","))
    return [name for part in parts for name in ([part] if fold(part) in groups else part.split())]


add_to_menu("vaccination", "Vaccination", lambda *_: {Vaccinate.key: VACCINATE.default}, order=30)
add_to_menu(
    "vaccination-rate",
    "Steady vaccination",
    lambda *_: {VaccinateRate.key: VACCINATE_RATE.default},
    order=31,
)
