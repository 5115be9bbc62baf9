"""The compose file's arrangement without Docker: nginx, two replicas and Redis, on loopback."""

from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks.common import ROOT
from benchmarks.serving import direct_session, epifront, free_port, is_healthy, running


@pytest.fixture
def deployment(program, redis_server, tmp_path):
    settings = {
        "CACHE_URL": redis_server[0],
        "PREFIX": "/class/epi",
        "PROXIES": "1",
        "WORKERS": "1",
    }
    with ExitStack() as stack:
        replicas = [stack.enter_context(epifront(**settings)) for _ in range(2)]
        port = free_port()
        site = (
            (ROOT / "deploy" / "nginx.conf")
            .read_text()
            .replace("listen 8080", f"listen 127.0.0.1:{port}")
        )
        site = site.replace(
            "server app:8050;", "".join(f"server 127.0.0.1:{each.port};" for each in replicas)
        )
        folders = "".join(
            f"{name}_temp_path {tmp_path};"
            for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; error_log stderr; events {{}}"
            f"http {{ access_log off; {folders} {site} }}"
        )
        url = f"http://127.0.0.1:{port}/class/epi/"
        command = [program("nginx"), "-e", "stderr", "-c", str(tmp_path / "nginx.conf")]
        stack.enter_context(running(command, lambda: is_healthy(url)))
        yield url, replicas


def test_everything_works_under_a_prefix_and_outlives_a_replica(
    visit, deployment, redis_server, data
):
    url, replicas = deployment
    page = visit(base=url).type("transmission", "0.3")
    page.expect_outcome("vanishing")
    assert visit(page.link(transmission="0.3"), base=url).fields() == page.fields()
    assert len(redis_server[1].keys("epifront:" + "?" * 64)) == 2

    replicas[0].process.terminate()
    replicas[0].process.wait()
    page.page.get_by_role("link", name="Lessons").click()
    page.page.get_by_role("link", name="Start").first.click()
    expect(page("#lesson-title")).to_have_text("Below 1")
    with direct_session() as web:
        assert web.post(f"{url}api/v1/simulate", json=data()).json()["r0"] == pytest.approx(8 / 3)


@pytest.mark.parametrize(
    ("size", "headers", "status"),
    [(1_000_000, {}, 413), (3_000_000, {}, 413), (1_000_000, {"Content-Encoding": "gzip"}, 415)],
    ids=["refused by the app", "refused by the proxy", "compressed"],
)
def test_refused_bodies_do_not_take_the_replicas_out(deployment, size, headers, status):
    url, _ = deployment
    with direct_session() as web:
        for _ in range(40):
            response = web.post(f"{url}api/v1/simulate", data=b" " * size, headers=headers)
            assert response.status_code == status
            assert response.json()["error"]["message"]
    assert is_healthy(url)
