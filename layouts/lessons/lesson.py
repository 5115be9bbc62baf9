"""These classes hold a lesson, its steps and their tasks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from layouts import ids
from layouts.chance.choices import LESSON_CHARTS
from layouts.charts import CHARTS
from layouts.figures.chart import always
from solver.scenarios.links import Fields


class ChartChoice(NamedTuple):
    """A step's `chart` names one of these."""

    label: str
    view: Fields  # what the link has to say for it to be drawn
    graph: str = ids.ANIMATION


DEFAULT_CHART = "stage"  # Lesson files use this name for the animation, which every scenario has.
CHART_CHOICES = {
    DEFAULT_CHART: ChartChoice("The animation", {}),
    "map": ChartChoice("The map", {"view": "map"}),
    "arrival": ChartChoice("When the front arrives, on a map", {"view": "arrival"}),
} | {
    chart.id: ChartChoice(chart.title, {"tab": chart.tab} if chart.tab else {}, chart.graph)
    # Those that suit any scenario come first.
    for chart in sorted(CHARTS.values(), key=lambda chart: chart.applies is not always)
}
CHART_CHOICES |= {name: ChartChoice(*choice) for name, choice in LESSON_CHARTS.items()}
STOPPED = "stopped"
# All but the first are counts of a result's burden, to be kept below a limit.
GOALS = {
    STOPPED: "stops it",
    "peak": "keeps the peak below",
    "infections": "keeps the infections below",
    "deaths": "keeps the deaths below",
}
SEEKS = ("least", "most")
MOST_CONTROLS = 2
BEGINNER = "beginner"
LEVELS = (BEGINNER, "advanced")  # in the order in which they are listed
LAST_ORDER = 1000.0


@dataclass(frozen=True)
class Task:
    """A task is to find the least or the most of a step's first control that meets a goal."""

    goal: str
    seek: str
    below: float | None = None


@dataclass(frozen=True)
class Step:
    """A step has choices to predict from, or a task, or neither and only shows something."""

    title: str
    text: str
    question: str
    choices: list[str]
    answer: str
    reveal: str
    claims: Mapping[str, str]
    fields: Fields
    pinned: Fields  # the step before, if the two are to be compared
    chart: str
    controls: list[str]
    task: Task | None
    range: tuple[float, float] | None = None  # of the first control's slider, if not the usual

    @property
    def view(self) -> Fields:
        """Return the link's keys that draw its chart."""
        return CHART_CHOICES[self.chart].view

    @property
    def graph(self) -> str:
        """Return the id of the element that shows its chart."""
        return CHART_CHOICES[self.chart].graph


@dataclass(frozen=True)
class Lesson:
    key: str  # what a link's `lesson` holds
    title: str
    goal: str
    teacher_notes: list[str]
    steps: tuple[Step, ...]
    level: str = BEGINNER
    order: float = LAST_ORDER  # among the lessons of its level
