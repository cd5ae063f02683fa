"""Capture histories with known truth."""

import numpy as np


def simulate_histories(rng, fish, p, response=1.0, spread=0.0, present=None):
    """`p` by event; marking multiplies the odds by `response`; fish differ in log odds with SD `spread`."""
    odds = np.exp(rng.normal(0, spread, (fish, 1))) * np.divide(p, np.subtract(1, p))
    table = np.zeros(odds.shape, int)
    for event in range(len(p)):
        now = odds[:, event] * np.where(table.any(axis=1), response, 1)
        table[:, event] = (rng.random(fish) < now / (1 + now)) & (
            True if present is None else present[:, event]
        )
    return table[table.any(axis=1)]
