"""Rebuild data/chatanika-2008/captures.csv. The README beside it says what is invented."""

import numpy as np
import pandas as pd
import rebuilding as kit
from numpy.random import RandomState

KM_PER_MILE = 1.609344
WHITEFISH_UPPER_RUNS, CISCO_UPPER_MILES = 11, 7
CISCO_MOVED = (2, 18)  # over two miles, upstream and downstream (Results)
SHORTEST_RECAPTURED = {"whitefish": 360, "cisco": 255}


def pair_sections(origins, recoveries, by_area, upper: int, rng: RandomState) -> np.ndarray:
    """A recapture matrix with these margins by section and `by_area` as its two-area table.

    Fish tend to be paired with nearby sections, so those that change area come from near the boundary.
    """

    def by_nearness(counts) -> np.ndarray:
        sections = np.repeat(range(len(counts)), counts)
        blurred = sections + rng.normal(0, 1.5, len(sections)) + 1000 * (sections >= upper)
        return sections[np.argsort(blurred)]

    (stayed_up, went_down), (went_up, _) = by_area
    ends = np.split(by_nearness(recoveries), np.cumsum([stayed_up, went_up, went_down]))
    matrix = np.zeros((len(origins), len(recoveries)), int)
    np.add.at(matrix, (by_nearness(origins), np.concatenate([ends[0], ends[2], ends[1], ends[3]])), 1)
    return matrix


def list_whitefish(tables: dict, rng: RandomState) -> pd.DataFrame:
    _, marked, origins, examined, recoveries = np.array(tables["whitefish_sections"]["rows"], int).T
    by_area = tables["whitefish"]["recaptures"]
    fish = kit.list_fish(
        marked, examined, pair_sections(origins, recoveries, by_area, WHITEFISH_UPPER_RUNS, rng)
    )
    copies, classes = kit.times_caught(fish), tables["whitefish_lengths"]
    kit.fix_length(fish, copies == 2, SHORTEST_RECAPTURED["whitefish"])
    edges = [*classes["lower"], tables["design"]["whitefish"]["length_range"][1] + 1]
    fish["length"] = kit.deal_lengths(fish, edges, classes["n"], rng, copies)
    goals = kit.ks_goals(fish, tables["results"], "ks.whitefish")
    return fish.assign(length=kit.trade_lengths(fish, goals, rng, copies))


def list_cisco(tables: dict, rng: RandomState) -> pd.DataFrame:
    """Table 7's fish, spread over each area's miles as in Appendix B2, and pooled by size as in Table 8."""
    every, large = tables["cisco_250"], tables["cisco_290"]
    by_area = np.array(every["recaptures"])
    by_mile = np.array(tables["cisco_sections"]["rows"][: tables["design"]["cisco"]["miles"]]).T[1:]
    totals = every["marked"], by_area.sum(axis=1), every["examined"], by_area.sum(axis=0)
    marked, origins, examined, recoveries = (
        np.concatenate(list(map(kit.apportion, total, np.split(row, [CISCO_UPPER_MILES]))))
        for total, row in zip(totals, by_mile, strict=True)
    )
    matrix = np.zeros((1, 1))
    while (np.tril(matrix, -3).sum(), np.triu(matrix, 3).sum()) != CISCO_MOVED:
        matrix = pair_sections(origins, recoveries, by_area, CISCO_UPPER_MILES, rng)
    fish = kit.list_fish(marked, examined, matrix).assign(pool="small")
    areas = np.digitize(fish[["marked_in", "examined_in"]], [1, CISCO_UPPER_MILES + 1])
    large_fish = kit.list_fish(large["marked"], large["examined"], large["recaptures"])
    for pair, n in large_fish.groupby(["marked_in", "examined_in"]).size().items():
        fish.loc[rng.permutation(fish.index[(areas == pair).all(axis=1)])[:n], "pool"] = "large"
    return fish


def measure_cisco(fish: pd.DataFrame, tables: dict, rng: RandomState) -> pd.DataFrame:
    design, classes, results = tables["design"]["cisco"], tables["cisco_250_lengths"], tables["results"]
    copies, large = kit.times_caught(fish), fish.pool == "large"
    kit.fix_length(fish, ~large & (copies == 2), SHORTEST_RECAPTURED["cisco"], shortest=True)
    kit.fix_length(fish, large & (copies == 1), design["length_range"][1])
    edges = np.array([*classes["lower"], design["length_range"][1] + 1])
    large_class = edges[:-1] >= design["min_lengths"][1]
    for among, own in ((large, large_class), (~large, ~large_class)):
        counts = kit.apportion(copies[among].sum(), classes["n"] * own)
        fish.loc[among, "length"] = kit.deal_lengths(fish[among], edges, counts, rng, copies[among])
    (marked, recaptured, d_first), (examined, _, d_second) = kit.ks_goals(fish, results, "ks.cisco_250")
    goals = [(marked, recaptured, d_second), (examined, recaptured, d_first)]  # Table 5 swaps the two
    goals += kit.ks_goals(fish, results, "ks.cisco_290", large)
    return fish.assign(length=kit.trade_lengths(fish, goals, rng, copies))


def list_captures(fish: pd.DataFrame, design: dict, end_miles, rng: RandomState) -> pd.DataFrame:
    """With the few fish under the minimum length added. A fish's position is the end of its run."""
    counted = kit.times_caught(fish)
    short = fish[counted == 1].sample(design["captured"] - counted.sum(), random_state=rng)
    shortest = design["length_range"][0]
    short["length"] = [shortest, *rng.randint(shortest, fish.length.min() // 10 * 10, len(short) - 1)]
    captures = kit.list_captures(pd.concat([fish, short], ignore_index=True))
    captures["date"] = kit.date_by_section(captures, design["event1"], design["event2"])
    captures["river_km"] = (np.array(end_miles)[captures.section - 1] * KM_PER_MILE).round(2)
    return kit.in_field_order(captures, rng)


def main() -> None:
    tables, rng = kit.read_published("chatanika-2008"), RandomState(2008)
    studies = (
        ("whitefish", "humpback whitefish", 1001, list_whitefish(tables, rng)),
        ("cisco", "least cisco", 5001, measure_cisco(list_cisco(tables, rng), tables, rng)),
    )
    sheets = []
    for key, species, first_tag, fish in studies:
        end_miles = [row[0] for row in tables[f"{key}_sections"]["rows"]]
        captures = list_captures(fish, tables["design"][key], end_miles, rng)
        sheets.append(captures.assign(tag=kit.number_tags(captures, first_tag), species=species))
    kit.write(pd.concat(sheets), "chatanika-2008/captures.csv")


if __name__ == "__main__":
    main()
