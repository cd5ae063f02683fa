"""Data that cannot support a Huggins estimate, each with its reason."""

from collections.abc import Sequence

import numpy as np

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.estimate import Estimate
from mrcap.stats.huggins_fit import BOTH, FIRST_ONLY, SECOND_ONLY

FEWEST_RECAPTURES = 5
LARGEST_CV = 1.25
# A group with no recaptures is refused when, at the overall rate, it would have had this many, and when it
# makes up more than this share of the estimate. The length curve bridges a gap better than a level does.
MISSING_RECAPTURES = 7
LENGTH_SHARE, LEVEL_SHARE = 0.8, 1 / 3
_HISTORIES = ("caught only in the first event", "caught only in the second event", "recaptured")


def enough_fish(history: np.ndarray) -> None:
    counts = np.bincount(history, minlength=3)
    if counts[BOTH] < FEWEST_RECAPTURES:
        raise NoEstimate(
            f"The Huggins model needs at least {FEWEST_RECAPTURES} recaptures to tell how catchability "
            f"varies, and there {'is' if counts[BOTH] == 1 else 'are'} {counts[BOTH] or 'none'}."
        )
    for lacking, fish in (
        (FIRST_ONLY, "marked fish was recaptured"),
        (SECOND_ONLY, "fish examined was marked"),
    ):
        if not counts[lacking]:
            raise NoEstimate(
                f"Every {fish}, so the Huggins model has no misses to estimate catchability from."
            )


def enough_lengths(history: np.ndarray, measured: np.ndarray) -> None:
    for each, fish in enumerate(_HISTORIES):
        have = measured[history == each]
        needed = min(len(have), FEWEST_RECAPTURES) if each == BOTH else min((len(have) + 1) // 2, 20)
        if have.sum() < needed:
            raise NoEstimate(
                f"Lengths are known for {have.sum():,} of the {len(have):,} fish {fish}. "
                f"The Huggins model needs at least {needed}."
            )


def some_covariate(terms: int) -> None:
    if not terms:
        raise NoEstimate(
            "The fish have no lengths, or all the same length, so the Huggins model has nothing to relate "
            "catchability to."
        )


def supported(
    estimate: Estimate,
    weights: np.ndarray,
    history: np.ndarray,
    length: np.ndarray,
    factors: Sequence[np.ndarray],
) -> None:
    """Refuse an estimate that rests on the penalty, or on a few fish, and not on recaptures."""
    recaptured = history == BOTH
    shortest, longest = np.fmin.reduce(length[recaptured]), np.fmax.reduce(length[recaptured])
    groups = [
        (f"shorter than {shortest:,.0f} mm", length < shortest, LENGTH_SHARE),
        (f"longer than {longest:,.0f} mm", length > longest, LENGTH_SHARE),
    ]
    for factor in factors:
        groups += [
            (f'recorded as "{x}"', factor == x, LEVEL_SHARE)
            for x in np.setdiff1d(factor, [*factor[recaptured], ""])
        ]
    for name, members, most in groups:
        share = weights[members].sum() / estimate.value
        if share > most and members.sum() * recaptured.mean() >= MISSING_RECAPTURES:
            raise NoEstimate(
                f"None of the {members.sum():,} fish {name} was a recapture, so their number cannot be "
                f"estimated, and the Huggins model would make them {share:.0%} of the population."
            )
    heaviest = np.sort(weights)[::-1][: min(5, len(weights) // 10)]
    if heaviest.sum() > estimate.value / 2:
        raise NoEstimate(
            f"Over half of the Huggins estimate would rest on {len(heaviest)} fish of a kind that was "
            "seldom caught."
        )
    if estimate.se > LARGEST_CV * estimate.value:
        raise NoEstimate(
            "The recaptures are too few, or too alike, for the Huggins model: its standard error would be "
            "well above its estimate."
        )


def classified(classes: np.ndarray, k: int, fish: int) -> np.ndarray:
    if classes.shape != (fish,) or classes.dtype.kind not in "iu" or classes.min() < -1 or classes.max() >= k:
        raise InputError(f"classes must give each of the {fish:,} fish a class from 0 to {k - 1}, or -1.")
    if (classes < 0).all():
        raise NoEstimate("No fish was classified, so there is no composition to estimate.")
    return classes >= 0
