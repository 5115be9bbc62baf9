import os
import platform
import subprocess
import sys

import pytest

from benchmarks.common import ROOT

RUSH = """
import ctypes, threading
from service.memory import settle

settle()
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
