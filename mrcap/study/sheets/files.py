"""Text files, workbooks and DataFrames as grids of text."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import numpy as np
import pandas as pd

from mrcap.document.text import literal
from mrcap.errors import InputError
from mrcap.study.reading_params import MAX_ROWS
from mrcap.study.sheets import limits, mark_inp, shown
from mrcap.study.sheets.cells import clean, key, listed, text_of
from mrcap.study.sheets.ods import OdsScan
from mrcap.study.yaml_file import read_bytes

_MARKS = {
    b"\xff\xfe\x00\x00": "utf-32",
    b"\x00\x00\xfe\xff": "utf-32",
    b"\xff\xfe": "utf-16",
    b"\xfe\xff": "utf-16",
}
# For the bytes that are not UTF-8: a file pasted together from several may hold both.
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
Row = tuple[str, ...]
FRAME = "DataFrame"  # stands for the name of its file
_SAVE_AS = "Open it in Excel and save it as xlsx or CSV."


@dataclass(frozen=True, eq=False)
class Grid:
    path: str
    file: str
    sheet: str  # "" for a text file
    rows: list[Row]  # untrimmed and ragged; rows[0] is row 1
    hidden: bool = False
    unread: shown.Unread = field(default_factory=dict)  # these are empty in `rows`
    guessed_encoding: bool = False
    inp: bool = False  # a file of Program MARK, whose columns have a fixed order

    @property
    def name(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    @cached_property
    def cells(self) -> np.ndarray:
        """The rows, padded to one width."""
        width = max(map(len, self.rows), default=0)
        padded = chain.from_iterable(row + ("",) * (width - len(row)) for row in self.rows)
        return np.fromiter(padded, object, len(self.rows) * width).reshape(len(self.rows), width)


def read_grids(path: Path, encoding: str | None = None, max_rows: int = MAX_ROWS) -> list[Grid]:
    """Every sheet of a file. Its kind is told from its content, since names mislead."""
    name = literal(path.name)
    try:
        size = path.stat().st_size
    except (OSError, ValueError):
        size = 0  # reading it gives the reason
    if size > limits.MAX_BYTES:
        raise limits.too_large(name, f"{limits.MAX_BYTES // 1_000_000} MB")
    content = read_bytes(path, size or limits.MAX_BYTES)
    where = literal(path.resolve())
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(content, where, name, max_rows)
    text, guessed = _decode(content, name, encoding)
    if text.count("\n", 0, -1) >= max_rows:
        raise limits.too_large(name, f"{max_rows:,} rows (`max_rows`)")
    if mark_inp.is_inp(text, name):
        return [Grid(where, name, "", mark_inp.inp_rows(text, name), inp=True)]
    return [Grid(where, name, "", _delimited(text, name, max_rows), guessed_encoding=guessed)]


def grid_of(frame: pd.DataFrame) -> Grid:
    """Rows are numbered as if it were saved with its header as row 1."""
    rows = [list(frame.columns), *frame.to_numpy(object).tolist()]
    return Grid(FRAME, FRAME, "", _as_text(rows))


def _pooled(rows: Iterable[list[str]]) -> Iterator[Row]:
    """Equal cells share one string, which makes a large sheet several times smaller."""
    pool: dict[str, str] = {}
    return (tuple(map(pool.setdefault, row, row)) for row in rows)


def _as_text(rows: list[list[Any]]) -> list[Row]:
    return list(_pooled(list(map(text_of, row)) for row in rows))


def chosen_sheets(grids: list[Grid], sheet: str | None) -> list[Grid]:
    """The sheet of this name; or all, if none is named."""
    if not sheet:
        return grids
    for grid in sorted(grids, key=lambda grid: grid.sheet != sheet):
        if not grid.sheet or key(grid.sheet) == key(sheet):
            return [grid]
    raise InputError(
        f'{grids[0].file}: there is no sheet "{sheet}". Set `sheet` to one of '
        f"{listed(grid.sheet for grid in grids)}."
    )


def read_table(path: Path, sheet: str | None = None) -> list[list[str]]:
    """A small table as trimmed text, in rows of one width. Default: the first sheet that holds anything."""
    grids = sorted(read_grids(Path(path)), key=lambda grid: (not grid.rows, grid.hidden))
    rows = [[clean(cell) for cell in row] for row in chosen_sheets(grids, sheet)[0].rows]
    while rows and not any(rows[-1]):
        rows.pop()
    width = max((index + 1 for row in rows for index, cell in enumerate(row) if cell), default=0)
    return [row[:width] + [""] * (width - len(row)) for row in rows]


def _workbook(content: bytes, path: str, name: str, max_rows: int) -> list[Grid]:
    import python_calamine as calamine

    ods = OdsScan(name, max_rows)
    try:
        if zipped := content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if any(member.lower().endswith("workbook.bin") for member in archive.namelist()):
                    raise InputError(f"{name}: binary workbooks (xlsb) are not read. {_SAVE_AS}")
                limits.check_archive(archive, name, max_rows)
                if "content.xml" in archive.namelist():
                    ods.run(archive)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets, cells = [], 0
        unread_by_sheet = ods.unread or shown.unread_in_excel(content)
        for about in book.sheets_metadata:
            if about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            limits.Extent(height, width, height * width if zipped else 0).check(name, max_rows)
            cells += height * width
            limits.check_cells(name, cells)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if height else []
            unread = unread_by_sheet.get(about.name, {})
            shown.unmerge(rows, sheet.merged_cell_ranges or ods.merges[about.name], unread)
            hidden = about.visible != calamine.SheetVisibleEnum.Visible
            sheets.append(Grid(path, name, clean(about.name), _as_text(rows), hidden, unread))
    except InputError:
        raise
    except (
        *(calamine.CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, ParseError),
        *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
    ):
        sheets = []
    if not sheets:
        raise InputError(f"{name}: this is not a workbook, or is damaged, or has a password. {_SAVE_AS}")
    return sheets


def _decode(content: bytes, name: str, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    start = content[:2000]
    encoding = next((known for mark, known in _MARKS.items() if start.startswith(mark)), encoding)
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text, guessed = content.decode(encoding or "utf-8"), False
    except UnicodeError:
        if encoding:
            raise InputError(f"{name}: this is not {encoding} text. Check `encoding`. {_SAVE_AS}") from None
        text, guessed = content.decode("utf-8", "surrogateescape").translate(_CP1252), True
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text or re.match(r"\s*(%PDF|<\?xml|<!doctype|<html|<table|\{\\rtf)", text[:200], re.I):
        raise InputError(f"{name}: this is not a CSV, TSV, xls, xlsx or ods file. {_SAVE_AS}")
    return re.sub("\r+\n|\r", "\n", text) if "\r" in text else text, guessed


def _separator(text: str) -> str:
    sample = re.sub(r'"[^"]*"', "x", text[:50_000])
    lines = [line for line in sample.split("\n") if line.strip()]
    for mark in "\t;|":  # a comma may be a decimal mark, so these come first
        in_most_lines = sum(mark in line for line in lines) * 2 > len(lines)
        if in_most_lines and sample.count(mark) * 2 >= sample.count(","):
            return mark
    mark = max(",\t;|", key=sample.count)
    spaced = mark not in sample and len({len(line.split()) for line in lines}) == 1
    return " " if spaced and len(lines) > 1 and len(lines[0].split()) > 1 else mark


def _delimited(text: str, name: str, max_rows: int) -> list[Row]:
    declared = re.match(r'"?sep=([^\w\n"])"?[^\w\n]*\n', text, re.I)
    mark = declared[1] if declared else _separator(text)
    limits.check_cells(name, text.count(mark))
    lines = io.StringIO(text[declared.end() :] if declared else text)  # Excel does not show that line
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    rows: list[Row] = []
    try:
        rows.extend(_pooled(reader))
    except csv.Error:
        raise _open_quote(name, len(rows) + 1) from None
    if reader.line_num > len(rows):
        for number, row in enumerate(rows, 1):
            inner = [line for cell in row if "\n" in cell for line in cell.split("\n")[1:]]
            if any(line.count(mark) >= max(1, len(rows[number - 2]) - 1, len(row) - 1) for line in inner):
                raise _open_quote(name, number)
    width = max(map(len, rows), default=0)
    limits.Extent(len(rows), width, sum(map(len, rows))).check(name, max_rows)
    return rows


def _open_quote(name: str, row: int) -> InputError:
    return InputError(
        f'{name}, row {row}: a cell runs on through the rows below it, as when a quotation mark (") is never '
        "closed. Close or remove the mark in a text editor."
    )
