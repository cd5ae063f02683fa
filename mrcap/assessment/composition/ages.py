"""Mean length at age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrcap.assessment.composition.shares import is_representative, key_groups
from mrcap.assessment.fish import Fish
from mrcap.stats.composition import weighted_means


@dataclass(frozen=True)
class LengthAtAge:
    age: int
    n: int
    mean: float
    sd: float | None
    shortest: float
    longest: float
    se: float | None
    keyed: bool = False  # ages were not taken at random, so the fish were weighted by length group


def aged_fish(samples: Sequence[Fish]) -> pd.DataFrame:
    rows = [np.column_stack([fish.age, fish.length])[~fish.untraced] for fish in samples]
    return pd.DataFrame(np.vstack([np.empty((0, 2)), *rows]), columns=["age", "length"]).dropna()


def _key(fish: Fish, alpha: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Ages, lengths and length groups. Unaged fish are kept only if ages were taken by quota or by size."""
    measured = ~np.isnan(fish.length) & ~fish.untraced
    age, length = np.floor(fish.age[measured]), fish.length[measured]
    aged = ~np.isnan(age)
    if aged.any():  # no aged fish can stand for sizes that were never aged
        within = (length >= length[aged].min()) & (length <= length[aged].max())
        age, length, aged = age[within], length[within], aged[within]
    if not aged.any() or is_representative(length, aged, alpha):
        return age[aged], length[aged], np.zeros(aged.sum(), int)
    return age, length, key_groups("", length, aged, np.ones(len(age)), "age")


def length_at_age(samples: Sequence[Fish], alpha: float) -> list[LengthAtAge]:
    keys = [_key(fish, alpha) for fish in samples]
    ages, lengths = (np.concatenate([[], *(key[part] for key in keys)]) for part in (0, 1))
    starts = np.cumsum([0, *(key[2].max(initial=0) + 1 for key in keys)])
    groups = (key[2] + start for key, start in zip(keys, starts, strict=False))
    group = np.concatenate([[], *groups]).astype(int)
    aged, found = ~np.isnan(ages), []
    for age in np.unique(ages[aged]):
        own = ages == age
        x, n = lengths[own], int(own.sum())
        weights = np.bincount(group)[group[own]] / np.bincount(group, aged)[group[own]]
        mean = float(np.average(x, weights=weights))
        sd = se = None
        if n > 1:
            sd = float(np.average((x - mean) ** 2, weights=weights) * n / (n - 1)) ** 0.5
            residual = np.where(aged, own * (lengths - mean), np.nan)
            pull = weighted_means(np.ones(len(ages)), residual[:, None], group)[1] * len(ages) / weights.sum()
            se = float((pull**2).sum() * n / (n - 1)) ** 0.5
        found.append(LengthAtAge(int(age), n, mean, sd, float(x.min()), float(x.max()), se, not aged.all()))
    return found
