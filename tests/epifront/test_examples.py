"""Each script in examples/ runs and finds what it says, as does the manual's tutorial."""

import re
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


def test_the_tutorial_runs(tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S)
    (script := tmp_path / "tutorial.py").write_text("\n".join(blocks), "utf-8")
    made = runpy.run_path(str(script))
    assert made["result"].verdict.outcome == "spreading"
    assert set(made["grid"].outcome) == {"spreading", "vanishing"}
    assert 2 < made["found"].estimates["r0"].value < 6
