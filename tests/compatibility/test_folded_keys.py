"""A key that named a field in any letter case still does, though an everyday figure is so named."""

from service.varying import number_to_vary
from solver import load_scenario


def test_r0_is_the_initial_r_where_that_can_be_varied():
    flows = [
        {"from": "S", "to": "I", "rate": "beta*S*I"},
        {"from": "R", "to": "I", "rate": "0.1*beta*R*I"},
        {"from": "I", "to": "R", "rate": "gamma*I"},
    ]
    for flow in flows[:2]:
        flow["infects"] = True
    compartments = {"S": {"everywhere": True}, "I": {"infected": True}, "R": {}}
    reinfecting = load_scenario(
        {
            "model": {"compartments": compartments, "flows": flows},
            "parameters": {"beta": 2, "gamma": 1},
            "habitat": {"kind": "well-mixed"},
        }
    )
    assert number_to_vary(reinfecting, "r0", "--parameter").key == "R0"
    assert number_to_vary(load_scenario({"model": "sir"}), "r0", "--parameter").key == "r0"
