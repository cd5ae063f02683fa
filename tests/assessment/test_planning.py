import json

import pytest

from mrcap.assessment.planning import Plan
from mrcap.errors import InputError


def test_sizes_for_one_abundance():
    """177 and 293 are recapr's n2RR for 1,000 fish, 100 marked, 25% and 90%."""
    planned = Plan(1000, marked=100)
    (sizes,) = planned.to_dict()["sizes"]
    assert (sizes["each_event"], sizes["examined"]) == (177, 293)
    assert sizes["recaptures_given_marked"] == pytest.approx(29.3)
    assert all(text in str(planned) for text in ("177", "293", "128 fish"))
    assert planned.to_dict()["management"] is None


@pytest.mark.parametrize("marked", [None, 600, 500_000])
def test_without_an_abundance_a_range_above_the_marks_is_tabulated(marked):
    abundances = [sizes.abundance for sizes in Plan(marked=marked).sizes]
    assert len(abundances) >= 5
    assert min(abundances) > (marked or 0)


def test_power_is_listed_once_at_each_abundance():
    planned = Plan(3000, threshold=2100, alpha=0.05, goal=3500)
    management = json.loads(json.dumps(planned.to_dict(), allow_nan=False))["management"]
    assert management["cutoff"] == pytest.approx(2800)
    points = [(round(p["abundance"]), round(p["power"], 2), p["role"]) for p in management["power"]]
    assert points == [(2800, 0.5, ""), (3000, 0.68, "expected"), (3158, 0.8, ""), (3500, 0.95, "goal")]
    assert "2,800 or more" in " ".join(str(planned).split())


def test_few_recaptures_are_pointed_out():
    assert "Fewer than 7" in " ".join(str(Plan(100, precision=0.5, confidence=0.7)).split())
    assert "Fewer than 7" not in " ".join(str(Plan(1000)).split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"abundance": 0}, "abundance must be"),
        ({"abundance": float("inf")}, "abundance must be"),
        ({"abundance": 100, "marked": 100}, "below the abundance"),
        ({"marked": 0}, "marked must be"),
        ({"marked": 10.5}, "whole number"),
        ({"confidence": 90}, "as in 0.90"),
        ({"composition": 10}, "composition must"),
        ({"composition_confidence": 1}, "composition_confidence must"),
        ({"threshold": -5}, "threshold must"),
        ({"alpha": 5}, "alpha must"),
        ({"goal": 600}, "Give a threshold"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Plan(**arguments)
