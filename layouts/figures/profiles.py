"""This is the animated figure. The browser fills each trace from its `meta` and the clock."""

from collections.abc import Sequence
from typing import Any

from layouts.figures import style
from layouts.figures.frames import shared_window
from layouts.figures.groups import carriers_in, first_alike, label_of, shades_of
from layouts.figures.scales import log_axis, ticks_up_to
from layouts.figures.style import Json, axis, colour_of, guide, line
from layouts.wording import per_volume
from solver import Result
from solver.models.base import Model

_HEADROOM = 1.06
_LOG_DEPTH = 1e-6  # of the peak


def profiles_figure(runs: Sequence[Result], is_log: bool = False) -> Json:
    """Cases get a panel and a scale of their own, so that the healthy cannot hide them."""
    result, scenario = runs[0], runs[0].scenario
    traces, tops = [], dict[str, float]()
    for number, run in enumerate(runs):
        for name, peak in run.peaks.items():
            panel = "y" if name in carriers_in(run.scenario.model) else "y2"
            tops[panel] = max(tops.get(panel, 0.0), _HEADROOM * peak)
            traces.append(_profile(run.scenario.model, name, number, panel))
    tops = {panel: top or 1.0 for panel, top in tops.items()}
    if scenario.habitat.fronts:
        traces += [
            line("Front", style.INK, width=1.5, hoverinfo="skip", yaxis=key, showlegend=key == "y",
                 meta={"role": "front", "top": top})
            for key, top in tops.items()
        ]  # fmt: skip
        if any(period.critical_size for period in result.periods):
            meta = {"role": "critical", "top": tops["y"]}
            traces.append(guide("Critical size", [], [], meta=meta))

    window = list(shared_window(runs))
    label = "Distance from the centre" if scenario.habitat.fronts == 1 else "Position"
    density = per_volume(scenario)
    cases = "Cases" if carriers_in(scenario.model) == scenario.model.cases else "Infected"
    axes = {
        "xaxis": _axis(label, scenario.units.distance, range=window, hoverformat=".4~g"),
        "yaxis": _axis(cases, range=[0, tops["y"]], nticks=5),
    }
    axes["yaxis"] |= ticks_up_to(tops["y"])
    if density:  # On one line, it would be longer than a small figure's axis.
        axes["yaxis"]["title"]["text"] += f"<br>({style.as_plain(density)})"
    if is_log:
        axes["yaxis"] |= log_axis(_LOG_DEPTH * tops["y"], tops["y"], most_ticks=3)
    if "y2" in tops:
        axes["yaxis"]["domain"] = [0, 0.54]
        axes["yaxis2"] = _axis("Healthy", range=[0, tops["y2"]], domain=[0.61, 1], nticks=4)
        axes["yaxis2"] |= ticks_up_to(tops["y2"])
    # Playback draws behind the figure.
    clear = {"paper_bgcolor": style.CLEAR, "plot_bgcolor": style.CLEAR}
    return style.in_card(style.figure(traces, hoversubplots="axis", **clear, **axes))


def _axis(label: str, unit: str = "", **extra: Any) -> Json:
    return axis(label, unit, gridcolor=colour_of("grid-wash"), **extra)


def _profile(model: Model, name: str, run: int, panel: str) -> Json:
    meta = {"role": "density", "name": name, "run": run}
    label, shade = label_of(model, name), shades_of(model)[name]
    colour = colour_of(shade)
    if run:
        trace = line(f"{label}, pinned", colour, style.PINNED, 1.5, showlegend=False)
    else:
        trace = line(label, colour, fill="tozeroy", fillcolor=colour_of(f"{shade}-wash"))
        if model.groups[name].stratum:  # the legend names each stage once
            stage = style.as_plain(model.groups[name].stage)
            trace |= {"name": stage, "showlegend": first_alike(model, name) == name}
            trace |= {"hovertemplate": f"{label}: %{{y}}<extra></extra>"}
    return trace | {"yaxis": panel, "meta": meta, "yhoverformat": ".3~g"}
