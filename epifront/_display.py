"""This module shows objects in a notebook, and the progress of long calls."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any

from tqdm import tqdm

from solver.limits import supervisor

_PATIENCE = 1.0  # seconds before a bar appears


def progress_bar(is_shown: bool, **options: Any) -> Any:
    """Return a bar of text, which works alike in a terminal and a notebook, and then goes away."""
    return tqdm(disable=not is_shown, leave=False, delay=_PATIENCE, **options)


@contextmanager
def stopwatch(is_shown: bool, doing: str) -> Iterator[None]:
    """Show the time that has passed, for work whose length is not known beforehand.

    A solve refines until it meets its tolerance, so it has no honest share done.
    """
    with progress_bar(is_shown, desc=doing, bar_format="{desc}: {elapsed}", miniters=0) as bar:
        token = supervisor.set(lambda: bar.update(0))
        try:
            yield
        finally:
            supervisor.reset(token)


def card(
    heading: str, rows: Iterable[Sequence[str]] = (), notes: Iterable[str] = (), link: str = ""
) -> str:
    """Return HTML with a heading, a table, notes and a link to the page. All text is escaped."""
    cells = ("".join(f'<td style="text-align:left">{escape(c)}</td>' for c in row) for row in rows)
    table = "".join(f"<tr>{each}</tr>" for each in cells)
    parts = [
        f"<p><strong>{escape(heading)}</strong></p>",
        table and f"<table>{table}</table>",
        *(f"<p>{escape(note)}</p>" for note in notes if note),
        link and f'<p><a href="{escape(link)}" target="_blank">Open in the dashboard</a></p>',
    ]
    return f"<div>{''.join(parts)}</div>"
