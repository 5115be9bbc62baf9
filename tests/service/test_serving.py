"""A real gunicorn on loopback, under strain."""

import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import requests

from benchmarks.serving import direct_session, epifront
from solver import simulate


def post(server, scenario):
    with direct_session() as session:
        return session.post(f"{server.url}api/v1/simulate", json=scenario, timeout=60)


def costly(data, number=0):
    return data(t_end=5000, parameters={"transmission": f"{2 + number}+sin(20*x)"})


def test_costly_solves_stop_at_their_budget_or_are_told_to_wait(data):
    with epifront(WORKERS="1") as server, ThreadPoolExecutor(3) as pool:
        heavy = [pool.submit(post, server, costly(data, number)) for number in range(3)]
        assert post(server, data()).json()["verdict"]["outcome"] == "spreading"
        responses = sorted((each.result() for each in heavy), key=lambda each: each.status_code)
    assert [each.status_code for each in responses] == [200, 503, 503]
    assert "work budget at t = " in responses[0].json()["notes"][0]
    assert responses[1].headers["Retry-After"] == "2"


def test_a_worker_killed_mid_request_is_replaced(data, case):
    with epifront(WORKERS="1") as server, ThreadPoolExecutor(1) as pool:
        (worker,) = psutil.Process(server.process.pid).children()
        idle = worker.cpu_times().user
        doomed = pool.submit(post, server, costly(data))
        while worker.cpu_times().user < idle + 0.2 and not doomed.done():
            time.sleep(0.01)
        worker.kill()
        assert isinstance(doomed.exception(), requests.ConnectionError)
        assert post(server, data()).json() == simulate(case()).to_dict()


def test_a_body_of_unstated_length_is_limited_too(server):
    chunks = (b" " * 10_000 for _ in range(27))
    with direct_session() as session:
        assert (
            session.post(f"{server.url}api/v1/simulate", data=chunks, timeout=60).status_code == 413
        )
