import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrcap
from mrcap import InputError, simulate
from mrcap.simulation.design import Design


def counts(study):
    second = study.captures.query("event == 2")
    return len(study.captures.query("event == 1")), len(second), int(second["recapture"].eq("Y").sum())


def recaptures(study):
    first, second = (study.captures.query(f"event == {event}") for event in (1, 2))
    return first.merge(second, on="tag", suffixes=("_1", "_2"))


def test_the_seed_decides_the_study():
    pd.testing.assert_frame_equal(simulate(seed=4).captures, simulate(seed=4).captures)
    assert not simulate(seed=4).captures.equals(simulate(seed=5).captures)


@given(
    st.integers(10, 400),
    st.integers(2, 5),
    st.floats(0, 0.95),
    st.sampled_from(["flat", "rising", "falling", "dome"]),
    st.sampled_from(["closed", "leaving", "open"]),
    st.floats(0, 1),
    st.integers(0, 1000),
)
def test_the_sheet_agrees_with_the_truth(abundance, events, share, selectivity, ends, loss, seed):
    study = simulate(
        abundance,
        events=events,
        capture_probability=share,
        selectivity=selectivity,
        seed=seed,
        ends=ends,
        tag_loss=loss,
        mortality=loss / 2,
        recruitment=0.1,
        movement=8,
    )
    fish, seen = study.population, False
    assert fish["present_1"].sum() == fish["present_1"][:abundance].sum() == study.abundance
    for event in range(1, events + 1):
        rows, caught = study.captures[study.captures["event"] == event], fish[f"caught_{event}"]
        assert len(rows) == caught.sum() == (caught & fish[f"present_{event}"]).sum()
        assert rows["recapture"].eq("Y").sum() == (caught & seen).sum()
        assert rows["tag"][~rows["tag"].isin(["", "TL"])].is_unique
        seen |= caught
    assert study.captures["section"].between(1, 6).all()
    assert f"{abundance} fish" in repr(study)
    assert "<table" in study._repr_html_()


def test_each_event_catches_its_share_with_its_selectivity():
    fish = simulate(
        20_000, events=3, capture_probability=[0.1, 0.4, 0.2], selectivity=["rising", "falling", "dome"]
    )
    fish = fish.population
    assert fish[["p_1", "p_2", "p_3"]].mean().tolist() == pytest.approx([0.1, 0.4, 0.2])
    small, middle, large = fish.groupby(pd.qcut(fish["length"], 3, labels=False)).mean(numeric_only=True).iloc
    assert large["caught_1"] > 2 * small["caught_1"]
    assert small["caught_2"] > 2 * large["caught_2"]
    assert middle["caught_3"] > 1.5 * max(small["caught_3"], large["caught_3"])


def test_own_lengths_selectivity_effort_and_sex():
    study = simulate(
        30_000,
        capture_probability=0.05,
        lengths=lambda rng, n: rng.uniform(500, 900, n),
        selectivity=lambda length: length > 600,
        sections=3,
        effort=[0, 1, 3],
        sex_selectivity=2,
    )
    captures = study.captures
    assert captures["length"].between(590, 910).all()
    assert captures["section"].value_counts(normalize=True).to_dict() == pytest.approx(
        {3: 0.75, 2: 0.25}, abs=0.03
    )
    assert captures["sex"].eq("M").mean() == pytest.approx(2 / 3, abs=0.03)
    assert study.population["length"].corr(study.population["age"]) > 0.8


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        ({}, 1),
        ({"tag_loss": 0.2}, 1),
        ({"tag_loss": 0.2, "fin_clip": False}, 1 / 0.8),
        ({"mortality": 0.3}, 1),
        ({"recruitment": 0.25}, 1.25),
        ({"movement": 0, "drift": 6, "ends": "leaving"}, 1),
        ({"movement": 0, "drift": 6, "ends": "open"}, 1 / 0.8),
        ({"behaviour": 0.5}, 0.2 * (0.8 * 0.2 + 0.2 * (1 - 0.8**0.5)) / (0.2 * (1 - 0.8**0.5))),
        ({"heterogeneity": 0.5}, 0.84),  # E(p)²/E(p²) from the gamma's Laplace transform
    ],
)
def test_broken_assumptions_bias_the_petersen_estimate_as_theory_says(conditions, expected):
    study = simulate(100_000, capture_probability=0.2, **conditions)
    assert mrcap.chapman(*counts(study)).value / study.abundance == pytest.approx(expected, rel=0.04)


def test_growth_movement_tag_loss_and_ageing():
    study = simulate(
        30_000, capture_probability=0.3, growth=10, movement=0.5, drift=0.2, tag_loss=0.1, aged=0.3
    )
    pairs = recaptures(study)
    growth, moved = (pairs[f"{name}_2"] - pairs[f"{name}_1"] for name in ("length", "river_km"))
    assert growth.mean() == pytest.approx(10, abs=0.3)
    assert growth.corr(pairs["length_1"]) < -0.3
    assert (moved.mean(), moved.std()) == pytest.approx((0.2, 0.5), abs=0.04)
    assert study.captures["tag"].eq("TL").sum() / counts(study)[2] == pytest.approx(0.1, abs=0.02)
    assert study.captures.query("event == 1")["age"].notna().mean() == pytest.approx(0.3, abs=0.02)


def test_written_files_give_the_same_estimate_and_say_what_they_are(tmp_path):
    study = simulate(tag_loss=0.1, selectivity=np.sqrt)
    params = study.write(tmp_path / "rivière")
    from_files, from_frame = mrcap.estimate(params), mrcap.estimate(study.captures, **study.settings)
    headline = from_files.headline
    assert (headline.n1, headline.n2, headline.m2) == counts(study)
    assert headline.value == from_frame.headline.value
    assert "simulated" in from_files.params.river_year.report.data_note
    assert "selectivity: a function" in (params.parent / "README.md").read_text(encoding="utf-8")


def test_write_never_overwrites(tmp_path):
    (tmp_path / "README.md").write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match="already exists"):
        simulate().write(tmp_path)
    with pytest.raises(InputError, match="Cannot write"):
        simulate().write(tmp_path / "README.md")
    assert [(path.name, path.read_text(encoding="utf-8")) for path in tmp_path.iterdir()] == [
        ("README.md", "mine")
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"abundance": -5}, "abundance should be"),
        ({"events": 1}, "events should be"),
        ({"capture_probability": 15}, "as in 0.15"),
        ({"capture_probability": "high"}, "must be a number"),
        ({"capture_probability": [0.1]}, "each of 2 events"),
        ({"selectivity": "steep"}, "flat, rising"),
        ({"selectivity": lambda length: -length}, "zero or more"),
        ({"selectivity": lambda length: "large"}, "zero or more"),
        ({"lengths": lambda rng, n: [300]}, "n lengths"),
        ({"effort": [1, 2]}, "each of the 6 sections"),
        ({"tag_loss": float("nan")}, "tag_loss should be"),
        ({"tagloss": 0.1}, "Did you mean tag_loss"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(**arguments)


def test_the_manual_lists_every_argument(root):
    manual = (root / "docs" / "simulation.md").read_text(encoding="utf-8")
    assert [name for name in Design.model_fields if f"| `{name}` |" not in manual] == []
