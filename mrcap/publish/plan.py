"""How much room each part of the report takes, and where a page may break within it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mrcap.document.blocks import Table
from mrcap.publish import measure
from mrcap.publish.grids import Grid, grids
from mrcap.publish.measure import AFTER_ITEM, LINE, LIST_INDENT, STYLES, TEXT_HEIGHT, TEXT_WIDTH
from mrcap.publish.pictures import Picture
from mrcap.publish.report import Box, Formula, Heading, Index, Item, Listing, Part, Report, Text

# The share of a page up to which an item is never split. In an appendix no text can fill the hole.
_WHOLE_IN_TEXT, _WHOLE_IN_APPENDIX, _WHOLE_PANEL = 0.9, 0.75, 0.35


class Slice(NamedTuple):
    """A line or a row."""

    height: float
    before: float = 0
    after: float = 0
    keep: bool = False  # with the next
    repeated: float = 0  # the header above it, if it begins a page
    anchor: str = ""


class Group(NamedTuple):
    """A part, with the headings and the words that lead in to it."""

    parts: Sequence[Part | Index]
    slices: Sequence[Slice]
    landscape: bool
    new_page: bool = False

    @property
    def series(self) -> str:
        return self.parts[-1].word if isinstance(self.parts[-1], Item) else ""

    @property
    def floats(self) -> bool:
        return len(self.parts) == 1 and self.series in ("Table", "Figure")

    @property
    def anchor(self) -> str:
        return self.slices[0].anchor


class Plan:
    """The layout that the PDF and the Word file share. `pages.paginate` fills it in."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self.stretches: list[tuple[bool, list[Part | Index]]] = []  # the body, by whether pages are landscape
        self.pages: dict[str, str] = {}  # by anchor
        self.breaks: set[str] = set()  # the anchors of headings that begin a page
        self.grids: dict[int, list[Grid]] = {}  # by the id of the table
        self.whole: set[Item] = set()  # never split between pages

    def margin(self, content: object) -> float:
        """On each side of a narrow table, its caption and its notes."""
        widths = [sum(grid.widths) for grid in self.grids.get(id(content), ())]
        return round(max(TEXT_WIDTH - max(widths, default=TEXT_WIDTH), 0) / 2, 2)

    def groups(self, parts: Sequence[Part | Index]) -> Iterator[Group]:
        held: list[Part | Index] = []
        for number, part in enumerate(parts, 1):
            held.append(part)
            following = parts[number] if number < len(parts) else None
            leads_in = isinstance(part, Text) and isinstance(following, Listing | Formula)
            if following is None or not (leads_in or isinstance(part, Heading)):
                slices = [piece for member in held for piece in self._slices(member)]
                first = held[0].heading if isinstance(held[0], Index) else held[0]
                yield Group(held, slices, self._turned(part), isinstance(first, Heading) and first.new_page)
                held = []

    def _turned(self, part: Part | Index) -> bool:
        return isinstance(part, Item) and any(grid.turned for grid in self.grids.get(id(part.content), ()))

    def _slices(self, part: Part | Index) -> list[Slice]:
        match part:
            case Heading():
                return _kept(self._lines(part.text, f"heading{part.level}"), part.anchor)
            case Text():
                return self._lines(part.text, part.style)
            case Listing():
                return list(self._listing(part, 1))
            case Formula():
                return [Slice(measure.formula_height(part.tex), *STYLES["formula"][1:3])]
            case Picture():
                return [Slice(part.height, STYLES["caption"].before, STYLES["caption"].after)]
            case Table():
                title = _kept(self._lines(part.caption, "caption")) if part.caption else []
                return title + self._table(part, may_turn=False)
            case Index():
                return self._slices(part.heading) + [s for entry in part.entries for s in self._entry(entry)]
        return self._item(part)

    def _lines(self, text: str, name: str, width: float = TEXT_WIDTH) -> list[Slice]:
        style, runs = STYLES[name], self._report.runs(text)
        count = measure.line_count(runs, style.size, width - style.indent)
        # No page begins or ends with a single line of a paragraph.
        lines = [Slice(style.size * LINE, keep=count > 1 and n in (0, count - 2)) for n in range(count)]
        notes = sum(measure.line_count(run.footnote, 9, width) * 9 * LINE + 6 for run in runs if run.footnote)
        extra = notes + 9 * (name == "gap") + 3 * any(run.tex for run in runs)  # a frame, a taller line
        lines[0] = lines[0]._replace(before=style.before, height=lines[0].height + extra)
        lines[-1] = lines[-1]._replace(after=style.after)
        return lines

    def _listing(self, listing: Listing, depth: int) -> Iterator[Slice]:
        for text, nested in listing.items:
            yield from self._lines(text, "item", TEXT_WIDTH - 1.5 * depth * LIST_INDENT)
            yield from (piece for inner in nested for piece in self._listing(inner, depth + 1))

    def _entry(self, entry: Heading | Item) -> list[Slice]:
        if isinstance(entry, Heading):
            return self._lines(entry.text, f"contents{min(entry.level, 2)}")
        return self._lines(entry.title, "listed")

    def _item(self, item: Item) -> list[Slice]:
        content = item.content
        if isinstance(content, Box):
            inside, share = self._panel(content), _WHOLE_PANEL
        elif isinstance(content, Table):
            inside, share = self._table(content, True), _WHOLE_IN_APPENDIX if item.letter else _WHOLE_IN_TEXT
        else:
            inside, share = self._slices(content), 2.0
        width, height = (TEXT_HEIGHT, TEXT_WIDTH) if self._turned(item) else (TEXT_WIDTH, TEXT_HEIGHT)
        width -= 2 * self.margin(content)
        caption = _kept(self._lines(item.title, "caption", width), item.anchor)
        slices = caption + inside
        if isinstance(content, Picture):
            slices = [*inside, caption[0]._replace(before=0), *caption[1:]]
        if sum(piece.height + piece.after for piece in slices) <= share * height:
            self.whole.add(item)
            slices = _kept(slices)
        else:  # Word repeats a long table's caption with its header
            again = sum(line.height + line.after for line in caption)
            slices = [s._replace(repeated=s.repeated + again) if s.repeated else s for s in slices]
        return [*slices[:-1], slices[-1]._replace(keep=False, after=AFTER_ITEM)]

    def _panel(self, box: Box) -> list[Slice]:
        slices = [Slice(3, keep=True)]  # the rule under its caption
        for part in box.parts:
            if isinstance(part, Formula) and slices[-1].after == STYLES["body"].after:
                slices[-1] = slices[-1]._replace(keep=True)  # the words that lead in to it
            slices += self._slices(part)
        return slices

    def _table(self, table: Table, may_turn: bool) -> list[Slice]:
        self.grids[id(table)] = grids(table, self._report, may_turn)
        slices: list[Slice] = []
        for grid in self.grids[id(table)]:
            header = sum(grid.heights[: len(grid.head)])
            slices.append(Slice(header + 2, before=AFTER_ITEM if slices else 0, keep=True))
            label = 0.0  # the height of the heading row in force, which is repeated too
            for n, height in enumerate(grid.heights[len(grid.head) :]):
                is_label = grid.kinds[n] == "heading"
                label = height if is_label else label
                repeated = header if is_label else header + label
                slices.append(Slice(height, keep=grid.keeps_with_next(n), repeated=repeated))
        width = sum(self.grids[id(table)][-1].widths)
        slices += [piece for note in table.notes for piece in _kept(self._lines(note, "note", width))]
        return [*slices[:-1], slices[-1]._replace(keep=False, after=AFTER_ITEM)]


def _kept(slices: Sequence[Slice], anchor: str = "") -> list[Slice]:
    return [piece._replace(keep=True, anchor=piece.anchor or anchor) for piece in slices]
