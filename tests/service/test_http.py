import gzip
import json

import jsonschema
import pytest

from app import create_app
from benchmarks.common import CASES
from benchmarks.load import FIELDS, callback_body
from service import solving
from service.settings import SettingError, read_settings
from solver import simulate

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
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_are_json(client, body, status, field):
    response = client.post(API, data=body)
    assert (response.status_code, response.json["error"]["field"]) == (status, field)
    assert response.json["error"]["message"]


def test_wrong_routes_and_methods(client):
    assert (client.get(API).status_code, client.get("/api/v2/x").status_code) == (405, 404)


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (callback_body("solve", {"value": "x" * 300_000}), {}, 413),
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
    page = client.post(
        "/_dash-update-component",
        data=callback_body("solve", {"fields": FIELDS}),
        content_type="application/json",
    )
    assert "work budget" in page.text


def test_a_fault_shows_no_traceback(client, data, monkeypatch):
    monkeypatch.setattr(solving, "simulate", lambda *_, **__: {}["secret"])
    api = client.post(API, json=data())
    page = client.post(
        "/_dash-update-component",
        data=callback_body("solve", {"fields": FIELDS}),
        content_type="application/json",
    )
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


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("WORKERS", "0"),
        ("CACHE_MB", "lots"),
        ("CACHE_URL", "ftp://x"),
        ("EMBED_ORIGINS", "*; script-src *"),
        ("PREFIX", "a b"),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(SettingError, match=f"EPIFRONT_{name}"):
        read_settings({f"EPIFRONT_{name}": value})
