"""This module words what a browser's tab, a search engine or a chat shows of a link."""

from html import escape
from typing import NamedTuple

from layouts.figures.timeline import Runs
from layouts.lessons import step_in
from layouts.wording import headline_of
from solver import Scenario
from solver.analysis.burden_summary import burden_counts
from solver.scenarios.links import Fields
from solver.scenarios.presets import PRESETS

_ABOUT = "Explore whether an epidemic with a moving front spreads."
_LONGEST = 300  # characters of a description


class LinkPreview(NamedTuple):
    title: str = ""
    description: str = _ABOUT

    def tags(self) -> str:
        """Return the title, the description and their Open Graph tags, for a document's head."""
        words = " ".join(self.description.split())
        words = words if len(words) <= _LONGEST else f"{words[:_LONGEST].rpartition(' ')[0]}…"
        title, description = escape(self.title), escape(words)
        return f"""<title>{title and f"{title} · "}Epifront</title>
<meta name="description" content="{description}">
<meta property="og:type" content="website">
<meta property="og:site_name" content="Epifront">
<meta property="og:title" content="{title or "Epifront"}">
<meta property="og:description" content="{description}">"""


def link_preview(
    view: Fields, preset: str, scenario: Scenario | None, runs: Runs | None
) -> LinkPreview:
    """Describe a link to the explorer. A lesson's step does not give its answer away."""
    if "lesson" in view:
        lesson, _, step = step_in(view)
        question = step.question[:1].upper() + step.question[1:]  # It follows a colon in the card.
        return LinkPreview(f"{lesson.title}: {step.title}", f"{step.text} {question}")
    if scenario is None:
        return LinkPreview()
    name = PRESETS[preset].title if preset else scenario.model.label
    if runs is None:
        return LinkPreview(name, PRESETS[preset].description if preset else _ABOUT)
    result = runs.current
    counts = (f"{each.label}: {each.in_full}." for each in burden_counts(result, runs.baseline))
    title = f"{headline_of(result)} · {name}"
    return LinkPreview(title, " ".join((result.verdict.reason, *counts)))
