"""A cordon sets the front's mobility to 0."""

from solver.formulas.values import Values
from solver.scenarios.habitats import EXPANSION
from solver.scenarios.measures import add_to_menu

CORDON = Values({EXPANSION.key: 0.0})

add_to_menu(
    "cordon", "Cordon", lambda _, habitat: {"set": CORDON} if habitat.fronts else None, order=40
)
