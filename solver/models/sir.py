"""SIR with births and deaths (Kim, Lin and Zhang 2013; with drift, Zhu, Guo and Lin 2017).

S' = b − βSI − μ₁S,   I' = βSI − (α + μ₂)I,   R' = αI − μ₃R
"""

from solver.models import base
from solver.models.base import Flow, Model, Rates


def flows(rates: Rates) -> tuple[Flow, ...]:
    return (
        base.birth(rates["recruitment"]),
        Flow(rates["transmission"], "SI", {"S": -1, "I": 1}, "transmission", infects=True),
        base.transfer("I", "R", rates, "recovery"),
        *(base.removal(name, rates[f"death_{name}"]) for name in "SIR"),
    )


MODEL = Model(
    key="sir",
    label="SIR: lasting immunity",
    summary="People catch the disease, recover, and stay immune.",
    source="Kim, Lin and Zhang (2013); Zhu, Guo and Lin (2017)",
    compartments="SIR",
    parameters=(
        base.transmission(1.2),
        base.recovery("α", 0.6),
        base.recruitment("b", 0.5),
        base.death("μ₁", 0.25, "death_S", ": susceptible"),
        base.death("μ₂", 0.3, "death_I", ": infected"),
        base.death("μ₃", 0.3, "death_R", ": recovered"),
        base.diffusion("d₁", 1.0, "S"),
        base.diffusion("d₂", 0.8, "I"),
        base.diffusion("d₃", 0.5, "R"),
    ),
    flows=flows,
    diffusion={name: f"diffusion_{name}" for name in "SIR"},
    equations={
        "S": ("d_1", r"b - \beta S I - \mu_1 S"),
        "I": ("d_2", r"\beta S I - (\alpha + \mu_2) I"),
        "R": ("d_3", r"\alpha I - \mu_3 R"),
    },
    seed={"I": 0.5},
)
