"""The length at which capture probability changes most."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class BreakSearch:
    lengths: np.ndarray  # each candidate is the shortest length of the larger stratum
    chi_squares: np.ndarray

    @property
    def best(self) -> float:
        return float(self.lengths[self.chi_squares.argmax()])

    @property
    def largest(self) -> float:
        return float(self.chi_squares.max())


def search_break(marked: np.ndarray, recaptured: np.ndarray, min_recaptures: int) -> BreakSearch | None:
    """Chi-square of recaptured against not recaptured, below and above every whole millimetre.

    Takes lengths. None if no break leaves `min_recaptures` on both sides.
    """
    marked, recaptured = (np.sort(lengths[~np.isnan(lengths)]) for lengths in (marked, recaptured))
    n, m = len(marked), len(recaptured)
    if m < 2 * min_recaptures or m >= n:
        return None
    first, last = recaptured[min_recaptures - 1], recaptured[-min_recaptures]
    lengths = np.arange(np.floor(first) + 1, np.floor(last) + 1)
    n_small = np.searchsorted(marked, lengths).astype(float)
    m_small = np.searchsorted(recaptured, lengths).astype(float)
    possible = (m_small <= n_small) & (m - m_small <= n - n_small)  # untraced recaptures can break this
    if not possible.any():
        return None
    lengths, n_small, m_small = lengths[possible], n_small[possible], m_small[possible]
    chi_squares = n * (m_small * n - n_small * m) ** 2 / (n_small * (n - n_small) * m * (n - m))
    return BreakSearch(lengths, chi_squares)
