"""These functions write numbers, times and distances for sentences."""

import math

import numpy as np

from solver.scenarios.phrases import counted_unit, date_at
from solver.scenarios.scenario import Scenario


def worded(value: float, digits: int = 3) -> str:
    """Return a number for a sentence. Near 1 it keeps the digits that tell it from 1."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "unknown"
    while value != 1 and digits < 12 and float(f"{value:.{digits}g}") == 1:
        digits += 1
    rounded = float(f"{value:.{digits}g}")
    if 1e4 <= abs(rounded) < 1e7:
        return f"{rounded:,}".removesuffix(".0").replace("-", "−")
    if 1e-4 <= abs(rounded) < 1e7 or not rounded:
        return np.format_float_positional(rounded, trim="-").replace("-", "−")
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{float(mantissa):.{digits}g}×10{power}".replace("-", "−")


def beside(value: float, limit: float) -> str:
    """Write a number to two digits, or to as many as tell it from a limit."""
    digits = next((n for n in range(2, 12) if worded(value, n) != worded(limit, n)), 2)
    return worded(value, digits)


def moment(scenario: Scenario, t: float) -> str:
    """Return a time for a sentence, in the user's unit and with its date, if it has one."""
    number = worded(t, whole_digits(t) if scenario.calendar else 3)
    if (unit := counted_unit(scenario)) and not 0 < t < 1:  # nobody says "day 0.3"
        return dated(scenario, t, f"{unit} {number}")
    return dated(scenario, t, f"t = {number} {scenario.units.time}".strip())


def whole_digits(t: float, digits: int = 3) -> int:
    """Return enough digits for a time to agree with the date beside it: 1004, and not 1000."""
    return max(digits, len(f"{t:.0f}")) if t < 1e6 else digits


def dated(scenario: Scenario, t: float, text: str) -> str:
    """Follow a time that has been written out by its date in brackets, if it has one."""
    return f"{text} ({day})" if (day := date_at(scenario, t)) else text


def distance(scenario: Scenario, x: float, digits: int = 3) -> str:
    """Return a distance for a sentence, in the user's unit."""
    return f"{worded(x, digits)} {scenario.units.distance}".strip()
