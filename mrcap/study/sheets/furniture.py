"""Rows of a sheet that are not fish: headers, units, notes and summaries."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from mrcap.study.reading_params import STANDARD
from mrcap.study.sheets.cells import MISSING, among, keys
from mrcap.study.sheets.files import Row
from mrcap.study.sheets.headers import UNITS, Layout

_STATISTIC = re.compile(
    r"((sub|grand )?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|st\.? ?dev)\b[a-z ]*[:=]?"
    r"|(n|sd|se) ?[:=]",
    re.I,
)


def furniture(
    rows: list[Row], layout: Layout, text: dict[str, np.ndarray], unit_below: bool
) -> Iterator[tuple[np.ndarray | slice, str]]:
    """Rows, with what they are. `unit_below` is whether the length's unit stands under its header."""
    yield np.array([not "".join(row).strip() for row in rows], bool), "empty row"
    if not (header_row := layout.header_row):
        return
    yield slice(header_row - 1), "title or note"
    named = [text[name] for name in STANDARD if name in layout.columns]
    two_rows = header_row < len(rows) and (
        unit_below
        or _holds_units(rows[header_row])
        or any(column[header_row] == column[header_row - 1] != "" for column in named)  # merged cells
    )
    yield slice(header_row - 1, header_row + two_rows), "header"
    again = np.ones(len(rows), bool)
    for column in named:
        again[again] = among(column[again], [column[header_row - 1]])
    yield again, "header"
    if len(named) > 1:
        yield np.array(list(map(_is_note, rows)), bool), "title or note"
    yield _summaries(rows, layout.headers, text["event"], text["date"]), "summary"


def _holds_units(row: Row) -> bool:
    cells = keys(row) - MISSING
    return bool(cells) and all(cell in UNITS or cell[0] in "([" for cell in cells)


def _is_note(row: Row) -> bool:
    """Some words in the first cell, and nothing else."""
    return bool(row) and row[0].count(" ") > 2 - 2 * row[0].startswith("#") and not any(row[1:])


def _summaries(rows: list[Row], headers: list[str], event: np.ndarray, date: np.ndarray) -> np.ndarray:
    """A mean under the length column must not pass for an unmarked fish."""
    found = []
    for index, row in enumerate(rows):
        column = 0 if row and row[0] else next((at for at, cell in enumerate(row) if cell), None)
        if column is not None and _STATISTIC.fullmatch(label := row[column].strip()):
            placed = {event[index], date[index]} - {"", label}
            if headers[column] and not placed:
                found.append((label, index))
    uses = Counter(label for label, _ in found)  # on many rows it is a code, or a crew member
    return np.array([index for label, index in found if uses[label] <= 3], int)
