"""What Dash would check in the browser, at the cost of sending every layout to every visitor."""

from dash import html, page_registry

from app import app
from layouts.shell import shell
from layouts.trees import walk


def test_every_id_that_a_callback_names_is_on_some_page():
    with app.server.test_request_context("/"):
        layouts = [page["layout"] for page in page_registry.values()]
        roots = [app.layout, shell("/"), *(each() if callable(each) else each for each in layouts)]
    parts = [each for root in roots for each in walk(root)]
    withheld = (each for each in parts if str(getattr(each, "id", "")).endswith("-content"))
    parts += walk(html.Div([html.Div(each.data["children"]) for each in withheld]))
    ids = [getattr(each, "id", None) for each in parts]
    present = {each for each in ids if isinstance(each, str)}
    named = set()
    for callback in app.server.test_client().get("/_dash-dependencies").json:
        named |= {each["id"] for each in (*callback["inputs"], *callback["state"])}
        if not callback.get("no_output"):
            outputs = callback["output"].strip(".").split("...")
            named |= {each.rpartition(".")[0] for each in outputs}
    plain = {each for each in named if not each.startswith(("{", "_pages"))}
    assert len(plain) > 100
    assert plain - present == set()
