"""Recruitment and survival between years, from ages and from tags."""

from math import isnan
from statistics import fmean

from mrcap.assessment.river_year import Assessment
from mrcap.assessment.trend.cohorts import CohortYear
from mrcap.document.blocks import Number, Panel, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import N_HAT
from mrcap.document.text import author, cite, italic, math, ref
from mrcap.document.wording import sentences, with_evidence
from mrcap.exhibits.cautions import doubts
from mrcap.exhibits.style.numbers import NO_DATA, cell, number, percent, percent_se, year_cell
from mrcap.exhibits.style.phrases import species, stock, water
from mrcap.exhibits.style.sections import Content, equation_panel, subsection
from mrcap.exhibits.style.tables import Cells, Notes, filled_table, spanning, total_row
from mrcap.exhibits.trend.years import YEAR, named_years, source_note
from mrcap.registry.method import Line
from mrcap.stats.estimate import Estimate

_HEADING, _TAGS = "Recruitment and Survival", "survival-from-tags"
_T, _S_HAT, _B_HAT = italic("t"), math(r"\hat{S}", "Ŝ"), math(r"\hat{B}", "B̂")
_ABOVE_ONE = (
    "is above 100%, which cannot be true: it points to sampling error, immigration, errors in aging, or fish "
    "that were not yet fully recruited."
)


def _equations(age: int) -> Panel | None:
    older, recruited, before = (
        rf"\hat{{N}}_{{{youngest}+,\,{year}}}"
        for youngest, year in ((age + 1, "t"), (age, "t"), (age, "t-1"))
    )
    lines: list[Line] = [
        f"Recruitment in year {_T} was abundance times the proportion of fish of age {age}:",
        (
            rf"\hat{{B}}_t = \hat{{N}}_t\,\hat{{p}}_{{{age},t}}",
            f"Recruitment equals abundance times the proportion at age {age}.",
        ),
        f"Survival was the share of one year’s fish of age {age} and older found a year later:",
        (
            rf"\hat{{S}}_t = \frac{{{older}}}{{{before}}},\qquad {older} = {recruited} - \hat{{B}}_t",
            "Survival equals this year's recruited fish less its recruits, over last year's recruited fish.",
        ),
        f"Its variance was approximated by the delta method ({cite('seber1982')}):",
        (
            r"\hat{V}[\hat{S}_t] \approx "
            rf"\frac{{\hat{{V}}[{older}] + \hat{{S}}_t^2\,\hat{{V}}[{before}]}}{{{before}^2}}",
            "The variance of survival is the survivors' variance plus survival squared times the "
            "variance of last year's recruited fish, over last year's recruited fish squared.",
        ),
        "Where a year’s record gave no variance for the older fish, it was taken as the sum of the "
        "variances of the recruited fish and of the recruits.",
    ]
    return equation_panel("survival-equations", "Equations for recruitment and survival.", lines)


def _cells(rate: Estimate | None) -> list[Number | str]:
    return [cell(100 * rate.value, 1), cell(100 * rate.se, 1)] if rate else [NO_DATA, NO_DATA]


def _table(study: Assessment, years: list[CohortYear], age: int) -> Table:
    printed = f"From the published figures for {study.year}, for comparison with those computed here."
    notes, rows = Notes(), list[Cells]()
    for year in years:
        fish, rate = year.recruited, year.survival
        above = f"Estimated survival {_ABOVE_ONE}" if rate and rate.above_one else ""
        marks = notes.mark(printed * year.published, above)
        label = f"{fish.year}{' as published' * year.published}{marks}" if marks else year_cell(fish.year)
        cells = label, fish.abundance, fish.se, fish.recruits, fish.recruits_se, *_cells(rate)
        rows.append(total_row(*cells) if year.published else cells)
    groups = {f"Age {age} and older": N_HAT, f"Recruits (age {age})": _B_HAT, "Survival (%)": _S_HAT}
    columns = YEAR, *(column for group, symbol in groups.items() for column in spanning(group, symbol, "SE"))
    caption = (
        f"Estimated abundance, recruitment, and survival from the year before, of {species(study.headline)} "
        f"of age {age} and older in {water(study)}, {named_years(year.recruited.year for year in years)}."
    )
    return filled_table("survival", caption, columns, rows, source_note(study, "recruits"), *notes)


def _rate(rate: Estimate) -> str:
    return percent_se(rate.value, rate.se, 1)


def survival_sentences(study: Assessment) -> str:
    """This year's recruitment and survival, if there are any."""
    year, age = study.trend.year, study.trend.history.recruit_age
    now = next((c for c in study.trend.cohorts if c.recruited.year == year and not c.published), None)
    if now is None:
        return ""
    fish, rate = now.recruited, now.survival
    return sentences(
        f"Recruitment in {year} was {number(fish.recruits or 0)} age-{age} fish (SE ="
        f" {number(fish.recruits_se or 0)}), of the {number(fish.abundance)} of that age and older.",
        rate
        and f"Survival from {year - 1} to {year}{', from ages,' * bool(study.trend.survival_from_tags)} was"
        f" {_rate(rate)}{', which is not possible' * rate.above_one}.",
        not study.headline.spans_years
        and doubts(study, study.headline)
        and f"These figures share the doubt about abundance in {year}.",
    )


def _findings(study: Assessment, years: list[CohortYear], age: int) -> str:
    ours = {year.recruited.year: year.survival for year in years if not year.published}
    printed = next((year.survival for year in years if year.published), None)
    this = study.trend.year
    earlier = sorted(rate.value for year, rate in ours.items() if rate and year != this)
    above = [year for year, rate in ours.items() if rate and rate.above_one]
    now = survival_sentences(study) or (
        f"Recruitment and survival could not be estimated for {this}, because there was no age composition"
        f" with age {age} as a class of its own."
    )
    return sentences(
        with_evidence(now, ref("survival") if years else ""),
        this in ours
        and not ours[this]
        and f"Survival could not be estimated without a comparable estimate by age for {this - 1}.",
        printed and f"The published figures for {this} give a survival of {_rate(printed)}.",
        len(earlier) > 1
        and f"In earlier years survival ranged from {percent(earlier[0], 1)} to {percent(earlier[-1], 1)}.",
        above and f"Estimated survival to {named_years(above, exact=True)} {_ABOVE_ONE}",
        bool(years)
        and study.headline.spans_years
        and "These figures come from separate yearly estimates by age, and so differ from those from tags.",
    )


def _from_tags(study: Assessment) -> list[Content]:
    """Nothing unless one of the estimates followed tagged fish from year to year."""
    if not (tags := study.trend.survival_from_tags):
        return []
    ages = {year.recruited.year: year.survival for year in reversed(study.trend.cohorts) if year.survival}
    both = sorted(tags.keys() & ages.keys())
    finding = f"Only tags gave survival to {named_years(tags, exact=True)} ({ref(_TAGS)})."
    if both:
        by_tags, by_ages = (percent(fmean(rates[year].value for year in both)) for rates in (tags, ages))
        finding = (
            f"Annual survival {'averaged' if both[1:] else 'was'} {by_tags} from tags and {by_ages} from ages"
            f" in {named_years(both, exact=True)} ({ref(_TAGS)}). Lost tags would lower the first, and older"
            " fish that moved in would raise the second."
        )
    table = filled_table(
        _TAGS,
        f"Estimated survival from the year before, from tags and from ages, of {stock(study)}, "
        f"{named_years(tags)}.",
        [YEAR, *spanning("From tags (%)", _S_HAT, "SE"), *spanning("From ages (%)", _S_HAT, "SE")],
        [(year_cell(year), *_cells(tags[year]), *_cells(ages.get(year))) for year in tags],
        any(isnan(rate.se) for rate in tags.values())
        and "A survival without an SE is at the limit of its range.",
    )
    return [finding, table]


def survival(study: Assessment) -> Exhibit:
    """Recruits and survival by year, when params set `history.recruit_age`."""
    age, years = study.trend.history.recruit_age, study.trend.cohorts
    if age is None:
        return Exhibit()
    findings, tags = _findings(study, years, age), _from_tags(study)
    if not years:
        return subsection(740, _HEADING, findings, *tags)
    how = (
        f"Following {author('clark1991')}, recruitment was the abundance of age-{age} fish, and annual "
        f"survival was the abundance of older fish divided by that of fish of age {age} and older in the "
        f"year before ({ref('survival-equations')}). This assumes that fish are fully recruited to the "
        f"sampled population at age {age}; fish that leave the study area count as deaths."
    )
    shown = findings, _table(study, years, age), *tags
    return subsection(740, _HEADING, *shown, method=how, equations=_equations(age))
