import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.darroch import darroch
from mrcap.stats.petersen import petersen

CHATANIKA = [688, 1059], [678, 942], [[27, 1], [14, 124]]  # humpback whitefish, 2008, Table 4


def case(peers, name):
    return next(c for c in peers["darroch"]["cases"] if c["id"] == name)


def test_chatanika_whitefish_as_published():
    estimate = darroch(*CHATANIKA)
    assert (estimate.value, estimate.se) == approx((22_491, 2_777), abs=0.5)
    assert [s.value for s in estimate.first] == approx([14_627, 7_863], abs=1)
    assert [s.se for s in estimate.first] == approx([2_847, 684], abs=0.5)
    assert estimate.seen == 3201
    assert estimate.fit is None


@pytest.mark.parametrize(
    ("name", "fit", "event"),
    [
        ("chatanika_2x2", "spas", "first"),
        ("chatanika_2x2", "spas_transposed", "second"),
        ("recapr_3x3", "spas", "first"),
        ("conne1992_6x6", "spas", "first"),
        ("diagonal_2x2", "spas", "first"),
        ("s_lt_t_2x3", "spas", "first"),
        ("s_gt_t_3x2", "spas_transposed", "second"),
    ],
)
def test_against_spas(peers, name, fit, event):
    c = case(peers, name)
    estimate, spas = darroch(c["n1"], c["n2"], c["m"]), c[fit]
    assert (estimate.value, estimate.se) == approx((spas["N"], spas["se"]), rel=1e-4)
    assert [s.value for s in getattr(estimate, event)] == approx(spas["N_rows"], rel=1e-4)
    assert [s.se for s in getattr(estimate, event)] == approx(spas["se_rows"], rel=1e-4)
    assert getattr(estimate, f"p_{event}") == approx(spas["p_rows"], rel=1e-4)
    if spas["gof_df"]:
        assert (estimate.fit.statistic, estimate.fit.df) == approx((spas["gof_chisq"], 1), rel=1e-4)
        assert (estimate.first is None) != (estimate.second is None)


@pytest.mark.parametrize("name", ["chatanika_2x2", "recapr_3x3", "conne1992_6x6", "diagonal_2x2"])
def test_against_recapr(peers, name):
    c = case(peers, name)
    estimate, recapr = darroch(c["n1"], c["n2"], c["m"]), c["recapr_given_unmarked"]
    assert (estimate.value, estimate.se) == approx((recapr["Nhat"], recapr["se_Nhat"]), rel=1e-9)
    assert [s.value for s in estimate.second] == approx(recapr["Nhat_strata2"], rel=1e-9)


@pytest.mark.parametrize("examined, recaptures", [([90], [[12]]), ([40, 50], [[9, 3]])])
def test_one_marking_stratum_is_petersen(examined, recaptures):
    assert darroch([100], examined, recaptures).value == approx(petersen(100, 90, 12).value)


def test_apportioned_recaptures_need_not_be_whole():
    assert darroch([100, 200], [100, 150], [[12.5, 0], [0, 20]]).value == approx(800 + 1500)


def test_fit_places_fish_in_an_empty_cell_when_that_is_likeliest():
    # The third stratum's 30 unmarked fish must be of the less catchable origin, whose odds are 210 / 10.
    estimate = darroch([100, 100], [190, 100, 30], [[10, 0, 0], [0, 20, 0]])
    assert estimate.p_first == approx((1 / 22, 1 / 5), rel=1e-4)


@pytest.mark.parametrize(
    ("recaptures", "unmarked"),
    [([[19, 0, 0], [0, 1, 5]], [93, 18, 193]), ([[49, 2, 1, 0], [1, 0, 0, 3]], [210, 18, 18, 32])],
)
def test_sparse_tables_against_the_em_algorithm(recaptures, unmarked):
    m = np.array(recaptures)
    expected, odds = m + 0.1, np.ones(2)
    for _ in range(5000):
        by_origin = odds[:, None] * expected * unmarked / (odds @ expected)
        odds = by_origin.sum(axis=1) / m.sum(axis=1)
        expected = (m + by_origin) / (1 + odds[:, None])
    assert darroch([200, 200], m.sum(axis=0) + unmarked, m).p_first == approx(1 / (1 + odds), rel=1e-4)


@pytest.mark.parametrize("transpose", [False, True])
def test_non_square_simulation_recovers_the_truth(transpose):
    rng = np.random.default_rng(1)
    fish = np.array([[3000, 1500, 300], [200, 1500, 3500]])
    values, covered, misfits = [], [], []
    for _ in range(150):
        marked = rng.binomial(fish, [[0.08], [0.2]])
        m, unmarked = (rng.binomial(group, [0.1, 0.2, 0.15]) for group in (marked, fish - marked))
        n1, n2 = marked.sum(axis=1), (m + unmarked).sum(axis=0)
        estimate = darroch(n2, n1, m.T) if transpose else darroch(n1, n2, m)
        lower, upper = estimate.interval(0.90)
        values.append(estimate.value)
        covered.append(lower < fish.sum() < upper)
        misfits.append(estimate.fit.rejects(0.05))
    assert np.mean(values) == approx(fish.sum(), rel=0.03)
    assert 0.84 < np.mean(covered) < 0.97
    assert np.mean(misfits) < 0.1


@pytest.mark.parametrize(
    ("marked", "examined", "recaptures", "reason"),
    [
        ([200, 400], [300, 300], [[20, 10], [18, 12]], "inadmissible"),
        ([200, 400], [300, 300, 300], [[20, 10, 15], [18, 12, 15]], "inadmissible"),
        ([200, 400], [300, 300], [[10, 5], [20, 10]], "singular"),
        ([200, 400], [300, 300], [[10, 5], [0, 0]], "singular"),
        ([200, 400], [300, 300], [[0, 0], [0, 0]], "no recaptures"),
        ([200, 400], [300, 300, 0], [[9, 1, 0], [1, 9, 0]], "No fish were examined in stratum 3"),
    ],
)
def test_no_estimate_says_why(marked, examined, recaptures, reason):
    with pytest.raises(NoEstimate, match=reason):
        darroch(marked, examined, recaptures)


@pytest.mark.parametrize(
    ("marked", "examined", "recaptures", "reason"),
    [
        ([10, 10], [10, 10], [[1, 1]], "a row for each"),
        ([10, 10], [10, 10], [[1, 1], [1]], "rows of one length"),
        ([10, -1], [10, 10], [[1, 0], [0, 1]], "zero or more"),
        ([10, 10], [10, np.nan], [[1, 0], [0, 1]], "zero or more"),
        ([10, 10], [10, 3], [[1, 2], [0, 2]], r"Stratum 2 has more recaptures \(4\) than fish examined"),
    ],
)
def test_impossible_counts(marked, examined, recaptures, reason):
    with pytest.raises(InputError, match=reason):
        darroch(marked, examined, recaptures)


@given(st.integers(1, 4), st.integers(1, 4), st.integers(0, 10_000))
def test_any_table_gives_a_sound_estimate_or_a_reason(s, t, seed):
    rng = np.random.default_rng(seed)
    m = rng.poisson(1 + 8 * np.eye(s, t))
    try:
        estimate = darroch(m.sum(axis=1) + rng.integers(0, 99, s), m.sum(axis=0) + rng.integers(0, 99, t), m)
    except NoEstimate:
        return
    lower, upper = estimate.interval(0.95)
    assert 0 < lower <= estimate.value <= upper < np.inf
    for strata in filter(None, (estimate.first, estimate.second)):
        assert sum(stratum.value for stratum in strata) == approx(estimate.value)
