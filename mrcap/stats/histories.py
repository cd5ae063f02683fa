"""Capture histories, and the counts that closed-population models take from them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mrcap.errors import InputError, NoEstimate


@dataclass(frozen=True)
class Histories:
    table: np.ndarray  # 0 or 1, fish by event, without fish that were never caught
    caught: np.ndarray  # by event
    new: np.ndarray  # by event: fish caught for the first time
    frequencies: np.ndarray  # fish caught once, twice, ...

    @property
    def seen(self) -> int:
        return len(self.table)

    @property
    def events(self) -> int:
        return len(self.caught)

    @property
    def recaptured(self) -> np.ndarray:
        return self.caught - self.new

    @property
    def at_large(self) -> np.ndarray:
        """Marked fish before each event."""
        return np.cumsum(self.new) - self.new

    def require_recaptures(self) -> None:
        if not self.recaptured.any():
            raise NoEstimate(
                f"None of the {self.seen:,} fish was caught twice, so abundance has no upper limit and "
                "cannot be estimated from recaptures."
            )


def tally(histories: ArrayLike) -> Histories:
    try:
        table = np.asarray(histories, float)
    except (TypeError, ValueError):
        table = np.empty(0)
    if table.ndim != 2 or table.shape[1] < 2:
        raise InputError(
            "Capture histories need a row for each fish and a column for each of two or more events."
        )
    for fish, event in np.argwhere((table != 0) & (table != 1))[:1]:
        raise InputError(
            f"Capture histories hold only 0 and 1, but fish {fish + 1} has {table[fish, event]:g} "
            f"in event {event + 1}."
        )
    table = table[table.any(axis=1)].astype(np.int64)
    if not len(table):
        raise NoEstimate("No fish were caught, so abundance cannot be estimated.")
    events = table.shape[1]
    return Histories(
        table,
        caught=table.sum(axis=0),
        new=np.bincount(table.argmax(axis=1), minlength=events),
        frequencies=np.bincount(table.sum(axis=1), minlength=events + 1)[1:],
    )
