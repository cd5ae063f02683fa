"""Two-event estimators: n1 fish are marked, n2 examined later, and m2 of those carry a mark."""

import math
from numbers import Real

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.estimate import Estimate


def check_counts(n1: int, n2: int, m2: int) -> tuple[int, int, int]:
    for name, count in (("n1 (marked)", n1), ("n2 (examined)", n2), ("m2 (recaptured)", m2)):
        if not isinstance(count, Real) or not math.isfinite(count) or count < 0 or count != int(count):
            raise InputError(f"{name} must be a whole number of fish, zero or more; got {count!r}.")
    if m2 > n1:
        raise InputError(f"More fish were recaptured ({m2}) than were marked ({n1}).")
    if m2 > n2:
        raise InputError(f"More fish were recaptured ({m2}) than were examined ({n2}); n2 includes m2.")
    if m2 == 0:
        raise NoEstimate(
            f"There are no recaptures ({n1} marked, {n2} examined), so abundance has no upper limit "
            "and cannot be estimated."
        )
    return int(n1), int(n2), int(m2)  # NumPy's integers would overflow in the variances


def petersen(n1: int, n2: int, m2: int) -> Estimate:
    """The unmodified estimator, which runs high when recaptures are few (Ricker 1975)."""
    n1, n2, m2 = check_counts(n1, n2, m2)
    value = n1 * n2 / m2
    variance = n1**2 * n2 * (n2 - m2) / m2**3
    return Estimate(value, variance, seen=n1 + n2 - m2)


def bailey(n1: int, n2: int, m2: int) -> Estimate:
    """Abundance when the second sample is systematic (Bailey 1951)."""
    n1, n2, m2 = check_counts(n1, n2, m2)
    value = n1 * (n2 + 1) / (m2 + 1)
    variance = n1**2 * (n2 + 1) * (n2 - m2) / ((m2 + 1) ** 2 * (m2 + 2))
    return Estimate(value, variance, seen=n1 + n2 - m2)


def chapman(n1: int, n2: int, m2: int) -> Estimate:
    """Abundance when the second sample is random, without replacement (Chapman 1951; Seber 1982)."""
    n1, n2, m2 = check_counts(n1, n2, m2)
    value = (n1 + 1) * (n2 + 1) / (m2 + 1) - 1
    variance = (n1 + 1) * (n2 + 1) * (n1 - m2) * (n2 - m2) / ((m2 + 1) ** 2 * (m2 + 2))
    return Estimate(value, variance, seen=n1 + n2 - m2)


PETERSEN_FAMILY = {"petersen": petersen, "bailey": bailey, "chapman": chapman}
