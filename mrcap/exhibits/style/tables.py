"""Tables from plain rows: a bare number is printed whole, and None as a dash."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Column, Number, Row, Table
from mrcap.document.symbols import CHI2
from mrcap.document.text import italic, sup
from mrcap.document.wording import capital
from mrcap.exhibits.style.numbers import NO_DATA, cell, p_cell
from mrcap.stats.estimate import Significance

Design = TypeVar("Design", bound=Abundance)
Cell = str | Number | float | None
Cells = Sequence[Cell] | Row
Columns = Sequence[Column | str]


def left(label: str) -> Column:
    return Column(label, "left")


def spanning(group: str, *labels: str) -> list[Column]:
    return [Column(label, group=group) for label in labels]


def _printed(cells: Sequence[Cell]) -> list[str | Number]:
    return [value if isinstance(value, str | Number) else cell(value) for value in cells]


def total_row(*cells: Cell) -> Row:
    return Row(_printed(cells), "total")


def headed(heading: str, rows: Iterable[Cells], wanted: bool = True) -> list[Cells]:
    rows = list(rows)
    return [Row([capital(heading)], "heading"), *rows] if rows and wanted else rows


def by_estimate(
    study: Assessment, estimates: Sequence[Design], rows: Callable[[Design], Iterable[Cells]]
) -> list[Cells]:
    """The rows of each estimate, under its name where the report has several."""
    return [row for estimate in estimates for row in headed(estimate.name, rows(estimate), study.several)]


class Notes:
    """A table's lettered notes, in the order in which they are first called for."""

    def __init__(self) -> None:
        self._letters: dict[str, str] = {}

    def mark(self, *notes: str | None) -> str:
        """The letters to put in a cell; nothing if there is no note."""
        for note in filter(None, notes):
            rounds, letter = divmod(len(self._letters), 26)
            self._letters.setdefault(note, chr(ord("a") + letter) * (rounds + 1))
        return sup(",".join(self._letters[note] for note in notes if note)) if any(notes) else ""

    def on(self, value: Number | str, *notes: str | None) -> Number | str:
        """The cell with its notes' letters, and still a number for the workbook."""
        mark = self.mark(*notes)
        return value + mark if isinstance(value, str) else replace(value, text=value.text + mark)

    def __iter__(self) -> Iterator[str]:
        return (f"{sup(letter)} {note}" for note, letter in self._letters.items())


def test_columns(group: str, statistic: str = CHI2) -> list[Column]:
    return spanning(group, statistic, italic("P"))


def test_cells(test: Significance | None, decimals: int = 2) -> list[Number | str]:
    return [cell(test.statistic, decimals), p_cell(test.p_value)] if test else [NO_DATA, NO_DATA]


def plain_table(key: str, caption: str, columns: Columns, rows: Sequence[Cells], *notes: object) -> Table:
    """A column that is only a label is aligned right. A note that does not apply may be false or empty."""
    heads = [Column(column) if isinstance(column, str) else column for column in columns]
    body = [row if isinstance(row, Row) else Row(_printed(row)) for row in rows]
    return Table(key, caption, heads, body, [note for note in notes if isinstance(note, str) and note])


def filled_table(key: str, caption: str, columns: Columns, rows: Sequence[Cells], *notes: object) -> Table:
    """The same without the columns that are empty throughout."""
    table = plain_table(key, caption, columns, rows, *notes)
    body = [row.cells for row in table.rows if row.kind != "heading"]
    kept = [i for i in range(len(columns)) if any(cells[i] not in (NO_DATA, "") for cells in body)]
    rows = [r if r.kind == "heading" else Row([r.cells[i] for i in kept], r.kind) for r in table.rows]
    return replace(table, columns=[table.columns[i] for i in kept], rows=rows)
