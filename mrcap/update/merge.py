"""The merge of a whole report: what stays, what goes, and where what is new belongs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from mrcap.publish.word.baseline import Baseline, store
from mrcap.publish.word.docx_file import Docx, Element, W
from mrcap.publish.word.reading import Block, Paragraph, Table, paragraphs, pieces, read
from mrcap.update.matching import match_in_order
from mrcap.update.own_numbers import comment_on_own_numbers
from mrcap.update.prose import CHECK, Prose
from mrcap.update.redline import Redline
from mrcap.update.tables import TURN_THE_PAGE, Tables, is_wide
from mrcap.update.tracing import is_contents
from mrcap.update.words import gist


def merge(redline: Redline, old: Baseline, today: Docx, built: Baseline) -> None:
    """`built` is the baseline in today's report. It becomes the edited file's."""
    new, edited = read(today), read(redline.docx)
    for paragraph, twin in zip(paragraphs(new), paragraphs(built.blocks), strict=True):
        paragraph.authored = twin.authored
    prose = Prose(old.blocks, edited, today, redline)
    _Merge(prose, old.blocks, new).run()
    comment_on_own_numbers(prose, old, Baseline(built.values, new), edited)
    redline.finish()
    store(Baseline(built.values, new), redline.docx)


def _outermost(node: Element) -> Element:
    """The paragraph or table that holds it."""
    return [node, *node.iterancestors(f"{W}tbl", f"{W}p")][-1]


def _in_body(node: Element) -> bool:
    return next(node.iterancestors(f"{W}body"), None) is not None


def _blanks(node: Element, preceding: bool = False) -> Iterator[Element]:
    """The empty paragraphs beside it, which give space and end sections and fields."""
    for other in node.itersiblings(f"{W}p", f"{W}tbl", f"{W}sdt", preceding=preceding):
        if other.tag != f"{W}p" or any(piece.text.strip() for piece in pieces(other)):
            return
        yield other


def _spacers(node: Element) -> list[Element]:
    return [blank for blank in _blanks(node) if next(blank.iter(f"{W}sectPr", f"{W}r"), None) is None][:1]


class _Merge:
    def __init__(self, prose: Prose, old: Sequence[Block], new: Sequence[Block]) -> None:
        self._prose, self._trace, self._redline = prose, prose.trace, prose.redline
        self._tables, self._old, self._new = Tables(prose), old, new
        self._order = {node: n for n, node in enumerate(self._redline.docx.body.iter(f"{W}p", f"{W}tbl"))}
        self._ends: dict[Block, Element] = {}  # of today's blocks, in the edited file

    def run(self) -> None:
        pairs = self._pairs()
        for old in self._old:
            end = self._merge(old, pairs.get(old))
            if end is not None and _in_body(end):
                self._ends[pairs[old]] = _outermost(end)
        self._add_the_rest(set(pairs.values()))

    def _pairs(self) -> dict[Block, Block]:
        """Old with new. Each table or figure is taken apart from the text, in which it may have floated."""
        groups: dict[str, tuple[list[Block], list[Block]]] = {}
        for side, blocks in enumerate((self._old, self._new)):
            for block in blocks:
                groups.setdefault(block.item, ([], []))[side].append(block)
        pairs: dict[Block, Block] = {}
        for ours, theirs in groups.values():
            pairs |= match_in_order(ours, theirs, self._key, self._gist, lambda a, b: _kind(a) == _kind(b))
        return pairs

    def _key(self, block: Block) -> object:
        return _kind(block), *(t.key if t.kind == "math" else t.shape for t in self._trace.words([block]))

    def _gist(self, block: Block) -> Counter[Any]:
        return gist(self._trace.words([block]))

    def _merge(self, old: Block, new: Block | None) -> Element | None:
        if isinstance(old, Table) and isinstance(new, Table):
            return self._tables.merge(old, new)
        if isinstance(old, Paragraph) and isinstance(new, Paragraph):
            self._prose.merge(old, new)
            if home := self._prose.home(old):
                self._prose.transplant.continue_list(new.element, home.element)
            return home.element if home else None
        gone = self._tables.remove(old) if isinstance(old, Table) else self._prose.remove(old)
        if gone is not None and old.item and all(block.item != old.item for block in self._new):
            for spacer in _spacers(gone):
                self._redline.delete(spacer)
        return None

    def _add_the_rest(self, paired: set[Block]) -> None:
        old_items = {block.item for block in self._old} - {""}
        last, position = next(self._redline.docx.body.iter(f"{W}p")), 0
        item_ends: dict[str, Element] = {}
        is_fresh = False  # the block before was inserted too
        for number, block in enumerate(self._new):
            if block in self._ends:
                end = item_ends[block.item] = self._ends[block]
                place = self._order.get(end, position)
                if not block.item or position <= place <= self._next_text(number):  # not a table moved far
                    last, position = end, place
            elif (
                block in paired
                or not _in_body(block.element)
                or _outermost(block.element) is not block.element
            ):
                continue  # people deleted it; or it comes with its footnote's mark, or with its table
            elif block.item in item_ends and block.item in old_items:
                before = item_ends[block.item]
                item_ends[block.item] = self._insert(block, self._past_blanks(block, before))
                last = item_ends[block.item] if last is before else last
            elif block.item not in old_items:
                last = last if is_fresh else self._opening(block, last)
                last = self._insert(block, last, remark=not is_fresh)
                for spacer in _spacers(block.element):
                    last = self._redline.insert(self._prose.transplant.whole(spacer), last)
            is_fresh = block not in paired and block.item not in old_items

    def _next_text(self, number: int) -> int:
        ends = (self._ends[b] for b in self._new[number + 1 :] if b in self._ends and not b.item)
        return self._order.get(next(ends, None), len(self._order))

    def _past_blanks(self, block: Block, last: Element) -> Element:
        return [last, *_blanks(last)][: 1 + len(list(_blanks(block.element, preceding=True)))][-1]

    def _opening(self, block: Block, last: Element) -> Element:
        """After which something new begins. A heading waits until people's own paragraphs are over."""
        if _kind(block).startswith("heading"):
            known = set(self._ends.values())
            for other in last.itersiblings(f"{W}p", f"{W}tbl"):
                if other in known or other not in self._order or other.find(f"{W}pPr/{W}sectPr") is not None:
                    break
                last = other
        return self._past_blanks(block, last)

    def _insert(self, block: Block, last: Element, remark: bool = False) -> Element:
        copy = self._redline.insert(self._prose.transplant.whole(block.element), last)
        if remark and not (is_contents(block) or _kind(block) == "bibliography"):
            self._redline.comment_on_new(copy, f"This is new in today’s report. {CHECK}")
        if is_wide(block):
            self._redline.comment_on_new(copy, TURN_THE_PAGE)
        return copy


def _kind(block: Block) -> str:
    return block.style if isinstance(block, Paragraph) else "table"
