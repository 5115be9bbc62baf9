"""Recompute the reference cases, and print each one's largest gap to `tests/cases.json`."""

import argparse
import json
import sys

from benchmarks.common import CASES
from benchmarks.outside.problem import Data
from benchmarks.reference.expected import AGREEMENT, expected, largest_gap
from solver import load_scenario
from solver.scenarios.presets import PRESETS


def _scenario(name: str) -> Data:
    if name in CASES:
        return load_scenario(CASES[name]["scenario"]).to_dict()
    return (PRESETS[name].scenario if name in PRESETS else load_scenario(name)).to_dict()


def print_gaps(names: list[str]) -> None:
    print("| Case | Largest gap to the file | In | Between the last two grids |\n|---|---|---|---|")
    for name in names:
        found, own = expected(_scenario(name))
        gap = largest_gap(found, CASES[name]["expected"])
        print(f"| {name} | {gap.size:.1e} | {gap.quantity} | {own.size:.1e} |", flush=True)


def print_entries(names: list[str]) -> None:
    entries = {}
    for name in names:
        scenario = _scenario(name)
        found, own = expected(scenario)
        if own.size >= AGREEMENT:
            print(f"{name}: two grids differ by {own.size:.1e} in {own.quantity}.", file=sys.stderr)
        if found["outcome"] == "undecided":
            print(f"{name}: the outcome has to be settled another way.", file=sys.stderr)
        rounded = json.loads(
            json.dumps(found), parse_float=lambda text: float(f"{float(text):.7g}")
        )
        entries[name] = {"scenario": scenario, "expected": rounded}
    print(json.dumps(entries, indent=1))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reference", description=__doc__)
    about = "a reference case, or with --json also a preset or a scenario file (default: all cases)"
    parser.add_argument("names", nargs="*", default=list(CASES), metavar="NAME", help=about)
    parser.add_argument("--json", action="store_true", help="print entries in the file's format")
    options = parser.parse_args(arguments)
    if not options.json and (unknown := [name for name in options.names if name not in CASES]):
        parser.error(f"{unknown[0]} is not in tests/cases.json. Use --json to compute its entry.")
    try:
        (print_entries if options.json else print_gaps)(options.names)
    except (ValueError, ArithmeticError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
