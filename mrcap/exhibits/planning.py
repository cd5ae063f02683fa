"""The report's last appendix: how many fish the next study needs, and the power that they give."""

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.planning import FEW_RECAPTURES, Plan, sizes_after
from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Figure, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import N1, N2
from mrcap.document.text import author, ref
from mrcap.document.wording import listing, sentences
from mrcap.errors import InputError
from mrcap.exhibits.style.charts import LINES, chart, finished, thousands
from mrcap.exhibits.style.numbers import alpha_text, level, number, percent
from mrcap.exhibits.style.phrases import called, population, water
from mrcap.exhibits.style.sections import Content, documentation, joined, placed
from mrcap.exhibits.style.tables import Notes, filled_table, left, spanning
from mrcap.stats.sample_size import PowerCurve, power_curve

PRECISIONS = (0.50, 0.25, 0.20, 0.15, 0.10)
USUAL_PRECISION, USUAL_COMPOSITION = 0.25, 0.10
SIZES, POWER = "next-sample-sizes", "next-power"


def next_study(study: Assessment) -> Exhibit:
    """Planned for an abundance equal to the headline estimate, under this study's objectives."""
    estimate = study.headline
    if not estimate.plans_two_events:
        return Exhibit()
    settings, fish, marked = estimate.settings, round(estimate.value), estimate.n1
    try:
        wanted = Plan(
            fish,
            settings.objectives.precision or USUAL_PRECISION,
            settings.confidence,
            marked if marked and marked < fish else None,
            settings.objectives.composition or USUAL_COMPOSITION,
            settings.objectives.composition_confidence,
        )
    except InputError as error:
        return placed("planning", 100, f"No sample sizes are given: {error}")
    text = _abundance_text(study, estimate, wanted), _composition_text(wanted)
    shown = *text, _sizes_table(study, estimate, wanted), *_power(study, estimate, wanted)
    pointer = f"Sample sizes for the next study were worked out from the results of this one ({ref(SIZES)})."
    return joined(placed("planning", 100, *shown), documentation(920, pointer))


def _other_design(estimate: Abundance, wanted: Plan, reached: float) -> str:
    """Where the precision reached does not translate into two catches."""
    if estimate.parts:
        worst = max(estimate.parts, key=lambda part: part.se)
        while worst.settings.sum:
            worst = max(worst.parts, key=lambda part: part.se)
        if estimate.settings.expand or not estimate.se:
            return "A study of sample areas also has the error of differences among them."
        return (
            f"In this study {percent((worst.se / estimate.se) ** 2)} of the variance came from"
            f" {called(worst)}, so more sampling there would do most for precision."
        )
    if (fish := estimate.captured) and fish.events > 2:
        return (
            f"With {fish.events} events, as in this study, each would need roughly"
            f" {number(fish.caught.sum() / fish.events * reached / wanted.precision)} fish."
        )
    return ""


def _within(wanted: Plan) -> str:
    return f"within {level(wanted.precision)} of the true value {level(wanted.confidence)} of the time"


def _abundance_text(study: Assessment, estimate: Abundance, wanted: Plan) -> str:
    sizes, upper = sizes_after(estimate, wanted.precision), estimate.interval()[1]
    reached = estimate.estimate.relative_precision(wanted.confidence)
    kind = "like this one" if wanted.marked else "with no strata"
    sampled = f", with {number(wanted.marked or 0)} fish marked and {number(estimate.n2 or 0)} examined"
    return sentences(
        f"This study reached a relative precision of {percent(reached)}{sampled if wanted.marked else ''}.",
        f"If the abundance of {population(estimate)} in {water(study)} remains near"
        f" {number(sizes.abundance)}, a two-event study {kind} must catch {number(sizes.each_event)} fish in"
        f" each event to be {_within(wanted)} ({ref(SIZES)}).",
        sizes.abundance < upper < 1e12
        and f"At the upper confidence limit of {number(upper)}, each event would need"
        f" {number(sizes_after(estimate, wanted.precision, upper).each_event)} fish.",
        "The sizes are scaled from the precision reached, and are never less than those of"
        f" {author('robson1964')} for a study with no strata."
        if wanted.marked
        else f"The sizes follow {author('robson1964')}. {_other_design(estimate, wanted, reached)}".strip(),
    )


def _composition_text(wanted: Plan) -> str:
    return sentences(
        f"By the criterion of {author('thompson1987')}, {number(wanted.composition_size)} fish must be"
        f" measured or aged for every proportion to be within {100 * wanted.composition:g} percentage points"
        f" of its true value {level(wanted.composition_confidence)} of the time.",
        "That assumes a sample that is not size selective, and makes no allowance for unreadable ages.",
    )


def _sizes_table(study: Assessment, estimate: Abundance, wanted: Plan) -> Table:
    columns = [left("Relative precision"), *spanning("Equal events", "Catch in each", "Expected recaptures")]
    if wanted.marked:
        given = f"With {N1} = {number(wanted.marked)}, as in this study"
        columns += spanning(given, f"Examined, {N2}", "Expected recaptures")
    few = f"Fewer than {FEW_RECAPTURES} recaptures bias the estimate, so more fish should be caught."
    notes, rows = Notes(), []
    for precision in sorted({*PRECISIONS, wanted.precision}, reverse=True):
        sizes = sizes_after(estimate, precision)
        label = f"±{level(precision)}{notes.mark(few * (round(sizes.fewest_recaptures) < FEW_RECAPTURES))}"
        values = sizes.each_event, sizes.recaptures, sizes.examined, sizes.recaptures_given_marked
        rows.append((label, *values[: len(columns) - 1]))
    caption = (
        f"Sample sizes needed to estimate the abundance of {population(estimate)} in {water(study)} to a"
        f" given precision {level(wanted.confidence)} of the time, if the true abundance is"
        f" {number(wanted.sizes[0].abundance)}."
    )
    beyond = any(None in row for row in rows) and "A dash marks a precision that needs more fish marked."
    return filled_table(SIZES, caption, columns, rows, beyond, *notes)


def _power(study: Assessment, estimate: Abundance, wanted: Plan) -> list[Content]:
    management = estimate.settings.management
    if management is None:
        return []
    try:
        test = power_curve(management.threshold, management.alpha, wanted.precision, wanted.confidence)
    except InputError as error:
        return [f"The power of the management test is not given. {error}"]
    points = listing(f"{level(power)} at {number(test.abundance_for(power))}" for power in (0.5, 0.8, 0.95))
    goal = management.goal
    text = sentences(
        f"With a precision of {level(wanted.precision)}, an estimate of {number(test.cutoff)} or more would"
        f" reject the hypothesis that abundance is ≤{number(test.threshold)} ({alpha_text(test.alpha)}).",
        f"If the standard error is held at its value at that cut-off, {number(test.cv * test.cutoff)}, the"
        f" power of the test is {points} fish ({ref(POWER)}).",
        f"At the goal of {number(goal)}, power is {_chance(test.power(goal))}; with a standard error in"
        f" proportion to abundance, it is {_chance(test.power(goal, proportional=True))}."
        if goal
        else "Power above the cut-off is lower if the standard error is in proportion to abundance.",
    )
    caption = (
        f"Power of the test that the abundance of {population(estimate)} in {water(study)} exceeds"
        f" {number(test.threshold)} ({alpha_text(test.alpha)}), for an estimate {_within(wanted)}."
    )
    return [text, _power_figure(test, goal, caption, f"Power rises with abundance: {points}.")]


def _chance(power: float) -> str:
    return "over 99%" if power > 0.995 else "under 1%" if power < 0.005 else percent(power)


def _power_figure(test: PowerCurve, goal: float | None, caption: str, alt: str) -> Figure:
    marks = {"Threshold": test.threshold} | ({"Goal": goal} if goal else {})
    ends = (*marks.values(), test.abundance_for(0.9999))
    abundances = np.linspace(0.8 * min(ends), 1.1 * max(ends), 120)
    with chart(2.9) as (axes,):
        for line, label, grows in ((LINES[0], "SE held", False), (LINES[1], "SE in proportion", True)):
            axes.plot(abundances, [test.power(n, proportional=grows) for n in abundances], line, label=label)
        for line, (label, abundance) in zip(LINES[2:], marks.items(), strict=False):
            axes.axvline(abundance, linestyle=line, color="0.5", label=label)
        axes.set(xlabel="True abundance (number of fish)", ylabel="Power", ylim=(0, 1.03))
        axes.margins(x=0)
        thousands(axes.xaxis)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4)
        return finished([axes], POWER, caption, alt)
