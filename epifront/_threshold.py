"""This module finds the value of a parameter at which the outcome changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import solver
from epifront._display import card, progress_bar
from epifront._scenario import Scenario, Source, load_scenario
from epifront._values import plain
from service.varying import number_to_vary, vary_for
from solver import ScenarioError
from solver.analysis.actions import cost_of_waiting
from solver.analysis.sensitivity import coverage_for_r0_of_one, why_coverage_is_idle
from solver.analysis.threshold import Flip, Tipping, find_tipping, in_words
from solver.engines.warmup import announce_and_warm_up
from solver.models.parameter import Role


@dataclass(frozen=True, repr=False)
class Threshold:
    """A threshold is where the outcome changes along one parameter, in that parameter's unit.

    Attributes:
        parameter: The key that was varied.
        value: The first threshold, or None if the outcome is the same throughout the range.
        low: The lower end of the bracket round it.
        high: The upper end of that bracket.
        flips: Every threshold in the range. Each has its `value`, `low` and `high`, and `below`
            and `above` give the verdict's course on either side, or else its outcome.
        summary: The finding in words, with any caveat.

    >>> found = threshold("sir-disc-contained", "expansion")
    >>> found.low < found.value < found.high, found.flips[0].above
    (True, 'spreading')
    """

    parameter: str
    value: float | None
    low: float | None
    high: float | None
    flips: tuple[Flip, ...]
    summary: str
    _scenario: Scenario = field(compare=False)
    _tipping: Tipping = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return what `epifront threshold --json` prints.

        >>> threshold("sir-disc-contained", "expansion").to_dict()["flips"][0]["below"]
        'vanishing'
        """
        coverage = coverage_for_r0_of_one(self._scenario) if self._is_coverage else None
        return self._tipping.to_dict() | {"coverage_for_r0_of_one": coverage}

    @property
    def _is_coverage(self) -> bool:
        return self.parameter in self._scenario.model.keys_for(Role.COVERAGE)

    def __repr__(self) -> str:
        if self.value is None:
            return f"<Threshold of {self.parameter}: none in the range>"
        more = f", and {len(self.flips) - 1} more" * (len(self.flips) > 1)
        bracket = f"{self.value:.5g} (between {self.low:.7g} and {self.high:.7g})"
        return f"<Threshold of {self.parameter}: {bracket}{more}>"

    def __str__(self) -> str:
        scenario, parameter = self._scenario, self._tipping.parameter
        lines = [f"{self.summary} {cost_of_waiting(scenario, parameter, self.flips)}".strip()]
        for flip in self.flips:
            below, above = in_words(flip.below), in_words(flip.above)
            lines.append(f"It {below} at {flip.low:.7g}, and {above} at {flip.high:.7g}.")
        if self._is_coverage:
            if (coverage := coverage_for_r0_of_one(scenario)) is not None:
                lines.append(f"R0 falls below 1 above a coverage of {parameter.show(coverage)}.")
            elif why := why_coverage_is_idle(scenario):
                lines.append(why)
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        heading, *rest = str(self).splitlines()
        return card(heading, notes=rest)


def threshold(
    scenario: Source,
    parameter: str,
    between: Sequence[float | str] | None = None,
    *,
    progress: bool = True,
) -> Threshold:
    """Find where the outcome changes, by a scan of 13 values and then bisection on verdicts.

    After a minute of processor time the search stops, and leaves a wider bracket.

    Args:
        scenario: A scenario, or anything that `load_scenario` takes.
        parameter: The key of a number, such as "expansion", "h0", "i1.t" or "z1.breadth", or of an
            everyday figure, such as "r0".
        between: The two ends of the range, in the parameter's unit. By default they are those of
            its slider on the page.
        progress: Whether to show progress on standard error, once a second has passed.

    >>> round(threshold("sir-disc-contained", "expansion", between=(0.5, 10)).value, 2)
    2.38
    """
    scenario = load_scenario(scenario)
    if not isinstance(parameter, str):
        raise ScenarioError("parameter", 'Give one key, such as "expansion". For more, use sweep.')
    varied = number_to_vary(scenario, parameter, "parameter", exact_figures=True)
    span = varied.slider
    if between is not None:
        if isinstance(between, str) or not hasattr(between, "__len__") or len(between) != 2:
            raise ScenarioError("between", "Give the two ends of the range, as in (0.5, 10).")
        low, high = map(plain, between)
        span = varied.read_range(low, high, None, "between")
    vary = vary_for(scenario, [varied.key], "parameter")
    announce_and_warm_up()
    with progress_bar(progress, desc=f"Threshold of {varied.key}", unit=" runs") as bar:

        def counted(base: solver.Scenario, settings: Mapping[str, float]) -> solver.Scenario:
            bar.update()
            return vary(base, settings)

        tipping = find_tipping(scenario, varied, span, vary=counted)
    first = tipping.to_dict()
    bracket = first["value"], first["low"], first["high"]
    return Threshold(varied.key, *bracket, tipping.flips, tipping.summary, scenario, tipping)
