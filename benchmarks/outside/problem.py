"""Read the equations, the schedule and the scales afresh from a complete scenario dict.

All six models are cases of one system in S, I and a second confined compartment Z:

    S' = births − death·S − N + back·I + waning·Z        N = contact·(I + z_infects·Z)
    I' = share·N − out_i·I + relapse·Z
    Z' = (1 − share)·N + to_z·I − out_z·Z

Z is A in `siar` and R in `sirs` and `siri`. Elsewhere R acts on nothing, and is left out.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from solver.formulas.arrays import Floats
from solver.formulas.parser import parse_formula

Data = dict[str, Any]

S, I, Z = range(3)  # noqa: E741
MASS_ACTION, FREQUENCY, LOGISTIC = range(3)
_SECOND = {"siar": "A", "sirs": "R", "siri": "R"}
_FAR = 1e6  # in starting sizes: as far as formulas are known to be valid
_UNIFORM = 1e-3  # a formula this close to its far value, relatively, has no more features
_SLOW_TIMES_WATCHED = 1e3
_FAST_TIMES_WATCHED = 1e6


class Rates(NamedTuple):
    """These are the system's coefficients. Arrays hold one value for each place."""

    transmission: Floats
    out_i: Floats
    out_z: Floats
    to_z: Floats
    back: Floats
    diffusion: Floats  # for S, I and Z
    births: float
    death: float
    share: float
    z_infects: float
    relapse: float
    waning: float
    crowding: float  # the saturation, or 1/population
    incidence: int
    drift: float
    expansion: float

    @property
    def z_is_infected(self) -> bool:
        return self.z_infects > 0 or self.relapse > 0


@njit(cache=True, inline="always", error_model="numpy")
def contact(
    incidence: int, beta: float, crowding: float, s: float, i: float
) -> tuple[float, float, float]:
    """Return the new cases per case and unit time, with its derivatives in S and I."""
    if incidence == LOGISTIC:
        return beta * (1 - crowding * i), 0.0, -beta * crowding
    if incidence == FREQUENCY:
        per_head = 1 / (s + i)
        return beta * s * per_head, beta * i * per_head**2, -beta * s * per_head**2
    damping = 1 / (1 + crowding * i)
    return beta * s * damping, beta * damping, -beta * s * crowding * damping**2


@dataclass(frozen=True)
class Phase:
    """A phase is a stretch of time with fixed rates."""

    start: float
    factors: dict[str, tuple[float, float | str]]  # each key's multiplier and value
    unvaccinated: float  # the share of S that is left at the start


@dataclass(frozen=True)
class Problem:
    data: Data  # with every default filled in

    @property
    def kind(self) -> str:
        return str(self.data["habitat"]["kind"])

    @property
    def second(self) -> str | None:
        """Return the name of Z in this model."""
        return _SECOND.get(self.data["model"])

    @property
    def has_front(self) -> bool:
        return self.kind in ("radial", "line")

    @property
    def dimension(self) -> int:
        return int(self.data["habitat"].get("dimension", 1))

    @property
    def size(self) -> float:
        habitat = self.data["habitat"]
        return float(habitat.get("h0", habitat.get("length", 1)))

    def _on(self, value: float | str, x: Floats) -> Floats:
        if isinstance(value, str):
            return parse_formula(value)(x, self.size)
        return np.full(x.shape, float(value))

    def initial(self, x: Floats) -> Floats:
        """Return the densities at the start, by place and compartment."""
        given = self.data["initial"]
        names = ("S", "I", self.second)
        start = np.stack([self._on(given.get(name, 0), x) for name in names], axis=1)
        if self.has_front:
            start[np.abs(x) >= self.size, I:] = 0
        return np.maximum(start, 0)

    @cached_property
    def phases(self) -> tuple[Phase, ...]:
        measures = sorted(self.data.get("interventions", []), key=lambda each: each["t"])
        times = {0.0, *(each[key] for each in measures for key in ("t", "until") if key in each)}
        own = {key: (1.0, value) for key, value in self.data["parameters"].items()}
        own |= {key: (1.0, self.data["habitat"].get(key, 0)) for key in ("expansion", "advection")}
        phases = []
        for now in sorted(times):
            factors = dict(own)
            for each in measures:
                if not each["t"] <= now < each.get("until", math.inf):
                    continue
                if each.get("lift"):
                    factors = dict(own)
                factors |= {key: (1.0, value) for key, value in each.get("set", {}).items()}
                for key, factor in each.get("scale", {}).items():
                    factors[key] = (factor * factors[key][0], factors[key][1])
            left = math.prod(1 - each.get("vaccinate", 0) for each in measures if each["t"] == now)
            phases.append(Phase(float(now), factors, left))
        return tuple(phases)

    def rates(self, phase: Phase, x: Floats) -> Rates:
        """Return the coefficients in force in a phase, at the places x."""

        def field(*keys: str) -> Floats:
            present = [phase.factors[key] for key in keys if key in phase.factors]
            return sum((factor * self._on(value, x) for factor, value in present), np.zeros(x.size))

        def number(*keys: str) -> float:
            return float(field(*keys)[0])

        model = self.data["model"]
        returning = "recovery" if model == "sis" else "direct_return"
        second = self.second
        return Rates(
            transmission=field("transmission"),
            out_i=field(
                "recovery", "recovery_I", "direct_return", "death", "death_I", "disease_death"
            ),
            out_z=field("recovery_A", "waning", "relapse", "death"),
            to_z=field("recovery") if second == "R" else field(),
            back=field(returning),
            diffusion=np.array(
                [
                    number("diffusion", "diffusion_S"),
                    number("diffusion", "diffusion_I"),
                    number("diffusion", "diffusion_A" if second else "diffusion_I"),
                ]
            ),
            births=number("recruitment") * (1 - number("vaccination")),
            death=number("death", "death_S"),
            share=number("symptomatic") if second == "A" else 1.0,
            z_infects=float(second == "A"),
            relapse=number("relapse"),
            waning=number("waning"),
            crowding=1 / number("population") if model == "sis-logistic" else number("saturation"),
            incidence={"sis": FREQUENCY, "sis-logistic": LOGISTIC}.get(model, MASS_ACTION),
            drift=number("advection"),
            expansion=number("expansion"),
        )

    @cached_property
    def _places(self) -> Floats:
        """Return places that sample all the space, in order."""
        near = np.linspace(0, self.size, 101)
        if not self.has_front:
            return near
        right = np.concatenate([near, self.size * np.geomspace(1.01, _FAR, 700)])
        return np.concatenate([-right[:0:-1], right]) if self.kind == "line" else right

    @cached_property
    def surveyed(self) -> tuple[Rates, ...]:
        """Return each phase's rates everywhere. The first and last places are the far field."""
        return tuple(self.rates(phase, self._places) for phase in self.phases)

    @cached_property
    def density(self) -> float:
        """Return a typical number of people."""
        levels = [float(self.initial(self._places).sum(axis=1).max())]
        levels += [each.births / each.death for each in self.surveyed if each.death > 0]
        levels += [1 / each.crowding for each in self.surveyed if each.incidence == LOGISTIC]
        return max(levels)

    def _positive_rates(self, rates: Rates) -> list[float]:
        per_case = self.density if rates.incidence == MASS_ACTION else 1.0
        fields = (rates.transmission * per_case, rates.out_i, rates.out_z, rates.to_z, rates.back)
        paces = [float(each.max()) for each in fields]
        paces += [rates.death, rates.waning, rates.relapse, rates.births / self.density]
        return [pace for pace in paces if pace > 0]

    @cached_property
    def fastest_rate(self) -> float:
        paces = [pace for rates in self.surveyed for pace in self._positive_rates(rates)]
        return max(paces, default=self.surveyed[0].diffusion[I] / self.size**2)

    @cached_property
    def finest_length(self) -> float:
        """Return the shortest distance over which the infection changes."""
        slowest = min(float(rates.diffusion[I:].min()) for rates in self.surveyed)
        drift = max(abs(rates.drift) for rates in self.surveyed)
        return min(math.sqrt(slowest / self.fastest_rate), slowest / drift if drift else math.inf)

    @cached_property
    def top_speed(self) -> float:
        """Return the most that a wave of infection travels in unit time."""
        return max(
            2 * math.sqrt(rates.diffusion[I:].max() * self.fastest_rate) + abs(rates.drift)
            for rates in self.surveyed
        )

    @cached_property
    def last_feature(self) -> float:
        """Return the distance beyond which a front finds the rates and S uniform."""
        x, farthest = self._places, self.size
        # Deaths wear the initial S away before a front can arrive.
        lasts = np.exp(-min(each.death for each in self.surveyed) * np.abs(x) / self.top_speed)
        fields = [(self.initial(x)[:, S], lasts)]
        for each in self.surveyed:
            fields += [(f, np.ones(x.size)) for f in (each.transmission, each.out_i, each.out_z)]
        for field, weight in fields:
            far = np.where(x < 0, field[0], field[-1])
            differs = weight * np.abs(field - far) > _UNIFORM * field.max()
            farthest = max(farthest, float(np.abs(x[differs]).max(initial=0)))
        return farthest

    @cached_property
    def horizon(self) -> float:
        """Return how long to run after the last measure, far beyond any time to settle."""
        rates = self.surveyed[-1]
        times = [1 / pace for pace in self._positive_rates(rates)]
        if self.kind != "well-mixed":
            times.append(self.last_feature**2 / float(rates.diffusion.min()))
        if rates.drift:
            times.append(self.last_feature / abs(rates.drift))
            times.append(float(rates.diffusion.max()) / rates.drift**2)
        times.append(self.phases[-1].start)
        return max(_SLOW_TIMES_WATCHED * max(times), _FAST_TIMES_WATCHED / self.fastest_rate)

    def spans(self, until: float) -> list[tuple[Phase, float]]:
        """Return each phase that starts before a time, with its length."""
        begun = [phase for phase in self.phases if phase.start < until]
        ends = [*(phase.start for phase in begun[1:]), until]
        return [(phase, end - phase.start) for phase, end in zip(begun, ends, strict=True)]
