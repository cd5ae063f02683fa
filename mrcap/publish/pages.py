"""A forecast of the page breaks.

It lets text run ahead of a table or figure that would leave a hole, in Word as well as in the PDF, and it
fills in the page numbers of Word's contents.
"""

from collections.abc import Callable, Sequence
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

from mrcap.publish.measure import TEXT_HEIGHT, TEXT_WIDTH
from mrcap.publish.plan import Group, Plan
from mrcap.publish.report import Heading, Report

_DOUBT = 20.0  # points that a table or figure must have to spare, because this is only a forecast
_SLACK = 6.0  # a forecast that runs long is harmless; one that runs short leaves holes
_SMALL_HOLE = 60.0
_LARGE_HOLE = TEXT_HEIGHT / 3
_NEARLY_EMPTY = 0.45 * TEXT_HEIGHT  # in use


class _Place(NamedTuple):
    page: int = 1
    used: float = 0
    after: float = 0
    landscape: bool = False

    @property
    def left(self) -> float:
        return (TEXT_WIDTH if self.landscape else TEXT_HEIGHT) - _SLACK - self.used


def paginate(report: Report) -> Plan:
    plan = Plan(report)
    list(plan.groups(report.symbols))  # to fit their table; their page has no number
    front = _Flow(plan, _roman)
    for group in plan.groups(report.front):
        front.put(group)
    body = _Flow(plan, str).run(list(plan.groups(report.body)))
    for landscape, groups in groupby(body, lambda group: group.landscape):
        plan.stretches.append((landscape, [part for group in groups for part in group.parts]))
    return plan


def _roman(number: int) -> str:
    return "x" * (number // 10) + ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")[number % 10]


def _advance(place: _Place, group: Group) -> tuple[_Place, dict[str, int]]:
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
    def __init__(self, plan: Plan, numeral: Callable[[int], str]) -> None:
        self._plan, self._numeral = plan, numeral
        self._placed: list[Group] = []
        self.place = _Place()
        self._waiting: list[Group] = []

    def run(self, groups: Sequence[Group]) -> list[Group]:
        for number, group in enumerate(groups):
            if group.floats:
                self._waiting.append(group)
            else:
                while self._waiting and not self._may_overtake(group):
                    self._release()
                self.put(group._replace(new_page=self._begins_page(group, groups[number + 1 :])))
            self._put_what_fits()
        while self._waiting:
            self._release()
        return self._placed

    def _begins_page(self, group: Group, following: Sequence[Group]) -> bool:
        """An appendix does, and references that would spill over, unless a page is left nearly empty."""
        if not (group.new_page or group.anchor == "references"):
            return False
        here, afresh = self.place, _Place()
        for member in (group._replace(new_page=False), *takewhile(lambda g: not g.new_page, following)):
            here, afresh = _advance(here, member)[0], _advance(afresh, member)[0]
        spills = here.page > self.place.page or here.left < 2 * _DOUBT
        if not group.new_page:
            return spills and self.place.used > _NEARLY_EMPTY
        is_better_apart = group.anchor == "appendix-a" or (spills and afresh.page == 1)
        return self.place.used > (_NEARLY_EMPTY / 2 if is_better_apart else _NEARLY_EMPTY)

    def put(self, group: Group) -> None:
        if group.new_page:
            self._plan.breaks.add(group.anchor)
        self.place, pages = _advance(self.place, group)
        self._plan.pages |= {anchor: self._numeral(page) for anchor, page in pages.items()}
        self._placed.append(group)

    def _release(self) -> None:
        self.put(self._waiting.pop(0))
        self._put_what_fits()

    def _put_what_fits(self) -> None:
        """A figure may pass a table, but each keeps its own order."""
        passed = set()
        for group in list(self._waiting):
            if group.series not in passed and self._fits(group, self.place):
                self._waiting.remove(group)
                self.put(group)
            else:
                passed.add(group.series)

    def _fits(self, group: Group, place: _Place) -> bool:
        opening = next((n for n, piece in enumerate(group.slices, 1) if not piece.keep), len(group.slices))
        end, _ = _advance(place, group._replace(slices=group.slices[:opening]))
        return end.page == place.page and (end.left >= _DOUBT or not place.used)

    def _may_overtake(self, group: Group) -> bool:
        """A table or figure never leaves its chapter, and leaves its section only to fill a large hole."""
        level = group.parts[0].level if isinstance(group.parts[0], Heading) else 0
        if group.series or level == 1 or (level and self.place.left < _LARGE_HOLE):
            return False
        end, _ = _advance(self.place, group)
        if end.page == self.place.page:
            return True
        return self.place.left > _SMALL_HOLE and self._fits(self._waiting[0], end)
