"""This script times GillesPy2's compiled solvers on an SEIR epidemic, in an environment of its own.

It reads the rates, the start and the true results on its input. Each solver gets the loosest
tolerance at which it agrees with them, and writes only a few times. Compiling is not timed.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

import gillespy2
import numpy as np

_TOLERANCES = (0.5, 0.3, 0.1, 0.03, 0.01)
_TIMES = 6
_SECONDS = 6.0  # for each trial, after which fewer runs are made


def _model(case: dict[str, Any]) -> Any:
    model = gillespy2.Model()
    for name, count in case["initial"].items():
        model.add_species(gillespy2.Species(name, initial_value=count, mode="discrete"))
    flows = {
        "transmission": ({"S": 1, "I": 1}, {"E": 1, "I": 1}),
        "onset": ({"E": 1}, {"I": 1}),
        "ending": ({"I": 1}, {}),
    }
    for key, (before, after) in flows.items():
        model.add_parameter(gillespy2.Parameter(key, case[key]))
        model.add_reaction(gillespy2.Reaction(f"by_{key}", before, after, rate=key))
    model.timespan(np.linspace(0, case["t_end"], _TIMES))
    return model


def _trial(case: dict[str, Any], solver: Any, options: dict[str, float]) -> dict[str, Any]:
    """Return the time for 1,000 runs, and whether they agree within 0.01 and their own noise."""

    def timed(runs: int) -> tuple[float, Any]:
        started = time.perf_counter()
        results = solver.run(number_of_trajectories=runs, seed=1, **options)
        return (time.perf_counter() - started) / runs, results

    runs = int(np.clip(_SECONDS / timed(10)[0], 20, 2000))
    seconds, results = timed(runs)
    sizes = np.array([case["initial"]["S"] - each["S"][-1] for each in results])
    large, truth = sizes[sizes >= case["takes_off_at"]], case["dies_out"]
    errors = 1 - large.size / runs - truth, large.mean() / case["size"] - 1
    is_accurate = abs(errors[0]) < 0.01 + 2 * np.sqrt(truth * (1 - truth) / runs)
    is_accurate &= abs(errors[1]) < 0.01
    return {"seconds": 1000 * seconds, "runs": runs, "errors": errors, "ok": bool(is_accurate)}


def main() -> None:
    case, found = json.load(sys.stdin), {}
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"  # SCons
    for kind in (gillespy2.TauLeapingCSolver, gillespy2.TauHybridCSolver, gillespy2.SSACSolver):
        solver, is_exact = kind(model=_model(case)), kind is gillespy2.SSACSolver
        for options in [{}] if is_exact else [{"tau_tol": each} for each in _TOLERANCES]:
            found[kind.__name__] = _trial(case, solver, options) | {"options": options}
            if found[kind.__name__]["ok"]:
                break
    print(json.dumps({"version": gillespy2.__version__, "solvers": found}))


if __name__ == "__main__":
    main()
