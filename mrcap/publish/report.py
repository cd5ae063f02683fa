"""The assembled report, numbered and in order: what every writer starts from.

Strings still carry the styles of `document.text`. `Report.runs` flattens them, and fills in references.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Generic, Literal, NamedTuple, TypeVar

from mrcap.document.blocks import Cover, Number, Panel, Paragraph, Table
from mrcap.document.text import Span, parse, spans
from mrcap.publish.citations import Bibliography
from mrcap.publish.pictures import Picture


@dataclass(frozen=True)
class Heading:
    level: int  # 1 for a chapter
    text: str
    anchor: str = ""
    new_page: bool = False


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["body", "abstract", "gap", "quote", "code", "reference"] = "body"
    runs_on: bool = False


@dataclass(frozen=True)
class Listing:
    items: Sequence[tuple[str, Sequence["Listing"]]]  # each with the lists nested under it
    start: int | None  # None for bullets


@dataclass(frozen=True)
class Formula:
    tex: str
    alt: str
    prefix: str = ""  # "A1-" in that panel
    count: int = 0

    @property
    def number(self) -> str:
        return f"({self.prefix}{self.count})"


@dataclass(frozen=True)
class Box:
    """The inside of a panel."""

    parts: Sequence["Part"]


Content = TypeVar("Content", Table, Picture, Box, covariant=True)


@dataclass(frozen=True, eq=False)
class Item(Generic[Content]):
    """A numbered table, figure or panel."""

    word: str  # Table, Figure or Appendix
    letter: str  # of its appendix
    count: int
    key: str
    caption: str
    content: Content
    origin: str  # the cell that showed it

    @property
    def label(self) -> str:
        return f"{self.word} {self.letter}{self.count}"

    @property
    def title(self) -> str:
        return f"{self.label}.–{self.caption}"

    @property
    def anchor(self) -> str:
        return self.label.lower().replace(" ", "-")

    @property
    def file_stem(self) -> str:
        key = re.sub(r"[^a-z0-9]+", "-", self.key.lower())[:40].strip("-")
        return f"{self.word.lower()}-{self.letter.lower()}{self.count:02}-{key}".rstrip("-")


Part = Heading | Text | Listing | Formula | Item | Table | Picture  # the last two only inside a Box


@dataclass(frozen=True)
class Index:
    """The contents, or a list of tables, figures or appendices."""

    heading: Heading
    entries: Sequence[Heading | Item]


class Run(NamedTuple):
    """Text in one style."""

    text: str
    styles: frozenset[str] = frozenset()  # of italic, bold, sub, sup and code
    tex: str = ""
    anchor: str = ""
    url: str = ""
    footnote: tuple["Run", ...] = ()


@dataclass
class Report:
    cover: Cover
    symbols: Sequence[Heading | Table]  # between the cover and the title page
    front: Sequence[Index]  # between the title page and page 1
    body: Sequence[Part]
    targets: dict[str, Item]  # by key
    bibliography: Bibliography
    origins: dict[str, str]  # where each formula's TeX was written
    authored: Sequence[str] = ()  # the strings that came from the authors' text
    _runs: dict[str, tuple[Run, ...]] = field(default_factory=dict)

    @property
    def items(self) -> list[Item]:
        return [part for part in self.body if isinstance(part, Item)]

    @property
    def figures(self) -> list[Item[Picture]]:
        return [item for item in self.items if isinstance(item.content, Picture)]

    def runs(self, text: str) -> tuple[Run, ...]:
        if text not in self._runs:
            self._runs[text] = tuple(self._flat(parse(text), Run("")))
        return self._runs[text]

    def plain(self, text: str) -> str:
        return "".join(run.text for run in self.runs(text))

    def _flat(self, nodes: Iterable[str | Span], style: Run) -> Iterator[Run]:
        for node in nodes:
            if isinstance(node, str):
                yield style._replace(text=node.replace("\r", "").replace("\t", " "))
            elif node.kind == "math":
                fallback = "".join(run.text for run in self._flat(node.children, style))
                yield style._replace(text=fallback or node.argument, tex=node.argument)
            elif node.kind == "ref":
                target = self.targets[node.argument]
                yield style._replace(text=target.label, anchor=target.anchor)
            elif node.kind in ("cite", "author"):
                citation = self.bibliography.citation(node.argument.split(), node.kind == "author")
                yield from self._flat(parse(citation), style)
            elif node.kind == "footnote":
                yield Run("", footnote=tuple(self._flat(node.children, Run(""))))
            elif node.kind == "link":
                yield from self._flat(node.children, style._replace(url=node.argument))
            else:
                yield from self._flat(node.children, style._replace(styles=style.styles | {node.kind}))


def cell_text(cell: str | Number) -> str:
    return cell.text if isinstance(cell, Number) else cell


def within(parts: Iterable[object]) -> Iterator[object]:
    """The parts and everything inside them, down to the strings."""
    for part in parts:
        yield part
        match part:
            case Heading() | Text() | Paragraph():
                yield part.text
            case Listing():
                yield from within(piece for text, nested in part.items for piece in (text, *nested))
            case Item():
                yield from within([part.caption, part.content])
            case Box():
                yield from within(part.parts)
            case Panel():
                yield from within(part.blocks)
            case Table():
                yield from (part.caption, *part.notes)
                yield from (text for column in part.columns for text in (column.label, column.group))
                yield from (cell_text(cell) for row in part.rows for cell in row.cells)
            case Cover():
                yield from (part.title, *part.authors, part.organization, part.series, part.date)
                yield from (part.citation, *part.notices, *part.addresses, *part.statements)


def strings(parts: Iterable[object]) -> list[str]:
    return [text for text in within(parts) if isinstance(text, str)]


def marked(parts: Iterable[object], *kinds: str) -> list[Span]:
    """Their spans of these kinds, in reading order."""
    return [span for text in strings(parts) for span in spans(text) if span.kind in kinds]
