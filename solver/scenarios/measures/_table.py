"""The measures `set` and `scale` share this base, because each holds a table of parameters."""

from typing import Any

from solver.formulas.formula import Value
from solver.formulas.values import Values
from solver.scenarios.interventions import Measure, Timing


class TableMeasure(Measure):
    """Its value is a table by parameter, and a link has a field for each entry."""

    timing = Timing.LASTING
    is_table = True

    def write(self, value: Values | None) -> Any:
        return value.to_dict() if value else None

    def fields(self, value: Values) -> dict[str, Value]:
        return {self.prefix + key: each for key, each in value.items()}
