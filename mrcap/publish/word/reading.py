"""A Word file's paragraphs and tables, as they would read with every tracked change accepted."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from mrcap.publish.word.docx_file import WP, Docx, Element, M, W

OBJECT = "\ufffc"  # stands in the text for a picture, a formula or a footnote's mark
_SIGNS = {f"{W}tab": "\t", f"{W}br": "\n", f"{W}cr": "\n", f"{W}noBreakHyphen": "-"}
_SIGNS |= {f"{W}drawing": OBJECT, f"{W}footnoteReference": OBJECT}
_MATH = (f"{M}oMath", f"{M}oMathPara")
_UNSEEN = (f"{W}del", f"{W}moveFrom", f"{W}pPr")
_FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"


class Atom(NamedTuple):
    """A stretch of a paragraph that is not ordinary text."""

    start: int
    end: int
    kind: str  # field, math, picture or note
    name: str  # which one it is
    value: str  # what it shows; for a picture, a digest of its image, a space and its alt text


@dataclass(eq=False)
class Paragraph:
    text: str
    atoms: list[Atom] = field(default_factory=list)
    style: str = ""  # its name, in lower case
    item: str = ""  # the bookmark of the table or figure that it belongs to
    authored: bool = False  # it came from the authors' text folder
    former: dict[int, list[str]] = field(default_factory=dict)  # by position: what earlier builds had there
    element: Element = None


@dataclass(eq=False)
class Row:
    cells: list[list[Paragraph]]
    element: Element = None

    @property
    def paragraphs(self) -> list[Paragraph]:
        return [paragraph for cell in self.cells for paragraph in cell]


@dataclass(eq=False)
class Table:
    rows: list[Row]
    item: str = ""
    element: Element = None


Block = Paragraph | Table


class Piece(NamedTuple):
    """A run or a formula, and where it lies in its paragraph's text."""

    node: Element
    start: int
    text: str

    @property
    def end(self) -> int:
        return self.start + len(self.text)


class Field(NamedTuple):
    code: str
    pieces: list[Piece]


def shown(child: Element) -> str:
    """The text of one child of a run."""
    return child.text or "" if child.tag == f"{W}t" else _SIGNS.get(child.tag, "")


def _nodes(parent: Element) -> Iterator[Element]:
    for node in parent:
        if node.tag == f"{W}r" or node.tag in _MATH:
            yield node
        elif node.tag not in _UNSEEN:
            yield from _nodes(node)


def _formula(node: Element) -> str:
    """Without the spacing and brackets that LibreOffice writes in its own way."""
    kept = (text for text in node.iter(f"{M}t") if next(text.iterancestors(f"{W}del"), None) is None)
    return re.sub(r"[^\w.+−=<>]", "", "".join(text.text or "" for text in kept).replace("-", "−"))


def pieces(paragraph: Element) -> list[Piece]:
    found, position = [], 0
    for node in _nodes(paragraph):
        text = OBJECT * bool(_formula(node)) if node.tag in _MATH else "".join(map(shown, node))
        found.append(Piece(node, position, text))
        position += len(text)
    return found


def fields(line: list[Piece]) -> Iterator[Field]:
    """Those that begin and end in the paragraph."""
    begun: list[int] = []
    for number, piece in enumerate(line):
        for mark in piece.node.iterfind(f"{W}fldChar"):
            if mark.get(f"{W}fldCharType") == "begin":
                begun.append(number)
            elif mark.get(f"{W}fldCharType") == "end" and begun:
                inside = line[begun.pop() : number + 1]
                codes = (code.text or "" for part in inside for code in part.node.iterfind(f"{W}instrText"))
                yield Field("".join(codes), inside)


def _atoms(line: list[Piece], docx: Docx) -> Iterator[Atom]:
    for code, inside in fields(line):
        if code.split()[:1] in (["REF"], ["SEQ"]) and (text := "".join(piece.text for piece in inside)):
            yield Atom(inside[0].start, inside[-1].end, "field", " ".join(code.split()[:2]), text)
    for piece in (piece for piece in line if OBJECT in piece.text):
        if piece.node.tag in _MATH:
            yield Atom(piece.start, piece.end, "math", _formula(piece.node), _formula(piece.node))
            continue
        at = piece.start
        for child in piece.node:
            if child.tag == f"{W}drawing":
                about: Element = next(child.iter(f"{WP}docPr"), {})
                digest = hashlib.sha256(docx.image(child)).hexdigest()[:16]
                yield Atom(at, at + 1, "picture", about.get("name", ""), f"{digest} {about.get('descr', '')}")
            elif child.tag == f"{W}footnoteReference":
                yield Atom(at, at + 1, "note", "", "")
            at += len(shown(child))


def _paragraph(element: Element, docx: Docx) -> Paragraph:
    line, style = pieces(element), element.find(f"{W}pPr/{W}pStyle")
    name = "" if style is None else docx.style_names.get(style.get(f"{W}val"), "")
    text = "".join(piece.text for piece in line)
    is_plain = OBJECT not in text and next(element.iter(f"{W}fldChar"), None) is None  # as most are
    return Paragraph(text, [] if is_plain else sorted(_atoms(line, docx)), name, element=element)


def _children(parent: Element, *tags: str) -> Iterator[Element]:
    """Through content controls and the like."""
    for node in parent:
        if node.tag in tags:
            yield node
        elif node.tag != _FALLBACK:
            yield from _children(node, *tags)


def _blocks(parent: Element, docx: Docx) -> Iterator[Block]:
    for element in _children(parent, f"{W}p", f"{W}tbl"):
        if element.tag == f"{W}p":
            if (paragraph := _paragraph(element, docx)).text.strip():
                yield paragraph
            if element.find(f".//{W}txbxContent") is not None:
                yield from _blocks(element, docx)
            continue
        rows = [
            Row([[_paragraph(p, docx) for p in _children(c, f"{W}p")] for c in _children(row, f"{W}tc")], row)
            for row in _children(element, f"{W}tr")
            if row.find(f"{W}trPr/{W}del") is None
        ]
        if rows and len(rows[0].cells) == 1 and [p.style for p in rows[0].cells[0]] == ["caption"]:
            yield rows.pop(0).cells[0][0]  # a long table's caption repeats with its header
        if rows:
            yield Table(rows, element=element)


def read(docx: Docx) -> list[Block]:
    """The body, and then the footnotes and endnotes. Empty paragraphs are left out."""
    parts = (docx.body, docx.part("footnotes"), docx.part("endnotes"))
    blocks = [block for part in parts if part is not None for block in _blocks(part, docx)]
    _name_items(blocks)
    return blocks


def _name_items(blocks: list[Block]) -> None:
    """This holds only for a file as mrcap wrote it."""
    item, is_panel = "", False
    for block in blocks:
        if isinstance(block, Table):
            is_equation = block.element.find(f"{W}tr/{W}trPr/{W}tblHeader") is None
            item = "" if is_equation and not is_panel else item
        elif block.style == "caption" and (mark := block.element.find(f"{W}bookmarkStart")) is not None:
            item, is_panel = mark.get(f"{W}name"), block.element.find(f"{W}pPr/{W}pBdr") is not None
        elif names := [atom.name for atom in block.atoms if atom.name.startswith("Picture _")]:
            item, is_panel = names[0].removeprefix("Picture "), False
        elif block.style.startswith(("heading", "footnote")) or not (is_panel or block.style == "table note"):
            item, is_panel = "", False
        block.item = item


def paragraphs(blocks: Iterable[Block]) -> Iterator[Paragraph]:
    """Those in tables too."""
    for block in blocks:
        if isinstance(block, Table):
            yield from (paragraph for row in block.rows for paragraph in row.paragraphs)
        else:
            yield block
