"""What was caught, and what became of every row of the field sheets."""

from collections.abc import Iterator

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import italic
from mrcap.document.wording import capital, cited, listing, sentences, was
from mrcap.exhibits.capture_map import capture_map
from mrcap.exhibits.counted import counted_fish
from mrcap.exhibits.design_report import of_designs, report_of, reports
from mrcap.exhibits.style.findings import each, sharing, together
from mrcap.exhibits.style.numbers import count, number, p_value, percent
from mrcap.exhibits.style.phrases import (
    called,
    event_days,
    gear,
    named_sections,
    population,
    setting,
    study_area,
    subjects,
    unit,
)
from mrcap.exhibits.style.sections import clauses, joined, placed, subsection
from mrcap.exhibits.style.tables import Cells, Columns, by_estimate, filled_table, left, spanning

_X = italic("x")
_GROWTH_METHOD = (
    "To remove growth between events, first length was regressed on second among recaptured fish, and the"
    " line was applied to fish measured only in the second event."
)


def _extent(estimate: Abundance) -> str:
    km = estimate.settings.reach_length_km
    return called(estimate) + (f" ({km:g} km)" if km else "")


def _division(study: Assessment, estimate: Abundance) -> str:
    """What its name stands for, if it is only part of the water or is made up of parts."""
    settings, parts = estimate.settings, listing(map(_extent, estimate.parts))
    if expand := settings.expand:
        return (
            f"{capital(called(estimate))} held {expand.possible_areas:g} possible sample areas, of which"
            f" {parts} were sampled."
        )
    if len(set(map(population, estimate.parts))) > 1:
        parts = listing(f"{called(part)} ({population(part)})" for part in estimate.parts)
    if parts:
        return f"{capital(called(estimate))} comprised {parts}."
    if settings.sections and estimate in study.reported and study.several:
        return f"{capital(_extent(estimate))} comprised {named_sections(study, settings.sections)}."
    return ""


def _design(study: Assessment) -> Exhibit:
    designs = reports(study)
    sampled = {estimate: report for report in designs for estimate in report.estimates}
    whole = [estimate for estimate in sampled if not estimate.settings.sections]
    schedules = sharing(whole or sampled, lambda estimate: sampled[estimate].schedule(estimate))
    how = gear(study)
    alike = len(schedules) == 1 and len(sampled) == len(study.estimates)
    text = sentences(
        designs
        and f"Abundance in {study_area(study)} was estimated by"
        f" {listing(dict.fromkeys(report.approach for report in designs))}.",
        *(_division(study, estimate) for estimate in study.estimates),
        how and f"Fish were captured {how}.",
        *(
            f"{('They' if how else 'Fish') if alike else capital(subjects(study, who))} were {schedule}."
            for schedule, who in schedules.items()
        ),
    )
    assumptions = dict.fromkeys(assumption for report in designs for assumption in report.assumptions)
    text = sentences(text, assumptions and "The methods assume that:")
    listed = clauses(assumptions) if assumptions else None
    return placed("methods", 100, study.report.data_note, text, listed, under=["Study Design"])


def _event_rows(estimate: Abundance) -> Iterator[Cells]:
    sample, fish = estimate.sample, estimate.captured
    assert sample and fish
    caught, recaptured, _ = fish.event_counts
    for index, label in enumerate(sample.events):
        lengths = fish.measured[~np.isnan(fish.measured[:, index]), index]
        sizes = [summarize(lengths) if len(lengths) else None for summarize in (np.min, np.mean, np.max)]
        dates = event_days(sample, index + 1, short=True) or None
        yield [capital(label), dates, caught[index], recaptured[index] if index else None, *sizes]


def _growth(estimate: Abundance) -> str:
    growth = estimate.sample and estimate.sample.growth
    if not growth or growth.p_value is None or growth.t is None:
        return ""
    change = f"{'gained' if growth.mean >= 0 else 'lost'} {number(abs(growth.mean), 1)} mm on average"
    test = f"SE = {number(growth.se, 1)}; paired {italic('t')} = {number(growth.t, 2)}"
    text = f"the {number(growth.n)} fish measured in both events {change} ({test}; {p_value(growth.p_value)})"
    if growth.corrected and growth.intercept is not None and growth.slope is not None:
        line = f"{number(growth.intercept, 3)} + {number(growth.slope, 4)}{_X}"
        return f"{text}, so each length {_X} measured only in the second event was corrected to {line}."
    if growth.significant(estimate.settings.alpha):
        return f"{text}, but lengths were not corrected for growth."
    return f"growth between events was not significant ({p_value(growth.p_value)})."


def _smallest(estimate: Abundance) -> str:
    fish = estimate.captured
    lengths = fish.length[fish.recaptured & ~np.isnan(fish.length)] if fish else ()
    return f"{number(min(lengths))} {unit(estimate)}" if len(lengths) else ""


def _tag_loss(estimate: Abundance) -> str:
    sample, fish = estimate.sample, estimate.captured
    if not (sample and fish) or sample.lost_tags is None:
        return ""
    if lost := sample.lost_tags:
        share = percent(lost / fish.with_mark.sum())
        return f"tags were missing or unreadable at {count(lost, 'recapture')} ({share})."
    # With no code for a lost tag, none could have been recorded.
    return "no tag loss was detected." if estimate.settings.tag_codes.lost else ""


def _deaths(estimate: Abundance) -> str:
    deaths = sum(estimate.sample.deaths or ()) if estimate.sample else 0
    return f"of the fish captured, {number(deaths)} died or {was(deaths)} kept." if deaths else ""


def _catch(study: Assessment, estimates: list[Abundance], table: Table) -> str:
    def handled(estimate: Abundance) -> str:
        fish, counts = estimate.captured, report_of(study, estimate).counts(estimate)
        where = f" ({cited(table)})" * (estimate is estimates[0])
        who = "fish" if study.several else population(estimate)
        lead = "crews captured {} different {}" if where else "{} {} were captured"
        return f"{lead.format(number(fish.distinct), who)}{where}{counts and ': '}{counts}." if fish else ""

    smallest = each(study, estimates, _smallest)
    return sentences(
        together(study, estimates, handled),
        smallest and f"The smallest recaptured fish was {smallest}.",
        *(together(study, estimates, finding) for finding in (_tag_loss, _deaths, _growth)),
    )


def _steps(estimate: Abundance) -> Iterator[str]:
    """Only what was done to these data."""
    sample, fish, settings = estimate.sample, estimate.captured, estimate.settings
    assert sample and fish
    if (sample.ledger["counted_as"] == "repeat within the event").any():
        yield "A fish caught more than once in an event was counted once."
    unmeasured = np.isnan(fish.length)
    cut = settings.min_length or settings.max_length or any(s.breaks for s in estimate.whole.walk())
    if cut and (fish.traced & ~unmeasured).any():
        yield "A recaptured fish was assigned to a length group by its length at first capture."
    if unmeasured.any() and not unmeasured.all():
        yield "Fish that were not measured counted toward abundance, but were left out of analyses of length."
    if sample.growth and sample.growth.corrected:
        yield _GROWTH_METHOD


def _captures(study: Assessment) -> Exhibit:
    estimates = [estimate for estimate in study.estimates if estimate.captured and estimate.sample]
    if not estimates:
        return Exhibit()
    lengths = spanning(f"Length ({unit(study.headline)})", "Min", "Mean", "Max")
    columns: Columns = left("Event"), left("Dates"), "Captured", "Recaptured", *lengths
    measured = any(e.captured and not np.isnan(e.captured.length).all() for e in estimates)
    caption = f"Number{' and lengths' * measured}, by sampling event, of {setting(study, estimates)}."
    table = filled_table("catch", caption, columns, by_estimate(study, estimates, _event_rows))
    steps = dict.fromkeys(step for estimate in estimates for step in _steps(estimate))
    repeats_text = all(estimate.n1 is not None for estimate in estimates)
    shown, appendix = (None, table) if repeats_text else (table, None)
    return joined(
        placed("methods", 200, sentences(*steps), under=["Data Analysis"]),
        subsection(100, "Fish Sampled", _catch(study, estimates, table), shown, details=[appendix]),
    )


def fish_sampled(study: Assessment) -> Exhibit:
    """The design, and the fish of each event."""
    own = of_designs("fish_sampled", study)
    return joined(_design(study), capture_map(study), _captures(study), counted_fish(study), own)
