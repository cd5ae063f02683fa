"""Rebuild data/niukluk-2005/captures.csv. The README beside it says what is invented."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import rebuilding as kit
from numpy.random import RandomState

GEARS = np.array(["hook and line", "seine"])
LONGEST = 517
SEINED_IN_SECOND = 53  # of the 97 long fish seined; invented, so that the gear tests end as in print
# Invented distances (km upstream) of the 12 fish that went over 1 km, spread as in Appendix B2.
LONG_MOVES = [-3.0, -1.5, 1.6, 2.4, 3.4, 4.6, 5.6, 7.0, 8.5, 12.0, 13.0, 17.5]
# The short fish with no age. The first is the shortest of the first event; the rest are invented.
UNAGED_LENGTHS = [157, 168, 183, 199, 214, 226, 251, 278, 305, 338]


def length_classes(tables: dict) -> tuple[np.ndarray, np.ndarray]:
    """The edges and counts of the classes that the 10 mm and 25 mm tables cut each other into."""
    shorter = {}  # than each edge
    for table in (tables["length10_counts_back_solved"], tables["length25_counts_back_solved"]):
        shorter |= dict(zip([*table["lower"], LONGEST + 1], np.cumsum([0, *table["n"]]), strict=True))
    edges = sorted(shorter)
    return np.array(edges), np.diff([shorter[edge] for edge in edges])


def list_long_fish(tables: dict, rng: RandomState) -> pd.DataFrame:
    design, (edges, counts) = tables["design"], length_classes(tables)
    strata = {"small": tables["small_350_424"], "large": tables["large_425_up"]}
    lists = [
        kit.list_fish(t["marked"], t["examined"], t["recaptures"]).assign(pool=k) for k, t in strata.items()
    ]
    fish = pd.concat(lists, ignore_index=True)
    copies, small = kit.times_caught(fish), fish.pool == "small"
    kit.fix_length(fish, small & (copies == 2), design["smallest_recapture"], shortest=True)
    kit.fix_length(fish, ~small & (copies == 1), LONGEST)
    small_class = edges[:-1] < design["length_break"]
    for among, classes in ((small, small_class), (~small, ~small_class)):
        fish.loc[among, "length"] = kit.deal_lengths(fish[among], edges, counts * classes, rng, copies[among])
    fish["length"] = kit.trade_lengths(fish, kit.ks_goals(fish, tables["results"], "ks"), rng, copies)
    return fish


def lengths_at_age(n: int, mean: int, sd: float, longest: int, shortest: int, rng: RandomState) -> np.ndarray:
    """Whole lengths with a row of Table 9's range, nudged until they have its mean and standard deviation."""
    inner = np.clip(rng.normal(mean, sd, n - 2).round(), shortest + 1, longest - 1)
    miss = np.inf
    while miss > 0.04:
        trial = np.clip(inner + rng.randint(-1, 2, n - 2), shortest + 1, longest - 1)
        lengths = np.array([shortest, *trial, longest])
        trial_miss = max(abs(lengths.mean() - mean) / 10, abs(lengths.std(ddof=1) - sd))
        if trial_miss < miss + 0.02:
            inner, miss = trial, trial_miss
    return lengths


def list_short_fish(tables: dict, long_fish: pd.DataFrame, rng: RandomState) -> pd.DataFrame:
    """Those under the minimum length: Table 9's, and enough more to make the catch of all sizes."""
    design, rows = tables["design"], [(length, np.nan) for length in UNAGED_LENGTHS]
    for age, n, mean, sd, longest, shortest in tables["length_at_age"]["rows"]:
        top = min(longest, design["min_length"] - 1)
        rows += [(x, age) for x in (lengths_at_age(n, mean, sd, top, shortest, rng) if n > 1 else [top])]
    fish = pd.DataFrame(rows, columns=["length", "age"])
    marked = (long_fish.marked_in > 0).sum()
    tagged = design["tag_range"][1] - design["tag_range"][0] + 1 - marked
    untagged = sum(tables["gear"]["marked"]) - marked - tagged
    too_short = fish.index[fish.length.between(UNAGED_LENGTHS[0], design["tagged_from"] - 1)]
    long_enough = rng.permutation(fish.index[fish.length >= design["tagged_from"]])
    first = fish.index.isin([*too_short[:untagged], *long_enough[:tagged]])
    section = rng.randint(1, design["sections"] + 1, len(fish))
    return fish.assign(marked_in=section * first, examined_in=section * ~first)


def choose_gears(fish: pd.DataFrame, tables: dict, rng: RandomState) -> pd.DataFrame:
    """Appendix A9's table, with the seine tending to take the shorter of the long fish."""
    gear, design = tables["gear"], tables["design"]
    matrix, twice = np.array(gear["recaptures"]), kit.times_caught(fish) == 2
    seined = np.zeros((len(fish), 2), int)
    seined[twice] = rng.permutation(np.repeat(np.argwhere(matrix), matrix.ravel(), axis=0))
    totals = np.array([gear["marked"][1], gear["examined"][1]]) - seined.sum(axis=0)
    in_long = [design["gear_350_up"]["seine"] - SEINED_IN_SECOND, SEINED_IN_SECOND] - seined.sum(axis=0)
    long = fish.length >= design["min_length"]
    for event, place in enumerate(("marked_in", "examined_in")):
        for among, n in ((long, in_long[event]), (~long, totals[event] - in_long[event])):
            lengths = fish.length[among & ~twice & (fish[place] > 0)]
            seined[(lengths + rng.normal(0, 90, len(lengths))).nsmallest(n).index, event] = 1
    return fish.assign(gear_1=GEARS[seined[:, 0]], gear_2=GEARS[seined[:, 1]])


def main() -> None:
    tables, rng = kit.read_published("niukluk-2005"), RandomState(2005)
    design = tables["design"]
    fish = list_long_fish(tables, rng)
    fish = pd.concat([fish, list_short_fish(tables, fish, rng)], ignore_index=True)
    near, n = NormalDist(*tables["simulation"]["distribution1"]), design["recaptured_within_1km"]
    moves = [(km, km) for km in [near.inv_cdf((i + 0.5) / n) for i in range(n)] + LONG_MOVES]
    fish = kit.place_fish(fish, np.linspace(design["km"], 0, design["sections"] + 1), moves, rng)
    captures = kit.list_captures(choose_gears(fish, tables, rng))
    captures = captures.sort_values(["event", "river_km"], ascending=[True, False])
    captures["date"] = [date for date, caught, *_ in tables["schedule"]["rows"] for _ in range(caught)]
    tagged = captures[captures.length >= design["tagged_from"]]
    captures["tag"] = kit.number_tags(tagged, design["tag_range"][0])
    kit.write(captures, "niukluk-2005/captures.csv")


if __name__ == "__main__":
    main()
