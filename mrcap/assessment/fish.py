"""The captures regrouped as one row per fish, in plain arrays so that strata are cheap to cut."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mrcap.errors import NoEstimate

EVENT_COUNTS = ("caught", "recaptured", "released")


@dataclass(frozen=True, eq=False)
class Fish:
    # fish by event
    caught: np.ndarray
    released: np.ndarray  # alive and marked
    died: np.ndarray  # on capture; a fish neither released nor dead was let go unmarked
    section: np.ndarray
    river_km: np.ndarray
    gear: np.ndarray
    measured: np.ndarray  # length at that capture
    # by fish
    untraced: np.ndarray  # already marked when first met here: its release is some other row
    tag: np.ndarray
    length: np.ndarray
    age: np.ndarray
    age_label: np.ndarray
    sex: np.ndarray

    @classmethod
    def from_captures(cls, captures: pd.DataFrame, events: int | None = None) -> "Fish":
        """From `Sample.captures`."""
        event = captures["event"].to_numpy(int) - 1
        numbers, row = np.unique(captures["fish"].to_numpy(), return_inverse=True)
        shape = len(numbers), events or max(2, event.max() + 1)
        index = np.full(shape, -1)
        index[row, event] = np.arange(len(captures))
        caught = index >= 0
        earliest = index[np.arange(shape[0]), caught.argmax(axis=1)]

        def column(name: str, kind: type) -> np.ndarray:
            return np.asarray(captures[name].to_numpy(), dtype=kind)

        return cls(
            caught=caught,
            released=caught & column("marked", bool)[index],
            died=caught & column("died", bool)[index],
            section=np.where(caught, column("section", str)[index], ""),
            river_km=np.where(caught, column("river_km", float)[index], np.nan),
            gear=np.where(caught, column("gear", str)[index], ""),
            measured=np.where(caught, column("measured", float)[index], np.nan),
            untraced=column("recaptured", bool)[earliest],
            tag=column("tag", object)[earliest],
            length=column("length", float)[earliest],
            age=column("age", float)[earliest],
            age_label=column("age_label", str)[earliest],
            sex=column("sex", str)[earliest],
        )

    def __len__(self) -> int:
        return len(self.length)

    def __getitem__(self, chosen: np.ndarray) -> "Fish":
        return Fish(**{field.name: getattr(self, field.name)[chosen] for field in fields(self)})

    @property
    def events(self) -> int:
        return int(self.caught.shape[1])

    def at_first(self, by_event: np.ndarray) -> np.ndarray:
        """What an array of fish by event holds for each fish's first capture."""
        return by_event[np.arange(len(self)), self.caught.argmax(axis=1)]

    def at_last(self, by_event: np.ndarray) -> np.ndarray:
        return by_event[np.arange(len(self)), -1 - self.caught[:, ::-1].argmax(axis=1)]

    @cached_property
    def with_mark(self) -> np.ndarray:
        """Fish by event: caught carrying a mark from an earlier event."""
        return self.caught & ((self.caught.cumsum(axis=1) > 1) | self.untraced[:, None])

    @cached_property
    def marked(self) -> np.ndarray:
        """Given a first mark while there was still an event to come."""
        return self.released[:, :-1].any(axis=1) & ~self.untraced

    @property
    def examined(self) -> np.ndarray:
        return self.caught[:, -1]

    @cached_property
    def recaptured(self) -> np.ndarray:
        return np.asarray(self.with_mark.any(axis=1))

    @property
    def traced(self) -> np.ndarray:
        return self.recaptured & ~self.untraced

    @property
    def counts(self) -> tuple[int, int, int]:
        """n1, n2 and m2 of a two-event study."""
        return int(self.marked.sum()), int(self.examined.sum()), int(self.recaptured.sum())

    @property
    def histories(self) -> np.ndarray:
        """How many fish of a two-event study were caught first only, second only, and both times."""
        n1, n2, m2 = self.counts
        return np.array([n1 - m2, n2 - m2, m2])

    @property
    def event_counts(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Caught, recaptured and released with a mark, by event."""
        return self.caught.sum(axis=0), self.with_mark.sum(axis=0), self.released.sum(axis=0)

    @property
    def distinct(self) -> int:
        return int((~self.untraced).sum())

    def recorded_in_both(self, known: np.ndarray) -> bool:
        """False if an event's sample is mostly recaptures, which bring the trait from the other event."""
        for caught in (self.marked, self.examined):
            others = known[caught & ~self.recaptured]
            if len(others) and others.mean() < 0.5 and others.sum() < known[self.recaptured].sum():
                return False
        return True

    def frame(self) -> pd.DataFrame:
        """A row for each fish. `section` is where it was first caught; `released`, whether it was last put
        back alive with a mark.
        """
        fish = self.linked()
        return pd.DataFrame(
            {f"event_{event}": caught for event, caught in enumerate(fish.caught.T, 1)}
            | {
                "length": fish.length,
                "section": fish.at_first(fish.section),
                "sex": fish.sex,
                "age": fish.age,
            }
            | {"released": fish.at_last(fish.released)}
        )

    def apportioned(self, stratum: np.ndarray) -> np.ndarray:
        """Fill in each -1, in proportion to the known strata of fish with the same capture history.

        A fish caught twice had two chances to be measured or sexed, so the history cannot be ignored.
        """
        stratum, known = stratum.copy(), stratum >= 0
        if known.all() or not known.any():
            return np.maximum(stratum, 0)
        _, history = np.unique(np.column_stack([self.caught, self.untraced]), axis=0, return_inverse=True)
        shuffle = np.random.default_rng(0).permutation  # so that date and length do not decide who goes where
        for kind in np.unique(history.ravel()[~known]):
            alike = history.ravel() == kind
            pool = np.sort(stratum[known & alike if (known & alike).any() else known])
            count = int((alike & ~known).sum())
            stratum[alike & ~known] = shuffle(
                pool[((np.arange(count) + 0.5) / count * len(pool)).astype(int)]
            )
        return stratum

    def linked(self) -> "Fish":
        """Whole capture histories: each untraced recapture joins the free marked fish most like it."""
        if not self.untraced.any():
            return self
        caught, released, died = self.caught.copy(), self.released.copy(), self.died.copy()
        length = np.where(np.isnan(self.length), np.nanmedian(np.append(self.length, 0)), self.length)
        first, last = caught.argmax(axis=1), self.events - 1 - caught[:, ::-1].argmax(axis=1)
        section, sex = (
            np.unique(labels, return_inverse=True)[1] for labels in (self.at_first(self.section), self.sex)
        )
        for stray in sorted(np.flatnonzero(self.untraced), key=lambda row: first[row]):
            free = np.flatnonzero(self.marked & (last < first[stray]) & ~died.any(axis=1))
            if not len(free):
                raise NoEstimate(
                    "More fish were recaptured without a readable tag than were at large with a mark."
                )
            # Another section or sex weighs as much as 25 mm of length.
            unlike = (section[free] != section[stray]).astype(int) + (sex[free] != sex[stray])
            match = free[(np.abs(length[free] - length[stray]) + 25 * unlike).argmin()]
            caught[match] |= caught[stray]
            released[match] |= released[stray]
            died[match] |= died[stray]
            last[match] = last[stray]
        return replace(self, caught=caught, released=released, died=died)[~self.untraced]
