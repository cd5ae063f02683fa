"""The parts of a report, in no particular format. Every `str` may carry the styles of `document.text`.

A notebook cell displays an `Exhibit`. It travels in the cell's output as JSON, and `publish` sorts its
sections into the report, whatever order the notebooks ran in.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, Literal

MIME_TYPE = "application/vnd.mrcap.v1+json"

Chapter = Literal[
    "abstract",
    "introduction",
    "objectives",
    "methods",
    "results",
    "discussion",
    "planning",
    "acknowledgements",
    "appendix-a",  # equations and tests
    "appendix-b",  # detailed tables
    "appendix-c",  # data files
]


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Items:
    """A numbered or bulleted list."""

    items: Sequence[str]
    numbered: bool = True


@dataclass(frozen=True)
class Equation:
    tex: str
    alt: str  # the equation in words, for screen readers


@dataclass(frozen=True)
class Number:
    """A table cell as printed, and its unrounded value for the workbook."""

    text: str
    value: float


@dataclass(frozen=True)
class Column:
    label: str
    align: Literal["left", "center", "right"] = "right"
    group: str = ""  # neighbours in the same group share a spanning header


@dataclass(frozen=True)
class Row:
    cells: Sequence[str | Number]
    # A heading has one cell, across the table. A total has a rule above it.
    kind: Literal["body", "heading", "total"] = "body"


@dataclass(frozen=True)
class Table:
    key: str  # for `ref`; unique among all tables, figures and panels
    caption: str  # without "Table 4.–"
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()  # printed as they are; a lettered one starts with sup("a")


@dataclass(frozen=True)
class Figure:
    key: str
    caption: str
    alt: str
    image: str  # SVG source, or base64 for the other formats
    format: Literal["svg", "png", "jpeg"] = "svg"
    width: float | None = None  # inches; None: the image's own, up to the width of the text


@dataclass(frozen=True)
class Panel:
    """An appendix item of text and equations, numbered and captioned like a table."""

    key: str
    caption: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Prose:
    """The authors' Markdown, with {{placeholders}} for `Cover.values` and references, and [@citations]."""

    markdown: str
    origin: str  # names the file in messages


@dataclass(frozen=True)
class Gap:
    """A marked place for what the authors have not written yet."""

    text: str


Block = Paragraph | Items | Equation | Table | Figure | Panel | Prose | Gap


@dataclass(frozen=True)
class Section:
    chapter: Chapter
    order: int  # within the chapter; ties keep the order of arrival
    blocks: Sequence[Block]
    # () for none, ("Data Analysis",) or ("Data Analysis", "Abundance"). Neighbours share what is equal.
    headings: Sequence[str] = ()


@dataclass(frozen=True)
class Reference:
    key: str
    authors: str  # as cited: "Otis et al."
    year: str
    entry: str  # as listed


@dataclass(frozen=True)
class Cover:
    """What belongs to the report as a whole. Empty parts are left off."""

    title: str
    authors: Sequence[str] = ()
    organization: str = ""
    series: str = ""
    date: str = ""
    citation: str = ""
    notices: Sequence[str] = ()  # on the cover: that this is a draft, or that its data are simulated
    symbols: Sequence[Sequence[str]] = ()  # pairs of a meaning and its symbol or abbreviation
    values: dict[str, str] = field(default_factory=dict)  # for the placeholders in `Prose`
    bibtex: str = ""  # the authors' references
    word_template: str = ""  # base64 of a .docx whose styles the Word file takes
    bibtex_origin: str = "the BibTeX file (report.references)"  # these two name the files in messages
    word_template_origin: str = "the Word template (report.word_template)"


@dataclass(frozen=True)
class Exhibit:
    """What one notebook cell adds to the report. With no sections it adds nothing."""

    sections: Sequence[Section] = ()
    references: Sequence[Reference] = ()  # only those cited are listed
    cover: Cover | None = None
    additions: Sequence[Block] = ()  # a user's own: they join the results of the neighbouring exhibit

    def _repr_mimebundle_(self, **_: object) -> dict[str, object]:
        from mrcap.document.preview import preview

        return {MIME_TYPE: to_json(self), "text/html": preview(self)}

    def __repr__(self) -> str:
        return f"<Exhibit with {len(self.sections)} section(s)>"


_TYPES = {
    kind.__name__: kind for kind in (*Block.__args__, Number, Column, Row, Section, Reference, Cover, Exhibit)
}


def to_json(part: Any) -> Any:
    if is_dataclass(part):
        return {"@": type(part).__name__} | {f.name: to_json(getattr(part, f.name)) for f in fields(part)}
    return [to_json(item) for item in part] if isinstance(part, list | tuple) else part


def from_json(data: Any) -> Any:
    if isinstance(data, dict) and "@" in data:
        return _TYPES[data["@"]](**{key: from_json(value) for key, value in data.items() if key != "@"})
    return tuple(from_json(item) for item in data) if isinstance(data, list) else data
