import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mrcap.stats.breaks import search_break
from mrcap.stats.estimate import Estimate
from mrcap.stats.significance import change_test, chi_square, consistency, ks_test, threshold_test

lengths = st.lists(st.integers(200, 230), min_size=2, max_size=60)


@given(lengths, lengths)
def test_d_is_scipys_under_ties(a, b):
    assert ks_test([*a, np.nan], b).statistic == pytest.approx(stats.ks_2samp(a, b, method="asymp").statistic)


def test_ks_p_value_is_near_the_exact_one():
    rng = np.random.default_rng(1)
    for shift in (0, 5, 10, 15):
        a, b = rng.normal(400, 40, 164), rng.normal(400 + shift, 40, 46)
        assert ks_test(a, b).p_value == pytest.approx(stats.ks_2samp(a, b, method="exact").pvalue, abs=0.02)


def test_nothing_to_compare_gives_no_test():
    assert ks_test([np.nan], [300]) is None
    assert chi_square([[3, 0], [5, 0]]) is None


@given(st.lists(st.lists(st.integers(1, 80), min_size=3, max_size=3), min_size=2, max_size=5))
def test_chi_square_against_scipy(table):
    ours, theirs = chi_square(table), stats.chi2_contingency(table, correction=False)
    assert (ours.statistic, ours.p_value, ours.df) == pytest.approx(theirs[:3], abs=1e-9)


def test_thin_expected_counts_are_flagged():
    assert chi_square([[1, 2], [30, 40]]).thin
    assert not chi_square([[10, 20], [30, 40]]).thin


def test_consistency_against_recapr(peers):
    tables = {case["id"]: case for case in peers["darroch"]["cases"]}
    for case in peers["consistency"]["cases"]:
        table, expected = tables[case["id"]], case["no_yates"]
        tests = consistency(table["n1"], table["n2"], table["m"]).tests
        assert [test.statistic for test in tests] == pytest.approx(expected["chisq"], rel=1e-6)
        assert [test.df for test in tests] == expected["df"]
        assert [test.p_value for test in tests] == pytest.approx(expected["p"], rel=1e-4)


def test_snake_river_table_3_from_table_4():
    tests = consistency([79, 85], [77, 100], [[18, 0], [1, 27]])
    assert [round(test.statistic, 2) for test in tests.tests] == [42.18, 0.12, 2.09]
    assert not tests.forbids_pooling(0.05)


def test_z_tests_of_the_snake_river():
    now = Estimate(621.11, 76.908**2)
    assert threshold_test(now, 360).statistic == pytest.approx(3.395, abs=1e-3)
    assert threshold_test(now, 360).p_value == pytest.approx(stats.norm.sf(3.3951), rel=1e-2)
    assert change_test(now, Estimate(952, 93**2)).statistic == pytest.approx(-2.742, abs=1e-3)


def test_break_search_scores_each_break_as_scipy_does_and_finds_a_step():
    rng = np.random.default_rng(2)
    marked = rng.integers(200, 400, 3000).astype(float)
    again = rng.random(3000) < np.where(marked < 300, 0.05, 0.3)
    search = search_break(marked, marked[again], 7)
    assert abs(search.best - 300) <= 3
    for length, score in list(zip(search.lengths, search.chi_squares, strict=True))[::20]:
        table = stats.contingency.crosstab(marked >= length, again).count
        assert table[:, 1].min() >= 7
        assert score == pytest.approx(stats.chi2_contingency(table, correction=False).statistic)
    assert search_break(marked, marked[again][:13], 7) is None
