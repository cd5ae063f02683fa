"""The Word file's text, from the cover to the last appendix."""

from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest

from mrcap.document.blocks import Table
from mrcap.publish import measure
from mrcap.publish.measure import AFTER_ITEM, LINE, TEXT_HEIGHT, TEXT_WIDTH
from mrcap.publish.pictures import Picture
from mrcap.publish.plan import Plan
from mrcap.publish.report import Box, Formula, Heading, Index, Item, Listing, Part, Text
from mrcap.publish.word import tables
from mrcap.publish.word.inline import Inline
from mrcap.publish.word.markup import FIELD_END, KEEP, border, field, field_start, part, run, spacing, value

_TEXT_STYLES = {
    "body": "Body Text",
    "abstract": "Abstract",
    "gap": "Text To Write",
    "quote": "Quote",
    "code": "Code",
    "reference": "Bibliography",
}
_NEW_PAGE = "<w:pageBreakBefore/>"
_SPARE = 70.0  # points left free on the cover and the title page, so that neither can spill over


def _section(numbering: str = "", landscape: bool = False) -> str:
    size = 'w:w="15840" w:h="12240" w:orient="landscape"' if landscape else 'w:w="12240" w:h="15840"'
    margins = " ".join(f'w:{side}="1440"' for side in ("top", "right", "bottom", "left"))
    footer = '<w:footerReference w:type="default" r:id="footer"/>' if numbering else ""
    return (
        f'<w:sectPr>{footer}<w:pgSz {size}/><w:pgMar {margins} w:header="720" w:footer="720" w:gutter="0"/>'
        f"{f'<w:pgNumType {numbering}/>' if numbering else ''}</w:sectPr>"
    )


def _series(item: Item) -> str:
    return f"{item.word}_{item.letter}".rstrip("_")


class Body:
    def __init__(self, plan: Plan, inline: Inline) -> None:
        self.report, self.plan, self.inline = inline.report, plan, inline
        self._paragraph = inline.styles.paragraph

    def document(self) -> str:
        blocks = [*self._cover(), *self._parts(self.report.symbols), *self._title_page()]
        blocks += [self._space(0, _section()), *self._parts(self.report.front)]
        section = _section('w:fmt="lowerRoman" w:start="1"')  # it is described where it ends
        for number, (landscape, parts) in enumerate(self.plan.stretches or [(False, [])]):
            blocks += [self._space(0, section), *self._parts(parts)]
            section = _section('w:fmt="decimal"' + ' w:start="1"' * (number == 0), landscape)
        return part("document", f"<w:body>{''.join(blocks)}{section}</w:body>")

    def _space(self, points: float, section: str = "") -> str:
        """An empty paragraph, which may end a section."""
        return self._paragraph("After Table", "", spacing(after=points) + section)

    def _line(self, style: str, text: str, properties: str = "") -> str:
        return self._paragraph(style, self.inline.text(text), properties)

    def _height(self, texts: Sequence[str], size: float, apart: float) -> float:
        lines = (measure.line_count(self.report.runs(text), size, TEXT_WIDTH * 0.9) for text in texts)
        return sum(count * size * LINE + apart for count in lines)

    def _cover(self) -> Iterator[str]:
        cover = self.report.cover
        byline = ["by", *cover.authors] if cover.authors else []
        used = self._height([cover.title], 22, 110) + self._height(cover.notices, 11, 12)
        used += self._height([cover.series, *byline, cover.date, cover.organization], 12, 10)
        yield self._line("Cover Series", cover.series)
        yield self._line("Title", cover.title)
        yield from (self._line("Cover Text", line) for line in byline)
        yield self._space(max(TEXT_HEIGHT - used - _SPARE, 0))
        yield from (self._line("Cover Notice", notice) for notice in cover.notices)
        yield self._line("Cover Text", cover.date, spacing(before=30) + value("jc", "right"))
        yield self._line("Cover Organization", cover.organization)

    def _title_page(self) -> Iterator[str]:
        cover = self.report.cover
        byline = ["by", *cover.authors] if cover.authors else []
        used = 130 + self._height([cover.title], 15, 64) + self._height([cover.citation], 10, 20)
        used += self._height([cover.series, *byline, cover.organization, cover.date], 11.5, 4)
        used += self._height(cover.addresses, 10, 8) + self._height(cover.statements, 9, 8)
        yield self._line("Title Page Text", cover.series, _NEW_PAGE + spacing(before=60))
        yield self._line("Title Page Title", cover.title)
        yield from (self._line("Title Page Text", line) for line in byline)
        yield self._line("Title Page Text", cover.organization, spacing(before=40))
        yield self._line("Title Page Text", cover.date, spacing(before=24))
        yield self._space(max(TEXT_HEIGHT - used - _SPARE, 24))
        yield from (self._line("Title Page Address", address) for address in cover.addresses)
        if cover.citation:
            yield self._paragraph("Bibliography", run("This document should be cited as:", "<w:i/>"))
            yield self._line("Bibliography", cover.citation)
        yield from (self._line("Title Page Statement", statement) for statement in cover.statements)

    def _parts(self, parts: Sequence[Part | Index], together: bool = False) -> Iterator[str]:
        for n, (current, following) in enumerate(zip_longest(parts, parts[1:])):
            keep = KEEP * (isinstance(following, Formula) or (together and following is not None))
            match current:
                case Heading():
                    yield self._heading(current, first=n == 0)
                case Index():
                    yield from self._index(current, first=n == 0)
                case Text():
                    yield self._line(_TEXT_STYLES[current.style], current.text, keep)
                case Listing():
                    yield from self._listing(current, 0)
                case Formula():
                    yield tables.equation(current, self.inline)
                    if not isinstance(following, Formula | Text):  # or Word would join it to a table
                        yield self._space(0)
                case Picture():
                    yield self._paragraph("Figure", self.inline.picture(current))
                case Table():
                    if current.caption:
                        layout = KEEP + tables.margins(current, self.plan)
                        yield self._line("caption", current.caption, layout)
                    title = self.report.plain(current.caption)
                    yield from tables.table(current, self.plan, together, title, self.inline)
                case Item():
                    yield from self._item(current)

    def _heading(self, heading: Heading, first: bool) -> str:
        style = "TOC Heading" if heading.anchor in ("contents", "symbols") else f"heading {heading.level}"
        content = self.inline.bookmark(heading.anchor, self.inline.text(heading.text))
        breaks = heading.anchor in self.plan.breaks and not first  # a section has just begun the page
        breaks |= heading.anchor == "symbols"
        return self._paragraph(style, content, _NEW_PAGE * breaks + spacing(before=0) * (breaks or first))

    def _index(self, index: Index, first: bool) -> Iterator[str]:
        yield self._heading(index.heading, first)
        for series, group in groupby(index.entries, lambda e: _series(e) if isinstance(e, Item) else ""):
            entries = list(group)
            opening = field_start(f'TOC \\h \\z \\c "{series}"' if series else 'TOC \\o "1-3" \\h \\z')
            for n, entry in enumerate(entries, 1):
                style = "table of figures" if isinstance(entry, Item) else f"toc {entry.level}"
                yield self._paragraph(style, opening * (n == 1) + self._entry(entry))
            yield self._paragraph("After Table", FIELD_END, spacing(after=0))  # room for one more entry

    def _entry(self, entry: Heading | Item) -> str:
        text = entry.text if isinstance(entry, Heading) else entry.title
        words = self.inline.runs([r._replace(anchor="", url="") for r in self.report.runs(text) if r.text])
        name = self.inline.bookmark_name(entry.anchor)
        page = field(f"PAGEREF {name} \\h", self.plan.pages[entry.anchor])
        return f'<w:hyperlink w:anchor="{name}">{words}<w:r><w:tab/></w:r>{page}</w:hyperlink>'

    def _listing(self, listing: Listing, depth: int) -> Iterator[str]:
        numbering = self.inline.new_list(listing.start, depth)
        for text, nested in listing.items:
            yield self._line("List Bullet" if listing.start is None else "List Number", text, numbering)
            yield from (line for inner in nested for line in self._listing(inner, depth + 1))

    def _item(self, item: Item) -> Iterator[str]:
        number = run(f"{item.word} {item.letter}") + field(f"SEQ {_series(item)} \\* ARABIC", str(item.count))
        caption = self.inline.bookmark(item.anchor, number) + self.inline.text(f".–{item.caption}")
        content, whole = item.content, item in self.plan.whole
        if isinstance(content, Picture):
            yield self._paragraph("Figure", self.inline.picture(content, item.anchor))
            yield self._paragraph("caption", caption, spacing(before=0, after=AFTER_ITEM))
            return
        if isinstance(content, Box):
            yield self._paragraph("caption", caption, f"{KEEP}<w:pBdr>{border('bottom', space=2)}</w:pBdr>")
            yield from self._parts(content.parts, together=whole)
            return
        title = self.report.plain(item.caption)
        if whole:
            yield self._paragraph("caption", caption, KEEP + tables.margins(content, self.plan))
        # Word repeats only rows on a table's later pages, so a long table's caption is its first row.
        repeated = "" if whole else self._paragraph("caption", caption, KEEP)
        yield from tables.table(content, self.plan, whole, title, self.inline, repeated)
