"""An estimate and the strata it is the sum of, with the tests and decisions made on the way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from mrcap.assessment.areas import AreaTable
from mrcap.assessment.decision import Decision
from mrcap.assessment.fish import Fish
from mrcap.assessment.selectivity import Events, Selectivity
from mrcap.stats.breaks import BreakSearch
from mrcap.stats.darroch import DarrochEstimate
from mrcap.stats.estimate import Estimate, Significance, total

if TYPE_CHECKING:
    from mrcap.stats.closed_tests import ModelChoice


@dataclass(frozen=True)
class Interval:
    kind: str  # normal, lognormal, bootstrap, binomial, hypergeometric or model (the estimator's own)
    limits: tuple[float, float]
    raised: bool = False  # the lower limit was raised to the number of fish seen


@dataclass(frozen=True)
class Stratum:
    name: str
    estimator: str
    estimate: Estimate
    fish: Fish | None = None
    strata: tuple["Stratum", ...] = ()
    split_by: Literal["", "sex", "length", "area"] = ""
    size: Selectivity | None = None
    sex: Selectivity | None = None
    search: BreakSearch | None = None
    breaks: tuple[float, ...] = ()
    sample: Events = "both"  # whose lengths and ages represent it
    scales: tuple[AreaTable, ...] = ()  # the consistency tests; the first is the one decided by
    table: AreaTable | None = None  # the areas of a Darroch estimate
    size_test: Significance | None = None  # of a study with more events: marked against recaptured
    choice: "ModelChoice | None" = None
    decisions: tuple[Decision, ...] = ()
    cautions: tuple[str, ...] = ()  # reasons to doubt the number, as sentences
    interval: Interval | None = None  # set once the whole estimate is known
    bootstrap_mean: float | None = None

    @classmethod
    def sum_of(cls, name: str, fish: Fish, strata: Sequence["Stratum"], **findings: Any) -> "Stratum":
        estimators = sorted({leaf.estimator for stratum in strata for leaf in stratum.leaves})
        estimate = total(stratum.estimate for stratum in strata)
        return cls(name, "+".join(estimators), estimate, fish, tuple(strata), **findings)

    def walk(self) -> Iterator["Stratum"]:
        yield self
        for stratum in self.strata:
            yield from stratum.walk()

    @property
    def leaves(self) -> list["Stratum"]:
        return [stratum for stratum in self.walk() if not stratum.strata]

    @property
    def counts(self) -> tuple[int, int, int] | tuple[None, None, None]:
        """n1, n2 and m2, where there were two events."""
        if self.fish is None or self.fish.events != 2 or self.estimator == "given":
            return None, None, None
        if not self.strata:
            return self.fish.counts
        n1, n2, m2 = (sum(leaf.counts[i] or 0 for leaf in self.leaves) for i in range(3))
        return n1, n2, m2


def noun(name: str) -> str:
    """A stratum's name within a sentence: "fish ≥425 mm FL", "females"."""
    return name if name[0].isalpha() else f"fish {name}"


def name_within(*parts: str) -> str:
    """Such as "females, ≥400 mm FL, area upper"."""
    return ", ".join(part for part in parts if part and part != "all fish") or "all fish"


@dataclass(frozen=True)
class DarrochArea:
    name: str
    marked: int
    examined: int
    recaptured: int  # of those marked here (event 1), or among those examined here (event 2)
    estimate: Estimate


def darroch_areas(stratum: Stratum, event: int) -> list[DarrochArea]:
    """Abundance by area at the time of an event; empty where the table does not identify it."""
    table, estimate = stratum.table, stratum.estimate
    if table is None or not isinstance(estimate, DarrochEstimate):
        return []
    sampled, recaptured, estimates = (
        (table.marked, table.recaptures.sum(axis=1), estimate.first)
        if event == 1
        else (table.examined, table.recovered, estimate.second)
    )
    return [
        DarrochArea(
            table.areas[i].name, int(table.marked[i]), int(table.examined[i]), int(recaptured[i]), area
        )
        for i, area in zip(sampled.nonzero()[0], estimates or (), strict=False)
    ]
