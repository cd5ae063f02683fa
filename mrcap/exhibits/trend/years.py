"""What the exhibits of past years share: naming years, citing tables, and an axis of time."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Column
from mrcap.document.text import italic
from mrcap.document.wording import listing
from mrcap.exhibits.style.charts import thousands
from mrcap.study.history_params import Topic

EARLIER = "Comparison with Earlier Years"
YEAR = Column("Year", "left")
_MOST_RUNS = 4


def period(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def named_years(years: Iterable[int], exact: bool = False) -> str:
    """Such as "1991–1994, 2001, and 2011"; only the first and last where that would run long."""
    ordered = sorted(set(years))
    runs = [list(run) for _, run in groupby(ordered, lambda year: year - ordered.index(year))]
    if len(runs) > _MOST_RUNS and not exact:
        return period(ordered[0], ordered[-1])
    return listing(period(run[0], run[-1]) for run in runs)


def source_note(study: Assessment, topic: Topic) -> str:
    source = study.trend.history.sources.get(topic)
    return f"{italic('Source')}: {source.rstrip('.')}." if source else ""


def time_axes(panel: Any, years: Iterable[int], label: str, ticks: int = 10) -> None:
    """Whole years across, and a scale from zero up."""
    years = list(years)
    margin = max(0.7, (max(years) - min(years)) / 30)
    panel.set(xlim=(min(years) - margin, max(years) + margin), ylabel=label)
    panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
    panel.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    panel.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    thousands(panel.yaxis)


def draw_series(panel: Any, values: dict[int, float | None], **style: Any) -> None:
    """A line that breaks at the years with no figure."""
    if known := [year for year, value in values.items() if value is not None]:
        years = range(min(known), max(known) + 1)
        panel.plot(years, np.array([values.get(year) for year in years], float), clip_on=False, **style)


def draw_intervals(panel: Any, points: Sequence[tuple[float | None, ...]], **style: Any) -> None:
    """Each point is a year, a value, and its lower and upper limit."""
    if points:
        years, values, lower, upper = np.array(points, float).T
        panel.errorbar(years, values, np.abs([values - lower, upper - values]), fmt="o", capsize=2.5, **style)
