"""What the report says of an open population."""

from collections.abc import Iterator
from typing import ClassVar

from mrcap.designs.open_population.design import OpenPopulation
from mrcap.designs.open_population.report import catch, events, models
from mrcap.document.text import cite
from mrcap.document.wording import sentences
from mrcap.exhibits.design_report import DesignReport, Sections
from mrcap.exhibits.style.sections import Content
from mrcap.exhibits.trend.years import named_years


class Report(DesignReport[OpenPopulation]):
    design = OpenPopulation
    sections: ClassVar[Sections] = {
        "fish_sampled": [catch.recaptures_and_composition],
        "model_choice": [models.fit_and_models, events.of_groups],
    }
    approach = f"mark–recapture methods for an open population ({cite('seber1982')})"
    assumptions = (
        "every fish present in an event, marked or not, had the same chance of capture, and of surviving "
        "and staying to the next event, except as the model allows",
        "fish that left did not return",
        "marks were not lost or overlooked",
        "events were short beside the intervals between them",
    )

    def schedule(self, estimate: OpenPopulation) -> str:
        if estimate.schedule.step == "year":
            return f"sampled and marked in {named_years(estimate.schedule.years, exact=True)}"
        return super().schedule(estimate)

    def quantity(self, estimate: OpenPopulation) -> str:
        return "total abundance"

    def tested(self, estimate: OpenPopulation) -> str:
        event = estimate.whole.tested_event
        return f"abundance in {estimate.schedule.called([event.event])}" if event else "total abundance"

    def remarks(self, estimate: OpenPopulation) -> Iterator[str]:
        yield events.meaning(estimate)
        if estimate.spans_years and estimate is self.study.headline and self.study.trend.history.abundance:
            yield "For that reason it was not compared with the estimates of single earlier years."

    def abstract_remarks(self, estimate: OpenPopulation) -> Iterator[str]:
        yield events.meaning(estimate)
        yield from events.findings(estimate)

    def sensitivity_remarks(self, estimate: OpenPopulation) -> Iterator[str]:
        if any("estimator" in other.changes and other.stratum for other in estimate.alternatives):
            yield (
                "The Jolly–Seber and POPAN totals are of somewhat different fish: the one includes those "
                "that came and left between events, and the other those that came in the last interval."
            )

    def composition_sample(self, estimate: OpenPopulation) -> str:
        return sentences(
            "Every fish counted once, as it was when first caught.",
            estimate.models and estimate.whole.strata and "Variances include the covariance between groups.",
        )

    def symbols(self) -> list[tuple[str, str]]:
        fitted = [("Akaike’s information criterion for small samples", models.AICC)]
        return [
            ("estimated apparent survival", events.PHI_HAT),
            ("estimated recruits", events.B_HAT),
            ("variance inflation factor", models.C_HAT),
            *fitted * any(estimate.models for estimate in self.estimates),
        ]

    def details(self) -> tuple[str, list[Content]]:
        return "", [block for e in self.estimates for block in events.blocks(self.study, e)]
