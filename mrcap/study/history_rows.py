"""The rows of a table of past years, each able to say where it stands when a cell is at fault."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from mrcap.document.text import literal
from mrcap.errors import InputError
from mrcap.study.sheets import parse_number, read_table

_BLANK = re.compile(r"[-–—.]*|n/?a|nd", re.IGNORECASE)
_YEARS = re.compile(r"(\d{4})(?:\.0)?(?:\s*[-–]\s*(\d{4}))?")
_COUNTS = {"abundance", "effort", "catch", "harvest", "hours", "per_km", "recruits", "survivors", "n"}
_THOUSANDS_POINT = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_OTHER_NAMES = {
    "abundance": ("n", "estimate", "n_hat"),
    "se": ("standard_error",),
    "effort": ("angler_days", "days_fished"),
    "hours": ("angler_hours",),
    "reach_length_km": ("km",),
    "per_km": ("fish_km", "fish_per_km", "density"),
    "p": ("proportion",),
    "mean": ("mean_length",),
    "note": ("notes", "comment"),
}


@dataclass(frozen=True)
class HistoryRow:
    place: str
    cells: dict[str, str]

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def text(self, column: str) -> str:
        cell = self.cells.get(column, "")
        return "" if _BLANK.fullmatch(cell) else cell

    def number(self, column: str, most: float = math.inf) -> float | None:
        if not (cell := self.text(column)):
            return None
        if column in _COUNTS and _THOUSANDS_POINT.fullmatch(cell):
            raise self.fault(f'{column} "{cell}" may have a point for thousands. Write it as a whole number.')
        value = parse_number(cell)
        if value is None or not 0 <= value <= min(most, 1e15):
            limits = "of zero or more" if most == math.inf else f"from 0 to {most:g}"
            raise self.fault(f'{column} "{cell}" is not a number {limits}. Correct it, or empty the cell.')
        return value

    def required(self, column: str, most: float = math.inf) -> float:
        if (value := self.number(column, most)) is None:
            raise self.fault(f"{column} is empty. Fill it in, or remove the row.")
        return value

    @property
    def years(self) -> tuple[int, int]:
        found = _YEARS.fullmatch(self.cells["year"])
        if not found or int(found[1]) > int(found[2] or found[1]):
            raise self.fault(
                f'year "{self.cells["year"]}" is not a year. Write it in full, as in 2004, and remove '
                "any rows of totals, averages or notes."
            )
        return int(found[1]), int(found[2] or found[1])

    @property
    def year(self) -> int:
        first, last = self.years
        if first != last:
            raise self.fault(f"this table takes single years, not {first}–{last}. Give each its own row.")
        return first


def read_rows(path: Path | None, required: Sequence[str], optional: Sequence[str] = ()) -> list[HistoryRow]:
    """Every table has a `year` column. Title rows above the header, and other columns, are passed over."""
    if path is None:
        return []
    known = ["year", *required, *optional]
    table = [[literal(cell).strip() for cell in row] for row in read_table(path)]
    start = next((i for i, row in enumerate(table) if "year" in map(str.lower, row)), None)
    if start is None:
        raise InputError(f"{path.name} has no column headed year. Its columns may be: {', '.join(known)}.")
    header = [_standard(cell, known) for cell in table[start]]
    _check_header(f"{path.name}, row {start + 1}", header, required, known)
    return [
        HistoryRow(f"{path.name}, row {number}", {"year": ""} | dict(zip(header, row, strict=False)))
        for number, row in enumerate(table[start + 1 :], start + 2)
        if any(row)
    ]


def _standard(heading: str, known: list[str]) -> str:
    name = re.sub(r"\W+", "_", heading.lower()).strip("_")
    return next((column for column in known if name in _OTHER_NAMES.get(column, ())), name)


def _check_header(place: str, header: list[str], required: Sequence[str], known: list[str]) -> None:
    absent = [column for column in known if column not in header]
    for name in header:
        if name in known and header.count(name) > 1:
            raise InputError(f"{place}: two columns are both {name}. Rename or remove one.")
        if name not in known and (near := get_close_matches(name, absent, 1, 0.8)):
            raise InputError(f'{place}: the column "{name}" is not known. Did you mean {near[0]}?')
    if missing := [column for column in required if column in absent]:
        raise InputError(f"{place}: there is no column {missing[0]}. The columns may be: {', '.join(known)}.")
