"""The report as one web page that needs nothing else."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from mrcap.document.blocks import Table
from mrcap.publish.formulas import Formulas
from mrcap.publish.grids import Cell, body_cells, head_cells
from mrcap.publish.pictures import Picture
from mrcap.publish.report import Box, Formula, Heading, Item, Listing, Part, Report, Run, Text

_TAGS = {"code": "code", "italic": "i", "bold": "b", "sub": "sub", "sup": "sup"}
_TEXT_TAGS = {"quote": "blockquote", "code": "pre"}
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_SHORT_CELL = 18  # characters that are never wrapped
_MANY_COLUMNS = 10
_PIXELS_PER_POINT = 1.6  # the text is larger on a screen, and figures grow with it


def write(report: Report, formulas: Formulas) -> bytes:
    return _Writer(report, formulas).page().encode("utf-8")


class _Writer:
    def __init__(self, report: Report, formulas: Formulas) -> None:
        self.report, self.formulas = report, formulas
        self.footnotes: list[str] = []

    def page(self) -> str:
        header, symbols = self._header(), list(map(self._part, self.report.symbols))
        # Folded away, so that the abstract comes first.
        main = "<details><summary>{}</summary>{}</details>\n".format(*symbols) if symbols else ""
        main += self._parts(self.report.body)
        notes = f'<ol class="footnotes">{"".join(self.footnotes)}</ol>' if self.footnotes else ""
        return (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
            '<link rel="icon" href="data:,">\n'
            f"<title>{escape(self.report.plain(self.report.cover.title))}</title>\n"
            f"<style>\n{Path(__file__).with_name('report.css').read_text(encoding='utf-8')}</style>\n</head>\n"
            f"<body>\n{header}\n{self._navigation()}\n<main>\n{main}\n{notes}</main>\n</body>\n</html>\n"
        )

    def _header(self) -> str:
        cover = self.report.cover
        lines = [
            ("authors", ", ".join(cover.authors)),
            ("organization", cover.organization),
            *(("address", address) for address in cover.addresses),
            ("date", cover.date),
            *(("notice", notice) for notice in cover.notices),
            ("citation", cover.citation and f"This document should be cited as: {cover.citation}"),
            *(("statement", statement) for statement in cover.statements),
        ]
        series = f'<p class="series">{self._text(cover.series)}</p>' if cover.series else ""
        details = "".join(f'<p class="{name}">{self._text(text)}</p>' for name, text in lines if text)
        return f"<header>{series}<h1>{self._text(cover.title)}</h1>{details}</header>"

    def _navigation(self) -> str:
        contents, *lists = self.report.front
        headings = [entry for entry in contents.entries if entry not in [index.heading for index in lists]]
        groups = [self._group("Contents", headings, " open")]
        groups += [self._group(index.heading.text.split()[-1].title(), index.entries) for index in lists]
        return f'<nav aria-label="Contents">{"".join(groups)}</nav>'

    def _group(self, title: str, entries: Sequence[Heading | Item], state: str = "") -> str:
        lines = []
        for entry in entries:
            if isinstance(entry, Heading):
                kind, text = f"level-{entry.level}", entry.text
            else:
                kind, text = "listed", f"{entry.letter}{entry.count}. {entry.caption}"
            words = escape(self.report.plain(text))
            lines.append(f'<li class="{kind}"><a href="#{entry.anchor}">{words}</a></li>')
        return f"<details{state}><summary>{title}</summary><ul>{''.join(lines)}</ul></details>"

    def _text(self, text: str) -> str:
        return "".join(map(self._run, self.report.runs(text)))

    def _run(self, run: Run) -> str:
        if run.footnote:
            note = "".join(map(self._run, run.footnote))
            number = len(self.footnotes) + 1
            self.footnotes.append(f'<li id="note-{number}">{note} <a href="#mark-{number}">↑</a></li>')
            return f'<sup><a id="mark-{number}" href="#note-{number}">{number}</a></sup>'
        html = self.formulas[run.tex, False].mathml if run.tex else escape(run.text).replace("\n", "<br>")
        for style, tag in _TAGS.items():
            html = f"<{tag}>{html}</{tag}>" if style in run.styles else html
        target = f"#{run.anchor}" if run.anchor else run.url
        return f'<a href="{escape(target)}">{html}</a>' if target else html

    def _parts(self, parts: Sequence[Part]) -> str:
        return "\n".join(map(self._part, parts))

    def _part(self, part: Part) -> str:
        match part:
            case Heading():
                return f'<h{part.level + 1} id="{part.anchor}">{self._text(part.text)}</h{part.level + 1}>'
            case Text():
                tag = _TEXT_TAGS.get(part.style, "p")
                return f'<{tag} class="{part.style}">{self._text(part.text)}</{tag}>'
            case Listing():
                items = (self._text(text) + "".join(map(self._part, nested)) for text, nested in part.items)
                lines = "".join(f"<li>{item}</li>" for item in items)
                return f"<ul>{lines}</ul>" if part.start is None else f'<ol start="{part.start}">{lines}</ol>'
            case Formula():
                alt = escape(self.report.plain(part.alt))
                mathml = self.formulas[part.tex, True].mathml.replace("<math", f'<math alttext="{alt}"', 1)
                number = f"<span>{part.number}</span>"
                return f'<div class="formula"><div class="scroll">{mathml}</div>{number}</div>'
            case Picture():
                width, height = (round(side * _PIXELS_PER_POINT) for side in (part.width, part.height))
                size = f'width="{width}" height="{height}"'
                return f'<img alt="{escape(part.alt)}" {size} src="{part.data_uri}">'
            case Table():
                title = f'<p class="caption">{self._text(part.caption)}</p>' if part.caption else ""
                return f"<div>{title}{self._table(part)}</div>"
        return self._item(part)

    def _item(self, item: Item) -> str:
        caption = f"<figcaption>{item.label}.–{self._text(item.caption)}</figcaption>"
        if isinstance(item.content, Box):
            inside = self._parts(item.content.parts)
            return f'<figure id="{item.anchor}" class="panel">{caption}{inside}</figure>'
        if isinstance(item.content, Table):
            return f'<figure id="{item.anchor}">{caption}{self._table(item.content)}</figure>'
        return f'<figure id="{item.anchor}">{self._part(item.content)}{caption}</figure>'

    def _table(self, table: Table) -> str:
        head = "".join(self._row(cells, "th", ' scope="col"') for cells in head_cells(table))
        body = "\n".join(
            self._row(cells, "th" if row.kind == "heading" else "td")
            for row, cells in zip(table.rows, body_cells(table), strict=True)
        )
        notes = "".join(f'<p class="note">{self._text(note)}</p>' for note in table.notes)
        look = ' class="dense"' if len(table.columns) > _MANY_COLUMNS else ""
        grid = f"<table{look}><thead>{head}</thead><tbody>{body}</tbody></table>"
        return f'<div class="scroll" tabindex="0">{grid}</div>{notes}'

    def _row(self, cells: Sequence[Cell], tag: str, scope: str = "") -> str:
        return f"<tr>{''.join(self._cell(cell, tag, scope) for cell in cells)}</tr>"

    def _cell(self, cell: Cell, tag: str, attributes: str) -> str:
        length = "short" if len(self.report.plain(cell.text)) <= _SHORT_CELL else "long"
        attributes += f' class="{cell.align} {length}{" ruled" * cell.ruled}"'
        attributes += f' colspan="{cell.span}"' if cell.span > 1 else ""
        attributes += f' style="padding-right:{0.5 + cell.pad:g}em"' if cell.pad else ""
        text = self._text(cell.text)
        return f"<{tag}{attributes}>{f'<span>{text}</span>' if cell.ruled else text}</{tag}>"
