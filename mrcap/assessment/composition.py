"""Composition of one estimate: which fish represent each stratum, and how the strata are weighted."""

from dataclasses import dataclass, fields

import numpy as np

from mrcap.assessment.classes import Classes
from mrcap.assessment.fish import Fish
from mrcap.assessment.selectivity import Events
from mrcap.assessment.stratum import Stratum
from mrcap.errors import NoEstimate
from mrcap.stats.bootstrap import adjusted_proportions
from mrcap.stats.composition import Shares, apportion, combine, sample_proportions, two_phase_proportions
from mrcap.stats.huggins import HugginsEstimate
from mrcap.stats.petersen import PETERSEN_FAMILY
from mrcap.stats.significance import ks_test
from mrcap.study.params import Settings

KEY_WIDTH = 25  # mm, of the length groups of an age-length key
KEY_FISH = 5  # the fewest aged in a group of the key, or in a stratum
UNCOVERED = 0.10  # the share of fish that may lie beyond the lengths of the subsample
_DONE = {"length": "measured", "age": "aged", "sex": "sexed"}


@dataclass(frozen=True)
class Composition(Shares):
    trait: str
    labels: tuple[str, ...]
    lower: tuple[float, ...]
    methods: frozenset[str]  # of: sample, key, stratified, adjusted, huggins, expansion

    @classmethod
    def of(cls, shares: Shares, classes: Classes, methods: set[str]) -> "Composition":
        numbers = {field.name: getattr(shares, field.name) for field in fields(Shares)}
        return cls(**numbers, **vars(classes), methods=frozenset(methods))


def _history_uses(sample: Events, classes: Classes, settings: Settings) -> tuple[int, int, int]:
    """How often a fish counts if caught first only, second only, or both times. It is aged only once."""
    twice = settings.composition.recaptures == "twice" and classes.trait != "age"
    return {"first": (1, 0, 1), "second": (0, 1, 1), "both": (1, 1, 2 if twice else 1)}[sample]


def _uses(leaf: Stratum, fish: Fish, sample: Events, classes: Classes, settings: Settings) -> np.ndarray:
    if fish.events > 2 or leaf.estimator == "given":
        return (~fish.untraced).astype(int)
    first, second, both = _history_uses(sample, classes, settings)
    # An untraced recapture has been counted at its release already.
    return (
        first * fish.marked + second * (fish.examined & ~fish.recaptured) + (both - first) * fish.recaptured
    )


def _representative(length: np.ndarray, known: np.ndarray, alpha: float) -> bool:
    test = ks_test(length[known], length[~known])
    return test is None or not test.rejects(alpha)


def _through_key(
    name: str, length: np.ndarray, index: np.ndarray, uses: np.ndarray, classes: Classes
) -> tuple[np.ndarray, np.ndarray]:
    measured = ~np.isnan(length)
    length, index, uses = length[measured], index[measured], uses[measured]
    known = index >= 0
    shortest, longest = length[known].min(), length[known].max()
    beyond = np.average((length < shortest - KEY_WIDTH) | (length > longest + KEY_WIDTH), weights=uses)
    if beyond > UNCOVERED:
        raise NoEstimate(
            f"the fish {_DONE[classes.trait]} among {name} were {shortest:.0f}–{longest:.0f} mm long, and do "
            f"not represent the {beyond:.0%} that were well outside that range"
        )
    edges, gathered = [], 0
    for step, count in zip(*np.unique(length[known] // KEY_WIDTH, return_counts=True), strict=True):
        gathered += count
        if gathered >= KEY_FISH:
            edges.append((step + 1) * KEY_WIDTH)
            gathered = 0
    group = np.searchsorted(edges[:-1], length, "right")
    key = np.zeros((max(len(edges), 1), len(classes.labels)))
    np.add.at(key, (group[known], index[known]), uses[known])
    return two_phase_proportions(np.bincount(group, uses), key)


def _leaf_shares(
    leaf: Stratum, sample: Events, classes: Classes, settings: Settings, methods: set[str]
) -> Shares:
    fish, size = leaf.fish, len(classes.labels)
    if fish is None:
        raise NoEstimate(f"there are no fish data for {leaf.name}")
    index, weighted = classes.of(fish), isinstance(leaf.estimate, HugginsEstimate)
    uses = np.ones(len(fish), int) if weighted else _uses(leaf, fish, sample, classes, settings)
    used, known = uses > 0, index >= 0
    counts = np.bincount(index[known], uses[known], size)
    if (n := int((used & known).sum())) < (KEY_FISH if classes.trait == "age" else 2):
        raise NoEstimate(f"too few fish ({n}) were {_DONE[classes.trait]} among {leaf.name}")
    representative = _representative(fish.length[used], known[used], settings.alpha)
    if isinstance(leaf.estimate, HugginsEstimate):
        if not representative:
            raise NoEstimate(f"the fish {_DONE[classes.trait]} differed in length from the rest")
        methods.add("huggins")
        return apportion(leaf.estimate, counts, *leaf.estimate.composition(index, size))
    methods.add("sample" if representative else "key")
    if representative:
        return apportion(leaf.estimate, counts, *sample_proportions(counts))
    return apportion(
        leaf.estimate, counts, *_through_key(leaf.name, fish.length[used], index[used], uses[used], classes)
    )


def _adjusted_shares(whole: Stratum, classes: Classes, settings: Settings) -> Shares:
    size = len(classes.labels)
    counts = np.zeros((len(whole.leaves), 3, size + 1), int)
    for cells, leaf in zip(counts, whole.leaves, strict=True):
        if leaf.fish:
            fish = leaf.fish.linked()
            np.add.at(cells, (fish.examined.astype(int) + fish.recaptured, classes.of(fish)), 1)
    # The adjustment is the second event's probability, so every stratum must draw on the same events.
    sample = "both" if settings.composition.sample == "auto" else settings.composition.sample
    if settings.composition.sample == "auto" and whole.size and whole.size.sample != "both":
        sample = "second"
    uses = np.tile(_history_uses(sample, classes, settings), (len(counts), 1))
    n = np.einsum("sh,shk->k", uses, counts[..., :-1])
    return apportion(
        whole.estimate, n, *adjusted_proportions(counts, uses, settings.replicates, settings.seed)
    )


def _can_adjust(whole: Stratum, classes: Classes, settings: Settings) -> bool:
    if settings.composition.method != "adjusted" or not whole.strata or whole.fish is None:
        return False
    known = classes.of(whole.fish) >= 0
    return whole.estimator in PETERSEN_FAMILY and _representative(whole.fish.length, known, settings.alpha)


def stratum_shares(whole: Stratum, classes: Classes, settings: Settings, methods: set[str]) -> Shares:
    """Adds the methods it uses to `methods`. Raises NoEstimate, with a clause saying why, if it cannot."""
    by_sex = classes.trait == "sex" and whole.split_by != "sex" and settings.composition.sample == "auto"
    used: set[str] = set()
    strata = [
        _leaf_shares(leaf, whole.sex.sample if by_sex and whole.sex else leaf.sample, classes, settings, used)
        for leaf in whole.leaves
    ]
    if _can_adjust(whole, classes, settings):
        methods.add("adjusted")
        return _adjusted_shares(whole, classes, settings)
    methods |= used | ({"stratified"} if whole.strata else set())
    return combine(strata) if whole.strata else strata[0]


@dataclass(frozen=True)
class LengthAtAge:
    age: int
    n: int
    mean: float
    sd: float | None
    shortest: float
    longest: float

    @property
    def se(self) -> float | None:
        return None if self.sd is None else self.sd / self.n**0.5


def length_at_age(ages: np.ndarray, lengths: np.ndarray) -> list[LengthAtAge]:
    groups = {int(age): lengths[np.floor(ages) == age] for age in np.unique(np.floor(ages))}
    return [
        LengthAtAge(
            age,
            len(x),
            float(x.mean()),
            float(x.std(ddof=1)) if len(x) > 1 else None,
            float(x.min()),
            float(x.max()),
        )
        for age, x in groups.items()
    ]
