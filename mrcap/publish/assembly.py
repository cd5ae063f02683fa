"""Exhibits into one report: the authors' Markdown read, references checked, the front matter added."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby, zip_longest

from mrcap.document import blocks
from mrcap.document.blocks import DRAFT, Column, Cover, Figure, Panel, Prose, Reference, Row, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import Span, ref, uses
from mrcap.errors import InputError
from mrcap.publish import bibtex, pandoc
from mrcap.publish.citations import Bibliography
from mrcap.publish.markdown import DIALECT, Markdown, suggestion
from mrcap.publish.omissions import as_the_authors_ask
from mrcap.publish.outline import APPENDICES, TITLES, Draft, Outline, Passage
from mrcap.publish.report import (
    Formula,
    Heading,
    Index,
    Item,
    Listing,
    Part,
    Report,
    Text,
    marked,
    strings,
    within,
)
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

    passages: dict[str, list[Passage]] = {name: [] for name in TITLES}
    for section, origin in sections:
        passages[section.chapter].append(Passage(section.headings, _drafts(section.blocks, written), origin))
    outline = Outline()
    for name, chapter in passages.items():
        outline.add_chapter(name, _as_cited(chapter, outline.parts) if name in APPENDICES else chapter)

    symbols = _symbols(cover, outline.parts)
    marks = marked([cover, *symbols, *outline.parts], "ref", "cite", "author")
    _check(marks, outline.targets, works, list(texts.values()), cover.bibtex_origin)
    cited = (key for span in marks if span.kind != "ref" for key in span.argument.split())
    bibliography = Bibliography(works, cited)
    entries = [Text(entry, "reference") for entry in bibliography.entries]
    outline.add_chapter("references", [Passage((), entries, cover.bibtex_origin)])
    _mention_the_rest(outline)
    body = [part for name in TITLES for part in outline.chapters.get(name, ())]
    if DRAFT not in cover.notices and any(isinstance(part, Text) and part.style == "gap" for part in body):
        cover = replace(cover, notices=(*cover.notices, DRAFT))
    origins: dict[str, str] = {}
    for prose, parts in written.items():
        displayed = [part.tex for part in parts if isinstance(part, Formula)]
        for tex in displayed + [span.argument for span in marked(parts, "math")]:
            origins.setdefault(tex, texts[prose].where(re.escape(tex.partition(r"{\text")[0])))
    authored = strings(part for parts in written.values() for part in parts)
    return Report(cover, symbols, _indexes(body), body, outline.targets, bibliography, origins, authored)


def _in_markdown(section: blocks.Section) -> blocks.Section:
    return replace(section, blocks=[as_markdown(b) if isinstance(b, Prose) else b for b in section.blocks])


def _as_cited(passages: Sequence[Passage], earlier: Sequence[Part]) -> Sequence[Passage]:
    """An appendix that is only tables, figures and panels, in the order in which the text refers to them."""
    drafts = [(draft, passage.origin) for passage in passages for draft in passage.drafts]
    items = [(draft, origin) for draft, origin in drafts if isinstance(draft, Table | Figure | Panel)]
    if len(items) < len(drafts) or any(passage.headings for passage in passages):
        return passages
    cited = [span.argument for span in marked(earlier, "ref")]
    items.sort(key=lambda item: [*cited, item[0].key].index(item[0].key))
    return [Passage((), [draft], origin) for draft, origin in items]


def _drafts(content: Sequence[blocks.Block], written: Mapping[Prose, list[Part]]) -> list[Draft]:
    """Empty paragraphs and lists are left out."""
    drafts: list[Draft] = []
    for block in content:
        match block:
            case blocks.Paragraph() if block.text.strip():
                drafts.append(Text(block.text, runs_on=block.runs_on))
            case blocks.Gap():
                drafts.append(Text(block.text, "gap"))
            case blocks.Items() if block.items:
                drafts.append(Listing(block.items, 1 if block.numbered else None))
            case blocks.Equation():
                drafts.append(Formula(block.tex, block.alt))
            case Panel():
                drafts.append(replace(block, blocks=_drafts(block.blocks, written)))  # type: ignore[arg-type]
            case Prose():
                drafts += written[block]
            case Table() | Figure():
                drafts.append(block)
    return drafts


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


def _mention_the_rest(outline: Outline) -> None:
    """Give a sentence to each table, figure and appendix that the running text does not refer to."""
    running = [part for part in within(outline.parts) if isinstance(part, Text | Listing)]
    mentioned = {outline.targets[span.argument] for span in marked(running, "ref")}
    rest = {item: ref(key) for key, item in reversed(outline.targets.items()) if item not in mentioned}

    def unmentioned(parts: Sequence[Part]) -> list[str]:
        return [rest[part] for part in parts if isinstance(part, Item) and part in rest]

    hosts: dict[str, list[str]] = {}
    for name, chapter in outline.chapters.items():
        if name in APPENDICES:  # these are referred to at the end of the methods or the results
            host = "methods" if name == "appendix-a" else "results"
            hosts.setdefault(host if host in outline.chapters else name, []).extend(unmentioned(chapter))
            continue
        runs = [list(run) for _, run in groupby(chapter, lambda part: isinstance(part, Item))]
        chapter[:] = [part for run in runs for part in (*_mention(unmentioned(run)), *run)]
    for name, refs in hosts.items():
        outline.chapters[name] += _mention(refs)


def _mention(refs: list[str]) -> list[Part]:
    listed = " and ".join(refs) if len(refs) < 3 else f"{', '.join(refs[:-1])}, and {refs[-1]}"
    return [Text(f"Further detail is given in {listed}.")] if refs else []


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
