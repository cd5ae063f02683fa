"""Rebuild data/goodpaster-2004/captures.csv. The README beside it says what is invented."""

import numpy as np
import pandas as pd
import rebuilding as kit
from numpy.random import RandomState

KM_PER_MILE = 1.609344
AGES = [4, 5, 6, 7]
# Age by length stratum is not published. These two rows are invented, and the rest follow from Appendix B2.
SMALL_MARKED_AGES = np.array([6, 330, 200, 53])
UPPER_SMALL_MARKED_AGES = np.array([0, 62, 32, 10])
# Table 2's upper D of 0.16 is impossible given Tables 3 and 4, and its lower D of 0.23 is on the edge of
# significance. These have the printed P-values and cases.
D_FROM_P = {"ks.upper.M_R.p": {"D": 0.275}, "ks.lower_small.M_R.p": {"D": 0.226}}
# Recaptures by distance moved (km, upstream positive), to fit the counts and percentages in the Results.
# The fish beyond the 152 counted there is given no position at recapture.
MOVES = {
    (-40, -4.01): 4,
    (-4, -2.01): 2,
    (-2, -1.01): 3,
    (-0.6, -0.01): 48,
    (0, 0): 7 + 1,
    (0.01, 0.6): 62,
    (1.01, 2): 7,
    (2.01, 4): 8,
    (4.01, 40): 11,
}


def list_fish(tables: dict) -> pd.DataFrame:
    """Tables 3 and 4, in pools whose lengths Appendix B1 gives."""
    strata = {"small": tables["small_240_319"], "large": tables["large_320_up"]}
    lists = [
        kit.list_fish(t["marked"], t["examined"], t["recaptures"]).assign(stratum=name)
        for name, t in strata.items()
    ]
    fish = pd.concat(lists, ignore_index=True)
    group = np.select([fish.marked_in.between(1, 3), fish.marked_in > 3], ["upper", "lower"], "unmarked")
    return fish.assign(pool=fish.stratum + " " + group).replace({"large unmarked": "large lower"})


def class_counts(lengths: dict, length_break: int) -> dict[str, np.ndarray]:
    """Of each pool. The column printed as the lower section's holds every fish of the whole study area."""
    upper, combined, everyone = (
        np.array(lengths[column]) for column in ("upper_section", "combined", "lower_section_as_printed")
    )
    small = np.array(lengths["lower"]) < length_break
    return {
        "small upper": upper * small,
        "small lower": (combined - upper) * small,
        "small unmarked": everyone - combined,
        "large upper": upper * ~small,
        "large lower": (combined - upper) * ~small,
    }


def age_counts(tables: dict, sizes: pd.Series) -> dict[str, np.ndarray]:
    """Of each pool, such that the whole study area has the printed abundance at age."""
    results = tables["results"]
    small_abundance = results["abundance.combined_small.N_se"]["published"][0]
    small_share = SMALL_MARKED_AGES / SMALL_MARKED_AGES.sum()
    large_at_age = results["age.combined.Nk"]["published"][2:] - small_abundance * small_share
    large = kit.apportion(sizes["large upper"] + sizes["large lower"], large_at_age)
    large_upper = tables["ages"]["upper_section"][2:] - UPPER_SMALL_MARKED_AGES
    return {
        "small upper": UPPER_SMALL_MARKED_AGES,
        "small lower": SMALL_MARKED_AGES - UPPER_SMALL_MARKED_AGES,
        "small unmarked": kit.apportion(sizes["small unmarked"], small_share),
        "large upper": large_upper,
        "large lower": large - large_upper,
    }


def measure(fish: pd.DataFrame, tables: dict, rng: RandomState) -> None:
    design, printed, goals = tables["design"], tables["results"] | D_FROM_P, []
    fish.loc[kit.times_caught(fish) == 2, "shortest"] = min(design["smallest_recapture"].values())
    for name, sections in design["subsections"].items():
        stayed = fish.marked_in.isin(sections) & fish.examined_in.isin(sections) & (fish.stratum == "small")
        kit.fix_length(fish, stayed, design["smallest_recapture"][name], shortest=True)
    edges = [*tables["lengths"]["lower"], 470]
    for pool, counts in class_counts(tables["lengths"], design["length_break"]).items():
        fish.loc[fish.pool == pool, "length"] = kit.deal_lengths(fish[fish.pool == pool], edges, counts, rng)
    for name, sections in (design["subsections"] | {"combined": range(1, 7)}).items():
        goals += kit.ks_goals(fish, printed, f"ks.{name}", sections=sections)
        for stratum in ("small", "large"):
            among = fish.stratum == stratum
            goals += kit.ks_goals(fish, printed, f"ks.{name}_{stratum}", among, sections)
    fish["length"] = kit.trade_lengths(fish, goals, rng)
    for pool, counts in age_counts(tables, fish.pool.value_counts()).items():
        fish.loc[fish.pool == pool, "age"] = kit.deal_ages(fish.length[fish.pool == pool], AGES, counts, rng)


def list_short_fish(tables: dict, counted: int, rng: RandomState) -> pd.DataFrame:
    """Those under the minimum length, caught where and when the small stratum was."""
    small, total = tables["small_240_319"], tables["design"]["captured_all_sizes"] - counted
    fish = kit.list_unrecaptured(*kit.apportion(total, small["marked"] + small["examined"]).reshape(2, -1))
    return fish.assign(length=kit.draw_lengths([180, 210, 240], kit.apportion(total, [1, 3]), rng))


def main() -> None:
    tables, rng = kit.read_published("goodpaster-2004"), RandomState(2004)
    design = tables["design"]
    fish = list_fish(tables)
    measure(fish, tables, rng)
    fish = pd.concat([fish, list_short_fish(tables, kit.times_caught(fish).sum(), rng)], ignore_index=True)
    section_km = np.repeat([design["miles"]["upper"], design["miles"]["lower"]], 3) * KM_PER_MILE / 3
    bounds = section_km.sum() - np.cumsum([0, *section_km])
    fish = kit.place_fish(fish, bounds, [band for band, n in MOVES.items() for _ in range(n)], rng)
    unmoved = fish.index[(kit.times_caught(fish) == 2) & (fish.river_km_1 == fish.river_km_2)]
    fish.loc[unmoved[0], "river_km_2"] = np.nan
    captures = kit.list_captures(fish)
    captures["date"] = kit.date_by_section(captures, design["event1"], design["event2"])
    captures = captures.sort_values(["event", "section", "river_km"], ascending=[True, True, False])
    kit.write(captures.assign(tag=kit.number_tags(captures, 1001)), "goodpaster-2004/captures.csv")


if __name__ == "__main__":
    main()
