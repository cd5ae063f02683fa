"""Abundance and density over the years."""

import math
from collections import Counter

from mrcap.assessment.river_year import Assessment
from mrcap.assessment.trend.past_years import YearEstimate
from mrcap.document.blocks import Block, Figure, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import N_HAT
from mrcap.document.text import italic
from mrcap.document.wording import cited, listing, sentences, with_evidence
from mrcap.exhibits.style.charts import chart, draw_intervals, finished, legend_above, time_axes
from mrcap.exhibits.style.numbers import (
    alpha_text,
    cell,
    interval_cell,
    level,
    number,
    p_value,
    percent,
    year_cell,
)
from mrcap.exhibits.style.phrases import population, species, stock, styled_models, water
from mrcap.exhibits.style.sections import subsection
from mrcap.exhibits.style.tables import Notes, filled_table, left, spanning
from mrcap.exhibits.trend.years import EARLIER, YEAR, named_years, source_note

_FEW_YEARS = 3  # are read more easily in a table than in a figure
_MOST_AREAS = 9  # panels that fit a page


def _setting(study: Assessment) -> str:
    """Lengths and reach are named only if they are those of every year."""
    reach, years = study.headline.settings.reach, named_years(year.year for year in study.trend.estimates)
    if not all(year.comparable for year in study.trend.estimates):
        return f"{stock(study)}, {years}"
    return f"{population(study.headline)} in {water(study)}{f' ({reach})' if reach else ''}, {years}"


def _scope(study: Assessment) -> str:
    if all(year.comparable for year in study.trend.estimates):
        return ""
    reach = study.headline.settings.reach
    return (
        f"Comparable estimates are of {population(study.headline)} in the reach of this"
        f" study{f' ({reach})' if reach else ''}."
    )


def _remark(study: Assessment, year: YearEstimate) -> str:
    why = f": the estimate had {listing(year.differences)}" if year.differences else ""
    apart = "" if year.comparable else f"Not comparable with {study.year}{why}."
    return sentences(apart, year.note and f"{year.note.rstrip('.')}.")


def _table(study: Assessment) -> Table:
    notes, rows = Notes(), []
    for year in study.trend.estimates:
        label = f"{year.year}{mark}" if (mark := notes.mark(_remark(study, year))) else year_cell(year.year)
        rows.append((label, year.abundance, year.se, interval_cell(year.interval), cell(year.per_km, 1)))
    caption = sentences(f"Estimated abundance of {_setting(study)}.", _scope(study))
    columns = YEAR, N_HAT, "SE", f"{level(study.headline.settings.confidence)} CI", "Fish per km"
    return filled_table("past-abundance", caption, columns, rows, source_note(study, "abundance"), *notes)


def _figure(study: Assessment) -> Figure:
    years, settings = study.trend.estimates, study.headline.settings
    with chart() as (panel,):
        for comparable, label, face in ((True, "Estimate", "black"), (False, "Not comparable", "white")):
            shown = (year for year in years if year.comparable == comparable)
            points = [(year.year, year.abundance, *(year.interval or (None, None))) for year in shown]
            draw_intervals(panel, points, label=label, markerfacecolor=face)
        if goal := settings.management and settings.management.goal:
            panel.axhline(goal, linestyle="--", color="0.4", label="Management goal")
        if goal or not all(year.comparable for year in years):
            legend_above(panel)
        time_axes(panel, (year.year for year in years), "Abundance")
        panel.set_xlabel("Year")
        intervals = f"{level(settings.confidence)} confidence intervals"
        caption = sentences(f"Estimated abundance of {_setting(study)}, with {intervals}.", _scope(study))
        alt = (
            f"Abundance estimates with error bars by year, from {number(years[0].abundance)} in "
            f"{years[0].year} to {number(years[-1].abundance)} in {years[-1].year}."
        )
        return finished([panel], "abundance-over-time", caption, alt)


def change_sentence(study: Assessment, tested: bool = True) -> str:
    """`tested`: with the test's statistics."""
    if (change := study.trend.change) is None:
        comparable = any(year.comparable for year in study.trend.estimates[:-1])
        lack = "a standard error" if comparable else "a comparable year"
        return f"A change in abundance could not be tested, for lack of {lack}."
    before = study.headline.value - change.difference
    test = f" ({italic('z')} = {number(change.test.statistic, 2)}; {p_value(change.test.p_value)})" * tested
    side, word = ("above", "increase") if change.difference > 0 else ("below", "decline")
    size = f"{percent(abs(change.difference) / before)} " if before else ""
    found = f"did not differ significantly from the {number(before)} of {change.since}{test}"
    if change.significant:
        found = f"was {size}{side} the {number(before)} of {change.since}, a significant {word}{test}"
    doubt = styled_models(listing(change.cautions, "or for"))
    return f"The {study.year} estimate {found}{doubt and ', but the test makes no allowance for '}{doubt}."


def _findings(study: Assessment, shown: str) -> str:
    past = study.trend.estimates[:-1]
    alike = sorted((year for year in past if year.comparable), key=lambda year: year.abundance)
    apart = [year for year in past if not year.comparable]
    why = listing(dict.fromkeys(difference for year in apart for difference in year.differences), "or")
    others = sentences(
        len(alike) > 1
        and f"{'Comparable' if apart else 'Earlier'} estimates ranged from {number(alike[0].abundance)} in"
        f" {alike[0].year} to {number(alike[-1].abundance)} in {alike[-1].year}.",
        apart
        and f"The {'estimate' if len(apart) == 1 else 'estimates'} for"
        f" {named_years((year.year for year in apart), exact=True)} cannot be compared directly with"
        f" that of {study.year}{why and ', having '}{why}.",
    )
    others = with_evidence(others or "No other year had a comparable estimate.", shown)
    return sentences(change_sentence(study), others)


def past_abundance(study: Assessment) -> Exhibit:
    """Past estimates beside this year's, and the test of change."""
    if not study.trend.estimates:
        return Exhibit()
    how = sentences(
        "Earlier estimates were taken as comparable if they covered the same reach, lengths, and kinds of"
        " fish. Where only a standard error was on record, the confidence interval was based on the normal "
        "distribution.",
        study.trend.change
        and f"Change since the latest comparable year was tested by dividing the difference between the two "
        f"estimates by the square root of their summed variances (a two-sided {italic('z')}-test, "
        f"{alpha_text(study.headline.settings.alpha)}).",
    )
    shown: list[Block] = [_table(study), _figure(study)]
    body, appendix = shown if len(study.trend.estimates) <= _FEW_YEARS else reversed(shown)
    text = _findings(study, cited(body, appendix))
    return subsection(700, EARLIER, text, body, method=how, details=[appendix])


def _density_figure(study: Assessment, setting: str) -> Figure:
    rows = study.trend.density
    counts = Counter(row.area for row in rows)
    areas = [area for area, _ in counts.most_common(_MOST_AREAS)]
    across = min(len(areas), 3)
    down = math.ceil(len(areas) / across)
    with chart(1.2 + 1.5 * down, down, across, sharey=True) as axes:
        for panel, area in zip(axes, areas, strict=False):
            points = [(row.year, row.per_km, row.lower, row.upper) for row in rows if row.area == area]
            draw_intervals(panel, points, markersize=3, linewidth=0.7)
            panel.set_title(area)
        for panel in axes[: len(areas)]:
            time_axes(panel, (row.year for row in rows), "", ticks=10 // across + 1)
        axes[0].set_ylim(0, 1.05 * max(row.upper or row.per_km for row in rows if row.area in areas) or 1)
        for panel in axes[len(areas) :]:
            panel.set_visible(False)
        axes[0].figure.supylabel("Fish per km", fontsize=10)
        axes[0].figure.supxlabel("Year", fontsize=10)
        shown = f" The {len(areas)} areas sampled most often are shown." if len(counts) > len(areas) else ""
        caption = f"Estimated density of {setting}, by area, with confidence limits where reported.{shown}"
        alt = "Fish per kilometer by year, in a panel for each area."
        return finished(axes, "density-over-time", caption, alt)


def past_density(study: Assessment) -> Exhibit:
    """Fish per km in index areas, as earlier studies reported it."""
    rows = study.trend.density
    if not rows:
        return Exhibit()
    years = named_years(row.year for row in rows)
    setting = f"{species(study.headline)} in index areas of {water(study)}, {years}"
    limits = spanning("Confidence limits", "Lower", "Upper")
    table = filled_table(
        "past-density",
        f"Estimated density of {setting}.",
        [YEAR, left("Area"), left("Estimator"), "Fish per km", *limits],
        [(year_cell(row.year), row.area, row.estimator, row.per_km, row.lower, row.upper) for row in rows],
        source_note(study, "density"),
    )
    least, most = (number(extreme(row.per_km for row in rows)) for extreme in (min, max))
    found = f"was {least}" if least == most else f"ranged from {least} to {most}"
    shown = table, _density_figure(study, setting)
    text = f"Density in index areas sampled in {years} {found} fish per km ({cited(*shown)})."
    return subsection(705, EARLIER, text, details=shown)
