"""Abundance from two events when capture probability depends on length, section or sex.

Each fish seen stands for 1/p fish, where p is its fitted chance of being seen at all. The method, and
where it departs from Huggins (1989) and Alho (1990), is set out in docs/methods-huggins.md.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, inv_boxcox

from mrcap.errors import InputError
from mrcap.stats import huggins_checks as checks
from mrcap.stats.estimate import Estimate, z_score
from mrcap.stats.huggins_fit import (
    BOTH,
    FIRST_ONLY,
    SECOND_ONLY,
    Fit,
    by_coefficient,
    fit,
    history_probabilities,
    length_terms,
    level_terms,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class HugginsEstimate(Estimate):
    """The arrays have an entry per fish seen. An unmeasured fish has the mean of its capture history."""

    weights: np.ndarray = field(repr=False)  # the fish that each stands for; they sum to `value`
    p_first: np.ndarray = field(repr=False)
    p_second: np.ndarray = field(repr=False)
    history: np.ndarray = field(repr=False)
    design: np.ndarray = field(repr=False)
    covariance: np.ndarray = field(repr=False)  # of the coefficients

    def interval(self, confidence: float = 0.90) -> tuple[float, float]:
        """Normal in a power of the number never caught, chosen to make its likelihood symmetric.

        The power is near -1/3 when few fish are caught, and near 0, the log-normal interval, when half are.
        """
        unseen = self.value - self.seen
        spread = z_score(confidence) * math.sqrt(math.log1p(self.variance / unseen**2))
        lower, upper = inv_boxcox([-spread, spread], self._symmetric_power())
        return self.seen + unseen * float(lower), self.seen + unseen * float(
            upper if upper >= 1 else math.inf
        )

    def _symmetric_power(self) -> float:
        """A count's likelihood is nearly symmetric in its cube root. The number never caught rises with
        the fish caught once and with its own chance variation, and falls with the recaptures.
        """
        unseen = self.value - self.seen
        total = self.variance / unseen**2
        rising = np.append(1 / np.bincount(self.history)[:BOTH], 1 / unseen)
        falling = max(total - rising.sum(), 0)
        return float((rising @ rising - falling**2) / (3 * (rising.sum() + falling) ** 2))

    def composition(self, classes: ArrayLike, k: int) -> tuple[np.ndarray, np.ndarray]:
        """The population's proportions in classes 0 to k - 1, and their covariance.

        Fish of class -1 were not classified. The share classified may differ among capture histories, as
        when only one event's fish were aged, but must not otherwise depend on the class.
        """
        classes = np.asarray(classes)
        known = checks.classified(classes, k, len(self.history))
        shares = np.bincount(self.history, known) / np.bincount(self.history)
        p1, p2 = self.p_first[known], self.p_second[known]
        ways = np.column_stack([p1 * (1 - p2), (1 - p1) * p2, p1 * p2])
        chance = ways @ shares  # of being both caught and classified
        member = np.eye(k)[classes[known]]
        weight = 1 / chance / (1 / chance).sum()
        p = weight @ member
        influence = weight[:, None] * (member - p)

        def through_coefficients(by_log_odds: np.ndarray) -> np.ndarray:
            return influence.T @ by_coefficient(self.design[known], by_log_odds)

        if_seen = (ways / ways.sum(axis=1, keepdims=True))[:, :BOTH]
        if_classified = (ways * shares / chance[:, None])[:, :BOTH]
        gradient = through_coefficients(np.column_stack([1 - p2, 1 - p1]) - if_classified)
        apart = (influence.T * (1 - chance)) @ influence + gradient @ self.covariance @ gradient.T
        # Where history decides who is classified, the sample and the coefficients err together.
        shared = through_coefficients(if_classified - if_seen) @ self.covariance @ gradient.T
        together = apart + shared + shared.T
        return p, together if np.linalg.eigvalsh(together)[0] > -1e-12 else apart


def huggins(
    first: ArrayLike, second: ArrayLike, length: ArrayLike, factors: Sequence[ArrayLike] = ()
) -> HugginsEstimate:
    """Each array has an entry per distinct fish: whether each event caught it, and its length or NaN.

    `factors` are arrays of labels, such as section or sex, with "" where unknown.
    """
    history, length, labels = _as_arrays(first, second, length, factors)
    checks.enough_fish(history)
    # With no lengths at all, the factors can still be fitted.
    used = ~np.isnan(length) if np.isfinite(length).any() else np.ones(len(length), bool)
    checks.enough_lengths(history, used)
    terms = length_terms(length[used]) + [term for factor in labels for term in level_terms(factor[used])]
    checks.some_covariate(len(terms))
    design = np.column_stack([np.ones(used.sum()), *(column for column, _ in terms)])
    # Measured fish stand in for the unmeasured ones of their capture history.
    counts = (np.bincount(history) / np.bincount(history[used]))[history[used]]
    model = fit(design, [sd for _, sd in terms], history[used], counts)

    log_odds = design @ model.coefficients.T - _bias(model, int((history == BOTH).sum()))
    unseen = np.exp(log_odds[:, 0]) * history_probabilities(log_odds)[:, SECOND_ONLY]
    weights = _for_every_fish(1 + unseen, history, used)
    estimate = HugginsEstimate(
        float(weights.sum()),
        _variance(model, design, log_odds, unseen, history[used], counts),
        seen=len(history),
        weights=weights,
        p_first=_for_every_fish(expit(-log_odds[:, SECOND_ONLY]), history, used),
        p_second=_for_every_fish(expit(-log_odds[:, FIRST_ONLY]), history, used),
        history=history,
        design=_for_every_fish(design, history, used),
        covariance=model.covariance,
    )
    checks.supported(estimate, weights, history, length, labels)
    return estimate


def _as_arrays(
    first: ArrayLike, second: ArrayLike, length: ArrayLike, factors: Sequence[ArrayLike]
) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    first, second, length = np.asarray(first, bool), np.asarray(second, bool), np.asarray(length, float)
    labels = [np.asarray(factor, str) for factor in factors]
    if first.ndim != 1 or any(array.shape != first.shape for array in (second, length, *labels)):
        raise InputError("first, second, length and each factor must have one entry for each fish.")
    if not (first | second).all():
        raise InputError("Every fish must have been caught in the first event, the second, or both.")
    history = np.where(first & second, BOTH, np.where(first, FIRST_ONLY, SECOND_ONLY))
    return history, np.where(np.isfinite(length), length, np.nan), labels


def _bias(model: Fit, recaptures: int) -> float:
    """What pseudo-recaptures, spread evenly over the fish, take off both log odds.

    Noise in a fitted effect looks like uneven catchability, and inflates the estimate as a further stratum
    would. Chapman's cure is one more recapture a stratum, which centres the mean; a little less centres
    the median.
    """
    return math.log1p(max(model.shape_df - 1, model.shape_df / 2) / recaptures)


def _variance(
    model: Fit,
    design: np.ndarray,
    log_odds: np.ndarray,
    unseen: np.ndarray,
    history: np.ndarray,
    counts: np.ndarray,
) -> float:
    """From which fish were seen, from the coefficients, and from which fish were measured."""
    expected = history_probabilities(log_odds)[:, :BOTH]
    gradient = (counts * unseen) @ by_coefficient(design, 1 - expected)
    leverage = model.covariance @ gradient
    influence = unseen + by_coefficient(design, np.eye(3)[history, :BOTH] - expected) @ leverage
    influence -= (np.bincount(history, influence) / np.bincount(history))[history]
    seen, measured = counts @ (unseen * (1 + unseen)), (counts * (counts - 1)) @ influence**2
    return float(seen + gradient @ leverage + measured)


def _for_every_fish(values: np.ndarray, history: np.ndarray, used: np.ndarray) -> np.ndarray:
    means = np.array([values[history[used] == each].mean(axis=0) for each in range(3)])
    filled = means[history]
    filled[used] = values
    return filled
