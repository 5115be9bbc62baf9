"""Each script in examples/ runs, and finds what it says."""

import runpy

import pytest

from benchmarks.common import ROOT

FINDINGS = {
    "fit_counts": "r0: ",
    "luck": "in theory 25.0%",
    "rabies_across_a_country": "Brussels",
    "threshold_map": "From a radius of 1.0, it spreads if the mobility exceeds 2.38.",
    "zhu_2017_figures": "is below 536",
}


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_it_runs(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(path), run_name="__main__")
    assert FINDINGS[path.stem] in capsys.readouterr().out
