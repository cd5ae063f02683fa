"""Exhibits into one report: the authors' Markdown read, references checked, the front matter added."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from mrcap.document import blocks
from mrcap.document.blocks import DRAFT, Column, Cover, Prose, Reference, Row, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import Span, uses
from mrcap.errors import InputError
from mrcap.publish import bibtex, pandoc
from mrcap.publish.citations import Bibliography
from mrcap.publish.markdown import DIALECT, Markdown, suggestion
from mrcap.publish.omissions import as_the_authors_ask
from mrcap.publish.outline import TITLES, Outline, Passage
from mrcap.publish.report import Heading, Index, Item, Part, Report, Text, marked, strings, within
from mrcap.publish.word.chapter import as_markdown

_LISTS = {"Table": "LIST OF TABLES", "Figure": "LIST OF FIGURES", "Appendix": "LIST OF APPENDICES"}
_SYMBOLS_IN_ONE_COLUMN = 30


def assemble(shown: Sequence[tuple[str, Exhibit]]) -> Report:
    cover = next((e.cover for _, e in reversed(shown) if e.cover), None) or Cover("Report")
    placed = ((_in_markdown(section), origin) for origin, e in shown for section in e.sections)
    sections = as_the_authors_ask(sorted(placed, key=lambda pair: pair[0].order))
    built_in = [work for _, exhibit in shown for work in exhibit.references]
    content = within(block for section, _ in sections for block in section.blocks)
    texts = {prose: Markdown(prose, cover.values) for prose in content if isinstance(prose, Prose)}
    library = bibtex.for_pandoc(cover.bibtex, "".join(prose.markdown for prose in texts), built_in)
    documents = [{"text": text.for_pandoc, "format": DIALECT} for text in texts.values()]
    *trees, references = pandoc.read([*documents, {"text": library, "format": "bibtex"}])
    works = bibtex.merged(built_in, library, cover.bibtex_origin, references)
    written = {prose: texts[prose].read(tree) for prose, tree in zip(texts, trees, strict=True)}

    outline = Outline(sections, written)
    symbols = _symbols(cover, outline.parts)
    marks = marked([cover, *symbols, *outline.parts], "ref", "cite", "author")
    _check(marks, outline.targets, works, list(texts.values()), cover.bibtex_origin)
    cited = (key for span in marks if span.kind != "ref" for key in span.argument.split())
    bibliography = Bibliography(works, cited)
    entries = [Text(entry, "reference") for entry in bibliography.entries]
    outline.add_chapter("references", [Passage((), entries, cover.bibtex_origin)])
    outline.mention_the_rest()
    body = [part for name in TITLES for part in outline.chapters.get(name, ())]
    if DRAFT not in cover.notices and any(isinstance(part, Text) and part.style == "gap" for part in body):
        cover = replace(cover, notices=(*cover.notices, DRAFT))
    origins = {tex: at for prose in reversed(texts) for tex, at in texts[prose].formulas(written[prose])}
    authored = strings(part for parts in written.values() for part in parts)
    return Report(cover, symbols, _indexes(body), body, outline.targets, bibliography, origins, authored)


def _in_markdown(section: blocks.Section) -> blocks.Section:
    return replace(section, blocks=[as_markdown(b) if isinstance(b, Prose) else b for b in section.blocks])


def _check(
    marks: list[Span], targets: dict[str, Item], works: dict[str, Reference], texts: list[Markdown], bib: str
) -> None:
    def where(pattern: str) -> str:
        places = (place for text in texts if (place := text.where(pattern)) != text.origin)
        return next(places, "The notebooks")

    keys = sorted(key for key in targets if not key.startswith(" "))
    for span in marks:
        if span.kind == "ref" and span.argument not in targets:
            place = where(rf"\{{\{{\s*\w+\s*:\s*{re.escape(span.argument)}\s*\}}\}}")
            raise InputError(
                f'{place}: no table, figure or appendix has the key "{span.argument}".'
                f"{suggestion(span.argument, keys)}\nThis report has: {', '.join(keys)}."
            )
        for key in span.argument.split() if span.kind != "ref" else ():
            if key not in works:
                place = where(rf"@{re.escape(key)}(?![A-Za-z0-9])")
                raise InputError(
                    f"{place}: @{key} is not a known reference.{suggestion(key, works, '@{}')}\n"
                    f"Add it to {bib}. To print the @ sign itself, write \\@{key}"
                )


def _symbols(cover: Cover, parts: Sequence[Part]) -> list[Heading | Table]:
    """Those that the report uses."""
    text = "\n".join(strings(parts))
    rows: list[tuple[str, ...]] = [(what, symbol) for what, symbol in cover.symbols if uses(text, symbol)]
    if not rows:
        return []
    columns = [Column("Meaning", "left"), Column("Symbol", "left")]
    if len(rows) > _SYMBOLS_IN_ONE_COLUMN:
        half = (len(rows) + 1) // 2
        rows = [left + right for left, right in zip_longest(rows[:half], rows[half:], fillvalue=("", ""))]
        columns *= 2
    heading = Heading(1, "SYMBOLS AND ABBREVIATIONS", "symbols")
    return [heading, Table("", "", columns, [Row(row) for row in rows])]


def _indexes(body: Sequence[Part]) -> list[Index]:
    lists = [
        Index(Heading(1, title, title.lower().replace(" ", "-")), items)
        for word, title in _LISTS.items()
        if (items := [part for part in body if isinstance(part, Item) and part.word == word])
    ]
    headings = [part for part in body if isinstance(part, Heading) and part.level <= 3]
    contents = Heading(1, "TABLE OF CONTENTS", "contents", new_page=True)
    return [Index(contents, [*(index.heading for index in lists), *headings]), *lists]
