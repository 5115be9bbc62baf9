"""These case studies are observed fronts and counts that ship with Epifront, one TOML file each."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Study:
    """A study is a series that may be quoted, with whom to credit for it."""

    title: str
    about: str
    credit: str
    table: str  # as CSV
    scenario: str = ""  # the preset that a study of counts is fitted from
    has_jumps: bool = False  # its table, of years and km², is compared with a law of jumps


STUDIES = {
    path.name.removesuffix(".toml"): Study(**tomllib.loads(path.read_text(encoding="utf-8")))
    for path in sorted(files(__name__).iterdir(), key=lambda path: path.name)
    if path.name.endswith(".toml")
}
