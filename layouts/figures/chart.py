"""This module defines what each file in layouts/charts/ declares."""

from collections.abc import Callable
from dataclasses import dataclass

from layouts.figures.style import MARGIN, Json
from layouts.figures.theme import themed
from layouts.figures.timeline import Runs
from layouts.parts import Children
from solver import Result, ScenarioError


def always(_result: Result) -> bool:
    """Return True, for a chart that every result has."""
    return True


@dataclass(frozen=True, kw_only=True)
class Chart:
    """A chart plots a result against time. Only its first four fields are required."""

    id: str  # It names a lesson's `chart`, a saved file and the graph, so it is unique in the page.
    title: str
    hint: str  # Screen readers say this, and it stands under the title where there is room.
    figure: Callable[[Runs], Json]  # It is called only where the chart applies.
    applies: Callable[[Result], bool] = always
    order: int = 50  # Lower numbers come first.
    may_be_log: bool = False  # The Log scale button then changes its y-axis.

    heading: Children = None  # The card shows this in place of the title.
    caption: str | Callable[[Result], str] = ""  # Saved figures and the report prefer this name.
    right_margin: int = MARGIN["r"]  # The clock's cursor must know the figure's margin.
    layout_hints: tuple[str, ...] = ()  # Style sheets match these in the card's `data-layout`.
    is_rare: bool = False  # Few results have it, so its card starts hidden.
    in_sketch: bool = False  # A coarse solve is enough to draw it while a map is dragged.
    tab: str = ""  # That tab's own callback draws it, over the whole run and with no pinned run.
    replaces: str = ""  # It appears only when a lesson asks, in the card of the chart named here.
    # The page gets this figure instead, and fills its heatmap from the animation's frames.
    without_grid: Callable[[Runs], Json] | None = None

    @property
    def graph(self) -> str:
        """Return the id of the dcc.Graph that shows this chart."""
        return self.replaces or self.id

    @property
    def card(self) -> str:
        """Return the id of the card around its graph."""
        return f"{self.graph}-card"

    def caption_for(self, result: Result) -> str:
        """Return its name among this result's saved figures."""
        return self.caption(result) if callable(self.caption) else self.caption or self.title

    def plot(self, result: Result) -> Json:
        """Return the finished figure, which `plotly.graph_objects.Figure` accepts."""
        if not self.applies(result):
            raise ScenarioError("chart", f'This result has no "{self.id}" chart. Choose another.')
        return themed(self.figure(Runs(result)))
