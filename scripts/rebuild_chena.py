"""Rebuild data/chena-1990/*.csv. The README beside them says what is invented."""

from itertools import pairwise

import numpy as np
import pandas as pd
import rebuilding as kit
from numpy.random import RandomState

EDGES = np.arange(150, 451, 5)
RSD_EDGES = [150, 270, 340, 450]
SD_AT_AGE = 20  # mm; invented
# Age by length stratum is not published. These ages of the small fish bring the estimates near Table 7.
UPPER_SMALL_AGES = np.array([20, 475, 25, 15, 0, 0, 0, 0, 0, 0])


def class_counts(tables: dict, ages, aged, bands, in_band) -> np.ndarray:
    """5 mm classes with these totals in wider bands, shaped by the year's mean lengths at age."""
    means = np.array(tables["length_at_age_history"]["mean"][1990])[ages].astype(float)
    shape = np.exp(-0.5 * ((EDGES[:-1, None] + 2 - means) / SD_AT_AGE) ** 2) @ aged
    inside = [(low <= EDGES[:-1]) & (EDGES[:-1] < high) for low, high in pairwise(bands)]
    return sum(kit.apportion(n, shape * band) for n, band in zip(in_band, inside, strict=True))


def upper_captures(tables: dict, rng: RandomState) -> pd.DataFrame:
    design, upper, ages = tables["design"], tables["upper"], tables["upper_ages"]
    strata = zip(upper["strata"], upper["marked"], upper["examined"], upper["recaptured"], strict=True)
    lists = [kit.list_fish([n1], [n2], [[m2]]).assign(pool=name) for name, n1, n2, m2 in strata]
    fish = pd.concat(lists, ignore_index=True)
    copies, small = kit.times_caught(fish), fish.pool == upper["strata"][0]
    stock, *larger = kit.apportion(copies.sum(), tables["rsd_counts"]["upper"])
    bands = sorted([*RSD_EDGES, design["upper_length_break"]])
    in_band = [copies[small].sum(), stock - copies[small].sum(), *larger]
    counts = class_counts(tables, ages["age"], ages["n"], bands, in_band)
    small_class = EDGES[:-1] < design["upper_length_break"]
    for among, own in ((small, small_class), (~small, ~small_class)):
        fish.loc[among, "length"] = kit.deal_lengths(fish[among], EDGES, counts * own, rng, copies[among])
    fish["length"] = kit.trade_lengths(fish, kit.ks_goals(fish, tables["results"], "ks.upper"), rng, copies)
    for among, aged in ((small, UPPER_SMALL_AGES), (~small, ages["n"] - UPPER_SMALL_AGES)):
        marked = among & (fish.marked_in > 0)
        fish.loc[marked, "age_1"] = kit.deal_ages(fish.length[marked], ages["age"], aged, rng)
    captures = kit.list_captures(fish)
    captures["section"] = rng.randint(4, size=len(fish))[captures.fish]  # only to spread fish over the days
    captures["date"] = kit.date_by_section(captures, design["upper_event1"], design["upper_event2"])
    captures = kit.in_field_order(captures, rng).drop(columns="section")
    return captures.assign(tag=kit.number_tags(captures, 1001))


def lower_samples(tables: dict, rng: RandomState) -> pd.DataFrame:
    """The length and age of each fish sampled in the four areas, with A1 in its two length strata."""
    ages, a1, cut = tables["lower_ages"], tables["A1_counts_back_solved"], tables["design"]["A1_length_break"]
    samples = [
        ("A1", a1["age_small"], [RSD_EDGES[0], cut], a1["rsd_small"][:1]),
        ("A1", a1["age_large"], [cut, *RSD_EDGES[1:]], a1["rsd_large"]),
        *((area, ages[area], RSD_EDGES, tables["rsd_counts"][area]) for area in ("A2", "B1", "B2")),
    ]
    sheets = []
    for area, aged, bands, in_band in samples:
        lengths = kit.draw_lengths(EDGES, class_counts(tables, ages["age"], aged, bands, in_band), rng)
        sheet = {"section": area, "length": lengths, "age": kit.deal_ages(lengths, ages["age"], aged, rng)}
        sheets.append(pd.DataFrame(sheet))
    return kit.in_field_order(pd.concat(sheets), rng)


def main() -> None:
    tables, rng = kit.read_published("chena-1990"), RandomState(1990)
    kit.write(upper_captures(tables, rng), "chena-1990/captures.csv")
    kit.write(lower_samples(tables, rng), "chena-1990/lower-river-samples.csv")


if __name__ == "__main__":
    main()
