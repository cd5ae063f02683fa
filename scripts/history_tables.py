"""Write the examples' tables of past years, data/*/history/*.csv, from the reports' published tables."""

import csv
import math

from rebuilding import ROOT, read_published

RSD_CATEGORIES = ["stock", "quality", "preferred"]
# Chena Appendix A7, for the years whose proportions are weighted or adjusted, and so not those of the counts.
CHENA_WEIGHTED_RSD = {
    1987: ([0.78, 0.19, 0.03], [0.04, 0.04, 0.01]),
    1988: ([0.63, 0.32, 0.05], [0.04, 0.03, 0.01]),
    1989: ([0.57, 0.38, 0.05], [0.04, 0.04, 0.01]),
}
ESTIMATORS = {"SN": "Schnabel", "SE": "Schumacher-Eschmeyer", "P": "Petersen"}


def write(example: str, name: str, header: str, rows) -> None:
    path = ROOT / "data" / example / "history" / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


def records(table: dict) -> list[dict]:
    return [dict(zip(table["columns"], row, strict=True)) for row in table["rows"]]


def snake(example: str = "snake-2011") -> None:
    tables = read_published(example)
    past = [[*row, 350, 16.2] for row in tables["history"]["rows"] if row[0] < 2011]
    write(example, "abundance", "year abundance se min_length reach_length_km", past)
    write(example, "fishery", "year effort catch harvest", tables["harvest"]["rows"])


def goodpaster(example: str = "goodpaster-2004") -> None:
    years = records(read_published(example)["harvest"])
    rows = [[r["year"], r["angler_days"], r["catch_grayling"], r["harvest_grayling"]] for r in years]
    write(example, "fishery", "year effort catch harvest", rows)


def niukluk(example: str = "niukluk-2005") -> None:
    tables = read_published(example)
    past = [
        [
            r["year"],
            r["N_250_up"],
            r["se"],
            250,
            r["km"],
            f"Of these fish, {r['p_350_up']:.0%} were ≥350 mm FL",
        ]
        for r in records(tables["history"])
    ]
    write(example, "abundance", "year abundance se min_length reach_length_km note", past)
    waters = {"niukluk": "Niukluk River", "fish": "Fish River", "both": "Niukluk and Fish rivers"}
    rows = [
        [
            "-".join(map(str, r["years"])) if water == "both" else r["years"],
            name,
            r["effort"],
            r["catch"],
            r["harvest"],
        ]
        for water, name in waters.items()
        for r in records(tables["harvest"])
        if r["water"] == water
    ]
    write(example, "fishery", "year area effort catch harvest", rows)


def chena_abundance(example: str, tables: dict) -> None:
    past = [[*row, 150, 152] for row in tables["abundance_history"]["rows"] if row[0] < 1990]
    write(example, "abundance", "year abundance se min_length reach_length_km", past)
    density = [
        [year, f"Area {area}", ESTIMATORS[estimator], *numbers]
        for year, area, estimator, *numbers in tables["density_history"]["rows"]
        if year < 1984
    ]
    write(example, "density", "year area estimator per_km lower upper", density)
    recruited = tables["age3_up_history"]
    rows = [
        [*row, *recruits, None, None]
        for row, recruits in zip(
            recruited["rows"], [[None, None], *recruited["recruits_1987_1990"]], strict=True
        )
    ]
    # Equation 24 takes the fish of age 4 and older in 1990, and their variance, from Table 9.
    older, se = (tables["results"][f"age.river.{key}"]["published"][2:] for key in ("Nk", "se_Nk"))
    rows[-1][-2:] = sum(older), round(math.hypot(*se))
    write(example, "recruits", "year abundance se recruits recruits_se survivors survivors_se", rows)


def chena_fishery(example: str, tables: dict) -> None:
    areas = {"all": "entire river", "lower": "lower river", "upper": "upper river"}
    rows = [
        [r["year"], name, r[f"{area}_days"], r[f"{area}_harvest"]]
        for area, name in areas.items()
        for r in records(tables["harvest"])
        if r[f"{area}_days"]
    ]
    write(example, "fishery", "year area effort harvest", rows)
    creel = [[year, f"{area} river", *numbers] for year, area, *numbers in tables["creel"]["rows"]]
    write(example, "creel", "year area hours harvest cpue mean_length", creel)


def chena_composition(example: str, tables: dict) -> None:
    def by_age(table: dict, first: str, second: str) -> list:
        years = [year for year in table[first] if year < 1990]
        return [
            [y, *cells]
            for y in years
            for cells in zip(table["ages"], table[first][y], table[second][y], strict=True)
        ]

    write(example, "ages", "year age p se", by_age(tables["age_composition_history"], "p", "se"))
    means = by_age(tables["length_at_age_history"], "mean", "n")
    write(example, "length-at-age", "year age mean n", [row for row in means if row[3]])
    rsd = [
        [year, *cells]
        for year, counts in tables["rsd_history"]["n"].items()
        if year < 1990
        for cells in zip(RSD_CATEGORIES, counts, *CHENA_WEIGHTED_RSD.get(year, [[None] * 3] * 2), strict=True)
    ]
    write(example, "rsd", "year category n p se", rsd)


if __name__ == "__main__":
    snake()
    goodpaster()
    niukluk()
    for part in (chena_abundance, chena_fishery, chena_composition):
        part("chena-1990", read_published("chena-1990"))
