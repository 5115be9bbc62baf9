"""The skeletons of the explorer's tabs, and of the dialog for sharing."""

from collections.abc import Callable

from dash import html
from dash.development.base_component import Component

from layouts.glossary import explained
from layouts.parts import attributes, button, card, labelled_box, options, picker, plot

_SCALES = {"log": "Logarithmic", "linear": "Linear"}
_DOWNLOADS = {
    "report": "Report (HTML)",
    "series": "Series (CSV)",
    "profiles": "Profiles (CSV)",
    "result": "Result (JSON)",
    "scenario": "Scenario (TOML)",
}


def _row(*children: Component) -> Component:
    return html.Div(list(children), className="row")


def _status(name: str) -> Component:
    return html.P(id=f"{name}-status", className="status", role="status")


def _intervene() -> list[Component]:
    hint = "Change something part-way through. Drag a numbered flag on a plot to move its time."
    return [
        card("Interventions", html.Div(id="interventions"), _status("interventions"), hint=hint)
    ]


def _compare() -> list[Component]:
    actions = _row(
        button("Pin this run", "pin", "primary", id="pin"), button("Unpin", "unpin", id="unpin")
    )
    hint = "Pin this run, then change something. The pinned run stays on the plots, dashed."
    return [card("Compare two runs", actions, html.Div(id="comparison"), hint=hint)]


def _axis(name: str, label: str) -> Component:
    return _row(
        picker(f"phase-{name}", label),
        labelled_box(f"phase-{name}-low", "From"),
        labelled_box(f"phase-{name}-high", "To"),
        picker(f"phase-{name}-scale", "Scale", options(_SCALES)),
    )


def _stop() -> list[Component]:
    tipping = card(
        "Tipping points",
        _status("tipping"),
        html.Div(id="tipping-list"),
        _row(
            picker("tipping-parameter", "Another parameter"),
            labelled_box("tipping-low", "From"),
            labelled_box("tipping-high", "To"),
            button("Find", "find-tipping", id="tipping-find"),
        ),
        hint="Where the outcome flips if one thing alone changes. ▲ marks it on the slider.",
    )
    progress = html.Progress(id="phase-progress", max="1", **attributes(aria_label="Progress"))
    phase = card(
        "Phase map",
        _status("phase"),
        plot("phase", "The outcome for each pair of values"),
        _row(progress, button("Cancel", "toggle-phase", id="phase-toggle")),
        _axis("x", "Across"),
        _axis("y", "Up"),
        hint="The outcome for every pair of values. Click a point to load it.",
    )
    return [html.Div([tipping, phase], className="pair")]


def _sensitivity() -> list[Component]:
    curves = card(
        "One parameter at a time",
        _row(
            picker("sensitivity-x", "Across"),
            picker("sensitivity-by", "One curve for each"),
            labelled_box("sensitivity-values", "At these values", "0; 0.4; 0.8"),
        ),
        _status("sensitivity"),
        plot("curves", "R0 and the risk index at the start against one parameter"),
    )
    hint = "The elasticity of each parameter: the per cent change for a 1% rise in it."
    ranked = card("What matters most", plot("elasticities", hint), hint=explained(hint))
    return [html.Div([curves, ranked], className="pair")]


def _speed() -> list[Component]:
    hint = "The speed of the front over time, and the linear speed that it cannot keep up."
    return [
        card(
            "How fast the front moves", _status("speed"), plot("speeds", hint), hint=explained(hint)
        ),
        html.Div(id="speed-facts", className="pair"),
    ]


def _theory() -> list[Component]:
    equations = card("The equations", html.Div(id="equations"), html.Div(id="symbols"))
    return [equations, _status("theory"), html.Div(id="theorems")]


def _save() -> list[Component]:
    files = [
        button(
            label, "download", "primary" * (kind == "report"), data_kind=kind, id=f"download-{kind}"
        )
        for kind, label in _DOWNLOADS.items()
    ]
    pictures = [
        button(kind.upper(), "save-figure", data_kind=kind, id=f"download-{kind}")
        for kind in ("png", "svg")
    ]
    return [
        _status("save"),
        card(
            "Take it away",
            _row(*files),
            hint="The report is one file that works offline and prints well.",
        ),
        card("Figures", _row(picker("figure-choice", "Figure"), *pictures)),
        card(
            "Open a scenario",
            html.Div(id="upload"),
            hint="A TOML or JSON file, such as one saved above.",
        ),
    ]


PANELS: dict[str, tuple[str, Callable[[], list[Component]]]] = {
    "watch": ("Watch", list),
    "intervene": ("Intervene", _intervene),
    "compare": ("Compare", _compare),
    "stop": ("What would stop it?", _stop),
    "sensitivity": ("Sensitivity", _sensitivity),
    "speed": ("Front speed", _speed),
    "theory": ("Equations", _theory),
    "save": ("Save", _save),
}


def share_dialog() -> Component:
    def copyable(name: str, label: str) -> list[Component]:
        box = html.Textarea(id=f"share-{name}", readOnly="readOnly", rows=2)
        copy = button(
            "Copy",
            "copy",
            "primary" * (name == "link"),
            data_source=f"share-{name}",
            id=f"copy-{name}",
        )
        return [html.Label(label, htmlFor=f"share-{name}"), _row(box, copy)]

    return html.Dialog(
        [
            html.Header(
                [html.H2("Share this scenario", id="share-title"), button("Close", "close-share")]
            ),
            html.Div(id="qr"),
            *copyable("link", "Link"),
            *copyable("embed", "Embed in a course page"),
            _status("share"),
        ],
        id="share",
        **attributes(aria_labelledby="share-title"),
    )
