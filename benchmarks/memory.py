"""This benchmark measures, on Linux, the memory of a server with the defaults of a 512 MB host.

`python -m benchmarks.memory`
"""

import re
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import psutil

from benchmarks import load
from benchmarks.common import KIM
from benchmarks.serving import Server, direct_session, epifront
from solver import limits
from solver.scenarios.presets import PRESETS

_STUDENTS = 30
_MAPS = ("map-rabies-france", "map-plague-britain", "map-rabies-jumps", "map-thin-and-round")
_SAMPLE_SECONDS = 0.05


def _megabytes(server: Server) -> tuple[float, float]:
    """Return the anonymous memory, and the mapped libraries that the system can drop and reread."""
    master = psutil.Process(server.process.pid)
    report = "".join(
        Path(f"/proc/{each.pid}/smaps_rollup").read_text() for each in (master, *master.children())
    )
    own = sum(map(int, re.findall(r"Pss_Anon: +(\d+)", report)))
    libraries = master.memory_info().shared
    return own / 2**10, libraries / 2**20


def _report(server: Server, what: str, work: Callable[[], object]) -> None:
    samples = [_megabytes(server)]
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        while not working.done():
            time.sleep(_SAMPLE_SECONDS)
            samples.append(_megabytes(server))
        working.result()
    own, libraries = max(samples)
    print(f"{what}: at most {own:.0f} MB, and {libraries:.0f} MB of libraries", flush=True)


def _ask_for_largest_profiles(server: Server) -> None:
    def ask(seat: int) -> int:
        scenario: dict[str, Any] = {"model": "siar", "frames": limits.FRAMES, "t_end": 30 + seat}
        with direct_session() as web:
            return web.post(f"{server.url}api/v1/simulate?profiles=true", json=scenario).status_code

    with ThreadPoolExecutor(_STUDENTS) as pool:
        print(f"{list(pool.map(ask, range(_STUDENTS))).count(200)} of {_STUDENTS} were served")


def _ask_for_maps(server: Server) -> None:
    def ask(seat: int) -> int:
        scenario = PRESETS[_MAPS[seat % len(_MAPS)]].scenario.to_dict()
        scenario["t_end"] += seat
        with direct_session() as web:
            while (reply := web.post(url, json=scenario)).status_code in (429, 503):
                time.sleep(1)
        return reply.status_code

    url, seats = f"{server.url}api/v1/simulate?profiles=true", range(2 * len(_MAPS))
    with ThreadPoolExecutor(len(seats)) as pool:
        print(f"{list(pool.map(ask, seats)).count(200)} of {len(seats)} were served")


def main() -> None:
    with epifront(WORKERS="1", CACHE_MB="32") as server:
        _report(server, "Idle", lambda: None)
        page = load.record(server, KIM)
        _report(server, "A class", lambda: load.run_class(server, page, _STUDENTS, 20, rests=True))
        _report(server, "First visits", lambda: load.shared_link(server, page))
        _report(server, "Maps", lambda: _ask_for_maps(server))
        _report(server, "The largest profiles", lambda: _ask_for_largest_profiles(server))


if __name__ == "__main__":
    main()
