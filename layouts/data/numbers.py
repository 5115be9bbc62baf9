"""These controls choose a scenario to start from, and which of its numbers to fit."""

from collections.abc import Collection, Mapping

from dash import html
from dash.development.base_component import Component

from layouts.parts import Children, attributes, explorer_link, options
from layouts.wording import shown, unit_of
from solver import Scenario
from solver.analysis.free_parameters import FreeParameter
from solver.data.fitting.alignment import Data
from solver.data.fitting.scatter_choice import AUTO
from solver.data.fitting.targets.target import Target
from solver.data.observations.counts.series import CountSeries
from solver.results.people import counts_heads
from solver.scenarios.links import to_fields
from solver.scenarios.presets import PRESETS

WAVE, OWN = "wave", "own"
GIVEN = {
    "population": "Population",
    "infectious": "Infectious period",
    "reported": "Share reported",
}


def examples_for(data: Data) -> dict[str, str]:
    """Return the title of each example that can be fitted to these data, by its name."""

    def suits(scenario: Scenario) -> bool:
        if isinstance(data, CountSeries):
            return counts_heads(scenario) and not scenario.habitat.has_area
        return scenario.habitat.has_front_distance

    return {name: each.title for name, each in PRESETS.items() if suits(each.scenario)}


def scenario_options(data: Data, chosen: str, has_own: bool) -> list[Component]:
    """List the simple model, the user's own scenario, and every example that can be fitted."""
    simple = "outbreak in a town" if isinstance(data, CountSeries) else "wave"
    first = {WAVE: f"A simple {simple}, sized to the data"}
    first |= {OWN: "Your scenario, from the explorer or a file"} if has_own else {}
    examples = html.Optgroup(options(examples_for(data), chosen), label="Examples")
    return [*options(first, chosen), examples]


def scatter_options(target: Target, chosen: str) -> list[Component]:
    """List the kinds of scatter that suit a target."""
    return options({AUTO: "Whichever the data favour", **target.scatters}, chosen or AUTO)


def rescale_switch(is_on: bool) -> Component:
    """Return the switch that rescales a scenario, as one with no units needs."""
    label = "Stretch its time and space to the size of the data"
    return _checkboxes("rescale", {"yes": label}, ["yes"] if is_on else [])


def map_switch(is_on: bool) -> Component:
    """Return the switch that fits the arrival at each place, and not its distance."""
    label = "Fit on the map, to the time of arrival at each place"
    return _checkboxes("map", {"yes": label}, ["yes"] if is_on else [])


def numbers_form(
    scenario: Scenario,
    first: Mapping[str, FreeParameter],
    rest: Mapping[str, FreeParameter],
    chosen: Collection[str],
) -> Component:
    """Return a checkbox for each number, with its present value. The `rest` are folded away."""
    labels = {
        key: f"{each.declaration.label} ({present_value(scenario, each)})"
        for key, each in {**first, **rest}.items()
    }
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
            _checkboxes("fit", labels, chosen, len(first)),
            html.P(held, className="hint"),
        ]
    )


def present_value(scenario: Scenario, parameter: FreeParameter) -> str:
    """Write a parameter's value with its unit."""
    return shown(parameter.value, 3, unit_of(parameter.declaration, scenario.units))


def _checkboxes(
    key: str, labels: Mapping[str, str], checked: Collection[str], unfolded: int = 1
) -> Component:
    """Build checkboxes from buttons, because screen readers cannot make sense of dcc.Checklist."""
    checkboxes = [
        html.Button(
            label, id=f"data-{key}-{number}", type="button", role="checkbox", value=value,
            **attributes(aria_checked=str(value in checked).lower()),
        )
        for number, (value, label) in enumerate(labels.items())
    ]  # fmt: skip
    content: Children = [html.Div(checkboxes[:unfolded], className="ticks")]
    if folded := checkboxes[unfolded:]:
        is_open = not set(checked).isdisjoint(list(labels)[unfolded:])
        more = [html.Summary("The model’s own rates"), html.Div(folded, className="ticks")]
        content.append(html.Details(more, open=is_open))
    return html.Div(content, **attributes(data_choice=key))
