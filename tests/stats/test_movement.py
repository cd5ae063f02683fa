import numpy as np
import pytest
from pytest import approx

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.movement import Mixture, closure_bias, fit_mixture
from mrcap.stats.petersen import bailey

NIUKLUK = Mixture((-0.2, 6.0), (0.3, 5.9), 0.22)


def moves(rng, mixture, n):
    wide = (rng.random(n) < mixture.share).astype(int)
    return rng.normal(np.take(mixture.means, wide), np.take(mixture.sds, wide))


def test_a_known_mixture_is_recovered_whatever_the_order():
    distances = moves(np.random.default_rng(1), NIUKLUK, 30_000)
    mixture = fit_mixture(distances)
    assert (*mixture.means, *mixture.sds, mixture.share) == approx((-0.2, 6, 0.3, 5.9, 0.22), rel=0.04)
    assert fit_mixture([*distances[::-1], np.nan]) == mixture
    assert mixture.density(np.arange(-40, 50, 0.01)).sum() * 0.01 == approx(1)


def test_fish_that_moved_exactly_zero_do_not_collapse_the_fit():
    mixture = fit_mixture([0] * 40 + [-3, -1, 2, 2.5, 4, 5, 7, 9, 11, 12])
    assert mixture.means[0] == approx(0, abs=1e-6) and mixture.sds[0] > 0.01
    assert mixture.share == approx(0.2, abs=0.01)


@pytest.mark.parametrize("distances", [[0, 1, 2], [0] * 30, [0] * 30 + [8]])
def test_too_few_movements(distances):
    with pytest.raises(NoEstimate):
        fit_mixture(distances)


def test_niukluk_runs_are_near_print_for_every_seed(published):
    niukluk = published("niukluk-2005")
    for run, fish, p1, p2, mean, sd, share, _ in niukluk["inputs"]["simulation"]["rows"]:
        mixture = Mixture((-0.2, mean), (0.3, sd), share)
        biases = [100 * closure_bias(mixture, 25, fish, p1, p2, 2000, seed).bias for seed in range(25)]
        assert biases == approx([niukluk["results"][f"closure_bias_pct.{run}"]["published"]] * 25, abs=2.5)


def test_against_moving_and_catching_every_fish():
    rng, estimates = np.random.default_rng(2), []
    for _ in range(3000):
        start = np.concatenate([rng.uniform(0, 10, 400), rng.uniform(-5, 0, 200), rng.uniform(10, 15, 200)])
        caught = (np.abs(start + moves(rng, NIUKLUK, 800) - 5) < 5) & (rng.random(800) < 0.3)
        estimates.append(bailey(100, caught.sum(), caught[:100].sum()).value)
    result = closure_bias(NIUKLUK, 10, 400, 0.25, 0.3, 2000, 1)
    assert result.mean_estimate == approx(np.mean(estimates), abs=3 * np.std(estimates) / 3000**0.5)


def test_the_monte_carlo_error_is_the_spread_between_seeds():
    runs = [closure_bias(NIUKLUK, 25, 2000, 0.1, 0.1, 200, seed) for seed in range(200)]
    assert np.std([run.bias for run in runs]) == approx(runs[0].se, rel=0.2)


def test_fish_that_stay_leave_only_the_bias_of_baileys_formula():
    exact = 400 * (1 + 1600 / 401)
    assert closure_bias(Mixture((0, 0), (1e-6, 1e-6), 0.5), 25, 2000, 0.2, 0.2).mean_estimate == approx(exact)


@pytest.mark.parametrize("arguments", [(0, 100, 0.1, 0.1), (25, np.nan, 0.1, 0.1), (25, 100, 0, 0.1)])
def test_bad_arguments(arguments):
    with pytest.raises(InputError):
        closure_bias(NIUKLUK, *arguments)
