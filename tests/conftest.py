import copy
import os
import shutil
import sysconfig

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.common import CASES
from benchmarks.serving import epifront, free_port, running
from solver import load_scenario
from solver.engines.warmup import announce_and_warm_up, warm_up

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=150,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.load_profile("quick")
os.environ["EPIFRONT_CACHE_URL"] = "none"  # for the app that importing `app` builds

_STARTS_A_PROGRAM = {"server", "program", "browser"}  # fixtures
_LONGEST_FIRST = (
    "tests/test_packaging.py",
    "tests/browser/test_explorer.py",
    "tests/browser/test_accessibility.py",
    "tests/browser/test_data.py",
    "tests/browser/test_teaching.py",
    "tests/browser/",
)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compile before xdist starts its workers, which would each do it."""
    if not hasattr(session.config, "workerinput"):
        announce_and_warm_up()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _STARTS_A_PROGRAM.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    # So that no worker is left to finish a long file alone.
    items.sort(key=lambda item: [not item.nodeid.startswith(each) for each in _LONGEST_FIRST])


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    warm_up()


@pytest.fixture(scope="session")
def data():
    """A reference case's scenario as a dict; a dict among the changes is merged into its table."""

    def changed(name="sir-disc-spreads", **changes):
        scenario = copy.deepcopy(CASES[name]["scenario"])
        for key, value in changes.items():
            merges = isinstance(value, dict) and "kind" not in value
            scenario[key] = scenario.get(key, {}) | value if merges else value
        return scenario

    return changed


@pytest.fixture(scope="session")
def case(data):
    return lambda *name, **changes: load_scenario(data(*name, **changes))


@pytest.fixture(scope="session")
def server():
    with epifront() as started:
        yield started


@pytest.fixture(scope="session")
def program():
    """The path of a program. Without it a test is skipped, except in CI."""

    def find(name):
        folders = (sysconfig.get_path("scripts"), os.environ["PATH"])
        path = shutil.which(name, path=os.pathsep.join(folders))
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture
def redis_server(program, tmp_path):
    import redis  # here, so that unit tests do without it

    port = free_port()
    client = redis.Redis("127.0.0.1", port, socket_timeout=1)

    def answers():
        try:
            return client.ping()
        except redis.ConnectionError:
            return False

    command = [program("redis-server"), "--port", str(port), "--bind", "127.0.0.1", "--save", ""]
    with running(command, answers, cwd=tmp_path) as process:
        yield f"redis://127.0.0.1:{port}/0", client, process
