"""Every claim of every lesson, against the solver."""

import re

import pytest

from layouts.lessons import LESSONS
from layouts.lessons.controls import slider_of
from layouts.lessons.tasks import best_position, setting_at
from solver import simulate
from solver.analysis.chance import Start, tally_batch
from solver.analysis.free_parameters import find_parameter
from solver.analysis.sensitivity import coverage_for_r0_of_one
from solver.analysis.speed import endemic_state, late_speeds, linear_bounds
from solver.analysis.threshold import find_tipping
from solver.scenarios.links import from_fields, with_interventions

STEPS = {
    f"{key} {n}": step for key, each in LESSONS.items() for n, step in enumerate(each.steps, 1)
}
QUANTITIES = {
    "outcome": lambda r: r.verdict.outcome,
    "course": lambda r: r.verdict.course,
    "infections": lambda r: r.burden.infections,
    "deaths": lambda r: r.burden.deaths,
    "deaths_in_last_group": lambda r: r.by_group[-1].deaths,
    "peak": lambda r: r.burden.peak,
    "peak_time": lambda r: r.burden.peak_time,
    "attack_rate": lambda r: r.burden.attack_rate,
    "herd_threshold": lambda r: 1 - 1 / r.r0,
    "dies_out": lambda r: tally_batch(r.scenario, Start(), 0, 10_000).dies_out.value,
    "people": lambda r: sum(total[0] for total in r.series.total.values()),
    "basis": lambda r: r.verdict.basis,
    "decided_at": lambda r: r.verdict.time,
    "r0": lambda r: r.r0,
    "r0_after": lambda r: r.periods[-1].r0,
    "critical_size": lambda r: r.critical_size,
    "critical_size_after": lambda r: r.periods[-1].critical_size,
    "risk_index_at_start": lambda r: r.series.risk_index[0],
    "final_front": lambda r: r.series.right[-1],
    "final_left": lambda r: r.series.left[-1],
    "cases_at_origin": lambda r: r.series.at_origin["I"][-1],
    "speed": lambda r: late_speeds(r.scenario).right,
    "left_speed": lambda r: late_speeds(r.scenario).left,
    "linear_speed": lambda r: linear_bounds(r.scenario)[1],
    "endemic_cases": lambda r: endemic_state(r.scenario.last_stage)["I"],
    "coverage_for_r0_of_one": lambda r: coverage_for_r0_of_one(r.scenario),
}
NUMBER = re.compile(r"−?\d+(?:,\d{3})*(?:\.\d+)?%?")


def measure(name, step):
    fields = step.fields
    if name.endswith("_before"):
        fields = step.pinned
    elif name.endswith("_unchecked"):
        fields = with_interventions(fields, [])
    elif name == "best_cut":
        return 1 - measure("best", step)
    elif name == "best":
        best = best_position(step, step.task, lambda each: simulate(from_fields(each)))
        return slider_of(step.controls[0], step.fields | setting_at(step, best))["value"]
    scenario = from_fields(fields)
    if name.startswith("tipping_"):
        parameter = find_parameter(scenario, name.removeprefix("tipping_"), name)
        (flip,) = find_tipping(scenario, parameter, parameter.slider).flips
        return flip.value
    return QUANTITIES[name.removesuffix("_before").removesuffix("_unchecked")](simulate(scenario))


def as_number(text):
    digits = text.replace("−", "-").replace(",", "").removesuffix("%")
    return round(float(digits) / (100 if text.endswith("%") else 1), 12)


@pytest.mark.slow
@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_claims_hold_to_the_digits_shown(step):
    assert "outcome" in step.claims
    for name, claimed in step.claims.items():
        found = measure(name, step)
        if "," in claimed:  # people, to three digits
            found = f"{float(f'{found:.3g}'):,.0f}"
        elif not isinstance(found, str):
            is_share = claimed.endswith("%")
            decimals = len(claimed.removesuffix("%").partition(".")[2])
            found = (
                f"{found * (100 if is_share else 1):.{decimals}f}".replace("-", "−")
                + "%" * is_share
            )
        assert found == claimed, name


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_every_figure_in_the_text_is_an_input_or_a_checked_claim(step):
    sources = (*step.claims.values(), *step.fields.values(), *step.pinned.values(), "1")
    known = {as_number(text) for text in sources if NUMBER.fullmatch(text)}
    cuts = (text for key, text in step.fields.items() if re.search(r"\.(scale\.|travel$)", key))
    known |= {round(1 - float(text), 12) for text in cuts}
    known.add(step.task and step.task.below)
    words = f"{step.text} {step.question} {step.reveal}"
    assert {as_number(text) for text in NUMBER.findall(words)} <= known


@pytest.mark.parametrize("step", STEPS.values(), ids=STEPS)
def test_the_right_answer_is_the_outcome(step):
    answers = {"It spreads": "spreading", "It vanishes": "vanishing", "It stays endemic": "endemic"}
    assert step.task or step.answer in step.choices
    assert answers.get(step.answer, step.claims["outcome"]) == step.claims["outcome"]


def test_each_lesson_has_a_goal_and_notes():
    assert len(LESSONS) >= 6
    assert all(each.goal and each.teacher_notes and each.steps for each in LESSONS.values())
