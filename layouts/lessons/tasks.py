"""A task is marked by solving it. No answer is stored, so a teacher's own are marked too."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from layouts.lessons.controls import setting, slider_of, step_slider
from layouts.lessons.lesson import STOPPED, Step, Task
from layouts.wording import HEADLINES, ending_of, shown
from solver import Result, ScenarioError
from solver.analysis.threshold import is_stopped
from solver.models.parameter import Slider
from solver.scenarios.links import Fields

Solve = Callable[[Fields], Result]

_SCAN_POINTS = 10
_NEAR = 0.015  # of the slider: what a thumb can be asked for
_WHOLE_FROM = 1000
_COUNTS = {"peak": "The peak is", "infections": "Infections come to", "deaths": "Deaths come to"}


@dataclass(frozen=True)
class Mark:
    words: str
    is_right: bool = False


def meets(task: Task, result: Result) -> bool | None:
    """Return whether a result meets the goal, or None if the solver cannot tell."""
    if task.goal == STOPPED:
        verdict = result.verdict
        if verdict.outcome == "undecided":
            return None
        is_unchecked = verdict.outbreak in ("runs-its-course", "burns-through")
        return is_stopped(verdict.ending) and not is_unchecked
    count = getattr(result.burden, task.goal)
    return None if count is None or not result.accuracy.met else bool(count < task.below)


def best_position(step: Step, task: Task, solve: Solve) -> int | None:
    """Scan from the end that is sought, then bisect, for the first position that works."""
    last = _slider(step)["steps"]
    order = range(last + 1) if task.seek == "least" else range(last, -1, -1)

    def works(place: int) -> bool:
        try:
            return bool(meets(task, solve(step.fields | setting_at(step, order[place]))))
        except ScenarioError:  # a slider's end can make no sense, such as an end before the start
            return False

    failing = -1
    for working in sorted({last * k // _SCAN_POINTS for k in range(_SCAN_POINTS + 1)}):
        if works(working):
            while working - failing > 1:
                middle = (working + failing) // 2
                failing, working = (failing, middle) if works(middle) else (middle, working)
            return order[working]
        failing = working
    return None


def caution(step: Step, task: Task, solve: Solve) -> str:
    """Warn a task's author if the goal is met at the very end that is sought."""
    is_least = task.seek == "least"
    end = 0 if is_least else _slider(step)["steps"]
    with suppress(ScenarioError):
        if meets(task, solve(step.fields | setting_at(step, end))):
            side = _side(step, task)
            other = "most" if side == "left" else "least"
            return (
                f"Its task leaves nothing to find: the slider's {side} end meets the goal. "
                f"Edit the step to ask for the {other}, or for a harder goal."
            )
    return ""


def setting_at(step: Step, position: int) -> Fields:
    """Return the changes at a position from the lowest value, rounded as the page rounds them."""
    slider = _slider(step)
    value = _span(slider).at(position / slider["steps"])
    text = str(round(value)) if slider["whole"] else f"{float(f'{value:.3g}'):g}"
    return setting(step.controls[0], step.fields, text + slider["rest"])


def has_other_changes(step: Step, fields: Fields) -> bool:
    """Return whether the fields differ from the step's in more than the task's control."""
    free = setting_at(step, _slider(step)["steps"] // 2)
    return fields | free != step.fields | free


def mark(step: Step, task: Task, fields: Fields, result: Result, best: int | None) -> Mark:
    """Mark a student's `fields` and their `result`, given the `best_position`."""
    met = meets(task, result)
    if met is None:
        return Mark("The solver cannot call this one. Move the slider a little, and check again.")
    if not met:
        hopeless = " No setting that the solver tried does it." if best is None else ""
        return Mark(f"✗ Not yet. {_finding(task, result)}{hopeless}")
    if best is not None and _has_margin(step, task, fields, best):
        return Mark(f"That works, with room to spare. Try further to the {_side(step, task)}.")
    return Mark("✓ Right.", is_right=True)


def _side(step: Step, task: Task) -> str:
    """Return the end of the slider that is sought. That of a cut has its largest factor first."""
    return "left" if (task.seek == "least") != bool(_slider(step).get("reversed")) else "right"


def _has_margin(step: Step, task: Task, fields: Fields, best: int) -> bool:
    slider, tried = _slider(step), slider_of(step.controls[0], fields)
    if not tried:
        raise ScenarioError(step.controls[0], "This is a formula. Set it with the slider.")
    away = 1 if task.seek == "least" else -1
    edge = _span(slider).at((best + away / 2) / slider["steps"] + away * _NEAR)
    return bool(away * (tried["value"] - edge) > 0)


def _finding(task: Task, result: Result) -> str:
    if task.goal == STOPPED and result.verdict.outbreak == "stays-small":
        return "The outbreak is small, but it still grows before it ends."
    if task.goal == STOPPED:
        return f"{HEADLINES[ending_of(result)]}."
    count = getattr(result.burden, task.goal)
    return f"{_COUNTS[task.goal]} {f'{count:,.0f}' if count >= _WHOLE_FROM else shown(count)}."


def _slider(step: Step) -> dict[str, Any]:
    return step_slider(step, step.controls[0])


def _span(slider: dict[str, Any]) -> Slider:
    return Slider(slider["low"], slider["high"], slider["log"])
