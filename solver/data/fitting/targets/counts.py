"""This target is the number of new cases or deaths in each period, or the number ill at its end.

The share that is counted is `reported`, or `share_reported` if a written model has that name. It is
not part of the scenario.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.interpolate import CubicSpline

from solver import limits
from solver.analysis.free_parameters import FreeParameter
from solver.data.fitting.targets.target import Modelled, Target, UnitConversion
from solver.data.observations.counts.kinds import Quantity
from solver.data.observations.counts.periods import Periods
from solver.data.observations.counts.series import CountSeries
from solver.data.observations.questions import counted, listed
from solver.data.observations.selection import RIGHT
from solver.engines import engine_for
from solver.errors import ScenarioError
from solver.formulas.arrays import Floats
from solver.formulas.expression import names_above
from solver.models.base import Model
from solver.models.parameter import Parameter, Slider
from solver.results.formatting import worded
from solver.results.solution import Frames
from solver.scenarios.scenario import Scenario

REPORTED = Parameter(
    "reported", "", "Share reported", "The share of all cases or deaths that are in the counts.",
    1.0, Slider(0.001, 1, log=True), unit="", valid=(0.0, 1.0),
)  # fmt: skip

_FRAMES_PER_TIME = 8  # at most; with that many, a spline is as good as a frame at the very time


@dataclass(frozen=True, eq=False, kw_only=True)
class CountTarget(Target):
    """Each count covers the time from `since` to `t`."""

    subject, is_positive = "the counts", True
    scatters: ClassVar = {
        "poisson": "Poisson: chance alone",
        "negative-binomial": "Negative binomial: more than chance",
        "even": "The same at every size (least squares)",
    }

    quantity: Quantity
    since: Floats
    labels: Floats  # the table's own times
    to_usual: Floats  # factors, for periods of another length than the usual

    def run(self, scenario: Scenario, budget: float, is_check: bool = False) -> Modelled | None:
        last, (intervals, is_exact) = float(self.t.max()), self._grid
        scenario = replace(scenario, t_end=last, frames=intervals + 1)
        if (found := _frames(scenario, budget, is_check)) is None:
            return None
        frames, work = found
        curve, ends = self._curve(scenario.model, frames), np.array([self.since, self.t])
        if not np.isfinite(curve).all():
            return None
        before, after = (
            np.interp(ends, frames.t, curve) if is_exact else CubicSpline(frames.t, curve)(ends)
        )
        return Modelled(np.maximum(after if self.quantity == "ill" else after - before, 0.0), work)

    def own_parameters(self, scenario: Scenario) -> dict[str, FreeParameter]:
        key = "share_reported" if REPORTED.key in scenario.values else REPORTED.key
        return {key: FreeParameter(replace(REPORTED, key=key), REPORTED.default)}

    def observe(self, values: Floats, own: Mapping[str, float]) -> Floats:
        return values * math.prod(own.values())

    def in_data_units(self, values: Floats) -> Floats:
        return values * self.to_usual

    def show(self, scenario: Scenario, miss: float) -> str:
        return worded(miss, 2)

    def misfit_advice(self, share: float) -> str:
        if 0.8 < share < 1.25:
            return (
                "Its curve has another shape than the data’s, as after a change in behaviour or "
                "in testing. Try a shorter time window, a measure, or another model."
            )
        scale = "the fatality" if self.quantity == "deaths" else "the share reported"
        return (
            f"At best its counts are {worded(share, 2)} times the data’s. Give the population "
            f"and {scale}, or fit them, and check the model’s time 0."
        )

    def trend_degree(self, fitted: int) -> int:
        return max(fitted + 2, 3)  # each fitted number takes up about one term

    @property
    def data_times(self) -> Floats:
        return self.labels

    @cached_property
    def _grid(self) -> tuple[int, bool]:
        """Return how many even intervals to solve for, and whether every time ends one."""
        shares = np.unique([self.since, self.t]) / self.t.max()
        most = min(_FRAMES_PER_TIME * max(shares.size, 25), limits.FRAMES - 1)
        least = math.lcm(*(Fraction(each).limit_denominator(most).denominator for each in shares))
        is_exact = least <= most and np.allclose(least * shares, (least * shares).round(), 0, 1e-7)
        return (least, True) if is_exact else (most, False)

    def _curve(self, model: Model, frames: Frames) -> Floats:
        if self.quantity == "ill":
            return np.sum(frames.totals[list(map(model.compartments.index, ill_in(model)))], axis=0)
        return frames.deaths if self.quantity == "deaths" else frames.infections


def count_targets(
    scenario: Scenario, data: CountSeries, conversion: UnitConversion, notes: list[str]
) -> tuple[CountTarget, CountTarget]:
    """Return the target of the fit, and that of its curve and the counts that are held back."""
    model, quantity = scenario.model, data.counted.quantity
    if quantity == "deaths" and not any(flow.kills for flow in model.flows):
        raise ScenarioError("counts", "Nobody dies of the disease in this model. Choose another.")
    first = data.used.until if quantity == "ill" else data.used.since
    is_early = first < conversion.start - 1e-9 * data.step
    used, later = data.used.where(~is_early), data.held_back
    if used.t.size < 3 or not used.counts.any():
        raise ScenarioError(
            "start", f"The model’s time 0, {data.time_scale.show(conversion.start)}, is after "
            "nearly all the counts. Enter an earlier one.",
        )  # fmt: skip
    if is_early.any():
        early = data.used.counts[is_early].sum()
        which = f"of {early:,.0f} in all" if early else "all 0"
        notes.append(f"Left out {counted(int(is_early.sum()), 'count')} before that, {which}.")
    if quantity == "infections":
        notes.append(
            "A case counts from its infection, so any delay in reporting makes the model’s dates "
            "that much too late."
        )
    elif quantity == "ill" and ill_in(model) != model.cases:
        names = listed(model.groups[name].label.lower() for name in ill_in(model))
        notes.append(f"The ill are the {names}, and not those in whom the disease is latent.")

    def target(periods: Periods, observed: Floats) -> CountTarget:
        since, until = conversion.model_time(np.array([periods.since, periods.until])).clip(0)
        ones = np.ones(observed.size)
        return CountTarget(
            conversion=conversion, t=until, observed=observed, series=RIGHT * ones, size=ones,
            within=0 * ones, quantity=quantity, since=since, labels=periods.t,
            to_usual=data.to_usual(periods),
        )  # fmt: skip

    curve = np.full(used.t.size + later.t.size, math.nan)
    outlook = target(Periods(*np.hstack([used, later, later])), np.append(curve, later.counts))
    return target(used, used.counts), outlook


def ill_in(model: Model) -> tuple[str, ...]:
    """Return the cases, less the latent: those who are just infected and do not yet infect."""
    making = (flow for flow in model.flows if flow.infects or not flow.source)
    infectious = {name for flow in making for name in names_above(flow.rate)}
    infected = {flow.target for flow in model.flows if flow.infects}
    latent = {flow.source for flow in model.flows if flow.target in model.cases} & infected
    return tuple(name for name in model.cases if name not in latent - infectious) or model.cases


def _frames(scenario: Scenario, budget: float, is_check: bool) -> tuple[Frames, float] | None:
    """Solve by the cheapest run that the engine has. A check on a map is a whole solve."""
    engine = engine_for(scenario.habitat)
    is_rough = not (is_check and scenario.habitat.has_area)
    if is_rough and (found := engine.rough_frames(scenario, budget)):
        return found
    solution = None if is_check else engine.sketch(scenario, budget)
    frames = (solution or engine.solve(scenario, budget)).frames
    return (frames, budget) if frames.t.size == scenario.frames else None
