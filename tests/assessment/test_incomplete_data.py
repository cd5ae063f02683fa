"""Gaps in the records, and choices against the tests, give the right number or a caution."""

import numpy as np
import pytest
from studies import assess, from_table

import mrcap


def blanked(study, column, share=1.0, event=None):
    frame = study.captures
    rows = np.random.default_rng(0).random(len(frame)) < share
    return frame.assign(**{column: frame[column].mask(rows & (frame["event"] == event) if event else rows)})


def cautioned(estimate, phrase):
    return any(phrase in caution for caution in estimate.cautions)


def test_unsexed_fish_bias_neither_abundance_nor_the_sex_ratio():
    study = mrcap.simulate(20_000, capture_probability=0.25, sex_selectivity=3, seed=1)
    found = mrcap.estimate(blanked(study, "sex", 0.4)).headline
    assert found.whole.split_by == "sex"
    assert found.value == pytest.approx(assess(study).headline.value, rel=0.04)
    assert found.compositions["sex"].p[0] == pytest.approx((study.population["sex"] == "F").mean(), abs=0.04)
    assert cautioned(found, "had no sex")


def test_unmeasured_fish_are_shared_among_length_strata():
    study = mrcap.simulate(20_000, capture_probability=0.25, selectivity="rising", seed=1)
    found = mrcap.estimate(blanked(study, "length", 0.3), length_breaks=[300]).headline
    assert found.value == pytest.approx(assess(study, length_breaks=[300]).headline.value, rel=0.03)


def test_unmeasured_fish_under_a_length_limit_bring_a_caution():
    study = mrcap.simulate(5000, capture_probability=0.25, seed=1)
    assert cautioned(mrcap.estimate(blanked(study, "length", 0.1), min_length=350).headline, "too high")
    assert not mrcap.estimate(blanked(study, "length", 0.1)).headline.cautions


def test_growth_across_a_length_limit_brings_a_caution_until_corrected():
    study = mrcap.simulate(5000, capture_probability=0.4, growth=20, seed=1)
    assert cautioned(assess(study, min_length=350).headline, "Fish grew")
    assert not cautioned(assess(study, min_length=350, growth_correction=True).headline, "Fish grew")


@pytest.mark.parametrize("event", [1, 2])
def test_lengths_from_one_event_give_no_test(event):
    study = mrcap.simulate(4000, capture_probability=0.25, selectivity="rising", seed=1)
    found = mrcap.estimate(blanked(study, "length", event=event)).headline
    assert found.case is None
    assert cautioned(found, "Too few of one event's fish were measured")


def test_adjusted_composition_leaves_out_a_first_event_that_caught_other_fish():
    study = mrcap.simulate(20_000, capture_probability=0.2, selectivity=["falling", "rising"], seed=1)
    lengths = assess(study, composition={"method": "adjusted"}).headline.compositions["length 25"]
    assert "adjusted" in lengths.methods
    small = lengths.p[np.array(lengths.lower) < 300].sum()
    assert small == pytest.approx((study.population["length"] < 300).mean(), abs=0.04)


def test_overruling_the_tests_brings_a_caution():
    selective = mrcap.simulate(4000, capture_probability=0.25, selectivity="rising", seed=1)
    assert cautioned(assess(selective, case="I").headline, "were overruled")
    mobile = mrcap.simulate(6000, capture_probability=0.2, effort=[4, 4, 4, 1, 1, 1], movement=4, seed=1)
    assert cautioned(assess(mobile, area_model="separate").headline, "against the consistency tests")
    others = {other.name: other.defensible for other in assess(mobile).headline.alternatives}
    assert (others["areas estimated apart"], others["areas pooled"]) == (False, False)


def test_models_that_omit_a_significant_effect_are_not_defensible():
    study = mrcap.simulate(800, events=5, behaviour=0.3, capture_probability=0.3, seed=1)
    others = {other.name: other.defensible for other in assess(study).headline.alternatives}
    assert (others["as reported"], others["model M0"], others["model Mt"]) == (True, False, False)


def test_darroch_is_not_made_from_recaptures_that_cannot_be_traced():
    study = mrcap.simulate(6000, capture_probability=0.2, effort=[4, 4, 4, 1, 1, 1], movement=4, seed=1)
    batch = study.captures.drop(columns="tag")
    assert mrcap.estimate(batch, estimator="darroch").headline.estimator == "bailey"
    assert cautioned(mrcap.estimate(batch).headline, "could not be traced")
    effort = [0.3, 4, 4, 1, 1, 0.3]
    lossy = mrcap.simulate(600, capture_probability=0.6, effort=effort, movement=6, tag_loss=0.7, seed=8)
    assert cautioned(assess(lossy).headline, "could not be traced")


def test_sections_fished_in_one_event_only_bring_a_caution():
    study = mrcap.simulate(4000, effort=[[1] * 6, [1, 1, 1, 0, 0, 0]], seed=1)
    assert cautioned(assess(study).headline, "no catch in the other event")


def test_an_estimate_below_the_fish_handled_says_so():
    found = mrcap.estimate(from_table([8], [40], [[8]])).headline
    assert cautioned(found, "below the 40 different fish")
    assert not found.whole.interval.raised


@pytest.mark.parametrize(
    ("events", "changes", "outcome"),
    [
        (2, {"estimator": "huggins", "length_breaks": [300]}, "length_breaks does not apply"),
        (4, {"stratify_sex": True}, "stratify_sex does not apply"),
        (2, {"min_length": 300, "length_breaks": [32]}, "no break at 32 mm"),
    ],
)
def test_a_setting_with_no_effect_is_on_record(events, changes, outcome):
    assert outcome in str(assess(mrcap.simulate(2000, events=events), **changes))
