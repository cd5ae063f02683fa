"""Sections into chapters: their headings, and the numbers of tables, figures and equations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, groupby
from string import ascii_uppercase
from typing import NamedTuple

from mrcap.document import blocks
from mrcap.document.blocks import Figure, Panel, Prose, Row, Section, Table
from mrcap.document.text import plain, ref
from mrcap.document.wording import listing
from mrcap.errors import InputError
from mrcap.publish.citations import folded
from mrcap.publish.pictures import Picture
from mrcap.publish.report import Box, Formula, Heading, Item, Listing, Part, Text, marked, within

TITLES = {
    "abstract": "Abstract",
    "introduction": "Introduction",
    "objectives": "Objectives",
    "methods": "Methods",
    "results": "Results",
    "discussion": "Discussion",
    "acknowledgements": "Acknowledgements",
    "references": "References Cited",
    "appendix-a": "Equations and Statistical Methods",
    "appendix-b": "Detailed Tables",
    "appendix-c": "Data Files",
    "planning": "Planning the Next Study",
}
APPENDICES = ("appendix-a", "appendix-b", "appendix-c", "planning")
_DEEPEST_HEADING = 4

Draft = Part | Figure | Panel  # not yet numbered; a Panel's blocks are drafts too


class Passage(NamedTuple):
    """A section whose Markdown has been read."""

    headings: Sequence[str]
    drafts: Sequence[Draft]
    origin: str


class Outline:
    def __init__(self, sections: Sequence[tuple[Section, str]], written: Mapping[Prose, list[Part]]) -> None:
        self.chapters: dict[str, list[Part]] = {}
        self.targets: dict[str, Item] = {}
        self._counts: dict[str, Iterator[int]] = defaultdict(lambda: count(1))  # by series
        self._letters = iter(ascii_uppercase)
        passages: dict[str, list[Passage]] = {name: [] for name in TITLES}
        for s, origin in sections:
            passages[s.chapter].append(Passage(s.headings, _drafts(s.blocks, written), origin))
        for name, chapter in passages.items():
            self.add_chapter(name, _as_cited(chapter, self.parts) if name in APPENDICES else chapter)

    @property
    def parts(self) -> list[Part]:
        return [part for chapter in self.chapters.values() for part in chapter]

    def add_chapter(self, name: str, passages: Sequence[Passage]) -> None:
        """Chapters come in order. An empty one is left out, and takes no letter."""
        drafts = list(_with_headings(TITLES[name], passages))
        if not drafts:
            return
        letter = next(self._letters) if name in APPENDICES else ""
        title = f"Appendix {letter}: {TITLES[name]}" if letter else TITLES[name]
        title += " and Figures" * (name == "appendix-b" and any(isinstance(d, Figure) for d, _ in drafts))
        anchor = f"appendix-{letter.lower()}" if letter else name
        parts: list[Part] = [Heading(1, title.upper(), anchor, new_page=bool(letter))]
        for draft, origin in drafts:
            if name == "abstract" and isinstance(draft, Text) and draft.style == "body":
                draft = replace(draft, style="abstract")
            last = parts[-1]
            if isinstance(draft, Text) and draft.runs_on and isinstance(last, Text) and last.style == "body":
                parts[-1] = replace(last, text=f"{last.text} {draft.text}")
            else:
                parts.append(self._numbered(draft, letter, origin))
        self.chapters[name] = parts

    def _numbered(self, draft: Draft, letter: str, origin: str) -> Part:
        if isinstance(draft, Heading):
            return replace(draft, anchor=f"section-{next(self._counts['heading'])}")
        if not isinstance(draft, Table | Figure | Panel):
            return self._content(draft, "", origin)  # type: ignore[return-value]
        word = "Appendix" if letter else "Figure" if isinstance(draft, Figure) else "Table"
        number = next(self._counts[word + letter])
        content = self._content(draft, f"{letter}{number}-", origin)
        item: Item = Item(word, letter, number, draft.key, draft.caption, content, origin)
        inside = draft.blocks if isinstance(draft, Panel) else ()
        keys = [part.key for part in inside if isinstance(part, Table | Figure) and part.key]
        for key in (draft.key or f" {item.label}", *keys):  # no key of the user's has a space
            if other := self.targets.get(key):
                raise InputError(
                    f'{origin}: the key "{key}" of "{plain(item.caption)}" is already that of '
                    f'"{plain(other.caption)}" ({other.origin}).\n'
                    "Give one of them another key, or show it only once."
                )
            self.targets[key] = item
        return item

    def _content(self, draft: Draft, prefix: str, origin: str) -> Part | Box:
        """Each panel numbers its own equations, after its prefix."""
        match draft:
            case Table():  # short rows are filled out with blanks
                return replace(draft, rows=[_filled(row, len(draft.columns)) for row in draft.rows])
            case Figure():
                return Picture(draft, origin)
            case Formula():
                return replace(draft, prefix=prefix, count=next(self._counts[f"equation {prefix}"]))
            case Heading():
                return Text(draft.text)
            case Panel():
                return Box([self._content(block, prefix, origin) for block in draft.blocks])  # type: ignore[arg-type, misc]
        return draft

    def mention_the_rest(self) -> None:
        """Give a sentence to each table, figure and appendix that the running text does not refer to."""
        running = [part for part in within(self.parts) if isinstance(part, Text | Listing)]
        mentioned = {self.targets[span.argument] for span in marked(running, "ref")}
        rest = {item: ref(key) for key, item in reversed(self.targets.items()) if item not in mentioned}

        def unmentioned(parts: Sequence[Part]) -> list[str]:
            return [rest[part] for part in parts if isinstance(part, Item) and part in rest]

        hosts: dict[str, list[str]] = {}
        for name, chapter in self.chapters.items():
            if name in APPENDICES:  # these are referred to at the end of the methods or the results
                host = "methods" if name == "appendix-a" else "results"
                hosts.setdefault(host if host in self.chapters else name, []).extend(unmentioned(chapter))
                continue
            runs = [list(run) for _, run in groupby(chapter, lambda part: isinstance(part, Item))]
            chapter[:] = [part for run in runs for part in (*_mention(unmentioned(run)), *run)]
        for name, refs in hosts.items():
            self.chapters[name] += _mention(refs)


def _mention(refs: list[str]) -> list[Part]:
    return [Text(f"Further detail is given in {listing(refs)}.")] if refs else []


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
                drafts.append(Listing([(item, ()) for item in block.items], 1 if block.numbered else None))
            case blocks.Equation():
                drafts.append(Formula(block.tex, block.alt))
            case Panel():
                drafts.append(replace(block, blocks=_drafts(block.blocks, written)))  # type: ignore[arg-type]
            case Prose():
                drafts += written[block]
            case Table() | Figure():
                drafts.append(block)
    return drafts


def _as_cited(passages: Sequence[Passage], earlier: Sequence[Part]) -> Sequence[Passage]:
    """An appendix that is only tables, figures and panels, in the order in which the text refers to them."""
    drafts = [(draft, passage.origin) for passage in passages for draft in passage.drafts]
    items = [(draft, origin) for draft, origin in drafts if isinstance(draft, Table | Figure | Panel)]
    if len(items) < len(drafts) or any(passage.headings for passage in passages):
        return passages
    cited = [span.argument for span in marked(earlier, "ref")]
    items.sort(key=lambda item: [*cited, item[0].key].index(item[0].key))
    return [Passage((), [draft], origin) for draft, origin in items]


def _filled(row: Row, width: int) -> Row:
    blanks = [] if row.kind == "heading" else [""] * (width - len(row.cells))
    return replace(row, cells=(*row.cells, *blanks))


def _with_headings(title: str, passages: Sequence[Passage]) -> Iterator[tuple[Draft, str]]:
    """Each heading once, however many neighbours share it, and no level skipped."""
    path: list[str] = []
    for passage in passages:
        drafts = [d for d in passage.drafts if not isinstance(d, Heading) or folded(d.text) != folded(title)]
        if not drafts:
            continue
        for depth, heading in enumerate(passage.headings):
            if depth >= len(path) or folded(path[depth]) != folded(heading):
                path[depth:] = [heading]
                yield Heading(min(depth + 2, _DEEPEST_HEADING), heading), passage.origin
        base = len(passage.headings)
        del path[base:]
        typed: list[int] = []  # the levels of the open headings, as the author typed them
        for draft in drafts:
            if isinstance(draft, Heading):
                typed = [*(level for level in typed if level < draft.level), draft.level]
                path[base + len(typed) - 1 :] = [draft.text]
                draft = replace(draft, level=min(len(path) + 1, _DEEPEST_HEADING))
            yield draft, passage.origin
