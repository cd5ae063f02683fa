import json

import pytest
from past_years import aged_study, results_of, table
from pytest import approx

import mrcap


@pytest.fixture(scope="module")
def example(root):
    return lambda name, **settings: mrcap.estimate(root / "params" / f"{name}.yml", **settings).trend


def test_snake_tables_1_and_6_as_published(example):
    trend = example("snake-2011")
    limits = [round(limit) for year in trend.estimates for limit in year.interval]
    assert limits == [310, 668, 432, 688, 494, 724, 373, 955, 799, 1105, 495, 748]
    assert (trend.change.since, trend.change.test.statistic) == approx((2001, -2.742), abs=0.001)
    averages = [
        (a.first, a.last, *map(round, (a.effort, a.catch, a.harvest))) for a in trend.fisheries[0].averages
    ]
    assert averages == [(2000, 2009, 878, 437, 63), (2005, 2009, 1174, 292, 42)]


def test_another_minimum_length_ends_the_comparison(example):
    trend = example("snake-2011", min_length=400)
    assert trend.change is None
    assert {year.differences for year in trend.estimates[:-1]} == {("a minimum length of 350 mm",)}


def test_chena_survival_computed_and_as_published(example):
    *past, ours, printed = example("chena-1990").cohorts[1:]
    assert [100 * year.survival.value for year in past] == approx([43.9, 57.1, 58.7], abs=0.05)  # Table 10
    assert [100 * year.survival.se for year in past] == approx([20.1, 8.1, 9.0], abs=0.06)
    assert printed.published and str(printed.survival) == "75.5% (SE = 11.0%)"
    assert not ours.published and ours.recruited.abundance != printed.recruited.abundance
    assert ours.survival.value == approx(ours.recruited.survivors / 16_236)


def test_niukluk_aged_only_small_fish_so_has_no_curve(example):
    growth = example("niukluk-2005").growth
    assert growth.curve is None and "were longer" in growth.why_not


def test_no_history_gives_null():
    assert aged_study().to_dict()["trend"] is None


def test_this_year_is_never_taken_from_a_table(tmp_path):
    past = table(tmp_path, "past", "year,n,se", "2021,9,1", "2020,9,1", "2018,500,50", "2019,600,")
    study = aged_study(history={"abundance": past})
    assert [(year.year, year.abundance) for year in study.trend.estimates] == [
        (2018, 500),
        (2019, 600),
        (2020, study.headline.value),
    ]
    assert study.trend.change.since == 2018


@pytest.mark.parametrize(
    ("column", "value", "comparable", "per_km"),
    [
        ("reach", "Index Area", True, 50),
        ("reach", "upper", False, None),
        ("km", "10.2", True, 500 / 10.2),
        ("km", "5", False, 100),
        ("min_length", "250", False, 50),
        ("max_length", "400", False, 50),
        ("comparable", "no", False, None),
    ],
)
def test_which_years_are_comparable(tmp_path, column, value, comparable, per_km):
    past = table(tmp_path, "past", f"year,n,se,{column}", f"2019,500,50,{value}")
    trend = aged_study(reach="index area", reach_length_km=10, history={"abundance": past}).trend
    assert (trend.estimates[0].comparable, trend.estimates[0].per_km) == (comparable, per_km)
    assert (trend.change is not None) == comparable


def test_last_years_results_give_every_series(tmp_path):
    rsd = {"composition": {"rsd": "grayling"}}
    before = aged_study(2019, **rsd)
    history = {"abundance": results_of(before, tmp_path), "recruit_age": 3, "growth": "means"}
    trend = aged_study(history=history, **rsd).trend
    assert trend.estimates[0].interval == before.headline.interval()
    assert trend.change.test.p_value == 1
    assert all(years[2019] == years[2020] for years in (trend.ages, trend.rsd, trend.length_at_age))
    then, now = trend.cohorts
    assert (then.recruited.recruits_se, then.recruited.survivors_se) == approx(
        (now.recruited.recruits_se, now.recruited.survivors_se)
    )
    assert now.survival.value == approx(0.6, abs=0.005)  # the same ages twice, 40% of them recruits
    assert (trend.growth.curve.l_inf, trend.growth.curve.k) == approx((500, 0.25), rel=0.02)
    assert tmp_path.name not in json.dumps(trend.to_dict(), allow_nan=False)


@pytest.mark.parametrize("other", [{"river": "Other River"}, {"species": "burbot"}, {"min_length": 150}])
def test_results_of_other_fish_give_no_survival(tmp_path, other):
    history = {"abundance": results_of(aged_study(2019, **other), tmp_path), "recruit_age": 3}
    trend = aged_study(history=history).trend
    assert trend.apart == {2019}
    assert [year.survival for year in trend.cohorts] == [None]


def test_survival_does_not_span_a_missed_year(tmp_path):
    history = {"abundance": results_of(aged_study(2018), tmp_path), "recruit_age": 3}
    assert [year.survival for year in aged_study(history=history).trend.cohorts] == [None, None]


def test_averages_pass_over_missing_years(tmp_path):
    past = table(tmp_path, "fishery", "year,harvest", "2015,10", "2016,ND", "2017,30", "2021,999")
    (fishery,) = aged_study(history={"fishery": past}).trend.fisheries
    assert [(a.first, a.last, a.harvest, a.catch) for a in fishery.averages] == [(2015, 2017, 20, None)]
    assert fishery.gaps == (2016,)
