import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit

from mrcap import InputError, NoEstimate, chapman
from mrcap.stats.huggins import huggins
from mrcap.stats.huggins_fit import CORRELATION, fit, length_terms


def catch(rng, p1, p2, *traits):
    """The capture histories and traits of the fish seen."""
    first, second = (rng.random(len(traits[0])) < p for p in (p1, p2))
    seen = first | second
    return first[seen], second[seen], *(trait[seen] for trait in traits)


def rising(rng, abundance):
    length = rng.normal(340, 50, abundance).round()
    p = 0.08 + 0.3 * expit((length - 340) / 35)
    return catch(rng, p, p, length), length


def groups(*rows):
    """Each row is a length, and the fish of that length caught first only, second only and both times."""
    history = np.concatenate([np.repeat([0, 1, 2], row[1:]) for row in rows])
    return history != 1, history != 0, np.concatenate([np.full(sum(row[1:]), float(row[0])) for row in rows])


def test_the_fit_maximises_the_conditional_likelihood_as_huggins_wrote_it():
    (first, second, length), _ = rising(np.random.default_rng(1), 1500)
    columns, sds = zip(*length_terms(length), strict=True)
    design = np.column_stack([np.ones(len(length)), *columns])

    def deviance(flat):
        beta = flat.reshape(2, -1)
        p1, p2 = expit(beta @ design.T)
        chance = np.where(first, p1, 1 - p1) * np.where(second, p2, 1 - p2) / (1 - (1 - p1) * (1 - p2))
        u, v = beta[:, 1:] / sds
        return -np.log(chance).sum() + (u @ u - 2 * CORRELATION * u @ v + v @ v) / (2 - 2 * CORRELATION**2)

    history = np.where(first & second, 2, np.where(first, 0, 1))
    ours = fit(design, sds, history, np.ones(len(length))).coefficients
    assert -ours[::-1].ravel() == pytest.approx(minimize(deviance, np.zeros(8)).x, abs=1e-3)


def test_two_lengths_give_the_stratified_estimate_and_its_variance():
    estimate = huggins(*groups((250, 3000, 2500, 300), (400, 1000, 1500, 900)))
    strata = chapman(3300, 2800, 300), chapman(1900, 2400, 900)
    assert estimate.value == pytest.approx(sum(stratum.value for stratum in strata), rel=0.003)
    assert estimate.variance == pytest.approx(sum(stratum.variance for stratum in strata), rel=0.02)


@pytest.mark.parametrize(("abundance", "unmeasured"), [(500, 0), (2500, 0), (2500, 0.6)])
def test_intervals_hold_the_truth_where_chapmans_estimate_runs_low(abundance, unmeasured):
    rng, found = np.random.default_rng(2), []
    for _ in range(400):
        (first, second, length), _ = rising(rng, abundance)
        length[~first & (rng.random(len(length)) < unmeasured)] = np.nan
        estimate = huggins(first, second, length)
        pooled = chapman(first.sum(), second.sum(), (first & second).sum())
        found.append((estimate.value, *estimate.interval(0.90), pooled.value))
    value, lower, upper, pooled = np.transpose(found) / abundance
    assert np.median(pooled) < 0.91
    assert np.median(value) == pytest.approx(1, abs=0.04)
    assert 0.86 <= ((lower <= 1) & (upper >= 1)).mean() <= 0.95


def test_a_factor_removes_the_bias_of_uneven_catchability():
    rng = np.random.default_rng(3)
    sex = rng.choice(["F", "M"], 40_000)
    p = np.where(sex == "M", 0.3, 0.1)
    first, second, length, sex = catch(rng, p, p, rng.normal(340, 50, 40_000), sex)
    assert huggins(first, second, length).value < 34_000
    for lengths in (length, np.full(len(length), np.nan)):
        estimate = huggins(first, second, lengths, [sex])
        assert estimate.value == pytest.approx(40_000, rel=0.06)
        assert estimate.p_first[sex == "M"].mean() == pytest.approx(0.3, abs=0.02)


def test_unsexed_fish_being_mostly_caught_once_does_not_inflate_the_estimate():
    rng = np.random.default_rng(4)
    first, second, length, sex = catch(
        rng, 0.2, 0.2, rng.normal(340, 50, 30_000), rng.choice(["F", "M"], 30_000)
    )
    sex[rng.random(len(sex)) < np.where(first & second, 0.09, 0.3)] = ""
    assert huggins(first, second, length, [sex]).value == pytest.approx(30_000, rel=0.05)


@pytest.mark.parametrize("aged", ["all", "a third", "first event"])
def test_composition_is_unbiased_and_its_se_is_right(aged):
    rng, errors, ses = np.random.default_rng(5), [], []
    for _ in range(250):
        (first, second, length), population = rising(rng, 4000)
        known = {"all": True, "a third": rng.random(len(length)) < 1 / 3, "first event": first}[aged]
        classes = np.where(known, np.digitize(length, [310, 370]), -1)
        p, covariance = huggins(first, second, length).composition(classes, 4)
        errors.append(p[:3] - np.bincount(np.digitize(population, [310, 370])) / 4000)
        ses.append(np.diag(covariance)[:3] ** 0.5)
    assert (p.sum(), p[3], *covariance.sum(axis=0)) == pytest.approx([1, 0, 0, 0, 0, 0])
    assert np.abs(np.mean(errors, axis=0)).max() < 0.015
    assert np.mean(ses, axis=0) == pytest.approx(np.std(errors, axis=0), rel=0.15)


def test_order_units_and_which_event_is_first_do_not_matter():
    rng = np.random.default_rng(6)
    (first, second, length), _ = rising(rng, 1500)
    estimate, order = huggins(first, second, length), rng.permutation(len(length))
    other = huggins(second[order], first[order], length[order] / 25.4)
    assert (other.value, *other.interval()) == pytest.approx((estimate.value, *estimate.interval()))
    assert other.p_second == pytest.approx(estimate.p_first[order])
    assert estimate.weights == pytest.approx(1 / (1 - (1 - estimate.p_first) * (1 - estimate.p_second)))


@pytest.mark.parametrize("typed", [3.4, 3400, 340_000])
def test_one_mistyped_length_hardly_moves_the_estimate(typed):
    (first, second, length), _ = rising(np.random.default_rng(7), 2500)
    right = huggins(first, second, length)
    length[np.flatnonzero(~second)[0]] = typed
    assert abs(huggins(first, second, length).value - right.value) < 0.25 * right.se


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([(300, 50, 50, 0)], "there are none"),
        ([(300, 50, 50, 2), (350, 50, 50, 2)], "at least 5 recaptures"),
        ([(300, 50, 50, 20)], "all the same length"),
        ([(np.nan, 50, 50, 20)], "no lengths"),
        ([(300, 0, 50, 10), (350, 0, 50, 10)], "Every marked fish was recaptured"),
        ([(300, 50, 0, 10), (350, 50, 0, 10)], "Every fish examined was marked"),
        (
            [(300, 50, 0, 10), (350, 50, 0, 10), (np.nan, 0, 90, 0)],
            "0 of the 90 fish caught only in the second",
        ),
        ([(250, 150, 150, 0), (400, 100, 100, 40)], "None of the 300 fish shorter than 400 mm"),
        ([(250, 100, 100, 40), (400, 150, 150, 0)], "None of the 300 fish longer than 250 mm"),
    ],
)
def test_degenerate_data_get_a_reason(rows, reason):
    with pytest.raises(NoEstimate, match=reason):
        huggins(*groups(*rows))


def test_a_section_with_many_fish_and_no_recaptures_is_named():
    first, second, section = groups((1, 100, 100, 40), (2, 100, 100, 0))
    length = np.random.default_rng(8).normal(340, 40, len(first))
    with pytest.raises(NoEstimate, match='None of the 200 fish recorded as "lower"'):
        huggins(first, second, length, [np.where(section == 1, "upper", "lower")])


FEW = st.sampled_from([0, 0, 1, 2, 5, 20, 150])


@given(
    st.lists(st.tuples(st.sampled_from([np.nan, 150, 300, 301, 350, 420, 900]), FEW, FEW, FEW), min_size=1)
)
def test_any_data_give_a_reason_or_a_sound_answer(rows):
    first, second, length = groups(*rows)
    try:
        estimate = huggins(first, second, length)
    except NoEstimate:
        return
    lower, upper = estimate.interval(0.90)
    pooled = chapman(first.sum(), second.sum(), (first & second).sum())
    assert len(length) == estimate.seen < lower < estimate.value < upper < np.inf
    assert estimate.value < 10 * pooled.value
    assert estimate.weights.sum() == pytest.approx(estimate.value)


def test_malformed_arrays_are_refused():
    with pytest.raises(InputError, match="one entry for each fish"):
        huggins([True], [True, False], [300])
    with pytest.raises(InputError, match="must have been caught"):
        huggins([False], [False], [300])
    estimate = huggins(*groups((300, 50, 50, 10), (350, 50, 50, 10)))
    with pytest.raises(InputError, match="a class from 0 to 1"):
        estimate.composition(np.full(220, 2), 2)
    with pytest.raises(NoEstimate, match="No fish was classified"):
        estimate.composition(np.full(220, -1), 2)
