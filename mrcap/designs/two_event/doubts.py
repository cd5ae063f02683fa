"""Doubts about a two-event estimate that show only under other settings."""

from collections.abc import Callable, Iterator

import numpy as np

from mrcap.assessment.caution import Caution
from mrcap.assessment.sensitivity import Changes
from mrcap.assessment.stratum import Stratum
from mrcap.designs.two_event.params import TwoEventSettings
from mrcap.designs.two_event.section_order import known_order, river_order
from mrcap.errors import InputError
from mrcap.study.questions import in_line

ORDERS_TRIED = 12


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
