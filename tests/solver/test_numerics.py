"""The engine against exact solutions, conservation laws and its theoretical orders."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import simpson
from scipy.optimize import brentq
from scipy.special import erf, lambertw

from solver import Result, load_scenario, simulate
from solver.engines.line.kernels import eigen, frames, initial, march
from solver.engines.line.resolution import Resolution
from solver.engines.line.run import LineRun
from solver.engines.line.setup import set_up
from solver.results.serialisation import from_bytes, to_bytes

NO_REACTIONS = {"transmission": 0, "recovery": 0, "diffusion": 0.7}
WELL_MIXED = {"kind": "well-mixed"}


def front_after_fixed_steps(scenario, order, steps):
    """Tolerances so loose that no step is rejected and the mesh stays as it is."""
    run = LineRun(set_up(scenario), Resolution(order, 1e9, 1e9, 1e-10), math.inf)
    run.control = run.control._replace(rate=1e-9, length=1e9, log_negligible=math.inf)
    elements = run.state.edges.size
    for _ in range(steps):
        run.state = run.state._replace(dt=scenario.t_end / steps)
        run.advance(math.inf, 1)
    assert (run.state.t, run.state.edges.size) == (approx(scenario.t_end), elements)
    return run.extent.right


@pytest.fixture
def smooth(case):
    # Flat at the front, so that nothing is singular at the start.
    initial = {"I": "0.5*cos(pi*x/(2*h0))^4"}
    return case("fisher-stefan", t_end=1, habitat={"expansion": 1, "h0": 2}, initial=initial)


def test_the_time_step_converges_at_fifth_order(smooth):
    exact = front_after_fixed_steps(smooth, 6, 1024)
    errors = [abs(front_after_fixed_steps(smooth, 6, steps) - exact) for steps in (32, 64, 128)]
    assert np.log2(errors[0] / errors[2]) / 2 > 4.5


def test_the_error_falls_exponentially_with_the_order(smooth):
    exact = front_after_fixed_steps(smooth, 20, 512)
    errors = [abs(front_after_fixed_steps(smooth, order, 512) - exact) for order in (6, 9, 12)]
    assert errors[0] > 10 * errors[1] > 100 * errors[2]


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-7])
def test_a_requested_tolerance_is_met_and_the_estimate_is_honest(case, tolerance):
    exact = simulate(case(tolerance=1e-9)).series.right
    result = simulate(case(tolerance=tolerance))
    error = np.abs(result.series.right / exact - 1).max()
    assert result.accuracy.met
    assert error <= min(tolerance, 3 * result.accuracy.estimate)


@pytest.mark.parametrize(
    ("habitat", "volume"),
    [
        ({"kind": "radial", "dimension": 1}, lambda g, h: 2 * h),
        ({"kind": "radial", "dimension": 2}, lambda g, h: math.pi * h**2),
        ({"kind": "radial", "dimension": 3}, lambda g, h: 4 / 3 * math.pi * h**3),
        ({"kind": "line", "advection": 0.6}, lambda g, h: h - g),
    ],
)
@pytest.mark.parametrize("start", [0.5, "0.5*cos(pi*x/(2*h0))"])
def test_what_leaves_through_the_front_pays_for_the_volume_gained(case, habitat, volume, start):
    place = habitat | {"h0": 1, "expansion": 3}
    scenario = case(
        "fisher-stefan", t_end=2, habitat=place, parameters=NO_REACTIONS, initial={"I": start}
    )
    series = simulate(scenario).series
    volumes, total = volume(series.left, series.right), series.total["I"]
    assert total[0] - total == approx(0.7 / 3 * (volumes - volumes[0]), abs=1e-4 * total[0])


def test_mass_balance_with_reactions(case):
    changes = {"transmission": 0, "recovery_I": 0.2, "recovery_A": 0.2, "disease_death": 0}
    scenario = case("siar-spreads", t_end=3, frames=2001, parameters=changes | {"diffusion_A": 0.4})
    series = simulate(scenario).series
    cases = series.total["I"] + series.total["A"]
    removed = simpson(0.4 * cases, x=series.t)
    assert cases[0] - cases[-1] - removed == approx(0.4 / 2 * 2 * (series.right[-1] - 1), rel=1e-4)


def test_a_closed_population_is_conserved(case):
    totals = simulate(case("allen-hot-spot")).series.total
    assert totals["S"] + totals["I"] == approx(4.48, rel=1e-7)


@pytest.mark.parametrize("stefan", [0.1, 10, 1e4])
def test_neumanns_similarity_solution(case, stefan):
    habitat = {"h0": 30, "expansion": 0.7 * stefan}
    scenario = case(
        "fisher-stefan", t_end=4, habitat=habitat, parameters=NO_REACTIONS, initial={"I": 1}
    )
    constant = brentq(
        lambda k: math.sqrt(math.pi) * k * math.exp(k * k) * (1 + erf(k)) - stefan, 0, 9
    )
    series = simulate(scenario).series
    assert series.right == approx(30 + 2 * constant * np.sqrt(0.7 * series.t), rel=1e-4)


@pytest.mark.parametrize("r0", [1.2, 2.5, 8])
def test_kermack_mckendrick_final_size(case, r0):
    rates = dict.fromkeys(("recruitment", "death_S", "death_I", "death_R"), 0)
    rates |= {"transmission": r0, "recovery": 1}
    result = simulate(
        case(t_end=400, habitat=WELL_MIXED, parameters=rates, initial={"S": 1, "I": 1e-3})
    )
    escaped = -lambertw(-r0 * math.exp(-r0 * 1.001)).real / r0
    assert result.series.total["R"][-1] == approx(1.001 - escaped, rel=1e-4)
    assert (result.r0, result.verdict.outcome, result.verdict.basis) == (
        r0,
        "vanishing",
        "theorem",
    )


def test_susceptibles_beyond_the_front_follow_the_heat_equation(case):
    habitat = {"kind": "line", "h0": 1, "expansion": 5, "advection": 0.5}
    scenario = case(
        t_end=2, habitat=habitat, parameters={"transmission": 0}, initial={"S": "2+sin(x)"}
    )
    profiles = simulate(scenario).profiles
    exact = 2 + math.exp(-1.25 * 2) * np.sin(profiles.x[-1] - 1)
    assert profiles.density["S"][-1] == approx(exact, abs=1e-3)


def test_a_narrow_hot_spot_is_not_missed():
    def r0(width):
        spot = f"0.5+{1 / width}*exp(-((x-3.3)/{width})^2)"
        rates = {"transmission": spot, "recovery": 1}
        data = {"model": "sis-logistic", "habitat": {"kind": "closed"}, "parameters": rates}
        return simulate(load_scenario(data | {"t_end": 1})).r0

    # A point source of strength √π: 1 = (√π/R)/(2√(1 − 0.5/R)) on a long interval.
    point = brentq(lambda r: math.sqrt(math.pi) / r - 2 * math.sqrt(1 - 0.5 / r), 0.6, 5)
    assert r0(0.01) == approx(point, rel=0.01)


def test_infection_returns_on_time_from_far_below_round_off(case):
    """I falls below 1e-300 and comes back; until then ln I has a closed form."""
    rates = {
        "recruitment": 0.002,
        "death_S": 0.001,
        "transmission": 2,
        "recovery": 2.999,
        "death_I": 0.001,
    }
    scenario = case(
        t_end=3922, frames=1962, habitat=WELL_MIXED, parameters=rates, initial={"S": 0, "I": 1e-9}
    )
    series = simulate(scenario).series
    log_infected = math.log(1e-9) + series.t + 4000 * np.expm1(-0.001 * series.t)
    assert log_infected.min() < -1000
    assert np.log(series.total["I"][-50:]) == approx(log_infected[-50:], abs=0.01)


def test_noise_starts_no_second_wave(case):
    """Behind Chen's wave S recovers only after a century, and I is then far below 1e-300."""
    series = simulate(case("chen-one-year", t_end=3650)).series
    centre = series.at_origin["I"]
    assert (np.diff(np.maximum(centre[centre.argmax() :], 1e-12)) <= 0).all()
    assert centre[-1] < 1e-12


def test_a_true_second_wave_from_a_deep_trough_is_kept(case):
    rates = {"recruitment": 0.004, "death_S": 0.002, "transmission": 2}
    scenario = case("sir-second-wave", t_end=600, habitat={"expansion": 400}, parameters=rates)
    result, tight = simulate(scenario), simulate(replace(scenario, tolerance=1e-6), budget=1e8)
    centre = result.series.at_origin["I"]
    assert centre.min() < 1e-14 < 1e-3 < centre[centre.argmin() :].max()
    assert centre == approx(tight.series.at_origin["I"], abs=1e-3 * centre.max())


def test_a_solve_is_repeatable_to_the_last_digit(case):
    for expansion in np.geomspace(0.1, 100, 60):
        scenario = case(habitat={"expansion": expansion})
        assert simulate(scenario).to_dict() == simulate(scenario).to_dict()


def test_memory_follows_frames_not_steps(case):
    short, long = (simulate(case(t_end=t_end)).densities.arrays["rows"] for t_end in (30, 3000))
    assert long.nbytes < 3 * short.nbytes


@pytest.mark.parametrize(("expansion", "tolerance"), [(5.6e7, 1e-3), (1e7, 1e-2)])
def test_a_very_mobile_front_does_not_stick(case, expansion, tolerance):
    changes = {
        "parameters": {"transmission": 10.23, "diffusion": 0.0386},
        "habitat": {"expansion": expansion},
    }
    rough, close = (
        simulate(case("fisher-stefan", tolerance=each, **changes)) for each in (tolerance, 1e-4)
    )
    assert rough.series.right == approx(close.series.right, rel=tolerance)
    assert close.series.right[-1] > 0.95 * 2 * math.sqrt(9.23 * 0.0386) * close.scenario.t_end


def test_no_input_makes_a_kernel_compile_again(case):
    """Whole numbers, jumps, drift, measures and a result from the cache all reach the kernels."""
    measures = [{"t": 1, "scale": {"transmission": 2}, "until": 2}, {"t": 2, "vaccinate": 1}]
    no_births = {"recruitment": 0, "death_S": 0, "transmission": "1+exp(-x^2)"}
    scenarios = [case(name, t_end=3) for name in ("zhu-expansion-20", "fisher-flat-start")]
    scenarios += [
        case(t_end=3, habitat={"kind": kind}, interventions=measures, initial={"I": 1})
        for kind in ("radial", "line", "closed", "well-mixed")
    ]
    scenarios.append(case(t_end=3, parameters=no_births, initial={"S": "2*exp(-x^2/99)"}))
    for scenario in scenarios:
        stored = from_bytes(Result, to_bytes(simulate(scenario, budget=1_000_000)), scenario)
        stored.profiles_in(stored.window, np.array([0, 5]))
        assert stored.profiles.x.shape[0] == scenario.frames
    kernels = (march.march, initial.initial_state, frames.snapshot, frames.sample)
    kernels += (eigen.principal, eigen.radii, eigen.radius_on_mesh)
    assert [len(each.signatures) for each in kernels] == [1] * len(kernels)
