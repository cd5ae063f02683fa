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
from mrcap.stats.significance import chi_square, ks_test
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


def _adjusted_shares(whole: Stratum, classes: Classes, settings: Settings) -> Shares | None:
    """None unless it was asked for, and the same share of every stratum's sample was classified."""
    wanted = settings.composition
    if wanted.method != "adjusted" or not whole.strata or whole.estimator not in PETERSEN_FAMILY:
        return None
    # The adjustment is the second event's probability, so the first may join only if it caught like fish.
    alike = whole.size is None or not whole.size.m_c.rejects(settings.alpha)
    automatic: Events = "both" if alike else "second"
    sample = automatic if wanted.sample == "auto" else wanted.sample
    uses = np.array(_history_uses(sample, classes, settings))
    counts = np.zeros((len(whole.leaves), 3, len(classes.labels) + 1), int)
    for cells, fish in zip(counts, (leaf.fish.linked() for leaf in whole.leaves if leaf.fish), strict=True):
        history, index = fish.examined.astype(int) + fish.recaptured, classes.of(fish)
        used = uses[history] > 0
        if not _representative(fish.length[used], index[used] >= 0, settings.alpha):
            return None
        np.add.at(cells, (history, index), 1)
    sampled = np.einsum("h,shk->sk", uses, counts)
    uneven = chi_square(np.column_stack([sampled[:, :-1].sum(axis=1), sampled[:, -1]]))
    if not sampled[:, :-1].any(axis=1).all() or (uneven and uneven.rejects(settings.alpha)):
        return None
    p, covariance = adjusted_proportions(
        counts, np.tile(uses, (len(counts), 1)), settings.replicates, settings.seed
    )
    return apportion(whole.estimate, sampled[:, :-1].sum(axis=0), p, covariance)


def stratum_shares(whole: Stratum, classes: Classes, settings: Settings, methods: set[str]) -> Shares:
    """Adds the methods it uses to `methods`. Raises NoEstimate, with a clause saying why, if it cannot."""
    if adjusted := _adjusted_shares(whole, classes, settings):
        methods.add("adjusted")
        return adjusted
    by_sex = classes.trait == "sex" and whole.split_by != "sex" and settings.composition.sample == "auto"
    strata = [
        _leaf_shares(
            leaf, whole.sex.sample if by_sex and whole.sex else leaf.sample, classes, settings, methods
        )
        for leaf in whole.leaves
    ]
    if not whole.strata:
        return strata[0]
    methods.add("stratified")
    return combine(strata)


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
