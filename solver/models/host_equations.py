"""Solve the ordinary differential equations that the hosts obey where there is no infection."""

import math
import warnings
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np
from scipy.integrate import ODEintWarning, odeint
from scipy.linalg import expm

from solver.formulas.arrays import Floats
from solver.formulas.expression import Expression, apply, times, value_of
from solver.formulas.formula import Op, Value, changes, varies
from solver.formulas.survey import Region, mean_over, survey
from solver.formulas.values import Values
from solver.limits import check_in
from solver.models.kinetics import Coefficient
from solver.models.network import Network

Levels: TypeAlias = Mapping[str, float]

_NEUTRAL = 1e-12  # of the fastest rate
SAME = 1e-6  # relative
_DENSITIES = np.geomspace(1e-9, 1e13, 441)  # units are the user's
_PHASES = 256  # at which a periodic state is sampled


class HostEquations:
    """These are the disease-free equations for `names`: the hosts, and whatever affects them.

    Linear equations are solved by the matrix exponential, and others by LSODA.
    """

    def __init__(
        self, network: Network, coefficients: Mapping[str, Coefficient], space: Region
    ) -> None:
        self.network, self._coefficients, self._space = network, coefficients, space
        self.names = network.background
        self.terms = tuple(
            term
            for term in network.disease_free_terms
            if not term.flow.moves.keys().isdisjoint(self.names)
        )
        used = (coefficients[name].field for term in self.terms for name in term.coefficients)
        self.fields = tuple(dict.fromkeys(filter(None, used)))
        self.varies, self.changes = any(map(varies, self.fields)), any(map(changes, self.fields))
        self._nobody = dict.fromkeys(network.model.compartments, 0.0)
        self._limits: dict[tuple[float, ...], Values | None] = {}

    @cached_property
    def _affine(self) -> list[list[float]] | None:
        """These are the rows of [A | b], if the hosts obey u′ = Au + b."""
        if self.fields or not self.is_linear:
            return None
        rows = {name: [0.0] * (len(self.names) + 1) for name in self.names}
        for term in self.terms:
            column = self.names.index(term.factors[0]) if term.factors else -1
            for name in term.flow.moves.keys() & rows.keys():
                rows[name][column] += (
                    term.flow.moves[name] * self._coefficients[term.coefficient][0]
                )
        # Births and deaths that balance must do so exactly, however they were added up.
        rates = (self._coefficients[each.coefficient][0] for each in self.terms if each.reads)
        least = _NEUTRAL * max(map(abs, rates), default=0.0)
        return [[a * (abs(a) >= least) for a in row[:-1]] + row[-1:] for row in rows.values()]

    @cached_property
    def lines(self) -> Mapping[str, tuple[float, float]] | None:
        """This gives each lasting host's births and death rate, if nothing else moves them."""
        if self._affine is None:
            return None
        lines = {}
        for k, (name, row) in enumerate(zip(self.names, self._affine, strict=True)):
            if (
                any(
                    row[j] and j != k
                    for j in range(len(self.names))
                    if self.names[j] not in self.network.returning
                )
                or row[k] > 0
            ):
                return None
            if name not in self.network.returning:
                lines[name] = row[-1], -row[k]
        return lines

    @property
    def is_linear(self) -> bool:
        """This says whether births, deaths and transfers alone move the hosts."""
        return all(term.factors is not None and len(term.factors) < 2 for term in self.terms)

    @cached_property
    def rates(self) -> Floats:
        """The lasting hosts' levels relax at these rates, which are 0 if nothing restores them."""
        if self.lines is not None:
            return np.array([deaths for _, deaths in self.lines.values()] or [0.0])
        around = self._steady(np.ones(len(self.names)))
        rates = -np.linalg.eigvals(
            self._jacobian(np.ones(len(self.names)) if around is None else around)
        ).real
        return np.where(
            rates > (_NEUTRAL if self._affine else SAME) * np.abs(rates).max(), rates, 0.0
        )

    @cached_property
    def relaxation_rate(self) -> float:
        """This is the slowest rate of relaxation, or 0 if the hosts' limit depends on the start."""
        return float(self.rates.min())

    @cached_property
    def level(self) -> Values | None:
        """This is the globally attracting state of the hosts, if there is one."""
        if not self.relaxation_rate or self.varies or self.is_multistable:
            return None
        found = self.limit(dict.fromkeys(self.names, 1.0))
        if found is None or self._affine:
            return found
        usual = self._steady(np.ones(len(self.names)))
        starts = [] if usual is None else [1e-6 * usual, 10 * usual]
        return found if all(is_close(self._steady(each), usual) for each in starts) else None

    @cached_property
    def is_multistable(self) -> bool:
        """This says whether few hosts and many end at different levels, as by an Allee effect."""
        if self.is_linear:
            return False
        count, ends = len(self.names), [self._steady(np.ones(len(self.names)))]
        for mix in np.unique(np.vstack([np.ones(count), np.eye(count)]), axis=0):
            state = dict(zip(self.names, np.outer(mix, _DENSITIES), strict=True))
            with np.errstate(all="ignore"):
                slopes = self.slope(state, self._mean_coefficients)
            grows = sum(slopes[name] for name in self.names) + 0 * _DENSITIES > 0
            ends += [
                self._steady(mix * each) for each in _DENSITIES[:-1][grows[:-1] > grows[1:]][:3]
            ]
            if grows[-1] and not grows[0]:
                return True
        found = [each for each in ends if each is not None]
        # One kind of host alone may rest where any of the others would invade.
        return any(
            not is_close(each, found[0]) and self._attracts(each) and self._attracts(found[0])
            for each in found[1:]
        )

    def _attracts(self, state: Floats) -> bool:
        return bool(np.linalg.eigvals(self._jacobian(state)).real.max() < 0)

    def slope(self, state: Mapping[str, Any], coefficients: Mapping[str, Any]) -> dict[str, Any]:
        """Return the rate of change of each host, on numbers or arrays."""
        values = {**self._nobody, **state, **coefficients}
        slopes: dict[str, Any] = dict.fromkeys(self._nobody, 0.0)
        for term in self.terms:
            rate = term.rate(values)
            for name, gain in term.flow.moves.items():
                slopes[name] = slopes[name] + gain * rate
        return slopes

    def evolve(self, state: Mapping[str, Any], start: float, end: float) -> dict[str, Any]:
        """Return the hosts at a later time. Arrays are allowed where there are `lines`."""
        age, state = end - start, {name: state.get(name, 0.0) for name in self.names}
        if self.lines is not None and not any(
            np.any(state[k]) for k in state.keys() - self.lines.keys()
        ):
            for name, (births, deaths) in self.lines.items():
                effective = -np.expm1(-deaths * age) / deaths if deaths else age
                state[name] = state[name] + (births - deaths * state[name]) * effective
            return state
        first = np.array(list(state.values()), dtype=float)
        if self._affine:
            with np.errstate(all="ignore"):
                last = (
                    expm(np.array([*self._affine, [0.0] * (first.size + 1)]) * age)
                    @ np.append(first, 1)
                )[:-1]
        else:
            last = self._path(first, np.array([start, end]), self._in_time)[-1]
        return dict(
            zip(self.names, np.clip(np.nan_to_num(last, nan=1e30), 0.0, 1e30).tolist(), strict=True)
        )

    def limit(self, state: Levels) -> Values | None:
        """Return the hosts' limit as numbers or periodic formulas in t, or None if it has none."""
        first = tuple(float(state.get(name, 0.0)) for name in self.names)
        if first not in self._limits:
            self._limits[first] = self._limit(dict(zip(self.names, first, strict=True)))
        return self._limits[first]

    def _limit(self, state: dict[str, float]) -> Values | None:
        if self.varies or (self.changes and not self._space.period):
            return None
        lines = self.lines
        if lines is not None and (
            self.relaxation_rate or not any(state[k] for k in state.keys() - lines.keys())
        ):
            if any(births and not deaths for births, deaths in lines.values()):
                return None
            ends = {
                k: births / deaths if deaths else state[k] for k, (births, deaths) in lines.items()
            }
            return Values(dict.fromkeys(self.names, 0.0) | ends)
        steady = self._steady(np.array(list(state.values())))
        if steady is not None and self.changes:
            return self._orbit(steady)
        return (
            None if steady is None else Values(dict(zip(self.names, steady.tolist(), strict=True)))
        )

    @cached_property
    def _mean_coefficients(self) -> dict[str, float]:
        """These are means over a period at the centre, or else the values after a long time."""
        space, means = self._space, {}
        for name, (number, field) in self._coefficients.items():
            if field in self.fields and field is not None:
                in_time = field.along_time(0.0, space.size)
                number *= (
                    mean_over(in_time, space.times)
                    if space.period
                    else survey(in_time, space.times).far_value or float(in_time(0.0, 0.0))
                )
            means[name] = number
        return means

    def _on_average(self, state: Floats, _t: float = 0.0) -> list[float]:
        slopes = self.slope(
            dict(zip(self.names, state.tolist(), strict=True)), self._mean_coefficients
        )
        return [slopes[name] for name in self.names]

    def _in_time(self, state: Floats, t: float) -> list[float]:
        coefficients = dict(self._mean_coefficients)
        for name, (number, field) in self._coefficients.items():
            if field in self.fields and field is not None:
                coefficients[name] = number * float(field(0.0, self._space.size, t))
        slopes = self.slope(dict(zip(self.names, state.tolist(), strict=True)), coefficients)
        return [slopes[name] for name in self.names]

    def _jacobian(self, state: Floats) -> Floats:
        if self._affine:
            return np.array(self._affine)[:, :-1]
        nudges = np.diag(1e-5 * (state + 1e-3 * state.max()) + 1e-30)
        rises = [
            np.subtract(self._on_average(state + h), self._on_average(state - h)) for h in nudges
        ]
        return np.array(rises).T / (2 * nudges.diagonal())

    def _path(
        self, first: Floats, t: Floats, slope: Callable[[Floats, float], list[float]]
    ) -> Floats:
        check_in()
        longest = (self._space.period or 0.0) / 16 if slope == self._in_time else 0.0
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", ODEintWarning)
            try:
                least = 1e-13 * (first.max() or 1.0)
                return np.asarray(
                    odeint(slope, first, t, rtol=1e-9, atol=least, mxstep=3000, hmax=longest)
                )
            except (ODEintWarning, OverflowError):
                return np.full((t.size, first.size), np.nan)

    def _steady(self, first: Floats) -> Floats | None:
        """Return the limit with any periodic rate at its mean."""
        rates = (self._mean_coefficients[k] for term in self.terms for k in term.coefficients)
        known = _known_limit(self.names, self.terms, tuple(rates), first.tobytes())
        if not known:
            known.append(self._find_steady(first))
        return known[0]

    def _find_steady(self, first: Floats) -> Floats | None:
        rates = np.abs(np.linalg.eigvals(np.nan_to_num(self._jacobian(first))))
        if not rates.any() and first.any():  # as at half the capacity, where growth is fastest
            rates = np.abs(self._on_average(first)) / first.max()
        slowest = rates[rates > _NEUTRAL * rates.max()].min(initial=np.inf)
        times = np.array([0.0, 1.0, 2.0]) * (1.0 if slowest == np.inf else 200 / slowest)
        if self._affine:
            state = dict(zip(self.names, first.tolist(), strict=True))
            path = np.array([list(self.evolve(state, 0.0, t).values()) for t in times])
        else:
            path = self._path(first, times * [0, 1e4, 1e4], self._on_average)
        floor = 1e-11 * max(first.max(), path[-1].max())
        last = np.where(path[-1] < floor, 0.0, path[-1])
        return last if last.max() < 1e29 and is_close(path[1], path[2], floor) else None

    def _orbit(self, state: Floats) -> Values | None:
        """Find the periodic state, by a quasi-Newton method on the Poincaré map."""
        period = self._space.period or 0.0
        phases = np.linspace(0.0, period, _PHASES + 1)
        correction = np.linalg.pinv(np.eye(state.size) - expm(self._jacobian(state) * period), 1e-7)
        for _ in range(25):
            path = self._path(state, phases, self._in_time)
            if not np.isfinite(path).all():
                return None
            step = correction @ (path[-1] - state)
            if np.abs(step).max() <= SAME * path.max():
                series = (_fourier(each, period) for each in path[:-1].T)
                return Values(dict(zip(self.names, series, strict=True)))
            state = np.maximum(state + step, 0.1 * path[-1])
        return None


@lru_cache(maxsize=1024)
def _known_limit(*_equations_and_start: object) -> list[Floats | None]:
    """Return the place where a limit is kept, for all stages whose hosts live alike."""
    return []


def is_close(one: Floats | None, other: Floats | None, floor: float = 0.0) -> bool:
    if one is None or other is None:
        return False
    return bool(np.abs(one - other).max() <= SAME * np.abs(other).max() + floor)


def _fourier(samples: Floats, period: float) -> Value:
    """Return a Fourier series in t through evenly spaced samples of one period."""
    waves = np.fft.rfft(samples)[: _PHASES // 4] / samples.size
    total: Expression = float(waves[0].real)
    for order in np.flatnonzero(np.abs(waves) > 1e-8 * abs(waves[0]))[1:].tolist():
        angle = apply(
            Op.ADD, times(2 * math.pi * order / period, (Op.T,)), float(np.angle(waves[order]))
        )
        total = apply(Op.ADD, total, times(2 * float(abs(waves[order])), apply(Op.COS, angle)))
    return value_of(total, {}, 0.0)
