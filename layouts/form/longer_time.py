"""Turn the note that an epidemic outlasts its plot into a button that shows the rest of it."""

from dash import html

from layouts.glossary import explained
from layouts.parts import Children, attributes
from solver import Result
from solver.formulas.formula import as_text
from solver.results.notes import SHOW_LONGER
from solver.scenarios.habitats import T_END

_LEAST_FACTOR, _UNKNOWN_FACTOR = 1.5, 4.0


def note_with_button(note: str, result: Result) -> Children:
    """Return a note's content, with its advice to show a longer time as a button."""
    before, advice, after = note.partition(SHOW_LONGER)
    if not advice:
        return explained(note)
    t_end, size = result.scenario.t_end, result.final_size
    end = max(size.duration, _LEAST_FACTOR * t_end) if size else _UNKNOWN_FACTOR * t_end
    sets = attributes(data_t_end=as_text(min(float(f"{end:.2g}"), T_END.valid[1])))
    return [before, html.Button(advice, type="button", className="button inline", **sets), after]
