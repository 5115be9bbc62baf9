"""This module loads scenarios, and gives them the methods that a notebook needs."""

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeAlias

import solver
from epifront._changes import changed, value_of
from epifront._display import card
from epifront._links import LOCAL_SERVER, is_link, link_if_any, link_to, scenario_in
from epifront._place import Place, place
from epifront._values import plain
from service.exports import scenario_toml
from solver import ScenarioError
from solver.analysis.description.reparameterisation import figures_of
from solver.analysis.map_placement import on_a_map
from solver.data.places.placing import moved_to
from solver.engines.warmup import announce_and_warm_up
from solver.errors import nearest, printable, quoted
from solver.models import MODELS
from solver.models.tables import fold
from solver.results.formatting import worded
from solver.scenarios.fields import declared_fields
from solver.scenarios.files import most_bytes, read_bytes
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.loading import build_scenario
from solver.scenarios.presets import PRESETS

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | solver.Scenario | solver.Result

_LONGEST_SHOWN = 60  # characters of a field
_FILE_TEXT = re.compile(r"\s*(\{|(?!<?https?://|\?|[\w.]+=[^\n]*&)\S.*\n\s*\S)", re.IGNORECASE)


class Scenario(solver.Scenario):
    """A scenario is a complete, validated and immutable description of one run.

    `load_scenario` makes one. Index it by any key that `replace` takes, to read that value.

    >>> scenario = load_scenario("measles-town")
    >>> scenario
    <Scenario: sir, well-mixed, to 60 days>
    >>> scenario["recovery"], round(scenario["r0"], 6)
    (0.125, 15.0)
    """

    __iter__ = None  # or else indexing would make it look like a list

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, solver.Scenario):
            return NotImplemented
        return self.__getstate__() == other.__getstate__()

    def __hash__(self) -> int:
        return super().__hash__()

    def __getitem__(self, key: str) -> Any:
        return value_of(self, key)

    def replace(self, changes: Mapping[str, Any] | None = None, /, **more: Any) -> "Scenario":
        """Return a copy with some values changed, in the scenario's own units.

        A key is a field of its link, such as `recovery`, `h0`, `S0`, `t_end` or `i1.t`, or a
        number of its map, such as `z1.breadth`. `interventions` takes a whole list, as in a file,
        and `model`, `habitat`, `jumps`, `parameters`, `initial` and `units` take a file's tables.
        A key may also be an everyday figure, which is set by changing the rates: `r0`, `latent`,
        `infectious`, `immunity`, `fatality` (in per cent), `population`, `density`,
        `first_cases`, `roaming` or `speed`. R₀ stays as it was while those other than `speed`
        change, and the rates are rounded to six digits. Note that `R0`, with a capital, is the
        number in compartment R at time 0.

        Args:
            changes: Values by key, for keys that cannot be written as keywords.
            more: Further values by key. Each is a number, a formula, a date, or a list for a
                map's `zones` or `outbreaks`. None restores a field's default, or removes it.

        >>> town = load_scenario("measles-town").replace(r0=12, infectious=10)
        >>> town["recovery"], town["transmission"]
        (0.1, 1.2e-05)
        >>> town.replace({"i1.t": 5, "i1.vaccinate": 0.9})["i1.vaccinate"]
        0.9
        """
        if not isinstance(changes, Mapping | None):
            raise ScenarioError("changes", "Give keywords or a dict, as in replace(r0=2).")
        return load_scenario(changed(self, {**(changes or {}), **more}))

    def moved_to(
        self, where: str | os.PathLike[str] | Place, start: str = "", *, quiet: bool = False
    ) -> "Scenario":
        """Return the same disease on the map of a real place, with distances in km.

        The density of hosts, the tolerance and the time shown are changed to suit the place, and
        what was changed is printed to standard error.

        Args:
            where: A `Place`, or a name or file that `place` takes.
            start: The town at which the outbreak starts. By default it is the largest.
            quiet: Whether to print nothing.

        >>> load_scenario("fox-rabies").moved_to("Belgium", start="Namur", quiet=True)["habitat"]
        'plane'
        """
        outline = (where if isinstance(where, Place) else place(where))._outline
        announce_and_warm_up()
        moved, said = moved_to(on_a_map(self), outline, start)
        scenario = load_scenario(from_fields(moved))
        if not quiet:
            print(said, file=sys.stderr)
        return scenario

    def link(self, server: str = LOCAL_SERVER) -> str:
        """Return the address that opens this scenario in the dashboard.

        Args:
            server: Where the dashboard is served. The default is that of `epifront serve`.

        >>> load_scenario("measles-town").link("https://example.org")
        'https://example.org/?v=1&model=sir&habitat=well-mixed&...'
        """
        return link_to(self, server)

    def to_toml(self) -> str:
        """Return the text of a scenario file, which loads to this same scenario.

        >>> print(load_scenario("measles-town").to_toml())
        format = 1
        model = "sir"
        ...
        """
        return scenario_toml(self)

    def __repr__(self) -> str:
        return f"<Scenario: {in_brief(self)}>"

    def _repr_html_(self) -> str:
        texts = to_fields(self)
        labels = {key: each.label for key, each in declared_fields(texts).items()}
        rows = [
            (key, printable(text, _LONGEST_SHOWN), labels.get(key, ""))
            for key, text in texts.items()
            if key not in ("v", "model", "habitat")
        ]
        figures = ", ".join(f"{key} = {worded(each, 4)}" for key, each in figures_of(self).items())
        heading = f"{self.model.label}: {self.habitat.label}"
        return card(heading, rows, [figures and f"Everyday figures: {figures}"], link_if_any(self))


def in_brief(scenario: solver.Scenario) -> str:
    """Name the model, the habitat, the time shown and any interventions."""
    end = f"{scenario.t_end:g} {scenario.units.time}" if scenario.units.time else ""
    text = f"{scenario.model.key}, {scenario.habitat.kind}, to {end or f't = {scenario.t_end:g}'}"
    count = len(scenario.interventions)
    return text + (f", {count} intervention{'s' * (count > 1)}" if count else "")


def load_scenario(source: Source) -> Scenario:
    """Load and validate a scenario. Every function that takes a scenario does this first.

    Args:
        source: The name of a preset; the path or the text of a TOML or JSON file; a link from the
            dashboard, whole or from its question mark on; a dict laid out as a file is, which may
            hold the values of NumPy and pandas; or a result.

    >>> scenario = load_scenario({"model": "sir", "parameters": {"recovery": "1/2"}})
    >>> scenario == load_scenario(scenario.link())
    True
    >>> load_scenario("fox-rabies")
    <Scenario: rabies, radial, to 2920 days>
    """
    if isinstance(source, solver.Result):
        source = source.scenario
    if isinstance(source, Scenario):
        return source
    if isinstance(source, str) and not os.path.isfile(source):
        source = _named_by(source)
    if isinstance(source, Mapping | str | os.PathLike):
        source = solver.load_scenario(plain(source))
    if not isinstance(source, solver.Scenario):
        raise ScenarioError(
            "scenario", f"This is a {type(source).__name__}. Give a scenario, a preset's name, a "
            "path, a link or a dict.",
        )  # fmt: skip
    return Scenario(**{each.name: getattr(source, each.name) for each in fields(source)})


def _named_by(text: str) -> Source:
    if _FILE_TEXT.match(text):
        content = text.encode(errors="replace")
        return build_scenario(read_bytes(content, most_bytes(content)))
    return scenario_in(text) if is_link(text) else _preset_or_path(text)


def _preset_or_path(name: str) -> solver.Scenario | str:
    if preset := {fold(key): each for key, each in PRESETS.items()}.get(fold(name)):
        return preset.scenario
    if os.path.exists(name) or re.search(r"[./\\]", name):
        return name
    if fold(name) in MODELS:
        as_json = f'{{"model": "{fold(name)}"}}'
        raise ScenarioError("scenario", f"{quoted(name)} is a model, not a preset. Give {as_json}.")
    hint = f" Did you mean {close}?" if (close := nearest(name, PRESETS)) else ""
    raise ScenarioError(
        "scenario", f"{quoted(name)} is no file or preset.{hint} See epifront presets."
    )


def presets() -> dict[str, str]:
    """Return the group and title of each ready-made scenario, by the name that loads it.

    >>> presets()["fox-rabies"]
    'Real diseases: Fox rabies'
    """
    return {name: f"{each.group}: {each.title}" for name, each in PRESETS.items()}
