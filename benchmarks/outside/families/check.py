"""Compare Epifront's verdict on one scenario with the outcome of the independent long runs."""

import hashlib
import json
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from benchmarks.outside import problem
from benchmarks.outside.families import fate, formulas, run, stepping
from benchmarks.outside.families.fate import Fate, fate_of
from benchmarks.outside.families.generator import draw, family_of
from benchmarks.outside.problem import Data
from solver import ScenarioError, load_scenario, simulate

STATUSES = ("confirmed", "contradicted", "undecided", "refused", "crashed", "inconclusive")
# The independent grids are of first order, and the coarsest errs by a few percent of a radius.
_FINER = (2.0, 16.0)


@dataclass(frozen=True)
class Finding:
    seed: int
    family: str
    habitat: str
    outside: Fate
    outcome: str  # the verdict's, or else "refused" or "crashed"
    reason: str
    basis: str = "none"
    rule: str = ""
    seconds: float = 0.0  # of Epifront's processor time

    @property
    def status(self) -> str:
        if self.outcome in STATUSES:
            return self.outcome
        if self.outside.outcome is None:
            return "inconclusive"
        return "confirmed" if self.outcome == self.outside.outcome else "contradicted"


@cache
def _source() -> bytes:
    modules = (problem, fate, formulas, run, stepping)
    return b"".join(Path(str(each.__file__)).read_bytes() for each in modules)


def cached_fate(data: Data, folder: Path | None, fineness: float = 1.0) -> Fate:
    """Return the independent answer, kept in a folder by the scenario and this solver's source."""
    if folder is None:
        return fate_of(data, fineness)
    key = hashlib.sha256(_source() + json.dumps([data, fineness]).encode()).hexdigest()
    path = folder / f"{key}.json"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{time.time_ns()}")  # so that no reader finds half a file
        draft.write_text(json.dumps(fate_of(data, fineness)))
        draft.replace(path)
    return Fate(*json.loads(path.read_text()))


def _habitat(data: Data) -> str:
    settings = [data["habitat"], *(each.get("set", {}) for each in data["interventions"])]
    is_cordon = any(each.get("expansion") == 0 for each in settings)
    return "cordon" if is_cordon else str(data["habitat"]["kind"])


def check(seed: int, folder: Path | None = None) -> Finding:
    """Judge one seed's scenario. A contradiction has to survive finer grids."""
    data = draw(seed)
    case, outside = (seed, family_of(seed), _habitat(data)), cached_fate(data, folder)
    started = time.process_time()
    try:
        verdict = simulate(load_scenario(data)).verdict
    except ScenarioError as error:
        return Finding(*case, outside, "refused", str(error))
    except Exception as error:  # a crash must not cost the rest of the sample
        return Finding(*case, outside, "crashed", repr(error))
    seconds = time.process_time() - started
    for fineness in _FINER:
        if outside.outcome and verdict.outcome not in ("undecided", outside.outcome):
            outside = cached_fate(data, folder, fineness)
    return Finding(
        *case, outside, verdict.outcome, verdict.reason, verdict.basis, verdict.rule, seconds
    )
