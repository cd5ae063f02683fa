"""What the report asks of a design. Each design answers in a subclass, in its folder's `report`."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar, Generic, Literal, TypeVar

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import cite
from mrcap.exhibits.style.numbers import count, number
from mrcap.exhibits.style.phrases import event_days
from mrcap.exhibits.style.sections import Content, joined
from mrcap.registry import of_each_design

Design = TypeVar("Design", bound=Abundance)
# The functions of `mrcap.exhibits` that show what designs write.
Part = Literal[
    "fish_sampled", "movement_and_closure", "selectivity_tests", "area_tests", "gear_tests", "model_choice"
]
Sections = dict[Part, list[Callable[[Assessment, list[Any]], Exhibit]]]

# Assumptions that several designs make.
CLOSED = "no fish entered or left the population during the study"
MARKS = (
    "being caught and marked did not change a fish’s chance of being caught again, except as the model"
    " allows",
    "every marked fish that was caught again was recognized and recorded",
)


class DesignReport(Generic[Design]):
    design: type[Design]
    sections: ClassVar[Sections] = {}  # whole ones, each written from the study and its estimates
    technique = "mark–recapture"  # in the abstract and key words
    approach = f"mark–recapture methods for a closed population ({cite('seber1982')})"
    assumptions: tuple[str, ...] = ()  # clauses, without their final stops

    def __init__(self, study: Assessment) -> None:
        self.study, self.estimates = study, study.of(self.design)

    # Words that shared sections need, each about one of `estimates`.

    def schedule(self, estimate: Design) -> str:
        """Completes "Fish were …"."""
        if estimate.counted and estimate.fish:
            return f"sampled and marked in {estimate.fish.events} events"
        if not (sample := estimate.sample):
            return ""
        first, last = event_days(sample, 1), event_days(sample, len(sample.events))
        dates = f", the first on {first} and the last on {last}" if first and last else ""
        return f"sampled and marked in {len(sample.events)} events{dates}"

    def counts(self, estimate: Design) -> str:
        """A clause on the catch."""
        if not (fish := estimate.captured):
            return ""
        return f"{count(fish.caught.sum(), 'capture')} included {count(fish.with_mark.sum(), 'recapture')}"

    def effort(self, estimate: Design) -> str:
        """The abstract's sentence on the catch."""
        fish = estimate.fish if estimate.counted else estimate.captured
        return f"In {fish.events} events, {number(fish.distinct)} different fish were caught." if fish else ""

    def quantity(self, estimate: Design) -> str:
        """What its number is of."""
        return "abundance"

    def tested(self, estimate: Design) -> str:
        """What the management test is of: `Stratum.tested` in words."""
        return self.quantity(estimate)

    def remarks(self, estimate: Design) -> Iterator[str]:
        """Sentences that follow the estimate in the results."""
        yield from ()

    def abstract_remarks(self, estimate: Design) -> Iterator[str]:
        yield from ()

    def sensitivity_remarks(self, estimate: Design) -> Iterator[str]:
        yield from ()

    def composition_sample(self, estimate: Design) -> str:
        """A sentence on which fish gave the composition."""
        return ""

    def symbols(self) -> list[tuple[str, str]]:
        """Pairs of a meaning and its symbol."""
        return []

    def details(self) -> tuple[str, Sequence[Content]]:
        """Tables and figures that follow the table of abundance, and the sentences that refer to them."""
        return "", []


def reports(study: Assessment) -> list[DesignReport]:
    """One for each design that the study has."""
    found = (module.Report(study) for module in of_each_design("report"))
    return sorted((report for report in found if report.estimates), key=lambda r: r.design.precedence)


def report_of(study: Assessment, estimate: Abundance) -> DesignReport:
    """A sum or an expansion has no words of its own."""
    return next((report for report in reports(study) if estimate in report.estimates), _Plain(study))


class _Plain(DesignReport[Abundance]):
    design = Abundance


def of_designs(part: Part, study: Assessment) -> Exhibit:
    return joined(*(write(study, r.estimates) for r in reports(study) for write in r.sections.get(part, ())))
