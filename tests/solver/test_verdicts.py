import math

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigs, splu

from solver import simulate
from solver.engines.reproduction import risk_of

LINE = {"kind": "line", "h0": 0.5, "expansion": 0.3, "advection": 0.7}


def summary(result):
    return result.verdict.outcome, result.verdict.basis


@pytest.mark.parametrize("t_end", [0.01, 1, 300])
@pytest.mark.parametrize(
    ("name", "outcome"),
    [("fisher-flat-start-late", "spreading"), ("fisher-flat-start-contained", "vanishing")],
)
def test_the_verdict_does_not_depend_on_the_time_shown(case, name, outcome, t_end):
    assert simulate(case(name, t_end=t_end)).verdict.outcome == outcome


@pytest.mark.parametrize(
    ("name", "habitat"),
    [
        ("sir-disc-contained", {"expansion": 2.37}),
        ("siar-spreads", {"h0": 0.5, "expansion": 1.55}),
        ("siri-relapse-only", {"h0": 1, "expansion": 0.72}),
        ("sirs-ball-saturated", {"h0": 1.2, "expansion": 1}),
        ("zhu-expansion-20", {"expansion": 500}),
        ("siar-spreads", LINE),
        ("siri-relapse-only", LINE),
        ("sis-logistic-drift", LINE),
    ],
)
def test_a_certificates_bound_holds_for_ever(case, name, habitat):
    result = simulate(case(name, t_end=0.1, habitat=habitat))
    later = simulate(case(name, t_end=3000, habitat=habitat)).series
    assert summary(result) == ("vanishing", "certificate")
    furthest = max(later.right[-1], 0 if later.left is None else -later.left[-1])
    assert furthest <= result.verdict.front_bound
    assert later.risk_index[-1] < 1


def test_surplus_susceptibles_delay_the_certificate(case):
    """The region is subcritical at the disease-free level, but S starts far above that."""
    assert summary(simulate(case("sir-disc-contained", initial={"S": 30}))) == (
        "spreading",
        "theorem",
    )


@pytest.mark.parametrize(("h0", "outcome"), [(1.5, "vanishing"), (2, "endemic")])
def test_a_cordon_goes_by_its_own_number(case, h0, outcome):
    result = simulate(case(habitat={"expansion": 0, "h0": h0}))
    assert summary(result) == (outcome, "theorem")
    assert (result.series.right == h0).all()


def test_on_the_threshold_it_says_that_it_cannot_decide(case):
    low, high = 0.66, 0.67
    for _ in range(45):
        middle = (low + high) / 2
        verdict = simulate(case("fisher-stefan", t_end=1, habitat={"expansion": middle})).verdict
        if verdict.outcome == "undecided":
            break
        low, high = (middle, high) if verdict.outcome == "vanishing" else (low, middle)
    assert (verdict.outcome, verdict.basis) == ("undecided", "none")
    assert "against a threshold of 1" in verdict.reason
    assert middle == approx(0.6633, rel=1e-4)


def test_out_of_budget_it_says_how_far_it_got_and_proves_nothing(case):
    result = simulate(case("zhu-expansion-1000"), budget=150_000)
    assert not result.accuracy.met
    assert summary(result) == ("undecided", "none")
    assert 0 < result.series.t[-1] < 30
    assert "work budget at t = " in result.notes[0]
    assert result.profiles.x.shape[0] == result.series.t.size


def test_a_theorem_that_needs_no_run_survives_a_failed_one(case):
    result = simulate(case("sir-ball-subcritical"), budget=1)
    assert (result.accuracy.met, summary(result)) == (False, ("vanishing", "theorem"))


def test_chens_dormancy_is_explained(case):
    result = simulate(case("chen-covid-rates", t_end=365, initial={"S": 5}))
    infected = result.series.total["I"]
    assert summary(result) == ("spreading", "theorem")
    assert 0 < infected[-1] < 1e-8 * infected[0]
    assert "dormant" in result.notes[0]


def test_without_births_or_deaths_a_travelling_epidemic_is_proved(case):
    rates = {"recruitment": 0, "death_S": 0}
    assert summary(simulate(case(habitat={"expansion": 20}, parameters=rates))) == (
        "spreading",
        "theorem",
    )


def test_r0_is_absent_where_the_rates_have_no_far_value(case):
    result = simulate(case(t_end=1, parameters={"transmission": "1.2+0.5*sin(x)"}))
    assert result.r0 is None
    assert result.verdict.outcome == "spreading"


@pytest.mark.parametrize("symptomatic", [0, 0.4, 1])
def test_the_risk_index_of_two_groups_in_a_drift_matches_finite_differences(case, symptomatic):
    scenario = case(
        "siar-spreads", habitat=LINE | {"h0": 3}, parameters={"symptomatic": symptomatic}
    )
    points = 3000
    gap = 6 / (points + 1)

    def loss(diffusion, removal):
        bands = [
            -diffusion / gap**2 - 0.35 / gap,
            2 * diffusion / gap**2 + removal,
            -diffusion / gap**2 + 0.35 / gap,
        ]
        return splu(sparse.diags(bands, [-1, 0, 1], (points, points), format="csc"))

    ill, silent = loss(0.4, 0.8), loss(1.2, 0.9)
    generation = LinearOperator(
        (points, points),
        lambda new: 2 * (symptomatic * ill.solve(new) + (1 - symptomatic) * silent.solve(new)),
    )
    wanted = eigs(generation, k=1, v0=np.ones(points))[0][0].real
    assert risk_of(scenario).first_index == approx(wanted, rel=1e-5)


class TestInterventions:
    def test_logistic_growth_in_pieces_is_exact(self, case):
        changes = [{"t": 2.03, "set": {"transmission": 0.5}}, {"t": 4, "set": {"transmission": 3}}]
        mixed = {"habitat": {"kind": "well-mixed"}, "initial": {"I": 0.01}, "t_end": 8}
        series = simulate(case("fisher-stefan", interventions=changes, **mixed)).series

        def exact(t):
            infected = 0.01
            for start, stop, beta in ((0, 2.03, 2), (2.03, 4, 0.5), (4, 8, 3)):
                growth, span = beta - 1, np.clip(t, start, stop) - start
                infected = 1 / (
                    math.exp(-growth * span) / infected
                    - beta / 2 * math.expm1(-growth * span) / growth
                )
            return infected

        assert series.total["I"] == approx([exact(t) for t in series.t], abs=1e-4)

    def test_a_decaying_mode_behind_a_cordon_is_exact(self, case):
        changes = [{"t": 1, "set": {"diffusion": 0.2, "recovery": 0}}]
        scenario = case(
            "fisher-stefan",
            t_end=3,
            habitat={"expansion": 0},
            parameters={"transmission": 0},
            interventions=changes,
        )
        series, mode = simulate(scenario).series, math.pi**2 / 4
        exponent = (1 + mode) * np.minimum(series.t, 1) + 0.2 * mode * np.maximum(series.t - 1, 0)
        assert series.at_origin["I"] == approx(0.5 * np.exp(-exponent), abs=5e-5)

    @pytest.mark.parametrize(
        ("change", "allowed"), [({}, 0), ({"recovery": 0.6}, 0), ({"recovery": 0.6 + 1e-12}, 1e-4)]
    )
    def test_changing_nothing_changes_nothing(self, case, change, allowed):
        plain, changed = (
            simulate(case()),
            simulate(case(interventions=[{"t": 7.77, "set": change}])),
        )
        assert changed.series.right == approx(plain.series.right, rel=allowed, abs=0)
        assert changed.verdict.outcome == plain.verdict.outcome

    def test_a_cordon_stops_the_front_at_once_and_lifting_frees_it(self, case):
        changes = [{"t": 15, "set": {"expansion": 4}}, {"t": 7.5, "set": {"expansion": 0}}]
        right = simulate(case(interventions=changes)).series.right
        assert right[50:101] == approx(6.075312, rel=1e-4)
        assert right[101] > right[100] + 0.01

    @pytest.mark.parametrize("t", [10, 100])
    def test_the_verdict_follows_the_last_one_even_beyond_the_plot(self, case, t):
        result = simulate(case(interventions=[{"t": t, "set": {"transmission": 0.3}}]))
        assert summary(result) == ("vanishing", "theorem")
        assert (result.series.risk_index[-1] < 1) == (t == 10)

    def test_a_late_cordon_is_judged_on_the_region_by_then(self, case):
        late = simulate(case(t_end=1, interventions=[{"t": 5, "set": {"expansion": 0}}]))
        early = simulate(case(t_end=1, interventions=[{"t": 0.1, "set": {"expansion": 0}}]))
        assert (late.verdict.outcome, early.verdict.outcome) == ("endemic", "vanishing")
