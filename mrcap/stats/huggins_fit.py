"""The penalised conditional likelihood of two events (Huggins 1989; Alho 1990).

Given that a fish was seen, it was caught in the first event only, in the second only, or in both, at odds
of (1 - p2)/p2 to (1 - p1)/p1 to 1. So the model is a multinomial logit, whose likelihood has one peak.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from mrcap.errors import NoEstimate

FIRST_ONLY, SECOND_ONLY, BOTH = range(3)

# The penalty is a normal prior on each effect, in logits: per standard deviation of a length term, or
# for a level of a factor. The two events' effects are correlated, as gear and crews usually are.
LENGTH_SDS = (1.5, 0.4, 0.1)  # slope, bend and step
LEVEL_SD = 1.4
CORRELATION = 0.5
FARTHEST = 3.0  # standard deviations; a longer or shorter fish is as catchable as one this far out


@dataclass(frozen=True)
class Fit:
    coefficients: np.ndarray  # 2 by terms: the log odds of FIRST_ONLY and of SECOND_ONLY against BOTH
    covariance: np.ndarray  # of the coefficients, flattened
    shape_df: float  # effective parameters of each event, besides its intercept


def length_terms(length: np.ndarray) -> list[tuple[np.ndarray, float]]:
    """A slope, a bend and a step in a length score, orthonormal, each with the SD of its prior.

    The score averages standardised length and the normal score of its rank. Length alone lets a long tail
    steer the curve; rank alone hides how far out the tail lies. The bend is a hyperbola, since a parabola
    dives in the tails and gives a few fish there enormous weights.
    """
    distinct, which, counts = np.unique(length, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return []
    rank = ndtri((np.cumsum(counts) - counts / 2) / len(length))[which]
    score = ((rank + _standardised(length)) / 2).clip(-FARTHEST, FARTHEST)
    bend = np.hypot(1, score)
    basis = [np.ones(len(length))]
    for term in (score, bend, score / bend):
        term = term - sum((term @ earlier) / len(length) * earlier for earlier in basis)
        if term.std() < 1e-6:  # too few distinct lengths for it
            break
        basis.append(term / term.std())
    return list(zip(basis[1:], LENGTH_SDS, strict=False))


def _standardised(length: np.ndarray) -> np.ndarray:
    """Reined in first, so that one mistyped length cannot set the scale."""
    low, high = np.quantile(length, [0.05, 0.95])
    reined = length.clip(2 * low - high, 2 * high - low) if high > low else length
    return (reined - reined.mean()) / reined.std()


def level_terms(factor: np.ndarray) -> list[tuple[np.ndarray, float]]:
    """A centred indicator of each level. A fish of unknown level has the average effect.

    "Unknown" must not be a level: a fish handled twice is less often unknown, which would pass for low
    catchability and inflate the estimate.
    """
    known = factor != ""
    levels = np.unique(factor[known])
    if len(levels) < 2:
        return []
    return [(np.where(known, (factor == x) - (factor[known] == x).mean(), 0), LEVEL_SD) for x in levels]


def history_probabilities(log_odds: np.ndarray) -> np.ndarray:
    """Fish by history, from the fish-by-2 log odds against BOTH."""
    with_both = np.column_stack([log_odds, np.zeros(len(log_odds))])
    odds = np.exp(with_both - np.maximum(np.maximum(log_odds[:, 0], log_odds[:, 1]), 0)[:, None])
    return odds / (odds @ np.ones(3))[:, None]


def by_coefficient(design: np.ndarray, by_log_odds: np.ndarray) -> np.ndarray:
    """The chain rule: each fish's derivatives by the coefficients, from those by its two log odds."""
    return np.hstack([design * by_log_odds[:, :1], design * by_log_odds[:, 1:]])


def fit(design: np.ndarray, prior_sds: Sequence[float], history: np.ndarray, counts: np.ndarray) -> Fit:
    """Newton's method. The first column of `design` is the intercept, and a row stands for `counts` fish."""
    between_events = np.linalg.inv([[1, CORRELATION], [CORRELATION, 1]])
    penalty = np.kron(between_events, np.diag([0, *(sd**-2 for sd in prior_sds)]))
    observed, totals = np.eye(3)[history], np.bincount(history, counts)
    coefficients = np.zeros((2, design.shape[1]))
    coefficients[:, 0] = np.log(totals[:BOTH] / totals[BOTH])
    for _ in range(100):
        expected = history_probabilities(design @ coefficients.T)
        score = (((observed - expected)[:, :BOTH].T * counts) @ design).ravel()
        information = _information(design, expected, counts)
        covariance = np.linalg.inv(information + penalty)
        step = (covariance @ (score - penalty @ coefficients.ravel())).reshape(2, -1)
        largest = np.abs(design @ step.T).max()
        coefficients += step / max(1, largest / 2)  # a full step from far away can overshoot
        if largest < 1e-7:
            kept = covariance @ information
            # The posterior covariance alone gave intervals too wide, and the sandwich too narrow.
            between = (covariance + kept @ covariance) / 2
            return Fit(coefficients, between, float(np.trace(kept @ kept)) / 2 - 1)
    raise NoEstimate("The Huggins model did not converge: the events share too few fish of like size.")


def _information(design: np.ndarray, expected: np.ndarray, counts: np.ndarray) -> np.ndarray:
    first, second = expected[:, FIRST_ONLY], expected[:, SECOND_ONLY]
    aa, ab, bb = (
        (design.T * (counts * weight)) @ design
        for weight in (first * (1 - first), -first * second, second * (1 - second))
    )
    return np.block([[aa, ab], [ab, bb]])
