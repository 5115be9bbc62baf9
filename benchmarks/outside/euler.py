"""Take one linearly implicit Euler step of the whole system, by block tridiagonal elimination."""

import math
from typing import NamedTuple

from benchmarks.outside.problem import LOGISTIC, I, Rates, S, Z, contact
from benchmarks.outside.stencil import (
    Grid,
    State,
    compiled,
    cut_exchange_rates,
    front_speed,
    inside,
)
from solver.formulas.arrays import Floats

_LARGEST_EXPONENT = 200.0
_ROUND_OFF = 1e-10  # of the typical density: how far below zero S may come out


class Workspace(NamedTuple):
    exchange: Floats  # from `all_pulls`
    onward: Floats  # [node, 3, 3]: how a node's values depend on the next one's
    trend: Floats  # the rate at which each compartment's level is moved during the step


@compiled
def _move_fronts(grid: Grid, rates: Rates, old: State, dt: float, new: State) -> None:
    first, last = inside(grid.x, old.fronts)
    new.fronts[0] = old.fronts[0] - dt * front_speed(grid.x, rates, old, first, old.fronts[0])
    new.fronts[1] = old.fronts[1] + dt * front_speed(grid.x, rates, old, last, old.fronts[1])


@compiled
def _eliminate(
    grid: Grid, rates: Rates, work: Workspace, old: State, dt: float, new: State
) -> None:
    """Sweep forward. The letters s, i and z name a block's row and then its column."""
    x, exchange, onward, was, out = grid.x, work.exchange, work.onward, old.shape, new.shape
    first, last = inside(x, new.fronts)
    size_i, size_z = math.exp(new.level[I]), math.exp(new.level[Z])
    z_per_i = math.exp(min(new.level[Z] - new.level[I], _LARGEST_EXPONENT))
    i_per_z = math.exp(min(new.level[I] - new.level[Z], _LARGEST_EXPONENT))
    depletes = 0.0 if rates.incidence == LOGISTIC else 1.0
    to_i, to_z, infects, pace = rates.share, 1 - rates.share, rates.z_infects, 1 / dt
    left, right, trend_i, trend_z = old.fronts[0], old.fronts[1], work.trend[I], work.trend[Z]
    wss = wsi = wsz = wis = wii = wiz = wzs = wzi = wzz = ys = yi = yz = 0.0
    for node in range(x.size):
        s, i, z = was[node, S], was[node, I], was[node, Z]
        back_s, ahead_s = exchange[node, S, 0], exchange[node, S, 1]
        ss = pace + rates.death + back_s + ahead_s - back_s * wss
        rs = pace * s + rates.births + back_s * ys
        if not first <= node <= last:
            wss, ys = ahead_s / ss, rs / ss
            onward[node, S, S], out[node, S], out[node, I], out[node, Z] = wss, ys, 0.0, 0.0
            continue
        back_i, ahead_i = exchange[node, I, 0], exchange[node, I, 1]
        back_z, ahead_z = exchange[node, Z, 0], exchange[node, Z, 1]
        if node == first or node == last:  # noqa: SIM109
            back_i, ahead_i = cut_exchange_rates(grid, rates, new.fronts, node, I)
            back_z, ahead_z = cut_exchange_rates(grid, rates, new.fronts, node, Z)
        since = pace  # a node that a front has just passed has filled for part of the step only
        if x[node] > right:
            since *= (new.fronts[1] - right) / (new.fronts[1] - x[node])
        elif x[node] < left:
            since *= (new.fronts[0] - left) / (new.fronts[0] - x[node])

        beta = rates.transmission[node]
        per_case, by_s, by_i = contact(rates.incidence, beta, rates.crowding, s, size_i * i)
        by_i *= size_i
        known = by_s * s + by_i * i
        # The infectious, in each row's own units and times that row's part in new infections.
        for_s = depletes * (size_i * i + infects * size_z * z)
        for_i = to_i * (i + infects * z_per_i * z)
        for_z = to_z * (i_per_z * i + infects * z)
        ss += for_s * by_s
        si = (depletes * per_case - rates.back[node]) * size_i + for_s * by_i - back_s * wsi
        sz = (per_case * infects - rates.waning) * size_z - back_s * wsz
        is_ = -for_i * by_s - back_i * wis
        ii = since + trend_i + rates.out_i[node] - to_i * per_case - for_i * by_i
        ii += back_i + ahead_i - back_i * wii
        iz = -(to_i * per_case * infects + rates.relapse) * z_per_i - back_i * wiz
        zs = -for_z * by_s - back_z * wzs
        zi = -(to_z * per_case + rates.to_z[node]) * i_per_z - for_z * by_i - back_z * wzi
        zz = since + trend_z + rates.out_z[node] - to_z * per_case * infects
        zz += back_z + ahead_z - back_z * wzz
        rs += for_s * known
        ri = since * i - for_i * known + back_i * yi
        rz = since * z - for_z * known + back_z * yz

        css, csi, csz = ii * zz - iz * zi, sz * zi - si * zz, si * iz - sz * ii
        cis, cii, ciz = iz * zs - is_ * zz, ss * zz - sz * zs, sz * is_ - ss * iz
        czs, czi, czz = is_ * zi - ii * zs, si * zs - ss * zi, ss * ii - si * is_
        inverse = 1 / (ss * css + si * cis + sz * czs)
        ys = (css * rs + csi * ri + csz * rz) * inverse
        yi = (cis * rs + cii * ri + ciz * rz) * inverse
        yz = (czs * rs + czi * ri + czz * rz) * inverse
        ahead_s, ahead_i, ahead_z = ahead_s * inverse, ahead_i * inverse, ahead_z * inverse
        wss, wsi, wsz = css * ahead_s, csi * ahead_i, csz * ahead_z
        wis, wii, wiz = cis * ahead_s, cii * ahead_i, ciz * ahead_z
        wzs, wzi, wzz = czs * ahead_s, czi * ahead_i, czz * ahead_z
        onward[node, S, S], onward[node, S, I], onward[node, S, Z] = wss, wsi, wsz
        onward[node, I, S], onward[node, I, I], onward[node, I, Z] = wis, wii, wiz
        onward[node, Z, S], onward[node, Z, I], onward[node, Z, Z] = wzs, wzi, wzz
        out[node, S], out[node, I], out[node, Z] = ys, yi, yz


@compiled
def _substitute(grid: Grid, onward: Floats, new: State) -> bool:
    first, last = inside(grid.x, new.fronts)
    out, s, i, z = new.shape, 0.0, 0.0, 0.0
    for node in range(grid.x.size - 1, -1, -1):
        if first <= node <= last:
            for k in range(3):
                out[node, k] += onward[node, k, S] * s + onward[node, k, I] * i
                out[node, k] += onward[node, k, Z] * z
        else:
            out[node, S] += onward[node, S, S] * s
        s, i, z = out[node, S], out[node, I], out[node, Z]
        if not (s >= -_ROUND_OFF * grid.density and i >= 0 and z >= 0):
            return False
        out[node, S] = max(s, 0.0)
    return True


@compiled
def euler(grid: Grid, rates: Rates, work: Workspace, old: State, dt: float, new: State) -> bool:
    """Step from `old` into `new`. Return False if a density turns negative; none is clipped."""
    _move_fronts(grid, rates, old, dt, new)
    for k in range(3):
        new.level[k] = old.level[k] + dt * work.trend[k]
    _eliminate(grid, rates, work, old, dt, new)
    return _substitute(grid, work.onward, new)
