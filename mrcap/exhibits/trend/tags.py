"""Annual survival from tags, beside that from ages."""

import math
from statistics import fmean

from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Number
from mrcap.document.text import ref
from mrcap.exhibits.style.numbers import NO_DATA, cell, percent, year_cell
from mrcap.exhibits.style.phrases import stock
from mrcap.exhibits.style.sections import Content
from mrcap.exhibits.style.tables import filled_table, spanning
from mrcap.exhibits.trend.years import YEAR, named_years
from mrcap.stats.dynamics import Survival
from mrcap.stats.estimate import Estimate

KEY = "survival-from-tags"


def survival_cells(rate: Estimate | Survival | None) -> list[Number | str]:
    return [cell(100 * rate.value, 1), cell(100 * rate.se, 1)] if rate else [NO_DATA, NO_DATA]


def from_tags(study: Assessment, symbol: str) -> list[Content]:
    """Nothing unless one of the estimates followed tagged fish from year to year."""
    if not (tags := study.trend.survival_from_tags):
        return []
    ages = {year.recruited.year: year.survival for year in reversed(study.trend.cohorts) if year.survival}
    both = sorted(tags.keys() & ages.keys())
    finding = f"Only tags gave survival to {named_years(tags, exact=True)} ({ref(KEY)})."
    if both:
        by_tags, by_ages = (percent(fmean(rates[year].value for year in both)) for rates in (tags, ages))
        finding = (
            f"Annual survival {'averaged' if both[1:] else 'was'} {by_tags} from tags and {by_ages} from ages"
            f" in {named_years(both, exact=True)} ({ref(KEY)}). Lost tags would lower the first, and older"
            " fish that moved in would raise the second."
        )
    table = filled_table(
        KEY,
        f"Estimated survival from the year before, from tags and from ages, of {stock(study)}, "
        f"{named_years(tags)}.",
        [YEAR, *spanning("From tags (%)", symbol, "SE"), *spanning("From ages (%)", symbol, "SE")],
        [(year_cell(year), *survival_cells(tags[year]), *survival_cells(ages.get(year))) for year in tags],
        any(math.isnan(rate.se) for rate in tags.values())
        and "A survival without an SE is at the limit of its range.",
    )
    return [finding, table]
