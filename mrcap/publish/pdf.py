"""The tagged PDF, through Typst. All text goes in as string literals, never as markup."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import typst

from mrcap.document.blocks import Table
from mrcap.publish import measure
from mrcap.publish.formulas import Formulas, unreadable
from mrcap.publish.grids import PADDING, Cell, Grid
from mrcap.publish.pictures import Picture
from mrcap.publish.plan import Plan
from mrcap.publish.report import Box, Formula, Heading, Index, Item, Listing, Part, Report, Run, Text
from mrcap.publish.typesetter import FONT_FILES, compiled, font_folder

_FUNCTIONS = {"code": "mono", "italic": "emph", "bold": "strong", "sub": "sub", "sup": "super"}
_SPECIAL_WORD = re.compile(rf"(\S{{{measure.LONGEST_WORD + 1},}}|\S*\d–\d\S*)")  # very long, or a range
_ROWS = {
    "body": "{}",
    "total": "table.hline(stroke: rule), {}",
    "heading": "table.header(level: 2, {})",  # never the last row of a page, and repeated on the next
}


def write(report: Report, plan: Plan, formulas: Formulas) -> bytes:
    try:
        return _Writer(report, plan, formulas, spell_out=False).compiled(["ua-1"])
    except typst.TypstError:
        _find_the_fault(report, formulas)
    writer = _Writer(report, plan, formulas, spell_out=True)
    try:
        return writer.compiled(["ua-1"])
    except typst.TypstError:
        # Still tagged, but it cannot claim PDF/UA: a figure or formula has a character that no font draws.
        return writer.compiled([])


def _find_the_fault(report: Report, formulas: Formulas) -> None:
    for item in report.figures:
        item.content.for_print()
    for (tex, _), formula in formulas.items():
        try:
            compiled(f"$ {formula.typst} $", {})
        except typst.TypstError as error:
            raise unreadable(tex, report) from error


@cache
def _drawable() -> frozenset[int]:
    from fontTools.ttLib import TTFont  # slow, and seldom needed

    codes = {ord("\n")}
    for name in FONT_FILES.values():
        with TTFont(font_folder() / f"{name}.ttf", lazy=True) as font:
            codes |= {code for code in font.getBestCmap() if not 0xE000 <= code <= 0xF8FF}
    return frozenset(codes)


def _literal(value: str | bool) -> str:
    """Typst writes these as JSON does."""
    return json.dumps(value, ensure_ascii=False)


def _array(values: Iterable[str]) -> str:
    return f"({''.join(f'{value}, ' for value in values)})"


def _ties(grid: Grid) -> list[int]:
    """How many rows stay on one page with each, itself included; 0 if it stays with one above."""
    ties, first = [1] * len(grid.body), 0
    for n in range(1, len(ties)):
        if grid.keeps_with_next(n - 1) and "heading" not in grid.kinds[n - 1 : n + 1]:
            ties[first], ties[n] = ties[first] + 1, 0
        else:
            first = n
    return ties


class _Writer:
    def __init__(self, report: Report, plan: Plan, formulas: Formulas, spell_out: bool) -> None:
        self.report, self.plan, self.formulas = report, plan, formulas
        self.spell_out = spell_out  # print [U+4E2D] for a character that no font has
        self.files: dict[str, bytes] = {}

    def compiled(self, standards: list[str]) -> bytes:
        source = [
            self._settings(),
            Path(__file__).with_name("report.typ").read_text(encoding="utf-8"),
            self._opening(),
            '#set page(numbering: "i", header: page-header, footer: page-footer)',
            "#counter(page).update(1)",
            self._parts(self.report.front),
            '#set page(numbering: "1")\n#counter(page).update(1)',
        ]
        for number, (landscape, parts) in enumerate(self.plan.stretches):
            if number or landscape:
                source.append(f"#set page(flipped: {_literal(landscape)})")
            source.append(self._parts(parts))
        return compiled("\n".join(source), self.files, pdf_standards=standards)

    def _settings(self) -> str:
        cover, plain = self.report.cover, self.report.plain
        styles = (
            f"{name}: ({', '.join(f'{key}: {value}pt' for key, value in style._asdict().items())})"
            for name, style in measure.STYLES.items()
        )
        return (
            f"#let fonts = {_array(map(_literal, FONT_FILES))}\n#let styles = {_array(styles)}\n"
            f"#let sizes = (list-indent: {measure.LIST_INDENT}pt, after-item: {measure.AFTER_ITEM}pt, "
            f"padding: (x: {PADDING[0]}pt, y: {PADDING[1]}pt))\n"
            f"#let title = {_literal(plain(cover.title) or 'Report')}\n"
            f"#let authors = {_array(_literal(plain(name)) for name in cover.authors)}"
        )

    def _opening(self) -> str:
        cover = self.report.cover
        shared = (cover.title, cover.authors, cover.organization, cover.series, cover.date)
        front = map(self._text, (*shared, cover.notices))
        title_page = map(self._text, (*shared, cover.citation, cover.addresses, cover.statements))
        return f"#cover{_array(front)}\n{self._parts(self.report.symbols)}\n#title-page{_array(title_page)}"

    def _text(self, text: str | Sequence[str]) -> str:
        return self._runs(self.report.runs(text)) if isinstance(text, str) else _array(map(self._text, text))

    def _runs(self, runs: Sequence[Run]) -> str:
        return f"[{''.join(f'#{self._run(run)};' for run in runs)}]"

    def _run(self, run: Run) -> str:
        if run.footnote:
            return f"footnote({self._runs(run.footnote)})"
        code = self._math(run.tex, run.text, False) if run.tex else self._words(run.text)
        for style, function in _FUNCTIONS.items():
            code = f"{function}({code})" if style in run.styles else code
        if run.anchor:
            return f"link(<{run.anchor}>, {code})"
        return f"link({_literal(run.url)}, {code})" if run.url else code

    def _words(self, text: str) -> str:
        if self.spell_out:
            text = "".join(c if ord(c) in _drawable() else f"[U+{ord(c):04X}]" for c in text)
        pieces = [
            self._word(piece) if n % 2 else _literal(piece)
            for n, piece in enumerate(_SPECIAL_WORD.split(text))
        ]
        return pieces[0] if len(pieces) == 1 else f"[{''.join(f'#{piece};' for piece in pieces)}]"

    def _word(self, word: str) -> str:
        """Boxes forbid and allow line breaks, and add no character to text that is copied out."""
        if len(word) <= measure.LONGEST_WORD:
            return f"box({_literal(word)})"
        return f"({' + box() + '.join(map(_literal, re.findall('.{1,4}', word)))})"

    def _math(self, tex: str, alt: str, displayed: bool) -> str:
        body = self.formulas[tex, displayed].typst
        return f"math.equation(block: {_literal(displayed)}, alt: {_literal(alt or tex)}, $ {body} $.body)"

    def _parts(self, parts: Sequence[Part | Index]) -> str:
        return "\n".join(map(self._part, parts, [*parts[1:], None]))

    def _part(self, part: Part | Index, following: object = None) -> str:
        match part:
            case Heading():
                return self._heading(part)
            case Index():
                return self._index(part)
            case Text():
                leads_in = _literal(isinstance(following, Formula))
                return f'#paragraph("{part.style}", {self._text(part.text)}, sticky: {leads_in})'
            case Listing():
                return f"#{self._listing(part)}"
            case Formula():
                math = self._math(part.tex, self.report.plain(part.alt), True)
                return f"#formula({_literal(part.number)}, {math})"
            case Picture():
                name = f"figure-{len(self.files)}.svg"
                self.files[name] = part.svg
                return f"#picture({_literal(name)}, {part.width}pt, {_literal(part.alt)})"
            case Table():
                title = f"#caption-line({self._text(part.caption)}, sticky: true)" if part.caption else ""
                whole = sum(height for grid in self.plan.grids[id(part)] for height in grid.heights) < 300
                body = title + self._table(part, whole)
                return f"#placed(none, {_literal(whole)}, {self.plan.margin(part)}pt)[{body}]"
        return self._item(part)

    def _heading(self, heading: Heading) -> str:
        outlined = _literal(heading.anchor not in ("contents", "symbols"))
        turn = "#pagebreak(weak: true)" if heading.anchor in self.plan.breaks else ""
        if turn and heading.anchor.startswith("appendix"):
            turn = f'#turn("{heading.anchor}")\n'
        return (
            f"{turn}#heading(level: {heading.level}, "
            f"outlined: {outlined}, bookmarked: true, {self._text(heading.text)})<{heading.anchor}>"
        )

    def _index(self, index: Index) -> str:
        first = index.entries[0] if index.entries else None
        target = f'target: figure.where(kind: "{first.word}")' if isinstance(first, Item) else "depth: 3"
        return f"{self._heading(index.heading)}\n#outline(title: none, {target})"

    def _listing(self, listing: Listing) -> str:
        items = (" + ".join((self._text(text), *map(self._listing, under))) for text, under in listing.items)
        return f"listing({'none' if listing.start is None else listing.start}, {', '.join(items)})"

    def _item(self, item: Item) -> str:
        content, whole = item.content, item in self.plan.whole
        if isinstance(content, Box):
            body = f"#panel-rule\n{self._parts(content.parts)}"
        else:
            body = self._table(content, whole) if isinstance(content, Table) else self._part(content)
        side = "bottom" if isinstance(content, Picture) else "top"
        figure = (
            f'#figure(kind: "{item.word}", supplement: "{item.word}", '
            f'numbering: (..) => "{item.letter}{item.count}", '
            f"caption: figure.caption(position: {side}, {self._text(item.caption)}))[{body}]<{item.anchor}>"
        )
        name = f'(anchor: "{item.anchor}", label: "{item.label}")'
        return f"#placed({name}, {_literal(whole)}, {self.plan.margin(content)}pt)[{figure}]"

    def _table(self, table: Table, whole: bool) -> str:
        grids = f"#v({measure.AFTER_ITEM}pt)".join(self._grid(g, whole) for g in self.plan.grids[id(table)])
        return grids + "".join(f'#styled("note", par({self._text(note)}))' for note in table.notes)

    def _grid(self, grid: Grid, whole: bool) -> str:
        # Typst keeps rows together only if a cell spans them, so a long table gains a column of no width.
        tied = not (whole or grid.splits_rows)
        head = (", ".join([*(self._cell(c, "bottom") for c in row), *["tie(1)"] * tied]) for row in grid.head)
        rows = [f"table.header({', '.join(head)}, table.hline(stroke: rule))"]
        for row, kind, down in zip(grid.body, grid.kinds, _ties(grid), strict=True):
            cells = ", ".join(self._cell(cell, "top", kind) for cell in row)
            rows.append(_ROWS[kind].format(cells + f", tie({down})" * (tied and down > 0)))
        widths = _array(f"{width:.2f}pt" for width in (*grid.widths, *[0] * tied))
        return f"#ruled({grid.size}pt, {_literal(grid.splits_rows)}, {widths}, {', '.join(rows)})"

    def _cell(self, cell: Cell, edge: str, kind: str = "head") -> str:
        body = self._text(cell.text)
        if kind == "heading":
            body = f"strong({body})"
        elif kind == "head" and cell.ruled:
            body = f"spanner({body})"
        pad = f", inset: (right: {PADDING[0]}pt + {cell.pad}em)" if cell.pad else ""
        return f"table.cell(colspan: {cell.span}, align: {cell.align} + {edge}{pad}, {body})"
