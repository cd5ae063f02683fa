from itertools import combinations, product

import numpy as np
import pytest
from pytest import approx

from mrcap.errors import InputError, NoEstimate
from mrcap.stats.estimate import Estimate, total
from mrcap.stats.expansion import expand, expand_composition

# Chena River, 1990, Table 2
AREAS = {"A1": (1242, 366), "A2": (429, 24), "B1": (258, 19), "B2": (204, 8)}
REACHES = {("A1", "A2"): 12.5, ("B1", "B2"): 10}


def areas(names):
    return [Estimate(AREAS[name][0], AREAS[name][1] ** 2) for name in names]


def test_lower_chena_as_published():
    a, b = (expand(areas(names), possible) for names, possible in REACHES.items())
    assert [str(e) for e in (a, b, total([a, b]))] == [
        "10,444 (SE = 4,746)",
        "2,310 (SE = 246)",
        "12,754 (SE = 4,753)",
    ]


@pytest.mark.parametrize(("kind", "counts"), [("age", "lower_ages"), ("rsd", "rsd_counts")])
def test_lower_chena_composition_as_published(published, kind, counts):
    chena = published("chena-1990")
    results, parts = chena["results"], []
    for names, possible in REACHES.items():
        p, se = (
            np.array([results[f"{kind}.{n}.{key}"]["recomputed"] for n in names]) for key in ("p", "se_p")
        )
        sizes = [sum(chena["inputs"][counts][name]) for name in names]
        parts.append(
            (expand(areas(names), possible), *expand_composition(areas(names), p, se**2, sizes, possible))
        )
    whole = total(reach for reach, _, _ in parts).value
    p = sum(reach.value * q for reach, q, _ in parts) / whole
    variance = sum(reach.value**2 * v + (q - p) ** 2 * reach.variance for reach, q, v in parts) / whole**2
    assert p == approx(results[f"{kind}.lower.p"]["recomputed"], abs=1e-4)
    assert np.sqrt(variance) == approx(results[f"{kind}.lower.se_p"]["recomputed"], rel=1e-3)


def test_the_variance_is_unbiased_over_random_choices_of_area():
    rng = np.random.default_rng(4)
    truth = rng.gamma(4, 100, 12)
    errors = np.array(list(product((-20, 20), repeat=3)))  # every outcome, so the means are exact
    draws = [
        expand([Estimate(n, 20**2) for n in row], 12)
        for pick in combinations(truth, 3)
        for row in pick + errors
    ]
    assert np.mean([e.value for e in draws]) == approx(truth.sum())
    assert np.mean([e.variance for e in draws]) == approx(np.var([e.value for e in draws]))


def test_sampling_every_area_is_a_sum():
    assert expand(areas(AREAS), 4).variance == approx(total(areas(AREAS)).variance)


def test_refusals():
    with pytest.raises(NoEstimate, match="two or more"):
        expand(areas(["A1"]), 10)
    with pytest.raises(InputError, match="fewer areas"):
        expand(areas(AREAS), 3)
    with pytest.raises(InputError, match="for each sample area"):
        expand_composition(areas(AREAS), [[1.0]], [[0.0]], [5], 10)
