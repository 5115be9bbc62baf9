"""This module shows the counts of people beside the verdict."""

from functools import lru_cache

from dash import html
from dash.development.base_component import Component

from layouts.glossary import defined, term
from layouts.parts import attributes
from layouts.wording import shown
from solver import Result
from solver.analysis.burden_summary import Count, burden_counts, who_is_counted

_NARROW_ROW = 25  # characters of counts that fit across a phone


def counts(result: Result, baseline: Result | None = None) -> Component:
    """Show each count and, given a `baseline`, what the measures changed."""
    found = sorted(burden_counts(result, baseline), key=_is_of_capacity)
    tiles = [each.text for each in found if not _is_of_capacity(each)]
    kind = "counts long" if len(tiles) > 3 and len("".join(tiles)) > _NARROW_ROW else "counts"
    entries = [_count(result, each) for each in found]
    return html.Dl(entries, className=kind, style={"--tiles": str(len(tiles))})


def _is_of_capacity(count: Count) -> bool:
    """Such a count has more words than a tile holds, so it gets a line under the tiles."""
    return count.key.startswith("over-")


def _count(result: Result, count: Count) -> Component:
    if count.key == "peak":  # naming every stage here would push the charts off the first screen
        count = count._replace(label="Most infected", remark="")
    whom = who_is_counted(result) if count.key == "peak" else ""
    return html.Div(
        [
            _name(count.key, count.label, whom),
            html.Dd(count.text, title=shown(count.value, 7), **attributes(data_count=count.key)),
            *(html.Dd(each, className="remark") for each in (count.remark, count.when) if each),
        ],
        className="capacity" if _is_of_capacity(count) else None,
    )


@lru_cache(maxsize=64)  # components are costly, and a drag asks for the same ones again
def _name(key: str, label: str, definition: str) -> Component:
    if key == "attack-rate":
        return html.Dt(term(label, "attack rate"))
    return html.Dt(defined(label, definition) if definition else label)
