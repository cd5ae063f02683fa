"""Real tables: fixed columns, a repeating header, and rows that stay together."""

from collections.abc import Iterator, Sequence

from mrcap.document.blocks import Table
from mrcap.publish.grids import Cell, Grid
from mrcap.publish.measure import TEXT_WIDTH
from mrcap.publish.plan import Plan
from mrcap.publish.report import Formula
from mrcap.publish.word.inline import Inline
from mrcap.publish.word.markup import KEEP, border, field, indent, run, twips, value

_STYLE_SIZE = 10.0
_NUMBER_WIDTH = 52.0


def margins(source: object, plan: Plan) -> str:
    """For the caption and notes of a narrow table."""
    margin = plan.margin(source)
    return indent(left=margin, right=margin) if margin else ""


def table(
    source: Table, plan: Plan, whole: bool, title: str, inline: Inline, caption: str = ""
) -> Iterator[str]:
    """The last paragraph is always a spacer: Word has no space below a table."""
    grids = plan.grids[id(source)]
    for grid in grids:
        noted = grid is grids[-1] and bool(source.notes)
        rows = [
            _row(cells, grid, "last head" if cells is grid.head[-1] else "head", True, inline)
            for cells in grid.head
        ]
        if caption and grid is grids[0]:
            rows.insert(0, _caption_row(caption, grid))
        for n, (cells, kind) in enumerate(zip(grid.body, grid.kinds, strict=True)):
            keep = noted if n == len(grid.body) - 1 else whole or grid.keeps_with_next(n)
            rows.append(_row(cells, grid, kind, keep, inline))
        yield _table(inline.styles.id("Report Table"), grid.widths, "".join(rows), title)
        for number, note in enumerate(source.notes if noted else (), 1):
            layout = KEEP * (number < len(source.notes)) + margins(source, plan)
            yield inline.styles.paragraph("Table Note", inline.text(note), layout)
        yield inline.styles.paragraph("After Table")


def equation(formula: Formula, inline: Inline) -> str:
    """In a row without rules: Word sets an equation in full size only when it has a paragraph to itself."""
    math = f"<m:oMathPara>{inline.formulas[formula.tex, True].word}</m:oMathPara>"
    series = f"Equation_{formula.prefix}".rstrip("_-")
    number = run(f"({formula.prefix}") + field(f"SEQ {series} \\* ARABIC", str(formula.count)) + run(")")
    widths, middle = (TEXT_WIDTH - _NUMBER_WIDTH, _NUMBER_WIDTH), value("vAlign", "center")
    cells = _cell(widths[0], middle, inline.styles.paragraph("Equation", math))
    cells += _cell(widths[1], middle, inline.styles.paragraph("Equation", number, value("jc", "right")))
    row = f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>"
    return _table(inline.styles.id("Equation Layout"), widths, row, inline.report.plain(formula.alt))


def _table(style: str, widths: Sequence[float], rows: str, description: str) -> str:
    columns = "".join(f'<w:gridCol w:w="{twips(width)}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr>{value("tblStyle", style)}<w:tblW w:w="{sum(map(twips, widths))}" w:type="dxa"/>'
        f'{value("jc", "center")}<w:tblLayout w:type="fixed"/>{value("tblDescription", description)}'
        f"</w:tblPr><w:tblGrid>{columns}</w:tblGrid>{rows}</w:tbl>"
    )


def _cell(width: float, properties: str, content: str) -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{twips(width)}" w:type="dxa"/>{properties}</w:tcPr>{content}</w:tc>'


def _caption_row(caption: str, grid: Grid) -> str:
    rules = f"<w:tcBorders>{value('top', 'nil')}{border('bottom', 0.75)}</w:tcBorders>"
    cell = _cell(sum(grid.widths), value("gridSpan", len(grid.widths)) + rules, caption)
    return f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{cell}</w:tr>"


def _row(cells: Sequence[Cell], grid: Grid, kind: str, keep: bool, inline: Inline) -> str:
    is_head, written = kind.endswith("head"), []
    for cell in cells:
        properties = value("gridSpan", cell.span) if cell.span > 1 else ""
        if kind in ("last head", "total"):
            properties += f"<w:tcBorders>{border('bottom' if is_head else 'top')}</w:tcBorders>"
        properties += value("vAlign", "bottom") * is_head
        width = sum(grid.widths[cell.columns])
        written.append(_cell(width, properties, _paragraph(cell, grid.size, kind, keep, inline)))
    layout = "<w:cantSplit/>" * (not grid.splits_rows) + "<w:tblHeader/>" * is_head
    return f"<w:tr><w:trPr>{layout}</w:trPr>{''.join(written)}</w:tr>"


def _paragraph(cell: Cell, size: float, kind: str, keep: bool, inline: Inline) -> str:
    shrunk = size if size != _STYLE_SIZE else None
    layout = KEEP * keep
    if kind == "head" and cell.ruled:  # on the paragraph, so that neighbouring rules do not join
        layout += f"<w:pBdr>{border('bottom', space=1)}</w:pBdr>"
    layout += (indent(right=cell.pad * size) if cell.pad else "") + value("jc", cell.align)
    layout += f"<w:rPr>{value('sz', round(2 * size))}</w:rPr>" if shrunk else ""
    style = "Table Heading" if kind.endswith("head") else "Table Text"
    return inline.styles.paragraph(style, inline.text(cell.text, shrunk, bold=kind == "heading"), layout)
