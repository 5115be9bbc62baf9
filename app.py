"""This module builds the Dash app. Serve `app:server`, or run `python app.py` while developing."""

import pkgutil
from importlib import import_module
from importlib.metadata import version
from importlib.resources import files

from dash import Dash, page_registry
from flask import Flask, Response, redirect
from werkzeug import Response as Redirect

import callbacks
from callbacks.common import SERVICE, raise_as_http
from callbacks.data import upload
from callbacks.form import description, preview
from callbacks.map import outline
from layouts.shell import START_DASH, index_page, shell
from service import compression, http, memory
from service.api import api_routes
from service.settings import Settings, read_settings
from service.solving import Service
from service.version import ROOT, fingerprint
from solver.engines.warmup import announce_and_warm_up

_PLOTLY_JS = files("plotly") / "package_data" / "plotly.min.js"

for module in pkgutil.walk_packages(callbacks.__path__, "callbacks."):
    import_module(module.name)


def create_app(settings: Settings, checks_ids: bool = False) -> Dash:
    """Build the app. Dash gives the callbacks to the first app that a process builds.

    To check the callbacks' ids, Dash sends every page's layout with each visit. Only the
    development server does that, and tests/callbacks/test_ids.py makes the same check.
    """
    announce_and_warm_up()
    prefix = settings.prefix
    assets = f"assets/{fingerprint('assets', extra=version('plotly'))}"
    page_version = fingerprint("callbacks", "layouts", "solver", extra=assets + version("dash"))
    flask = Flask(__name__, static_folder=None)
    dashboard = Dash(
        __name__,
        server=flask,  # type: ignore[arg-type]
        url_base_pathname=prefix,
        use_pages=True,
        pages_folder=str(ROOT / "layouts" / "pages"),
        include_pages_meta=False,
        assets_folder=str(ROOT / "assets"),
        assets_url_path=assets,
        include_assets_files=False,
        index_string=index_page(prefix + assets, page_version),
        title="Epifront",
        update_title=None,
        suppress_callback_exceptions=not checks_ids,
        on_error=raise_as_http,
        shared_storage=None,
        enable_mcp=False,
    )
    dashboard.renderer = START_DASH
    dashboard.layout = shell(prefix)
    service = flask.extensions[SERVICE] = Service(flask, settings)
    flask.register_blueprint(api_routes(service), url_prefix=prefix)
    flask.register_blueprint(preview.routes, url_prefix=prefix)
    flask.register_blueprint(description.routes, url_prefix=prefix)
    flask.register_blueprint(outline.routes, url_prefix=prefix)
    flask.register_blueprint(upload.routes, url_prefix=prefix)
    _serve_plotly(flask, prefix, assets)

    # Dash adds its router's script before the first request, and the policy needs its hash.
    with flask.test_request_context(prefix):
        flask.preprocess_request()
    http.protect(flask, settings, dashboard.csp_hashes())
    http.refuse_outdated_pages(flask, page_version)
    compression.compress(flask, f"{prefix}{assets}/")
    pages = [page["path"] for page in page_registry.values() if "not_found" not in page["module"]]
    http.mark_missing(flask, prefix, pages)
    return dashboard


def _serve_plotly(flask: Flask, prefix: str, assets: str) -> None:
    """Redirect dcc.Graph's request for Plotly to a versioned address, which browsers can cache."""
    versioned = f"{prefix}{assets}/plotly.min.js"
    script = _PLOTLY_JS.read_bytes()  # It is read once, before the workers fork.

    @flask.get(f"{prefix}_dash-component-suites/plotly/package_data/plotly.min.js")
    def to_versioned() -> Redirect:
        return redirect(versioned)

    @flask.get(versioned)
    def plotly_js() -> Response:
        return Response(script, mimetype="text/javascript")


app = create_app(read_settings(), checks_ids=__name__ == "__main__")
server: Flask = app.server
memory.tune_allocation()

if __name__ == "__main__":
    app.run(debug=True, dev_tools_disable_version_check=True, dev_tools_ui=False)
