import numpy as np
import pytest
from published import printed
from published.printed import example

from mrcap.stats.estimate import Estimate

LEFT_OUT = (
    *("cisco_250.margins_from_sections", "cisco_250.length.stray_row_n"),  # two tables that disagree
    "cisco.unsampled.N_250_290",  # print rounds the capture probabilities first; see below
)


@pytest.fixture(scope="module")
def report(published):
    return published("chatanika-2008")


def of_whitefish(whitefish):
    table, lengths = whitefish.whole.table, whitefish.compositions["length 10"]
    margins = table.marked, table.recaptures.sum(axis=1), table.examined, table.recovered
    lower = np.array(lengths.lower)
    return {
        "whitefish.margins_from_sections": np.transpose(margins).ravel(),
        "whitefish.fish_360_up": lengths.n.sum(),
        **printed.consistency_figures("whitefish.consistency", table.tests),
        "whitefish.capture_p": printed.capture_probabilities(table),
        "whitefish.darroch.N_se": printed.n_se(whitefish),
        "whitefish.darroch.strata_N": [area.value for area in whitefish.estimate.first],
        "whitefish.darroch.strata_se": [area.se for area in whitefish.estimate.first],
        "whitefish.pct_440_up_and_430_469": [
            100 * lengths.p[among].sum() for among in (lower >= 440, (lower >= 430) & (lower < 470))
        ],
        **printed.composition_figures("whitefish.length", lengths),
    }


def of_cisco(cisco, tables):
    figures = {}
    for estimate, cut, (n, se) in zip(cisco, (250, 290), ((15345, 1350), (11927, 1160)), strict=True):
        figures[f"cisco_{cut}.N_se"] = printed.n_se(estimate)
        figures |= printed.consistency_figures(f"cisco_{cut}.consistency", estimate.whole.scales[0].tests)
        shares = printed.shares_of(Estimate(n, se**2), tables[f"cisco_{cut}_lengths"]["n"])
        figures |= printed.composition_figures(f"cisco_{cut}.length", shares)
    sampled = [estimate.compositions["length 10"].n.sum() for estimate in cisco]
    return figures | {
        "cisco_250.column_totals": cisco[0].whole.scales[0].recovered,
        "cisco.pct_290_up": (sampled[1], 100 * sampled[1] / tables["design"]["cisco"]["captured"]),
        "cisco.length_sample_250_290": sampled,
        "cisco.unsampled.p_250_290": [estimate.unsampled.probability for estimate in cisco],
    }


def test_figures_against_print(report):
    whitefish, *cisco = example("chatanika-2008").estimates
    ours = of_whitefish(whitefish) | of_cisco(cisco, report["inputs"]) | printed.ks_figures(report["results"])
    assert printed.disagreements(report["results"], ours) == {}
    assert printed.unchecked(report["results"], ours, LEFT_OUT) == []


def test_the_unsampled_reach(report):
    ours = [estimate.unsampled.estimate.value for estimate in example("chatanika-2008").estimates[1:]]
    assert ours == pytest.approx(report["results"]["cisco.unsampled.N_250_290"]["unrounded_p"], rel=1e-5)


def test_the_example_has_the_printed_catch_of_each_whitefish_run(report):
    fish = example("chatanika-2008").headline.fish
    groups = (fish.marked, 0), (fish.recaptured, 0), (fish.examined, 1), (fish.recaptured, 1)
    ours = [np.bincount(fish.section[among, event].astype(int), minlength=42)[1:] for among, event in groups]
    assert np.transpose(ours).tolist() == [row[1:] for row in report["inputs"]["whitefish_sections"]["rows"]]
