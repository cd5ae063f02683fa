"""What a report says of marked fish that are known only by their totals."""

from collections.abc import Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import ref
from mrcap.document.wording import capital
from mrcap.exhibits.design_report import report_of
from mrcap.exhibits.style.findings import together
from mrcap.exhibits.style.numbers import number
from mrcap.exhibits.style.phrases import population, setting
from mrcap.exhibits.style.sections import joined, placed, subsection
from mrcap.exhibits.style.tables import Cells, by_estimate, left, plain_table
from mrcap.study.counts.forms import Catches, Recaptures


def _event_rows(estimate: Abundance) -> Iterator[Cells]:
    if isinstance(counts := estimate.counted, Catches):
        recaptured, at_large = (None, *counts.recaptured[1:]), (None, *counts.at_large[1:])
        released = *counts.released[:-1], None
        yield from zip(
            map(capital, counts.labels), counts.caught, recaptured, released, at_large, strict=True
        )


def _source(estimate: Abundance) -> str:
    counts = estimate.counted
    by = f" in each {counts.by} stratum" if isinstance(counts, Recaptures) and counts.by else ""
    text = f"abundance was estimated from the total numbers of fish{by.replace('area stratum', 'area')}"
    if estimate.sample:
        return f"{text}, and composition from a sample that was taken to represent the population."
    return f"{text}; with no record of individual fish, composition was not estimated."


def counted_fish(study: Assessment) -> Exhibit:
    estimates = [e for e in study.estimates if isinstance(e.counted, Recaptures | Catches) and e.fish]
    if not estimates:
        return Exhibit()
    table = plain_table(
        "counts",
        f"Captures, recaptures, and releases, by sampling event, of {setting(study, estimates)}.",
        [left("Event"), "Captured", "Recaptured", "Released marked", "Marks at large"],
        by_estimate(study, estimates, _event_rows),
        "Captures and releases include the recaptured fish.",
    )
    tabled = [estimate for estimate in estimates if isinstance(estimate.counted, Catches)]

    def handled(estimate: Abundance) -> str:
        assert estimate.fish
        who = "fish" if study.several else population(estimate)
        where = f" ({ref(table.key)})" * (estimate in tabled[:1])
        if estimate.n1 is None:
            caught, recaptured, _ = (number(own.sum()) for own in estimate.fish.event_counts)
            return f"of the {caught} captures of {who}, {recaptured} were recaptures{where}."
        counts = report_of(study, estimate).counts(estimate)
        return f"crews captured {number(estimate.fish.distinct)} different {who}{where}: {counts}."

    return joined(
        placed("methods", 190, together(study, estimates, _source), under=["Data Analysis"]),
        subsection(101, "Fish Sampled", together(study, estimates, handled), table),
    )
