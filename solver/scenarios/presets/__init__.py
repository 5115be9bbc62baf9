"""Read the presets. Each file opens with `# Group: title`, a description and any sources."""

from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from pathlib import Path

from solver.scenarios.loading import load_scenario
from solver.scenarios.scenario import Scenario

OPENING = "influenza-1918"  # what the page opens on
DEFAULT = "sir-disc-spreads"  # the first of the papers' examples
_GROUPS = ("Real", "Kim", "Chen", "Li", "Ding", "Zhu", "Classics", "More", "Maps")


@dataclass(frozen=True)
class Preset:
    path: Path
    group: str
    title: str
    description: str
    sources: tuple[str, ...]  # of its figures

    @cached_property
    def scenario(self) -> Scenario:
        return load_scenario(self.path)


def _read(path: Path) -> Preset:
    comments = takewhile(lambda line: line.startswith("# "), path.read_text("utf-8").splitlines())
    heading, description, *sources = (line[2:] for line in comments)
    group, title = heading.split(": ", 1)
    return Preset(path, group, title, description, tuple(sources))


def _place(preset: Preset) -> tuple[int, bool, str]:
    follows = preset.path.stem not in (OPENING, DEFAULT)
    return _GROUPS.index(preset.group.split()[0]), follows, preset.title


PRESETS = {
    preset.path.stem: preset
    for preset in sorted(map(_read, Path(__file__).parent.glob("*.toml")), key=_place)
}
