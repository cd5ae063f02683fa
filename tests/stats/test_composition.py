import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrcap
from mrcap.stats.bootstrap import adjusted_proportions, bootstrap_abundance
from mrcap.stats.composition import apportion, combine, sample_proportions, two_phase_proportions
from mrcap.stats.estimate import Estimate
from mrcap.stats.petersen import PETERSEN_FAMILY

class_counts = st.lists(st.integers(1, 200), min_size=4, max_size=4)


def shares(whole, counts):
    return apportion(whole, counts, *sample_proportions(counts))


def test_snake_river_table_5():
    found = shares(mrcap.bailey(164, 177, 46), [18, 53, 68, 97, 74, 28, 3])
    assert np.sqrt(found.p_variance).round(4).tolist() == [
        0.0121,
        0.0196,
        0.0217,
        0.0245,
        0.0224,
        0.0149,
        0.0051,
    ]
    assert found.abundance.round().tolist() == [33, 97, 124, 177, 135, 51, 5]
    assert np.sqrt(found.abundance_variance).round().tolist() == [9, 17, 20, 27, 22, 11, 3]


@given(class_counts, class_counts)
def test_classes_add_up_to_the_whole_with_its_variance(a, b):
    found = combine([shares(Estimate(900, 100**2), a), shares(Estimate(300, 40**2), b)])
    everything = found.subtotal(np.ones(4))
    assert (found.p.sum(), everything.value, everything.variance) == pytest.approx((1, 1200, 100**2 + 40**2))


@given(class_counts)
def test_a_subtotal_is_the_same_as_a_wider_class(counts):
    whole = Estimate(900, 100**2)
    two = shares(whole, counts).subtotal([1, 1, 0, 0])
    wide = shares(whole, [counts[0] + counts[1], *counts[2:]])
    assert (two.value, two.variance) == pytest.approx((wide.abundance[0], wide.abundance_variance[0]))


def test_an_age_length_key_is_unbiased_and_its_variance_is_right():
    rng = np.random.default_rng(3)
    groups, key = np.array([0.7, 0.3]), np.array([[0.8, 0.2], [0.1, 0.9]])
    runs = [
        two_phase_proportions(
            rng.multinomial(400, groups), np.array([rng.multinomial(40, row) for row in key])
        )
        for _ in range(2000)
    ]
    young = np.array([p[0] for p, _ in runs])
    assert young.mean() == pytest.approx((groups @ key)[0], abs=0.004)
    assert np.mean([covariance[0, 0] for _, covariance in runs]) == pytest.approx(young.var(), rel=0.1)


@pytest.mark.parametrize("estimator", ["bailey", "chapman", "petersen"])
def test_the_bootstrap_matches_resampling_fish_one_at_a_time(estimator):
    unseen = round(PETERSEN_FAMILY[estimator](164, 177, 46).value) - 295
    rng, fish = np.random.default_rng(4), np.repeat([0, 1, 2, 3], [118, 131, 46, unseen])
    slow = []
    for _ in range(3000):
        first, second, both, _ = np.bincount(rng.choice(fish, len(fish)))
        slow.append(PETERSEN_FAMILY[estimator](first + both, second + both, both).value)
    draws = bootstrap_abundance(np.array([[118, 131, 46]]), estimator, 20_000, seed=1)
    assert draws.mean() == pytest.approx(np.mean(slow), rel=0.007)
    assert draws.std() == pytest.approx(np.std(slow), rel=0.06)
    assert np.array_equal(draws, bootstrap_abundance(np.array([[118, 131, 46]]), estimator, 20_000, seed=1))


@pytest.mark.parametrize("p", [0.2, 0.7])
def test_bootstrap_intervals_cover_however_much_of_the_population_is_caught(p):
    studies = np.random.default_rng(6).multinomial(1000, [p * (1 - p), p * (1 - p), p * p, (1 - p) ** 2], 600)
    limits = [
        np.quantile(bootstrap_abundance(s[None, :3], "chapman", 500, seed=1), [0.05, 0.95]) for s in studies
    ]
    assert np.mean([lower <= 1000 <= upper for lower, upper in limits]) == pytest.approx(0.90, abs=0.035)


def test_adjusted_composition_undoes_selectivity_and_its_variance_is_right():
    def study(rng):
        counts = np.zeros((2, 3, 3), int)
        for stratum, (fish, p) in enumerate([(6000, 0.1), (2000, 0.3)]):
            counts[stratum, :, stratum] = rng.multinomial(
                fish, [p * (1 - p), p * (1 - p), p * p, (1 - p) ** 2]
            )[:3]
        return adjusted_proportions(counts, np.tile([0, 1, 1], (2, 1)), 200, seed=1)

    rng = np.random.default_rng(5)
    runs = [study(rng) for _ in range(300)]
    small = np.array([p[0] for p, _ in runs])
    assert small.mean() == pytest.approx(0.75, abs=0.005)  # half of the catch
    assert np.sqrt(np.mean([c[0, 0] for _, c in runs])) == pytest.approx(small.std(), rel=0.15)
