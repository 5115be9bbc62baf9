"""Check verdicts on models that break the theorems' assumptions, against independent long runs.

The command exits with 1 if a verdict is contradicted, a solve crashes, or 5% are undecided.
"""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import TypeVar

from benchmarks.outside.families.check import STATUSES, Finding, cached_fate, check
from benchmarks.outside.families.generator import FAMILIES, draw, family_of

T = TypeVar("T")

_MOST_UNDECIDED = 0.05
_TABLES = ("family", "habitat", "basis", "rule")  # each is an attribute of a Finding


def _each(task: Callable[[int], T], seeds: Sequence[int], workers: int | None) -> Iterator[T]:
    if workers == 1:
        yield from map(task, seeds)
        return
    yield task(seeds[0])  # the kernels compile once, before the workers start
    with ProcessPoolExecutor(workers) as pool:
        yield from pool.map(task, seeds[1:])


def _outside_line(seed: int, folder: Path | None) -> str:
    fate = cached_fate(draw(seed), folder)
    return f"{seed} {family_of(seed)}: {fate.outcome or 'inconclusive'} ({fate.evidence})"


def _line(found: Finding) -> str:
    return (
        f"{found.status.upper()} {found.seed} {found.family}, {found.habitat}: {found.outcome} "
        f"({found.basis}, {found.rule or 'no rule'}); outside {found.outside.outcome or 'unknown'} "
        f"({found.outside.evidence}). {' '.join(found.reason.split())[:160]}"
    )


def _print_summary(findings: Sequence[Finding]) -> None:
    for key in _TABLES:
        print(f"\n{key.capitalize():26}" + "".join(f"{each:>13}" for each in ("all", *STATUSES)))
        for value in sorted({getattr(each, key) for each in findings}):
            counts = Counter(each.status for each in findings if getattr(each, key) == value)
            cells = (counts.total(), *(counts[status] for status in STATUSES))
            print(f"{value or 'none':26}" + "".join(f"{each:>13}" for each in cells))
    print(f"\nOf {len(findings)} scenarios:")
    for status in STATUSES:
        count = sum(each.status == status for each in findings)
        print(f"  {status}: {count} ({count / len(findings):.1%})")
    unknown = sum(each.outside.outcome is None for each in findings)
    print(f"The independent runs are inconclusive on {unknown}, whatever the verdict.")
    print(f"Epifront took {sum(each.seconds for each in findings):.0f} processor seconds.")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.outside.families", description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=1000)
    parser.add_argument("first_seed", nargs="?", type=int, default=0)
    parser.add_argument("--seeds", type=int, nargs="+", help="check these in place of a range")
    parser.add_argument("--family", nargs="+", choices=FAMILIES, default=FAMILIES, metavar="NAME")
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the independent answers")
    parser.add_argument("--outside-only", action="store_true", help="do not run Epifront")
    parser.add_argument("--show", type=int, metavar="SEED", help="print a scenario as JSON")
    options = parser.parse_args()
    if options.show is not None:
        print(json.dumps(draw(options.show), indent=1))
        return
    asked = options.seeds or range(options.first_seed, options.first_seed + options.count)
    seeds = [seed for seed in asked if family_of(seed) in options.family]
    if not seeds:
        parser.error("no seed is left to check: raise the count, or name more families")
    if options.outside_only:
        for line in _each(partial(_outside_line, folder=options.cache), seeds, options.workers):
            print(line, flush=True)
        return
    findings = []
    for found in _each(partial(check, folder=options.cache), seeds, options.workers):
        findings.append(found)
        if found.status != "confirmed":
            print(_line(found), flush=True)
    _print_summary(findings)
    counts = Counter(each.status for each in findings)
    is_vague = counts["undecided"] >= _MOST_UNDECIDED * len(findings)
    sys.exit(bool(counts["contradicted"] or counts["crashed"] or is_vague))


if __name__ == "__main__":
    main()
