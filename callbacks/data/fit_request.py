"""These callbacks choose what is fitted: the scenario to start from, and which of its numbers.

Until the user chooses otherwise, these rules hold:

- A simple wave is always rescaled, and an example is unless it and the table both name their units.
  The user's own scenario is not. An example's start date is ignored.
- A simple wave fits its transmission and, from six rows, its starting size. Any other scenario fits
  its front mobility. Two fronts bring in the drift, in place of the starting size.
- A fit on a map also fits the outbreak's place and `lag`.
- Counts start from SIR in a town that is sized to the data.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from dash import Input, Output, State, no_update, set_props

from callbacks.common import fields_of, in_browser, on, service, text_of
from callbacks.form.edits import edit
from layouts.data import ids
from layouts.data.lesson import with_step
from layouts.data.numbers import (
    GIVEN,
    OWN,
    WAVE,
    examples_for,
    map_switch,
    numbers_form,
    present_value,
    rescale_switch,
    scatter_options,
    scenario_options,
)
from layouts.parts import refusal
from solver import Scenario, ScenarioError
from solver.analysis.free_parameters import FreeParameter
from solver.data.fitting.alignment import Aligned, Data, align, shares_units
from solver.data.fitting.parameters import FIRST_CASES
from solver.data.fitting.placement import on_open_land
from solver.data.fitting.rescaling import rescaled, simple_outbreak, simple_wave
from solver.data.observations.arrivals import Arrivals
from solver.data.observations.binning import BinnedData
from solver.data.observations.counts.series import CountSeries
from solver.data.observations.studies import STUDIES
from solver.models.parameter import Role
from solver.models.tables import read_choice
from solver.scenarios.habitats import ADVECTION, EXPANSION, H0, HABITATS
from solver.scenarios.links import Fields, from_fields, from_query, to_fields, to_query
from solver.scenarios.presets import PRESETS

_ROWS_FOR_TWO = 6
_KINDS: dict[str, type[BinnedData | CountSeries]] = {"binned": BinnedData, "counts": CountSeries}


@dataclass(frozen=True)
class FitRequest:
    """This is the validated content of the store `ids.QUESTION`."""

    table: BinnedData | CountSeries
    arrivals: Arrivals | None  # the same rows as places, if they are
    choices: Fields

    @classmethod
    def of(cls, stored: Any) -> "FitRequest | None":
        """Validate the store, or return None if no table has been read yet."""
        for key, kind in _KINDS.items():
            if isinstance(stored, dict) and key in stored:
                arrivals = Arrivals.from_dict(stored["arrivals"]) if "arrivals" in stored else None
                choices = with_step(fields_of(stored.get("choices")))
                return cls(kind.from_dict(stored[key]), arrivals, choices)
        return None

    @cached_property
    def has_own_map(self) -> bool:
        """Return whether the user's own scenario is chosen, and is on a map."""
        habitat = self.source == OWN and HABITATS.get(
            from_query(self.choices[OWN]).get("habitat", "")
        )
        return bool(habitat and habitat.has_area)

    @property
    def data(self) -> Data:
        """Return the places if the fit is on a map, or else the distances or counts."""
        is_on_map = self.arrivals and (self.choices.get("map") == "yes" or self.has_own_map)
        return (is_on_map and self.arrivals) or self.table

    @property
    def source(self) -> str:
        """Return `WAVE`, `OWN` or the name of a preset."""
        study = STUDIES.get(self.choices.get("study", ""))
        usual = (study and study.scenario) or WAVE
        source = self.choices.get("scenario", usual)
        is_for_other_data = source in PRESETS and source not in examples_for(self.table)
        return usual if is_for_other_data or (source == OWN and OWN not in self.choices) else source

    @property
    def may_rescale(self) -> bool:
        """Return whether the user is offered the choice."""
        return self.source != WAVE and isinstance(self.table, BinnedData) and not self.has_own_map

    @property
    def rescales(self) -> bool:
        """Return the user's choice, or else whether an example's units fail to match the data's."""
        if not self.may_rescale or "rescale" in self.choices:
            return self.may_rescale and self.choices["rescale"] == "yes"
        example = PRESETS.get(self.source)
        return example is not None and not shares_units(example.scenario, self.data)

    @cached_property
    def as_chosen(self) -> Aligned:
        """Return the starting scenario, aligned with the data."""
        source, own = self.source, self.choices.get(OWN) if self.source == OWN else None
        asked = ["start", self.data.to_dict(), source, own, self.rescales]
        fields = service().remember(asked, lambda: to_fields(self._start()))
        return align(from_fields(fields), self.data, source == WAVE or self.rescales)

    @cached_property
    def may_be_given(self) -> dict[str, FreeParameter]:
        """Return the numbers that have a box, for a user who knows them."""
        known = self.as_chosen.parameters
        offered = {**known.figures, **known.own} if isinstance(self.data, CountSeries) else {}
        return {key: offered[key] for key in GIVEN if key in offered}

    @cached_property
    def aligned(self) -> Aligned:
        """Return the starting scenario, with what the user has typed in those boxes."""
        unit = self.as_chosen.scenario.units.time
        typed = {key: self.choices.get(key, "").strip() for key in self.may_be_given}
        given = {key: text.removesuffix(unit) for key, text in typed.items() if text}
        return self.as_chosen.with_given(given) if given else self.as_chosen

    @property
    def scatter(self) -> str:
        """Return the kind of scatter that is chosen, if it suits these data."""
        chosen = self.choices.get("scatter", "")
        return chosen if chosen in self.as_chosen.target.scatters else ""

    @property
    def offered(self) -> tuple[Mapping[str, FreeParameter], Mapping[str, FreeParameter]]:
        """Return the numbers that can be ticked: those that are shown at once, and the rest."""
        known = self.aligned.parameters
        if not isinstance(self.data, CountSeries):
            return {**known.fields, **known.own}, {}
        fields = {} if self.source == WAVE else known.fields
        measures = {key: each for key, each in fields.items() if "." in key}
        figures = {key: each for key, each in known.figures.items() if each.value}
        rates = {key: each for key, each in fields.items() if key not in measures}
        return {**figures, **known.own, **measures}, rates

    @property
    def keys(self) -> list[str]:
        """Return the ticked keys, or else those that these data bear on most directly."""
        first, rest = self.offered
        if "fit" in self.choices:
            chosen = self.choices["fit"].split(",")
        elif isinstance(self.data, CountSeries):
            chosen = self._usual_for_counts(self.data)
        elif isinstance(self.data, Arrivals):
            chosen = [*self._setting_the_speed, "o1.x", "o1.y", *self.aligned.parameters.own]
        else:
            chosen = self._usual_for_fronts(self.data)
        return [key for key in (*first, *rest) if key in chosen]

    @property
    def _setting_the_speed(self) -> list[str]:
        contacts = self.aligned.scenario.model.keys_for(Role.CONTACTS)
        return [*contacts] if self.source == WAVE else [EXPANSION.key]

    def _usual_for_fronts(self, data: BinnedData) -> list[str]:
        usual = self._setting_the_speed
        if len(data.bins.sides) > 1:
            usual.append(ADVECTION.key)
        elif self.source == WAVE and data.bins.rows >= _ROWS_FOR_TWO:
            usual.append(H0.key)  # as a straight line has an intercept beside its slope
        return usual

    def _usual_for_counts(self, data: CountSeries) -> list[str]:
        """Nothing that was only guessed is held, and one number sets the size of the counts."""
        given, quantity = self.aligned.given, data.counted.quantity
        if self.source != WAVE:
            usual = ["infectious"] if quantity == "ill" else [FIRST_CASES, "reported"]
        elif "population" in given:
            usual = ["infectious", FIRST_CASES, "fatality" if quantity == "deaths" else "reported"]
        else:
            usual = ["infectious", FIRST_CASES, "population"]
        return [key for key in ("r0", *usual) if key not in given]

    def _start(self) -> Scenario:
        table, data = self.table, self.data
        if self.source == OWN:
            scenario = from_fields(from_query(self.choices[OWN]))
        elif self.source != WAVE:  # an example's date is that of another outbreak
            example = PRESETS[read_choice(self.source, PRESETS, "scenario")]
            scenario = replace(example.scenario, start_date=None)
        elif isinstance(table, CountSeries):
            scenario = simple_outbreak(table)
        else:
            scenario = simple_wave(table, is_thin=isinstance(data, Arrivals))
        if self.rescales and isinstance(table, BinnedData):
            scenario = rescaled(scenario, table)
        if isinstance(data, Arrivals) and not self.has_own_map:
            return on_open_land(scenario, data)
        return scenario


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
    menu = scenario_options(request.table, request.source, OWN in request.choices)
    switch = []
    try:
        switch += [rescale_switch(request.rescales)] * request.may_rescale
        if request.arrivals and not request.has_own_map:
            switch.append(map_switch(isinstance(request.data, Arrivals)))
        _offer_boxes(request)
        scenario = request.aligned.scenario
    except ScenarioError as error:
        label = f"{GIVEN[error.field]}: " if error.field in GIVEN else ""
        problem = error if "." in error.field else label + error.problem
        set_props(ids.SCENARIO_STATUS, {"children": refusal(problem)})
        return menu, switch, None
    set_props(ids.SCENARIO_STATUS, {"children": None})
    offer = [
        request.source,
        request.rescales,
        f"{to_query(to_fields(scenario))} {request.aligned.given}",
        "fit" in request.choices,
    ]
    if isinstance(offered, list) and offered[:3] == offer[:3] and offer[3]:
        return no_update, no_update, offer  # the ticks are the user's own, and keep the focus
    return menu, [*switch, numbers_form(scenario, *request.offered, request.keys)], offer


def _offer_boxes(request: FitRequest) -> None:
    aligned, boxes = request.as_chosen, request.may_be_given
    set_props(
        ids.control("scatter"), {"children": scatter_options(aligned.target, request.scatter)}
    )
    set_props(ids.GIVEN, {"hidden": not boxes})
    for key in GIVEN if boxes else ():
        set_props(ids.box(key), {"hidden": key not in boxes})
        if key in boxes:
            is_guess = aligned.is_stretched and key not in aligned.parameters.own
            hint = "Not known" if is_guess else present_value(aligned.scenario, boxes[key])
            set_props(ids.control(key), {"placeholder": hint})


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
