"""The sport fishery over the years: effort, catch, harvest and creel surveys."""

from collections.abc import Iterator, Sequence
from typing import Any

from mrcap.assessment.river_year import Assessment
from mrcap.assessment.trend.fishery import MEASURES, Fishery
from mrcap.document.blocks import Figure
from mrcap.document.exhibit import Exhibit
from mrcap.document.wording import capital, cited, listing, sentences
from mrcap.exhibits.style.charts import LINES, MARKERS, chart, draw_series, finished, legend_above, time_axes
from mrcap.exhibits.style.numbers import cell, number, year_cell
from mrcap.exhibits.style.phrases import species, water
from mrcap.exhibits.style.sections import joined, placed, subsection
from mrcap.exhibits.style.tables import Cells, Columns, filled_table, headed, left, total_row
from mrcap.exhibits.trend.years import EARLIER, YEAR, named_years, period, source_note
from mrcap.study.past import Fishing

_LABELS = {"effort": "Effort (angler-days)", "catch": "Catch", "harvest": "Harvest"}
_AMOUNTS = {
    "effort": "an effort of {} angler-days",
    "catch": "a catch of {} fish",
    "harvest": "a harvest of {} fish",
}
_FEWEST_YEARS = 3  # for a figure


def _waters(study: Assessment) -> str:
    return study.trend.history.fishery_water or water(study)


def _measures(rows: Sequence[Any], names: Sequence[str]) -> list[str]:
    return [name for name in names if any(getattr(row, name) is not None for row in rows)]


def _over_time(
    key: str, caption: str, series: dict[str, dict[int, Any]], labels: dict[str, str]
) -> Figure | None:
    """A panel for each measure and a line for each area. `series` holds each area's rows by year."""
    series = dict([(area, rows) for area, rows in series.items() if rows][: len(MARKERS)])
    if max(map(len, series.values()), default=0) < _FEWEST_YEARS:
        return None
    measures = _measures([row for rows in series.values() for row in rows.values()], list(labels))
    if not measures:
        return None
    with chart(1.2 + 1.5 * len(measures), len(measures), sharex=True) as axes:
        for panel, measure in zip(axes, measures, strict=True):
            for i, (area, rows) in enumerate(series.items()):
                values = {year: getattr(row, measure) for year, row in rows.items()}
                line = {"linestyle": LINES[i % len(LINES)], "label": capital(area)}
                marker = {"marker": MARKERS[i], "markerfacecolor": "white" if i else "black"}
                draw_series(panel, values, markersize=3.5, **line, **marker)
            time_axes(panel, (year for rows in series.values() for year in rows), labels[measure])
        if len(series) > 1:
            legend_above(max(axes, key=lambda panel: len(panel.lines)), 3)
        axes[-1].set_xlabel("Year")
        axes[0].figure.align_ylabels()
        alt = f"Line charts by year of {listing(labels[measure].lower() for measure in measures)}."
        return finished(axes, key, caption, alt)


def _rows(found: Fishery) -> Iterator[Cells]:
    for index, row in enumerate([*found.rows, *found.averages]):
        label = year_cell(row.first) if row.first == row.last else f"Average {period(row.first, row.last)}"
        cells = label, row.effort, row.catch, row.harvest
        yield total_row(*cells) if index == len(found.rows) else cells


def _summary(study: Assessment, found: Fishery, shown: str) -> str:
    def figures(row: Fishing) -> str:
        return listing(_AMOUNTS[m].format(number(getattr(row, m))) for m in _measures([row], MEASURES))

    def when(row: Fishing) -> str:
        return "an average year of " * (row.first < row.last) + period(row.first, row.last)

    latest, where = found.rows[-1], f" ({found.area})" if found.area else ""
    return sentences(
        f"In {when(latest)}, the sport fishery for {species(study.headline)} in {_waters(study)}{where} had"
        f" {figures(latest) or 'no figures on record'} ({shown}).",
        *(f"In {when(average)}, it had {figures(average)}." for average in found.averages[:1]),
    )


def fishery(study: Assessment) -> Exhibit:
    """Effort, catch and harvest by year, with averages. The text describes the first area listed."""
    areas = study.trend.fisheries
    if not areas:
        return Exhibit()
    rows = [row for area in areas for row in area.rows]
    caption = (
        f"Estimated {listing(_measures(rows, MEASURES))} in the sport fishery for {species(study.headline)} "
        f"in {_waters(study)}, {period(min(row.first for row in rows), max(row.last for row in rows))}."
    )
    gaps = named_years((year for area in areas for year in area.gaps), exact=True)
    missing = gaps and f"Averages leave out the figures that are missing for {gaps}."
    named = len(areas) > 1 or bool(areas[0].area)
    body = [row for area in areas for row in headed(area.area or "Other", _rows(area), named)]
    annual = {area.area: {row.first: row for row in area.rows if row.first == row.last} for area in areas}
    columns: Columns = YEAR, *_LABELS.values()
    table = filled_table("fishery", caption, columns, body, source_note(study, "fishery"), missing)
    figure = _over_time("fishery-over-time", caption, annual, _LABELS)
    # A table of several areas runs over pages, so its figure stands in for it.
    shown, appendix = (figure, table) if figure and len(areas) > 1 else (table, figure)
    text = _summary(study, areas[0], cited(shown, appendix))
    return joined(placed("introduction", 500, text, shown), placed("appendix-b", 50, appendix))


def creel(study: Assessment) -> Exhibit:
    """Creel surveys by year."""
    rows = study.trend.creel
    if not rows:
        return Exhibit()
    labels = {
        "hours": "Angler-hours",
        "harvest": "Harvest",
        "cpue": "Fish per hour",
        "mean_length": "Mean length (mm)",
    }
    years = named_years(row.year for row in rows)
    caption = f"Results of creel surveys of the {species(study.headline)} fishery in {water(study)}, {years}."
    body = [
        (year_cell(r.year), capital(r.area), r.hours, r.harvest, cell(r.cpue, 2), r.mean_length) for r in rows
    ]
    columns: Columns = YEAR, left("Area"), *labels.values()
    areas = {row.area: {r.year: r for r in rows if r.area == row.area} for row in rows}
    table = filled_table("creel", caption, columns, body, source_note(study, "creel"))
    shown = table, _over_time("creel-over-time", caption, areas, labels)
    rates = sorted((row.cpue, row.year) for row in rows if row.cpue is not None)
    text = f"Creel surveys were conducted in {years} ({cited(*shown)})."
    if len(rates) > 1:
        text = (
            f"In creel surveys of {years}, anglers’ success ranged from {number(rates[0][0], 2)} fish per"
            f" hour in {rates[0][1]} to {number(rates[-1][0], 2)} in {rates[-1][1]} ({cited(*shown)})."
        )
    return subsection(710, EARLIER, text, details=shown)
