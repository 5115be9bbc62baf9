"""Observed fronts that ship with Epifront, one TOML file each."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Study:
    """A series that may be quoted, and whom to credit for it."""

    title: str
    about: str
    credit: str
    table: str  # as CSV


STUDIES = {
    path.name.removesuffix(".toml"): Study(**tomllib.loads(path.read_text(encoding="utf-8")))
    for path in sorted(files(__name__).iterdir(), key=lambda path: path.name)
    if path.name.endswith(".toml")
}
