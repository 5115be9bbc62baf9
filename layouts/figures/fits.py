"""This module chooses the figures of a fit: curves over time, or maps of arrivals."""

from collections.abc import Mapping

from layouts.figures.arrivals import arrivals_figure, residuals_map
from layouts.figures.observations import fit_figure, residuals_figure
from layouts.figures.style import Json
from solver.data.fitting.alignment import Data
from solver.data.fitting.fit import Fit
from solver.data.fitting.prediction import Band, best_curves
from solver.data.fitting.targets.arrivals import ArrivalTarget
from solver.data.observations.arrivals import Arrivals


def fit_figures(found: Fit, data: Data, bands: Mapping[int, Band]) -> tuple[Json, Json]:
    """Return the figures of the fit and of its residuals."""
    if not isinstance(data, Arrivals):
        curves = best_curves(found)
        return fit_figure(data, curves, bands), residuals_figure(data, curves)
    places = found.aligned.outlook
    assert isinstance(places, ArrivalTarget)
    assert found.tangent
    return (
        arrivals_figure(found, data, places, places.maps(found.scenario)),
        residuals_map(found, data, places, places.in_data_units(found.tangent.values)),
    )
