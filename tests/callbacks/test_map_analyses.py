"""Phase maps, bands and side-by-side runs on a map."""

import numpy as np
import pytest

from layouts.analysis.side_by_side import sides
from solver import load_scenario, simulate
from solver.analysis import phase
from solver.analysis.free_parameters import free_parameters_of, with_values
from solver.analysis.uncertainty.bands import bands_of, solve_batch
from solver.analysis.uncertainty.sampling import Draws
from solver.data.places.towns import largest_towns
from solver.models.parameter import Slider
from solver.scenarios.presets import PRESETS

pytestmark = pytest.mark.slow


def test_a_phase_map_in_the_plane_finds_the_known_threshold():
    """With no front mobility, a disc is endemic if β > γ + D (j ÷ a)², where j is J0's zero."""
    habitat = {"kind": "plane", "width": 8, "height": 8, "expansion": 0, "outbreaks": [{"a": 2}]}
    scenario = load_scenario(PRESETS["fisher-stefan"].scenario.to_dict() | {"habitat": habitat})
    free, values = free_parameters_of(scenario), scenario.values
    x = phase.Axis(free["transmission"], Slider(1, 5))
    y = phase.Axis(free["diffusion"], Slider(0.5, 1.5))
    grid, share = phase.refine(scenario, x, y, phase.BLANK, 60)
    letters = np.array(list(grid)).reshape(phase.SIDE, phase.SIDE)
    least = values["recovery"] + np.array(y.values()) * (2.404826 / 2) ** 2
    excess = np.array(x.values()) / least[:, None] - 1
    assert share == 1
    assert set(letters[excess > 0.05]) == {"e", phase.UNKNOWN}
    assert set(letters[excess < -0.05]) == {"v", phase.UNKNOWN}
    assert (letters != phase.UNKNOWN).sum() < (phase.finest_cells(scenario) + 1) ** 2 / 2


def test_bands_on_a_real_place_have_the_arrivals_at_its_towns():
    britain = PRESETS["map-plague-britain"].scenario
    draws = Draws.within({"expansion": Slider(29.9, 30.1)}, seed=1, count=2)
    spots = [(town.x, town.y) for town in largest_towns(britain)]
    bands = bands_of(britain, [solve_batch(britain, draws, n, spots)[0] for n in range(2)])
    own = simulate(britain).maps.arrival_at(*np.transpose(spots))
    medians = [each.times[2] or np.nan for each in bands.spot_arrivals()]
    assert np.isfinite(own).sum() > 5
    assert medians == pytest.approx(own, rel=0.01, nan_ok=True)


def test_two_maps_share_one_scale_of_shades():
    merge = PRESETS["map-two-merge"].scenario
    faster = with_values(merge, {"transmission": 1.5 * merge.values["transmission"]})
    runs = [simulate(merge), simulate(faster)]
    highest = max(run.maps.peaks.max() for run in runs)
    assert [side["picture"]["plane"]["highest"] for side in sides(runs, {})] == [highest] * 2
