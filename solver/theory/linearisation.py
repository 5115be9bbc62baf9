"""This module linearises the infected compartments, giving the next-generation matrix FV⁻¹."""

import math
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from solver.formulas.arrays import Floats
from solver.formulas.expression import Expression, evaluator, times, value_of
from solver.formulas.formula import Formula, Value, changes, scaled, varies
from solver.formulas.survey import mean_over, survey
from solver.formulas.values import Values
from solver.models.network import Network, hosts_of
from solver.scenarios.stage import Stage
from solver.theory.floquet import FloquetProblem
from solver.theory.matrices import leading_eigenvalue, spectral_radius

CONSTANT = -1  # where F and V keep the part that depends on neither place nor time
_FAR = 1e11  # in units of h0
_PLACES_BY_SEASON = 300


class Linearisation:
    """F (`gain`) and V (`loss`) each hold a matrix for each of `fields`, and then a constant one.

    With one infected compartment, a periodic rate acts as its mean does, and is replaced by it.
    """

    def __init__(self, stage: Stage, hosts: Values) -> None:
        self.stage, self.hosts = stage, hosts
        self.advection = stage.number("advection")
        self.diffusion = np.array([stage.diffusion(name) for name in stage.infected])
        self.move_alike = len(set(self.diffusion.tolist())) == 1
        parts = _linearise(stage, hosts)
        self.swing = _average(stage, parts) if stage.period and self.diffusion.size == 1 else 0.0
        self.fields = tuple(field for field in parts if field is not None)
        self.surveys = [survey(field, stage.space) for field in self.fields]
        self.varies, self.changes = any(map(varies, self.fields)), any(map(changes, self.fields))
        both = np.array([parts[field] for field in (*self.fields, None)])
        self.gain, self.loss = both[:, 0].copy(), both[:, 1].copy()

    @cached_property
    def susceptibles(self) -> float:
        """Return the mean density of all who can be infected."""
        levels = (self.hosts.get(name, 0.0) for name in self.stage.network.susceptible)
        return sum(mean_over(level, self.stage.space) for level in levels)

    def matrices(self, rates: ArrayLike) -> tuple[Floats, Floats]:
        """Return F and V where the fields take these values (along the last axis)."""
        if not self.fields:
            return self.gain[CONSTANT], self.loss[CONSTANT]
        weights = np.asarray(rates, dtype=float)[..., None, None]
        gain = (weights * self.gain[:CONSTANT]).sum(axis=-3) + self.gain[CONSTANT]
        return gain, (weights * self.loss[:CONSTANT]).sum(axis=-3) + self.loss[CONSTANT]

    def matrices_at(self, x: ArrayLike, t: ArrayLike = 0.0) -> tuple[Floats, Floats]:
        """Return F and V at these places and times, or one pair for all if they are constant."""
        rates = [field(x, self.stage.size, t) for field in self.fields]
        return self.matrices(np.stack(rates, axis=-1) if rates else ())

    @cached_property
    def far_field(self) -> tuple[Floats, Floats] | None:
        """Return F and V far from the centre, if the rates have one steady limit there."""
        rates = [found.far_value for found in self.surveys]
        return None if None in rates else self.matrices(np.array(rates, dtype=float))

    def _bounds(self, of_gain: np.ufunc, of_loss: np.ufunc) -> tuple[Floats, Floats]:
        gain, loss = self.gain[CONSTANT], self.loss[CONSTANT]
        for found, gains, losses in zip(self.surveys, self.gain, self.loss, strict=False):
            gain = gain + of_gain(found.low * gains, found.high * gains)
            loss = loss + of_loss(found.low * losses, found.high * losses)
        return gain, loss

    @cached_property
    def most_favourable(self) -> tuple[Floats, Floats]:
        """Return each entry of F at its largest and of V at its smallest, wherever and whenever."""
        return self._bounds(np.maximum, np.minimum)

    @property
    def least_favourable(self) -> tuple[Floats, Floats]:
        """Return each entry of F at its smallest and of V at its largest, wherever and whenever."""
        return self._bounds(np.minimum, np.maximum)

    @cached_property
    def extremes(self) -> tuple[Floats, Floats]:
        """Return the sizes of the entries of F and V where each field is at its highest."""
        gain, loss = self.matrices([found.high for found in self.surveys])
        return np.abs(gain), np.abs(loss)

    @property
    def slowest_end(self) -> float:
        """Return the rate at which the longest-lasting cases end."""
        return -leading_eigenvalue(-self.most_favourable[1])

    @cached_property
    def fastest_growth(self) -> float:
        """Return a bound on the growth rate of a trace of infection, anywhere."""
        return max(leading_eigenvalue(np.subtract(*self.most_favourable)), 0.0)

    @cached_property
    def places(self) -> Floats:
        """Return enough places to meet the best and the worst of the rates."""
        extremes = [at for found in self.surveys for at in (found.low_at, found.high_at)]
        return np.concatenate((self.stage.space.samples(), extremes))

    @cached_property
    def seasons(self) -> FloquetProblem | None:
        """Return the Floquet problem for the most favourable rates anywhere, if periodic."""
        if not (self.changes and self.stage.period):
            return None
        x = self.places[::-1]  # the extremes first
        x = np.append(x[: 2 * len(self.fields)], x[:: x.size // _PLACES_BY_SEASON])
        places = x[:, None] if self.varies else np.zeros((1, 1))

        def best(t: Floats) -> tuple[Floats, Floats]:
            gain, loss = self.matrices_at(places, t)
            return gain.max(axis=0), loss.min(axis=0)

        return FloquetProblem(best, self.stage.period)

    @cached_property
    def far_seasons(self) -> FloquetProblem | None:
        """Return the Floquet problem far from the centre, if the rates have one limit there."""
        if self.seasons is None or not self.varies:
            return self.seasons
        space, moments = self.stage.space, np.linspace(0, self.seasons.period, 6)[1:]
        frozen = (field.at_time(t) for field in self.fields for t in moments.tolist())
        if any(survey(field, space).far_value is None for field in frozen):
            return None
        return FloquetProblem(lambda t: self.matrices_at(_FAR * space.size, t), self.seasons.period)

    @cached_property
    def highest_local_r0(self) -> float:
        """Return R0 as it would be if everywhere were like the most favourable place."""
        if self.seasons:
            return self.seasons.r0
        if self.changes:
            return float(spectral_radius(*self.most_favourable))
        return float(spectral_radius(*self.matrices_at(self.places if self.fields else 0.0)).max())

    @property
    def infects(self) -> bool:
        """Return whether a trace of infection causes any new case, anywhere."""
        return bool(self.gain.any() or self.highest_local_r0)

    @cached_property
    def far_r0(self) -> float | None:
        """Return R0 far from the centre, or None if the rates have no limit or it is 0 ÷ 0."""
        if not self.infects:
            return None if self.stage.network.trapped else 0.0
        if self.changes:
            r0 = self.far_seasons.r0 if self.far_seasons else math.nan
        else:
            r0 = float(spectral_radius(*self.far_field)) if self.far_field else math.nan
        return None if math.isnan(r0) else r0

    @property
    def has_index(self) -> bool:
        """Return False if the front cuts off hosts, whose disease-free state then depends on it."""
        return not (self.stage.habitat.fronts and self.stage.network.cut_off)

    def linear_speed(self, rates: tuple[Floats, Floats] | FloquetProblem) -> float:
        """Return the linear spreading speed, which has no front to hold it and no drift."""
        spread, moving = np.diag(self.diffusion), self.diffusion[self.diffusion > 0]

        def growth(squared_steepness: float) -> float:
            if isinstance(rates, FloquetProblem):
                return rates.growth(-squared_steepness * spread)
            return leading_eigenvalue(rates[0] - rates[1] + squared_steepness * spread)

        rate = growth(0.0)
        if rate <= 0 or self.move_alike or not moving.size:
            return 2 * math.sqrt(self.diffusion[0] * max(rate, 0.0))
        middle = math.log(rate / moving.max()) / 2
        width = 1 + math.log(moving.max() / moving.min()) + 12 * (moving.size < len(spread))
        best = minimize_scalar(
            lambda k: growth(math.exp(2 * k)) / math.exp(k), bounds=(middle - 1, middle + width)
        )
        return float(best.fun)


@lru_cache(maxsize=128)
def linearised(stage: Stage, hosts: Values) -> Linearisation:
    """Return the same object for the same question, so that what was worked out is kept."""
    return Linearisation(stage, hosts)


def local_matrices(stage: Stage, hosts: Mapping[str, Any], x: Floats, t: ArrayLike) -> Floats:
    """Return F and V, stacked, at each place, where the hosts too are given place by place."""
    return matrices_from(stage, dict(hosts) | stage.coefficients_at(x, t), np.shape(x))


def matrices_from(stage: Stage, given: Mapping[str, Any], shape: tuple[int, ...]) -> Floats:
    """Return F and V from the hosts and coefficients, each a number or an array of this shape."""
    values = _nominal(stage) | dict(given)
    count = len(stage.infected)
    both = np.zeros((2, *shape, count, count))
    for coefficient, slope, entries in _entries(stage.network):
        rate = values[coefficient] * evaluator(slope)(values)
        for part, row, column, sign in entries:
            both[part, ..., row, column] += sign * rate
    return both


def _nominal(stage: Stage) -> dict[str, float]:
    """Return a level for the compartments whose level makes no difference."""
    hosts = hosts_of(stage.model)
    return {name: 0.0 if name in hosts else 1.0 for name in stage.model.compartments}


@lru_cache(maxsize=256)
def _entries(network: Network) -> list[tuple[str, Expression, list[tuple[int, int, int, float]]]]:
    """Return each slope with its coefficient, and where it goes: F or V, row, column and sign."""
    infected, found = network.infected, []
    for term in network.terms:
        for cause in (name for name in infected if name in term.linearised_slopes):
            entries = [
                (
                    int(not is_new),
                    infected.index(name),
                    infected.index(cause),
                    gain if is_new else -gain,
                )
                for name, gain in term.flow.moves.items()
                if name in infected
                for is_new in [term.flow.infects and gain > 0]
            ]
            if entries:
                found.append((term.coefficient, term.linearised_slopes[cause], entries))
    return found


def _linearise(stage: Stage, hosts: Values) -> dict[Formula | None, Floats]:
    count, coefficients = len(stage.infected), stage.coefficients
    parts: dict[Formula | None, Floats] = {None: np.zeros((2, count, count))}
    values: dict[str, Value] = {**_nominal(stage), **hosts}
    values |= {k: scaled(field, n) if field else n for k, (n, field) in coefficients.items()}
    has_formulas = any(isinstance(value, Formula) for value in values.values())
    for coefficient, slope, entries in _entries(stage.network):
        number, field = coefficients[coefficient]
        factor = value_of(slope, values, stage.size) if has_formulas else evaluator(slope)(values)
        if isinstance(factor, Formula):
            product = value_of(times("a", "b"), {"a": field or 1.0, "b": factor}, stage.size)
            field, factor = (product, 1.0) if isinstance(product, Formula) else (None, product)
        if field not in parts:
            parts[field] = np.zeros((2, count, count))
        for part, row, column, sign in entries:
            parts[field][part, row, column] += sign * number * factor
    return {field: both for field, both in parts.items() if field is None or both.any()}


def _average(stage: Stage, parts: dict[Formula | None, Floats]) -> float:
    """Move the means of fields in t alone to the constant.

    Returns the most e-folds by which infection can run ahead of that mean.
    """
    times_of_year, growth = stage.space.times.samples(), np.zeros(1)
    for field in [field for field in parts if field is not None and not varies(field)]:
        in_time, both = field.along_time(0.0, stage.size), parts.pop(field)
        mean = mean_over(in_time, stage.space.times)
        parts[None] += mean * both
        growth = growth + (both[0] - both[1]).item() * (in_time(times_of_year, 0.0) - mean)
    return float(np.ptp(np.cumsum(growth)) * times_of_year[1])
