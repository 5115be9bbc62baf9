"""Draw random written models, each a chain of infection with features that break some rule."""

import math
import random
import re
from typing import Any

Data = dict[str, Any]

_INCIDENCES = (
    "{b}*{s}*{c}", "{b}*{s}*{c}", "{b}*{s}*{c}", "{b}*{s}*{c}/(1 + crowding*{c})",
    "{b}*{s}*{c}*exp(-crowding*{c})", "{b}*{s}*{c}/({all})", "{b}*{s}*(1 - exp(-{c}))",
    "{b}*{s}*{c}*(0.3 + 6*{c})", "4*{b}*{s}*{c}^2/(0.05 + {c})", "{b}*{s}*tanh({c})",
)  # fmt: skip
_CARE = ("care*I/(1 + 20*I)", "care*min(I, beds)", "care*max(0, I - beds)")
_BUMP = "cos(pi*x/(2*h0))"


class Inventor:
    """An inventor draws the compartments, flows and values of one scenario from a seed."""

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.groups: Data = {}
        self.flows: list[Data] = []
        self.values: Data = {}
        self.kind = self.rng.choice(("radial", "radial", "line", "closed", "well-mixed"))
        self.shared_diffusion = self.between(0.2, 2) if self.happens(0.4) else None

    def happens(self, chance: float) -> bool:
        return self.rng.random() < chance

    def between(self, low: float, high: float) -> float:
        return float(f"{math.exp(self.rng.uniform(math.log(low), math.log(high))):.3g}")

    def group(self, name: str, may_stay: bool = True, **flags: bool) -> None:
        stays = may_stay and self.kind != "line" and self.happens(0.15)
        diffusion = self.shared_diffusion or (0 if stays else self.between(0.2, 2))
        self.groups[name] = {"diffusion": diffusion, **flags}

    def flow(self, source: str, target: str, rate: str, infects: bool = False) -> None:
        ends = {key: end for key, end in (("from", source), ("to", target)) if end}
        self.flows.append({**ends, "rate": rate, "infects": infects})

    def transfer(self, source: str, target: str, low: float = 0.2, high: float = 1.5) -> None:
        key = f"{source}_to_{target or 'death'}"
        self.values[key] = self.between(low, high)
        self.flow(source, target, f"{key}*{source}")

    def course(self) -> list[str]:
        """Add the stages from infection to recovery, and return the infectious ones."""
        first = self.first = "E" if self.happens(0.5) else "I"
        infectious = ["I"]
        if first == "E":
            self.group("E", infected=True)
            self.groups["E"]["pushes"] = self.happens(0.5)
            self.transfer("E", "I")
        self.group("I", may_stay=False, infected=True, pushes=True)
        self.group("R")
        self.transfer("I", "R")
        for name, chance in (("A", 0.25), ("Q", 0.2)):
            if self.happens(chance):
                self.group(name, infected=True)
                self.transfer(first, name, 0.1, 0.6)
                self.transfer(name, "R")
                infectious += [name] if name == "A" else []
        if self.happens(0.15):
            self.values["care"] = self.between(0.3, 2)
            self.flow("I", "R", self.rng.choice(_CARE))
            if "beds" in self.flows[-1]["rate"]:
                self.values["beds"] = self.between(0.01, 0.2)
        if self.happens(0.3):
            self.transfer("I", "", 0.02, 0.3)
        if self.happens(0.3):
            self.transfer("R", "S", 0.05, 0.5)
        return infectious

    def infection(self, infectious: list[str]) -> None:
        contact = f"({' + '.join(infectious)})"
        if self.happens(0.15):  # by way of the water
            self.group("W", infected=True, counted=False)
            self.flow("", "W", contact)
            self.transfer("W", "", 0.5, 2)
            contact = "W"
        everyone = " + ".join(name for name in self.groups if name != "W")
        pattern, self.values["beta"] = self.rng.choice(_INCIDENCES), self.between(0.3, 5)
        if "crowding" in pattern:
            self.values["crowding"] = self.between(0.3, 5)
        for name, factor in (("S", "beta"), ("V", "0.3*beta"), ("R", "3*beta")):
            if name in self.groups and (name != "R" or self.happens(0.15)):
                rate = pattern.format(b=factor, s=name, c=contact, all=everyone)
                self.flow(name, self.first, rate, infects=True)

    def life(self) -> None:
        if (kind := self.rng.choice(("steady", "steady", "logistic", "none"))) == "none":
            return
        self.values["death"] = self.between(0.05, 0.3)
        self.flow("", "S", "death" if kind == "steady" else "death*S*(3 - 2*S)")
        for name in (name for name in self.groups if name != "W"):
            self.flow(name, "", f"death*{name}")

    def scenario(self) -> Data:
        self.group("S", everywhere=True)
        if self.happens(0.2):
            self.group("V", everywhere=True)
            self.transfer("S", "V", 0.05, 0.3)
            self.transfer("V", "S", 0.05, 0.3)
        self.infection(self.course())
        self.life()
        data: Data = {"t_end": 20, "habitat": self.habitat()}
        if self.happens(0.2):
            data["period"] = period = self.between(2, 15)
            self.values["beta"] = f"{self.values['beta']}*(1 + 0.7*cos(2*pi*t/{period}))"
        elif self.kind != "well-mixed" and self.happens(0.15):
            self.values["beta"] = f"{self.values['beta']}*(0.6 + exp(-x^2/4))"
        shape = {"closed": "exp(-x^2)", "well-mixed": "1"}.get(self.kind, _BUMP)
        initial = {"S": 1, "I": f"{self.between(0.01, 0.5)}*{shape}"}
        model = {"compartments": self.groups, "flows": self.flows}
        return data | {"model": model, "parameters": self.values, "initial": initial}

    def habitat(self) -> Data:
        if self.kind in ("closed", "well-mixed"):
            return {"kind": self.kind} | (
                {"length": self.between(2, 10)} if self.kind == "closed" else {}
            )
        mobility = 0 if self.happens(0.15) else self.between(0.5, 20)
        place = {"kind": self.kind, "h0": self.between(0.7, 5), "expansion": mobility}
        if self.kind == "line":
            return place | {"advection": self.rng.choice((0, self.between(0.05, 0.5)))}
        return place | {"dimension": self.rng.choice((1, 2, 2, 3))}


def invent(seed: int) -> Data:
    """Return a scenario whose hosts number about 1, and whose rates are 0 or at least 0.02."""
    return Inventor(seed).scenario()


def counted_in(data: Data, people: float) -> Data:
    """Return the same invented scenario, with `people` hosts for each one."""
    model, habitat = data["model"], dict(data["habitat"])
    names = re.compile(rf"\b({'|'.join(model['compartments'])})\b")

    def per_head(rate: str) -> str:
        return names.sub(lambda found: f"({found[0]}/people)", rate)

    flows = [flow | {"rate": f"people*({per_head(flow['rate'])})"} for flow in model["flows"]]
    if "expansion" in habitat:
        habitat["expansion"] /= people
    return data | {
        "model": model | {"flows": flows},
        "habitat": habitat,
        "parameters": data["parameters"] | {"people": people},
        "initial": {name: f"{people}*{value}" for name, value in data["initial"].items()},
    }
