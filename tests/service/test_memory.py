import gc
import os
import platform
import subprocess
import sys
import tracemalloc
from contextlib import suppress

import pytest
from flask import Flask

from benchmarks.common import ROOT
from service.cache import ByteCache
from service.settings import read_settings
from service.solving import Service

RUSH = """
import ctypes, threading
from service.memory import tune_allocation

tune_allocation()
together = threading.Barrier(6)
threads = [threading.Thread(target=lambda: (bytearray(9000), together.wait())) for _ in range(6)]
[each.start() for each in threads]
[each.join() for each in threads]
ctypes.CDLL(None).malloc_stats()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="arenas are glibc's")
@pytest.mark.parametrize(("setting", "arenas"), [({}, 2), ({"MALLOC_ARENA_MAX": "5"}, 5)])
def test_threads_share_a_few_heaps(setting, arenas):
    environment = {key: os.environ[key] for key in os.environ.keys() - {"MALLOC_ARENA_MAX"}}
    done = subprocess.run(
        [sys.executable, "-c", RUSH],
        env=environment | setting,
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stderr.count("Arena ") == arenas


NO_CACHE = read_settings({"EPIFRONT_CACHE_URL": "none"})


def bytes_left_by(work):
    """With the collector off, as it is for long stretches in a busy worker."""
    work()
    gc.disable()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
        gc.enable()


def test_a_result_is_freed_as_soon_as_it_is_dropped(case):
    service, scenario = Service(Flask(__name__), NO_CACHE), case(frames=2001)
    size = service.solve(scenario).densities.arrays["rows"].nbytes
    assert bytes_left_by(lambda: service.solve(scenario)) < size / 10


def test_so_is_the_work_of_a_refused_solve():
    cache = ByteCache(Flask(__name__), NO_CACHE)

    def compute():
        work = bytearray(10**6)
        raise RuntimeError(len(work))

    def ask():
        with suppress(RuntimeError):
            cache.fetch("question", compute)

    assert bytes_left_by(ask) < 10**5
