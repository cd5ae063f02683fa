"""What the exhibits of past years share: naming years, and citing tables."""

from collections.abc import Iterable
from itertools import groupby

from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Column
from mrcap.document.text import italic
from mrcap.document.wording import listing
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
