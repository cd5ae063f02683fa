"""Proportions of a population in length, age or sex classes, and abundance in each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mrcap.errors import NoEstimate
from mrcap.stats.estimate import Estimate, total


@dataclass(frozen=True)
class Shares:
    """Covariances are kept whole, so that classes can be added up with the right variance."""

    whole: Estimate
    n: np.ndarray
    p: np.ndarray
    p_covariance: np.ndarray
    abundance_covariance: np.ndarray

    @property
    def abundance(self) -> np.ndarray:
        return self.p * self.whole.value

    @property
    def p_variance(self) -> np.ndarray:
        return np.maximum(self.p_covariance.diagonal(), 0)

    @property
    def abundance_variance(self) -> np.ndarray:
        return np.maximum(self.abundance_covariance.diagonal(), 0)

    def rows(self, **names: Sequence[object]) -> list[dict[str, Any]]:
        """A record for each class, led by `names`, which hold a value for each."""
        columns: dict[str, Any] = {**names, "n": self.n.astype(int)}
        columns |= {"p": self.p, "se_p": np.sqrt(self.p_variance)}
        columns |= {"abundance": self.abundance, "se_abundance": np.sqrt(self.abundance_variance)}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def subtotal(self, classes: ArrayLike) -> Estimate:
        chosen = np.asarray(classes, float)
        variance = chosen @ self.abundance_covariance @ chosen
        return Estimate(float(chosen @ self.abundance), max(float(variance), 0.0))


def sample_proportions(counts: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Proportions in a simple random sample, and their covariance (Cochran 1977)."""
    counts = np.asarray(counts, float)
    n = counts.sum()
    if n < 2:
        raise NoEstimate("a proportion and its variance need at least two fish")
    p = counts / n
    return p, (np.diag(p) - np.outer(p, p)) / (n - 1)


def two_phase_proportions(measured: np.ndarray, aged: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ages through an age-length key: double sampling for stratification (Cochran 1977, chapter 12).

    `measured` counts all fish by length group; `aged` counts the subsample, length groups by ages.
    """
    weights = measured / measured.sum()
    groups = [sample_proportions(row) for row in aged]
    p = weights @ np.array([share for share, _ in groups])
    covariance = sum(
        w**2 * within + w * np.outer(share - p, share - p) / (measured.sum() - 1)
        for w, (share, within) in zip(weights, groups, strict=True)
    )
    return p, np.asarray(covariance)


def weighted_means(
    weights: np.ndarray, values: np.ndarray, group: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Weighted means of the columns of `values`, and each fish's pull on them for a unit of its weight.

    A row of NaN is a fish that was not classified: the others of its `group` stand for it. The pulls, times
    the weights, are the influences whose sum of squares is the covariance.
    """
    known = ~np.isnan(values[:, 0])
    own, total = np.bincount(group, weights * known), np.bincount(group, weights)
    sums = np.zeros((len(total), values.shape[1]))
    np.add.at(sums, group[known], weights[known, None] * values[known])
    means = sums / np.where(own > 0, own, 1)[:, None]
    mean = total @ means / total.sum()
    within = np.where(known[:, None], values - means[group], 0) * (total[group] / own[group])[:, None]
    return mean, (means[group] - mean + within) / total.sum()


def weighted_key(
    weights: np.ndarray, covariance: np.ndarray, aged: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Ages through a key, where the length groups' shares and their covariance come from a model."""
    shares, within = map(np.array, zip(*map(sample_proportions, aged), strict=True))
    return weights @ shares, shares.T @ covariance @ shares + np.tensordot(weights**2, within, 1)


def apportion(whole: Estimate, n: ArrayLike, p: np.ndarray, covariance: np.ndarray) -> Shares:
    """Abundance by class, with Goodman's (1960) variance of a product."""
    goodman = covariance * whole.value**2 + np.outer(p, p) * whole.variance - covariance * whole.variance
    return Shares(whole, np.asarray(n), p, covariance, goodman)


def combine(strata: Sequence[Shares]) -> Shares:
    """Independent strata, weighted by abundance; the proportions' variance is by the delta method."""
    whole = total(stratum.whole for stratum in strata)
    p = np.sum([stratum.abundance for stratum in strata], axis=0) / whole.value
    spread = [
        s.whole.value**2 * s.p_covariance + np.outer(s.p - p, s.p - p) * s.whole.variance for s in strata
    ]
    return Shares(
        whole,
        np.sum([stratum.n for stratum in strata], axis=0),
        p,
        np.sum(spread, axis=0) / whole.value**2,
        np.sum([stratum.abundance_covariance for stratum in strata], axis=0),
    )


def with_common_error(shares: Shares, whole: Estimate) -> Shares:
    """Variance of the whole beyond that of its strata moves every class alike, and no proportion."""
    common = np.outer(shares.p, shares.p) * max(whole.variance - shares.whole.variance, 0)
    return replace(shares, whole=whole, abundance_covariance=shares.abundance_covariance + common)
