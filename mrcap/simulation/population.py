"""The fish of a simulated river, and what becomes of them between events."""

from dataclasses import dataclass

import numpy as np

from mrcap.errors import InputError
from mrcap.simulation.design import Design

# A grayling-like stock: von Bertalanffy growth, and a steady yearly survival.
AGES = np.arange(3, 13)
SURVIVAL = 0.75
ASYMPTOTE, GROWTH_RATE, LENGTH_CV = 460.0, 0.25, 0.07


@dataclass(frozen=True)
class Population:
    """Every fish that is ever in the reach. The first `abundance` are there at the first event."""

    age: np.ndarray
    male: np.ndarray
    catchability: np.ndarray  # each fish's own, which nothing recorded explains
    length: np.ndarray  # events by fish, like the next two
    river_km: np.ndarray
    present: np.ndarray


def draw_population(design: Design, rng: np.random.Generator) -> Population:
    recruits = round(design.recruitment * design.abundance)
    arrival = np.repeat(np.arange(design.events), [design.abundance] + [recruits] * (design.events - 1))
    river_km, outside = _positions(design, len(arrival), rng)
    if design.ends == "open":
        # With even density along the river, a fish enters at one end for each that leaves at the other.
        entering = np.flatnonzero(outside[-1])
        arrival = np.concatenate([arrival, np.maximum(outside.argmax(axis=0), arrival)[entering]])
        river_km = np.hstack([river_km, river_km[:, entering]])
        outside = np.hstack([outside, np.zeros_like(outside[:, entering])])
    count = len(arrival)
    event = np.arange(design.events)[:, None]
    dies = (rng.random((design.events, count)) < design.mortality) & (event > arrival)
    present = (event >= arrival) & ~outside & ~np.logical_or.accumulate(dies)
    age, length = _ages_and_lengths(design, count, rng)
    shape = 1 / max(design.heterogeneity, 1e-6) ** 2
    return Population(
        age=age,
        male=rng.random(count) < 0.5,
        catchability=rng.gamma(shape, 1 / shape, count),
        length=length + event * design.growth * _growth_share(length),
        river_km=river_km,
        present=present,
    )


def _positions(design: Design, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """River km at each event, and whether the fish has left the reach, which it does for good."""
    reach = design.sections * design.section_km
    moves = rng.normal(design.drift, design.movement, (design.events - 1, count))
    path = np.cumsum(np.vstack([rng.uniform(0, reach, count), moves]), axis=0)
    if design.ends == "closed":
        return reach - np.abs(path % (2 * reach) - reach), np.zeros(path.shape, bool)
    return path % reach, np.logical_or.accumulate((path < 0) | (path > reach))


def _ages_and_lengths(design: Design, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    age = rng.choice(AGES, count, p=SURVIVAL**AGES / (SURVIVAL**AGES).sum())
    length = ASYMPTOTE * (1 - np.exp(-GROWTH_RATE * age)) * rng.normal(1, LENGTH_CV, count)
    if design.lengths is None:
        return age, length
    own = np.asarray(design.lengths(rng, count), float)
    if own.shape != (count,) or not np.all(np.isfinite(own) & (own > 0)):
        raise InputError("lengths(rng, n) must return n lengths above zero, as rng.normal(350, 40, n) does.")
    return age[np.argsort(length)][np.argsort(np.argsort(own))], own  # longer fish are still the older


def _growth_share(length: np.ndarray) -> np.ndarray:
    """Each fish's growth over the mean: in proportion to what it has left to grow."""
    left = 1.05 * length.max() - length
    return left / left.mean()
