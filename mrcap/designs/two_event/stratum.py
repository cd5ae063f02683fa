"""A stratum of a two-event study, with its tests of selectivity and consistency."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mrcap.assessment.stratum import TOO_FEW, Counts, Stratum
from mrcap.designs.two_event.areas import AreaTable
from mrcap.designs.two_event.selectivity import Selectivity
from mrcap.stats.darroch import DarrochEstimate
from mrcap.stats.estimate import Significance
from mrcap.study.params import Settings


@dataclass(frozen=True, kw_only=True)
class DarrochArea(Stratum):
    """Its recaptures are of the fish marked here (event 1), or among those examined here (event 2)."""

    tally: tuple[int, int, int]
    untraced: int  # of its recaptures, those with no readable tag

    @property
    def counts(self) -> Counts:
        return self.tally

    def record(self) -> dict[str, Any]:
        return {"lost_tags": self.untraced}


@dataclass(frozen=True)
class TwoEventStratum(Stratum):
    size: Selectivity | None = None
    sex: Selectivity | None = None
    scales: tuple[AreaTable, ...] = ()  # the consistency tests; the first is the one decided by
    table: AreaTable | None = None  # the areas of a Darroch estimate

    @property
    def fit(self) -> Significance | None:
        return self.estimate.fit if isinstance(self.estimate, DarrochEstimate) else None

    def darroch_areas(self, event: int) -> list[DarrochArea]:
        """Abundance by area at the time of an event; empty where the table does not identify it."""
        table, estimate = self.table, self.estimate
        if table is None or not isinstance(estimate, DarrochEstimate):
            return []
        # Rounding the running total keeps the whole, however the untraced are shared out.
        returned = np.diff(np.round(table.with_untraced.sum(axis=1).cumsum()), prepend=0)
        sampled, recaptured, untraced, estimates = (
            (table.marked, returned, returned - table.recaptures.sum(axis=1), estimate.first)
            if event == 1
            else (table.examined, table.recovered, table.untraced, estimate.second)
        )
        counts = np.array([table.marked, table.examined, recaptured, untraced], int).T.tolist()
        return [
            DarrochArea(
                table.areas[i].name, self.method, area, tally=(*counts[i][:3],), untraced=counts[i][3]
            )
            for i, area in zip(sampled.nonzero()[0], estimates or (), strict=False)
        ]

    def flaws(self, settings: Settings) -> set[str]:
        thin = self.table and self.table.recovered[self.table.examined > 0].min() < settings.min_recaptures
        return super().flaws(settings) | ({TOO_FEW} if thin else set())

    def record(self) -> dict[str, Any]:
        record = {
            "case": self.size and self.size.case,
            "size_selectivity": self.size and self.size.record(),
            "sex_selectivity": self.sex and self.sex.record(),
            "consistency": [table.record() for table in self.scales] or None,
        }
        if not self.table:
            return record
        first, second = self.darroch_areas(1), self.darroch_areas(2)
        by_area = {"strata": first or second, "second_event_strata": second or None}
        return record | by_area | {"goodness_of_fit": self.fit}

    def lines(self) -> Iterator[str]:
        for area in self.darroch_areas(1):
            yield f"  area {area.name}, at the first event: {area.estimate}"
