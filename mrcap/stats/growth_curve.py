"""The von Bertalanffy growth curve, L = L_inf (1 - exp(-K (age - t0))), by least squares."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mrcap.errors import InputError, NoEstimate

FEWEST_AGES = 4  # any three would fit three parameters exactly


@dataclass(frozen=True)
class GrowthCurve:
    l_inf: float
    k: float
    t0: float
    se: tuple[float, ...]  # of l_inf, k and t0
    correlations: tuple[float, ...]  # l_inf with k, l_inf with t0, and k with t0
    rss: float
    df: int

    def length(self, age: ArrayLike) -> np.ndarray:
        return -self.l_inf * np.expm1(-self.k * (np.asarray(age, float) - self.t0))


def von_bertalanffy(ages: ArrayLike, lengths: ArrayLike, weights: ArrayLike | None = None) -> GrowthCurve:
    """Fit single fish, or mean lengths weighted by their sample sizes. Incomplete pairs are left out.

    Given K the curve is linear in its other parameters, so K is searched and no starting values are needed.
    """
    age, length, weight = _checked(ages, lengths, weights)
    k = _best_k(age, length, weight)
    l_inf, shortfall, rss = _linear_fit(k, age, length, weight)
    if l_inf <= 0 or shortfall <= 0:
        raise NoEstimate("Length does not increase with age, so no growth curve can be fitted.")
    t0 = age.min() + math.log(shortfall / l_inf) / k
    decay = np.exp(-k * (age - t0))
    slopes = np.column_stack([1 - decay, l_inf * (age - t0) * decay, -l_inf * k * decay])
    inverse = np.linalg.pinv(slopes * np.sqrt(weight)[:, None])
    unscaled = inverse @ inverse.T
    spread, df = np.sqrt(np.diag(unscaled)), len(age) - 3
    correlations = (unscaled / np.outer(spread, spread))[np.triu_indices(3, 1)]
    se = spread * math.sqrt(rss / df)
    if se[0] > l_inf:
        raise NoEstimate(_NO_ASYMPTOTE)
    return GrowthCurve(l_inf, k, float(t0), tuple(se.tolist()), tuple(correlations.tolist()), rss, df)


_NO_ASYMPTOTE = "Growth slows too little over the ages sampled for the asymptotic length to be estimated."


def _checked(ages: ArrayLike, lengths: ArrayLike, weights: ArrayLike | None) -> np.ndarray:
    try:
        columns = np.array([ages, lengths, np.ones(np.shape(ages)) if weights is None else weights], float)
    except (TypeError, ValueError):
        columns = np.empty(0)
    if columns.ndim != 2 or (columns < 0).any():
        raise InputError("Ages, lengths and weights must be lists of equal size, of numbers zero or more.")
    columns = columns[:, np.isfinite(columns).all(axis=0) & (columns[2] > 0)]
    if (distinct := len(np.unique(columns[0]))) < FEWEST_AGES:
        raise NoEstimate(
            f"A growth curve needs lengths at {FEWEST_AGES} or more ages, and the data have {distinct}."
        )
    return columns


def _linear_fit(k: float, age: np.ndarray, length: np.ndarray, weight: np.ndarray) -> tuple[float, ...]:
    """L_inf, how far short of it the youngest age falls, and the residual sum of squares."""
    decay = np.exp(-k * (age - age.min()))
    mean_decay, mean_length = weight @ decay / weight.sum(), weight @ length / weight.sum()
    x, y = decay - mean_decay, length - mean_length
    slope = (weight * x) @ y / (weight @ x**2)
    return float(mean_length - slope * mean_decay), float(-slope), float(weight @ (y - slope * x) ** 2)


def _best_k(age: np.ndarray, length: np.ndarray, weight: np.ndarray) -> float:
    """A grid from a nearly straight line to a nearly square corner, narrowed around its best point."""
    widest = grid = np.geomspace(0.01 / np.ptp(age), 8 / np.diff(np.unique(age))[0], 41)
    for _ in range(8):
        best = int(np.argmin([_linear_fit(k, age, length, weight)[2] for k in grid]))
        k = float(grid[best])
        grid = np.geomspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 15)
    if _linear_fit(k, age, length, weight)[1] > 0 and k < widest[1]:
        raise NoEstimate(_NO_ASYMPTOTE)
    if k > widest[-2]:
        raise NoEstimate("Length hardly changes after the youngest age, so no growth curve can be fitted.")
    return k
