"""Time 100 seeds of jumps across France, beside one solve of the same map with none.

Run `python -m benchmarks.jumps`.
"""

import time
from collections.abc import Callable
from typing import TypeVar

from solver import simulate
from solver.analysis.chance import run_batch
from solver.analysis.jumps import seed_batch
from solver.engines.chance.runs import warm_up
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.presets import PRESETS

Found = TypeVar("Found")
_SEEDS = 100


def _timed(work: Callable[[], Found]) -> tuple[Found, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def main() -> None:
    """Print the processor time for few jumps and for many."""
    plain = PRESETS["map-rabies-france"].scenario
    simulate(PRESETS["map-plague-britain"].scenario)  # loads the kernels
    warm_up()
    _, usual = _timed(lambda: simulate(plain))
    print(f"One solve with no jumps: {usual:.2f} s")
    for rate in ("2e-7", "1e-6"):
        scenario = from_fields(to_fields(plain) | {"jumps.rate": rate, "jumps.distance": "100"})
        seeds, taken = _timed(lambda: seed_batch(scenario, range(_SEEDS)))  # noqa: B023
        _, in_runs = _timed(lambda: run_batch(scenario, 0, _SEEDS))  # noqa: B023
        print(
            f"{_SEEDS} seeds of {seeds.jumps.mean():.1f} jumps: {taken:.1f} s, or "
            f"{taken / usual:.0f} such solves; as runs of chance, {in_runs:.1f} s"
        )


if __name__ == "__main__":
    main()
