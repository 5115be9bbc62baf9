"""Draw seeded scenarios of the papers' models, without regard to the sliders' ranges.

A scenario is drawn in natural units, in which a case lasts, moves and meets about 1, and is then
written in the units of its user.
"""

import math
import random
from dataclasses import dataclass

from benchmarks.outside.problem import Data

_MODELS = ("sir", "sirs", "siar", "siri", "sis-logistic", "sis")
_MODEL_WEIGHTS = (6, 5, 3, 3, 3, 1)
_HABITATS = {"radial": 4, "line": 3, "closed": 1.5, "well-mixed": 2}
_RECOVERY = {"siar": "recovery_I"}
_WITHOUT_IMMUNITY = ("sis", "sis-logistic")
_FRAMES = 41


@dataclass(frozen=True)
class Case:
    scenario: Data
    t_ends: tuple[float, ...]


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


class _Draw:
    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.model = self.rng.choices(_MODELS, _MODEL_WEIGHTS)[0]
        kinds = ["closed", "well-mixed"] if self.model == "sis" else list(_HABITATS)
        self.kind = self.rng.choices(kinds, [_HABITATS[kind] for kind in kinds])[0]
        self.has_front = self.kind in ("radial", "line")
        real_units = self.chance(0.3)  # days, kilometres and people
        self.days = self.between(2, 20) if real_units else 1.0
        self.km = self.between(0.3, 30) if real_units else 1.0
        self.people = self.rng.choice((100, 1e4, 1e5, 1e6)) if real_units else self.between(0.5, 3)
        self.r0 = self.between(0.3, 1) if self.chance(0.15) else self.between(1.05, 6)
        if self.chance(0.06):
            self.r0 = self.between(6, 18)
        self.size = self.between(0.3, 8) if self.has_front else self.between(2, 40)
        self.short = self.between(3, 40)

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def between(self, low: float, high: float) -> float:
        return math.exp(self.rng.uniform(math.log(low), math.log(high)))

    def rate(self, low: float, high: float, zero: float = 0.0) -> float:
        return 0.0 if self.chance(zero) else _rounded(self.between(low, high) / self.days)

    def diffusion(self, low: float, high: float) -> float:
        return _rounded(self.between(low, high) * self.km**2 / self.days)

    def drift(self) -> float:
        speed = self.between(0.01, 0.5) if self.chance(0.5) else self.between(0.5, 5)
        return _rounded(self.rng.choice((-1, 1)) * speed * self.km / self.days)

    def expansion(self) -> float:
        return _rounded(self.between(0.2, 100) * self.km**2 / self.days / self.people)

    def varied(self, value: float, share: float) -> float | str:
        """Sometimes make a value vary, as with a city, a distant town or other land ahead."""
        if self.kind == "well-mixed" or value == 0 or not self.chance(share):
            return value
        far = self.between(3, 80) if self.has_front else self.size * self.rng.uniform(0.2, 0.8)
        where, width = _rounded(far * self.km), _rounded(self.between(1, 6) * self.km)
        other = _rounded(self.between(0.05, 0.6) if self.chance(0.6) else self.between(1.5, 3))
        x = self.rng.choice(("x", "(-x)")) if self.kind == "line" else "x"
        elsewhere = self.rng.choice(
            (
                f"(1-exp(-(x/{where})^4))",
                f"(1+tanh(({x}-{where})/{width}))/2",
                f"exp(-(({x}-{where})/{width})^2)",
            )
        )
        return f"{value}*(1+({other}-1)*{elsewhere})"

    def habitat(self) -> Data:
        habitat: Data = {"kind": self.kind}
        if self.kind == "closed":
            habitat["length"] = _rounded(self.size * self.km)
        if self.has_front:
            habitat["h0"] = _rounded(self.size * self.km)
            habitat["expansion"] = 0 if self.chance(0.25) else self.expansion()
        if self.kind == "radial":
            habitat["dimension"] = self.rng.choice((1, 2, 3))
        if self.kind == "line":
            habitat["advection"] = self.drift() if self.chance(0.7) else 0
        return habitat

    def turnover(self) -> tuple[float, float]:
        """Draw the rates of birth and death, either or both of which may be zero."""
        death = self.rate(1e-4, 0.01) if self.chance(0.4) else self.rate(0.01, 0.5)
        level = self.people * (self.between(0.2, 3) if self.chance(0.3) else 1)
        births = _rounded(death * level)
        settings = ((0.0, 0.0), (births, death), (0.0, death), (births, 0.0))
        return self.rng.choices(settings, (50, 38, 7, 5))[0]

    def parameters(self) -> Data:
        births, death = self.turnover()
        met = 1 if self.model in _WITHOUT_IMMUNITY else self.people
        beta = 0.0 if self.chance(0.03) else _rounded(self.r0 / self.days / met)
        recovery = self.varied(self.rate(0.7, 1.3, zero=0.08), 0.08)
        killing = self.rate(0.01, 0.5, zero=0.65)
        rates: Data = {
            "transmission": self.varied(beta, 0.25),
            _RECOVERY.get(self.model, "recovery"): recovery,
        }
        moving = {"diffusion_S": self.diffusion(0.02, 5), "diffusion_I": self.diffusion(0.5, 2)}
        together = {"diffusion": self.diffusion(0.5, 2)}
        vital = {"recruitment": births, "death": death, "disease_death": killing}
        if self.model == "sis":
            return rates | moving
        if self.model == "sis-logistic":
            return rates | together | {"population": _rounded(self.people)}
        if self.model == "siri":
            return rates | together | vital | {"relapse": self.rate(1e-3, 1, zero=0.25)}
        if self.model == "sirs":
            saturation = 0 if self.chance(0.65) else _rounded(self.between(0.1, 10) / self.people)
            returns = {
                "waning": self.rate(3e-4, 0.5, zero=0.12),
                "direct_return": self.rate(0.02, 0.5, zero=0.7),
            }
            return rates | together | vital | returns | {"saturation": saturation}
        moving["diffusion_R"] = self.diffusion(0.2, 2)
        if self.model == "sir":
            deaths = {"death_S": death, "death_I": _rounded(death + killing), "death_R": death}
            return rates | moving | deaths | {"recruitment": births}
        carriers = {
            "diffusion_A": self.diffusion(0.5, 3),
            "recovery_A": self.rate(0.5, 2, zero=0.05),
            "symptomatic": self.rng.choice((0, 1)) if self.chance(0.1) else self.share(),
            "vaccination": self.rng.choices((0, self.share(), 1), (10, 9, 1))[0],
        }
        return rates | moving | vital | carriers

    def share(self) -> float:
        return round(self.rng.uniform(0.05, 0.95), 2)

    def initial(self) -> Data:
        def outbreak(share: float) -> float | str:
            peak = _rounded(share * self.people)
            if self.kind == "well-mixed" or self.chance(0.1):
                return peak
            bump = "cos(pi*x/(2*h0))" if self.has_front else f"exp(-(x/{_rounded(2 * self.km)})^2)"
            return f"{peak}*{bump}"

        cases = self.between(1e-9, 1e-4) if self.chance(0.25) else self.between(1e-3, 0.5)
        start: Data = {"I": outbreak(cases)}
        if self.model == "sis-logistic":
            return start
        immune = self.share() if self.model != "sis" and self.chance(0.15) else 0
        start["S"] = self.varied(_rounded((1 - immune) * self.people), 0.25)
        if self.model != "sis":
            start["R"] = outbreak(immune) if immune else 0
        if self.model == "siar":
            start["A"] = outbreak(cases) if self.chance(0.5) else 0
        return start

    def change(self, own: Data) -> Data:
        """Draw a new value for one rate, which may be zero."""
        keys = ["transmission"] * 3 + [_RECOVERY.get(self.model, "recovery")]
        keys += [key for key in ("recruitment", "waning", "relapse", "advection") if key in own]
        key = self.rng.choice([*keys, "expansion"] if self.has_front else keys)
        if self.chance(0.25):
            return {key: 0}
        if key == "advection":
            return {key: self.drift()}
        if key == "expansion":
            return {key: self.expansion()}
        if key == "recruitment":
            return {key: _rounded(self.rate(1e-3, 0.1) * self.people)}
        if key == "transmission":
            met = 1 if self.model in _WITHOUT_IMMUNITY else self.people
            return {key: _rounded(self.rate(0.2, 4) / met)}
        return {key: self.rate(1e-3, 0.5) if key in ("waning", "relapse") else self.rate(0.5, 4)}

    def measures(self, own: Data) -> list[Data]:
        kinds = ["set", "set", "scale", "scale"]
        if self.model not in _WITHOUT_IMMUNITY:
            kinds.append("vaccinate")
        measures: list[Data] = []
        for _ in range(self.rng.choices((0, 1, 2, 3), (60, 24, 11, 5))[0]):
            late = self.between(3, 200) if self.chance(0.15) else self.between(0.05, 3)
            t = 0 if self.chance(0.08) else _rounded(late * self.short * self.days)
            kind = "lift" if measures and self.chance(0.25) else self.rng.choice(kinds)
            measure: Data = {"t": t}
            if kind == "set":
                measure[kind] = self.change(own)
            elif kind == "scale":
                factor = 0 if self.chance(0.1) else _rounded(self.between(0.1, 2.5))
                measure[kind] = dict.fromkeys(self.change(own), factor)
            else:
                measure[kind] = True if kind == "lift" else self.share()
            if kind in ("set", "scale") and self.chance(0.35):
                measure["until"] = _rounded(1.02 * t + self.between(1, 60) * self.days)
            measures.append(measure)
        return measures


def draw(seed: int) -> Case:
    """Return a complete scenario, and three values of `t_end` that span a factor of 100 or 900."""
    source = _Draw(seed)
    habitat, parameters = source.habitat(), source.parameters()
    short = _rounded(source.short * source.days)
    scenario = {
        "model": source.model,
        "t_end": short,
        "frames": _FRAMES,
        "habitat": habitat,
        "parameters": parameters,
        "initial": source.initial(),
        "interventions": source.measures(habitat | parameters),
    }
    ratio = 30 if source.chance(0.2) else 10
    return Case(scenario, tuple(round(short * ratio**power, 6) for power in range(3)))
