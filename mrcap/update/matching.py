"""Pairing the members of two lists that are versions of each other: sentences, paragraphs, tables or rows."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_ALIKE = 0.5  # the least likeness of a pair
_IN_PLACE = 0.2  # added to it for standing between the same neighbours


def likeness(one: Counter[Any], other: Counter[Any]) -> float:
    """Dice's coefficient."""
    shared = sum(min(one[key], other[key]) for key in one.keys() & other.keys())
    return 2 * shared / (one.total() + other.total()) if shared else 0.0


@dataclass
class Matching(Generic[T]):
    pairs: dict[T, T]
    gaps: list[tuple[Sequence[T], Sequence[T]]]  # the stretches of each list between equal members

    def leftovers(self) -> list[tuple[list[T], list[T]]]:
        """The unpaired members of each gap."""
        taken = set(self.pairs.values())
        return [
            ([a for a in ours if a not in self.pairs], [b for b in theirs if b not in taken])
            for ours, theirs in self.gaps
        ]


def match(
    ours: Sequence[T], theirs: Sequence[T], key: Callable[[T], Hashable], gist: Callable[[T], Counter[Any]]
) -> Matching[T]:
    """Equal members in order, and then the likest of the rest, wherever they have moved."""
    keys = list(map(key, ours)), list(map(key, theirs))
    found: Matching[T] = Matching({}, [])
    left, right = [], []
    steps = SequenceMatcher(None, *keys, autojunk=False).get_opcodes()
    for gap, (change, a0, a1, b0, b1) in enumerate(steps):
        if change == "equal":
            found.pairs.update(zip(ours[a0:a1], theirs[b0:b1], strict=True))
            continue
        found.gaps.append((ours[a0:a1], theirs[b0:b1]))
        left += [(a, gap, a - a0, gist(ours[a])) for a in range(a0, a1)]
        right += [(b, gap, b - b0, gist(theirs[b])) for b in range(b0, b1)]
    candidates = []
    for a, our_gap, our_place, our_gist in left:
        for b, their_gap, their_place, their_gist in right:
            alike = 1.5 if keys[0][a] == keys[1][b] else likeness(our_gist, their_gist)
            if (score := alike + _IN_PLACE * (our_gap == their_gap)) >= _ALIKE:
                candidates.append((-score, abs(our_place - their_place), a, b))
    taken = set()
    for *_, a, b in sorted(candidates):
        if ours[a] not in found.pairs and b not in taken:
            found.pairs[ours[a]] = theirs[b]
            taken.add(b)
    return found


def match_in_order(
    ours: Sequence[T],
    theirs: Sequence[T],
    key: Callable[[T], Hashable],
    gist: Callable[[T], Counter[Any]],
    fits: Callable[[T, T], bool] = lambda a, b: True,
) -> dict[T, T]:
    """No two pairs cross, and whatever is left between two of them is paired one for one, if it fits."""
    pairs = match(ours, theirs, key, gist).pairs
    partners = [pairs[a] if a in pairs and fits(a, pairs[a]) else a for a in ours]
    ordered: dict[T, T] = {}
    for _, a0, a1, b0, b1 in SequenceMatcher(None, partners, theirs, autojunk=False).get_opcodes():
        for a in ours[a0:a1]:
            if (place := next((b for b in range(b0, b1) if fits(a, theirs[b])), None)) is not None:
                ordered[a], b0 = theirs[place], place + 1
    return ordered
