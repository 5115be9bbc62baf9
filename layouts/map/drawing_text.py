"""Describe a drawing in words, for tables."""

from solver import Scenario
from solver.formulas.formula import as_text
from solver.results.formatting import dated
from solver.scenarios.plane.drawing import Ring, Zone

_MOST_LISTED = 8  # corners, or districts


def described(scenario: Scenario) -> dict[str, tuple[str, str]]:
    """Return a label and a text for each thing that is drawn."""
    drawing, rows = scenario.drawn, {}
    for number, outbreak in enumerate(drawing.outbreaks, start=1):
        facts = (f"{key} = {as_text(value)}" for key, value in outbreak.to_dict().items())
        rows[f"o{number}"] = f"Outbreak {number}", ", ".join(facts)
    is_summed_up = len(drawing.districts) > _MOST_LISTED
    for number, zone in enumerate(drawing.zones, start=1):
        if is_summed_up and zone.is_district:
            continue
        label = f"Zone {number}: {zone.name}" if zone.name else f"Zone {number}"
        rows[f"z{number}"] = label, f"{_effect(scenario, zone)}; {_corners(zone.points)}"
    if is_summed_up:
        densities = [zone.density or 0.0 for zone in drawing.districts]
        span = f"{min(densities):g} to {max(densities):g}"
        rows["districts"] = "Districts", f"{len(densities)}, with densities from {span}"
    if drawing.centre:
        rows["centre"] = "Centre", "longitude {:g}, latitude {:g}".format(*drawing.centre)
    if drawing.outline:
        rows["outline"] = "Outline", _corners(sum(drawing.outline, ()))
    return rows


def _effect(scenario: Scenario, zone: Zone) -> str:
    effects = ["blocked"] if zone.blocked else []
    for key, factor in zone.factors.items():
        effects.append(f"{scenario.parameters[key].noun} × {as_text(factor)}")
    if zone.vaccinate is not None:
        effects.append(f"{100 * zone.vaccinate:.6g}% vaccinated")
    if zone.density is not None:
        effects.append(f"density {as_text(zone.density)}")
    start = dated(scenario, zone.t, f" from t = {as_text(zone.t)}") if zone.t else ""
    return ", ".join(effects) + start


def _corners(points: Ring) -> str:
    if len(points) <= _MOST_LISTED:
        return " ".join(f"({x:g}, {y:g})" for x, y in points)
    x, y = zip(*points, strict=True)
    return (
        f"{len(points)} corners, x from {min(x):g} to {max(x):g}, y from {min(y):g} to {max(y):g}"
    )
