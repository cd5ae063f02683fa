"""tables.xlsx: a sheet for each table, with unrounded numbers shown as the report prints them."""

import io
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import Any

import xlsxwriter

from mrcap.document.blocks import Column, Number, Table
from mrcap.publish.grids import head_cells
from mrcap.publish.report import Report, cell_text, within

_PRINTED = re.compile(
    r"(?P<before>[^\d\-−]*)(?P<sign>[-−]?)(?P<whole>\d[\d,]*)(\.(?P<part>\d+))?(?P<after>\D*)"
)
_FONT_STYLES: dict[str, dict[str, int]] = {
    "italic": {"italic": True},
    "bold": {"bold": True},
    "sup": {"font_script": 1},
    "sub": {"font_script": 2},
}
_WIDTHS = (9, 50)  # of a column, in characters
_FIRST_ROW = 2  # below the caption and a blank


def write(report: Report) -> bytes:
    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    book.set_properties({"title": report.plain(report.cover.title)[:255], "created": datetime(2000, 1, 1)})
    formats = cache(lambda **look: book.add_format(look))
    for item in report.items:
        for number, table in enumerate((p for p in within([item.content]) if isinstance(p, Table)), 1):
            sheet = book.add_worksheet(item.label if number == 1 else f"{item.label} ({number})")
            caption = f"{item.label}.–{table.caption or item.caption}"
            _Sheet(sheet, formats, report).fill(caption, _limits_apart(table))
    book.close()
    return file.getvalue()


def _limits_apart(table: Table) -> Table:
    """A column of intervals becomes two columns of numbers."""
    cells = [(n, cell) for row in table.rows for n, cell in enumerate(row.cells)]
    intervals = {n for n, cell in cells if isinstance(cell, Number) and cell.upper is not None}

    def limits(cell: str | Number) -> list[str | Number]:
        if not isinstance(cell, Number) or cell.upper is None:
            return [cell, ""]
        lower, _, upper = cell.text.partition("–")
        return [Number(lower, cell.value), Number(upper, cell.upper)]

    def sides(column: Column) -> list[Column]:
        return [Column(side, group=f"{column.group} {column.label}".strip()) for side in ("Lower", "Upper")]

    def apart(parts: Sequence[Any], split: Callable[[Any], list[Any]]) -> list[Any]:
        return [new for n, old in enumerate(parts) for new in (split(old) if n in intervals else [old])]

    rows = [replace(row, cells=apart(row.cells, limits)) for row in table.rows]
    return replace(table, columns=apart(table.columns, sides), rows=rows)


def number_format(text: str, value: float) -> str:
    """An Excel format that shows the value as the text does."""
    printed = _PRINTED.fullmatch(text)
    if not printed:
        return "0.00E+00" if re.fullmatch(r"\S+e[-+]\d+", text) else "General"
    decimals = len(printed["part"] or "")
    digits = ("#,##0" if "," in printed["whole"] else "0") + ("." + "0" * decimals if decimals else "")
    shown = float(f"{printed['whole'].replace(',', '')}.{printed['part'] or 0}")
    before, after = (_quoted(printed[side]) for side in ("before", "after"))
    if printed["before"] in ("<", ">"):
        return f"[{printed['before']}{shown:.{decimals}f}]{_quoted(text)};{digits}{after}"
    if printed["after"] == "%" and abs(abs(value) * 100 - shown) < abs(abs(value) - shown):
        after = "%"  # Excel's own, which multiplies by 100
    return f"{before}{digits}{after}" if printed["before"] != "+" else f"+{digits}{after};-{digits}{after}"


def _quoted(text: str) -> str:
    return f'"{text.replace(chr(34), "")}"' if text else ""


class _Sheet:
    def __init__(self, sheet: Any, formats: Callable[..., Any], report: Report) -> None:
        self.sheet, self._format, self.report = sheet, formats, report

    def fill(self, caption: str, table: Table) -> None:
        self._text(0, 0, caption)
        top = self._head(table)
        end = top + len(table.rows)
        self.sheet.freeze_panes(top, 0)
        for row, line in enumerate(table.rows, top):
            rules = {"top": int(line.kind == "total"), "bottom": int(row == end - 1), "valign": "top"}
            for column, (cell, heading) in enumerate(zip(line.cells, table.columns, strict=False)):
                if line.kind == "heading":
                    self._text(row, column, cell_text(cell), bold=True)
                else:
                    self._cell(row, column, cell, align=heading.align, **rules)
        for number, note in enumerate(table.notes, end + 1):
            self._text(number, 0, note)
        for column, heading in enumerate(table.columns):
            texts = [cell_text(line.cells[column]) for line in table.rows if line.kind != "heading"]
            lengths = map(len, [*map(self.report.plain, texts), *self.report.plain(heading.label).split()])
            self.sheet.set_column(column, column, min(max([_WIDTHS[0], *lengths]) + 2, _WIDTHS[1]))

    def _head(self, table: Table) -> int:
        rows = head_cells(table)
        for row, cells in enumerate(rows, _FIRST_ROW):
            for cell in cells:
                look = {"bold": True, "align": cell.align, "text_wrap": True, "top": int(cells is rows[0])}
                look["bottom"] = int(cell.ruled or cells is rows[-1])
                if cell.span > 1:
                    last = cell.column + cell.span - 1
                    self.sheet.merge_range(row, cell.column, row, last, "", self._format(**look))
                self._text(row, cell.column, cell.text, **look)
        return _FIRST_ROW + len(rows)

    def _cell(self, row: int, column: int, cell: str | Number, **look: object) -> None:
        if isinstance(cell, Number) and math.isfinite(cell.value):
            shown = number_format(self.report.plain(cell.text), cell.value)
            self.sheet.write_number(row, column, cell.value, self._format(num_format=shown, **look))
        else:
            # The prefix keeps it text even after someone edits the cell.
            self._text(row, column, cell_text(cell), text_wrap=True, quote_prefix=True, **look)

    def _text(self, row: int, column: int, text: str, **look: object) -> None:
        runs = [run for run in self.report.runs(text) if run.text]
        plain, whole = self.report.plain(text), self._format(**look)
        if len(runs) > 1 and any(run.styles for run in runs):
            pieces = []
            for run in runs:
                font = {k: v for style in sorted(run.styles) for k, v in _FONT_STYLES.get(style, {}).items()}
                pieces += [self._format(**{"bold": look.get("bold", False), **font}), run.text]
            self.sheet.write_rich_string(row, column, *pieces, whole)
        elif plain.startswith("<r>") and plain.endswith("</r>"):  # XlsxWriter would take it for its own XML
            self.sheet.write_rich_string(row, column, plain[:1], self._format(), plain[1:], whole)
        elif plain:
            self.sheet.write_string(row, column, plain, whole)
        else:
            self.sheet.write_blank(row, column, None, whole)
