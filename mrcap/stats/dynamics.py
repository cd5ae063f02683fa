"""Recruitment and survival between successive years. Equation numbers are those of Clark (1991)."""

import math
from dataclasses import dataclass

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.estimate import Estimate


@dataclass(frozen=True)
class Survival(Estimate):
    """A share of last year's fish. It is never capped: a value above one is evidence about the estimates."""

    @property
    def above_one(self) -> bool:
        return self.value > 1

    def __str__(self) -> str:
        return f"{self.value:.1%} (SE = {self.se:.1%})"

    def _repr_html_(self) -> str:
        return f"<i>Ŝ</i> = {self}"


def recruitment(abundance: Estimate, p: float, p_variance: float) -> Estimate:
    """The fish of one age, such as that of recruitment, from its proportion (equations 22 and 11)."""
    _check(abundance)
    if not (0 <= p <= 1 and 0 <= p_variance < math.inf):
        raise InputError(f"A proportion must lie between 0 and 1, with a variance of zero or more; got {p}.")
    variance = p**2 * abundance.variance + abundance.value**2 * p_variance - p_variance * abundance.variance
    return Estimate(abundance.value * p, max(variance, 0))


def survival(before: Estimate, survivors: Estimate) -> Survival:
    """`before` is last year's recruited fish; `survivors`, this year's less recruits (equations 23, 24)."""
    _check(before)
    _check(survivors)
    if before.value == 0:
        raise NoEstimate("There were no recruited fish in the earlier year, so survival cannot be estimated.")
    rate = survivors.value / before.value
    return Survival(rate, (survivors.variance + rate**2 * before.variance) / before.value**2)


def _check(estimate: Estimate) -> None:
    if not (0 <= estimate.value < math.inf and 0 <= estimate.variance < math.inf):
        raise InputError(f"An abundance and its variance must be zero or more; got {estimate!r}.")
