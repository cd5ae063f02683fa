"""Composition of one estimate: which fish represent each stratum, and how the strata are weighted."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields

import numpy as np

from mrcap.assessment.caution import Caution
from mrcap.assessment.composition.classes import Classes
from mrcap.assessment.fish import Fish
from mrcap.assessment.stratum import Events, Stratum
from mrcap.errors import NoEstimate
from mrcap.stats.composition import (
    Shares,
    apportion,
    combine,
    sample_proportions,
    two_phase_proportions,
    weighted_key,
)
from mrcap.stats.significance import ks_test
from mrcap.study.params import Settings

KEY_WIDTH = 25  # mm, of the length groups of an age-length key
KEY_FISH = 5  # the fewest aged in a group of the key, or in a stratum
UNCOVERED = 0.10  # the share of fish that may lie beyond the lengths of the subsample
DONE = {"length": "measured", "age": "aged", "sex": "sexed"}


@dataclass(frozen=True)
class Composition(Shares):
    trait: str
    labels: tuple[str, ...]
    lower: tuple[float, ...]
    methods: frozenset[str]  # of: sample, key, stratified, adjusted, by area, model, expansion

    @classmethod
    def of(cls, shares: Shares, classes: Classes, methods: set[str]) -> "Composition":
        numbers = {field.name: getattr(shares, field.name) for field in fields(Shares)}
        return cls(**numbers, **vars(classes), methods=frozenset(methods))


def compositions(
    wanted: dict[str, Classes], shares: Callable[[Classes, set[str]], Shares]
) -> dict[str, Composition | str]:
    """Each composition, or a clause saying why it could not be estimated."""
    found: dict[str, Composition | str] = {}
    for key, classes in wanted.items():
        methods: set[str] = set()
        try:
            found[key] = Composition.of(shares(classes, methods), classes, methods)
        except NoEstimate as error:
            found[key] = str(error)
    return found


def history_uses(sample: Events, classes: Classes, settings: Settings) -> tuple[int, int, int]:
    """How often a fish counts if caught first only, second only, or both times. It is aged only once."""
    twice = settings.composition.recaptures == "twice" and classes.trait != "age"
    return {"first": (1, 0, 1), "second": (0, 1, 1), "both": (1, 1, 2 if twice else 1)}[sample]


def sample_uses(fish: Fish, sample: Events | None, classes: Classes, settings: Settings) -> np.ndarray:
    if fish.events > 2 or sample is None:
        return (~fish.untraced).astype(int)
    first, second, both = history_uses(sample, classes, settings)
    # An untraced recapture has been counted at its release already.
    return (
        first * fish.marked + second * (fish.examined & ~fish.recaptured) + (both - first) * fish.recaptured
    )


def is_representative(length: np.ndarray, known: np.ndarray, alpha: float) -> bool:
    test = ks_test(length[known], length[~known])
    return test is None or not test.rejects(alpha)


def key_groups(name: str, length: np.ndarray, known: np.ndarray, uses: np.ndarray, trait: str) -> np.ndarray:
    """Each measured fish's length group in a key. Every group holds some of the `known` fish."""
    shortest, longest = length[known].min(), length[known].max()
    beyond = np.average((length < shortest - KEY_WIDTH) | (length > longest + KEY_WIDTH), weights=uses)
    if beyond > UNCOVERED:
        raise NoEstimate(
            f"the fish {DONE[trait]} among {name} were {shortest:.0f}–{longest:.0f} mm long, and do "
            f"not represent the {beyond:.0%} that were well outside that range"
        )
    edges, gathered = [], 0
    for step, count in zip(*np.unique(length[known] // KEY_WIDTH, return_counts=True), strict=True):
        gathered += count
        if gathered >= KEY_FISH:
            edges.append((step + 1) * KEY_WIDTH)
            gathered = 0
    return np.searchsorted(edges[:-1], length, "right")


def _through_key(
    name: str,
    length: np.ndarray,
    index: np.ndarray,
    uses: np.ndarray,
    classes: Classes,
    by_model: Callable[..., tuple[np.ndarray, np.ndarray]] | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The length groups are weighted `by_model`, or else as they were caught."""
    measured = ~np.isnan(length)
    length, index, uses = length[measured], index[measured], uses[measured]
    known = index >= 0
    group = key_groups(name, length, known, uses, classes.trait)
    key = np.zeros((group.max() + 1, len(classes.labels)))
    np.add.at(key, (group[known], index[known]), uses[known])
    if by_model:
        every = np.full(len(measured), -1)
        every[measured] = group
        return weighted_key(*by_model(every, len(key)), key)
    return two_phase_proportions(np.bincount(group, uses), key)


def stratum_shares(
    leaf: Stratum, sample: Events | None, classes: Classes, settings: Settings, methods: set[str]
) -> Shares:
    """Adds the methods it uses to `methods`. Raises NoEstimate, with a clause saying why, if it cannot.

    With no `sample`, every fish counts once. An estimate with a `composition` of its own weights each fish.
    """
    fish, size = leaf.fish, len(classes.labels)
    if fish is None:
        raise NoEstimate(f"there are no fish data for {leaf.name}")
    index, by_model = classes.of(fish), getattr(leaf.estimate, "composition", None)
    uses = np.ones(len(fish), int) if by_model else sample_uses(fish, sample, classes, settings)
    used, known = uses > 0, index >= 0
    counts = np.bincount(index[known], uses[known], size)
    if (n := int((used & known).sum())) < (KEY_FISH if classes.trait == "age" else 2):
        raise NoEstimate(f"too few fish ({n}) were {DONE[classes.trait]} among {leaf.name}")
    representative = is_representative(fish.length[used], known[used], settings.alpha)
    if representative:
        methods.add("model" if by_model else "sample")
        found = by_model(index, size) if by_model else sample_proportions(counts)
    else:
        methods.update(["model", "key"] if by_model else ["key"])
        found = _through_key(leaf.name, fish.length[used], index[used], uses[used], classes, by_model)
    return apportion(leaf.estimate, counts, *found)


def weighted(strata: list[Shares], methods: set[str]) -> Shares:
    if len(strata) == 1:
        return strata[0]
    methods.add("stratified")
    return combine(strata)


def not_adjusted(compositions: Iterable[Composition]) -> Iterator[Caution]:
    done = {"adjusted", "by area", "model"}
    if traits := sorted({found.trait for found in compositions if not done & found.methods}):
        text = (
            f"Composition by {' and '.join(traits)} was not adjusted by capture probability, which needs"
            " strata of a two-event study that were subsampled alike."
        )
        cause = "composition that could not be adjusted"
        remedy = "To accept that, set `composition: {method: stratified}`."
        yield Caution("not-adjusted", cause, text, remedy=remedy, about="composition")
