"""The abstract and its key words."""

from collections.abc import Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import italic
from mrcap.document.wording import capital, listing, sentences
from mrcap.exhibits.abundance import estimated, interval_text, parts_sentence, tallied, tallied_sentence
from mrcap.exhibits.cautions import alike, doubts, shared_doubt
from mrcap.exhibits.composition.classes import main_classes
from mrcap.exhibits.conclusions import management_sentences, missed_precision
from mrcap.exhibits.corrected_marks import corrected_for
from mrcap.exhibits.design_report import report_of, reports
from mrcap.exhibits.front.authors import own_text
from mrcap.exhibits.style.numbers import number
from mrcap.exhibits.style.phrases import gear, species, study_area, when
from mrcap.exhibits.style.sections import joined, placed
from mrcap.exhibits.trend.abundance import change_sentence
from mrcap.exhibits.trend.dynamics import survival_sentences


def _findings(study: Assessment, estimate: Abundance) -> Iterator[str]:
    report = report_of(study, estimate)
    value = f"{number(estimate.value)} (SE = {number(estimate.se)}; {interval_text(estimate)})"
    yield tallied_sentence(study, estimate) if tallied(estimate) else f"{estimated(study, estimate)} {value}."
    yield corrected_for(estimate)
    yield missed_precision(estimate)
    yield parts_sentence(estimate)
    if estimate not in alike(study.reported) and (doubt := doubts(study, estimate)):
        yield f"{capital(doubt.replace('the estimate', 'the total', bool(estimate.settings.sum)))}."
    yield from report.abstract_remarks(estimate)
    yield from map(capital, management_sentences(study, estimate))
    if estimate is study.headline:
        yield from main_classes(study, estimate)
        yield change_sentence(study, tested=False) if study.trend.change else ""
        yield "" if estimate.spans_years else survival_sentences(study)  # else they are another study's


def abstract(study: Assessment) -> Exhibit:
    """Written from the results, unless the authors have their own abstract.md."""
    headline, reported = study.headline, study.reported
    latin = {
        species(e): f" {italic(e.settings.scientific_name)}" for e in reported if e.settings.scientific_name
    }
    named = listing(name + latin.get(name, "") for name in dict.fromkeys(map(species, reported)))
    techniques = list(dict.fromkeys(report.technique for report in reports(study))) or ["mark–recapture"]
    text = sentences(
        f"The abundance of {named} in {study_area(study)} was estimated by {listing(techniques)}"
        f" in {when(study)}.",
        (how := gear(study)) and f"Fish were captured {how}.",
        report_of(study, headline).effort(headline),
        *(line for estimate in reported for line in _findings(study, estimate)),
        shared_doubt(study, alike(reported)),
        study.report.data_note,
    )
    traits = (f"{c.trait} composition" for estimate in reported for c in estimate.compositions.values())
    fish = (word for name in map(species, reported) for word in (name, latin.get(name, "").strip()))
    words = [*fish, "abundance", *traits, *techniques, study.river, *study.report.keywords]
    return joined(
        placed("abstract", 100, None if own_text(study, "abstract") else capital(text)),
        placed("abstract", 200, f"Key words: {', '.join(dict.fromkeys(filter(None, words)))}."),
    )
