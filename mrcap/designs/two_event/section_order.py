"""Which sections are neighbours. What they are called may tell, but the alphabet never does."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from mrcap.assessment.caution import Caution
from mrcap.assessment.fish import Fish
from mrcap.assessment.sensitivity import Changes
from mrcap.assessment.stratum import Stratum
from mrcap.designs.two_event.params import TwoEventSettings
from mrcap.errors import InputError
from mrcap.study.questions import in_line

ORDERS_TRIED = 12
_RANKS = {"lower": 1, "downstream": 1, "middle": 2, "mid": 2, "upper": 3, "upstream": 3}


def _natural(label: str) -> list[tuple[float, str]]:
    parts = re.findall(r"(\d+(?:\.\d+)?)|(\D+)", label.casefold())
    return [(float(digits), "") if digits else (np.inf, word) for digits, word in parts]


def _by_name(sections: list[str]) -> list[str] | None:
    """For a series: 1, 2, 2b; A, B; "Run 1", "Run 2"; lower, middle, upper."""
    stems = {re.sub(r"(\d.*|\b[a-z]\d*\b)", "", name.casefold()).strip() for name in sections}
    if len(stems) == 1 or len(sections) < 3:
        return sections
    ranks = [[_RANKS[word] for word in name.casefold().split() if word in _RANKS] for name in sections]
    if all(len(rank) == 1 for rank in ranks) and len(set(map(tuple, ranks))) == len(ranks):
        return [name for _, name in sorted(zip(ranks, sections, strict=True))]
    return None


def _by_place(fish: Fish, sections: list[str]) -> tuple[list[str], bool] | None:
    """And whether the sections lie apart, as they do not where a tributary has kilometres of its own."""
    located = ~np.isnan(fish.river_km)
    places = {name: fish.river_km[located & (fish.section == name)] for name in sections}
    if not all(len(km) for km in places.values()):
        return None
    order = sorted(sections, key=lambda name: places[name].mean())
    quartiles = [np.quantile(places[name], [0.25, 0.75]) for name in order]
    return order, all(below[1] < above[0] for below, above in pairwise(quartiles))


def _by_exchange(fish: Fish, sections: list[str]) -> list[str]:
    """A guess: a chain in which the sections that exchanged most fish are neighbours."""
    here = {name: fish.section == name for name in sections}
    left = sorted(
        sections, key=lambda name: (*here[name].sum(axis=0), np.nansum(fish.length[here[name].any(axis=1)]))
    )
    chain = [left.pop()]

    def exchange(link: tuple[int, str]) -> int:
        return int((here[chain[link[0]]].any(axis=1) & here[link[1]].any(axis=1)).sum())

    while left:
        end, name = max(((end, name) for name in reversed(left) for end in (-1, 0)), key=exchange)
        chain.insert(len(chain) if end else 0, name)
        left.remove(name)
    return chain


def _present(fish: Fish) -> list[str]:
    return sorted({str(label) for label in np.unique(fish.section)} - {""}, key=lambda s: (_natural(s), s))


def known_order(fish: Fish, stated: Sequence[str] = ()) -> list[str] | None:
    """As params state it, else by river kilometre, else as the names run; None if nothing tells."""
    sections = _present(fish)
    if stated:
        position = {name.casefold(): index for index, name in enumerate(stated)}
        if missing := [name for name in sections if name.casefold() not in position]:
            raise InputError(f"`section_order` leaves out section {', '.join(missing)}. List them all.")
        return sorted(sections, key=lambda name: position[name.casefold()])
    named, placed = _by_name(sections), _by_place(fish, sections)
    if placed is None or (named is not None and (not placed[1] or named in (placed[0], placed[0][::-1]))):
        return named
    return placed[0]


def river_order(fish: Fish, stated: Sequence[str] = ()) -> list[str]:
    order = known_order(fish, stated)
    return _by_exchange(fish, _present(fish)) if order is None else order


def unknown_order(
    whole: Stratum, settings: TwoEventSettings, under: Callable[[Changes], Stratum]
) -> Iterator[Caution]:
    """Neighbours are joined into areas, so where their order was guessed, others are tried."""
    fish = whole.fish
    if settings.areas != "auto" or not fish or known_order(fish, settings.section_order) is not None:
        return
    guess, rng, others = river_order(fish), np.random.default_rng(settings.seed), []
    for _ in range(ORDERS_TRIED):
        try:
            others.append(under({"section_order": rng.permutation(guess).tolist()}).estimate)
        except InputError:
            continue
    farthest = max(others, key=lambda other: abs(other.value - whole.estimate.value), default=whole.estimate)
    if abs(farthest.value - whole.estimate.value) > whole.estimate.se / 2:
        yield Caution(
            "section-order",
            "the unknown order of the sections",
            "The order of the sections along the river was not recorded, and was guessed from the movements"
            f" of fish. Another order gave {farthest}.",
            other=farthest,
            remedy=f"List them from one end to the other, as in:   section_order: {in_line(guess)}",
        )
