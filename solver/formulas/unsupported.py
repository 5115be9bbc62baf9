"""Name what papers often write and Epifront cannot solve, and give the remedy for each."""

import re
from collections.abc import Collection

DELAYS = (
    "Delays are not supported. Add a compartment that people pass through, and let them leave it "
    "at the rate 1/tau."
)
STEPS = (
    "Step functions and conditions are not supported, because rates must be continuous. For a step "
    "at x = 5, write (1 + tanh((x - 5)/0.1))/2. For a change at a given time, add an intervention."
)
INTEGRALS = (
    "Kernels and integrals are not supported: a rate depends only on what is at the same place "
    "and time. Use diffusion for spread over a distance, and a sum such as S + I + R for a total."
)
DERIVATIVES = (
    "Derivatives are not supported in a formula. Give each term of an equation as a flow, random "
    "movement as a compartment's diffusion, and a drift as the advection of a line."
)
BOUNDARIES = (
    "Boundary conditions of your own are not supported: the habitat's kind sets them. A front has "
    "zero density and moves by the Stefan condition, and a closed habitat or a map has no flux."
)
MOVEMENT = (
    "Movement that depends on the place, the time or a density is not supported. Give a number or "
    "the name of one parameter."
)
_NOISE = "Random terms are not supported in a formula. Use the mean rate."
_PULSES = "Pulses are not supported. Use an intervention, or a narrow bump such as exp(-(x/0.1)^2)."
_ROUNDING = (
    "Rounding and remainders are not supported, because rates must be continuous. For seasons, "
    "write cos(2*pi*t/365)."
)
_AGES = "Continuous age is not supported. Give each age group compartments of its own."
_EQUATIONS = (
    "Whole equations are not supported. Give only a formula, and in a model one flow for each term."
)


def _by_word(remedies: dict[str, str]) -> dict[str, str]:
    return {word: remedy for words, remedy in remedies.items() for word in words.split()}


_SPELLED_OUT = {
    "log10": "log(x)/log(10)", "log2": "log(x)/log(2)", "pow": "x^2", "power": "x^2",
    "sech": "1/cosh(x)", "sec": "1/cos(x)", "cot": "1/tan(x)", "arctan": "atan(x)",
    "sigmoid": "1/(1 + exp(-x))", "logistic": "1/(1 + exp(-x))", "expit": "1/(1 + exp(-x))",
    "gaussian": "exp(-x^2/2)", "relu": "max(0, x)", "clip": "min(1, max(0, x))",
    "clamp": "min(1, max(0, x))", "erf": "tanh(1.2*x), which is within 0.02 of it",
}  # fmt: skip
_FUNCTIONS = _by_word(
    {
        "h heaviside heavyside step unitstep stepfun theta θ indicator ind chi χ sign sgn signum "
        "if ifelse iff where piecewise rect boxcar": STEPS,
        "int integral integrate quad conv convolve convolution kernel sum total mean": INTEGRALS,
        "d diff deriv derivative grad gradient div laplace laplacian lap nabla δ": DERIVATIVES,
        "delay delayed lag lagvalue past": DELAYS,
        "dirac diracdelta delta pulse impulse": _PULSES,
        "rand random randn rnorm runif normal noise": _NOISE,
        "floor ceil round mod fmod frac": _ROUNDING,
    }
) | {name: f"This function is not supported. Write {how}." for name, how in _SPELLED_OUT.items()}
_KEY_WORDS = _by_word(
    {
        "kernel kernels nonlocal convolution integral": INTEGRALS,
        "boundary boundaries bc bcs dirichlet neumann robin": BOUNDARIES,
        "delay delays lag tau history": DELAYS,
        "equation equations ode odes pde pdes": _EQUATIONS,
        "noise": _NOISE,
        "age ages": _AGES,
        "chemotaxis taxis cross": MOVEMENT,
    }
)
_SIGNS = _by_word(
    {
        "< > ≤ ≥ ? 𝟙": STEPS,
        "∫ ∬ ∑ ⊛ ⋆": INTEGRALS,
        "∂ ∇ ∆ ' ′ ″": DERIVATIVES,
        "=": _EQUATIONS,
        "|": "For an absolute value, write abs(x).",
        "\\ $": "LaTeX is not supported. Write beta*S*I/N for \\frac{\\beta S I}{N}.",
    }
)


def about_function(name: str) -> str:
    """Return the remedy for a function that papers use and formulas lack, or an empty string."""
    return _FUNCTIONS.get(name.lower(), "")


def about_key(key: str) -> str:
    """Return the remedy for a key such as `kernel` or `boundary_condition`, or an empty string."""
    words = re.findall("[a-z]+", key.lower())
    return next((_KEY_WORDS[word] for word in words if word in _KEY_WORDS), "")


def about_sign(sign: str, text: str) -> str:
    """Return the remedy for a sign that `text` may not hold, or an empty string."""
    is_indicator = sign == "_" and re.search(r"(?<![\w.])1_", text)
    return STEPS if is_indicator else _SIGNS.get(sign, "")


def about_name(name: str, text: str, compartments: Collection[str] = ()) -> str:
    """Return the remedy if an unknown name in `text` is a function or a derivative."""
    if re.search(rf"(?<![^\W\d]){re.escape(name)}\s*[(\[{{]", text) and about_function(name):
        return about_function(name)
    names = "|".join(map(re.escape, compartments)) or "(?!)"
    if re.fullmatch(rf"(?:{names})_(?:tau|τ|lag|delay|delayed)", name):
        return DELAYS
    if re.fullmatch(rf"Δ(?:{names})?|(?:{names})_(?:xx?|yy|rr|t)|(?:{names})xx", name):
        return DERIVATIVES
    is_differential = re.fullmatch(rf"d2?(?:{names}|[xt])", name)
    return DERIVATIVES if is_differential and re.search(r"/\s*d[xt]2?\b", text) else ""
