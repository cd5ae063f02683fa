"""One named estimate of a report. What goes beyond the number itself is worked out when first asked for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mrcap.assessment.classes import Classes, classes_for
from mrcap.assessment.closure import (
    ClosureRun,
    Movements,
    Unsampled,
    expand_to_unsampled,
    movements,
    simulate_closure,
)
from mrcap.assessment.composition import Composition, LengthAtAge, length_at_age, stratum_shares
from mrcap.assessment.decision import Decision
from mrcap.assessment.fish import Fish
from mrcap.assessment.gear import Gears, compare_gears
from mrcap.assessment.objectives import ManagementTest, Objective, management_test, objectives
from mrcap.assessment.procedure import uses_histories
from mrcap.assessment.sensitivity import HUGGINS, Alternative, alternatives
from mrcap.assessment.stratum import Stratum
from mrcap.errors import NoEstimate
from mrcap.stats.composition import Shares, apportion, combine
from mrcap.stats.estimate import Estimate
from mrcap.stats.expansion import expand_composition
from mrcap.study.params import Settings
from mrcap.study.reading_params import Reading
from mrcap.study.sample import Sample


def fish_of(sample: Sample) -> Fish:
    return Fish.from_captures(sample.captures, max(2, len(sample.events)))


@dataclass(frozen=True, eq=False, repr=False)
class Abundance:
    name: str
    settings: Settings
    whole: Stratum
    sample: Sample | None
    parts: tuple["Abundance", ...]  # the estimates that this one adds up or expands
    read: Callable[..., Sample]  # the same files under other settings

    @property
    def estimate(self) -> Estimate:
        return self.whole.estimate

    @property
    def value(self) -> float:
        return self.estimate.value

    @property
    def se(self) -> float:
        return self.estimate.se

    def interval(self, confidence: float | None = None) -> tuple[float, float]:
        """The interval that the report gives; at another confidence, the estimator's usual one."""
        if self.whole.interval and confidence in (None, self.settings.confidence):
            return self.whole.interval.limits
        return self.estimate.interval(confidence or self.settings.confidence)

    @property
    def estimator(self) -> str:
        return self.whole.estimator

    @property
    def case(self) -> str | None:
        return self.whole.size.case if self.whole.size else None

    @property
    def n1(self) -> int | None:
        return self.whole.counts[0]

    @property
    def n2(self) -> int | None:
        return self.whole.counts[1]

    @property
    def m2(self) -> int | None:
        return self.whole.counts[2]

    @property
    def decisions(self) -> list[Decision]:
        return [decision for stratum in self.whole.walk() for decision in stratum.decisions]

    @property
    def cautions(self) -> list[str]:
        return list(dict.fromkeys(caution for stratum in self.whole.walk() for caution in stratum.cautions))

    @cached_property
    def fish(self) -> Fish | None:
        return fish_of(self.sample) if self.sample else None

    @property
    def captured(self) -> Fish | None:
        """The fish that the number was estimated from, as opposed to given."""
        return None if self.settings.given else self.fish

    @property
    def paired(self) -> Fish | None:
        """The fish of a two-event experiment."""
        return self.captured if self.captured and not uses_histories(self.captured, self.settings) else None

    def walk(self) -> Iterator["Abundance"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    @cached_property
    def management(self) -> ManagementTest | None:
        return management_test(self.estimate, self.settings.management)

    @cached_property
    def objectives(self) -> list[Objective]:
        return objectives(self.estimate, self.compositions, self.settings)

    def _shares(self, classes: Classes, methods: set[str]) -> Shares:
        if not self.parts:
            return stratum_shares(self.whole, classes, self.settings, methods)
        parts = [part._shares(classes, methods) for part in self.parts]
        if not self.settings.expand:
            methods.add("stratified")
            return combine(parts)
        methods.add("expansion")
        n, p, variance = (
            np.array([getattr(part, name) for part in parts]) for name in ("n", "p", "p_variance")
        )
        areas, possible = [part.whole for part in parts], self.settings.expand.possible_areas
        q, q_variance = expand_composition(areas, p, variance, n.sum(axis=1), possible)
        return apportion(self.estimate, n.sum(axis=0), q, np.diag(q_variance))

    @cached_property
    def _compositions(self) -> dict[str, Composition | str]:
        found: dict[str, Composition | str] = {}
        for key, classes in classes_for([a.fish for a in self.walk() if a.fish], self.settings).items():
            methods: set[str] = set()
            try:
                found[key] = Composition.of(self._shares(classes, methods), classes, methods)
            except NoEstimate as error:
                found[key] = str(error)
        return found

    @property
    def compositions(self) -> dict[str, Composition]:
        return {key: found for key, found in self._compositions.items() if isinstance(found, Composition)}

    @property
    def omitted(self) -> dict[str, str]:
        """Compositions that there were some data for, but not enough, each with a clause saying why."""
        return {key: found for key, found in self._compositions.items() if isinstance(found, str)}

    @cached_property
    def aged(self) -> pd.DataFrame:
        """Every aged fish, marked or not and whatever its length: a cut-off would bias length at age."""
        unlimited = {"min_length": None, "max_length": None, "growth_correction": False}
        sources = {}
        for estimate in self.walk():
            if estimate.sample:  # estimates that differ only in their length limits read the same fish
                settings = estimate.settings.model_copy(update=unlimited)
                sources[repr(settings.model_dump(include=set(Reading.model_fields)))] = settings
        groups = [fish_of(self.read(settings, events_needed=False)) for settings in sources.values()]
        frames = [pd.DataFrame({"age": fish.age, "length": fish.length})[~fish.untraced] for fish in groups]
        return (
            pd.concat(frames, ignore_index=True).dropna()
            if frames
            else pd.DataFrame({"age": [], "length": []})
        )

    @cached_property
    def length_at_age(self) -> list[LengthAtAge]:
        return length_at_age(self.aged["age"].to_numpy(), self.aged["length"].to_numpy())

    @cached_property
    def movements(self) -> Movements | None:
        return movements(self.paired, self.settings) if self.paired else None

    @cached_property
    def closure(self) -> list[ClosureRun] | str:
        """The simulations asked for, or a sentence on why they could not be run."""
        if not (self.paired and self.settings.movement.simulate):
            return []
        try:
            return simulate_closure(self.whole, self.movements, self.settings)
        except NoEstimate as error:
            return str(error)

    @cached_property
    def gears(self) -> Gears | None:
        return compare_gears(self.paired) if self.paired else None

    @cached_property
    def unsampled(self) -> Unsampled | None:
        reach = self.settings.unsampled_reach
        return expand_to_unsampled(self.paired, reach) if self.paired and reach else None

    @cached_property
    def alternatives(self) -> list[Alternative]:
        fish = self.captured
        if fish is None or self.sample is None:
            return []
        growth = self.sample.growth
        grew = growth is not None and (growth.corrected or growth.significant(self.settings.alpha))
        return alternatives(
            self.whole, self.settings, lambda s: fish if s is self.settings else fish_of(self.read(s)), grew
        )

    @property
    def huggins(self) -> Alternative | None:
        """The model-based estimate, when it is not the reported one."""
        return next((other for other in self.alternatives if other.name == HUGGINS), None)

    def __repr__(self) -> str:
        return f"<Abundance {self.name}: {self.estimate}>"
