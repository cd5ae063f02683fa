import numpy as np
import pytest
from pytest import approx
from scipy.optimize import curve_fit

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.growth_curve import von_bertalanffy


def curve(age, l_inf, k, t0):
    return l_inf * (1 - np.exp(-k * (age - t0)))


@pytest.mark.parametrize("index", range(3))
def test_against_nls(peers, index):
    case = peers["von_bertalanffy"]["cases"][index]
    fit = von_bertalanffy(case["age"], case["length"])
    assert (fit.l_inf, fit.k, fit.t0) == approx(list(case["estimate"].values()), rel=1e-4)
    assert fit.se == approx(list(case["se"].values()), rel=1e-4)
    assert (fit.rss, fit.df) == approx((case["rss"], case["df"]))


def test_weighted_fit_and_correlations_against_scipy():
    rng = np.random.default_rng(1)
    age, n = np.arange(1, 12), rng.integers(5, 200, 11)
    length = curve(age, 538, 0.1, -1.72) + rng.normal(0, 25 / np.sqrt(n))
    best, covariance = curve_fit(curve, age, length, (538, 0.1, -1.72), sigma=n**-0.5)
    se = np.sqrt(np.diag(covariance))
    fit = von_bertalanffy([*age, 12], [*length, np.nan], [*n, 1])
    assert (fit.l_inf, fit.k, fit.t0, *fit.se) == approx((*best, *se), rel=1e-4)
    assert fit.correlations == approx((covariance / np.outer(se, se))[np.triu_indices(3, 1)], rel=1e-4)
    assert fit.length(age) == approx(curve(age, *best), rel=1e-6)


@pytest.mark.parametrize(
    ("ages", "lengths", "reason"),
    [
        ([2, 2, 3, 4, 4], [150, 160, 200, 240, 250], "the data have 3"),
        ([], [], "the data have 0"),
        ([1, 2, 3, 4, 5], [100, 150, 200, 250, 300], "slows too little"),
        ([1, 2, 3, 4, 5], [100, 120, 160, 240, 400], "slows too little"),
        ([1, 2, 3, 4, 5], [300, 250, 220, 210, 205], "does not increase"),
        ([1, 2, 3, 4, 5], [300] * 5, "does not increase"),
        ([1, 2, 3, 4, 5], [100, 301, 299, 300, 300], "hardly changes"),
    ],
)
def test_data_that_hold_no_curve(ages, lengths, reason):
    with pytest.raises(NoEstimate, match=reason):
        von_bertalanffy(ages, lengths)


def test_unequal_lists():
    with pytest.raises(InputError, match="equal size"):
        von_bertalanffy([1, 2, 3, 4], [100, 200])
