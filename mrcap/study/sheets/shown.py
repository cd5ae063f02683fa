"""What a spreadsheet shows but its saved values lack: merged cells, errors, and formulas never computed."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from posixpath import join, normpath
from typing import Any
from xml.etree import ElementTree

from mrcap.study.sheets import limits

UNSAVED = "="  # a formula with no saved value
Cell = tuple[int, int]  # row and column, from 0
Merge = tuple[Cell, Cell]
Unread = dict[Cell, str]  # an error value, or UNSAVED

_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}\x02.{5}\xff\xff", re.S)  # BoolErr, Formula
_FORMULA_END = rb"f(?:>|\s[^<>]*/>|/>)\s*"
_EMPTY = re.compile(_FORMULA_END + rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>")
_ZERO = re.compile(_FORMULA_END + rb"<(?:\w+:)?v>0<")
_COMPUTED = re.compile(_FORMULA_END + rb"<(?:\w+:)?v>(?!0<)")
_ERROR = re.compile(rb"""t=["']e["'][^<>]*(?<!/)>.{0,9000}?v>([^<]{0,20})""", re.S)
_TEXT = re.compile(rb"""\st=["'](str|inlineStr|e)["']""")


def unmerge(rows: list[list[Any]], merges: Iterable[Merge], unread: Unread) -> None:
    """Give a cell that is merged down several rows to each of them that holds anything else."""
    budget = sum(map(len, rows))  # merges cannot overlap, unless the file is damaged
    for (top, column), (bottom, _) in merges:
        if top < len(rows) and column < len(rows[top]) and budget > 0:
            below = rows[top + 1 : bottom + 1]
            budget -= len(below)
            for index, row in enumerate(below, top + 1):
                if any(cell != "" for cell in row):
                    row[column] = rows[top][column]
                    if (top, column) in unread:
                        unread[index, column] = unread[top, column]


def unread_in_excel(content: bytes) -> dict[str, Unread]:
    """By sheet of an xls or xlsx file, the cells that read as empty but are not."""
    if not content.startswith(b"PK"):
        return _xls(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return _xlsx(archive)


def _xls(content: bytes) -> dict[str, Unread]:
    if not _XLS_ERROR.search(content):  # to save reading every file twice
        return {}
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
        )
    except Exception:  # xlrd fails in many ways on files that calamine has read well
        return {}
    return {
        sheet.name: {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        for sheet in book.sheets()
    }


def _xlsx(archive: zipfile.ZipFile) -> dict[str, Unread]:
    names = set(archive.namelist())
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= names:
        return {}
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    members = {link.get("Id"): normpath(join("/xl", link.get("Target", "")))[1:] for link in links}
    never_computed = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", book))
    found = {}
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
        if (member := members.get(link)) in names:
            chunks = limits.chunks(archive, archive.getinfo(member or ""))
            found[sheet.get("name", "")] = _xlsx_cells(chunks, never_computed)
    return found


def _xlsx_cells(chunks: Iterable[bytes], never_computed: bool) -> Unread:
    unread: Unread = {}
    zeros = []  # some programs save 0 for every formula, and leave the computing to Excel
    for chunk in chunks:
        for cell, _, error in _cells(chunk, _ERROR):
            unread[cell] = error[1].decode(errors="replace") or "#N/A"
        if b"<f" in chunk or b":f" in chunk:
            unread |= {cell: UNSAVED for cell, tag, _ in _cells(chunk, _EMPTY) if not _TEXT.search(tag)}
            if never_computed := never_computed and not _COMPUTED.search(chunk):
                zeros += [cell for cell, *_ in _cells(chunk, _ZERO)]
    return unread | dict.fromkeys(zeros if never_computed else [], UNSAVED)


def _cells(chunk: bytes, pattern: re.Pattern[bytes]) -> Iterator[tuple[Cell, bytes, re.Match[bytes]]]:
    """The place and opening tag of each cell in which the pattern is found."""
    for found in pattern.finditer(chunk):
        near = max(0, found.start() - 9000)  # the longest formula
        start = max(chunk.rfind(opening, near, found.start()) for opening in (b"<c ", b":c "))
        tag = chunk[start : chunk.find(b">", start)]
        if start >= 0 and (address := limits.ADDRESS.search(tag)):
            yield (int(address[2]) - 1, limits.column_number(address[1]) - 1), tag, found
