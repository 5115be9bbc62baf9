"""Where there is no space, the epidemic curve is the figure that moves with the clock."""

import numpy as np

from layouts.charts import incidence
from layouts.figures import style
from layouts.figures.scales import Scale, fitted, ticks_up_to
from layouts.figures.style import Json, colour_of
from layouts.figures.timeline import Runs

_HEADROOM = 1.08


def curve_figure(runs: Runs, scale: Scale) -> Json:
    """Return the chart of new cases with fixed ranges and a clear ground, as playback needs."""
    made = style.in_card(fitted(incidence.figure(runs), scale._replace(can_drag=False), True))
    layout, current = made["layout"], made["data"][0]
    current |= {"meta": {"role": "curve"}, "fillcolor": colour_of("I-fill")}
    current["line"]["width"] = 3
    top = max(float(np.max(trace["y"], initial=0)) for trace in made["data"])
    layout["yaxis"].setdefault("range", [0, _HEADROOM * top or 1.0])
    layout["yaxis"] |= ticks_up_to(top) | {"nticks": 6}
    layout |= {"paper_bgcolor": style.CLEAR, "plot_bgcolor": style.CLEAR}
    for axis in ("xaxis", "yaxis"):
        layout[axis]["gridcolor"] = colour_of("grid-wash")
    return made
