import numpy as np
import pytest
from published import printed
from published.printed import example

from mrcap import bailey
from mrcap.stats.composition import combine

LEFT_OUT = (
    "harvest.*",  # past years, which belong to the trend
    *("study_length_km", "age.lower.*", "abundance.section_stratified.*"),  # not figures of an assessment
    *("age.combined.p_from_Nk", "age.pct_6_and_older"),  # ages by stratum are invented; see below
)


@pytest.fixture(scope="module")
def report(published):
    return published("goodpaster-2004")


def of_strata():
    combined, upper, lower = (estimate.whole for estimate in example("goodpaster-2004").estimates)
    leaves = {"upper": upper}
    for name, whole in (("combined", combined), ("lower", lower)):
        leaves |= dict(zip((f"{name}_small", f"{name}_large"), whole.strata, strict=True))
    figures = {}
    for name, stratum in (leaves | {"combined": combined, "lower": lower}).items():
        figures[f"abundance.{name}.N_se"] = printed.n_se(stratum.estimate)
    for name, leaf in leaves.items():
        figures |= printed.consistency_figures(f"consistency.{name}", leaf.scales[0].tests)
    for size in ("small", "large"):
        figures[f"capture_p.{size}"] = printed.capture_probabilities(leaves[f"combined_{size}"].scales[0])
    return figures


def of_movements(moved):
    crossed, small = abs(moved.sections_moved), moved.fish.length < 320
    upper = np.isin(moved.fish.section, ["1", "2", "3"])
    groups = [upper[:, 0] == upper[:, 1], crossed == 0, crossed > 0, crossed > 1, crossed == 2]
    groups += [moved.sections_moved < 0, (crossed > 0) & small, (crossed > 0) & ~small]
    return {
        "movement.counts": [group.sum() for group in groups],
        "movement.pct_over_2km": 100 * (abs(moved.km) > 2).mean(),
    }


def from_printed_estimates(tables):
    """Appendices B1 and B2 apportion the printed section estimates, which count some examined fish twice."""
    lengths = {name: np.array(column) for name, column in tables["lengths"].items()}
    upper = bailey(251, 207, 36)
    lower, small = lengths["lower_section_as_printed"], lengths["lower"] < 320
    strata = [
        printed.shares_of(bailey(485, 217, 36), lower * small),
        printed.shares_of(bailey(428, 212, 75), lower * ~small),
    ]
    return {
        **printed.composition_figures("length.upper", printed.shares_of(upper, lengths["upper_section"])),
        **printed.composition_figures("length.lower", combine(strata)),
        **printed.composition_figures("age.upper", printed.shares_of(upper, tables["ages"]["upper_section"])),
    }


def test_figures_against_print(report):
    combined, _, lower = example("goodpaster-2004").estimates
    ours = {
        "totals.n1_n2_m2_sum": (*combined.whole.counts, len(combined.sample.captures)),
        "length.lower.sample_small_large": [leaf.fish.distinct for leaf in lower.whole.strata],
        "length.combined.sample_small_large": np.add.reduceat(combined.compositions["length 10"].n, [0, 8]),
        **of_strata(),
        **of_movements(combined.movements),
        **from_printed_estimates(report["inputs"]),
        **printed.ks_figures(report["results"]),
    }
    counts, small = np.array(report["inputs"]["lengths"]["combined"]), np.arange(24) < 8
    leaves = zip(combined.whole.strata, (counts * small, counts * ~small), strict=True)
    strata = [printed.shares_of(leaf.estimate, n) for leaf, n in leaves]
    ours |= printed.composition_figures("length.combined", combine(strata))
    assert printed.disagreements(report["results"], ours) == {}
    assert printed.unchecked(report["results"], ours, LEFT_OUT) == []


def test_the_example_has_the_printed_length_samples(report):
    tables, estimates = report["inputs"]["lengths"], example("goodpaster-2004").estimates
    for estimate, column in zip(estimates, ("combined", "upper_section"), strict=False):
        by_ten = np.bincount(np.array(tables["lower"]) // 10 - 24, tables[column])  # print splits 420–429
        assert estimate.compositions["length 10"].n.tolist() == np.trim_zeros(by_ten).tolist()


def test_the_example_has_the_printed_ages(report):
    combined, upper, _ = (estimate.compositions["age"] for estimate in example("goodpaster-2004").estimates)
    results = report["results"]
    assert upper.p[-3:] == pytest.approx(results["age.upper.p"]["recomputed"][3:], rel=1e-4)
    assert combined.abundance == pytest.approx(results["age.combined.Nk"]["published"][2:], abs=2)
    assert 100 * combined.p[2:].sum() == pytest.approx(results["age.pct_6_and_older"]["recomputed"], abs=0.05)


def test_the_printed_upper_d_is_impossible():
    fish = example("goodpaster-2004").estimates[1].fish
    small = fish.length < 320  # so the gap here depends on Tables 3 and 4 alone
    assert small[fish.marked].mean() - small[fish.recaptured].mean() == pytest.approx(104 / 251 - 7 / 36)
    assert small[fish.marked].mean() - small[fish.recaptured].mean() > 0.165
