"""What was caught, and what became of every row of the field sheets."""

from collections.abc import Iterator

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.fish import Fish
from mrcap.assessment.multi_event import event_counts
from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Block, Column, Exhibit, Items, Paragraph, Row, Section, Table
from mrcap.document.text import cite, italic, ref
from mrcap.exhibits.layout import by_estimate, left, methods, opening, results
from mrcap.exhibits.phrases import days, population, setting, study_area, subject
from mrcap.exhibits.sources import exhibit
from mrcap.exhibits.wording import (
    M2,
    N1,
    N2,
    NO_DATA,
    capital,
    cell,
    count,
    listing,
    number,
    p_value,
    percent,
    sentences,
    was,
    words,
)
from mrcap.study.sample import Growth, Sample

_EQUAL_CAPTURE = (
    "within each stratum, capture probability was the same for all fish in at least one event, or marked and "
    "unmarked fish mixed completely between events;"
)
_GROWTH_METHOD = (
    "To remove growth between events, first length was regressed on second among recaptured fish, and the"
    " line was applied to fish measured only in the second event."
)


def _dates(sample: Sample, event: int, short: bool = False) -> str:
    dates = sample.captures["date"][sample.captures["event"] == event].dropna()
    return days(dates.min(), dates.max(), short) if len(dates) else ""


def _design(study: Assessment, estimates: list[Abundance]) -> list[Block]:
    schedules: dict[str, list[str]] = {}
    for estimate in [estimate for estimate in estimates if not estimate.settings.sections] or estimates:
        if sample := estimate.sample:
            events = len(sample.events)
            first, last = _dates(sample, 1), _dates(sample, events)
            if events == 2:
                schedule = f"marked in one event{first and f' ({first})'} and examined for marks in a second"
                schedule += last and f" ({last})"
            else:
                schedule = f"sampled and marked in {events} events"
                schedule += f", the first on {first} and the last on {last}" if first and last else ""
            schedules.setdefault(schedule, []).append(subject(study, estimate))
    if len(schedules) == 1 and len(estimates) == len(study.estimates):
        schedules = {next(iter(schedules)): ["fish"]}
    text = sentences(
        study.params.river_year.report.data_note,
        f"Abundance in {study_area(study)} was estimated by mark–recapture methods for a closed population"
        f" ({cite('seber1982')}).",
        *(f"{capital(listing(who))} were {schedule}." for schedule, who in schedules.items()),
        "The methods assume that:",
    )
    assumptions = [
        "no fish entered or left the population during the study;",
        (
            _EQUAL_CAPTURE
            if any(e.paired for e in estimates)
            else "capture probability varied only as the model allows;"
        ),
        (
            "being caught and marked did not change a fish’s chance of being caught again, except as the"
            " model allows; and"
        ),
        "every marked fish that was caught again was recognized and recorded.",
    ]
    return [Paragraph(text), Items(assumptions)]


def _event_rows(estimate: Abundance) -> Iterator[Row]:
    sample, fish = estimate.sample, estimate.captured
    if sample is None or fish is None:
        return
    caught, recaptured, _ = event_counts(fish)
    for index, label in enumerate(sample.events):
        lengths = fish.length[fish.caught[:, index] & ~np.isnan(fish.length)]
        sizes = [
            cell(summarize(lengths)) if len(lengths) else NO_DATA for summarize in (np.min, np.mean, np.max)
        ]
        counts = [cell(caught[index]), cell(recaptured[index]) if index else NO_DATA]
        yield Row([capital(label), _dates(sample, index + 1, short=True) or NO_DATA, *counts, *sizes])


def _growth(growth: Growth | None) -> str:
    if growth is None or growth.p_value is None or growth.t is None:
        return ""
    change = f"{'gained' if growth.mean >= 0 else 'lost'} {number(abs(growth.mean), 1)} mm"
    test = (
        f"SE = {number(growth.se, 1)}; paired {italic('t')} = {number(growth.t, 2)};"
        f" {p_value(growth.p_value)}"
    )
    text = f"The {number(growth.n)} fish measured in both events {change} on average ({test})."
    if growth.corrected and growth.intercept is not None and growth.slope is not None:
        line = f"{number(growth.intercept, 3)} + {number(growth.slope, 4)}{italic('x')}"
        return (
            f"{text} Each second-event length {italic('x')} of a fish not measured before was corrected to"
            f" {line}."
        )
    return f"{text} Lengths were not corrected for growth."


def _counts(fish: Fish) -> str:
    if fish.events > 2:
        return f"{count(fish.caught.sum(), 'capture')} included {count(fish.with_mark.sum(), 'recapture')}"
    n1, n2, m2 = fish.counts
    return (
        f"{number(n1)} {was(n1)} marked ({N1}), {number(n2)} {was(n2)} examined ({N2}), and "
        f"{number(m2)} {was(m2)} recaptured ({M2})"
    )


def _catch(study: Assessment, estimate: Abundance) -> Iterator[str]:
    sample, fish = estimate.sample, estimate.captured
    if sample is None or fish is None:
        return
    who = "fish" if len(study.estimates) > 1 else population(estimate)
    handled = f"the crews handled {number(fish.distinct)} different {who}"
    yield opening(study, estimate, f"{handled}: {_counts(fish)} ({ref('catch')}).")
    if len(lengths := fish.length[fish.recaptured & ~np.isnan(fish.length)]):
        yield f"The smallest recaptured fish was {number(lengths.min())} mm {estimate.settings.length_type}."
    if lost := sample.lost_tags:
        yield (
            f"Of the recaptures, {words(lost)} ({percent(lost / fish.with_mark.sum())}) had no readable tag."
        )
    elif lost is not None and estimate.settings.tag_codes.lost:  # with no code for it, none could be recorded
        yield "No tag loss was recorded."
    if sample.deaths is not None:
        yield f"The rows analyzed record {words(sum(sample.deaths))} death{'s' * (sum(sample.deaths) != 1)}."
    yield _growth(sample.growth)


def fish_sampled(study: Assessment) -> Exhibit:
    """The design, and the fish of each event."""
    estimates = [estimate for estimate in study.estimates if estimate.captured]
    if not estimates:
        return exhibit()
    unit = f"Length (mm {study.headline.settings.length_type})"
    columns = [left("Event"), left("Dates"), Column("Fish"), Column("Recaptured")]
    columns += [Column(label, group=unit) for label in ("Least", "Mean", "Greatest")]
    caption = f"Number and lengths, by event, of {setting(study, estimates)}."
    table = Table("catch", caption, columns, by_estimate(study, estimates, _event_rows))
    rules = sentences(
        "A fish caught more than once in an event was counted once.",
        "A recaptured fish was assigned its first length for length limits and strata.",
        "A fish with no usable length stayed in the counts, and was left out of the tests and composition by"
        " length.",
        any(estimate.settings.growth_correction for estimate in estimates) and _GROWTH_METHOD,
    )
    return exhibit(
        Section("methods", 100, _design(study, estimates), ("Study Design",)),
        methods(200, "Capture Records", rules),
        results(100, "Fish Sampled", *(Paragraph(sentences(*_catch(study, e))) for e in estimates), table),
    )
