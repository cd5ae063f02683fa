"""One named estimate of a report. Everything is worked out when first asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Self

import pandas as pd

from mrcap.assessment.caution import Caution
from mrcap.assessment.composition.ages import LengthAtAge, aged_fish, length_at_age
from mrcap.assessment.composition.classes import Classes, classes_for
from mrcap.assessment.composition.run_sample import AgeSexLength, RunSample, sample_at_weir, sample_of_strata
from mrcap.assessment.composition.shares import (
    Composition,
    compositions,
    not_adjusted,
    stratum_shares,
    weighted,
)
from mrcap.assessment.corrected_marks import KEYS, Marks, shared_correction, unmade_corrections
from mrcap.assessment.counted import described
from mrcap.assessment.decision import Decision
from mrcap.assessment.fish import Fish
from mrcap.assessment.objectives import ManagementTest, Objective, management_test, objectives
from mrcap.assessment.other_readings import other_readings
from mrcap.assessment.sensitivity import Alternative, Changes, Choice, alternatives
from mrcap.assessment.stratum import Stratum
from mrcap.assessment.uncertainty import with_uncertainty
from mrcap.assessment.unused import unused_choices
from mrcap.errors import InputError
from mrcap.registry import built_in
from mrcap.stats.composition import Shares, with_common_error
from mrcap.stats.estimate import Estimate
from mrcap.study.counts.forms import Counts, Tally
from mrcap.study.params import Settings
from mrcap.study.past import CLOSED, Selection, selection_of
from mrcap.study.reading_params import Reading
from mrcap.study.sample import Sample
from mrcap.study.sheets.count_tables import read_counts


def fish_of(sample: Sample) -> Fish:
    return Fish.from_captures(sample.captures, max(2, len(sample.events)))


class Abundance:
    """Each design is a subclass, in its folder's design.py, and overrides the first group of members."""

    design: ClassVar[str]  # its name, as in `Method.designs`
    precedence: ClassVar[int]  # of the designs that apply, the lowest is taken
    takes: ClassVar[type[Settings]] = Settings  # its params keys
    keys: ClassVar[tuple[str, ...]] = ()  # its own in results.json, which are null for other designs
    ignores: ClassVar[tuple[str, ...]] = ()  # shared params keys that have no bearing on it
    plans_two_events: ClassVar[bool] = True  # sample sizes for two events are a guide to the next study

    def __init__(
        self, name: str, settings: Settings, read: Callable[..., Sample], parts: tuple["Abundance", ...] = ()
    ) -> None:
        self.name, self.settings = name, settings
        self.read = read  # the field files under any settings; each reading is made once
        self.parts = parts  # the estimates that this one adds up or expands
        self.remake: Callable[[Settings], Abundance] | None = None  # by the design that the settings call for
        self._others: dict[str, Self] = {}

    # What a design says.

    def applies(self) -> bool:
        """Whether the params and data are of this design. Look at the params first: reading may refuse."""
        return True

    @cached_property
    def sample(self) -> Sample | None:
        """Beside counts or a given number, any data are lengths and ages for composition."""
        if self.counted or self.settings.given:
            return self.read(self.settings, events_needed=False) if self.settings.data else None
        return self.read(self.settings)

    @property
    def captured(self) -> Fish | None:
        """The fish that the number was estimated from, as opposed to those that give only composition."""
        return None if self.counted else self.fish

    def assess(self) -> Stratum:
        """The procedure: from the data to the number."""
        raise NotImplementedError

    @cached_property
    def marks(self) -> Marks | None:
        """The corrections that params ask for, if the design can make them."""
        return None

    def correct(self, whole: Any) -> Stratum:
        """The estimate and its interval, after `marks`."""
        asked = [key for key in KEYS if getattr(self.settings, key)]
        if asked and any(method.designs for method in whole.methods):
            raise InputError(
                f"`{asked[0]}` corrects a study of two events, and this is one of {self.design}. Remove it."
            )
        return whole

    def doubts(self) -> Iterator[Caution]:
        """Cautions beyond those of the procedure. They may look at `under`, but not at its cautions."""
        yield from ()

    def choices(self) -> Iterator[Choice]:
        """The rows of the sensitivity table."""
        for method in built_in().values():
            if self.design in method.designs and method.compared and method.name != self.estimator:
                yield Choice(method.heading, {"estimator": method.name}, always=method.needs == "covariates")

    def shares(self, classes: Classes, methods: set[str]) -> Shares:
        """Composition. Adds the ways that it was estimated to `methods`."""
        strata = [stratum_shares(leaf, None, classes, self.settings, methods) for leaf in self.described()]
        return weighted(strata, methods)

    def described(self) -> Sequence[Stratum]:
        """The strata whose fish give the composition."""
        return described(self.whole, self.recorded) if self.captured is None else self.whole.leaves

    def run_sample(self) -> RunSample | None:
        """The fish for a table of age, sex and length. By default there is one where ages are labels."""
        if not any((a.recorded.age_label != "").any() for a in self.walk() if a.recorded):
            return None
        if self.settings.sum:
            samples = [sample for part in self.parts if (sample := part.weir_sample or part.run_sample())]
            return RunSample.joined(samples, self.estimate) if len(samples) == len(self.parts) else None
        if self.captured is None and self.recorded and not self.whole.strata:
            return sample_of_strata(replace(self.whole, fish=self.recorded), every_fish=True)
        return sample_of_strata(self.whole) if self.captured else None

    def record(self) -> dict[str, Any]:
        """Its `keys` in results.json."""
        return {}

    def lines(self) -> Iterator[str]:
        """Its own lines in the terminal."""
        yield from ()

    @property
    def case(self) -> str | None:
        return None

    @property
    def quantity(self) -> str:
        """What its number is of. Years are compared by these words, which results.json stores."""
        return " and ".join(sorted({part.quantity for part in self.parts})) or CLOSED

    @property
    def spans_years(self) -> bool:
        """Its events span years, so that its number is no one year's abundance."""
        return False

    @property
    def annual_survival(self) -> dict[int, Estimate]:
        """From tags, by the year survived to. The variance is NaN where it is not valid."""
        return {}

    # What every design shares.

    @cached_property
    def counted(self) -> Counts | None:
        """The counts that stand in for data. A tally only completes them."""
        counts = None if self.settings.given or self.parts else read_counts(self.settings)
        return None if isinstance(counts, Tally) else counts

    @cached_property
    def recorded(self) -> Fish | None:
        """The fish on the field sheets."""
        return fish_of(self.sample) if self.sample else None

    @cached_property
    def fish(self) -> Fish | None:
        """Where there are counts, a design may put stand-ins for those."""
        return self.recorded

    @cached_property
    def whole(self) -> Stratum:
        return self.correct(self.uncorrected)

    @cached_property
    def uncorrected(self) -> Stratum:
        whole = self.assess()
        unused = unused_choices(whole, self.settings, self.takes, self.ignores)
        return with_uncertainty(replace(whole, decisions=(*whole.decisions, *unused)), self.settings)

    def under(self, changes: Changes) -> Self:
        """The same design under other settings, with standard errors by formula."""
        if (key := repr(changes)) not in self._others:
            settings = self.settings.model_copy(update=changes | {"variance": "formula", "interval": "auto"})
            other = self._others[key] = type(self)(self.name, settings, self.read, self.parts)
            if not changes.keys() & Reading.model_fields.keys():
                other.counted, other.sample = self.counted, self.sample
                other.recorded, other.fish = self.recorded, self.fish
        return self._others[key]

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

    @cached_property
    def caution_records(self) -> list[Caution]:
        """Its own, and then those of the estimates that it is built from."""
        found = [caution for stratum in self.whole.walk() for caution in stratum.cautions]
        if self.remake and self.sample:
            found[:0] = other_readings(self.sample, self.settings, self.estimate, self.remake)
        found += [*self.doubts(), *self._shared_doubts()]
        own = {caution.text: replace(caution, estimate=self.name) for caution in found}
        return [*own.values(), *(caution for part in self.parts for caution in part.caution_records)]

    def _shared_doubts(self) -> Iterator[Caution]:
        yield from self.marks.cautions(self.estimate) if self.marks else ()
        if self.settings.sum:
            yield from shared_correction([(part.value, part.marks) for part in self.parts], self.estimate)
        if self.age_sex_length and not self.age_sex_length.representative:
            text = (
                "The fish that were aged differed in length from the rest, so age composition may be biased."
            )
            yield Caution("aged-unlike", "an unrepresentative sample of ages", text, about="composition")
        if self.parts:
            return
        yield from unmade_corrections(self.settings)
        if self.settings.composition.method == "adjusted":
            yield from not_adjusted(self.compositions.values())

    @property
    def cautions(self) -> list[str]:
        return list(dict.fromkeys(map(str, self.caution_records)))

    def walk(self) -> Iterator["Abundance"]:
        yield self
        for part in self.parts:
            yield from part.walk()

    @property
    def selection(self) -> Selection:
        """Which fish it is about, by the settings that they were read with: its own, or its parts'."""
        sources = [part.settings for part in self.walk() if part.sample] or [self.settings]
        return selection_of([source.model_dump() for source in sources])

    @cached_property
    def management(self) -> ManagementTest | None:
        if self.settings.management is None or any(c.withholds_verdict for c in self.caution_records):
            return None
        return management_test(self.whole.tested, self.settings.management)

    @property
    def management_under_doubt(self) -> list[tuple[Caution, ManagementTest]]:
        """The same test, of the estimate that each of its own cautions would give."""
        if not self.management or self.whole.tested is not self.estimate:
            return []
        own = (c for c in self.caution_records if c.about == "abundance" and c.estimate == self.name)
        tests = ((c, c.other and management_test(c.other, self.settings.management)) for c in own)
        return [(caution, test) for caution, test in tests if test]

    @cached_property
    def objectives(self) -> list[Objective]:
        return [*objectives(self.estimate, self.compositions, self.settings)]

    @cached_property
    def _compositions(self) -> dict[str, Composition | str]:
        recorded = [estimate.recorded for estimate in self.walk() if estimate.recorded]
        return compositions(classes_for(recorded, self.settings), self._shares_as_corrected)

    def _shares_as_corrected(self, classes: Classes, methods: set[str]) -> Shares:
        shares = (self.weir_sample or self).shares(classes, methods)
        return shares if self.whole is self.uncorrected else with_common_error(shares, self.estimate)

    @property
    def compositions(self) -> dict[str, Composition]:
        return {key: found for key, found in self._compositions.items() if isinstance(found, Composition)}

    @property
    def omitted(self) -> dict[str, str]:
        """Compositions that there were some data for, but not enough, each with a clause saying why."""
        return {key: found for key, found in self._compositions.items() if isinstance(found, str)}

    @cached_property
    def weir_sample(self) -> RunSample | None:
        if self.parts or not self.settings.weir_counts:
            return None
        return sample_at_weir(self.sample, self.estimate, self.settings)

    @cached_property
    def age_sex_length(self) -> AgeSexLength | None:
        sample = self.weir_sample or self.run_sample()
        return sample.age_sex_length(self.settings.alpha) if sample else None

    @cached_property
    def _any_length(self) -> list[Fish]:
        """Every fish, marked or not and whatever its length: a cut-off would bias length at age."""
        unlimited = {"min_length": None, "max_length": None, "growth_correction": False}
        sources = (e.settings.model_copy(update=unlimited) for e in self.walk() if e.sample)
        # Estimates that differ only in their length limits then get the one reading of the same fish.
        samples = (self.read(settings, events_needed=False) for settings in sources)
        return [fish_of(sample) for sample in {id(sample): sample for sample in samples}.values()]

    @cached_property
    def aged(self) -> pd.DataFrame:
        return aged_fish(self._any_length)

    @cached_property
    def length_at_age(self) -> list[LengthAtAge]:
        return length_at_age(self._any_length, self.settings.alpha)

    @cached_property
    def alternatives(self) -> list[Alternative]:
        return alternatives(self.whole, self.settings, list(self.choices()), lambda c: self.under(c).whole)

    def __repr__(self) -> str:
        return f"<Abundance {self.name}: {self.estimate}>"

    def _repr_html_(self) -> str:
        lower, upper = self.interval()
        numbers = {"Abundance": self.value, "SE": self.se, "Lower": lower, "Upper": upper}
        frame = pd.DataFrame(numbers | {"Cautions": len(self.cautions)}, [self.name])
        return f'<div class="mathjax_ignore">{frame.to_html(border=0, float_format="{:,.0f}".format)}</div>'
