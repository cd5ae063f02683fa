"""Carrying the changes in a table over to the edited file."""

from mrcap.publish.measure import TEXT_WIDTH
from mrcap.publish.word.docx_file import Element, W
from mrcap.publish.word.markup import twips
from mrcap.publish.word.reading import Block, Paragraph, Row, Table
from mrcap.update.matching import match_in_order
from mrcap.update.prose import CHECK, Prose
from mrcap.update.redline import element
from mrcap.update.words import quoted

TURN_THE_PAGE = "This table needs a page in landscape."
_COPY = "Today’s table is in the new report, and in its tables.xlsx."


def is_wide(block: Block) -> bool:
    width = sum(int(column.get(f"{W}w")) for column in block.element.iter(f"{W}gridCol"))
    return width > twips(TEXT_WIDTH + 1)


def _width(table: Table) -> int:
    return max(len(row.cells) for row in table.rows)


def _line(row: Row) -> str:
    return " | ".join(quoted(" ".join(paragraph.text for paragraph in cell)) for cell in row.cells)


class Tables:
    def __init__(self, prose: Prose) -> None:
        self._prose, self._trace, self._redline = prose, prose.trace, prose.redline

    def _say(self, row: Row, text: str) -> None:
        self._redline.comment(next((p for p in row.paragraphs if p.text), row.paragraphs[0]), text)

    def _is_intact(self, row: Row) -> bool:
        found = self._trace.rows.get(row)
        return (
            found is not None
            and len(found.cells) == len(row.cells)
            and all(map(self._trace.is_intact_text, row.cells, found.cells))
            and not self._redline.has_peoples_marks(found.element)
        )

    def _is_intact_table(self, old: Table) -> bool:
        rows = [row for part in self._trace.tables[old] for row in part.rows]
        return [self._trace.rows.get(row) for row in old.rows] == rows and all(map(self._is_intact, old.rows))

    def merge(self, old: Table, new: Table) -> Element | None:
        """Returns the element with which it ends in the edited file."""
        parts = self._trace.tables.get(old)
        if _width(old) != _width(new):
            self._prose.retire(self._trace.words([old]))
            return self._replace(old, new) if parts else None
        pairs = match_in_order(
            old.rows, new.rows, self._label, self._trace.row_gist, lambda a, b: len(a.cells) == len(b.cells)
        )
        for row, partner in pairs.items():
            for ours, theirs in zip(row.cells, partner.cells, strict=True):
                self._merge_cell(ours[0], theirs[0])
            self._check_merged(row, partner, parts or [])
        dropped = [row for row in old.rows if row not in pairs]
        self._prose.retire(self._trace.words([Table(dropped)]))
        if not parts:
            return None
        for row in dropped:
            if self._is_intact(row):
                self._redline.delete(self._trace.rows[row].element)
            elif found := self._trace.rows.get(row):
                self._say(found, "Today’s table has no such row. It was edited, so it is left.")
        self._add_rows(new, {partner: row for row, partner in pairs.items()}, parts, _width(old))
        if dropped or len(new.rows) > len(pairs):
            self._say(parts[0].rows[0], f"This table has other rows today. {CHECK}")
        return parts[-1].element

    def _label(self, row: Row) -> object:
        """Its first cell, and any words in the others."""
        words = (token.key for cell in row.cells[1:] for token in self._trace.words(cell) if token.is_telling)
        return self._trace.keys(row.cells[0]), len(row.cells), *words

    def _merge_cell(self, old: Paragraph, new: Paragraph) -> None:
        cell = self._trace.cells.get(old)
        if cell is None:
            self._prose.note_only(old, new)
        elif old.text.strip():
            self._prose.here = cell[0]
            self._prose.merge(old, new)
        elif new.text.strip():
            self._prose.fill(old, new)

    def _check_merged(self, old: Row, new: Row, parts: list[Table]) -> None:
        """Where people merged or split a row's cells, some cannot be told apart."""
        found = self._trace.rows.get(old)
        if not found or len(found.cells) in (len(old.cells), _width(parts[0])):
            return
        pairs = ((a[0], b[0]) for a, b in zip(old.cells, new.cells, strict=True))
        if any(a not in self._trace.cells and a.text != b.text for a, b in pairs):
            self._say(found, f"The cells of this row were edited, so check it against today’s: {_line(new)}")

    def _add_rows(self, new: Table, sources: dict[Row, Row], parts: list[Table], width: int) -> None:
        header, last = parts[0].rows[0], None
        for row in new.rows:
            if row in sources:
                found = self._trace.rows.get(sources[row])
                last = found.element if found else last
            elif _width(parts[0]) != width:
                self._say(header, f"Today’s table has a new row, but the columns were edited: {_line(row)}")
            else:
                beside = header.element if last is None else last
                copy = _fitted(self._prose.transplant.whole(row.element), beside)
                last = self._redline.insert(copy, beside, after=last is not None)

    def _replace(self, old: Table, new: Table) -> Element:
        parts = self._trace.tables[old]
        if not self._is_intact_table(old):
            text = f"This table has other columns today, but it was edited, so none of it is updated. {_COPY}"
            self._say(parts[0].rows[0], text)
            return parts[-1].element
        for row in parts[0].rows:
            self._redline.delete(row.element)
        # A paragraph keeps the two tables apart, and goes whether the change is accepted or rejected.
        between = self._redline.insert(element("p"), parts[0].element)
        self._redline.delete(between)
        copy = self._prose.transplant.whole(new.element)
        for caption in copy.findall(f"{W}tr")[: -len(new.rows)]:
            copy.remove(caption)
        text = f"This table has other columns today, so it is replaced whole. {CHECK}"
        # At its caption, which stays.
        self._prose.say(None, f"{text} {TURN_THE_PAGE}" if is_wide(new) else text)
        return self._redline.insert(copy, between)

    def remove(self, old: Table) -> Element | None:
        """Today's report has no such table. Returns it, if it is deleted."""
        self._prose.retire(self._trace.words([old]))
        if not (parts := self._trace.tables.get(old)):
            return None
        if not self._is_intact_table(old):
            self._say(
                parts[0].rows[0], f"Today’s report has no such table. It was edited, so it is left. {CHECK}"
            )
            return None
        if len(old.rows) > 1:  # not an equation
            self._prose.say(None, f"Today’s report has no such table. {CHECK}")
        self._redline.delete(parts[0].element)
        return parts[0].element


def _fitted(row: Element, beside: Element) -> Element:
    """The row, with the widths of the columns in the other's table."""
    table = next(beside.iterancestors(f"{W}tbl"))
    widths = [int(float(column.get(f"{W}w", 0))) for column in table.iterfind(f"{W}tblGrid/{W}gridCol")]
    for cell in row.iterfind(f"{W}tc/{W}tcPr"):
        span = sum(int(node.get(f"{W}val")) for node in cell.iterfind(f"{W}gridSpan")) or 1
        if len(widths) >= span:
            cell.find(f"{W}tcW").set(f"{W}w", str(sum(widths[:span])))
        del widths[:span]
    return row
