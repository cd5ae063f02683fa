"""What the report says of a two-event study."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from mrcap.assessment.river_year import Assessment
from mrcap.assessment.stratum import SAMPLES, Events, Stratum
from mrcap.designs.two_event.design import TwoEvents
from mrcap.designs.two_event.report import area_tables, consistency, gear, movement, selectivity
from mrcap.document.blocks import Block
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import M2, N1, N2
from mrcap.document.text import bold
from mrcap.document.wording import cited, listing, sentences, was
from mrcap.exhibits.design_report import CLOSED, MARKS, DesignReport, Sections
from mrcap.exhibits.style.findings import together
from mrcap.exhibits.style.numbers import number, with_se
from mrcap.exhibits.style.phrases import among, called, event_days, population, section_word, subject
from mrcap.exhibits.style.sections import joined, placed, subsection


def _measured(leaf: Stratum) -> Events:
    """The events that were to give the composition, less any in which only recaptured fish had a length."""
    if leaf.sample != "both" or leaf.fish is None:
        return leaf.sample
    first, second = leaf.fish.caught[~np.isnan(leaf.fish.length) & ~leaf.fish.recaptured].any(axis=0)
    return "both" if first == second else "first" if first else "second"


def _untested(estimate: TwoEvents) -> str:
    lacking = {
        "closure": estimate.movements is None,
        "size selectivity": estimate.whole.size is None,
        "differences in capture probability among areas": not any(s.scales for s in estimate.whole.walk()),
    }
    untested = listing((topic for topic, lacks in lacking.items() if lacks), "or")
    return untested and f"the data did not allow an evaluation of {untested}."


def _gaps(study: Assessment, estimates: list[TwoEvents]) -> Exhibit:
    """The assumptions that these data cannot test, and the method for a reach that was missed."""
    missed = any(estimate.unsampled for estimate in estimates) * (
        "Abundance in a reach that was sampled only in the first event was approximated by dividing its"
        f" catch by that event’s capture probability ({M2}/{N2}) in similar {section_word(study)}s."
    )
    untested = placed("methods", 110, together(study, estimates, _untested), under=["Study Design"])
    return joined(untested, subsection(510, "Abundance", method=missed))


class Report(DesignReport[TwoEvents]):
    design = TwoEvents
    sections: ClassVar[Sections] = {
        "fish_sampled": [_gaps],
        "movement_and_closure": [movement.movement_and_closure],
        "selectivity_tests": [selectivity.selectivity_tests],
        "area_tests": [consistency.area_tests],
        "gear_tests": [gear.gear_tests],
    }
    assumptions = (
        CLOSED,
        "within each stratum, capture probability was the same for all fish in at least one event, or marked "
        "and unmarked fish mixed completely between events",
        "being caught and marked did not change a fish’s chance of being caught in the second event",
        MARKS[-1],
    )

    def schedule(self, estimate: TwoEvents) -> str:
        first, last = (days and f" ({days})" for days in (event_days(estimate.sample, e) for e in (1, 2)))
        return f"marked in one event{first} and examined for marks in a second{last}"

    def counts(self, estimate: TwoEvents) -> str:
        n1, n2, m2 = estimate.fish.counts
        first, second, again = (f" ({n})" * (estimate is self.estimates[0]) for n in (N1, N2, M2))
        later = f"{number(n2)} examined{second}, and {number(m2)} recaptured{again}"
        return f"{number(n1)} {was(n1)} marked{first}, {later}"

    def effort(self, estimate: TwoEvents) -> str:
        n1, n2, m2 = map(number, estimate.fish.counts)
        fish = subject(self.study, estimate)
        return f"Crews marked {n1} {fish}, and found {m2} of them among {n2} examined later."

    def remarks(self, estimate: TwoEvents) -> Iterator[str]:
        if (unsampled := estimate.unsampled) and (reach := estimate.settings.unsampled_reach):
            yield (
                f"The estimate leaves out {reach.name}, where a catch of {number(reach.caught)} at a capture"
                f" probability of {number(unsampled.probability, 3)} implies roughly"
                f" {with_se(unsampled.estimate)} more fish."
            )

    def abstract_remarks(self, estimate: TwoEvents) -> Iterator[str]:
        if estimate.closure and not isinstance(estimate.closure, str):
            biases = dict.fromkeys(number(100 * run.bias) for run in estimate.closure)
            yield f"In simulations, the bias from movement was {'–'.join(biases)}%."
        if (unsampled := estimate.unsampled) and (reach := estimate.settings.unsampled_reach):
            yield f"The estimate leaves out roughly {number(unsampled.estimate.value)} fish in {reach.name}."

    def sensitivity_remarks(self, estimate: TwoEvents) -> Iterator[str]:
        if not (model := estimate.huggins):
            return
        gave = f"The Huggins model gave {with_se(model.stratum.estimate) if model.stratum else 'no estimate'}"
        if model.stratum is None:
            yield f"{gave}."
        elif not estimate.checked:
            yield f"{gave}, but could not allow for the differences that the tests found."
        elif estimate.model_disagrees:
            disagree = bold("The two estimates disagree")
            yield f"{gave}. {disagree}, so the result depends on how capture probability is modeled."
        else:
            yield (
                "The Huggins model, which lets capture probability vary among fish, agreed with the reported"
                " estimate to within 1 standard error."
            )

    def composition_sample(self, estimate: TwoEvents) -> str:
        if any(found.methods & {"model", "adjusted"} for found in estimate.compositions.values()):
            return ""
        leaves, counted = estimate.whole.leaves, estimate.settings.composition.recaptures
        samples = {_measured(leaf) for leaf in leaves}
        which = listing(f"{SAMPLES[_measured(leaf)]} for {among(leaf)}" for leaf in leaves)
        twice = f", with recaptured fish counted {counted}" if "both" in samples else ""
        return f"The sample came from {which if len(samples) > 1 else SAMPLES[samples.pop()]}{twice}."

    def symbols(self) -> list[tuple[str, str]]:
        return [
            ("fish marked and released in the first event (M)", N1),
            ("fish examined in the second event (C)", N2),
            ("marked fish recaptured in the second event (R)", M2),
        ]

    def details(self) -> tuple[str, list[Block]]:
        table = area_tables.darroch_table(self.study, self.estimates)
        by_area = table.rows and f"Darroch’s estimator also gave the abundance in each area ({cited(table)})."
        return sentences(*map(self._unlike_parts, self.estimates), by_area), [table]

    def _unlike_parts(self, whole: TwoEvents) -> str:
        """Why the estimates of its sections do not add up to it."""
        alike = (e for e in self.estimates if population(e) == population(whole) and e is not whole)
        parts = [estimate for estimate in alike if estimate.settings.sections]
        marked, examined, recaptured = (sum(part.fish.counts[n] for part in parts) for n in range(3))
        if len(parts) < 2 or whole.fish.counts[:2] != (marked, examined):
            return ""
        crossed = whole.fish.counts[2] - recaptured
        return (
            f"The estimates for {listing(map(called, parts))} do not add up to that for {called(whole)},"
            " because each was made separately"
            + f", and {number(crossed)} fish that crossed between them counted there as examined but not"
            " as recaptured" * (crossed > 0) + "."
        )
