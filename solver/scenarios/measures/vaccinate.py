"""`vaccinate = 0.7` makes that share of the susceptible immune at once."""

from solver.models.base import Model
from solver.scenarios.habitats import Habitat
from solver.scenarios.interventions import VACCINATE, Measure, register_measure
from solver.scenarios.measures import add_to_menu
from solver.scenarios.phrases import percent
from solver.scenarios.stage import Stage


@register_measure
class Vaccinate(Measure):
    key, order = VACCINATE.key, 20
    parameter = VACCINATE
    why_no_end = "The vaccinated stay immune"

    def refusal(self, model: Model, habitat: Habitat) -> str:
        why = model.why_no_vaccine
        return why and f"{why} Remove this, or choose a model with immunity."

    def vaccinated_share(self, value: float) -> float:
        return value

    def phrases(self, value: float, stage: Stage, time_unit: str) -> list[str]:
        return [f"vaccinate {percent(value)} of the susceptible"]


add_to_menu("vaccination", "Vaccination", lambda *_: {Vaccinate.key: VACCINATE.default}, order=30)
