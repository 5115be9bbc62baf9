"""Draw seeded written models from families that break the assumptions of the verdicts' theorems.

The seed picks the family, which fixes one feature; the others are mixed in by chance. A scenario is
drawn in natural units, in which a case lasts about 1, and is then written in those of its user.
"""

from benchmarks.outside.invented import Inventor
from benchmarks.outside.problem import Data

# Each family, with the chance that its feature is also mixed into a scenario of another.
FAMILIES = {
    "frequency-dependent": 0.3,
    "proportional-births": 0.12,
    "logistic-hosts": 0.25,
    "predator-prey": 0.04,
    "vertical-transmission": 0.12,
    "absent-species": 0.08,
    "total-measures": 0.08,
    "moving-habitat": 0.0,
    "allee-effect": 0.04,
    "competing-hosts": 0.04,
    "vectors": 0.05,
    "reservoir": 0.07,
    "leaky-vaccine": 0.05,
    "continuous-vaccination": 0.05,
    "saturating-treatment": 0.07,
}
_HABITATS = {"well-mixed": 3, "closed": 1.5, "radial": 3.5, "line": 2}
_NEEDS_CROWDING = ("logistic-hosts", "predator-prey", "competing-hosts")


def family_of(seed: int) -> str:
    return list(FAMILIES)[seed % len(FAMILIES)]


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


class _Modeller(Inventor):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.family = family_of(seed)
        self.has = {name for name, chance in FAMILIES.items() if self.happens(chance)}
        self.has.add(self.family)
        self.kind = self.rng.choices(list(_HABITATS), list(_HABITATS.values()))[0]
        if self.family == "moving-habitat":
            self.kind = "line"
            self.has -= {"proportional-births", "allee-effect", "absent-species"}
        real_units = self.happens(0.25)
        self.days = self.between(2, 20) if real_units else 1.0
        self.km = self.between(0.5, 20) if real_units else 1.0
        self.people = self.rng.choice((100.0, 1e4, 1e6)) if real_units else 1.0
        self.demography = self._demography()
        self.drifts = self.kind == "line" and self.happens(0.4)
        self.hosts: list[str] = []
        self.start: Data = {}  # in natural units

    def _demography(self) -> str:
        """Choose how hosts are born, by the family's own feature first."""
        for features in ({self.family}, self.has):
            if "allee-effect" in features:
                return "allee"
            if features.intersection(_NEEDS_CROWDING):
                return "logistic"
            if "proportional-births" in features:
                self.has -= set(_NEEDS_CROWDING)
                return "proportional"
        if self.family == "vertical-transmission":
            return self.rng.choice(("constant", "logistic", "proportional"))
        return "constant" if self.happens(0.7) else "none"

    def share(self, low: float = 0.05, high: float = 0.95) -> float:
        return round(self.rng.uniform(low, high), 2)

    def rate(self, key: str, value: float, per_head: bool = False) -> str:
        """Declare a rate that is given in natural units, and return its name."""
        self.values[key] = _rounded(value / self.days / (self.people if per_head else 1))
        return key

    def number(self, key: str, value: float) -> str:
        self.values[key] = _rounded(value)
        return key

    def natural(self, key: str) -> float:
        return float(self.values.get(key, 0)) * self.days

    def compartment(self, name: str, start: float = 0, stays: float = 0, **flags: bool) -> None:
        """Add a compartment, which does not move with the chance `stays`."""
        is_still = self.happens(stays) and not self.drifts and self.demography != "proportional"
        diffusion = 0 if is_still else self.shared_diffusion or self.between(0.3, 2)
        self.groups[name] = {"diffusion": _rounded(diffusion * self.km**2 / self.days), **flags}
        self.start[name] = start

    def disease(self) -> None:
        """Add the hosts and the course of a case: SI, SIS, SIR or SIRS, perhaps with latency."""
        self.compartment("S", 1, stays=0.2, everywhere=True)
        self.first = "E" if self.happens(0.25) else "I"
        if self.first == "E":
            self.compartment("E", stays=0.3, infected=True, pushes=self.happens(0.5))
            self.flow("E", "I", f"{self.rate('onset', self.between(0.3, 2))}*E")
        cases = self.between(1e-6, 1e-3) if self.happens(0.15) else self.between(0.005, 0.4)
        self.compartment("I", cases, infected=True, pushes=True)
        after = self.rng.choices(("", "S", "R"), (3, 3, 4))[0]
        if after == "R":
            self.compartment("R")
            if self.happens(0.4):
                self.flow("R", "S", f"{self.rate('waning', self.between(0.02, 0.4))}*R")
        if after:
            self.flow("I", after, f"{self.rate('recovery', self.between(0.4, 1.2))}*I")
        if not after or self.happens(0.5):
            virulence = self.between(0.03, 0.5) if after else self.between(0.2, 1.2)
            self.flow("I", "", f"{self.rate('virulence', virulence)}*I")
        if "saturating-treatment" in self.has:
            care = self.rate("care", self.between(0.4, 3))
            beds = self.number("beds", self.between(0.005, 0.1) * self.people)
            self.flow("I", after or "S", f"{care}*I/(1 + I/{beds})")
        if self.has & {"leaky-vaccine", "continuous-vaccination"}:
            self.compartment("V", self.rng.choice((0, 0, self.share(0.1, 0.7))), everywhere=True)
            self.start["S"] -= self.start["V"]
            self.flow("S", "V", f"{self.rate('uptake', self.between(0.02, 0.4))}*S")
            if self.happens(0.5):
                self.flow("V", "S", f"{self.rate('lapse', self.between(0.02, 0.2))}*V")
        self.hosts = list(self.groups)
        self.everyone = f"({' + '.join(self.hosts)})"

    def births_and_deaths(self) -> None:
        if self.demography == "none":
            return
        is_slow = self.kind == "well-mixed" and self.demography == "constant" and self.happens(0.3)
        death = self.between(0.001, 0.02) if is_slow else self.between(0.03, 0.25)
        mortality, everyone = self.rate("death", death), self.everyone
        fertile = [name for name in self.hosts if name not in ("E", "I")]
        fertility = self.rng.choice((0, 1, 1, self.share()))
        if "vertical-transmission" in self.has:
            fertility = fertility or 1
        if fertility:
            fertile.append("I" if fertility == 1 else f"{self.number('fertility', fertility)}*I")
        parents, per_parent = f"({' + '.join(fertile)})", "birth"
        if self.demography == "constant":
            self.rate("birth", death)
            parents = self.number("population", self.people)
        elif self.demography == "proportional":
            ratios = (1, self.between(1.2, 3), self.share(0.3, 0.8), 0)
            self.rate("birth", death * self.rng.choices(ratios, (3, 5, 1.5, 0.5))[0])
        else:
            birth = death + self.between(0.1, 1)
            capacity = self.number("capacity", self.people)
            if self.demography == "allee":  # births need a mate; the states are 0, `threshold`, 1
                threshold = self.share(0.05, 0.4)
                slope = death * self.between(0.7, 3)
                scarcity = slope * threshold / death
                birth = (death + slope) * (1 + scarcity)
                mates = self.number("mates", scarcity * self.people)
                per_parent = f"birth*{everyone}/({mates} + {everyone})"
            else:
                slope = birth - death
            self.rate("birth", birth)
            if self.demography == "logistic" and self.happens(0.3):  # crowding lowers births
                self.values["capacity"] = _rounded(self.people * birth / slope)
                room = f"1 - {everyone}/{capacity}"
                per_parent = f"birth*({room})" if fertile == ["S"] else f"birth*max(0, {room})"
            else:
                mortality = f"(death + {self.rate('crowding', slope)}*{everyone}/{capacity})"
        if "vertical-transmission" in self.has:
            vertical = self.number("vertical", self.rng.choice((1, self.share(), self.share())))
            if self.demography == "constant":
                self.flow("", "I", f"{vertical}*birth*I", infects=True)
                parents = f"max(0, population - {vertical}*I)"
            else:
                self.flow("", "I", f"{vertical}*{per_parent}*{fertile[-1]}", infects=True)
                parents = f"({' + '.join(fertile[:-1])} + (1 - {vertical})*{fertile[-1]})"
        self.flow("", "S", f"{per_parent}*{parents}")
        for name in self.hosts:
            self.flow(name, "", f"{mortality}*{name}")

    def other_species(self) -> None:
        everyone = self.everyone
        if "predator-prey" in self.has:
            self.compartment("P", self.between(0.05, 0.5), everywhere=True, counted=False)
            attack, level = self.between(0.4, 2), self.share(0.15, 1.2)
            eaten = f"{self.rate('attack', attack, per_head=True)}*P"
            handling = self.between(0.5, 4) if self.happens(0.4) else 0
            if handling:  # Holling's type II
                eaten += f"/(1 + {self.number('handling', handling / self.people)}*{everyone})"
            for name in self.hosts:
                is_easy = name == "I" and self.happens(0.5)
                weight = f"{self.number('easy_prey', self.between(1.2, 3))}*" if is_easy else ""
                self.flow(name, "", f"{weight}{eaten}*{name}")
            conversion = self.share(0.3, 0.9)
            self.flow("", "P", f"{self.number('conversion', conversion)}*{eaten}*{everyone}")
            starving = conversion * attack * level / (1 + handling * level)
            self.flow("P", "", f"{self.rate('starvation', starving)}*P")
        if "competing-hosts" in self.has:
            self.compartment("C", self.between(0.05, 1), everywhere=True)
            growth = self.rate("rival_growth", self.between(0.15, 0.8))
            rivals = f"C + {self.number('on_rival', self.between(0.3, 1.8))}*{everyone}"
            self.flow("", "C", f"{growth}*C")
            self.flow("C", "", f"{growth}*C*({rivals})/capacity")
            harm = (self.natural("birth") - self.natural("death")) * self.between(0.3, 1.8)
            for name in self.hosts:
                self.flow(name, "", f"{self.rate('on_host', harm, per_head=True)}*C*{name}")

    def transmission(self) -> None:
        r0 = self.between(0.4, 1) if self.happens(0.18) else self.between(1.1, 6)
        leaving = sum(map(self.natural, ("recovery", "virulence", "death", "crowding")))
        beta = r0 * (leaving + self.natural("care") * self.rng.random())
        # Cases of a growing population under mass action would soon come infinitely fast.
        is_growing = self.demography == "proportional" and self.kind != "well-mixed"
        by_frequency = "frequency-dependent" in self.has or is_growing
        per = f"/{self.everyone}" if by_frequency else ""
        source = "I"
        if "vectors" in self.has:
            if self.demography != "constant" and not is_growing:
                by_frequency, per = False, ""
            elif is_growing:  # a vector finds few hosts to bite when they are scarce
                per = f"/({self.everyone} + 0.1*vectors)"
            self.compartment("U", 1, everywhere=True, counted=False)
            self.compartment("W", infected=True, counted=False, pushes=self.happens(0.5))
            turnover, biting = self.between(0.5, 2), self.between(0.5, 2)
            self.rate("vector_death", turnover)
            self.flow("", "U", f"vector_death*{self.number('vectors', self.people)}")
            self.flow("U", "W", f"{self.rate('biting', biting, not by_frequency)}*U*I{per}", True)
            for name in "UW":
                self.flow(name, "", f"vector_death*{name}")
            source, beta = "W", beta * turnover / biting
        elif "reservoir" in self.has:
            self.compartment("W", stays=0.5, infected=True, counted=False)
            decay = self.rate("decay", self.between(0.1, 1.5))
            self.flow("", "W", f"{decay}*I")
            self.flow("W", "", f"{decay}*W")
            source = self.rng.choice(("W", "(I + W)/2"))
            if by_frequency or self.happens(0.5):  # the dose saturates, as in models of cholera
                dose = self.everyone if is_growing else self.number("dose", self.people)
                by_frequency, per = True, f"/({dose} + W)"
        force = f"{self.rate('beta', beta, not by_frequency)}*{source}{per}"
        self.flow("S", self.first, f"S*{force}", infects=True)
        if "leaky-vaccine" in self.has:
            leak = self.number("leak", self.share(0.05, 0.6))
            self.flow("V", self.first, f"{leak}*V*{force}", infects=True)
        if "C" in self.groups and self.happens(0.5):  # the rival catches it too, and dies of it
            self.flow("C", "", f"{self.number('spillover', self.between(0.1, 1))}*C*{force}")

    def length(self, low: float, high: float) -> float:
        return _rounded(self.between(low, high) * self.km)

    def habitat(self) -> Data:
        habitat = super().habitat()
        for key in habitat.keys() & {"h0", "length"}:
            habitat[key] = self.length(1.5, 10)
        speed = self.km / self.days
        if "expansion" in habitat:
            mobility = 0 if self.happens(0.2) else self.between(0.5, 20)
            habitat["expansion"] = _rounded(mobility * speed * self.km / self.people)
        if self.kind == "line":
            habitat["advection"] = _rounded(self.drifts * self.between(0.05, 1) * speed)
        return habitat

    def vary_rates(self) -> Data:
        """Make a rate move, or vary with the season or the place. Return any period."""
        beta = self.values["beta"]
        if self.family == "moving-habitat":
            speed = _rounded(self.between(0.1, 2.5) * self.km / self.days)
            z = f"(x - {speed}*t)/{self.length(2, 8)}"
            patch = f"exp(-({z})^2)"
            shape = self.rng.choice((patch, patch, f"(1 - tanh({z}))/2", f"(1 + tanh({z}))/2"))
            key = "birth" if self.demography == "logistic" and self.happens(0.6) else "beta"
            self.values[key] = f"{self.values[key]}*{shape}"
        elif self.happens(0.08):
            period = _rounded(self.between(4, 25) * self.days)
            self.values["beta"] = f"{beta}*(1 + {self.share(0.1, 0.8)}*cos(2*pi*t/{period}))"
            return {"period": period}
        elif self.kind != "well-mixed" and self.happens(0.1):
            far = self.share(0.2, 1.5)
            self.values["beta"] = f"{beta}*({far} + (1 - {far})*exp(-(x/{self.length(2, 8)})^2))"
        return {}

    def initial(self) -> Data:
        if self.demography in ("logistic", "allee") and self.happens(0.3):
            self.start["S"] *= self.share(0.2, 1.3)
        start: Data = {name: _rounded(value * self.people) for name, value in self.start.items()}
        if self.kind != "well-mixed":
            bump = f"exp(-(x/{self.length(1, 3)})^2)"
            start["I"] = f"{start['I']}*{bump if self.kind == 'closed' else 'cos(pi*x/(2*h0))'}"
        if "absent-species" in self.has:
            others = [name for name in "PCU" if name in start]
            name = self.rng.choice(others) if others and self.happens(0.8) else "S"
            if self.kind == "well-mixed" or self.happens(0.15 if name == "S" else 0.6):
                start[name] = 0
            else:
                border = self.length(1, 2) if self.kind == "closed" else self.length(2, 12)
                x = self.rng.choice(("abs(x)", "x")) if self.kind == "line" else "abs(x)"
                side = self.rng.choice((f"{x} - {border}", f"{border} - {x}"))
                start[name] = f"{start[name]}*min(1, max(0, ({side})/{self.km}))"
        return start

    def measures(self, model: Data) -> list[Data]:
        t = _rounded(self.between(1, 25) * self.days)
        until = {"until": _rounded(t + self.between(3, 40) * self.days)}
        if "total-measures" in self.has:
            if self.happens(0.2):
                return [{"t": t, "scale": {"beta": 0}} | (until if self.happens(0.7) else {})]
            others = [name for name in "PCU" if name in self.groups]
            model["vaccinate"] = [self.rng.choice(others) if others and self.happens(0.6) else "S"]
            return [{"t": 0 if self.happens(0.15) else t, "vaccinate": 1}]
        if not self.happens(0.2):
            return []
        if self.happens(0.35):
            model["vaccinate"] = ["S"]
            return [{"t": t, "vaccinate": self.share(0.3, 0.99)}]
        if self.kind in ("radial", "line") and self.happens(0.3):
            return [{"t": t, "set": {"expansion": 0}}]
        cut = {"t": t, "scale": {"beta": self.share(0.1, 0.7)}}
        return [cut | (until if self.happens(0.5) else {})]

    def scenario(self) -> Data:
        if self.family in ("absent-species", "total-measures") and self.happens(0.45):
            self.has.add(self.rng.choice(("predator-prey", "competing-hosts")))
            self.demography = "logistic"
        self.disease()
        self.births_and_deaths()
        self.other_species()
        self.transmission()
        model = {"compartments": self.groups, "flows": self.flows}
        return self.vary_rates() | {
            "model": model,
            "habitat": self.habitat(),
            "parameters": self.values,
            "initial": self.initial(),
            "interventions": self.measures(model),
            "t_end": _rounded(self.between(15, 150) * self.days),
            "frames": 41,
        }


def draw(seed: int) -> Data:
    """Return a complete scenario of the seed's family."""
    return _Modeller(seed).scenario()
