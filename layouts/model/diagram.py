"""Draw a model's flow diagram as SVG. Every name and label in it is escaped."""

import re
import textwrap
from collections.abc import Mapping
from functools import lru_cache
from html import escape
from typing import NamedTuple

from layouts.figures.groups import shades_of
from layouts.figures.style import colour_of
from layouts.model.graph_layout import BOX, Route, Router, places_of
from solver.formulas.expression import names_in
from solver.formulas.tokens import NAME_OR_NUMBER
from solver.models.base import Flow, Model

_MOST_CAPTIONS = 20  # beyond this, arrows are numbered
_LONGEST_CAPTION = 18
_SMALLEST_SCALE = 0.7  # a narrower screen scrolls
_LARGEST_SCALES = {"wide": 1.15, "tall": 0.9}
_SUBSCRIPT = re.compile(r"_(\w{1,2})\b")


class Box(NamedTuple):
    """A box stands for a compartment."""

    name: str
    label: str
    shade: str
    infected: bool


class Arrow(NamedTuple):
    """An arrow stands for a flow. One that is `caused` takes nobody from its source."""

    number: int
    source: str | None
    target: str | None
    rate: str
    infects: bool
    caused: bool = False


def diagram_of(model: Model, shapes: tuple[str, ...] = ("wide", "tall")) -> str:
    """Draw a model once for each shape. The page shows the drawing that fits."""
    shades, symbols = shades_of(model), {each.key: each.symbol for each in model.parameters}
    boxes = [Box(k, each.label, shades[k], each.infected) for k, each in model.groups.items()]

    def arrow(number: int, flow: Flow) -> Arrow:
        causes = [k for k in model.infected if k in names_in(flow.rate) and k != flow.target]
        is_caused = not flow.source and flow.target in model.infected and len(causes) == 1
        source = causes[0] if is_caused else flow.source
        rate = spelled_rate(flow.text, symbols)
        return Arrow(number, source, flow.target, rate, flow.infects, is_caused)

    arrows = (arrow(number, flow) for number, flow in enumerate(model.flows, start=1))
    return diagram(tuple(boxes), tuple(arrows), shapes) + _shorthands(model.lets, symbols)


def _shorthands(lets: Mapping[str, str], symbols: Mapping[str, str]) -> str:
    lines = (escape(f"{name} = {spelled_rate(text, symbols)}") for name, text in lets.items())
    items = "".join(f"<li>{line}</li>" for line in lines)
    return items and f'<ul class="rates">{items}</ul>'


def spelled_rate(text: str, symbols: Mapping[str, str]) -> str:
    """Write a rate with symbols for its names, and thin spaces for its products."""
    text = NAME_OR_NUMBER.sub(lambda found: symbols.get(found[0]) or found[0], text)
    text = re.sub(r" ?\* ?(?=[\d.])", "·", text.replace("**", "^"))
    return re.sub(r" ?\* ?", "\u2009", text).replace("-", "−")


@lru_cache(maxsize=32)
def diagram(
    boxes: tuple[Box, ...], arrows: tuple[Arrow, ...], shapes: tuple[str, ...] = ("wide", "tall")
) -> str:
    """Draw boxes and arrows, which need not be a model yet. Long rates are listed below."""
    if not boxes:
        return ""
    is_crowded = len(arrows) > _MOST_CAPTIONS
    listed = [each for each in arrows if is_crowded or len(each.rate) > _LONGEST_CAPTION]
    captions = {each: f"({each.number})" if each in listed else each.rate for each in arrows}
    key = "".join(
        f'<li data-flow="{each.number}">({each.number}) {escape(_in_words(each))}</li>'
        for each in listed
    )
    drawings = "".join(_drawing(boxes, captions, shape) for shape in shapes)
    return f'<div class="drawings">{drawings}</div>' + (key and f'<ul class="rates">{key}</ul>')


def _in_words(arrow: Arrow) -> str:
    if arrow.source and arrow.target and not arrow.caused:
        return f"{arrow.source} → {arrow.target}: {arrow.rate}"
    ends = f"into {arrow.target}" if arrow.target else f"out of {arrow.source}"
    return f"{ends}: {arrow.rate}"


def _drawing(boxes: tuple[Box, ...], captions: Mapping[Arrow, str], shape: str) -> str:
    links = [each for each in captions if each.source and each.target]
    places = places_of(
        [box.name for box in boxes],
        [(each.source, each.target) for each in sorted(links, key=lambda each: not each.infects)],
        max((len(captions[each]) for each in links), default=0),
        shape == "tall",
    )
    router = Router(places, shape == "tall")
    links.sort(key=lambda each: abs(places[each.source or ""] - places[each.target or ""]))
    arrows = [
        _arrow(each, captions[each], router.route(each.source, each.target, captions[each]))
        for each in (*links, *(each for each in captions if each not in links))
    ]
    low, high = router.bounds()
    size = high - low
    most, least = _LARGEST_SCALES[shape] * size.real, _SMALLEST_SCALE * size.real
    widths = f"max-width:{most:.0f}px;min-width:{least:.0f}px"
    told = escape("Flow diagram. " + "; ".join(map(_in_words, captions)))
    return (
        f'<svg class="flows {shape}" viewBox="{_xy(low)} {_xy(size)}" style="{widths}" role="img" '
        f'aria-label="{told}">{"".join(arrows)}'
        f"{''.join(_box(box, places[box.name]) for box in boxes)}</svg>"
    )


def _xy(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


def _text(text: str, at: complex, kind: str, extra: str = "") -> str:
    place = f'x="{at.real:.1f}" y="{at.imag:.1f}"'
    markup = escape(text) if kind == "label" else _SUBSCRIPT.sub(r"<tspan>\1</tspan>", escape(text))
    return f'<text class="{kind}" {place}{extra}>{markup}</text>'


def _arrow(arrow: Arrow, caption: str, route: Route) -> str:
    way = (route.end - route.control) / abs(route.end - route.control)
    neck = route.end - 11 * way
    head = " ".join(map(_xy, (route.end, neck + 5j * way, neck - 5j * way)))
    kinds = "flow" + " infects" * arrow.infects + " caused" * arrow.caused
    return (
        f'<g class="{kinds}" data-flow="{arrow.number}"><title>{escape(_in_words(arrow))}</title>'
        f'<path d="M{_xy(route.start)}Q{_xy(route.control)} {_xy(neck)}"/>'
        f'<polygon points="{head}"/>{_text(caption, route.caption, "rate")}</g>'
    )


def _box(box: Box, at: complex) -> str:
    corner, size = at - BOX, 2 * BOX
    lines = (
        [] if box.label == box.name else textwrap.wrap(box.label, 14, max_lines=2, placeholder="…")
    )
    top = at - 6.5j * len(lines) - 1j * bool(lines)
    squeeze = f' textLength="{size.real - 10:.0f}" lengthAdjust="spacingAndGlyphs"'
    texts = [_text(box.name, top, "name", squeeze if len(box.name) > 7 else "")]
    texts += [_text(line, top + 16j + 12j * k, "label") for k, line in enumerate(lines)]
    colours = f"stroke:{colour_of(box.shade)};fill:{colour_of(f'{box.shade}-wash')}"
    return (
        f'<g class="box{" infected" * box.infected}"><title>{escape(box.label)}</title>'
        f'<rect x="{corner.real:.1f}" y="{corner.imag:.1f}" width="{size.real:.0f}" '
        f'height="{size.imag:.0f}" rx="9" style="{colours}"/>{"".join(texts)}</g>'
    )
