"""This module writes a scenario's equations as MathML, which browsers typeset by themselves."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from html import escape

from dash import html
from dash.development.base_component import Component

from solver import Scenario
from solver.formulas.typeset import GAP, bracketed, row, sign, symbol, typeset
from solver.models.base import Compartment, Model
from solver.scenarios.habitats import Habitat

_EQUALS, _PLUS, _MINUS, _ZERO = sign("="), sign("+"), sign("−"), "<mn>0</mn>"
_PARTIAL = '<mi mathvariant="normal">∂</mi>'
_DELTA = '<mi mathvariant="normal">Δ</mi>'


@lru_cache(maxsize=64)
def equations_markup(model: Model, habitat: Habitat) -> str:
    """Return the equations as markup that is safe to insert, with every name and label escaped."""
    names = {each.key: each.symbol for each in model.parameters}
    rows = [_equation(model, habitat, each, names) for each in model.groups.values()]
    return "".join(rows + _boundary_rows(model, habitat))


def _equation(model: Model, habitat: Habitat, group: Compartment, names: Mapping[str, str]) -> str:
    u, has_space = symbol(group.name), habitat.has_space
    terms = []
    if has_space and group.diffusion:
        is_on_a_line = not (habitat.is_radial or habitat.has_area)
        spread = _derivative(group.name, "xx") if is_on_a_line else _DELTA + u
        rate = "" if group.diffusion == 1 else typeset(group.diffusion, names) + GAP
        terms.append((_PLUS, row(rate, spread)))
    if habitat.has_drift:
        terms.append((_MINUS, row(symbol("a"), _derivative(group.name, "x"))))
    for flow in model.flows:
        if gain := flow.moves.get(group.name):
            terms.append((_PLUS if gain > 0 else _MINUS, typeset(flow.rate, names, as_factor=True)))
    # Each piece starts with an empty row, so that its sign is spaced as one between two terms.
    pieces = [row() + mark + term for mark, term in terms] or [_ZERO]
    if terms and terms[0][0] == _PLUS:
        pieces[0] = terms[0][1]
    d = _PARTIAL if has_space else symbol("d")
    left = f"<mfrac>{row(d, u)}{row(d, symbol('t'))}</mfrac>"
    return _row(group.label, left + _EQUALS + pieces[0], *pieces[1:])


def _derivative(name: str, along: str) -> str:
    return f"<msub>{symbol(name)}{row(*map(symbol, along))}</msub>"


def _words(text: str) -> str:
    return f"<mtext>&#160;{text}&#160;</mtext>"


def _of_time(name: str) -> str:
    return symbol(name) + bracketed(symbol("t"))


def _boundary_rows(model: Model, habitat: Habitat) -> list[str]:
    if not habitat.has_space:
        return []
    if habitat.has_area:
        return _rows_on_a_map(model)
    if not habitat.fronts:
        slopes = _all_zero([_derivative(name, "x") for name in model.compartments])
        ends = _words("at") + symbol("x") + _EQUALS + _ZERO + sign(",") + symbol("L")
        return [_row("Nobody crosses the ends", *slopes, ends)]
    along = "r" if habitat.is_radial else "x"
    place, speed = symbol(along), _stefan_speed(model, along)
    rows = [
        _row(
            label,
            _of_time(f"{end}′") + _EQUALS + speed,
            _words("at") + place + _EQUALS + _of_time(end),
        )
        for label, end in (("The front", "h"), ("The left front", "g"))[: habitat.fronts]
    ]
    outside = place + sign("≥") + _of_time("h")
    if habitat.fronts == 2:
        outside = place + sign("≤") + _of_time("g") + sign(",") + outside
    rows.append(_row("Beyond the front", *_zero_beyond_front(model), _words("for") + outside))
    if habitat.is_radial:
        curvature = f"<mfrac>{row(symbol('n'), _MINUS, symbol('1'))}{place}</mfrac>"
        laplacian = _derivative("u", "rr") + _PLUS + curvature + _derivative("u", "r")
        rows.append(_row("Random movement", _DELTA + symbol("u") + _EQUALS + laplacian))
    return rows


def _stefan_speed(model: Model, along: str) -> str:
    slope = _PLUS.join(_derivative(name, along) for name in model.pushers) or _ZERO
    return row(
        _MINUS, symbol(model.expansion_symbol), bracketed(slope) if _PLUS in slope else slope
    )


def _rows_on_a_map(model: Model) -> list[str]:
    outwards = _words("along its outward normal") + symbol("n")
    laplacian = _derivative("u", "xx") + _PLUS + _derivative("u", "yy")
    return [
        _row("The front", _words("speed") + _EQUALS + _stefan_speed(model, "n"), outwards),
        _row("Beyond the front", *_zero_beyond_front(model)),
        _row("At edges and blocked land", _derivative("u", "n") + _EQUALS + _ZERO),
        _row("Random movement", _DELTA + symbol("u") + _EQUALS + laplacian),
    ]


def _zero_beyond_front(model: Model) -> list[str]:
    return _all_zero([symbol(name) for name in model.compartments if name not in model.everywhere])


def _all_zero(quantities: Sequence[str]) -> list[str]:
    return [*(each + _EQUALS + row() for each in quantities[:-1]), quantities[-1] + _EQUALS + _ZERO]


def _row(label: str, *pieces: str) -> str:
    """Return an equation in pieces, between which a narrow screen can break the line."""
    maths = "".join(f'<math displaystyle="true">{piece}</math>' for piece in pieces)
    formula = f'<div translate="no">{maths}</div>'
    return f'<div class="equation"><span>{escape(label)}</span>{formula}</div>'


def symbols(scenario: Scenario) -> list[Component]:
    """List what each symbol stands for, and give the model's source."""
    key = [
        html.Li([html.Span(each.symbol or each.key, className="symbol"), f" {each.noun}"])
        for each in scenario.parameters.values()
        if each.symbol or each.label != each.key
    ]
    model = scenario.model
    source = f"{model.summary} Source: {model.source}." if model.source else model.summary
    return [html.Ul(key, className="symbols"), html.P(source, className="hint")]
