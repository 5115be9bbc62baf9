"""Add vaccination at a steady rate to a model, as flows that every engine then follows."""

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from solver.formulas.expression import times
from solver.models.base import Flow, Model
from solver.models.parameter import Parameter, Slider

VACCINATE_RATE = Parameter(
    "vaccinate_rate", "", "Rate of vaccination",
    "The share of those still susceptible who become immune for good, such as 1% or 0.01.",
    0.01, Slider(1e-4, 1, log=True), unit="per {time}", valid=(0.0, 1e4),
)  # fmt: skip
_PREFIX = f"{VACCINATE_RATE.key}:"  # no name in a model has a colon


def rate_key(among: Iterable[str]) -> str:
    """Name a stage's value for the rate among these compartments, or with none, the usual ones."""
    return _PREFIX + ",".join(among)


def with_vaccination(model: Model, keys: Iterable[str]) -> Model:
    """Return the model with the flows for any `rate_key` among these keys.

    As in a campaign, the vaccinated leave the equations, and are counted apart.
    """
    rates = tuple(key for key in keys if key.startswith(_PREFIX))
    return _with_rates(model, rates) if rates else model


@lru_cache(maxsize=64)
def _with_rates(model: Model, keys: tuple[str, ...]) -> Model:
    flows = []
    for key in keys:
        among = key.removeprefix(_PREFIX)
        for name in among.split(",") if among else model.vaccinated:
            text = f"{VACCINATE_RATE.key}*{name}"
            flow = Flow(name, None, text, times(key, name), False, False, text, (), ())
            flows.append(replace(flow, vaccinates=True))
    return replace(
        model,
        text=json.dumps(model.table | {VACCINATE_RATE.key: keys}),  # models are equal by their text
        flows=(*model.flows, *flows),
        parameters=(*model.parameters, *(replace(VACCINATE_RATE, key=key) for key in keys)),
    )
