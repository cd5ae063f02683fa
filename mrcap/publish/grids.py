"""Fitting a table to the page: wrap its text, shrink its type, turn the page, and last, part its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from mrcap.document.blocks import Number, Row, Table
from mrcap.document.text import plain
from mrcap.publish import measure
from mrcap.publish.measure import LINE, TEXT_HEIGHT, TEXT_WIDTH
from mrcap.publish.report import Report, Run, cell_text

PADDING = (4.0, 1.5)  # points, on each side of a cell: across and down
_TRIALS = ((TEXT_WIDTH, 10.0), (TEXT_WIDTH, 9.0), (TEXT_WIDTH, 8.5))
_TURNED_TRIALS = ((TEXT_HEIGHT, 10.0), (TEXT_HEIGHT, 9.0), (TEXT_HEIGHT, 8.0))
_NARROWEST_PROSE = 8.0  # ems
_WIDEST_WORD = measure.LONGEST_WORD * 0.5
_NARROWEST_TABLE, _MOST_AIR = 320.0, 40.0  # points; the air is that of a column
_SAFETY = 1.03  # our widths are estimates
_WHOLE_GROUP = 15  # rows under a label that are never parted from it
_KEPT_ROWS = 3  # at each end of a long table
_NAMED_ROWS = 8  # under one name in the first column, that are never parted from it


class Cell(NamedTuple):
    text: str
    align: str
    column: int  # the first that it covers
    span: int = 1
    pad: float = 0.0  # ems on the right, to line up decimal points
    ruled: bool = False  # a spanning header has a rule below it, and a total one above

    @property
    def columns(self) -> slice:
        return slice(self.column, self.column + self.span)


@dataclass(frozen=True)
class Grid:
    """A table, or some of its columns, ready to print."""

    head: Sequence[Sequence[Cell]]
    body: Sequence[Sequence[Cell]]
    kinds: Sequence[str]  # of the body's rows
    widths: Sequence[float]
    size: float
    heights: Sequence[float]  # of the head's rows, then the body's

    @property
    def turned(self) -> bool:
        return sum(self.widths) > TEXT_WIDTH + 1

    @property
    def splits_rows(self) -> bool:
        """A row stays on one page, unless it might not fit on any."""
        return max(self.heights) > TEXT_HEIGHT / 2

    def keeps_with_next(self, row: int) -> bool:
        if row < _KEPT_ROWS - 1 or row >= len(self.body) - _KEPT_ROWS:
            return True
        label = next((n for n in range(row, -1, -1) if self.kinds[n] == "heading"), None)
        if label is not None and self.kinds[row + 1] != "heading":  # Word cannot repeat a group's label
            group = [*self.kinds[label + 1 : label + _WHOLE_GROUP + 2], "heading"].index("heading")
            if group <= _WHOLE_GROUP:
                return True
        names = [cells[0].text for cells in self.body[max(row + 1 - _NAMED_ROWS, 0) : row + 2]]
        shares_name = not names[-1] and any(names)  # as a row of standard errors does with its year
        return shares_name or self.kinds[row] == "heading" or self.kinds[row + 1] == "total"


def head_cells(table: Table) -> list[list[Cell]]:
    labels = [Cell(column.label, column.align, n) for n, column in enumerate(table.columns)]
    groups = [(name, list(run)) for name, run in groupby(labels, lambda c: table.columns[c.column].group)]
    spanning = [Cell(name, "center", run[0].column, len(run), ruled=bool(name)) for name, run in groups]
    return [spanning, labels] if any(name for name, _ in groups) else [labels]


def body_cells(table: Table) -> list[list[Cell]]:
    tails = [[_tail(cell) for cell in row.cells] for row in table.rows]
    widest = [
        max((row[n] or 0 for row in tails if n < len(row)), default=0) if column.align == "right" else 0
        for n, column in enumerate(table.columns)
    ]
    rows = []
    for row, own in zip(table.rows, tails, strict=True):
        if row.kind == "heading":
            rows.append([Cell(cell_text(row.cells[0]), "left", 0, len(table.columns))])
            continue
        rows.append([])
        for n, (cell, column, tail) in enumerate(zip(row.cells, table.columns, own, strict=True)):
            pad = 0.0 if tail is None else round(max(widest[n] - tail, 0), 2)
            rows[-1].append(Cell(cell_text(cell), column.align, n, pad=pad, ruled=row.kind == "total"))
    return rows


def _tail(cell: str | Number) -> float | None:
    """The width of what follows a number's units digit."""
    if not isinstance(cell, Number) or cell.upper is not None:
        return None
    found = re.fullmatch(r"\D?[\d,]+(\D?\d*\D?)", plain(cell.text))
    return measure.unwrapped([Run(found[1])]) if found else None


class _Need(NamedTuple):
    """A column's widths in ems."""

    least: float
    body: float  # with no wrapped cell
    most: float  # nor a wrapped header


def grids(table: Table, report: Report, may_turn: bool = True) -> list[Grid]:
    head, body = head_cells(table), body_cells(table)
    needs = _needs(head, body, table, report)
    for room, size in _TRIALS + (_TURNED_TRIALS if may_turn else ()):
        if _points([need.least for need in needs], size) <= room:
            break
    else:
        if len(table.columns) > 2:
            return [grid for half in _halves(table) for grid in grids(half, report, may_turn)]
    widths = _widths(needs, size, room)
    heights = [_height(row, widths, size, report) for row in (*head, *body)]
    return [Grid(head, body, [row.kind for row in table.rows], widths, size, heights)]


def _needs(head: list[list[Cell]], body: list[list[Cell]], table: Table, report: Report) -> list[_Need]:
    def longest_word(cell: Cell) -> float:
        return min(max(max(line) for line in measure.words(report.runs(cell.text))), _WIDEST_WORD)

    needs = []
    rows = [cells for cells, row in zip(body, table.rows, strict=True) if row.kind != "heading"]
    for label, *cells in zip(head[-1], *rows, strict=True):
        full = max((measure.unwrapped(report.runs(cell.text)) + cell.pad for cell in cells), default=0)
        title = measure.unwrapped(report.runs(label.text))
        prose = min(full, max(_NARROWEST_PROSE, full / 6), _WIDEST_WORD)
        least = max(prose, min(title / 4, _WIDEST_WORD), *map(longest_word, (label, *cells)), 1)
        needs.append(_Need(least, max(least, full), max(least, full, title)))
    for group in head[0] if len(head) > 1 else ():
        lack = max(longest_word(group) - sum(need.least for need in needs[group.columns]), 0) / group.span
        needs[group.columns] = [_Need(*(width + lack for width in need)) for need in needs[group.columns]]
    return needs


def _points(ems: Sequence[float], size: float) -> float:
    return sum(ems) * size * _SAFETY + 2 * PADDING[0] * len(ems)


def _widths(needs: Sequence[_Need], size: float, room: float) -> list[float]:
    widths = [_points([need.least], size) for need in needs]
    for goal in ([need.body for need in needs], [need.most for need in needs]):
        lacks = [_points([ems], size) - width for ems, width in zip(goal, widths, strict=True)]
        # Columns that lack little are satisfied first, so that only the wordy ones wrap.
        for n in sorted(range(len(lacks)), key=lacks.__getitem__):
            if lacks[n] > 0:
                spare, claims = max(room - sum(widths), 0), sum(max(lack, 0) ** 0.5 for lack in lacks)
                widths[n] += min(lacks[n], spare * lacks[n] ** 0.5 / claims)
            lacks[n] = 0
    spare = room - sum(widths)
    if spare < 0:
        return [width * room / sum(widths) for width in widths]
    # The eye loses a row whose few columns are spread across the page.
    if room == TEXT_WIDTH and spare > _MOST_AIR * len(widths) + 72:
        spare = max(_MOST_AIR * len(widths), _NARROWEST_TABLE - sum(widths))
    return [width + spare / len(widths) for width in widths]


def _height(row: Sequence[Cell], widths: Sequence[float], size: float, report: Report) -> float:
    lines = 1
    for cell in row:
        room = sum(widths[cell.columns]) - 2 * PADDING[0] - cell.pad * size
        lines = max(lines, measure.line_count(report.runs(cell.text), size, max(room, size)))
    return lines * size * LINE + 2 * PADDING[1]


def _halves(table: Table) -> list[Table]:
    """Each keeps the first column, which names the rows."""
    middle = (len(table.columns) + 1) // 2

    def half(kept: Sequence[int]) -> Table:
        rows = [r if r.kind == "heading" else Row([r.cells[n] for n in kept], r.kind) for r in table.rows]
        return replace(table, columns=[table.columns[n] for n in kept], rows=rows)

    return [half(range(middle)), half([0, *range(middle, len(table.columns))])]
