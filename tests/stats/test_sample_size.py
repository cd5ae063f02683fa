import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrcap.errors import InputError, NoEstimate
from mrcap.stats import sample_size as size


def test_robson_regier_against_recapr(peers):
    table = peers["robson_regier"]
    for case in table["cases"]:
        for precision, n2, equal in zip(table["accuracy"], case["n2"], case["n_equal"], strict=True):
            # recapr reads D from a rounded table, which can move a size by one fish.
            assert abs(size.second_event_size(case["N"], case["n1"], precision, case["conf"]) - n2) <= 1
            assert size.equal_event_size(case["N"], precision, case["conf"]) == equal


def test_thompson_against_the_peers(peers):
    for case in peers["own_thompson"]["cases"]:
        assert size.thompson_d2n(1 - case["alpha"]) == pytest.approx(case["d2n"])
        assert size.composition_size(0.05, 1 - case["alpha"]) == case["n_d05"]
        assert size.composition_size(0.10, 1 - case["alpha"]) == case["n_d10"]


@pytest.mark.parametrize(("precision", "confidence"), [(0.12, 0.93), (0.18, 0.80), (0.07, 0.975)])
def test_an_untabulated_precision_is_reached_in_simulation(precision, confidence):
    """Over several designs, since in any one the chance moves in steps of a whole recapture."""
    rng, abundance, within = np.random.default_rng(1), 20_000, []
    for marked in range(500, 8_500, 400):
        examined = size.second_event_size(abundance, marked, precision, confidence)
        recaptured = rng.hypergeometric(marked, abundance - marked, examined, 4_000)
        within.append(np.abs(marked * examined / recaptured / abundance - 1) <= precision)
    assert np.mean(within) == pytest.approx(confidence, abs=0.015)


def test_thompsons_size_holds_in_his_worst_case():
    n = size.composition_size(0.05, 0.95)
    proportions = np.random.default_rng(1).multinomial(n, [1 / 3] * 3, 40_000) / n
    assert 0.95 <= (np.abs(proportions - 1 / 3).max(axis=1) <= 0.05).mean() < 0.97


@given(st.integers(2, 10**7), st.floats(0.01, 0.9), st.floats(0.5, 0.995))
def test_finer_precision_takes_more_fish_but_never_more_than_there_are(abundance, precision, confidence):
    coarse, fine = (size.equal_event_size(abundance, p, confidence) for p in (precision, precision / 2))
    assert 1 <= coarse <= fine <= abundance


def test_niukluk_power():
    """Objective 1 of the Niukluk River report for 2005."""
    test = size.power_curve(2100, alpha=0.05, precision=0.25, confidence=0.90)
    assert [test.power(n) for n in (2800, 3160, 3500)] == pytest.approx([0.50, 0.80, 0.95], abs=0.002)
    assert [round(test.abundance_for(power), -1) for power in (0.50, 0.80, 0.95)] == [2800, 3160, 3500]


def test_power_against_the_recomputed_objectives(published):
    niukluk = published("niukluk-2005")["results"]["power.at_2800_3160_3500"]
    test = size.power_curve(2100, 0.05, 0.25, 0.90)
    found = [test.power(n, proportional=True) for n in (2800, 3160, 3500)]
    assert found == pytest.approx(niukluk["with_se_proportional_to_N"], abs=1e-4)

    snake = published("snake-2011")["results"]["power.p_action_at_600_and_395"]
    for alpha, proportional, expected in (
        (0.05, True, snake["recomputed"]),
        (0.05, False, snake["with_se_fixed_at_cutoff"]),
        (0.10, True, snake["one_sided_alpha_010"]["se_proportional"]),
        (0.10, False, snake["one_sided_alpha_010"]["se_fixed"]),
    ):
        test = size.power_curve(360, alpha, 0.25, 0.90)
        action = [1 - test.power(n, proportional=proportional) for n in (600, 395)]
        assert action == pytest.approx(expected, abs=1e-4)


def test_a_test_that_can_never_reject_has_no_power_curve():
    with pytest.raises(NoEstimate, match="finer precision"):
        size.power_curve(500, alpha=0.01, precision=0.8, confidence=0.90)


@pytest.mark.parametrize("precision", [0, 1, 25, float("nan"), "0.25"])
def test_precision_must_be_a_share(precision):
    with pytest.raises(InputError, match="precision must lie between 0 and 1"):
        size.equal_event_size(1000, precision, 0.90)
