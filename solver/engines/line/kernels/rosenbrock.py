"""Take one step of Rodas5P (Steinebach 2023), a Rosenbrock method of order 5 with dense output."""

from typing import NamedTuple

import numpy as np

from solver.engines.line.kernels.basis import Basis
from solver.engines.line.kernels.data import ENDS, Problem
from solver.engines.line.kernels.jit import helper, inline, ix, loop
from solver.engines.line.kernels.linearised import (
    Linearised,
    linearise,
    new_linearised,
    solve_linearised,
)
from solver.engines.line.kernels.mesh import Mesh
from solver.engines.line.kernels.system import Workspace, evaluate
from solver.formulas.arrays import Floats

ORDER = 5
POWERS = 5  # of the dense output, which is a quartic
_STAGES = 8
_INCREMENT = 1e-6
_GAMMA = 0.21193756319429014


def _triangle(*rows: tuple[float, ...]) -> Floats:
    return np.array([[*row, *[0.0] * (_STAGES - len(row))] for row in rows])


# fmt: off
_SIXTH = (-7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256,
          0.030198172008377946)
_TO_STATE = _triangle(
    (), (3.0,), (2.849394379747939, 0.45842242204463923),
    (-6.954028509809101, 2.489845061869568, -10.358996098473584),
    (2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641),
    _SIXTH, (*_SIXTH, 1.0), (*_SIXTH, 1.0, 1.0),
)
_TO_SLOPE = _triangle(
    (), (-14.155112264123755,), (-17.97296035885952, -2.859693295451294),
    (147.12150275711716, -1.41221402718213, 71.68940251302358),
    (165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306),
    (24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125,
     -0.6610691825249471),
    (30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783,
     -19.097331116725623, -28.087943162872662),
    (37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047,
     -40.06618937091002, -54.66780262877968, -9.48861652309627),
)
_TIMES = np.array([0.0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716,
                   0.4288403609558664, 1.0, 1.0, 1.0])
_TIME_WEIGHTS = np.array([_GAMMA, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734,
                          2.325825639765069, 0.0, 0.0, 0.0])
_TO_DENSE = _triangle(
    (25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204,
     0.524948541321073, 1.1241088310450404, 0.4272876194431874, -0.17202221070155493),
    (-9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796,
     20.176138334709044, 15.98066361424651, -6.789040303419874, -6.710236069923372),
    (11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643,
     -52.072871366152654, -59.78993625266729, -0.15582684282751913, 4.883087185713722),
)
# fmt: on


class Step(NamedTuple):
    """These are the arrays for the steps on one mesh. After `take_step` they describe that step."""

    y: Floats
    stages: Floats  # the last is the error estimate
    in_time: Floats  # the derivative of y' with respect to time
    system: Linearised


@helper
def new_step(problem: Problem, mesh: Mesh, work: Workspace) -> Step:
    size = problem.diffusion.size * mesh.nodes + ENDS
    system = new_linearised(problem, mesh, work)
    return Step(np.empty(size), np.empty((_STAGES, size)), np.empty(size), system)


@loop
def take_step(
    problem: Problem,
    basis: Basis,
    mesh: Mesh,
    y: Floats,
    t: float,
    log_size: float,
    shift: float,
    dt: float,
    work: Workspace,
    step: Step,
) -> None:
    trial, stages, in_time, system = step
    linearise(
        problem, basis, mesh, y, t, log_size, shift, 1 / (_GAMMA * dt), work, system, stages[0]
    )
    feels_time = shift != 0.0 or problem.is_timed  # with a shift, log_size depends on the time
    if feels_time:
        increment = _INCREMENT / abs(shift)
        if problem.is_timed:
            increment = t + max(min(increment, 10 * _INCREMENT * dt), 1e-12 * t) - t
        evaluate(
            problem,
            basis,
            mesh,
            y,
            t + increment,
            log_size + shift * increment,
            shift,
            work,
            in_time,
        )
        for j in range(y.size):
            in_time[j] = (in_time[j] - stages[0, j]) * (1 / increment)
    for i in range(_STAGES):
        stage = stages[i]
        if i > 0:
            for j in range(y.size):
                trial[j] = y[j]
            _add_earlier(trial, _TO_STATE[i], 1.0, stages, i)
            age = dt * _TIMES[i]
            evaluate(
                problem, basis, mesh, trial, t + age, log_size + shift * age, shift, work, stage
            )
            _add_earlier(stage, _TO_SLOPE[i], 1 / dt, stages, i)
        if feels_time:
            _add(stage, _TIME_WEIGHTS[i] * dt, in_time)
        solve_linearised(basis, mesh, system, stage)
    _add(trial, 1.0, stages[-1])


@loop
def dense_output(y: Floats, step: Step, quartic: Floats) -> None:
    """Write the last entries of y as quartics in the share of the step, lowest power first."""
    stages, skipped = step.stages, y.size - quartic.shape[1]
    for j in range(quartic.shape[1]):
        at = ix(skipped + j)
        first = second = third = 0.0
        for i in range(_STAGES):
            first += _TO_DENSE[0, i] * stages[i, at]
            second += _TO_DENSE[1, i] * stages[i, at]
            third += _TO_DENSE[2, i] * stages[i, at]
        quartic[0, j], quartic[1, j] = y[at], step.y[at] - y[at] + first
        quartic[2, j], quartic[3, j], quartic[4, j] = second - first, third - second, -third


@inline
def _add_earlier(target: Floats, weights: Floats, scale: float, stages: Floats, count: int) -> None:
    """Add the earlier stages two at a time, which halves the passes over `target`."""
    if count % 2:
        _add(target, scale * weights[0], stages[0])
    for i in range(count % 2, count, 2):
        first, second = scale * weights[i], scale * weights[i + 1]
        for j in range(target.size):
            target[j] += first * stages[ix(i), j] + second * stages[ix(i + 1), j]


@inline
def _add(target: Floats, factor: float, source: Floats) -> None:
    for j in range(target.size):
        target[j] += factor * source[j]
