"""These controls choose a scenario to start from, and which of its numbers to fit."""

from collections.abc import Collection, Mapping

from dash import html
from dash.development.base_component import Component

from layouts.parts import Children, attributes, explorer_link, options
from layouts.wording import shown, unit_of
from solver import Scenario
from solver.analysis.free_parameters import FreeParameter
from solver.scenarios.links import to_fields
from solver.scenarios.presets import PRESETS

WAVE, OWN = "wave", "own"


def scenario_options(chosen: str, has_own: bool) -> list[Component]:
    """List the simple wave, the user's own scenario, and every example that can be fitted."""
    first = {WAVE: "A simple wave, sized to the data"}
    first |= {OWN: "Your scenario, from the explorer or a file"} if has_own else {}
    examples = {
        name: each.title
        for name, each in PRESETS.items()
        if each.scenario.habitat.has_front_distance
    }
    return [*options(first, chosen), html.Optgroup(options(examples, chosen), label="Examples")]


def rescale_switch(is_on: bool) -> Component:
    """Return the switch that rescales a scenario, as one with no units needs."""
    label = "Stretch its time and space to the size of the data"
    return _checkboxes("rescale", {"yes": label}, ["yes"] if is_on else [])


def numbers_form(
    scenario: Scenario, parameters: Mapping[str, FreeParameter], chosen: Collection[str]
) -> Component:
    """Return a checkbox for each number, labelled with its present value."""
    choices = {key: _label(scenario, parameter) for key, parameter in parameters.items()}
    link = explorer_link(to_fields(scenario))
    held: Children = [
        f"{scenario.model.label}; {scenario.habitat.label.lower()}. The numbers that you do not "
        "tick keep these values. To change them, ",
        html.A("edit the scenario in the explorer", href=link),
        ", come back, and start from your scenario.",
    ]
    return html.Fieldset(
        [
            html.Legend("Numbers to fit"),
            _checkboxes("fit", choices, chosen),
            html.P(held, className="hint"),
        ]
    )


def _label(scenario: Scenario, parameter: FreeParameter) -> str:
    value = shown(parameter.value, 3, unit_of(parameter.declaration, scenario.units))
    return f"{parameter.declaration.label} ({value})"


def _checkboxes(key: str, labels: Mapping[str, str], checked: Collection[str]) -> Component:
    """Build checkboxes from buttons, because screen readers cannot make sense of dcc.Checklist."""
    checkboxes = [
        html.Button(
            label, id=f"data-{key}-{number}", type="button", role="checkbox", value=value,
            **attributes(aria_checked=str(value in checked).lower()),
        )
        for number, (value, label) in enumerate(labels.items())
    ]  # fmt: skip
    return html.Div(checkboxes, className="ticks", **attributes(data_choice=key))
