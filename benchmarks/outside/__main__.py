"""Check random scenarios against the outside solver, and exit with 1 on finding a fault.

`python -m benchmarks.outside [COUNT [FIRST_SEED]]` checks a sample, and
`python -m benchmarks.outside --show SEED` prints one scenario with both answers, as JSON.
"""

import argparse
import json
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict

from tqdm import tqdm

from benchmarks.outside.check import Finding, Status, check
from benchmarks.outside.generator import draw

_STATUSES: tuple[Status, ...] = ("confirmed", "contradicted", "inconclusive")


def _attempt(seed: int) -> Finding | str:
    """Return a finding or its error, since a crash must not cost the rest of the sample."""
    case = draw(seed)
    try:
        return check(case.scenario, case.t_ends)
    except Exception:
        return traceback.format_exc(limit=-1).strip()


def _print_table(findings: list[Finding]) -> None:
    subjects = list(findings[0].statuses)
    print(f"\n{' / '.join(_STATUSES).capitalize()}:")
    print(f"{'':18}" + "".join(f"{each:>18}" for each in ("scenarios", *subjects)))
    for habitat in [*sorted({each.habitat for each in findings}), "all"]:
        here = [each for each in findings if habitat in (each.habitat, "all")]
        counts = [Counter(each.statuses[subject] for each in here) for subject in subjects]
        cells = [" / ".join(str(count[status]) for status in _STATUSES) for count in counts]
        print(f"{habitat:18}" + "".join(f"{each:>18}" for each in (len(here), *cells)))


def _print_summary(findings: dict[int, Finding]) -> None:
    found = list(findings.values())
    _print_table(found)
    differing = [seed for seed, each in findings.items() if each.differs]
    print(f"\nDecided verdicts that differ with t_end: {len(differing)}; seeds {differing}")
    contradicted = [seed for seed, each in findings.items() if each.faults]
    print(f"Contradicted in some way: {len(contradicted)}; seeds {contradicted}")
    claims = [claim for each in found for claim in each.claims]
    undecided = [seed for seed, each in findings.items() if each.undecided]
    print(
        f"Undecided: {sum(each.undecided for each in found) / len(claims):.1%} of solves, in "
        f"{len(undecided) / len(found):.1%} of scenarios; seeds {undecided}"
    )
    print("Verdicts:", dict(Counter(f"{c.outcome} ({c.basis})" for c in claims).most_common()))
    confirmed, frames = map(sum, zip(*(each.frames for each in found), strict=True))
    print(
        f"Accuracy reported as met: {sum(claim.met for claim in claims) / len(claims):.1%} of "
        f"solves; {confirmed} of their {frames} frames are confirmed"
    )
    ours, theirs = map(sum, zip(*(each.seconds for each in found), strict=True))
    print(f"Processor seconds: Epifront {ours:.0f}, outside {theirs:.0f}")


def _sample(seeds: range, workers: int | None) -> bool:
    findings, sound = {}, True
    _attempt(seeds[0])  # compile once, before the workers start
    with ProcessPoolExecutor(workers) as pool:
        attempts = tqdm(pool.map(_attempt, seeds), total=len(seeds), disable=None)
        for seed, found in zip(seeds, attempts, strict=True):
            if isinstance(found, str):
                sound = False
                tqdm.write(f"Seed {seed} failed: {found}")
                continue
            findings[seed] = found
            if found.faults or found.differs:
                sound = False
                said = ", ".join(f"{c.outcome} ({c.basis}, {c.course})" for c in found.claims)
                tqdm.write("\n    ".join([f"Seed {seed}, {found.habitat}: {said}", *found.faults]))
    print(f"\nChecked {len(findings)} of {len(seeds)} scenarios.")
    if findings:
        _print_summary(findings)
    return sound


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.outside", description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=1000)
    parser.add_argument("first_seed", nargs="?", type=int, default=600_000)
    parser.add_argument("--show", type=int, metavar="SEED")
    parser.add_argument("--workers", type=int, help="by default, one for each core")
    options = parser.parse_args()
    if options.count < 1:
        parser.error("count must be at least 1")
    if options.show is not None:
        case = draw(options.show)
        finding = check(case.scenario, case.t_ends)
        print(json.dumps({"scenario": case.scenario, **asdict(finding)}, indent=1))
    elif not _sample(
        range(options.first_seed, options.first_seed + options.count), options.workers
    ):
        sys.exit(1)


if __name__ == "__main__":
    main()
