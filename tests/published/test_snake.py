import numpy as np
import pandas as pd
import pytest
from published import printed
from published.printed import example

from mrcap.stats.significance import consistency

LEFT_OUT = (
    *("harvest.*", "history.*"),  # past years, which belong to the trend
    *("duration_days", "recaptures.*"),  # slips in the prose and the tag list, which nothing computes
)


@pytest.fixture(scope="module")
def report(published):
    return published("snake-2011")


@pytest.fixture(scope="module")
def ours(report):
    snake, table4 = example("snake-2011").headline, report["inputs"]["clusters"]
    lengths, moved, test = snake.compositions["length 25"], snake.movements, snake.management.test
    metres, stayed = moved.distances * 1000, (abs(moved.distances) < 0.5).sum()
    matrix = np.array(table4["recaptures"])
    return {
        "totals.n1_n2_m2_captures_unique": (
            *snake.whole.counts,
            len(snake.sample.captures),
            snake.fish.distinct,
        ),
        "abundance.N_se": printed.n_se(snake),
        "abundance.ci90": snake.interval(),
        "test.z_p": (test.statistic, test.p_value),
        "relative_precision_pct": 100 * snake.objectives[0].achieved,
        "pct_handled": 100 * snake.estimate.seen / snake.value,
        **printed.consistency_figures(
            "consistency", consistency(table4["marked"], table4["examined"], matrix)
        ),
        "cluster_matrix": snake.whole.scales[0].recaptures.ravel(),
        "composition.sample_size": lengths.n.sum(),
        **printed.composition_figures("length", lengths),
        "length.pct_375_474": 100 * lengths.p[1:5].sum(),
        "movement.mean_sd": (metres.mean(), metres.std(ddof=1)),
        "movement.stayed_pct_min_max_smallest": (
            *(stayed, 100 * stayed / snake.m2),
            *(metres.min(), metres.max(), moved.fish.length.min()),
        ),
        **printed.ks_figures(report["results"]),
    }


def test_figures_against_print(report, ours):
    assert printed.disagreements(report["results"], ours) == {}


def test_no_derivable_figure_is_overlooked(report, ours):
    # Table 4's capture probabilities come from the matrix that the example does not follow.
    assert printed.unchecked(report["results"], ours, (*LEFT_OUT, "capture_p.*")) == []


def test_the_comparison_notices_a_wrong_figure_and_a_copied_erratum(report):
    wrong = {"abundance.N_se": (622, 76.908), "cluster_matrix": (18, 0, 1, 27)}
    assert printed.disagreements(report["results"], wrong).keys() == wrong.keys()


def test_consistency_tests_are_those_of_the_listed_recaptures(report):
    tests = example("snake-2011").headline.whole.scales[0].tests.tests
    expected = report["results"]["cluster_matrix"]["chi2_from_B1"]
    assert [test.statistic for test in tests] == pytest.approx(expected, rel=1e-4)


def test_the_recaptures_are_those_of_appendix_b1(report, root):
    captures = pd.read_csv(root / "data" / "snake-2011" / "captures.csv").dropna(subset="tag")
    pairs = captures.query("event == 1").merge(captures.query("event == 2"), on=["tag", "length"])
    pairs["moved"] = (1000 * (pairs.river_km_y - pairs.river_km_x)).round()
    rows = pairs[["tag", "length", "section_x", "section_y", "moved"]].to_numpy().tolist()
    assert sorted(rows) == sorted(report["inputs"]["recaptures"]["rows"])
