"""Age composition, mean length at age and Relative Stock Density over the years."""

from collections.abc import Callable
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Figure, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import P_HAT
from mrcap.document.text import italic, ref
from mrcap.document.wording import capital, cited, sentences, with_evidence
from mrcap.exhibits.style.charts import MARKERS, chart, draw_series, finished, legend_above, time_axes
from mrcap.exhibits.style.numbers import NO_DATA, cell, number, percent, year_cell
from mrcap.exhibits.style.phrases import stock
from mrcap.exhibits.style.sections import subsection
from mrcap.exhibits.style.tables import Columns, Notes, left, plain_table, spanning
from mrcap.exhibits.trend.years import EARLIER, YEAR, named_years, source_note
from mrcap.study.history import age_of
from mrcap.study.history_params import Topic
from mrcap.study.past import ByYear

_BUBBLE = 420  # square points for a proportion of one


def _labels(years: ByYear, topic: Topic) -> list[str]:
    labels = list(dict.fromkeys(label for classes in reversed(years.values()) for label in classes))
    return labels if topic == "rsd" else sorted(labels, key=lambda label: (age_of(label), label))


def _table(study: Assessment, topic: Topic, years: ByYear, caption: str) -> Table:
    """Two rows a year: proportions and their SEs, or mean lengths and their sample sizes."""
    labels, notes, rows = _labels(years, topic), Notes(), []
    lengths = topic == "length_at_age"
    lines = (("Mean", "value"), (italic("n"), "n")) if lengths else ((P_HAT, "value"), ("SE", "se"))
    apart = f"Not comparable with {study.year}; see {ref('past-abundance')}."
    for year, classes in years.items():
        named = f"{year}{notes.mark(apart)}" if year in study.trend.apart else year_cell(year)
        for name, field in lines:
            cells = [cell(getattr(classes.get(label), field, None), 0 if lengths else 2) for label in labels]
            if any(found != NO_DATA for found in cells):
                rows.append([named if field == "value" else "", name, *cells])
    classes_across = spanning("Category" if topic == "rsd" else "Age", *map(capital, labels))
    columns: Columns = YEAR, left("Statistic"), *classes_across
    key = f"past-{topic.replace('_', '-')}"
    return plain_table(key, caption, columns, rows, source_note(study, topic), *notes)


def _draw_ages(panel: Any, years: ByYear) -> None:
    points = [(year, age_of(label), found.value) for year in years for label, found in years[year].items()]
    x, y, p = np.array(points).T
    style = {"facecolor": "0.65", "edgecolor": "black"}
    panel.scatter(x, y, _BUBBLE * p, linewidth=0.5 * (p > 0), **style)
    for share in (0.05, 0.25, 0.5):
        panel.scatter([], [], _BUBBLE * share, linewidth=0.5, label=percent(share), **style)
    time_axes(panel, years, "Age (years)")
    panel.set_ylim(y.min() - 0.8, y.max() + 0.8)
    panel.yaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(panel)


def _draw_lengths(panel: Any, years: ByYear) -> None:
    labels = _labels(years, "length_at_age")
    common = sorted(labels, key=lambda label: -sum(label in classes for classes in years.values()))
    for i, label in enumerate(label for label in labels if label in common[: len(MARKERS)]):
        values = {year: classes[label].value for year, classes in years.items() if label in classes}
        style = {"marker": MARKERS[i], "markersize": 3.5, "markerfacecolor": "white" if i % 2 else "black"}
        draw_series(panel, dict(values), label=f"Age {label}", linewidth=0.7, **style)
    time_axes(panel, years, "Mean length (mm)")
    legend_above(panel, len(MARKERS))


def _draw_rsd(panel: Any, years: ByYear) -> None:
    shares = {
        label: np.array([classes[label].value if label in classes else 0 for classes in years.values()])
        for label in _labels(years, "rsd")
    }
    shares = {label: p for label, p in shares.items() if p.any()}
    below = np.zeros(len(years))
    for grey, (label, p) in zip(np.linspace(0.95, 0.1, len(shares)), shares.items(), strict=True):
        style = {"color": f"{grey:.2f}", "edgecolor": "black", "linewidth": 0.5}
        panel.bar(list(years), p, 0.8, below, label=capital(label), **style)
        below = below + p
    time_axes(panel, years, "Proportion")
    panel.set_ylim(0, 1.02)
    legend_above(panel, 6)


def _earlier(study: Assessment, years: ByYear, label: str) -> dict[int, float]:
    """Where abundance is on record, only the years in which it is known to be comparable."""
    known = {estimate.year for estimate in study.trend.estimates} or set(years)
    alike = (known & set(years)) - study.trend.apart - {study.year}
    return {year: years[year][label].value for year in sorted(alike) if label in years[year]}


def _comparison(study: Assessment, topic: Topic, years: ByYear) -> str:
    """This year's largest class, or best-sampled age, against the same class in comparable years."""
    now = years.get(study.trend.year)
    if not now:
        return ""
    label = max(now, key=lambda label: (now[label].n or 0) if topic == "length_at_age" else now[label].value)
    if not (earlier := _earlier(study, years, label)):
        return ""
    show: Callable[[float], str] = (lambda mm: f"{number(mm)} mm") if topic == "length_at_age" else percent
    values, when = earlier.values(), named_years(earlier, exact=len(earlier) < 5)
    mean, least, most = (show(summary(values)) for summary in (fmean, min, max))
    before = (
        f"{mean} on average in {when} (range {least} to {most})" if len(values) > 1 else f"{mean} in {when}"
    )
    this, comparison = show(now[label].value), f"in {study.year}, compared with {before}."
    if topic == "length_at_age":
        return f"Age-{label} fish averaged {this} {comparison}"
    fish = f"Fish of the {label} category" if topic == "rsd" else f"Age-{label} fish"
    return f"{fish} made up {this} of the population {comparison}"


_TOPICS: dict[Topic, tuple[str, Callable[[Any, ByYear], None], str]] = {
    "ages": ("Age composition", _draw_ages, "The area of a circle shows the proportion at that age."),
    "length_at_age": (
        "Mean length (mm) at age",
        _draw_lengths,
        "The ages sampled in the most years are shown.",
    ),
    "rsd": ("Relative Stock Density", _draw_rsd, "Each bar is divided among the size categories."),
}


def _figure(study: Assessment, table: Table, topic: Topic, years: ByYear) -> Figure:
    title, draw, key = _TOPICS[topic]
    apart = study.trend.apart & set(years)
    caveat = f"Not comparable with {study.year}: {named_years(apart, exact=True)}." if apart else ""
    with chart(3.4) as axes:
        draw(axes[0], years)
        axes[0].set_xlabel("Year")
        name = f"{table.key.removeprefix('past-')}-over-time"
        return finished(axes, name, sentences(table.caption, key, caveat), f"{title} by year. {key}")


def past_composition(study: Assessment) -> Exhibit:
    """A table and a figure for each of ages, length at age and RSD that earlier years have."""
    texts, shown = [], list[Table | Figure]()
    for topic, (title, _, _) in _TOPICS.items():
        if years := getattr(study.trend, topic):
            caption = f"{title} of {stock(study)}, {named_years(years)}."
            table = _table(study, topic, years, caption)
            figure = _figure(study, table, topic, years)
            shown += [table, figure]
            record = f"{title.replace(' (mm)', '')} is on record for {named_years(years)}."
            texts.append(with_evidence(_comparison(study, topic, years) or record, cited(table, figure)))
    return subsection(720, EARLIER, sentences(*texts), details=shown)
