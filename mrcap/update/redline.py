"""Tracked changes and comments in a Word file.

Changes to text are only noted until `finish`, so that positions mean what they did when the file was read.
"""

from collections import defaultdict
from collections.abc import Sequence
from copy import deepcopy
from itertools import count
from typing import NamedTuple

from lxml import etree

from mrcap.publish.word.docx_file import Docx, Element, W
from mrcap.publish.word.reading import Paragraph, Piece, fields, pieces

AUTHOR = "mrcap"
_REVISIONS = tuple(f"{W}{name}" for name in ("ins", "del", "moveFrom", "moveTo", "rPrChange"))
_ENCLOSING = (f"{W}ins", f"{W}del", f"{W}moveTo")  # the revisions that hold runs
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_DELETED = {f"{W}t": f"{W}delText", f"{W}instrText": f"{W}delInstrText"}


class _Change(NamedTuple):
    start: int
    end: int
    new: str | Sequence[Element]  # text takes the look of what it replaces


class Redline:
    def __init__(self, docx: Docx, date: str) -> None:
        self.docx, self._date = docx, date
        self.changes = self.comments = 0
        kinds = ("comments", "footnotes", "endnotes", "header", "footer")
        roots = [docx.body, *(docx.tree(name) for kind in kinds for name in docx.related(kind))]
        taken = (key for root in roots for key in root.xpath(".//@*[local-name() = 'id']") if key.isdigit())
        self._ids = count(max((int(key) for key in taken if int(key) < 2**30), default=0) + 1)
        _spell_out_fields(docx.body)
        self._changes: dict[Element, list[_Change]] = defaultdict(list)
        self._remarks: dict[Element, list[tuple[int, int, str]]] = defaultdict(list)
        comments = docx.part("comments")
        self._earlier = {  # mrcap's own, by id
            comment.get(f"{W}id"): "".join("".join(comment.itertext()).split())
            for comment in (() if comments is None else comments)
            if comment.get(f"{W}author") == AUTHOR
        }

    def next_id(self) -> str:
        return str(next(self._ids))

    def renumbered(self, copy: Element) -> Element:
        for revision in copy.iter(*_REVISIONS):
            revision.set(f"{W}id", self.next_id())
        return copy

    def excerpt(self, paragraph: Paragraph, start: int, end: int, with_fields: bool = True) -> list[Element]:
        """A stretch of its text, made of whole runs."""
        self._cut(paragraph.element, {start, end})
        return _covered(pieces(paragraph.element), start, end, with_fields)

    def _mark(self, kind: str, *content: Element) -> Element:
        return element(kind, *content, id=self.next_id(), author=AUTHOR, date=self._date)

    def has_peoples_marks(self, part: Element) -> bool:
        """Their comments or tracked changes, which would go if it were deleted."""
        return any(node.get(f"{W}author") != AUTHOR for node in part.iter(*_REVISIONS)) or any(
            node.get(f"{W}id") not in self._earlier for node in part.iter(f"{W}commentReference")
        )

    def replace(self, paragraph: Paragraph, start: int, end: int, new: str | Sequence[Element]) -> None:
        self._changes[paragraph.element].append(_Change(start, end, new))
        self.changes += 1

    def comment(self, paragraph: Paragraph, text: str, start: int = 0, end: int | None = None) -> None:
        """Unless an earlier update has left the same one there."""
        host, end = paragraph.element, len(paragraph.text) if end is None else end
        for outer in host.iterancestors(f"{W}p"):  # Word takes none in a text box
            host, start, end = outer, 0, 0
        earlier = (self._earlier.get(node.get(f"{W}id")) for node in host.iter(f"{W}commentReference"))
        if "".join(text.split()) not in earlier and (start, end, text) not in self._remarks[host]:
            self._remarks[host].append((start, end, text))
            self.comments += 1

    def comment_on_new(self, part: Element, text: str) -> None:
        first = next(part.iter(f"{W}p"))
        self.comment(Paragraph("".join(piece.text for piece in pieces(first)), element=first), text)

    def delete(self, part: Element) -> None:
        """A paragraph, a row or a table."""
        self.changes += 1
        self._mark_whole(part, "del")
        for paragraph in part.iter(f"{W}p"):
            self._changes[paragraph].append(_Change(0, sum(len(p.text) for p in pieces(paragraph)), ()))

    def insert(self, part: Element, beside: Element | None, after: bool = True) -> Element:
        """A paragraph, a row, a table, or a footnote that is in place already."""
        self.changes += 1
        self._mark_whole(part, "ins")
        for paragraph in part.iter(f"{W}p"):
            self._wrap([piece.node for piece in pieces(paragraph)], "ins")
        if beside is not None:
            (beside.addnext if after else beside.addprevious)(part)
        return part

    def _mark_whole(self, part: Element, kind: str) -> None:
        for row in part.iter(f"{W}tr"):
            properties = _child(row, "trPr", len(row.findall(f"{W}tblPrEx")))
            if properties.find(f"{W}{kind}") is None:
                properties.insert(
                    len(properties) - len(properties.findall(f"{W}trPrChange")), self._mark(kind)
                )
        for paragraph in part.iter(f"{W}p"):
            properties = _child(paragraph, "pPr", 0)
            if properties.find(f"{W}sectPr") is None:
                mark = _child(properties, "rPr", len(properties) - len(properties.findall(f"{W}pPrChange")))
                if mark.find(f"{W}{kind}") is None:
                    mark.insert(len(mark.findall(f"{W}ins")), self._mark(kind))

    def _wrap(self, nodes: Sequence[Element], kind: str) -> None:
        wrapper = None
        for node in nodes:
            if (parent := node.getparent()) is None or parent.tag == f"{W}del":
                continue
            # What mrcap proposed earlier is withdrawn. Marked as deleted too, LibreOffice would keep it.
            if kind == "del" and parent.tag == f"{W}ins" and parent.get(f"{W}author") == AUTHOR:
                parent.remove(node)
                if not len(parent):
                    parent.getparent().remove(parent)
                continue
            if wrapper is None or node.getprevious() is not wrapper:
                node.addprevious(wrapper := self._mark(kind))
            wrapper.append(node)
            for text in node if kind == "del" else ():
                text.tag = _DELETED.get(text.tag, text.tag)

    def finish(self) -> None:
        for paragraph in {**self._changes, **self._remarks}:
            changes, remarks = self._changes[paragraph], self._remarks[paragraph]
            self._cut(paragraph, {at for span in (*changes, *remarks) for at in span[:2]})
            line = pieces(paragraph)
            for start, end, text in sorted(remarks):
                self._attach(paragraph, _covered(line, start, end), text)
            doomed = [_covered(line, start, end, not isinstance(new, str)) for start, end, new in changes]
            for change, old in reversed(list(zip(changes, doomed, strict=True))):
                self._write(paragraph, line, old, change)
            for old in doomed:
                self._wrap(old, "del")

    def _write(self, paragraph: Element, line: list[Piece], old: list[Element], change: _Change) -> None:
        if not (new := change.new):
            return
        runs: Sequence[Element] = [_run(_fill(element("t"), new), old[0])] if isinstance(new, str) else new
        for run in runs:  # someone's tracked formatting is theirs alone
            for revision in run.findall(f"{W}rPr/{W}rPrChange"):
                revision.getparent().remove(revision)
        closing = {field.pieces[-1].node for field in fields(line)}
        before = old or [p.node for p in line if p.end <= change.start and (p.text or p.node in closing)]
        if before:
            self._put_beside(before[-1], self._mark("ins", *runs))
        else:
            paragraph.insert(len(paragraph.findall(f"{W}pPr")), self._mark("ins", *runs))

    def _cut(self, paragraph: Element, positions: set[int]) -> None:
        """Leave one thing in each run, and begin a run at each position."""
        for run in (piece.node for piece in pieces(paragraph) if piece.node.tag == f"{W}r"):
            for child in reversed([child for child in run if child.tag != f"{W}rPr"][1:]):
                run.addnext(self.renumbered(_run(child, run)))
        for run, start, text in pieces(paragraph):
            for at in sorted((n - start for n in positions if start < n < start + len(text)), reverse=True):
                run.addnext(self.renumbered(_run(_fill(element("t"), text[at:]), run)))
                _fill(run.find(f"{W}t"), text := text[:at])

    def _put_beside(self, node: Element, new: Element, after: bool = True) -> None:
        """Outside any tracked change, which is parted if need be: what is new must not share its fate."""
        while (parent := node.getparent()).tag in _ENCLOSING:
            if rest := list(node.itersiblings(preceding=not after)):
                twin = self.renumbered(etree.Element(parent.tag, parent.attrib))
                twin.extend(rest if after else reversed(rest))
                (parent.addnext if after else parent.addprevious)(twin)
            node = parent
        (node.addnext if after else node.addprevious)(new)

    def _attach(self, paragraph: Element, nodes: list[Element], text: str) -> None:
        key = self.next_id()
        lines = (element("p", _run(_fill(element("t"), line))) for line in text.splitlines())
        about = {"author": AUTHOR, "date": self._date, "initials": AUTHOR}
        self.docx.ensured("comments").append(element("comment", *lines, id=key, **about))
        start, end = element("commentRangeStart", id=key), element("commentRangeEnd", id=key)
        if nodes:
            self._put_beside(nodes[0], start, after=False)
            self._put_beside(nodes[-1], end)
        else:
            paragraph.extend((start, end))
        end.addnext(element("r", element("commentReference", id=key)))


def _child(parent: Element, tag: str, place: int) -> Element:
    if parent.find(f"{W}{tag}") is None:
        parent.insert(place, element(tag))
    return parent.find(f"{W}{tag}")


def element(tag: str, *children: Element, **attributes: str) -> Element:
    made = etree.Element(f"{W}{tag}", {f"{W}{name}": value for name, value in attributes.items()})
    made.extend(children)
    return made


def _run(content: Element, like: Element | None = None) -> Element:
    """Formatted like another run."""
    return element("r", *map(deepcopy, () if like is None else like.iterfind(f"{W}rPr")), content)


def _fill(node: Element, text: str) -> Element:
    node.text = text
    node.set(_SPACE, "preserve")
    return node


def _covered(line: list[Piece], start: int, end: int, with_fields: bool = True) -> list[Element]:
    """The runs of a stretch, and the codes of the fields that lie wholly within it."""
    chosen = {piece.node for piece in line if piece.text and start <= piece.start < end}
    for _, inside in fields(line) if with_fields else ():
        if start <= inside[0].start < inside[-1].end <= end:
            chosen.update(piece.node for piece in inside if piece.node.find(f"{W}commentReference") is None)
    return [piece.node for piece in line if piece.node in chosen]


def _spell_out_fields(root: Element) -> None:
    """Word saves some fields in a short form, which a tracked change cannot hold."""
    for short in list(root.iter(f"{W}fldSimple")):
        code = _fill(element("instrText"), short.get(f"{W}instr"))
        begin, middle, end = (element("fldChar", fldCharType=kind) for kind in ("begin", "separate", "end"))
        for node in (*map(_run, (begin, code, middle)), *short, _run(end)):
            short.addprevious(node)
        short.getparent().remove(short)
