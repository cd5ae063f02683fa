import numpy as np
import pytest
from pytest import approx

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.dynamics import recruitment, survival
from mrcap.stats.estimate import Estimate


def test_chena_survival_from_the_published_inputs(published):
    results = published("chena-1990")["results"]
    at_age, se = (np.array(results[f"age.river.{key}"]["published"][2:]) for key in ("Nk", "se_Nk"))
    rate = survival(Estimate(16_236, 1_618**2), Estimate(at_age.sum(), se @ se))
    assert str(rate) == "75.5% (SE = 11.0%)"
    assert not rate.above_one


def test_chena_recruitment():
    recruits = recruitment(Estimate(31_815, 4_880**2), 0.53063, 0.10405**2)
    assert (recruits.value, recruits.se) == approx((16_881, 4_172), rel=1e-3)  # Table 10


def test_the_variance_of_survival_by_simulation():
    rng = np.random.default_rng(1)
    rates = rng.normal(600, 50, 50_000) / rng.normal(1000, 60, 50_000)
    assert survival(Estimate(1000, 60**2), Estimate(600, 50**2)).se == approx(rates.std(), rel=0.02)


def test_survival_above_one_is_flagged_and_kept():
    rate = survival(Estimate(1000, 100), Estimate(1200, 100))
    assert rate.value == 1.2 and rate.above_one


def test_refusals():
    with pytest.raises(NoEstimate, match="earlier year"):
        survival(Estimate(0, 0), Estimate(10, 1))
    with pytest.raises(InputError, match="zero or more"):
        survival(Estimate(10, 1), Estimate(-1, 1))
    with pytest.raises(InputError, match="proportion"):
        recruitment(Estimate(10, 1), 53, 0.1)
