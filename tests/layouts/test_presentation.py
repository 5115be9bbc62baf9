import base64
import re

import numpy as np
import pytest
from dash import html
from pytest import approx

from benchmarks.common import ROOT
from callbacks.form.edits import completed
from layouts.figures.frames import packed_frames
from layouts.figures.profiles import profiles_figure
from layouts.figures.style import colour_of, line
from layouts.figures.style import figure as house_figure
from layouts.figures.theme import TO_LIGHT, themed
from layouts.form.sliders import slider_states
from layouts.sharing.report import report, to_html
from layouts.wording import HEADLINES, speed_unit
from solver import simulate
from solver.analysis.phase import LETTERS
from solver.models import MODELS
from solver.results.formatting import worded
from solver.scenarios.habitats import HABITATS, RUN_PARAMETERS
from solver.scenarios.links import to_fields
from solver.scenarios.presets import PRESETS
from solver.scenarios.scenario import Units

HOSTILE = '<img src=x onerror="a">'


def test_packed_frames_unpack_to_the_profiles(case):
    result = simulate(case("sis-logistic-drift"))
    (packed,) = packed_frames([result])
    low, high = (
        np.frombuffer(base64.b64decode(packed["levels"], "+_"), np.uint8).reshape(2, -1).astype(int)
    )
    folded = (low | high << 8).reshape(2, 201, -1)
    x, infected = ((folded >> 1) ^ -(folded & 1)).cumsum(axis=2).cumsum(axis=1) % 2**16
    assert packed["origin"] + x * packed["positionStep"] == approx(result.profiles.x, abs=1e-3)
    assert infected * packed["densitySteps"][0][:, None] == approx(
        result.profiles.density["I"], abs=1e-4
    )


def test_markup_escapes_text_and_attributes():
    markup = to_html(html.P(HOSTILE, title=HOSTILE))
    assert "<img" not in markup
    assert markup.count('"') == 2


def test_markup_spells_attributes_as_html_does():
    label = html.Label("a", htmlFor="b", className="c", style={"marginTop": "1px", "top": 0})
    markup = to_html(label)
    for wanted in ('for="b"', 'class="c"', 'style="margin-top: 1px; top: 0"'):
        assert f" {wanted}" in markup


def test_every_ending_has_its_colours_and_every_dark_colour_its_light_one():
    names = re.findall(r"--([\w-]+): (?:#|rgb)", (ROOT / "assets/css/theme.css").read_text("utf-8"))
    assert {f"{ending}-area" for ending in LETTERS} <= set(names)
    sheets = "".join(
        (ROOT / f"assets/css/{n}.css").read_text("utf-8") for n in ("theme", "outbreak")
    )
    coloured = re.findall(r"^\.([\w-]+)(?:,| \{\n  --outcome)", sheets, re.MULTILINE)
    assert {ending.split()[0] for ending in HEADLINES} <= set(coloured)
    lines = house_figure([line(name, colour_of(name)) for name in names])
    light, dark = (
        [trace["line"]["color"] for trace in themed(lines, {"theme": theme})["data"]]
        for theme in ("light", "dark")
    )
    assert [TO_LIGHT[colour] for colour in dark] == light


def test_users_text_stays_text_in_the_report(case):
    scenario = case(units={"time": "<b>days</b>"}, interventions=[{"t": 1, "name": HOSTILE}])
    page = report(simulate(scenario))
    assert "&lt;img" in page
    assert "<img" not in page
    assert "<b>" not in page


@pytest.mark.parametrize(
    ("text", "factor"),
    [("0.3*(1+cos(x))", 0.3), ("2*exp(-x)/3", 2), ("2*x+1", None), ("2**x", None)],
)
def test_a_slider_moves_a_formulas_factor_only(case, text, factor):
    state = slider_states(to_fields(case()) | {"transmission": text})["transmission"]
    assert (state and state["value"]) == factor


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.99996, "0.99996"),
        (1.0004, "1.0004"),
        (2.6667, "2.67"),
        (-1.3e-6, "−1.3×10⁻⁶"),
        (42612.0, "42,600"),
    ],
)
def test_figures_are_never_rounded_to_the_threshold(value, text):
    assert worded(value) == text


def test_the_docs_list_every_parameter_with_its_symbol_and_default():
    manual = (ROOT / "docs" / "models.md").read_text("utf-8")
    sections = [(f"`{key}`", model.parameters) for key, model in MODELS.items()]
    places = [each for habitat in HABITATS.values() for each in habitat.parameters]
    sections.append(("Habitats", [*places, *RUN_PARAMETERS]))
    for heading, parameters in sections:
        section = re.search(rf"^#+ [^\n]*{heading}.*?(?=^#|\Z)", manual, re.DOTALL | re.MULTILINE)
        text = " ".join(section[0].replace("\\*", "*").split())
        for each in parameters:
            symbol = f"{each.symbol}=" if each.symbol else ""
            assert f"`{each.key}` ({symbol}{each.default:g})" in text


@pytest.mark.parametrize(
    ("preset", "infected"),
    [
        ("chen-figure-1a", "IA"),
        ("siar-spreads", "IA"),
        ("siri-relapse-only", "I"),
        ("mosquitoes", "ILM"),
    ],
)
def test_only_the_infected_are_in_the_panel_of_cases(preset, infected):
    traces = profiles_figure([simulate(PRESETS[preset].scenario)])["data"]
    names = [each["meta"].get("name", "") for each in traces if each.get("yaxis") == "y"]
    assert "".join(names) == infected


def test_numbers_and_units_read_as_people_write_them():
    fields = completed({"v": "1", "model": "sir", "recruitment": "0.3", "death_S": "0.1"})
    assert fields["S0"] == "3"
    assert speed_unit(Units("days", "km")) == "km per day"
