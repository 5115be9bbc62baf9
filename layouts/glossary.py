"""The glossary explains a newcomer's terms where they appear, and on a page of their own."""

import re

from dash import html
from dash.development.base_component import Component

from layouts.parts import Children, attributes

GLOSSARY = {
    "R₀": "The basic reproduction number: how many new cases one case causes when everyone is "
    "susceptible and nobody wanders out of reach.",
    "risk index": "R₀ for a region of limited size. Cases that wander over the edge are lost, so "
    "it is below R₀, and it rises as the region grows. Once it reaches 1, the disease spreads.",
    "critical size": "The size of infected region at which the risk index is exactly 1. A larger "
    "region sustains the disease by itself.",
    "front": "The edge of the infected region. Cases just behind it push it outwards.",
    "front mobility": "How far the front moves for each case that reaches it. It stands for how "
    "easily the disease gains a foothold in new ground.",
    "susceptible": "Able to catch the disease.",
    "density": "People per unit of length, area or volume.",
    "transmission": "How readily one case infects the people around it.",
    "attack rate": (
        "The number of infections for every hundred people there at the start. Where a front "
        "moves, only the land inside it is counted."
    ),
    "endemic": "Staying in a place for good, with new cases replacing those that end.",
    "cordon": "A barrier that holds the front still. Cases that reach it are removed.",
    "coverage": "The share of newborns and newcomers who are vaccinated.",
    "silent carriers": "People who are infectious but have no symptoms.",
    "relapse": "Falling ill again from the same infection, without meeting a new case.",
    "waning immunity": "Protection that fades, so that a recovered person can be infected again.",
    "drift": "A steady flow, such as a river or a migration, that carries everyone one way.",
    "hot spot": "A place where cases outrun recoveries, even if they do not elsewhere.",
    "linear speed": "How fast a trace of infection would advance with no front to hold it back. "
    "No front keeps up a higher speed.",
    "take off": "To grow into a large outbreak. A run takes off once its new cases pass a size "
    "that divides the outbreaks that end by luck from those that follow the equations.",
    "fade-out": "The end of a disease by luck, in a lull when its cases are few. It is common in "
    "small towns and rare in cities.",
    "critical community size": "The population below which a disease keeps fading out.",
    "confidence interval": "The range in which the true chance probably lies. A 95% interval "
    "misses it about 1 time in 20, and four times as many runs make it half as wide.",
    "random seed": "The number from which the dice are rolled. The same one gives the same runs.",
    "elasticity": "The per cent change in a result for a 1% rise in a parameter.",
    "theorem": "The outcome follows by proof from the numbers shown, for all future time. "
    "Where a disease vanishes, the proof is of its end; how many catch it first is computed.",
    "numerical certificate": "A test on the computed solution that shows, with a safety margin, "
    "that too little infection is left to push the front to the critical size.",
    "observed": "No theorem covers this scenario. The outcome is what a long run shows.",
}
_KEYS = {name.lower(): name for name in GLOSSARY}
_TERMS = re.compile(
    rf"(?<![\w-])({'|'.join(sorted(GLOSSARY, key=len, reverse=True))})(?![\wᶠ-])", re.IGNORECASE
)


def term(label: Children, name: str) -> Component:
    return defined(label, GLOSSARY[name])


def defined(label: Children, definition: str) -> Component:
    """Make a label a button that shows a definition."""
    named = attributes(data_definition=definition)
    return html.Button(label, type="button", className="term", **named)


def explained(text: str) -> list[Children]:
    """Return the text, with the first use of each term made a button that explains it."""
    pieces: list[Children] = _TERMS.split(text.replace("t = ", "t\u00a0=\u00a0"))
    seen = set()
    for place in range(1, len(pieces), 2):
        name = _KEYS.get(pieces[place].lower())
        if name and name not in seen:
            seen.add(name)
            pieces[place] = term(pieces[place], name)
    return pieces
