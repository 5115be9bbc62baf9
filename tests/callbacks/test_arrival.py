"""What a page holds before any script has run."""

import json
import re
from html import unescape

import pytest

from app import create_app
from callbacks.form import preview
from layouts.lessons import LESSONS
from service import solving
from service.admission import Admission, BusyError
from service.settings import read_settings
from solver import simulate
from solver.analysis.burden_summary import burden_counts
from solver.scenarios.links import to_fields, to_query
from solver.scenarios.presets import DEFAULT, OPENING, PRESETS

FIELDS = to_fields(PRESETS[DEFAULT].scenario)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    settings = {"EPIFRONT_CACHE_URL": str(tmp_path_factory.mktemp("cache"))}
    return create_app(read_settings(settings)).server.test_client()


def link(**changes):
    return "/?" + to_query(FIELDS | changes)


def shown(page):
    """The markup that a reader sees, without the components that follow it."""
    return page.text.partition('<div id="arrival">')[2].partition('<script id="opening"')[0]


def opening_of(page):
    return json.loads(re.search(r'<script id="opening"[^>]*>(.*?)</script>', page.text, re.S)[1])


def tag(page, name):
    return unescape(re.search(f'<meta property="og:{name}" content="([^"]*)">', page.text)[1])


def test_the_opening_page_has_its_verdict_counts_and_pictures(client):
    page, result = client.get("/"), simulate(PRESETS[OPENING].scenario)
    assert 'data-outcome="spreading"' in shown(page)
    for count in burden_counts(result):
        assert f'data-count="{count.key}">{count.text}<' in shown(page)
    assert shown(page).count('class="poster"') >= 3
    assert tag(page, "title") == f"The disease spreads · {PRESETS[OPENING].title}"
    assert tag(page, "description").startswith(result.verdict.reason)


@pytest.mark.parametrize("example", ["fox-rabies", "zhu-expansion-20", "allen-hot-spot"])
def test_the_land_is_drawn_for_any_number_of_fronts(client, example):
    poster = shown(client.get(f"/?example={example}&view=map")).partition('"poster land"')[2]
    poster = poster.partition("</div>")[0]
    assert poster.count("h0") > 100
    assert not re.search(r"\b(nan|inf)\b", poster)
    edges = re.search(r'class="edge" d="([^"]*)"', poster)[1]
    assert edges.count("M") == PRESETS[example].scenario.habitat.fronts


def test_each_link_has_its_own_answer_and_tag(client):
    spreads, vanishes = client.get(link()), client.get(link(transmission="0.3"))
    assert 'data-outcome="vanishing"' in shown(vanishes)
    assert 'value="0.3"' in shown(vanishes)
    kept = {"If-None-Match": spreads.headers["ETag"]}
    assert client.get(link() + "&fbclid=x", headers=kept).status_code == 304
    assert client.get(link(transmission="0.3"), headers=kept).status_code == 200


def test_a_posted_link_gives_the_same_page(client):
    assert client.post("/open", data="?#" + to_query(FIELDS)).data == client.get(link()).data


def test_a_lesson_keeps_its_answer_from_its_title(client):
    lesson = next(each for each in LESSONS.values() if each.steps[0].choices)
    page = client.get(f"/?lesson={lesson.key}")
    assert tag(page, "title") == f"{lesson.title}: {lesson.steps[0].title}"
    assert re.search(r'<div[^>]* class="teaching predicting', shown(page))
    assert opening_of(page)["start"]["share"] == 0


@pytest.mark.parametrize("key", ["time_unit", "i1.name", "transmission", "model", "nonesuch"])
def test_a_users_text_stays_text(client, key):
    text = '</script><x a="<!--page-->'[: 20 if key == "time_unit" else None]
    page = client.get(link(**{"i1.t": "1", "i1.vaccinate": "0.1", key: text}))
    assert page.status_code == 200
    assert "<x" not in page.text
    assert opening_of(page)["layout"]


def test_a_bad_link_or_value_still_gives_a_page(client):
    refused, wrong = client.get(link(transmision="1")), client.get(link(recovery="-1"))
    assert "Did you mean transmission" in shown(refused)
    assert "recovery" in opening_of(wrong)["start"]["checked"]["errors"]
    assert "data-outcome" not in shown(refused) + shown(wrong)


def test_a_costly_link_comes_unanswered_until_someone_has_solved_it(client, monkeypatch):
    tries = []
    monkeypatch.setattr(solving, "_PROMPT_SECONDS", 0)
    monkeypatch.setattr(solving, "simulate", lambda *a, **k: tries.append(a) or simulate(*a, **k))
    for _ in range(2):
        page = client.get(link(h0="2.5"))
        assert 'value="2.5"' in shown(page)
        assert "data-outcome" not in shown(page)
        assert "ETag" not in page.headers
    assert len(tries) == 1
    client.post("/preview", json={"fields": FIELDS | {"h0": "2.5"}, "keep": True})
    assert "data-outcome" in shown(client.get(link(h0="2.5")))


def test_a_busy_server_sends_a_page_that_asks_again(client, monkeypatch):
    def refuse(*_):
        raise BusyError(503, "Busy.")

    kept = client.get("/").data
    monkeypatch.setattr(Admission, "admit", refuse)
    page = client.get(link(h0="2.6"))
    assert (page.status_code, opening_of(page)) == (200, None)
    assert client.post("/open", data=link(h0="2.6")[1:]).status_code == 503
    assert client.get("/").data == kept


def test_a_sliders_position_is_solved_at_most_twice(client, monkeypatch):
    solves = []
    for module, name in ((solving, "simulate"), (preview, "provisional_result")):
        solve = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *a, solve=solve, **k: solves.append(a) or solve(*a, **k)
        )
    replies = [client.post("/preview", json={"fields": FIELDS | {"h0": "2.7"}}) for _ in range(4)]
    assert len(solves) == 2
    assert len({reply.data for reply in replies[1:]}) == 1


def test_a_lesson_of_the_data_page_is_found_from_the_explorer(client):
    assert client.get("/?lesson=17&step=2").location == "/data?lesson=17&step=2"
