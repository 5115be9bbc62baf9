"""These routes serve the style sheets as one file, the scripts as another, and Plotly."""

import logging
from functools import cache
from importlib.metadata import version
from importlib.resources import files

from flask import Blueprint, Response, current_app, send_from_directory

from layouts.shell import STYLESHEETS
from service.linking import LinkingError, linked_scripts
from service.version import ROOT

routes = Blueprint("assets_in_one", __name__)
_SCRIPTS = ROOT / "assets" / "js"


def recipe() -> str:
    """Return all that these files depend on, besides the folder of assets."""
    linker = (ROOT / "service" / "linking.py").read_text("utf-8")
    return " ".join((version("plotly"), *STYLESHEETS, linker))


@routes.get("/css/all.css")
def style_sheets() -> Response:
    sheets = (ROOT / "assets" / "css" / f"{name}.css" for name in STYLESHEETS)
    return Response("".join(each.read_text("utf-8") for each in sheets), mimetype="text/css")


@routes.get("/js/<path:name>")
def script(name: str) -> Response:
    """The development server leaves the modules apart, so that errors name their own files."""
    linked = None if current_app.debug else _linked().get(name)
    if linked is None:
        return send_from_directory(_SCRIPTS, name)
    return Response(linked, mimetype="text/javascript")


@routes.get("/plotly.min.js")
def plotly_js() -> Response:
    bundle = files("plotly") / "package_data" / "plotly.min.js"
    return Response(bundle.read_bytes(), mimetype="text/javascript")


@cache
def _linked() -> dict[str, str]:
    try:
        return linked_scripts(_SCRIPTS, "main.js")
    except LinkingError as error:
        logging.getLogger("epifront").warning("Scripts are served one by one. %s", error)
        return {}
