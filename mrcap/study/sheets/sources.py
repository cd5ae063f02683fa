"""Every sheet that the params name, opened and checked as a whole."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mrcap.errors import InputError
from mrcap.study.questions import Answer, in_line, quoted
from mrcap.study.reading_params import DataFile, Notation, Reading
from mrcap.study.sheets import mark_inp
from mrcap.study.sheets.cells import clean, counted, key, keys, listed
from mrcap.study.sheets.event_names import event_in_name
from mrcap.study.sheets.files import FRAME, Grid, chosen_sheets, grid_of, read_grids
from mrcap.study.sheets.headers import Layout, candidate_sheets
from mrcap.study.sheets.rows import Rows
from mrcap.study.sheets.table import Table, notation_for
from mrcap.study.sheets.tally import check_unread_tallies
from mrcap.study.sheets.unread import check_unread


def _capture_sheets(grids: list[Grid], notation: Notation) -> list[tuple[Grid, Layout]]:
    """The sheet that holds captures; or several, if each is named for its event."""
    if not (found := candidate_sheets(grids, notation)):
        grid, row = next((grid, row) for grid in grids for row in grid.rows if any(map(str.strip, row)))
        raise InputError(
            f"{grid.name}: no header row was recognised. The first row holds {listed(map(clean, row))}.\n"
            "Name the columns in the params file, by header or, if there is no header, by number:   "
            "columns: {date: 1, length: 3, tag: 4}"
        )
    file, names = grids[0].file, [grid.sheet for grid, _ in found]
    events = set(map(event_in_name, names))
    if len(found) > 1 and (None in events or len(events) < len(found)):
        entries = ", ".join(f"{{file: {quoted(file)}, sheet: {in_line(name)}}}" for name in names[:3])
        raise InputError(
            f"{file}: sheets {listed(names)} could each hold the captures.\n"
            f"List those to read in the params file:   data: [{entries}]"
        )
    return found


def _tables(index: int, entry: DataFile, grids: list[Grid], reading: Reading) -> list[Table]:
    notation = notation_for(entry, reading)
    sheets = _capture_sheets(chosen_sheets(grids, entry.sheet), notation)
    for correction in entry.corrections:
        names = [grid.sheet for grid, _ in sheets]
        if key(correction.sheet) not in keys(names) if correction.sheet else len(sheets) > 1:
            raise InputError(f"{grids[0].file}: give each correction its `sheet`, one of {listed(names)}.")
    if len(sheets) > 1 and "event" in entry.constants:
        raise InputError(
            f"{grids[0].file}: several sheets hold captures. Give each an entry with its `sheet`."
        )
    for _, layout in sheets:
        told = "event" in entry.constants or (reading.events and "date" in layout.columns)
        if told and layout.vague("event") and "event" not in notation.columns:
            del layout.columns["event"]
        for name in list(layout.doubts):
            if name in entry.constants:
                del layout.doubts[name]
            else:
                layout.columns[name] = layout.doubts[name][:1]  # until the question is answered
    return [Table(grid, layout, notation, entry, index) for grid, layout in sheets]


def open_rows(reading: Reading, frame: pd.DataFrame | None, cache: dict[Any, Any]) -> Rows:
    """An entry of `data` whose file is FRAME holds the corrections to `frame`."""
    tables = []
    if frame is not None:
        own = next((entry for entry in reading.data if entry.file.name == FRAME), DataFile(file=Path(FRAME)))
        tables = _tables(0, own, [grid_of(frame)], reading)
    for index, entry in enumerate(reading.data if frame is None else []):
        source = entry.file, notation_for(entry, reading).encoding, reading.max_rows
        if source not in cache:
            cache[source] = read_grids(*source)
        tables += _tables(index, entry, cache[source], reading)
    if not tables:
        raise InputError("There is no field file to read. Name one with:   data: captures.xlsx")
    _refuse_overlap(tables)
    rows = Rows(tables)
    _ask_columns(rows)
    check_unread(rows)
    _check_filters(rows)
    _check_blanks(rows)
    check_unread_tallies(rows)
    _check_widths(rows)
    return rows


def _ask_columns(rows: Rows) -> None:
    for table, own in rows.by_table():
        layout, place = table.layout, f"{table.grid.name}, row {table.layout.header_row}"
        for name, indices in layout.doubts.items():
            headers = [layout.headers[at] for at in indices]
            options: dict[str, Any] = {quoted(layout.headers[at]): layout.name_of(at) for at in indices}
            remedy = f"Say which in the params file:   columns: {{{name}: {layout.reference(indices[0])}}}"
            if name == "tag":
                options["both hold tags"] = [layout.name_of(at) for at in indices[:2]]
                remedy += f"   or, if both hold tags,   columns: {{tag: {in_line(headers)}}}"
            answers = [rows.for_sheets([table], text, columns={name: at}) for text, at in options.items()]
            what = f"{listed(headers)} could each be the {name} column."
            rows.ask("column", own, what, answers, remedy, place)
        if table.grid.inp and "frequency" not in table.notation.columns:
            _ask_groups(rows, table, own)


def _ask_groups(rows: Rows, table: Table, own: np.ndarray) -> None:
    counts = mark_inp.groups(table.grid.rows)
    options = {f"it has {counted(n, 'group')}, to be counted together": [*range(2, n + 2)] for n in counts}
    answers = [rows.for_sheets([table], text, columns={"frequency": at}) for text, at in options.items()]
    if len(counts) > 1:
        what = "the numbers after each history could be the frequencies of groups, or covariates."
        rows.ask("groups", own, what, answers, place=table.grid.name)
    elif counts[0] > 1:
        advice = "To tell them apart, list the file for each:   columns: {frequency: 2}, constants: {sex: F}"
        rows.remark(
            "groups-pooled", 0, f"The {counts[0]} groups were counted together.", advice, table.grid.name
        )


def _refuse_overlap(tables: list[Table]) -> None:
    used: dict[tuple[str, str, int], np.ndarray] = {}
    for table in tables:
        own = table.left_out == ""
        for group in table.layout.columns.get("frequency", [-1]):  # each column of counts is other fish
            before = used.setdefault((table.grid.path, table.grid.sheet, group), np.zeros_like(own))
            if (before & own).any():
                raise InputError(
                    f"{table.grid.name}: it is listed twice, so its fish would count twice. Remove one "
                    "entry. If each row is a fish, name a column for each event:   "
                    "columns: {history: [A, B]}"
                )
            before |= own


def require_fish(rows: Rows) -> None:
    if not len(rows):
        rows.stop_if_asked()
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


def _check_blanks(rows: Rows) -> None:
    """A row with an event but nothing of a fish is a filler, or an unmarked fish that nobody measured."""
    doubtful = []
    answers = [
        Answer("each is a fish", {"blank_rows": "fish"}),
        Answer("none is a fish", {"blank_rows": "skip"}),
    ]
    for table, start in rows.starts.items():
        lines = np.flatnonzero(table.blank) + start
        if table.notation.blank_rows or not len(lines):
            continue
        if table.present & {"length", "recapture"}:
            doubtful += lines.tolist()
            continue
        what = "the tag is empty, and no length column was recognised to show whether there was a fish."
        remedy = (
            "Name that column in the params file:   columns: {length: HEADER}\n"
            'Or, if these are unmarked fish:   tag_codes: {none: [""]}   If not:   drop: {tag: [""]}'
        )
        rows.ask("blank-rows", lines, what, answers, remedy)
    if len(lines := np.array(doubtful)):
        summary = f"Rows with no length, tag or recapture entry ({len(lines):,}) were not counted as fish."
        rows.remark("no-fish", len(lines), summary, rows.offer(answers[0]), rows.place(lines))
        summary = f"Records with no length, tag or recapture entry ({len(lines):,}) were not counted as fish."
        rows.doubt("no-fish", lines, summary, answers[0], taken=answers[1])


def _check_widths(rows: Rows) -> None:
    """In a text file, an unquoted comma moves every later value into the wrong column."""
    wide = rows.of_row(Table.too_wide)
    what = "more cells than the header, so values may stand in the wrong columns"
    if summary := rows.warn(
        "extra-cells", wide, what, "Look for a comma inside a number or a remark.", "row"
    ):
        answer = rows.corrected(wide, "their values cannot be trusted", None)
        rows.doubt("extra-cells", wide, summary, answer, recaptures=True)
