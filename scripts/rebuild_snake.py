"""Rebuild data/snake-2011/captures.csv. The README beside it says what is invented."""

import numpy as np
import pandas as pd
import rebuilding as kit
from numpy.random import RandomState

SECTION_M = 1620
LONGEST = 515


def list_fish(tables: dict, rng: RandomState) -> pd.DataFrame:
    """Appendix B1's recaptures as printed, and the fish caught once that complete Tables 4 and 5."""
    columns = ["tag", "length", "marked_in", "examined_in", "moved_m"]
    twice = pd.DataFrame(tables["recaptures"]["rows"], columns=columns)
    margins = []
    for margin, place in (("marked", "marked_in"), ("examined", "examined_in")):
        by_cluster = np.bincount(twice[place] - 1, minlength=10).reshape(2, 5)
        totals = zip(tables["clusters"][margin], by_cluster, strict=True)
        margins.append(np.concatenate([kit.apportion(n - m.sum(), m + 3) for n, m in totals]))
    once = kit.list_unrecaptured(*margins)
    once = once.assign(moved_m=0)
    fish = pd.concat([twice.assign(fixed=True, shortest=0), once], ignore_index=True)
    edges, counts = [*tables["lengths"]["lower"], LONGEST + 1], tables["lengths"]["n"]
    return fish.assign(length=kit.deal_lengths(fish, edges, counts, rng, kit.times_caught(fish)))


def release_point(fish, rng: RandomState) -> int:
    """Metres above the foot of section 10, such that both captures lie in their sections if they can."""
    points = (10 - (fish.marked_in or fish.examined_in)) * SECTION_M + np.arange(10, SECTION_M, 10)
    fitting = points[10 - (points + fish.moved_m) // SECTION_M == fish.examined_in]
    return rng.choice(fitting if len(fitting) else points)


def main() -> None:
    tables, rng = kit.read_published("snake-2011"), RandomState(2011)
    design = tables["design"]
    fish = list_fish(tables, rng)
    fish["length"] = kit.trade_lengths(fish, kit.ks_goals(fish, tables["results"], "ks"), rng)
    start = np.array([release_point(one, rng) for one in fish.itertuples()])
    fish = fish.assign(river_km_1=start / 1000, river_km_2=(start + fish.moved_m) / 1000, fate_2="released")
    issued = [tag for first, last in design["tag_ranges"] for tag in range(first, last + 1)]
    untagged = (fish.marked_in > 0) & fish.tag.isna()
    fish.loc[untagged, "tag"] = np.setdiff1d(issued, fish.tag)[: untagged.sum()]
    fish.loc[rng.choice(fish.index[fish.marked_in == 0]), "fate_2"] = "dead"
    captures = kit.list_captures(fish.assign(fate_1="released"))
    captures["date"] = kit.date_by_section(captures, design["event1"], design["event2"])
    captures = captures.sort_values(["event", "section", "river_km"], ascending=[True, True, False])
    kit.write(captures, "snake-2011/captures.csv")


if __name__ == "__main__":
    main()
