"""Counts from a table in a CSV file or workbook, or from params."""

import re
from pathlib import Path

from mrcap.errors import InputError
from mrcap.study.counts.forms import Counts, checked
from mrcap.study.counts.keys import CountKeys
from mrcap.study.questions import quoted
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import clean, parse_number
from mrcap.study.sheets.count_headings import Headings, find_headings
from mrcap.study.sheets.count_sheet import NONE, CountTable, Line
from mrcap.study.sheets.files import Grid, chosen_sheets, read_grids
from mrcap.study.sheets.headers import candidate_sheets

_TOTAL = re.compile(r"(grand |sub ?)?totals?\b.*|sum|all|pooled|combined", re.I)


def read_counts(reading: Reading) -> Counts | None:
    """What `counts` holds. In a table, `keep`, `drop`, `species` and `sections` choose the rows."""
    given = reading.counts
    if given is None:
        return None
    breaks = getattr(reading, "length_breaks", None)
    if not given.by and isinstance(breaks, list) and 0 < len(breaks) == len(given.marked) - 1:
        given = given.model_copy(update={"by": "length"})
    if given.file is None:
        return checked(given, "counts")
    grids = sorted(read_grids(given.file, reading.encoding, reading.max_rows), key=lambda grid: grid.hidden)
    for grid in chosen_sheets(grids, given.sheet):
        if table := count_table(grid, given):
            return table.chosen(reading).counts(given)
    raise InputError(
        f"{grids[0].file}: no table of counts was found. Head its columns marked, examined and recaptured; "
        "or caught, recaptured and released; or pass and caught. Or name them, as in:   "
        f"counts: {{file: {quoted(grids[0].file)}, columns: {{caught: HEADER, recaptured: HEADER}}}}"
    )


def unasked(grids: list[Grid]) -> CountTable | None:
    """The table of counts in a file that nobody has said holds one. Any sheet of tagged fish rules it out."""
    found = candidate_sheets(grids, Reading.model_validate({}))
    if any({"tag", "history"} & layout.columns.keys() for _, layout in found):
        return None
    return next((table for table in map(count_table, grids) if table and table.plausible), None)


def is_counts(path: Path) -> bool:
    try:
        return unasked(read_grids(path)) is not None
    except InputError:
        return False


def count_table(grid: Grid, given: CountKeys | None = None) -> CountTable | None:
    """The counts in a sheet, whichever way round they are written; None if it holds none."""
    if grid.cells.size > 1_000_000:  # these are fish
        return None
    cells = [tuple(map(clean, row)) for row in grid.cells.tolist()]
    for turned, rows in enumerate((cells, list(zip(*cells, strict=True)))):
        for start in range(min(20, len(rows) - 1)):
            if headings := find_headings(rows[start], rows[start + 1 :], given.columns if given else {}):
                lines = (Line(number, row) for number, row in enumerate(rows[start + 1 :], start + 2))
                kept = tuple(line for line in lines if _holds_counts(line.cells, headings))
                if kept:
                    return CountTable(grid.name, grid.sheet, headings, kept, bool(turned))
    return None


def _holds_counts(cells: tuple[str, ...], headings: Headings) -> bool:
    """Not a total, a note or the header again."""
    if headings.recoveries and headings.foot(cells):
        return True
    numbers = [cells[column] for column in headings.numbers]
    is_note = sum(map(bool, cells)) == 1 and parse_number("".join(cells)) is None
    names = {0, headings.label, *(headings.of.get(name) for name in ("site", "species", "year"))}
    is_total = any(_TOTAL.fullmatch(cells[column]) for column in names if column is not None)
    return (
        any(cell.casefold() not in NONE for cell in numbers)
        and not is_note
        and not is_total
        and cells != headings.texts
    )
