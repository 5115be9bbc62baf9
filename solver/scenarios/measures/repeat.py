"""`every = 365` brings a whole intervention round again, for ever or `times` times in all."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from solver import limits
from solver.errors import ScenarioError
from solver.formulas.formula import as_text
from solver.models.parameter import Parameter, Slider
from solver.scenarios.interventions import (
    EVERY,
    TIMES,
    UNTIL,
    Intervention,
    Measure,
    Plan,
    Timing,
    register_measure,
)
from solver.scenarios.phrases import repeats
from solver.scenarios.stage import Stage

_ROUNDING = 1e-9  # relative


@register_measure
class Every(Measure):
    key, order, timing = EVERY.key, 94, Timing.MODIFIER
    parameter = EVERY
    is_shown_last = True

    def check(self, intervention: Intervention, field: str) -> None:
        gap, until = intervention.value(self.key), intervention.until
        if intervention.lift:
            raise ScenarioError(
                f"{field}.{self.key}",
                "A lift cannot repeat. Give the measure itself an end, and repeat that.",
            )
        if until is None and intervention.measures(Timing.LASTING):
            raise ScenarioError(
                f"{field}.{self.key}",
                f"A measure has to end before it can come again. Add an end ({UNTIL.key}) for its "
                "first round.",
            )
        if until is not None and until - intervention.t > gap * (1 + _ROUNDING):
            raise ScenarioError(
                f"{field}.{self.key}",
                f"This would come again before it has ended. The end is that of the first round: "
                f"bring it forward, or enter {as_text(_rounded(until - intervention.t))} or more "
                f"here. To stop the repeats, give their number ({TIMES.key}).",
            )

    def occurrences(self, value: float, intervention: Intervention) -> Iterator[Intervention]:
        first, until, times = intervention.t, intervention.until, intervention.value(TIMES.key)
        for done in range(times) if times else count():
            # Each round ends exactly where the next starts, if it fills the gap.
            t, following = (_rounded(first + n * value) if n else first for n in (done, done + 1))
            end = until and (_rounded(until + done * value) if done else until)
            if end and end > following - _ROUNDING * value:
                end = following
            yield replace(intervention, t=t, until=end)

    def phrases(self, value: float, stage: Stage, time_unit: str) -> list[str]:
        return [repeats(value, time_unit)]


@register_measure
class Times(Measure):
    key, order, timing = TIMES.key, 95, Timing.MODIFIER
    parameter = TIMES
    is_shown_last = True
    needs = (EVERY.key,)

    def free_parameter(self, declared: Parameter, plan: Plan, index: int, own: Stage) -> Parameter:
        most = min(max(declared.slider.high, 2 * plan[index].value(self.key)), limits.STAGES // 2)
        return replace(declared, slider=Slider(1, most))

    def phrases(self, value: int, stage: Stage, time_unit: str) -> list[str]:
        return [{1: "once only", 2: "twice in all"}.get(value, f"{value} times in all")]


def _rounded(t: float) -> float:
    """Drop rounding error, so that three gaps of 0.1 end where another measure starts at 0.3."""
    return float(f"{t:.14g}")
