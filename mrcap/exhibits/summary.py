"""The abstract and its key words."""

from collections.abc import Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.assessment.sensitivity import disagree
from mrcap.document.blocks import Exhibit, Paragraph, Section
from mrcap.document.text import italic
from mrcap.exhibits.abundance import interval_text
from mrcap.exhibits.composition import main_classes
from mrcap.exhibits.conclusions import management_sentences
from mrcap.exhibits.front_matter import own_text
from mrcap.exhibits.phrases import called, species, study_area, subject, subjects, when
from mrcap.exhibits.sources import exhibit
from mrcap.exhibits.wording import capital, listing, number, sentences, with_se


def _abstract_lines(study: Assessment, estimate: Abundance) -> Iterator[str]:
    yield (
        f"Estimated abundance of {subject(study, estimate)} was {number(estimate.value)} "
        f"(SE = {number(estimate.se)}; {interval_text(estimate)})."
    )
    if estimate.settings.sum:
        yield (
            "It comprised"
            f" {listing(f'{with_se(part.estimate)} for {called(part)}' for part in estimate.parts)}."
        )
    if any(part.cautions for part in estimate.walk()):
        yield "That estimate is subject to cautions given in the results."
    if (model := estimate.huggins) and model.stratum and disagree(estimate.whole, model.stratum):
        yield (
            "A model in which capture probability varied smoothly with length disagreed, giving"
            f" {with_se(model.stratum.estimate)}."
        )
    if estimate is study.headline:
        yield from main_classes(estimate)
    yield from map(capital, management_sentences(estimate))


def abstract(study: Assessment) -> Exhibit:
    """Written from the results, unless the authors have their own abstract.md."""
    headline, reported = study.headline, study.reported
    latin = {
        species(e): f" {italic(e.settings.scientific_name)}" for e in reported if e.settings.scientific_name
    }
    named = listing(name + latin.get(name, "") for name in dict.fromkeys(map(species, reported)))
    fish = headline.captured
    effort = ""
    if fish and headline.paired:
        n1, n2, m2 = map(number, fish.counts)
        effort = (
            f"The numbers of {subjects(study, [headline])} marked, examined, and recaptured were {n1}, {n2},"
            f" and {m2}."
        )
    elif fish:
        effort = f"In {fish.events} events, {number(fish.distinct)} different fish were caught."
    text = sentences(
        f"The abundance of {named} in {study_area(study)} was estimated by mark–recapture in {when(study)}.",
        effort,
        *(line for estimate in reported for line in _abstract_lines(study, estimate)),
        study.params.river_year.report.data_note,
    )
    traits = dict.fromkeys(
        f"{c.trait} composition" for estimate in reported for c in estimate.compositions.values()
    )
    words = [
        word for name in dict.fromkeys(map(species, reported)) for word in (name, latin.get(name, "").strip())
    ]
    words += [
        "abundance",
        *traits,
        "mark–recapture",
        study.river or "",
        *study.params.river_year.report.keywords,
    ]
    keywords = Paragraph(f"Key words: {', '.join(dict.fromkeys(word for word in words if word))}.")
    return exhibit(
        None if own_text(study, "abstract") else Section("abstract", 100, [Paragraph(capital(text))]),
        Section("abstract", 200, [keywords]),
    )
