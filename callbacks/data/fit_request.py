"""These callbacks choose what is fitted: the scenario to start from, and which of its numbers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dash import Input, Output, State, no_update, set_props

from callbacks.analysis.parameters import smooth_parameters
from callbacks.common import fields_of, in_browser, on, service, text_of
from callbacks.form.edits import edit
from layouts.data import ids
from layouts.data.lesson import with_step
from layouts.data.numbers import OWN, WAVE, numbers_form, rescale_switch, scenario_options
from layouts.parts import refusal
from solver import Scenario, ScenarioError
from solver.data.fitting.alignment import Aligned, align, shares_units
from solver.data.fitting.rescaling import rescaled, simple_wave
from solver.data.observations.binning import BinnedData
from solver.models.parameter import Role
from solver.models.tables import read_choice
from solver.scenarios.habitats import ADVECTION, EXPANSION, H0
from solver.scenarios.links import Fields, from_fields, from_query, to_fields, to_query
from solver.scenarios.presets import PRESETS

_ROWS_FOR_TWO = 6


@dataclass(frozen=True)
class FitRequest:
    """This is the validated content of the store `ids.QUESTION`."""

    data: BinnedData
    choices: Fields

    @classmethod
    def of(cls, stored: Any) -> "FitRequest | None":
        """Validate the store, or return None if no table has been read yet."""
        if not (isinstance(stored, dict) and "binned" in stored):
            return None
        return cls(
            BinnedData.from_dict(stored["binned"]), with_step(fields_of(stored.get("choices")))
        )

    @property
    def source(self) -> str:
        """Return `WAVE`, `OWN` or the name of a preset."""
        source = self.choices.get("scenario", WAVE)
        return WAVE if source == OWN and OWN not in self.choices else source

    @property
    def rescales(self) -> bool:
        """Return the user's choice, or else whether an example's units fail to match the data's."""
        if "rescale" in self.choices:
            return self.choices["rescale"] == "yes"
        example = PRESETS.get(self.source)
        return example is not None and not shares_units(example.scenario, self.data)

    @cached_property
    def aligned(self) -> Aligned:
        """Return the starting scenario, aligned with the data."""
        source, own = self.source, self.choices.get(OWN) if self.source == OWN else None
        asked = ["start", self.data.to_dict(), source, own, self.rescales]
        fields = service().remember(asked, lambda: to_fields(self._start()))
        return align(from_fields(fields), self.data, source == WAVE or self.rescales)

    @property
    def keys(self) -> list[str]:
        """Return the ticked keys, or else those that set a front's speed most directly."""
        scenario = self.aligned.scenario
        parameters = smooth_parameters(scenario)
        if "fit" in self.choices:
            return [key for key in parameters if key in self.choices["fit"].split(",")]
        contacts = [
            key
            for key, parameter in parameters.items()
            if parameter.declaration.role is Role.CONTACTS
        ]
        usual = contacts if self.source == WAVE else [EXPANSION.key]
        if len(self.data.bins.sides) > 1:
            usual.append(ADVECTION.key)
        elif self.source == WAVE and self.data.bins.rows >= _ROWS_FOR_TWO:
            usual.append(H0.key)  # as a straight line has an intercept beside its slope
        return [key for key in parameters if key in usual]

    def _start(self) -> Scenario:
        if self.source == WAVE:
            return simple_wave(self.data)
        if self.source == OWN:
            scenario = from_fields(from_query(self.choices[OWN]))
        else:
            scenario = PRESETS[read_choice(self.source, PRESETS, "scenario")].scenario
        return rescaled(scenario, self.data) if self.rescales else scenario


@on(
    Output(ids.SCENARIO, "children"),
    Output(ids.NUMBERS, "children"),
    Output(ids.OFFERED, "data"),
    Input(ids.QUESTION, "data"),
    State(ids.OFFERED, "data"),
)
def offer_numbers(stored: Any, offered: object) -> tuple[Any, Any, Any]:
    if stored is None:  # while the table is read
        return no_update, no_update, no_update
    request = FitRequest.of(stored)
    # The box for the model's time 0 is on this card, and may be what needs mending.
    has_start = isinstance(stored, dict) and "start" in fields_of(stored.get("choices"))
    set_props(ids.FIT_CARD, {"hidden": request is None and not has_start})
    if request is None:
        return no_update, None, None
    menu = scenario_options(request.source, OWN in request.choices)
    switch = [] if request.source == WAVE else [rescale_switch(request.rescales)]
    try:
        scenario = request.aligned.scenario
    except ScenarioError as error:
        set_props(
            ids.SCENARIO_STATUS,
            {"children": refusal(error if "." in error.field else error.problem)},
        )
        return menu, switch, None
    set_props(ids.SCENARIO_STATUS, {"children": None})
    offer = [
        request.source,
        request.rescales,
        to_query(to_fields(scenario)),
        "fit" in request.choices,
    ]
    if isinstance(offered, list) and offered[:3] == offer[:3] and offer[3]:
        return no_update, no_update, offer  # the ticks are the user's own, and keep the focus
    return menu, [*switch, numbers_form(scenario, smooth_parameters(scenario), request.keys)], offer


@on(Output(ids.SCENARIO_READ, "data"), Input(ids.SCENARIO_HEAD, "data"))
def open_scenario(file: dict[str, str]) -> Any:
    try:
        fields = edit("upload", {}, text_of(file["content"])).fields
    except ScenarioError as error:
        problem = f"{text_of(file['name'])} was not opened. {error}"
        set_props(ids.SCENARIO_STATUS, {"children": refusal(problem)})
        return no_update
    return {"query": to_query(fields)}


in_browser("startData", Output(ids.QUESTION, "data"), Input(ids.PAGE, "id"), at_start=True)
in_browser("openDataFile", Output(ids.UPLOAD, "contents"), Input(ids.UPLOAD, "contents"))
in_browser("chooseOrigin", Input(ids.MAP, "clickData"))
in_browser("useScenario", Input(ids.SCENARIO_READ, "data"))
in_browser(
    "headOfFile",
    Output(ids.SCENARIO_HEAD, "data"),
    Output(ids.SCENARIO_FILE, "contents"),
    Input(ids.SCENARIO_FILE, "contents"),
    State(ids.SCENARIO_FILE, "filename"),
)
