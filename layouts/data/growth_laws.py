"""Say whether jumps explain the growth of a case study's area better than a front alone."""

from dash import html
from dash.development.base_component import Component

from layouts.parts import table
from solver.data.growth_laws import HELD_BACK, Comparison, LawFit, compare_laws
from solver.data.observations.studies import Study
from solver.results.formatting import worded

_CLEAR = 4.0  # a smaller gap in AICc tells little (Burnham and Anderson 2002)
_NAMES = ("A steady front", "A front that starts slowly", "A steady front with jumps")
_LIMITS = (
    "An area alone cannot rule jumps out, because many short ones merge into what looks like one "
    "fast front; only a map of the new patches can tell them apart. Each year’s area includes the "
    "last, so the misses are not independent, and AICc is only a guide."
)


def jumps_or_front(study: Study) -> list[Component]:
    """Fit the laws to all of a study's years and km², and give the table with its conclusion."""
    rows = (map(float, line.split(",")) for line in study.table.split("\n")[1:] if line)
    years, areas = zip(*rows, strict=True)
    found = compare_laws(years, areas)
    least = min(each.aicc for each in found)
    forecast = f"{years[-1]:.0f}, as forecast in {years[-1 - HELD_BACK]:.0f}"
    header = ("Law of growth", "Typical miss", forecast, "AICc above the best")
    cells = [(name, *_cells(each, least)) for name, each in zip(_NAMES, found, strict=True)]
    return [
        html.H3("Do jumps explain it better?"),
        html.P(conclusion(found), id="data-jumps"),
        table(header, cells),
        html.P(_LIMITS, className="hint"),
    ]


def _cells(fit: LawFit, least: float) -> tuple[str, str, str]:
    off = f"{abs(fit.forecast_miss):.0%} too {'high' if fit.forecast_miss > 0 else 'low'}"
    return f"{fit.miss:.0%}", off, f"{fit.aicc - least:.0f}"


def conclusion(found: Comparison) -> str:
    """Compare the law with jumps with each front that has none."""
    steady, slow = (_than(found.jumps, each) for each in (found.steady, found.slow))
    _, speed, _, distance = found.jumps.values
    return (
        f"Jumps fit {steady} a steady front, {'and' if steady == slow else 'but'} {slow} a front "
        f"that starts slowly and gathers speed, up to {worded(found.slow.values[1], 2)} km a year. "
        f"The best fit with jumps has patches that grow by {worded(speed, 2)} km a year, and jumps "
        f"of about {worded(distance, 2)} km."
    )


def _than(one: LawFit, other: LawFit) -> str:
    gap = other.aicc - one.aicc
    return "about as well as" if abs(gap) < _CLEAR else "better than" if gap > 0 else "worse than"
