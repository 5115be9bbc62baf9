"""The scatter is a fit's error model. It gives residuals whose squares add up to the deviance."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, stdtrit, xlogy

from solver.data.fitting.targets.target import Target
from solver.formulas.arrays import Flags, Floats
from solver.results.formatting import worded

LEVELS = (0.025, 0.5, 0.975)
KNOWN = 1e6  # degrees of freedom, for a variance that is not estimated
LEAST_MEAN = 1e-8  # of a count, so that no observation is impossible

_SHARES = (np.arange(200) + 0.5) / 200
_LEAST_SPREAD = 0.02  # of the furthest front, so that no early row counts without limit
_NUMERICAL = 3  # times the squares that the solver's error could leave
_COARSE = 1e-3  # a tolerance, as on a map
_EXACT = 0.05  # of the deviance that chance gives
_SIGNIFICANT = 0.01
_SEED, _REPEATS = 0, 20


@dataclass(frozen=True, eq=False)
class Scatter(ABC):
    """A scatter belongs to one target, and to the degrees of freedom that a fit leaves it."""

    target: Target
    residual_df: int

    @property
    @abstractmethod
    def name(self) -> str:
        """Return its key among the target's `scatters`."""

    @property
    @abstractmethod
    def constant(self) -> float:
        """Return the part of the sum of squares that no fit can change."""

    @property
    @abstractmethod
    def weights(self) -> Floats:
        """Return how much of a common shift in the rows each residual would show."""

    @abstractmethod
    def residuals(self, modelled: Floats) -> Floats:
        """Return the residuals, which are positive where the model is above the data."""

    @abstractmethod
    def weighted(self, changes: Floats, modelled: Floats) -> Floats:
        """Convert small changes in these modelled values to changes in the residuals."""

    @abstractmethod
    def spread_at(self, modelled: Floats) -> Floats:
        """Return what converts residuals back to the units of the data."""

    @abstractmethod
    def variance(self, least: float) -> tuple[float, float]:
        """Return a residual's variance and its degrees of freedom, from the least squares."""

    @abstractmethod
    def is_exact(self, squares: float) -> bool:
        """Return whether the data have too little scatter for their residuals to be judged."""

    @abstractmethod
    def range_of_rows(self, draws: Floats, variance: float) -> Floats:
        """Return the quantiles [level, point] of new rows, from modelled values [draw, point]."""

    @abstractmethod
    def in_words(self) -> str:
        """Say in a sentence what is assumed."""

    def telling(self, modelled: Floats) -> Flags:
        """Return which points have residuals that can show a misfit."""
        return np.ones(modelled.size, dtype=bool)

    def excess(self, modelled: Floats) -> float | None:
        """Return how many times wider the rows scatter than is assumed, if they plainly do."""
        return None


@dataclass(frozen=True, eq=False)
class Gaussian(Scatter):
    """Its standard deviation is unknown. It is even, or in proportion to some fitted values."""

    tolerance: float  # of the solver
    proportional_to: Floats | None = None

    @property
    def name(self) -> str:
        return "even" if self.proportional_to is None else "proportional"

    @cached_property
    def spread(self) -> Floats:
        """Return how the standard deviation differs from point to point."""
        fitted = self.proportional_to
        return self._spread_of(self.target.observed if fitted is None else fitted)

    @cached_property
    def weights(self) -> Floats:
        return np.sqrt(self.target.size) / self.spread

    @cached_property
    def constant(self) -> float:
        return float(np.sum(self.target.within / self.spread**2)) + self._floor

    def residuals(self, modelled: Floats) -> Floats:
        return self.weights * (modelled - self.target.observed)

    def weighted(self, changes: Floats, modelled: Floats) -> Floats:
        return self.weights * changes

    def spread_at(self, modelled: Floats) -> Floats:
        return self.spread

    def variance(self, least: float) -> tuple[float, float]:
        return least / self.residual_df, self.residual_df

    def is_exact(self, squares: float) -> bool:
        if self.tolerance > _COARSE:  # whose floor can exceed the scatter of real data
            return squares - self._floor < _NUMERICAL * self._floor / self.residual_df
        return squares < _NUMERICAL * self._floor

    def range_of_rows(self, draws: Floats, variance: float) -> Floats:
        spread = math.sqrt(variance) * self._spread_of(np.median(draws, axis=0))
        errors = stdtrit(self.residual_df, _SHARES)
        rows = [
            np.quantile(np.add.outer(values[::2], size * errors), LEVELS)
            for values, size in zip(np.sort(draws.T), spread, strict=True)
        ]
        return np.transpose(rows).clip(0)

    def in_words(self) -> str:
        how = "as even throughout" if self.proportional_to is None else "to grow with the distance"
        return f"Scatter is taken {how}, and the fit is by least squares."

    @cached_property
    def _floor(self) -> float:
        """This is what the solver's own error adds to the sum, so that no interval is narrower."""
        error = self.weights * self.tolerance / 2 * self.target.observed
        return self.residual_df * float(error @ error)

    def _spread_of(self, values: Floats) -> Floats:
        if self.proportional_to is None:
            return np.ones(values.size)
        return np.maximum(values, _LEAST_SPREAD * float(self.proportional_to.max()))


@dataclass(frozen=True, eq=False)
class NegativeBinomial(Scatter):
    """A count with mean m has variance m + dispersion × m². With no dispersion it is Poisson.

    The last three fields correct for a dispersion that is estimated from few counts.
    """

    dispersion: float = 0.0
    adjusted_dispersion: float = 0.0
    inflation: float = 1.0  # of the variance of the estimates
    df: float = KNOWN

    @property
    def name(self) -> str:
        return "negative-binomial" if self.dispersion else "poisson"

    @property
    def constant(self) -> float:
        return 1e-9  # so that a perfect fit still has a scale

    @property
    def weights(self) -> Floats:
        return self.target.size

    def residuals(self, modelled: Floats) -> Floats:
        """Return the deviance residuals (McCullagh and Nelder 1989)."""
        counts, means, alpha = self.target.observed, modelled + LEAST_MEAN, self.dispersion
        gaps = means - counts
        if alpha:
            rest = (counts + 1 / alpha) * np.log1p(alpha * gaps / (1 + alpha * counts))
        else:
            rest = gaps
        return np.sign(gaps) * np.sqrt(2 * np.maximum(xlogy(counts, counts / means) + rest, 0.0))

    def weighted(self, changes: Floats, modelled: Floats) -> Floats:
        return changes / np.sqrt(variance_of_counts(modelled, self.dispersion))

    def spread_at(self, modelled: Floats) -> Floats:
        sizes = np.abs(self.residuals(modelled)).clip(1e-6)
        return np.abs(modelled - self.target.observed) / sizes

    def variance(self, least: float) -> tuple[float, float]:
        return self.inflation, self.df

    def is_exact(self, squares: float) -> bool:
        return squares < _EXACT * min(self.residual_df, int((self.target.observed > 0).sum()))

    def range_of_rows(self, draws: Floats, variance: float) -> Floats:
        random, means = np.random.default_rng(_SEED), np.tile(draws, (_REPEATS, 1))
        if alpha := self.adjusted_dispersion:
            means = means * random.gamma(1 / alpha, alpha, means.shape)
        counts = random.poisson(np.minimum(means, 1e15))
        return np.quantile(counts, LEVELS, axis=0, method="inverted_cdf").astype(float)

    def in_words(self) -> str:
        kind = "Poisson"
        if self.dispersion:
            kind = f"negative binomial, of size {worded(1 / self.dispersion, 4)}"
        sentence = f"Scatter is taken as {kind}, and the fit is by maximum likelihood."
        wider = (
            math.sqrt(self.inflation) * stdtrit(self.df, LEVELS[-1]) / stdtrit(KNOWN, LEVELS[-1])
        )
        if wider > 1.01:
            sentence += (
                f" For doubt about the scatter, intervals are {worded(wider)} times as wide."
            )
        return sentence

    def telling(self, modelled: Floats) -> Flags:
        return np.maximum(modelled, self.target.observed) >= 1

    def excess(self, modelled: Floats) -> float | None:
        """Test the deviance of Poisson counts against its chi-squared distribution."""
        telling = self.telling(modelled)
        df = self.residual_df - int((~telling).sum())
        deviance = float(np.sum(self.residuals(modelled)[telling] ** 2))
        if self.adjusted_dispersion or df < 1 or chdtrc(df, deviance) > _SIGNIFICANT:
            return None
        return math.sqrt(deviance / df)


def variance_of_counts(modelled: Floats, dispersion: float) -> Floats:
    """Return the variance of negative binomial counts with these means."""
    means = modelled + LEAST_MEAN
    return means + dispersion * means**2
