"""A forecast of the page breaks.

It lets text run ahead of a table or figure that would leave a hole, in Word as well as in the PDF, and it
fills in the page numbers of Word's contents.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from mrcap.document.blocks import Table
from mrcap.publish import measure
from mrcap.publish.grids import Grid, grids
from mrcap.publish.measure import AFTER_ITEM, LINE, LIST_INDENT, STYLES, TEXT_HEIGHT, TEXT_WIDTH
from mrcap.publish.pictures import Picture
from mrcap.publish.report import Box, Formula, Heading, Index, Item, Listing, Part, Report, Text

_DOUBT = 20.0  # points that a table or figure must have to spare, because this is only a forecast
_SMALL_HOLE = 60.0
# The share of a page up to which an item is never split. In an appendix no text can fill the hole.
_WHOLE_IN_TEXT, _WHOLE_IN_APPENDIX, _WHOLE_PANEL = 0.9, 0.55, 0.35
KEPT_ROWS = 3  # at each end of a long table


@dataclass(frozen=True)
class Turn:
    """From here on the pages lie on their side, or stand upright again."""

    landscape: bool


@dataclass
class Plan:
    body: list[Part | Turn] = field(default_factory=list)
    pages: dict[str, str] = field(default_factory=dict)  # by anchor
    grids: dict[int, list[Grid]] = field(default_factory=dict)  # by the id of the table
    whole: set[Item] = field(default_factory=set)  # never split between pages

    def margin(self, content: object) -> float:
        """On each side of a narrow table, its caption and its notes."""
        widths = [sum(grid.widths) for grid in self.grids.get(id(content), ())]
        return round(max(TEXT_WIDTH - max(widths, default=TEXT_WIDTH), 0) / 2, 2)


class _Slice(NamedTuple):
    """A line or a row."""

    height: float
    before: float = 0
    after: float = 0
    keep: bool = False  # with the next
    repeated: float = 0  # the header above it, if it begins a page
    anchor: str = ""


class _Place(NamedTuple):
    page: int = 1
    used: float = 0
    after: float = 0
    landscape: bool = False

    @property
    def left(self) -> float:
        return (TEXT_WIDTH if self.landscape else TEXT_HEIGHT) - self.used


class _Group(NamedTuple):
    """A part, with the headings that must stay above it."""

    parts: Sequence[Part | Index]
    slices: Sequence[_Slice]
    landscape: bool

    @property
    def series(self) -> str:
        return self.parts[-1].word if isinstance(self.parts[-1], Item) else ""

    @property
    def floats(self) -> bool:
        return len(self.parts) == 1 and self.series in ("Table", "Figure")

    @property
    def new_page(self) -> bool:
        first = self.parts[0].heading if isinstance(self.parts[0], Index) else self.parts[0]
        return isinstance(first, Heading) and first.new_page


def paginate(report: Report) -> Plan:
    plan = Plan()
    sizes = _Sizes(report, plan)
    front, body = _Flow(), _Flow()
    for group in sizes.groups(report.front):
        front.put(group)
    body.run(sizes.groups(report.body))
    plan.body = body.parts
    plan.pages = {anchor: _roman(page) for anchor, page in front.pages.items()}
    plan.pages |= {anchor: str(page) for anchor, page in body.pages.items()}
    return plan


def _roman(number: int) -> str:
    return "x" * (number // 10) + ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")[number % 10]


def _advance(place: _Place, group: _Group) -> tuple[_Place, dict[str, int]]:
    """Where the group ends, and the pages of its anchors."""
    if group.new_page or group.landscape != place.landscape:
        place = _Place(place.page + bool(place.used), landscape=group.landscape)
    pages: dict[str, int] = {}
    kept = []
    for piece in group.slices:
        kept.append(piece)
        if piece.keep and piece is not group.slices[-1]:
            continue
        height = sum(s.height for s in kept) + sum(max(a.after, b.before) for a, b in pairwise(kept))
        space = max(place.after, kept[0].before) if place.used else 0
        if place.used and space + height > place.left:
            place, space = _Place(place.page + 1, landscape=place.landscape), kept[0].repeated
        place = place._replace(used=place.used + space + height, after=piece.after)
        pages |= {s.anchor: place.page for s in kept if s.anchor}
        kept = []
    return place, pages


class _Flow:
    def __init__(self) -> None:
        self.parts: list = []
        self.pages: dict[str, int] = {}
        self._place = _Place()
        self._waiting: list[_Group] = []

    def run(self, groups: Iterable[_Group]) -> None:
        for group in groups:
            if group.floats:
                self._waiting.append(group)
            else:
                while self._waiting and not self._may_overtake(group):
                    self._release()
                self.put(group)
            self._put_what_fits()
        while self._waiting:
            self._release()

    def put(self, group: _Group) -> None:
        if group.landscape != self._place.landscape:
            self.parts.append(Turn(group.landscape))
        self._place, pages = _advance(self._place, group)
        self.pages |= pages
        self.parts += group.parts

    def _release(self) -> None:
        self.put(self._waiting.pop(0))
        self._put_what_fits()

    def _put_what_fits(self) -> None:
        """A figure may pass a table, but each keeps its own order."""
        passed = set()
        for group in list(self._waiting):
            if group.series not in passed and self._fits(group, self._place):
                self._waiting.remove(group)
                self.put(group)
            else:
                passed.add(group.series)

    def _fits(self, group: _Group, place: _Place) -> bool:
        opening = next((n for n, piece in enumerate(group.slices, 1) if not piece.keep), len(group.slices))
        end, _ = _advance(place, group._replace(slices=group.slices[:opening]))
        return end.page == place.page and (end.left >= _DOUBT or not place.used)

    def _may_overtake(self, group: _Group) -> bool:
        first = group.parts[0]
        if group.series or group.new_page or (isinstance(first, Heading) and first.anchor == "references"):
            return False
        end, _ = _advance(self._place, group)
        if end.page == self._place.page:
            return True
        return self._place.left > _SMALL_HOLE and self._fits(self._waiting[0], end)


class _Sizes:
    def __init__(self, report: Report, plan: Plan) -> None:
        self._report, self._plan = report, plan

    def groups(self, parts: Sequence[Part | Index]) -> Iterator[_Group]:
        held: list[Part | Index] = []
        for number, part in enumerate(parts, 1):
            held.append(part)
            if not isinstance(part, Heading) or number == len(parts):
                slices = [piece for member in held for piece in self._slices(member)]
                yield _Group(held, slices, self._turned(part))
                held = []

    def _turned(self, part: Part | Index) -> bool:
        is_table = isinstance(part, Item) and isinstance(part.content, Table)
        return is_table and any(grid.turned for grid in self._plan.grids[id(part.content)])  # type: ignore[union-attr]

    def _slices(self, part: Part | Index) -> list[_Slice]:
        match part:
            case Heading():
                return _kept(self._lines(part.text, f"heading{part.level}"), part.anchor)
            case Text():
                return self._lines(part.text, part.style)
            case Listing():
                return self._listing(part, 1)
            case Formula():
                return [_Slice(measure.formula_height(part.tex), *STYLES["formula"][1:3])]
            case Picture():
                return [_Slice(part.height, STYLES["caption"].before, STYLES["caption"].after)]
            case Table():
                title = _kept(self._lines(part.caption, "caption")) if part.caption else []
                return title + self._table(part, may_turn=False)
            case Index():
                return self._slices(part.heading) + [s for entry in part.entries for s in self._entry(entry)]
        return self._item(part)

    def _lines(self, text: str, name: str, width: float = TEXT_WIDTH) -> list[_Slice]:
        style, runs = STYLES[name], self._report.runs(text)
        count = measure.line_count(runs, style.size, width - style.indent)
        # No page begins or ends with a single line of a paragraph.
        lines = [_Slice(style.size * LINE, keep=count > 1 and n in (0, count - 2)) for n in range(count)]
        notes = sum(measure.line_count(run.footnote, 9, width) * 9 * LINE + 6 for run in runs if run.footnote)
        lines[0] = lines[0]._replace(before=style.before, height=lines[0].height + notes)
        lines[-1] = lines[-1]._replace(after=style.after)
        return lines

    def _listing(self, listing: Listing, depth: int) -> list[_Slice]:
        width = TEXT_WIDTH - 1.5 * depth * LIST_INDENT
        return [
            piece
            for item in listing.items
            for piece in (
                self._lines(item, "item", width) if isinstance(item, str) else self._listing(item, depth + 1)
            )
        ]

    def _entry(self, entry: Heading | Item) -> list[_Slice]:
        if isinstance(entry, Heading):
            return self._lines(entry.text, f"contents{min(entry.level, 2)}")
        return self._lines(f"{entry.label}.–{entry.caption}", "listed")

    def _item(self, item: Item) -> list[_Slice]:
        content = item.content
        if isinstance(content, Box):
            inside, share = [piece for part in content.parts for piece in self._slices(part)], _WHOLE_PANEL
        elif isinstance(content, Table):
            inside, share = self._table(content, True), _WHOLE_IN_APPENDIX if item.letter else _WHOLE_IN_TEXT
        else:
            inside, share = self._slices(content), 2.0
        width, height = (TEXT_HEIGHT, TEXT_WIDTH) if self._turned(item) else (TEXT_WIDTH, TEXT_HEIGHT)
        width -= 2 * self._plan.margin(content)
        caption = _kept(self._lines(f"{item.label}.–{item.caption}", "caption", width), item.anchor)
        slices = caption + inside
        if isinstance(content, Picture):
            slices = [*inside, caption[0]._replace(before=0), *caption[1:]]
        if sum(piece.height + piece.after for piece in slices) <= share * height:
            self._plan.whole.add(item)
            slices = _kept(slices)
        return [*slices[:-1], slices[-1]._replace(keep=False, after=AFTER_ITEM)]

    def _table(self, table: Table, may_turn: bool) -> list[_Slice]:
        self._plan.grids[id(table)] = grids(table, self._report, may_turn)
        slices: list[_Slice] = []
        for grid in self._plan.grids[id(table)]:
            header = sum(grid.heights[: len(grid.head)])
            slices.append(_Slice(header + 2, before=AFTER_ITEM if slices else 0, keep=True))
            for n, height in enumerate(grid.heights[len(grid.head) :]):
                slices.append(_Slice(height, keep=keeps_with_next(grid, n), repeated=header))
        width = sum(self._plan.grids[id(table)][-1].widths)
        slices += [piece for note in table.notes for piece in _kept(self._lines(note, "note", width))]
        return [*slices[:-1], slices[-1]._replace(keep=False, after=AFTER_ITEM)]


def keeps_with_next(grid: Grid, row: int) -> bool:
    return row < KEPT_ROWS - 1 or row >= len(grid.body) - KEPT_ROWS or grid.kinds[row] == "heading"


def _kept(slices: Sequence[_Slice], anchor: str = "") -> list[_Slice]:
    return [piece._replace(keep=True, anchor=piece.anchor or anchor) for piece in slices]
