"""How the report names the fish, the water and the time."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.lengths import LengthRange
from mrcap.assessment.river_year import Assessment
from mrcap.assessment.stratum import Stratum, noun
from mrcap.document.text import italic, sub
from mrcap.document.wording import capital, listing
from mrcap.registry.method import Method
from mrcap.study.sample import Sample

_MONTHS = (
    *("", "January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def species(estimate: Abundance) -> str:
    return estimate.settings.species or "fish"


def population(estimate: Abundance) -> str:
    """Such as "Arctic grayling ≥350 mm FL"."""
    return f"{species(estimate)} {LengthRange.of(estimate.settings)}".strip()


def unit(estimate: Abundance) -> str:
    return f"mm {estimate.settings.length_type}"


def water(study: Assessment) -> str:
    """Rivers take "the"; creeks and lakes do not."""
    name = study.river or "the study area"
    needs_article = re.search(r"\b(River|Fork)\b", name) and not name.lower().startswith("the ")
    return f"the {name}" if needs_article else name


def stock(study: Assessment) -> str:
    """Such as "Arctic grayling in the Snake River"."""
    return f"{species(study.headline)} in {water(study)}"


def study_area(study: Assessment) -> str:
    """With the headline's length, unless another estimate may be of somewhere else."""
    headline = study.headline.settings
    elsewhere = any(other.settings.species != headline.species for other in study.estimates)
    km = None if elsewhere else headline.reach_length_km
    return f"{km:g} km of {water(study)}" if km else water(study)


def subject(study: Assessment, estimate: Abundance) -> str:
    """The population, and the estimate's name where that alone tells it from another."""
    twins = [other for other in study.estimates if population(other) == population(estimate)]
    return f"{population(estimate)} ({estimate.name})" if len(twins) > 1 else population(estimate)


def called(estimate: Abundance) -> str:
    """An estimate's name within a sentence: "the upper section", "area A1"."""
    needs_article = re.match(r"(whole|entire|upper|middle|lower|index|main|combined) ", estimate.name)
    return f"the {estimate.name}" if needs_article else estimate.name


def briefly(study: Assessment, estimate: Abundance) -> str:
    """The name alone, unless that leaves its species in doubt."""
    one_species = len({species(other) for other in study.estimates}) == 1
    clear = one_species or species(estimate) in estimate.name
    return called(estimate) if clear and estimate.settings.name else subject(study, estimate)


def subjects(study: Assessment, estimates: Iterable[Abundance]) -> str:
    estimates = list(estimates)
    populations = list(dict.fromkeys(map(population, estimates)))
    if len(estimates) == 1:
        return subject(study, estimates[0])
    return populations[0] if len(populations) == 1 else listing(dict.fromkeys(map(species, estimates)))


def when(study: Assessment, estimates: Iterable[Abundance] = ()) -> str:
    """Such as "June 2011" or "June 2023–January 2024"."""
    samples = [a.sample for estimate in estimates or study.estimates for a in estimate.walk() if a.sample]
    dates = [date for s in samples for date in (s.captures["date"].min(), s.captures["date"].max())]
    if not dates or any(pd.isna(date) for date in dates):
        return str(study.year or "")
    first, last = min(dates), max(dates)
    end = f"{_MONTHS[last.month]} {last.year}"
    if first.year != last.year:
        return f"{_MONTHS[first.month]} {first.year}–{end}"
    return end if first.month == last.month else f"{_MONTHS[first.month]}–{end}"


def days(first: pd.Timestamp, last: pd.Timestamp, short: bool = False) -> str:
    """Such as "23–25 June", or in a table "29 Sep–2 Oct"."""
    start, end = (_MONTHS[day.month][: 3 if short else None] for day in (first, last))
    if first.date() == last.date():
        return f"{first.day} {start}"
    if first.year != last.year:
        return f"{first.day} {start} {first.year}–{last.day} {end} {last.year}"
    return f"{first.day}–{last.day} {end}" if start == end else f"{first.day} {start}–{last.day} {end}"


def event_days(sample: Sample | None, event: int, short: bool = False) -> str:
    if sample is None:
        return ""
    dates = sample.captures["date"][sample.captures["event"] == event]
    return days(dates.min(), dates.max(), short) if 2 * dates.count() > len(dates) else ""


def setting(study: Assessment, estimates: Iterable[Abundance], any_length: bool = False) -> str:
    """The end of a caption: which fish, where and when."""
    estimates = list(estimates)
    who = species(estimates[0]) if any_length else subjects(study, estimates)
    return f"{who} in {water(study)}, {when(study, estimates)}".removesuffix(", ")


def key(study: Assessment, estimate: Abundance, name: str) -> str:
    """A table's or figure's key: bare for the headline, numbered for the others."""
    position = study.estimates.index(estimate)
    return f"{name}-{position + 1}" if position else name


def styled_models(sentence: str) -> str:
    """Our own sentences, with M0, Mt, Mb and Mh typeset."""
    return re.sub(r"\bM([0tbh]|t?bh?|th)\b", lambda model: italic("M") + sub(model[1]), sentence)


def estimator_name(methods: Iterable[Method]) -> str:
    return listing(method.title if method.own else styled_models(method.title) for method in methods)


def whom(study: Assessment, estimate: Abundance, stratum: Stratum) -> str:
    """A stratum within a sentence: "the upper reach", "fish ≥320 mm FL (upper reach)"."""
    if stratum is estimate.whole:
        return briefly(study, estimate)
    return among(stratum) + f" ({estimate.name})" * study.several


def section_word(study: Assessment) -> str:
    """What the field sheets' sections are called, so that the word has one meaning."""
    taken = any(re.search(r"\bsections?\b", estimate.name, re.I) for estimate in study.estimates)
    return "subsection" if taken else "section"


def named_sections(study: Assessment, sections: Sequence[str]) -> str:
    """Such as "section 4", "sections 1–3" or "sections A and C"."""
    first, last, word = sections[0], sections[-1], section_word(study)
    if first == last:
        return f"{word} {first}"
    in_a_row = first.isdecimal() and [*sections] == [str(int(first) + n) for n in range(len(sections))]
    return f"{word}s {first}–{last}" if in_a_row else f"{word}s {listing(sections)}"


def gear(study: Assessment) -> str:
    """Completes "Fish were captured …", if params or the data say how."""
    recorded = (name for sample in study.samples.values() for name in sample.captures["gear"].unique())
    names = [given] if (given := study.report.gear) else sorted(set(recorded) - {""})
    return listing(f"by {name}" for name in names)


def among(stratum: Stratum) -> str:
    return noun(stratum.name)


def short_name(methods: Iterable[Method]) -> str:
    """For a table: "Bailey", "Bailey, Darroch"."""
    return ", ".join(method.label or styled_models(capital(method.name)) for method in methods)
