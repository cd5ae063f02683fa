"""A table from the HTML with which pandas displays a data frame."""

import re
from collections.abc import Sequence
from html.parser import HTMLParser

from mrcap.document.blocks import Column, Number, Row, Table
from mrcap.document.text import literal
from mrcap.errors import InputError

FRAME = re.compile(r'<table [^>]*(class="dataframe"|id="T_)')
_NUMBER = re.compile(r"[-−]?(0|[1-9]\d{0,2}(,\d{3})+|[1-9]\d*)(\.\d+)?(e[-+]\d+)?")
_MISSING = {"NaN", "nan", "None", "<NA>", "NaT"}
_CUT_TEXT_LENGTH = 49  # what display.max_colwidth leaves by default


def as_cell(text: str) -> str | Number:
    """A number if it reads as one. A code such as 007 stays text."""
    if not _NUMBER.fullmatch(text):
        return text
    return Number(text, float(text.replace(",", "").replace("−", "-")))


def alignment(cells: Sequence[str | Number]) -> str:
    return "right" if any(isinstance(cell, Number) for cell in cells) else "left"


def frame_table(html: str, origin: str) -> Table | None:
    reader = _Reader()
    reader.feed(html)
    head, body = reader.rows["thead"], reader.rows["tbody"]
    _refuse_if_cut(head, body, origin)
    if not body:
        return None
    columns = [list(column) for column in zip(*body, strict=False)]
    titles = [list(column) for column in zip(*head, strict=False)] or [[] for _ in columns]
    if len(columns) > 1 and not any(titles[0]) and columns[0] == [str(n) for n in range(len(body))]:
        del columns[0], titles[0]  # the default index says nothing
    cells = [["–" if text in _MISSING else as_cell(text) for text in column] for column in columns]
    return Table(
        key="",
        caption=reader.caption.strip() or "Additional results.",
        columns=[_column(title, column) for title, column in zip(titles, cells, strict=True)],
        rows=[Row(row) for row in zip(*cells, strict=True)],
    )


def _column(titles: list[str], cells: Sequence[str | Number]) -> Column:
    *groups, label = [title for title in titles if title] or [""]
    return Column(label, alignment(cells), ", ".join(groups))  # type: ignore[arg-type]


def _refuse_if_cut(head: list[list[str]], body: list[list[str]], origin: str) -> None:
    if (
        any("..." in row for row in head)
        or any(set(row) - {""} == {"..."} for row in body)
        or any(len(text) == _CUT_TEXT_LENGTH and text.endswith("...") for row in body for text in row)
    ):
        raise InputError(
            f'{origin}: pandas shortened this table with "...", and the report would show only part of it.\n'
            'To publish all of it, write   mrcap.table(frame, "Its caption.")\n'
            'To keep it out of the report, give the cell the tag "teaching".'
        )


class _Reader(HTMLParser):
    """Rows of text. A spanning header is repeated across its columns; below a spanning cell are blanks."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: dict[str, list[list[str]]] = {"thead": [], "tbody": []}
        self.caption = ""
        self._part = "tbody"
        self._text = ""
        self._spans = (1, 1)
        self._covered: dict[int, int] = {}  # column: rows still under a spanning cell

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in self.rows:
            self._part = tag
        elif tag == "tr":
            self.rows[self._part].append([])
        elif tag in ("td", "th", "caption"):
            self._text = ""
            self._spans = int(dict(attrs).get("colspan") or 1), int(dict(attrs).get("rowspan") or 1)

    def handle_data(self, data: str) -> None:
        self._text += literal(data)

    def handle_endtag(self, tag: str) -> None:
        if tag == "caption":
            self.caption = self._text
        elif tag in ("td", "th"):
            row = self.rows[self._part][-1]
            while self._covered.get(len(row)):
                self._covered[len(row)] -= 1
                row.append("")
            across, down = self._spans
            self._covered[len(row)] = down - 1
            row += [self._text.strip()] * across
