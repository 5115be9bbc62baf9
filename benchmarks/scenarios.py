"""This module draws seeded random scenarios over the models, habitats and sliders' ranges."""

import random
from typing import Any

from solver import Scenario, load_scenario
from solver.models import MODELS
from solver.models.base import BUMP
from solver.models.parameter import Parameter
from solver.scenarios.habitats import HABITATS, T_END
from solver.scenarios.scenario import initial_parameter

_CORNER_SHARE = 0.15  # of scenarios have every slider at an end
_END_SHARE = 0.1  # of the other scenarios' sliders are at an end


def draw(seed: int) -> Scenario:
    rng = random.Random(seed)
    model = list(MODELS.values())[seed % len(MODELS)]
    kinds = [kind for kind in model.habitats if not HABITATS[kind].has_area]
    weights = [{"radial": 5, "line": 3, "closed": 2}.get(kind, 0.5) for kind in kinds]
    habitat = HABITATS[rng.choices(kinds, weights)[0]]
    end_share = 1.0 if rng.random() < _CORNER_SHARE else _END_SHARE
    has_space = habitat.has_space

    def slide(parameter: Parameter) -> float:
        share = rng.choice((0.0, 1.0)) if rng.random() < end_share else rng.random()
        value = parameter.slider.at(share)
        return round(value) if parameter.whole else float(f"{value:.3g}")

    def varied(parameter: Parameter) -> float | str:
        value = slide(parameter)
        if parameter.spatial and has_space and rng.random() < 0.1:
            value = min(value, parameter.valid[1] / 2)
            return f"{value}*({rng.choice(('1+0.5*exp(-x^2)', '1+0.5*cos(x)/(1+x^2)'))})"
        return value

    def start(name: str) -> float | str:
        if name in model.everywhere:
            return varied(initial_parameter(model, name))
        if name not in model.cases and rng.random() < 0.7:
            return 0.0
        peak = slide(initial_parameter(model, name))
        if not has_space or rng.random() < 0.2:
            return peak
        return f"{peak}*{BUMP if habitat.fronts else 'exp(-x^2)'}"

    data: dict[str, Any] = {
        "model": model.key,
        "t_end": slide(T_END),
        "habitat": {"kind": habitat.kind} | {p.key: slide(p) for p in habitat.parameters},
        "parameters": {each.key: varied(each) for each in model.parameters},
        "initial": {name: start(name) for name in model.compartments},
    }
    return load_scenario(data)
