"""Everyday figures of models written as the papers write them."""

import pytest
from pytest import approx

import epifront as ef
from solver.models.dimensions import density_powers
from solver.models.parameter import Role


def written(flows, **values):
    """Flows are such as "S E rate", where - is outside. The first one infects."""
    table = []
    for text in flows.split("; "):
        source, target, rate = text.split()
        ends = {key: name for key, name in (("from", source), ("to", target)) if name != "-"}
        table.append(ends | {"rate": rate, "infects": not table})
    names = dict.fromkeys(flow[end] for flow in table for end in ("from", "to") if end in flow)
    groups = {name: {"infected": name not in "SR", "everywhere": name == "S"} for name in names}
    return ef.load_scenario(
        {
            "model": {"compartments": groups, "flows": table},
            "habitat": {"kind": "well-mixed"},
            "parameters": values,
            "initial": dict.fromkeys(names, 0) | {"S": 1000, "I": 2},
        }
    )


def carriers(force="(bI*I+bA*A)*S/N", **more):
    flows = f"S E {force}; E I p*k*E; E A (1-p)*k*E; I R g*I; A R g*A"
    return written(flows, bI=0.5, bA=0.2, p=0.6, k=0.25, g=0.2, N=1000, **more)


@pytest.mark.parametrize(
    ("force", "contacts"),
    [
        ("(bI*I+bA*A)*S/N", ("bI", "bA")),
        ("bI*S*I/N+bA*S*A/N", ("bI", "bA")),
        ("(1-p)*S*(bI*(I+p*E)+bA*A/(1+A))/(S+I)", ("bI", "bA")),
        ("bI*(I+bA*A)*S/N", ("bI",)),
        ("(I+bA*A)*S/N", ()),
        ("(bI*I+bA*A)*S/(N+bI*I)", ()),
        ("(bI*I+g*A)*S/N", ()),
    ],
)
def test_each_route_of_infection_has_a_contact_rate(force, contacts):
    model = carriers(force).model
    assert model.keys_for(Role.CONTACTS) == contacts


def test_r0_scales_every_route_and_survives_another_figure():
    assert carriers()["r0"] == approx((0.6 * 0.5 + 0.4 * 0.2) / 0.2)
    changed = carriers().replace(r0=3.8)
    assert (changed["bI"], changed["bA"]) == approx((1.0, 0.4))
    assert ef.simulate(carriers().replace(infectious=10)).r0 == approx(1.9, rel=1e-4)


def test_a_latent_stage_that_branches_has_a_duration():
    assert carriers()["latent"] == approx(4)
    assert carriers().replace(latent=10)["k"] == approx(0.1)


WATER = "I R g*I; - W e*I; W - w*W; - S m*H; S - m*S; I - m*I; R - m*R"
RATES = {"b": 0.5, "g": 0.2, "e": 1, "w": 0.3, "m": 0.01, "H": 1000}


@pytest.mark.parametrize(
    ("flows", "values", "densities"),
    [
        ("S I b*S*I/N; I R I/T", {"b": 0.5, "T": 5, "N": 1000}, {"N": 1}),
        ("S I R0*g*S*I/N; I R g*I", {"R0": 2, "g": 0.2, "N": 1000}, {"N": 1}),
        (f"S I b*S*W/(K+W); {WATER}", RATES | {"K": 3000}, {"H": 1, "K": 1}),
        (f"S I b*S*(1-exp(-q*W)); {WATER}", RATES | {"q": 3e-4}, {"H": 1, "q": -1}),
        (
            "S I b*S*I/(1+a*I^2); I R g*I; - S r*S*(1-S/K)",
            {"b": 5e-4, "a": 1e-3, "g": 0.2, "r": 0.1, "K": 1000},
            {"a": -2, "K": 1},
        ),
        ("S I b*S*I/(S+I+R+1e-9); I R g*I", {"b": 0.5, "g": 0.2}, {}),
    ],
)
def test_ten_times_the_people_have_the_same_epidemic(flows, values, densities):
    small = written(flows, **values)
    assert density_powers(small.model) == densities
    large = small.replace(population=10_000, first_cases=20)
    cases = [ef.simulate(each).burden.infections for each in (small, large)]
    assert cases[1] == approx(10 * cases[0], rel=1e-3)


def test_r0_can_be_read_where_no_rate_sets_it():
    bare = written("S I 0.0005*S*I; I R 0.2*I")
    assert bare["r0"] == approx(2.5)
    with pytest.raises(ef.ScenarioError, match="names no contact rate"):
        bare.replace(r0=2)


@pytest.mark.parametrize(
    ("key", "words"), [("r0", "R₀ is below 1;"), ("Beta", "Beta is below 0.2;")]
)
def test_a_threshold_keeps_its_symbol_and_shows_only_sure_digits(key, words):
    scenario = written("S I Beta*S*I/1000; I R beta*I", Beta=0.5, beta=0.2)
    assert f"if {words}" in ef.threshold(scenario, key).summary
