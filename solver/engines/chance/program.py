"""Translate a stage's flows into the channels that the kernels read, so no model is compiled."""

from collections.abc import Iterator, Mapping
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from solver.engines.chance.kernels import data
from solver.formulas.arrays import Floats
from solver.formulas.expression import (
    Expression,
    apply,
    evaluator,
    leaves_of,
    names_in,
    split_factor,
    substitute,
    times,
    tree_of,
    without,
)
from solver.formulas.formula import Formula, Op
from solver.models.base import Flow
from solver.models.network import Names
from solver.scenarios.scenario import Scenario
from solver.scenarios.stage import Stage
from solver.theory.counting import fatal_shares, is_counted_infection

_CLOCK = (Op.T,)
_MOMENTS, _PLACES = 16_384, 16  # at which rates in t are sampled
_BETWEEN_KNOTS = 0.01  # the relative change of such a rate


class Compartments(NamedTuple):
    """These are the compartments that bear on a run's counts. The hosts come first."""

    names: Names
    hosts: Names  # live on both sides of the front
    individuals: Names  # are particles while they are few
    roles: Floats


def compartments_of(scenario: Scenario) -> Compartments:
    """Leave out those that affect nothing counted, such as the recovered of most models."""
    model, network = scenario.model, scenario.network
    terms = {term for _, stage in scenario.stages for term in stage.kinetics.terms}
    dying = {term.flow.source for term in terms if term.flow.kills}
    after_infection = {name for each in model.infected for name in network.reachable[each]}
    doomed = {
        name
        for name in after_infection.intersection(model.compartments).difference(model.everywhere)
        if not dying.isdisjoint(set(network.reachable[name]).difference(network.susceptible))
        and name not in network.susceptible
    }
    watched = {*network.infected, *model.cases, *doomed}
    followed = set(watched)
    for term in [*terms] * len(model.compartments):
        if term.flow.infects or term.flow.kills or not followed.isdisjoint(term.flow.moves):
            followed |= term.reads
    names = tuple(name for name in model.compartments if name in followed)
    individuals = tuple(name for name in model.infected if name in watched)
    confined = set(names).difference(model.everywhere)
    members = (model.cases, network.infected, watched, individuals, confined)
    roles = np.array([[name in each for name in names] for each in members], dtype=float)
    return Compartments(names, tuple(k for k in names if k not in confined), individuals, roles)


class _Channel(NamedTuple):
    flow: Flow
    rate: Expression
    tally: int
    carrier: str | None = None  # the compartment whose particles fire it


def _total(parts: list[Expression]) -> Expression:
    return reduce(partial(apply, Op.ADD), parts)


class Reactions:
    """This holds a stage's program, and the values of the registers that are fixed in it.

    `places` are x + iy as [sample, cell], and `factors` scale parameters cell by cell.
    """

    def __init__(
        self, stage: Stage, compartments: Compartments, places: Any, factors: Mapping[str, Any],
        t_end: float, has_particles: bool,
    ) -> None:  # fmt: skip
        self._stage, self._compartments = stage, compartments
        self._given: dict[Any, Any] = {Op.X: places.real, Op.Y: places.imag}
        self._given |= {f"#{key}": np.broadcast_to(by, places.shape) for key, by in factors.items()}
        self._coefficients = self._read_coefficients()
        channels = list(self._channels())
        if has_particles:
            channels = [part for channel in channels for part in self._by_carrier(channel)]
        self._listed = channels
        names = compartments.names
        self._registers: dict[Expression, int] = {name: k for k, name in enumerate(names)}
        self._registers[_CLOCK] = len(names)
        self._timed: list[tuple[int, ...]] = []
        self._code: list[tuple[int, ...]] = []
        self.fixed: dict[int, Any] = {}
        rows, weights = [], []
        for flow, rate, tally, carrier in channels:
            weight, rest = split_factor(rate, leaves_of(rate))
            pair = rest[1:] if isinstance(rest, tuple) and rest[0] == Op.MULTIPLY else (rest, 1.0)
            ends = (
                names.index(k) if k in names else -1 for k in (flow.source, flow.target, carrier)
            )
            rows.append((*ends, tally, *map(self._register, pair)))
            weights.append(weight)
        self.size = len(self._registers)
        self.program = data.Program(
            np.array([*self._timed, *self._code], dtype=np.int64).reshape(-1, 4), len(self._timed),
            np.array(rows, dtype=np.int64).reshape(-1, 6), np.array(weights, dtype=float),
            compartments.roles, self._knots(stage.period or 2 * t_end),
        )  # fmt: skip

    def load(self, registers: Floats) -> None:
        """Put the fixed values in their registers."""
        for row, values in self.fixed.items():
            registers[row] = values

    def host_slopes(self, hosts: Mapping[str, Floats]) -> dict[str, Any] | None:
        """Return how fast flows change the hosts where nobody else is, or None if that varies."""
        others = [name for name in self._compartments.names if name not in hosts]
        slopes: dict[str, Any] = dict.fromkeys(hosts, 0.0)
        for flow, rate, _, _ in self._listed:
            for name in flow.moves.keys() & hosts.keys():
                if Op.T in leaves_of(left := without(rate, others)):
                    return None
                slopes[name] = slopes[name] + flow.moves[name] * self._mean(left, hosts)
        return slopes

    def _read_coefficients(self) -> dict[str, Expression]:
        stage, values = self._stage, dict[Any, Expression]()
        for key in (each.key for each in stage.model.parameters):
            value = stage.values[key]
            tree = tree_of(value.program) if isinstance(value, Formula) else float(value)
            values[key] = times(tree, f"#{key}") if f"#{key}" in self._given else tree
        return {
            name: substitute(substitute(each, values), {Op.H0: float(stage.size)})
            for name, each in stage.kinetics.coefficients.items()
        }

    def _channels(self) -> Iterator[_Channel]:
        """Yield a channel for each flow, or two where only a share of it is the disease's toll."""
        stage, names = self._stage, self._compartments.names
        fatal = dict(zip(stage.network.terms, fatal_shares(stage), strict=True))
        parts: dict[tuple[Flow, int], list[Expression]] = {}
        for term in stage.kinetics.terms:
            flow, share = term.flow, fatal.get(term, float(term.flow.kills))
            rate = substitute(times(term.coefficient, term.shape), self._coefficients)
            other = data.INFECTIONS if is_counted_infection(stage.model, flow) else -1
            for tally, part in ((data.DEATHS, share), (other, 1 - share)):
                if tally >= 0 or not flow.moves.keys().isdisjoint(names):
                    parts.setdefault((flow, tally), []).append(times(float(part), rate))
        for (flow, tally), terms in parts.items():
            if (rate := _total(terms)) != 0:
                yield _Channel(flow, rate, tally)

    def _by_carrier(self, channel: _Channel) -> list[_Channel]:
        """Share a channel among the compartments that cause it, as each would cause it alone."""
        flow, individuals = channel.flow, self._compartments.individuals
        if flow.source in individuals:
            return [channel._replace(carrier=flow.source)]
        read = [name for name in individuals if name in names_in(channel.rate)]
        if flow.target not in individuals or not read:
            return [channel]
        alone = {name: without(channel.rate, set(read) - {name}) for name in read}
        causes = {name: rate for name, rate in alone.items() if rate != 0}
        if len(causes) < 2:
            return [channel._replace(carrier=next(iter(causes), read[0]))]
        scale = apply(Op.DIVIDE, channel.rate, _total([*causes.values()]))
        return [channel._replace(rate=times(scale, own), carrier=k) for k, own in causes.items()]

    def _mean(self, expression: Expression, state: Mapping[str, Floats]) -> Any:
        """Return an expression's mean over each cell."""
        with np.errstate(all="ignore"):
            values = evaluator(expression, on_densities=bool(state))(self._given | dict(state))
        return np.nan_to_num(values + np.zeros_like(self._given[Op.X])).mean(axis=0)

    def _register(self, expression: Expression) -> int:
        if expression in self._registers:
            return self._registers[expression]
        leaves = leaves_of(expression)
        if not isinstance(expression, tuple) or leaves.isdisjoint(
            (*self._compartments.names, Op.T)
        ):
            self.fixed[len(self._registers)] = self._mean(expression, {})
        else:
            op, a, b = (*expression, expression[1])[:3]
            if op in (Op.NEGATE, Op.SQUARE):
                op, b = Op.MULTIPLY, -1.0 if op == Op.NEGATE else a
            reads = self._register(a), self._register(b)
            lines = self._timed if leaves == {Op.T} else self._code
            lines.append((int(op), len(self._registers), *reads))
        return self._registers.setdefault(expression, len(self._registers))

    def _knots(self, span: float) -> Floats:
        """Return times at even steps of the rates' total variation, and on both sides of a jump."""
        changing = [each for each in self._coefficients.values() if Op.T in leaves_of(each)]
        if not changing:
            return np.zeros(0)
        t, cells = np.linspace(0.0, span, _MOMENTS + 1), self._given[Op.X].shape[1]
        some = np.unique(np.geomspace(1, cells, _PLACES).astype(int)) - 1
        given = {key: each[0, some, None] for key, each in self._given.items()} | {Op.T: t}
        change = np.zeros(_MOMENTS)
        for each in changing:
            with np.errstate(all="ignore"):
                values = np.atleast_2d(evaluator(each, on_densities=False)(given))
                sizes = np.abs(values[:, 1:]) + 0.1 * np.abs(values).mean(axis=1, keepdims=True)
                steps = np.abs(np.diff(values)) / sizes / _BETWEEN_KNOTS
            change = np.maximum(change, np.nan_to_num(steps, posinf=1.0).max(axis=0))
        is_knot = np.diff(np.floor(np.cumsum(np.minimum(change, 1.0))), prepend=0.0) > 0
        is_knot[:-1] |= change[1:] >= 1
        is_knot[-1] = True
        return t[1:][is_knot]
