from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated_histories import simulate_histories

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.closed import closed_population
from mrcap.stats.closed_tests import choose_model

UNEVEN = [0.1, 0.3, 0.15, 0.35, 0.2]


def choices(runs, *population, **effects):
    rng = np.random.default_rng(7)
    return [choose_model(simulate_histories(rng, *population, **effects), 0.05) for _ in range(runs)]


def rejected(made, name):
    return np.mean([bool((test := getattr(choice, name)) and test.rejects(0.05)) for choice in made])


@pytest.mark.parametrize(
    ("model", "fish", "p", "effects", "absent"),
    [
        ("M0", 400, [0.2] * 5, {}, "closure time behaviour heterogeneity"),
        ("M0", 3000, [0.03] * 5, {}, "closure time behaviour heterogeneity"),
        ("Mt", 400, UNEVEN, {}, "closure behaviour heterogeneity"),
        ("Mt", 3000, [0.02, 0.04, 0.06, 0.08, 0.1], {}, "closure behaviour heterogeneity"),
        ("Mb", 400, [0.3] * 5, {"response": 0.35}, "heterogeneity"),
        ("Mb", 400, [0.25] * 5, {"response": 3}, "time heterogeneity"),
        ("Mh", 400, [0.2] * 5, {"spread": 1}, "closure time behaviour"),
        ("chao", 400, UNEVEN, {"spread": 1}, "closure"),
    ],
)
def test_the_true_model_is_chosen_and_absent_effects_are_seldom_found(model, fish, p, effects, absent):
    made = choices(150, fish, p, **effects)
    assert Counter(choice.model for choice in made)[model] > 0.78 * len(made)
    for name in absent.split():
        assert rejected(made, name) < 0.10, name


def test_falling_effort_with_few_recaptures_is_not_taken_for_depletion():
    made = choices(100, 3000, [0.06, 0.05, 0.042, 0.035, 0.03])
    assert sum(choice.model == "Mb" for choice in made) < 10
    assert any("points to model Mb" in choice.caution for choice in made)


def test_a_response_that_mb_cannot_estimate_is_cautioned():
    made = choices(30, 3000, [0.04] * 5, response=6)
    assert all(choice.model == "Mt" and "too low" in choice.caution for choice in made)


def test_two_effects_are_cautioned():
    (choice,) = choices(1, 1500, UNEVEN, spread=1)
    assert "heterogeneity were found" in choice.caution


def test_turnover_fails_the_closure_test():
    arrival = np.random.default_rng(2).integers(-2, 6, (1000, 1))
    present = (arrival <= np.arange(6)) & (np.arange(6) < arrival + 3)
    made = choices(20, 1000, [0.2] * 6, present=present)
    assert rejected(made, "closure") == 1
    assert all("closure was rejected" in choice.caution for choice in made)


def test_kenai_trout_whose_catch_rises_sixfold(shared):
    rows = pd.read_csv(shared / "field" / "kenai-2017" / "trout.csv", header=None)
    rows = rows[rows[3] > 0]
    week = pd.to_datetime(rows[0].astype(str), format="%Y%m%d").dt.isocalendar().week
    choice = choose_model(pd.crosstab(rows[3], week).to_numpy() > 0, 0.05)
    assert choice.model == "Mt"
    assert choice.time.p_value < 1e-6
    # Recaptures per fish caught and mark at large fall fivefold from the second week to the last.
    assert "arrival of unmarked fish" in choice.caution
    assert choice.closure is not None


def test_no_recaptures_and_a_bad_level():
    with pytest.raises(NoEstimate, match="caught twice"):
        choose_model(np.eye(4), 0.05)
    with pytest.raises(InputError, match="alpha"):
        choose_model(np.ones((3, 3)), 5)


@pytest.mark.filterwarnings("error")
@settings(max_examples=200)
@given(st.integers(1, 60), st.integers(2, 9), st.integers(0, 10_000))
def test_the_choice_always_yields_an_estimate(fish, events, seed):
    rng = np.random.default_rng(seed)
    table = rng.random((fish, events)) < rng.choice([0, 0.1, 0.3, 0.5, 1], events)
    if table.sum(axis=1).max() < 2:
        return
    choice = choose_model(table, 0.05)
    assert np.isfinite(closed_population(table, choice.model).interval(0.9)).all()
    for test in filter(None, (choice.closure, choice.time, choice.behaviour, choice.heterogeneity)):
        assert np.isfinite(test.statistic) and 0 <= test.p_value <= 1
