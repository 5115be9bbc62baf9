"""This module puts what the uncertainty bands say into words."""

from collections.abc import Iterable

from dash import html
from dash.development.base_component import Component

from layouts.parts import table
from layouts.wording import shown
from solver import Scenario
from solver.analysis.uncertainty.bands import Bands
from solver.data.observations.questions import listed
from solver.data.places.towns import largest_towns
from solver.results.formatting import dated
from solver.scenarios.phrases import date_at

CAVEATS = {
    "misses": "The model did not fit its data, so these bands mean little.",
    "streaks": "The fit’s residuals ran in streaks, so these bands are too narrow.",
    "open": "The data left a fitted number unbounded, so these bands may be too narrow.",
    "stretched": "Only the front was fitted. The other numbers were stretched to the size of the "
    "data, so R₀, the risk index and the cases are not those of the real disease.",
}
_LOOK_FURTHER = "To look further ahead, raise the time shown under “Time, units and accuracy”."
_OUTCOMES = {
    "spreading": "Spreads",
    "endemic": "Stays endemic",
    "burns-through": "Burns through",
    "runs-its-course": "Runs its course",
    "held": "Is held on one side",
    "cut-short": "Is cut short",
    "stays-small": "Stays small",
    "never-takes-off": "Fizzles out",
    "vanishing": "Vanishes",
    "undecided": "Undecided",
    "failed": "Could not be solved",
}


def shares(bands: Bands, has_front: bool) -> list[Component]:
    """Show each outcome's share of all draws, so that those in doubt count against certainty."""
    count, outcomes = bands.count, bands.outcomes
    lasting, verb = ("spreading", "spreads") if has_front else ("endemic", "stays endemic")
    if not outcomes.get(lasting):  # then the commonest ending says more than "in 0%" would
        known = (key for key in _OUTCOMES if key not in ("undecided", "failed"))
        commonest = max(known, key=lambda key: outcomes.get(key, 0))
        if commonest not in ("spreading", "vanishing"):
            lasting, verb = commonest, _OUTCOMES[commonest].lower()
    sure = outcomes.get(lasting, 0)
    unsure = outcomes.get("undecided", 0) + outcomes.get("failed", 0)
    share = _percent(sure / count) + f" to {_percent((sure + unsure) / count)}" * bool(unsure)
    found = [(key, label) for key, label in _OUTCOMES.items() if outcomes.get(key)]
    bar = [html.Span(className=key, style={"flexGrow": outcomes[key]}) for key, _ in found]
    counts = [f"{label}: {outcomes[key]}." for key, label in found]
    if not unsure:
        counts.append("None undecided or failed.")
    elif bands.solved < count:
        counts.append(f"The bands rest on the {bands.solved} draws that were solved.")
        counts.append(f"The first that failed: {bands.failure}")
    return [
        html.P(html.Strong(f"It {verb} in {share} of {count} draws.")),
        html.Div(bar, className="shares"),
        html.P(" ".join(counts), className="hint"),
    ]


def arrival(scenario: Scenario, bands: Bands, place: float) -> str:
    """Say when the front reaches a place."""
    (low, _, middle, _, high), arrived = bands.arrival(place)

    def when(t: float, digits: int = 3, unit: str = "") -> str:
        return dated(scenario, t, shown(t, digits, unit))

    where, unit = shown(place, 4, scenario.units.distance), scenario.units.time
    end = when(scenario.t_end, 4, unit)
    if not arrived:
        return f"No draw reaches {where} by t = {end}. {_LOOK_FURTHER}"
    count = f"{arrived} of {bands.solved} draws reach {where} by t = {end}"
    if middle is None or low is None:
        return f"Only {count}; the rest do so later or never. {_LOOK_FURTHER}"
    usual = f"It reaches {where} at about t = {when(middle, 3, unit)}"
    if high is None:
        return f"{usual}, and in 95% of draws at {when(low)} or later. {count}."
    return f"{usual}, and in 95% of draws between {when(low)} and {when(high)}."


def town_arrivals(scenario: Scenario, bands: Bands) -> Component:
    """Tabulate when the front reaches the largest towns, the earliest first."""

    def when(t: float | None) -> str:
        return "later or never" if t is None else date_at(scenario, t) or shown(t, 3)

    found = zip(largest_towns(scenario), bands.spot_arrivals(), strict=True)
    rows = []
    for town, (times, arrived) in sorted(
        found, key=lambda each: (-each[1].arrived, each[1].times[2] or 0)
    ):
        low, _, middle, _, high = times
        span = f"{when(low)} or later" if high is None else f"{when(low)} to {when(high)}"
        rows.append(
            (town.name, when(middle), "–" if low is None else span, f"{arrived} of {bands.solved}")
        )
    unit = f" ({scenario.units.time})" * bool(scenario.units.time and not scenario.calendar)
    return table(("Town", f"Median arrival{unit}", "In 95% of draws", "Reached in"), rows)


def fit_note(names: Iterable[str], caveats: str) -> list[Component]:
    """Say where the draws come from, and what the fit warned of."""
    source = (
        f"The draws come from a fit to data. They stand in for the scenario’s {listed(names)}; "
        "its other numbers apply as you set them."
    )
    warnings = [text for key, text in CAVEATS.items() if key in caveats.split(",")]
    return [html.P(source), *(html.P(text, className="note warning") for text in warnings)]


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
