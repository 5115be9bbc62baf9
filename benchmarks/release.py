"""This benchmark times `simulate` here and in another checkout by turns, on the reference cases.

`python -m benchmarks.release FOLDER`. One rate differs slightly in each solve,
as after a move of a slider, so that nothing is remembered from the one before.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import CASES, ROOT, geometric_mean

_ROUNDS = 15
# Only the public interface, which both checkouts have.
_WORKER = """
import json, sys, time
from solver import load_scenario, simulate
for line in sys.stdin:
    data = json.loads(line)
    started = time.thread_time()
    scenario = load_scenario(data)
    loaded = time.thread_time()
    simulate(scenario)
    print(json.dumps([time.thread_time() - loaded, time.thread_time() - started]), flush=True)
"""


def _nudged(data: dict[str, Any], count: int) -> dict[str, Any]:
    rates = data["parameters"]
    key = next(key for key, value in rates.items() if not isinstance(value, str) and value)
    return data | {"parameters": rates | {key: rates[key] * (1 + 1e-9 * count)}}


def _seconds(worker: subprocess.Popen[str], data: dict[str, Any]) -> list[float]:
    assert worker.stdin is not None
    assert worker.stdout is not None
    print(json.dumps(data), file=worker.stdin, flush=True)
    return list(json.loads(worker.stdout.readline()))


def main(other: Path) -> None:
    command, pipe = [sys.executable, "-c", _WORKER], subprocess.PIPE
    with (
        subprocess.Popen(command, cwd=other, stdin=pipe, stdout=pipe, text=True) as theirs,
        subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe, text=True) as ours,
    ):
        print("| Case | Other, ms | This, ms | This ÷ other | With loading |")
        ratios = []
        for name, case in CASES.items():
            turns = [
                [_seconds(worker, _nudged(case["scenario"], count)) for worker in (theirs, ours)]
                for count in range(_ROUNDS)
            ]
            before, now = np.min(turns, axis=0)
            ratios.append(now / before)
            times = f"{before[0] * 1e3:.1f} | {now[0] * 1e3:.1f}"
            print(f"| {name} | {times} | {ratios[-1][0]:.2f} | {ratios[-1][1]:.2f} |", flush=True)
    alone, whole = map(geometric_mean, np.transpose(ratios))
    print(f"| Geometric mean | | | {alone:.2f} | {whole:.2f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
