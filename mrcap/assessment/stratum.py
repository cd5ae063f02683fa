"""An estimate and the strata it is the sum of, with the decisions made on the way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

from mrcap.assessment.caution import Caution
from mrcap.assessment.decision import Decision
from mrcap.assessment.fish import Fish
from mrcap.registry.method import Method
from mrcap.stats.breaks import BreakSearch
from mrcap.stats.estimate import Estimate, total
from mrcap.study.params import Settings

Events = Literal["first", "second", "both"]
Counts = tuple[int, int, int] | tuple[None, None, None]
TOO_FEW = "it leaves a stratum with too few recaptures"
SAMPLES = {"first": "the first event", "second": "the second event", "both": "both events"}


@dataclass(frozen=True)
class Interval:
    kind: str  # normal, lognormal, bootstrap, binomial, hypergeometric or model (the estimator's own)
    limits: tuple[float, float]
    raised: bool = False  # the lower limit was raised to the number of fish seen


@dataclass(frozen=True)
class Stratum:
    """A design keeps its own tests and tables in a subclass."""

    name: str
    method: Method | None  # None: it is the sum of its strata
    estimate: Estimate
    fish: Fish | None = None  # those it was estimated from
    strata: tuple[Self, ...] = ()
    split_by: str = ""  # "sex", "length", "area"
    search: BreakSearch | None = None
    breaks: tuple[float, ...] = ()
    sample: Events = "both"  # whose lengths and ages represent it
    decisions: tuple[Decision, ...] = ()
    cautions: tuple[Caution, ...] = ()
    interval: Interval | None = None  # set once the whole estimate is known
    bootstrap_mean: float | None = None
    replicates: int = 0  # of the bootstrap

    @classmethod
    def sum_of(cls, name: str, fish: Fish | None, strata: Sequence[Self], **findings: Any) -> Self:
        return cls(name, None, total(stratum.estimate for stratum in strata), fish, tuple(strata), **findings)

    def walk(self) -> Iterator[Self]:
        yield self
        for stratum in self.strata:
            yield from stratum.walk()

    @property
    def leaves(self) -> list[Self]:
        return [stratum for stratum in self.walk() if not stratum.strata]

    @property
    def methods(self) -> list[Method]:
        return sorted({leaf.method for leaf in self.leaves if leaf.method}, key=lambda method: method.name)

    @property
    def estimator(self) -> str:
        return "+".join(method.name for method in self.methods)

    @property
    def counts(self) -> Counts:
        """n1, n2 and m2, where there were two events."""
        if self.fish is None or self.fish.events != 2:
            return None, None, None
        if not self.strata:
            return self.fish.counts
        n1, n2, m2 = (sum(leaf.counts[i] or 0 for leaf in self.leaves) for i in range(3))
        return n1, n2, m2

    def cautioned(self, *cautions: Caution, first: bool = False) -> Self:
        return replace(self, cautions=(*cautions, *self.cautions) if first else (*self.cautions, *cautions))

    def decision(self, topic: str) -> Decision | None:
        """Its own, on a params key that bears on it."""
        return next((d for d in self.decisions if d.topic == topic and d.scope == self.name and d.rule), None)

    @property
    def tested(self) -> Estimate:
        """What the management test and goal are about."""
        return self.estimate

    def flaws(self, settings: Settings) -> set[str]:
        """Why the report's own rules would not allow this stratum, each as a clause."""
        thin = not self.strata and (m2 := self.counts[2]) is not None and m2 < settings.min_recaptures
        found = {f"it does not allow for {decision.flaw}" for decision in self.decisions if decision.flaw}
        if self.estimate.value < self.estimate.seen - 0.5:
            found.add("it is below the number of fish handled")
        return found | ({TOO_FEW} if thin else set())

    def record(self) -> dict[str, Any]:
        """Its design's keys in results.json. Strata, tests and arrays may stand in it as they are."""
        return {}

    def lines(self) -> Iterator[str]:
        """Its design's lines in the terminal."""
        yield from ()


def noun(name: str) -> str:
    """A stratum's name within a sentence: "fish ≥425 mm FL", "females"."""
    return name if name[0].isalpha() else f"fish {name}"


def name_within(*parts: str) -> str:
    """Such as "females, ≥400 mm FL, area upper"."""
    return ", ".join(part for part in parts if part and part != "all fish") or "all fish"
