from contextlib import suppress

import pytest

from callbacks.opening import open_link
from callbacks.sharing.shortening import shortest
from layouts.lessons import LESSONS
from solver import ScenarioError
from solver.scenarios.links import to_fields, to_query, with_interventions
from solver.scenarios.presets import PRESETS

PAGE = "https://example.org/epi/?"
LATE = LESSONS["early-or-late"].steps[1]
PINS = {f"pin.{key}": text for key, text in LATE.pinned.items()}
VIEW = {"lesson": "early-or-late", "step": "2"}


def short(fields):
    link = shortest(PAGE + to_query(fields))
    assert open_link(link.removeprefix(PAGE)) == open_link(to_query(fields))
    return link.removeprefix(PAGE)


def test_a_step_is_its_name_and_what_has_changed():
    assert short(LATE.fields | PINS | VIEW) == "step=2&lesson=early-or-late"
    assert short(LATE.fields | {"h0": "1/2"} | PINS | VIEW) == "h0=1/2&step=2&lesson=early-or-late"


@pytest.mark.parametrize(("changes", "pin"), [({"h0": "3"}, "h0=3"), ({}, "frames=201")])
def test_a_pinned_run_is_what_differs_from_the_current_one(changes, pin):
    fields = to_fields(PRESETS["sir-disc-spreads"].scenario)
    pins = {f"pin.{key}": text for key, text in (fields | changes).items()}
    assert short(fields | pins) == f"pin.{pin}&example=sir-disc-spreads"


@pytest.mark.parametrize("name", PRESETS)
def test_an_example_is_its_name_unless_a_cut_would_make_it_another(name):
    is_safe = not any(name[:end] in PRESETS for end in range(len(name)))
    assert (short(to_fields(PRESETS[name].scenario)) == f"example={name}") == is_safe


@pytest.mark.parametrize("fields", [LATE.fields, with_interventions(LATE.fields, []) | PINS])
def test_what_was_taken_from_a_step_stays_away(fields):
    assert short(fields | VIEW) == to_query(fields | VIEW)


@pytest.mark.parametrize("query", ["h0=0.5&example=sir-disc-spreads", "h0=2&lesson=early-or-late"])
def test_a_short_link_that_is_cut_is_never_taken_for_whole(query):
    for end in range(1, len(query)):
        with suppress(ScenarioError):
            assert open_link(query[:end]).notice
