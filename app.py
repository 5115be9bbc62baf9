"""This module builds the Dash app. Serve `app:server`, or run `python app.py` while developing."""

import pkgutil
from importlib import import_module
from importlib.metadata import version

from dash import Dash, page_registry
from flask import Flask

import callbacks
from callbacks import assets as asset_files
from callbacks.chance import line as luck
from callbacks.common import SERVICE, raise_as_http
from callbacks.data import upload
from callbacks.form import description, preview
from callbacks.map import outline
from callbacks.pages import Dashboard
from layouts.document import ROOT_ID, START_DASH, index_page
from layouts.parts import slot
from service import compression, http, memory
from service.api import api_routes
from service.settings import Settings, read_settings
from service.solving import Service
from service.static_files import StaticFiles
from service.version import ROOT, fingerprint
from solver.engines.warmup import announce_and_warm_up

_DASH_FILES = ("_dash-component-suites/", "_dash-layout", "_dash-dependencies")

for module in pkgutil.walk_packages(callbacks.__path__, "callbacks."):
    import_module(module.name)


def create_app(settings: Settings, is_developing: bool = False) -> Dash:
    """Build the app. Dash gives the callbacks to the first app that a process builds.

    Dash cannot check the ids of components that come later, so tests/callbacks/test_ids.py does.
    """
    announce_and_warm_up()
    prefix = settings.prefix
    assets = f"assets/{fingerprint('assets', extra=asset_files.recipe())}"
    page_version = fingerprint("callbacks", "layouts", "solver", extra=assets + version("dash"))
    flask = Flask(__name__, static_folder=None)
    dashboard = Dashboard(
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
        suppress_callback_exceptions=True,
        on_error=raise_as_http,
        shared_storage=None,
        enable_mcp=False,
    )
    dashboard.renderer = START_DASH
    dashboard.layout = slot(ROOT_ID, "")  # Dash takes an empty box for no layout.
    dashboard.version = page_version
    service = flask.extensions[SERVICE] = Service(flask, settings)
    flask.register_blueprint(api_routes(service), url_prefix=prefix)
    flask.register_blueprint(preview.routes, url_prefix=prefix)
    flask.register_blueprint(description.routes, url_prefix=prefix)
    flask.register_blueprint(luck.routes, url_prefix=prefix)
    flask.register_blueprint(outline.routes, url_prefix=prefix)
    flask.register_blueprint(upload.routes, url_prefix=prefix)
    flask.register_blueprint(asset_files.routes, url_prefix=prefix + assets)
    flask.post(f"{prefix}open")(dashboard.open_whole_link)
    if not is_developing:
        constant = (prefix + path for path in _DASH_FILES)
        flask.wsgi_app = StaticFiles(flask.wsgi_app, f"{prefix}{assets}/", *constant)  # type: ignore[method-assign]

    # Dash adds its router's script before the first request, and the policy needs its hash.
    with flask.test_request_context(prefix):
        flask.preprocess_request()
    http.protect(flask, settings, dashboard.csp_hashes())
    http.refuse_outdated_pages(flask, page_version)
    flask.after_request(compression.gzipped)
    pages = [page["path"] for page in page_registry.values() if "not_found" not in page["module"]]
    http.mark_missing(flask, prefix, pages)
    return dashboard


app = create_app(read_settings(), is_developing=__name__ == "__main__")
server: Flask = app.server
memory.tune_allocation()

if __name__ == "__main__":
    app.run(debug=True, dev_tools_disable_version_check=True, dev_tools_ui=False)
