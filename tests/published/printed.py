"""Comparing our figures with a report's printed ones, and with an independent recomputation of each."""

from decimal import Decimal
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

import numpy as np

import mrcap
from mrcap.stats.composition import apportion, sample_proportions
from mrcap.stats.significance import ks_p_value

PARAMS = Path(__file__).resolve().parents[2] / "params"
CONDITIONS = ("mixing", "equal_p_event1", "equal_p_event2")


@cache
def example(name):
    return mrcap.estimate(PARAMS / f"{name}.yml")


def n_se(estimate):
    return estimate.value, estimate.se


def consistency_figures(prefix, tests):
    pairs = zip(CONDITIONS, tests.tests, strict=True)
    return {f"{prefix}.{name}.chi2_p": (test.statistic, test.p_value) for name, test in pairs}


def capture_probabilities(table):
    return *table.recovered / table.examined, *table.recaptures.sum(axis=1) / table.marked


def composition_figures(prefix, shares, classes=None):
    """With `classes`, padded with empty ones to that many."""
    columns = {
        "p": shares.p,
        "se_p": shares.p_variance**0.5,
        "Nk": shares.abundance,
        "se_Nk": shares.abundance_variance**0.5,
    }
    return {f"{prefix}.{k}": [*v, *[0] * (classes or 0)][:classes] for k, v in columns.items()}


def shares_of(estimate, counts):
    return apportion(estimate, counts, *sample_proportions(counts))


def ks_figures(results):
    """The P-value of each printed D."""
    return {key: ks_p_value(test["D"], *test["n"]) for key, test in results.items() if "n" in test}


def prints_as(value, printed, tolerance=0):
    if str(printed).startswith("<"):
        return value < float(printed[1:])
    half_unit = 0.5 * 10 ** Decimal(str(printed)).as_tuple().exponent
    return abs(value - printed) <= max(half_unit, tolerance) + 1e-9


def disagreements(results, ours, rtol=1e-4):
    """Our figures must match the recomputed ones. They must match print, too, except at an erratum."""
    faults = {}
    for key, figures in ours.items():
        result, figures = results[key], np.ravel(figures).tolist()
        cells = result["published"] if isinstance(result["published"], list) else [result["published"]]
        pairs = zip(figures, cells, strict=True)
        as_printed = all(prints_as(value, printed, result.get("tol", 0)) for value, printed in pairs)
        if not np.allclose(figures, np.array(result["recomputed"], float), rtol=rtol, atol=0):
            faults[key] = f"{figures} is not the recomputed {result['recomputed']}"
        elif result["status"] != "not-derivable" and as_printed != (result["status"] == "agrees"):
            faults[key] = f"{figures} against the printed {result['published']}: not '{result['status']}'"
    return faults


def unchecked(results, ours, left_out):
    """The derivable results that are neither among ours nor named by a pattern in `left_out`."""
    derivable = [key for key, result in results.items() if result["status"] != "not-derivable"]
    return [key for key in derivable if key not in ours and not any(fnmatch(key, p) for p in left_out)]
