"""Compile or load every engine's kernels, so that no solve is charged for it."""

import subprocess
import sys
from functools import cache
from pathlib import Path

from solver.engines import ENGINES
from solver.engines.chance import runs


def announce_and_warm_up() -> None:
    """Run `warm_up`, and say so if it has to compile."""
    if not (all(engine.is_compiled for engine in ENGINES) and runs.is_compiled()):
        print("Compiling the solver. This takes a few minutes, once.", file=sys.stderr, flush=True)
        # Elsewhere, because the compiler's memory would otherwise stay with every worker.
        command = [sys.executable, "-c", "from solver.engines.warmup import warm_up; warm_up()"]
        subprocess.run(command, cwd=Path(__file__).parents[2], check=False)
    warm_up()


@cache
def warm_up() -> None:
    """Make every engine ready, and the runs of individuals. Only the first call costs anything."""
    for engine in ENGINES:
        engine.warm_up()
    runs.warm_up()
