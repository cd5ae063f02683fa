"""One length for each fish, and how lengths changed between events."""

import math
import re

import numpy as np
from scipy.special import stdtr

from mrcap.errors import NoEstimate
from mrcap.study.reading_params import Reading
from mrcap.study.sample import Growth
from mrcap.study.sheets.matching import first_known
from mrcap.study.sheets.rows import Rows

_MOST_GROWTH = 120  # mm in a year


def paired_growth(first: np.ndarray, second: np.ndarray, corrected: bool) -> Growth | None:
    """The paired t-test, and the least-squares line of first length on second."""
    n, change = len(first), np.round(second - first, 6)
    if n < 2:
        return None
    mean, se = float(change.mean()), float(change.std(ddof=1)) / math.sqrt(n) if np.ptp(change) else 0.0
    t = mean / se if se else None
    p_value = None if t is None else float(2 * stdtr(n - 1, -abs(t)))
    intercept = slope = line_error = None
    if n > 2 and np.ptp(second):
        spread = second - second.mean()
        slope = float((spread * (first - first.mean())).sum() / (spread**2).sum())
        intercept = float(first.mean() - slope * second.mean())
        scatter = math.sqrt(((first - intercept - slope * second) ** 2).sum() / (n - 2))
        line_error = float(second.mean()), scatter / math.sqrt(n), scatter / math.sqrt((spread**2).sum())
    return Growth(n, mean, se, t, p_value, intercept, slope, corrected, line_error)


def settle_lengths(rows: Rows, reading: Reading, labels: tuple[str, ...]) -> Growth | None:
    """Set `length`: the fish's first, or for a fish first measured in the second event, corrected."""
    measured, events = rows["measured"], len(labels)
    known = ~np.isnan(measured)
    first = rows["length"] = first_known(rows, measured, known)
    first_event = first_known(rows, rows["event"], known)
    # A capture history has one length for all its captures, unless each event has a column.
    apart = rows.of_sheet(lambda table: "length" in table.by_event)
    paired = known & (rows["event"] > first_event) & ((rows["individual"] < 0) | apart)
    rows["odd_change"] = _odd_changes(rows, paired, _years_since(rows, labels, known))
    growth = (
        paired_growth(first[paired], measured[paired], reading.growth_correction) if events == 2 else None
    )
    if reading.growth_correction:
        if growth is None or growth.slope is None or growth.intercept is None or growth.slope <= 0:
            raise NoEstimate(
                f"{rows.files}: a growth correction needs two events, and three or more tagged fish "
                f"measured in both whose lengths rise together. There are {events} events and "
                f"{paired.sum():,} such fish. Remove `growth_correction`."
            )
        rows["length"] = np.where(
            first_event == 2, np.round(growth.intercept + growth.slope * first, 9), first
        )
    return growth


def _years_since(rows: Rows, labels: tuple[str, ...], known: np.ndarray) -> np.ndarray:
    """Whole years since the fish was first measured, by the dates or by events that are named for years."""
    named = np.array(
        [float(year[0]) if (year := re.search(r"(19|20)\d\d", label)) else 0 for label in labels]
    )
    year = named[rows["event"] - 1] * named.all()
    if not np.isnat(rows["date"]).any():
        year = rows["date"].astype(int) / 365.25
    return np.round(year - first_known(rows, year, known))


def _odd_changes(rows: Rows, paired: np.ndarray, years: np.ndarray) -> np.ndarray:
    first = rows["length"]
    change = rows["measured"] - first
    usual = max(0.0, float(np.median(change[paired]))) if paired.sum() >= 5 else 0.0
    return paired & ((change < -0.08 * first) | (change > 2 * usual + 0.12 * first + _MOST_GROWTH * years))
