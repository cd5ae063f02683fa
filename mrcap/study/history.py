"""Reading the record of past years: the user's tables, and other river-years' results.json."""

import json
import math
import re
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

from mrcap.document.text import literal
from mrcap.errors import InputError
from mrcap.study.history_params import History
from mrcap.study.history_rows import HistoryRow, read_rows
from mrcap.study.past import (
    CLOSED,
    ByYear,
    ClassValue,
    Creel,
    Density,
    Fishing,
    Past,
    PastEstimate,
    PastReport,
    Recruited,
    Scope,
    Selection,
    selection_of,
)

_LIMITS = ("reach_length_km", "min_length", "max_length")
_DENSITY = ("area", "estimator", "lower", "upper")
_FISHING = ("effort", "catch", "harvest")
_CREEL = ("hours", "harvest", "cpue", "mean_length")
_COHORTS = ("recruits", "recruits_se", "survivors", "survivors_se")


def is_results(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def read_tables(history: History) -> Past:
    if history.recruits and history.recruit_age is None:
        raise InputError("history.recruits needs history.recruit_age, the age that its recruits had.")
    columns = ("se", "reach", *_LIMITS, "comparable", "note")
    estimates = [
        row
        for path in history.abundance
        if not is_results(path)
        for row in read_rows(path, ["abundance"], columns)
    ]
    recruited = read_rows(history.recruits, ["abundance", "se"], _COHORTS)
    return Past(
        estimates=[_estimate(row) for row in _distinct(estimates, "reach", *_LIMITS, "comparable")],
        density=[_density(row) for row in read_rows(history.density, ["per_km"], _DENSITY)],
        fishery=[
            Fishing(*row.years, row.text("area"), *map(row.number, _FISHING))
            for row in _by_area(history.fishery, _FISHING)
        ],
        creel=[
            Creel(row.year, row.text("area"), *map(row.number, _CREEL))
            for row in _by_area(history.creel, _CREEL)
        ],
        ages=_proportions(history.ages, "age", _age),
        length_at_age=_mean_lengths(history.length_at_age),
        rsd=_proportions(history.rsd, "category", _category),
        recruited=[_recruited(row) for row in _distinct(recruited)],
    )


def _distinct(rows: list[HistoryRow], *columns: str) -> list[HistoryRow]:
    seen: dict[Hashable, HistoryRow] = {}
    for row in rows:
        first = seen.setdefault((row.years, *(row.text(column).casefold() for column in columns)), row)
        if first is not row:
            raise row.fault(f"this repeats {row.cells['year']}, given at {first.place}. Remove one of them.")
    return rows


def _by_area(path: Path | None, measures: tuple[str, ...]) -> list[HistoryRow]:
    rows = read_rows(path, [], ["area", *measures])
    filled = [row for row in rows if any(map(row.text, measures))]
    if path and rows and not filled:
        raise InputError(f"{path.name} has no figures. It needs one of the columns {', '.join(measures)}.")
    return _distinct(filled, "area")


def _estimate(row: HistoryRow) -> PastEstimate:
    comparable = row.text("comparable").lower()
    if comparable not in ("", "yes", "true", "no", "false"):
        raise row.fault(f'comparable is "{comparable}". Write yes or no, or leave it empty.')
    scope = Scope("", "", row.text("reach"), *map(row.number, _LIMITS))
    apart = comparable in ("no", "false")
    return PastEstimate(row.year, row.required("abundance"), row.number("se"), scope, row.text("note"), apart)


def _density(row: HistoryRow) -> Density:
    year, value, lower, upper = row.year, row.required("per_km"), row.number("lower"), row.number("upper")
    if (lower or 0) > value or (upper is not None and upper < value):
        raise row.fault(f"per_km ({value:g}) lies outside its lower and upper limits. Check the three cells.")
    return Density(year, row.text("area"), row.text("estimator"), value, lower, upper)


def _recruited(row: HistoryRow) -> Recruited:
    abundance = row.required("abundance")
    for part in ("recruits", "survivors"):
        if row.number(part, most=abundance) is not None:
            row.required(f"{part}_se")
    return Recruited(row.year, abundance, row.required("se"), *map(row.number, _COHORTS))


def _age(row: HistoryRow) -> str:
    if not (found := re.fullmatch(r"(\d{1,3})(?:\.0)?(\+?)", row.text("age"))):
        raise row.fault(f'age "{row.text("age")}" is not an age. Write whole years, as in 5 or 7+.')
    return f"{int(found[1])}{found[2]}"


def _category(row: HistoryRow) -> str:
    if not row.text("category"):
        raise row.fault("category is empty. Name it, as in stock or quality.")
    return row.text("category").lower()


def _proportions(path: Path | None, column: str, label: Callable[[HistoryRow], str]) -> ByYear:
    years: dict[int, list[HistoryRow]] = {}
    for row in _distinct(read_rows(path, [column], ["p", "se", "n"]), column):
        years.setdefault(row.year, []).append(row)
    return {year: dict(zip(map(label, rows), _shares(rows), strict=True)) for year, rows in years.items()}


def _shares(rows: list[HistoryRow]) -> list[ClassValue]:
    """One year's proportions as given, or from the counts where it has only those."""
    if any(row.text("p") or not row.text("n") for row in rows):
        shares = [ClassValue(row.required("p", 1), row.number("se", 1), row.number("n")) for row in rows]
        if (total := sum(share.value for share in shares)) > 1.05:  # more than rounding explains
            raise rows[0].fault(f"the proportions for {rows[0].year} add up to {total:.2f}. Check them.")
        return shares
    counts = [row.required("n") for row in rows]
    if (total := sum(counts)) < 2:
        raise rows[0].fault(f"{rows[0].year} has fewer than two fish. Remove its rows.")
    return [ClassValue(n / total, math.sqrt(n * (total - n) / (total - 1)) / total, n) for n in counts]


def _mean_lengths(path: Path | None) -> ByYear:
    years: ByYear = {}
    for row in _distinct(read_rows(path, ["age", "mean"], ["se", "n"]), "age"):
        if mean := row.number("mean"):
            years.setdefault(row.year, {})[_age(row)] = ClassValue(mean, row.number("se"), row.number("n"))
    return years


def read_results(path: Path) -> list[PastReport]:
    """Each estimate of another river-year, its headline first."""
    try:
        results = json.loads(path.read_text(encoding="utf-8-sig"))
        if results["format"] != 1 or not results["estimates"]:
            raise ValueError
        return [
            _report(results, estimate, _selection(path, results, estimate))
            for estimate in results["estimates"]
        ]
    except OSError:
        raise InputError(
            f"{path}, named in history.abundance, cannot be read. Check the path, or build that year first."
        ) from None
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"{path} is not a results.json that this version of mrcap can read. Build that year again, or "
            "put its estimate in a table."
        ) from None


def _amount(value: Any) -> float:
    if not 0 <= float(value) <= 1e15:
        raise ValueError
    return float(value)


def _optional(value: Any) -> float | None:
    return None if value is None else _amount(value)


def _selection(path: Path, results: dict[str, Any], found: dict[str, Any]) -> Selection | None:
    """Version 1.0 wrote the settings only into provenance.json."""
    if found.get("selection") is not None:
        return {literal(key): [*map(literal, values)] for key, values in found["selection"].items()}
    try:
        entries = json.loads(path.with_name("provenance.json").read_bytes())["params"]["estimates"]
        named = {
            estimate["name"]: (estimate, entry)
            for estimate, entry in zip(results["estimates"], entries, strict=True)
        }

        def sources(name: str) -> list[dict[str, Any]]:
            estimate, entry = named[name]
            return [source for part in estimate["parts"] or () for source in sources(part)] or [entry]

        return selection_of(sources(found["name"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _causes(found: dict[str, Any]) -> tuple[str, ...]:
    if (records := found.get("caution_records")) is None:
        cautioned = any(part.get("cautions") for part in (found, *(found.get("strata") or ())))
        return ("the cautions in its own report",) * cautioned
    return tuple(dict.fromkeys(literal(r["cause"]) for r in records if r["about"] != "composition"))


def _report(results: dict[str, Any], found: dict[str, Any], selection: Selection | None) -> PastReport:
    def classes(rows: Any, label: str, value: str, se: str) -> dict[str, ClassValue]:
        return {
            literal(row[label]).lower(): ClassValue(
                _amount(row[value]), _optional(row[se]), _amount(row["n"])
            )
            for row in rows or []
        }

    scope = Scope(
        river=literal(results["river"] or ""),
        species=literal(found.get("species") or ""),
        reach=literal(found.get("reach") or ""),
        reach_length_km=_optional(found.get("reach_length_km")),
        min_length=_amount(found.get("min_length") or 0),
        max_length=_amount(found.get("max_length") or 0),
        selection=selection,
        quantity=literal(found.get("quantity") or CLOSED),
    )
    lower, upper = found.get("interval") or (0, None)
    estimate = PastEstimate(
        int(results["year"]),
        _amount(found["abundance"]),
        _optional(found["se"]),
        scope,
        interval=None if upper is None else (_amount(max(lower, 0)), _amount(upper)),
        confidence=_optional(found.get("confidence")),
        cautions=_causes(found),
    )
    compositions = found.get("compositions") or {}
    ages = compositions.get("total age", compositions.get("age")) or ()  # in years, not labels such as 1.3
    report = PastReport(
        estimate,
        ages=classes([row for row in ages if "." not in row["label"]], "label", "p", "se_p"),
        length_at_age=classes(found.get("length_at_age"), "age", "mean", "se"),
        rsd=classes(compositions.get("rsd"), "label", "p", "se_p"),
    )
    for label in (*report.ages, *report.length_at_age):
        age_of(label)
    return report


def age_of(label: str) -> int:
    """The youngest age of a class such as "5" or "7+"."""
    return int(label.rstrip("+"))
