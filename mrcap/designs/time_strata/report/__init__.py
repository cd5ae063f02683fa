"""What the report says of a run estimated by week or by day."""

from collections.abc import Iterator
from typing import ClassVar

from mrcap.assessment.river_year import Assessment
from mrcap.designs.time_strata.design import TimeStrata
from mrcap.designs.time_strata.estimators import EFFICIENCY
from mrcap.designs.time_strata.report import strata, timing
from mrcap.designs.time_strata.run import MARKING, RECOVERY
from mrcap.document.blocks import Block
from mrcap.document.symbols import M2, N1, N2
from mrcap.document.text import cite
from mrcap.document.wording import listing, was
from mrcap.exhibits.design_report import MARKS, DesignReport, Sections
from mrcap.exhibits.style.numbers import count, number
from mrcap.exhibits.style.phrases import event_days, subjects


class Report(DesignReport[TimeStrata]):
    design = TimeStrata
    sections: ClassVar[Sections] = {
        "fish_sampled": [timing.catch],
        "selectivity_tests": [strata.selectivity],
        "model_choice": [strata.pooling, timing.run_timing],
    }

    def __init__(self, study: Assessment) -> None:
        super().__init__(study)
        unit = listing(dict.fromkeys(estimate.run.unit for estimate in self.estimates), "or")
        self.approach = f"mark–recapture methods stratified by {unit} ({cite('seber1982')})"
        by_trap = {estimate.whole.method is EFFICIENCY for estimate in self.estimates}
        even = {
            True: "within each stratum, the trap caught marked and unmarked fish at the same rate",
            False: "within each stratum, all fish had the same chance of being marked, or the same chance of"
            " being examined",
        }
        self.assumptions = (
            "sampling spanned the whole run, and every marked fish passed the recovery site while it lasted",
            *(even[kind] for kind in sorted(by_trap)),
            "marking did not change a fish’s travel time or its chance of being caught",
            MARKS[1],
        )

    def schedule(self, estimate: TimeStrata) -> str:
        run, sample = estimate.run, estimate.captured and estimate.sample

        def during(event: int) -> str:
            days = f" ({event_days(sample, event + 1)})" if sample and run.unit == "week" else ""
            periods = run.name(range(len(run.labels[event])), event)
            return f"{'during' if '–' in periods or run.unit == 'week' else 'on'} {periods}{days}"

        return f"marked and released {during(MARKING)}, and examined for marks {during(RECOVERY)}"

    def counts(self, estimate: TimeStrata) -> str:
        n1, n2, m2 = estimate.run.totals
        return (
            f"{number(n1)} {was(n1)} marked ({N1}), {number(n2)} {was(n2)} examined ({N2}), and "
            f"{number(m2)} {was(m2)} recaptured ({M2})"
        )

    def effort(self, estimate: TimeStrata) -> str:
        n1, n2, m2 = estimate.run.totals
        periods = count(int((estimate.run.table.marked > 0).sum()), estimate.run.unit)
        return (
            f"In {periods}, {number(n1)} {subjects(self.study, [estimate])} were marked; of {number(n2)}"
            f" examined, {number(m2)} had a mark."
        )

    def remarks(self, estimate: TimeStrata) -> Iterator[str]:
        if estimate.whole.method is not EFFICIENCY:
            return
        marked = number(estimate.run.totals[0])
        if estimate.whole.marks_left_out:
            yield (
                f"The total does not add the {marked} marked fish released: it expands the unmarked"
                " catch, and so already includes any fish that were marked out of that catch."
            )
        else:
            yield f"The total includes the {marked} marked fish released, which were added to the unmarked."

    def abstract_remarks(self, estimate: TimeStrata) -> Iterator[str]:
        if estimate.whole.method is EFFICIENCY:
            added = not estimate.whole.marks_left_out
            yield (
                f"The marked fish were {'added' if added else 'not added'} to this expansion of the"
                " unmarked catch."
            )
        yield timing.midpoint(estimate)

    def composition_sample(self, estimate: TimeStrata) -> str:
        if estimate.weir_sample or not estimate.captured:
            return ""
        who = ("fish marked", "unmarked fish examined at the recovery site")[estimate.sampled_event]
        return f"The sample came from the {who}."

    def symbols(self) -> list[tuple[str, str]]:
        return [
            ("fish marked and released", N1),
            ("fish examined for marks", N2),
            ("marked fish recaptured", M2),
        ]

    def details(self) -> tuple[str, list[Block]]:
        return strata.by_stratum(self.study, self.estimates)
