"""Count the vaccinated, by campaigns and at a rate together."""

import numpy as np
from scipy.special import exprel

from solver.formulas.arrays import Floats
from solver.results.solution import Frames
from solver.scenarios.scenario import Scenario

_LEAST = 1e-300
_ALL_BUT = 1e-12  # of a compartment is left by a campaign that reaches everyone


def vaccinated_in(scenario: Scenario, frames: Frames) -> Floats | None:
    """Return how many have been vaccinated by each frame, or None if nobody is, or is counted."""
    vaccinates = scenario.campaigns or any(zone.vaccinate for zone in scenario.drawn.zones)
    at_once = frames.vaccinated if vaccinates else None
    if not scenario.has_vaccination_rate or scenario.habitat.is_unbounded:
        return at_once
    steady = frames.vaccinated_at_a_rate
    if steady is None:
        rows = map(scenario.model.compartments.index, scenario.model.vaccinated)
        steady = np.sum([_taken_from(scenario, frames, row) for row in rows], axis=0)
    return steady if at_once is None else at_once + steady


def _taken_from(scenario: Scenario, frames: Frames, row: int) -> Floats:
    """Integrate the rate times one compartment's total, through every frame and stage.

    What vaccination does to the total is known exactly. Everything else is taken to change it at
    a constant relative rate from one frame to the next.
    """
    name, starts = scenario.model.compartments[row], [start for start, _ in scenario.stages]
    t = np.union1d(frames.t, [start for start in starts if start < frames.t[-1]])
    rates = np.array([stage.vaccination_rates.get(name, 0.0) for _, stage in scenario.stages])
    rates, steps = rates[np.searchsorted(starts, t[:-1], side="right") - 1], np.diff(t)
    shares = np.array([scenario.vaccinated_shares.get(each, {}).get(name, 0.0) for each in t[1:]])
    hazard = np.append(0.0, np.cumsum(rates * steps - np.log(np.maximum(1 - shares, _ALL_BUT))))
    at_frames = np.searchsorted(t, frames.t)
    totals = frames.totals[row]
    undone = np.log(np.maximum(totals, max(_ALL_BUT * totals.max(), _LEAST))) + hazard[at_frames]
    logs = np.interp(t, frames.t, undone)
    most = np.log(max(totals.max(), _LEAST))
    first = np.minimum(logs[:-1] - hazard[:-1], most)
    last = np.minimum(logs[1:] - hazard[:-1] - rates * steps, most)
    means = np.exp(np.maximum(first, last)) * exprel(-np.abs(last - first))
    return np.asarray(np.append(0.0, np.cumsum(rates * steps * means))[at_frames])
