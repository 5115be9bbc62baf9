"""A fit varies a scenario's own numbers, its everyday figures, and those of the observing."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from solver.analysis.description.derived_quantities import (
    R0,
    NotScalarError,
    Settings,
    derived_quantities_of,
)
from solver.analysis.description.reparameterisation import figures_of
from solver.analysis.free_parameters import (
    OUTBREAK_SIZE,
    FreeParameter,
    find_parameter,
    free_parameters_of,
    with_values,
)
from solver.data.observations.questions import listed
from solver.errors import ScenarioError
from solver.formulas.factors import rounded
from solver.formulas.formula import Value, as_text
from solver.formulas.values import Values
from solver.models.parameter import Role
from solver.models.tables import fold, read_choice
from solver.scenarios.links import from_fields, to_fields
from solver.scenarios.scenario import Scenario, idle_keys, initial_keys

FIRST_CASES = "first_cases"

_LABELS = {  # the form's are the starts of sentences, such as “Infectious for”
    "r0": "R₀",
    "latent": "Latent period",
    "ripening": "Latent period in the vector",
    "infectious": "Infectious period",
    "immunity": "Length of immunity",
    "fatality": "Fatality in %",
    FIRST_CASES: "Number of first cases",
}
_EXACT, _ALL_DIGITS = 1e-9, 15
_MOST_ITERATIONS = 40


class Parameters:
    """These are all the numbers that a fit to one target may vary, by key."""

    def __init__(self, scenario: Scenario, own: Mapping[str, FreeParameter]) -> None:
        self.scenario, self.own = scenario, own
        self._quantities = derived_quantities_of(scenario.model, scenario.habitat)
        idle = idle_keys(scenario.model, scenario.habitat)
        self.fields = {
            key: each
            for key, each in free_parameters_of(scenario).items()
            if not (each.declaration.whole or key in idle)
        }
        self.figures = {
            key: FreeParameter(replace(declared, label=_LABELS.get(key, declared.label)), value)
            for key, value in figures_of(scenario).items()
            if math.isfinite(value) and key not in scenario.values
            for declared in [self._quantities[key].parameter]
        }

    def __reduce__(self) -> tuple[object, ...]:
        """The derived quantities hold functions, which cannot be pickled, so they are rebuilt."""
        return Parameters, (self.scenario, self.own)

    def find(self, key: str, field: str) -> FreeParameter:
        """Return the parameter that a typed key names."""
        known = {**self.figures, **self.own, **self.fields}
        if fold(key) in map(fold, self.scenario.values) and key not in known:
            return find_parameter(self.scenario, key, field)
        return known[read_choice(key, known, field)]

    def check_apart(self, keys: Sequence[str], field: str) -> None:
        """Refuse an everyday figure beside a number that it would overwrite."""
        for key in keys:
            if clashes := sorted(self._written_by(key).intersection(keys)):
                raise ScenarioError(
                    field, f"{key} is worked out from {listed(clashes)}. Choose one or the other."
                )

    def held_beside(self, keys: Collection[str]) -> list[FreeParameter]:
        """Return the numbers that are not fitted, in the same terms as those that are."""
        figures = {} if self.figures.keys().isdisjoint(keys) else self.figures
        written = set[str]().union(*map(self._written_by, figures))
        others = (each for key, each in self.fields.items() if key not in written)
        free = (each for key, each in figures.items() if self._written_by(key).isdisjoint(keys))
        every = (*free, *self.own.values(), *others)
        return [each for each in every if each.key not in keys and each.value]

    def own_values(self, settings: Mapping[str, float]) -> dict[str, float]:
        """Return the values of the observing's parameters under these settings."""
        return {key: settings.get(key, each.value) for key, each in self.own.items()}

    def applied(self, settings: Mapping[str, float], digits: int = _ALL_DIGITS) -> Scenario:
        """Return the scenario with these settings, validated afresh.

        R₀ stays as it was while another figure changes, unless a contact rate is itself set.
        The rates that follow from figures are rounded to `digits`.
        """
        figures = {key: value for key, value in settings.items() if key in self.figures}
        fields = {k: v for k, v in settings.items() if k not in figures and k not in self.own}
        scenario = with_values(self.scenario, fields) if fields else self.scenario
        if not figures:
            return scenario
        try:
            keeps_r0 = fields.keys().isdisjoint(scenario.model.keys_for(Role.CONTACTS))
            changes = self._changes(replace(scenario, interventions=()), figures, keeps_r0)
        except NotScalarError:
            raise ScenarioError("fit", "No rates give these figures. Fit the rates.") from None
        return _with_fields(scenario, changes, digits)

    def _changes(self, scenario: Scenario, figures: dict[str, float], keeps_r0: bool) -> Settings:
        changes: dict[str, Value | str] = {}
        r0 = figures.pop(R0.parameter.key, None)
        if r0 is None and keeps_r0 and R0.parameter.key in self.figures:
            r0 = R0.read(scenario)
        for key in (key for key in self._quantities if key in figures):
            written = self._quantities[key].write(scenario, figures[key])
            scenario, changes = _with(scenario, written), changes | dict(written)
        for _ in range(_MOST_ITERATIONS):
            if not r0 or math.isclose(R0.read(scenario), r0, rel_tol=_EXACT):
                return changes
            written = R0.write(scenario, r0)
            scenario, changes = _with(scenario, written), changes | dict(written)
        raise NotScalarError

    def _written_by(self, key: str) -> set[str]:
        """Return the scenario's own numbers that an everyday figure sets."""
        if key in self.figures:
            with suppress(NotScalarError):
                plain, value = replace(self.scenario, interventions=()), self.figures[key].value
                written = set(self._quantities[key].write(plain, value or 1.0))
                return written | ({OUTBREAK_SIZE.key} if key == FIRST_CASES else set())
        return set()


def name_of(parameter: FreeParameter) -> str:
    """Return a parameter's label as it is written in the middle of a sentence."""
    subject, _, which = parameter.declaration.noun.partition(": ")
    return f"{subject} ({which})" if which else subject


def _with_fields(scenario: Scenario, settings: Settings, digits: int) -> Scenario:
    texts = {
        key: value if isinstance(value, str) else as_text(rounded(value, digits))
        for key, value in settings.items()
    }
    return from_fields(to_fields(scenario) | texts)


def _with(scenario: Scenario, settings: Settings) -> Scenario:
    """Set fields with no validation, which would cost as much as a run."""
    numbers = {key: value for key, value in settings.items() if not isinstance(value, str)}
    if len(numbers) < len(settings):  # a drawing has changed
        return _with_fields(scenario, settings, _ALL_DIGITS)
    names = {key: name for name, key in initial_keys(scenario.model).items()}
    initial = Values({names[key]: value for key, value in numbers.items() if key in names})
    values = Values({key: value for key, value in numbers.items() if key not in names})
    return replace(scenario, values=scenario.values | values, initial=scenario.initial | initial)
