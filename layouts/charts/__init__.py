"""Each module here declares one chart over time as `CHART`, and is found without being listed.

The explorer, the preview of a drag, the saved figures, the report and lessons all read `CHARTS`.
"""

import pkgutil
from importlib import import_module

from layouts.figures.chart import Chart


def _find_charts() -> dict[str, Chart]:
    found: dict[str, Chart] = {}
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        chart = getattr(import_module(module.name), "CHART", None)
        if not isinstance(chart, Chart):
            raise TypeError(f"{module.name} declares no chart. End it with CHART = Chart(...).")
        if found.setdefault(chart.id, chart) is not chart:
            raise ValueError(f'{module.name} repeats the id "{chart.id}". Choose another.')
    return {chart.id: chart for chart in sorted(found.values(), key=lambda chart: chart.order)}


CHARTS = _find_charts()
# These have a card of their own beside the animation.
TIMELINE = tuple(chart for chart in CHARTS.values() if not (chart.tab or chart.replaces))
# The server draws the whole of these, so they can follow a drag.
PREVIEWED = {chart.id: chart for chart in TIMELINE if not chart.without_grid}
# These have a card in a tab.
IN_TABS = tuple(chart for chart in CHARTS.values() if chart.tab)
