"""Every sheet that the params name, opened and checked as a whole."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from mrcap.errors import InputError
from mrcap.study.reading_params import DataFile, Reading
from mrcap.study.sheets.cells import quoted
from mrcap.study.sheets.files import Grid, grid_of, read_grids
from mrcap.study.sheets.rows import Rows
from mrcap.study.sheets.table import Table, notation_for
from mrcap.study.sheets.workbooks import capture_sheets


def _tables(entry: DataFile | None, grids: list[Grid], reading: Reading) -> list[Table]:
    notation = notation_for(entry, reading)
    sheets = capture_sheets(grids, entry.sheet if entry else None, notation)
    if entry and len(sheets) > 1 and (entry.corrections or "event" in entry.constants):
        raise InputError(
            f"{grids[0].file}: several sheets hold captures. Give each an entry with its `sheet`."
        )
    for grid, layout in sheets:
        told = (entry and "event" in entry.constants) or (reading.events and "date" in layout.columns)
        if told and layout.vague("event") and "event" not in notation.columns:
            del layout.columns["event"]
        for name in layout.doubts:
            if not (entry and name in entry.constants):
                raise InputError(f"{grid.name}, row {layout.header_row}: {layout.question(name)}")
    return [Table(grid, layout, notation, entry).sift() for grid, layout in sheets]


def open_rows(reading: Reading, frame: pd.DataFrame | None, cache: dict[Any, Any]) -> Rows:
    tables = [] if frame is None else _tables(None, [grid_of(frame)], reading)
    for entry in reading.data if frame is None else []:
        source = entry.file, notation_for(entry, reading).encoding, reading.max_rows
        if source not in cache:
            cache[source] = read_grids(*source)
        tables += _tables(entry, cache[source], reading)
    if not tables:
        raise InputError("There is no field file to read. Name one with:   data: captures.xlsx")
    _refuse_overlap(tables)
    rows = Rows(tables)
    _check_filters(rows)
    _check_fillers(rows)
    _check_widths(rows)
    return rows


def _refuse_overlap(tables: list[Table]) -> None:
    used: dict[tuple[str, str], np.ndarray] = {}
    for table in tables:
        own = table.left_out == ""
        before = used.setdefault((table.grid.path, table.grid.sheet), np.zeros_like(own))
        if (before & own).any():
            raise InputError(
                f"{table.grid.name}: it is listed twice, so its fish would count twice. Remove one entry."
            )
        before |= own


def require_fish(rows: Rows) -> None:
    if not len(rows):
        reasons = ", ".join(f"{why} ({n:,})" for why, n in Counter(rows.counted_as).most_common())
        raise InputError(
            f"{rows.files}: no fish is left to count. The rows were: {reasons}. "
            + "".join(f"{warning.summary} " for warning in rows.warnings if warning.kind == "unused-filter")
            + "Check the file, and `keep`, `drop` and `events` in the params file."
        )


def _check_filters(rows: Rows) -> None:
    hits = [item for table in rows.tables for item in table.filter_hits.items()]
    for verb, name, value in sorted({asked for asked, _ in hits} - {asked for asked, hit in hits if hit}):
        summary = f"No row has the {name} {quoted(value)}, which the params name under `{verb}`."
        rows.remark("unused-filter", 0, summary, "Check its spelling.")


def _check_fillers(rows: Rows) -> None:
    """A row with an event but nothing of a fish is no fish, unless the sheet has no other way to show one."""
    fillers = []
    for table in rows.tables:
        placed = np.any([table.text[name] != "" for name in ("date", "section", "sex", "age")], axis=0)
        placed |= np.isin(table.text["event"], list(set(table.text["event"][table.left_out == ""]) - {""}))
        fillers.append(placed & (table.left_out == "no fish"))
    for index, table in enumerate(rows.tables):
        dropped = [
            *table.notation.drop.get("tag", []),
            *(table.entry.drop.get("tag", []) if table.entry else []),
        ]
        if (
            fillers[index].any()
            and not table.present & {"length", "recapture", "history"}
            and "" not in dropped
        ):
            lines = np.flatnonzero(fillers[index]) + sum(map(len, fillers[:index]))
            raise InputError(
                f"{rows.place_of_lines(lines)}: the tag is empty, and no length column was recognised to "
                "show whether there was a fish.\nName that column in the params file:   columns: "
                "{length: HEADER}\n"
                'Or, if these are unmarked fish:   tag_codes: {none: [""]}   If not:   drop: {tag: [""]}'
            )
    if len(lines := np.flatnonzero(np.concatenate(fillers))):
        summary = f"Rows with no length, tag or recapture entry ({len(lines):,}) were not counted as fish."
        advice = "If any was a fish, give it the length NA under `corrections`."
        rows.remark("no-fish", len(lines), summary, advice, rows.place_of_lines(lines))


def _check_widths(rows: Rows) -> None:
    """In a text file, an unquoted comma moves every later value into the wrong column."""
    wide = []
    for table in rows.tables:
        cells, header_row = table.grid.rows, table.layout.header_row
        width = len(cells[header_row - 1]) if header_row else len(table.layout.headers)
        wide.append(np.array([len(row) > width and any(row[width:]) for row in cells], bool))
    what = "more cells than the header, so values may stand in the wrong columns"
    advice = "Look for a comma inside a number or a remark."
    rows.warn("extra-cells", np.concatenate(wide)[rows["line"]], what, advice, "row")
