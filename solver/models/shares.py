"""Read shares that were typed as percentages without their sign."""

from collections.abc import Sequence

from solver.models.parameter import Parameter


def with_percent_signs(typed: Sequence[object], parameter: Parameter) -> list[object]:
    """Mark several values of one share as percentages if any is above 1, as in "from 1 to 30"."""
    numbers = [_plain_number(each) for each in typed]
    if not (parameter.is_fraction and any(each and each > 1 for each in numbers)):
        return list(typed)
    return [raw if n is None else f"{raw}%" for raw, n in zip(typed, numbers, strict=True)]


def _plain_number(raw: object) -> float | None:
    try:
        return float(raw.replace(",", ".")) if isinstance(raw, str) else None
    except ValueError:
        return None
