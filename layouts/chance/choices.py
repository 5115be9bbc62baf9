"""A lesson's step can show these pictures of chance. Each has a label, a view and an element."""

from layouts.chance import ids, odds
from layouts.chance.figures import RUNS_CHARTS
from layouts.ids import ANIMATION

_GRAPHS = {
    **{chart.id: (chart.title, ids.RUNS) for chart in RUNS_CHARTS},
    **{name: (title, ids.ODDS) for name, title in odds.TITLES.items()},
}
LESSON_CHARTS = {ids.RUN: ("Luck: one run, case by case", {"tab": ids.RUN}, ANIMATION)} | {
    name: (f"Luck: {title[0].lower()}{title[1:]}", {"tab": tab}, name)
    for name, (title, tab) in _GRAPHS.items()
}
