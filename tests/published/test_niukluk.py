import numpy as np
import pandas as pd
import pytest
from published import printed
from published.printed import example

from mrcap.stats.composition import combine
from mrcap.stats.significance import consistency

LEFT_OUT = (
    *("closure_bias_pct.*", "power.*"),  # tested with the closure simulation and with planning
    *("smallest_fish", "aged_fish.max_length", "three_sections.large_column_totals"),  # slips of the pen
    "length_at_age.se",  # from rounded standard deviations; see below
)


@pytest.fixture(scope="module")
def report(published):
    return published("niukluk-2005")


@pytest.fixture(scope="module")
def sheet(root):
    return pd.read_csv(root / "data" / "niukluk-2005" / "captures.csv")


def consistency_of(table):
    return consistency(table["marked"], table["examined"], table["recaptures"])


def of_strata(niukluk, tables):
    figures = {}
    for name, leaf in zip(("small", "large"), niukluk.whole.strata, strict=True):
        figures[f"abundance.{name}.N_se"] = printed.n_se(leaf.estimate)
        figures[f"capture_p.{name}"] = printed.capture_probabilities(leaf.scales[0])
        figures |= printed.consistency_figures(f"consistency.{name}", leaf.scales[0].tests)
        figures |= printed.consistency_figures(
            f"consistency.{name}3", consistency_of(tables[f"{name}_3_sections"])
        )
    paired = [leaf.scales[0].pooled([0, 2, 4]).examined for leaf in niukluk.whole.strata]
    return figures | {"three_sections.examined": np.concatenate(paired)}


def of_lengths(niukluk, classes):
    """Table 8 splits its class of 420–429 mm at the break, so it is made from the strata directly."""
    counts, lower = np.array(classes["n"]), np.array(classes["lower"])
    leaves = zip(niukluk.whole.strata, (counts * (lower < 425), counts * (lower >= 425)), strict=True)
    table8 = combine([printed.shares_of(leaf.estimate, n) for leaf, n in leaves])
    by_25 = niukluk.compositions["length 25"]
    return {
        **printed.composition_figures("length10", table8),
        "length10.cv": table8.abundance_variance**0.5 / table8.abundance,
        "length.pct_380_424": 100 * table8.subtotal((lower >= 380) & (lower < 425)).value / niukluk.value,
        "length25.Nk": by_25.abundance,
        "length25.se_Nk": by_25.abundance_variance**0.5,
    }


def test_figures_against_print(report, sheet):
    niukluk = example("niukluk-2005").headline
    test, km = niukluk.management.test, niukluk.movements.distances
    ours = {
        "totals.n1_n2_m2_sum_allsizes": (
            *niukluk.whole.counts,
            *(len(niukluk.sample.captures), len(sheet)),
        ),
        "abundance.N_se": printed.n_se(niukluk),
        "abundance.ci90": niukluk.interval(),
        "relative_precision_pct": 100 * niukluk.objectives[0].achieved,
        "test.z_p": (test.statistic, test.p_value),
        **of_strata(niukluk, report["inputs"]),
        **printed.consistency_figures("gear", consistency_of(report["inputs"]["gear"])),
        "gear.n1_n2": (niukluk.gears.table.marked.sum(), niukluk.gears.table.examined.sum()),
        "movement.pct_within_1km": 100 * (abs(km) <= 1).mean(),
        "movement.pct_over_4km": 100 * (km > 4).mean(),
        "aged_fish": len(niukluk.aged),
        **of_lengths(niukluk, report["derived"]["length10_counts_back_solved"]),
        **printed.ks_figures(report["results"]),
    }
    assert printed.disagreements(report["results"], ours) == {}
    assert printed.unchecked(report["results"], ours, LEFT_OUT) == []


def test_the_example_has_the_printed_gear_catches(report, sheet):
    gears, tables = example("niukluk-2005").headline.gears, report["inputs"]
    assert gears.table.recaptures.tolist() == tables["gear"]["recaptures"]
    assert [len(x) for x in gears.lengths.values()] == list(tables["design"]["gear_350_up"].values())
    by_event = pd.crosstab(sheet.event, sheet.gear).to_numpy().tolist()
    assert by_event == [tables["gear"]["marked"], tables["gear"]["examined"]]
    assert not any(test.rejects(0.05) for test in gears.table.tests.tests)
    assert gears.length_tests["hook and line", "seine"].rejects(0.05)


def test_length_at_age_is_table_9(report):
    ours, rows = example("niukluk-2005").headline.length_at_age, report["inputs"]["length_at_age"]["rows"]
    assert [(age.age, age.n) for age in ours] == [(row[0], row[1]) for row in rows]
    assert [[round(age.mean), round(age.sd, 1)] for age in ours[:-1]] == [row[2:4] for row in rows[:-1]]
    assert [round(age.se, 1) for age in ours[:-1]] == report["results"]["length_at_age.se"]["published"]


def test_the_example_simulates_about_the_printed_bias(report):
    runs = example("niukluk-2005").headline.closure
    ours = [100 * run.bias for simulation in runs for _, run in simulation.strata]
    assert ours == pytest.approx(
        report["results"]["closure_bias_pct.from_printed_means"]["published"], abs=2.5
    )
