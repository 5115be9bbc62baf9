import gzip
import json
import mimetypes
import re

import brotli
import jsonschema
import pytest

from app import create_app
from benchmarks.common import CASES, ROOT
from service import solving
from service.settings import read_settings
from solver import limits, simulate
from solver.scenarios.links import to_fields
from solver.scenarios.presets import DEFAULT, PRESETS

FIELDS = to_fields(PRESETS[DEFAULT].scenario)
API = "/api/v1/simulate"


def client_with(**settings):
    environment = {f"EPIFRONT_{name}": value for name, value in settings.items()}
    return create_app(
        read_settings({"EPIFRONT_CACHE_URL": "none"} | environment)
    ).server.test_client()


@pytest.fixture(scope="module")
def client():
    return client_with()


@pytest.mark.parametrize("name", ["sir-disc-spreads", "zhu-expansion-20", "allen-hot-spot"])
def test_the_api_answers_as_python_does_and_as_its_schemas_say(client, data, case, name):
    answer = client.post(f"{API}?profiles=true", json=data(name)).json
    assert answer == simulate(case(name)).to_dict(profiles=True)
    jsonschema.validate(answer, client.get("/api/v1/schema/result.json").json)


def test_the_scenario_schema_takes_the_reference_cases_and_refuses_a_typo(client, data):
    validator = jsonschema.Draft202012Validator(client.get("/api/v1/schema/scenario.json").json)
    assert all(validator.is_valid(each["scenario"]) for each in CASES.values())
    assert not validator.is_valid(data(parameters={"transmision": 1}))


@pytest.mark.parametrize(
    ("body", "status", "field"),
    [
        ('{"model": "sir", "parameters": {"recovery": -1}}', 400, "parameters.recovery"),
        ('{"model": "sir", "t_end": NaN}', 400, "t_end"),
        ('{"model": "sir", "t_end": "9^9^9^9"}', 400, "t_end"),
        ('{"model": "\\ud800"}', 400, "model"),
        ('"pyproject.toml"', 400, "file"),
        ("{", 400, "file"),
        (" " * 70_000, 413, None),
        (" " * 300_000, 413, None),
        ('{"scenario": {"model": "sir"}}' + " " * 900_000, 413, None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_are_json(client, body, status, field):
    response = client.post(API, data=body)
    assert (response.status_code, response.json["error"]["field"]) == (status, field)
    assert response.json["error"]["message"]


def test_a_saved_result_is_taken_as_its_scenario(client, data):
    saved = client.post(API, json=data("siar-spreads", frames=limits.FRAMES))
    assert len(saved.data) > read_settings({}).request_bytes > limits.FILE_BYTES
    assert client.post(API, data=saved.data).json == saved.json


@pytest.mark.parametrize("address", [API, f"{API}?profiles=true"])
def test_answers_are_compressed_once(client, data, address):
    packed = client.post(address, json=data(), headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(packed.data) == client.post(address, json=data()).data


def test_wrong_routes_and_methods(client):
    assert (client.get(API).status_code, client.get("/api/v2/x").status_code) == (405, 404)


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (f'"{"x" * 300_000}"', {}, 413),
        (gzip.compress(b" " * 10**7), {"Content-Encoding": "gzip"}, 415),
        ('{"output": "nothing.data"}', {}, 400),
        ("[" * 50_000, {}, 400),
    ],
    ids=["large", "compressed", "unknown", "deep"],
)
def test_limits_hold_for_callbacks(client, body, headers, status):
    response = client.post(
        "/_dash-update-component", data=body, headers=headers, content_type="application/json"
    )
    assert response.status_code == status
    assert "Traceback" not in response.text


def test_the_work_budget_holds_on_both_routes(data):
    client = client_with(WORK="20000")
    assert client.post(API, json=data()).json["accuracy"]["met"] is False
    page = client.post("/preview", json={"fields": FIELDS})
    assert "work budget" in page.text


def test_a_fault_shows_no_traceback(client, data, monkeypatch):
    monkeypatch.setattr(solving, "simulate", lambda *_, **__: {}["secret"])
    api = client.post(API, json=data())
    page = client.post("/preview", json={"fields": FIELDS, "keep": True})
    assert api.status_code == 500
    assert all("went wrong" in each.text and "secret" not in each.text for each in (api, page))


def test_security_headers_and_who_may_embed():
    client = client_with(EMBED_ORIGINS="https://school.example")
    page, embedded = client.get("/").headers, client.get("/?mode=embed").headers
    assert page["X-Content-Type-Options"] == "nosniff"
    assert page["Content-Security-Policy"].startswith("default-src 'self'")
    assert page["Content-Security-Policy"].endswith("frame-ancestors 'self'")
    assert embedded["Content-Security-Policy"].endswith("frame-ancestors https://school.example")


def test_static_files_are_compressed_and_cached(client):
    path = next(part for part in client.get("/").text.split('"') if part.endswith("js/main.js"))
    path = path.replace("js/main.js", "plotly.min.js")
    plain = client.get(path).data
    for _ in range(2):
        response = client.get(path, headers={"Accept-Encoding": "gzip"})
        assert gzip.decompress(response.data) == plain
        assert "immutable" in response.headers["Cache-Control"]


@pytest.mark.parametrize("path", ["/class/healthz", "/healthz"])
def test_a_prefix_may_be_passed_on_or_stripped(path):
    assert json.loads(client_with(PREFIX="class").get(path).text) == {"status": "ok"}


def test_a_prefix_may_hold_a_tilde_and_dots():
    client = client_with(PREFIX="/~ann/epi.v2/")
    files = re.findall(r'(?:src|href)="(/[^"]+)"', client.get("/~ann/epi.v2").text)
    assert len(files) > 5
    assert all(path.startswith("/~ann/epi.v2/") for path in files)
    assert {client.get(path).status_code for path in files} == {200}


@pytest.mark.parametrize(
    ("settings", "address", "ancestors"),
    [
        ({}, "/?mode=embed", None),  # even * would bar a local file
        ({}, "/lessons", "'self'"),
        ({"EMBED_PAGES": "all"}, "/lessons", None),
        ({"EMBED_PAGES": "all", "EMBED_ORIGINS": "https://a.example"}, "/", "https://a.example"),
        ({"EMBED_ORIGINS": "'none'"}, "/?mode=embed", "'none'"),
    ],
)
def test_who_may_frame_which_page(settings, address, ancestors):
    policy = client_with(**settings).get(address).headers["Content-Security-Policy"]
    assert (
        dict(rule.split(" ", 1) for rule in policy.split("; ")).get("frame-ancestors") == ancestors
    )


@pytest.mark.parametrize("path", ["/", "/lessons", "/papers/", "/Glossary", "/lessons?a=b.c"])
def test_pages_are_found(client, path):
    assert (client.get(path).status_code, client.get(path).mimetype) == (200, "text/html")


@pytest.mark.parametrize("path", ["/nowhere", "/lessons/9", "/assets/old"])
def test_an_unknown_page_has_status_404(client, path):
    assert (client.get(path).status_code, client.head(path).status_code) == (404, 404)


@pytest.mark.parametrize(
    "path",
    [
        "/robots.txt",
        "/favicon.ico",
        "/.well-known/security.txt",
        "/assets/0123456789ab/js/main.js",
        "/_dash-component-suites/dash/deps/react@16.v2_0_0m1.14.0.min.js",
        "/_dash-component-suites/gone/bundle.js",
    ],
)
def test_a_missing_file_is_404_and_is_not_kept(client, path):
    response = client.get(path)
    assert (response.status_code, response.mimetype) == (404, "application/json")
    assert "Cache-Control" not in response.headers


def test_media_types_are_not_the_systems(monkeypatch):
    mimetypes.init()
    wanted = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    for extension in wanted:
        monkeypatch.setitem(mimetypes.types_map, f".{extension}", "text/plain")
    client = client_with()
    files = re.findall(r'(?:src|href)="(/[^"?]+\.(js|css|svg))["?]', client.get("/").text)
    assert {(kind, client.get(path).mimetype) for path, kind in files} == set(wanted.items())


@pytest.mark.parametrize("route", ["/preview", "/describe", "/outline", "/_dash-update-component"])
def test_a_page_of_another_version_is_asked_to_reload(client, route):
    current = re.search(r'data-version="(\w+)"', client.get("/").text)[1]
    old, new = (
        client.post(route, json={}, headers={"Epifront-Version": version})
        for version in ("older", current)
    )
    assert old.status_code == 409 != new.status_code
    assert "Reload the page" in old.json["error"]["message"]


def test_a_page_that_states_no_version_is_asked_to_reload_if_its_callback_is_gone(client):
    refusal = client.post("/_dash-update-component", json={"output": "gone.data"})
    assert "Reload the page" in refusal.json["error"]["message"]


def test_one_file_holds_every_style_sheet(client):
    served = client.get(re.search(r'href="([^"]+\.css)"', client.get("/").text)[1]).text
    for sheet in (ROOT / "assets" / "css").iterdir():
        is_deferred = sheet.name == "chance.css"  # Its tabs load it when they are opened.
        assert (sheet.read_text("utf-8") in served) != is_deferred, sheet.name


def test_a_static_file_is_compressed_only_the_first_time(monkeypatch):
    client, levels, compress = client_with(), [], gzip.compress
    paths = re.findall(r'src="(/[^"]+(?:react-dom|js/main)[^"]+)"', client.get("/").text)
    monkeypatch.setattr(
        gzip, "compress", lambda *given: levels.append(given[1]) or compress(*given)
    )
    for path in paths * 3:
        plain = client.get(path).data
        for encoding, library in (("gzip", gzip), ("gzip, br", brotli)):
            packed = client.get(path, headers={"Accept-Encoding": encoding})
            assert library.decompress(packed.data) == plain
    assert levels == [6, 6]


def test_what_has_no_version_in_its_address_is_asked_about_again(client):
    first = client.get("/_dash-dependencies")
    assert first.headers["Cache-Control"] == "no-cache"
    again = client.get("/_dash-dependencies", headers={"If-None-Match": first.headers["ETag"]})
    assert (again.status_code, again.data) == (304, b"")
