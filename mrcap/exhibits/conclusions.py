"""The objectives, whether each was met, and the abstract."""

from collections.abc import Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.objectives import Objective
from mrcap.assessment.river_year import Assessment
from mrcap.assessment.sensitivity import disagree
from mrcap.document.blocks import Exhibit, Items, Paragraph, Section
from mrcap.document.text import italic
from mrcap.exhibits.abundance import interval_text
from mrcap.exhibits.composition import main_classes
from mrcap.exhibits.front_matter import own_text
from mrcap.exhibits.layout import results
from mrcap.exhibits.phrases import species, subject, subjects, water, when
from mrcap.exhibits.sources import exhibit
from mrcap.exhibits.wording import capital, level, listing, number, p_value, percent, sentences, with_se


def _reported(study: Assessment) -> list[Abundance]:
    """The estimates that are not merely parts of another."""
    parts = {part for estimate in study.estimates for part in estimate.parts}
    return [estimate for estimate in study.estimates if estimate is study.headline or estimate not in parts]


def _aim(objective: Objective, estimate: Abundance, who: str) -> str:
    settings = estimate.settings
    if objective.subject == "abundance":
        return (
            f"estimate the abundance of {who} to within {level(objective.sought)} of the true value "
            f"{level(settings.confidence)} of the time"
        )
    trait, _, width = objective.subject.partition(" ")
    return (
        f"estimate the {trait} composition of {who}{width and f', in {width} mm classes,'} to within"
        f" {100 * objective.sought:g} percentage points {level(settings.objectives.composition_confidence)}"
        " of the time"
    )


def _achieved(objective: Objective) -> str:
    if objective.achieved is None:
        return "the data did not support an estimate"
    if objective.subject == "abundance":
        return f"relative precision was {percent(objective.achieved, 1)}"
    return f"the least precise proportion was within {number(100 * objective.achieved, 1)} percentage points"


def management_sentences(estimate: Abundance) -> str:
    wanted, found = estimate.settings.management, estimate.management
    if wanted is None:
        return ""
    if found is None:
        return "The management test could not be made, because the standard error was zero."
    test = f"{italic('z')} = {number(found.test.statistic, 1)}; {p_value(found.test.p_value)}"
    goal = wanted.goal and (
        f"The estimate was {'at or above' if estimate.value >= wanted.goal else 'below'} the management goal"
        f" of {number(wanted.goal)} fish"
        + (
            ", although the goal lay within its confidence interval."
            if estimate.interval()[0] < wanted.goal < estimate.interval()[1]
            else "."
        )
    )
    verdict = "was rejected" if found.exceeds else "could not be rejected"
    return sentences(
        f"The hypothesis that abundance was {number(found.threshold)} or less {verdict} ({test}).", goal or ""
    )


def _objectives(study: Assessment) -> Iterator[tuple[str, str]]:
    """Each aim, and its outcome with {} for its number."""
    for estimate in _reported(study):
        who, wanted = subject(study, estimate), estimate.settings.management
        for objective in estimate.objectives:
            yield (
                _aim(objective, estimate, who),
                f"was {'met' if objective.met else 'not met'}: {_achieved(objective)}.",
            )
        if not any(objective.subject == "abundance" for objective in estimate.objectives):
            yield f"estimate the abundance of {who}", ""
        if wanted:
            aim = (
                f"test, at α = {wanted.alpha:g}, the null hypothesis that the abundance of {who} was"
                f" {number(wanted.threshold)} or less"
            )
            yield (
                aim,
                (
                    "was met: the test was made."
                    if estimate.management
                    else "was not met: no test could be made."
                ),
            )


def objectives(study: Assessment) -> Exhibit:
    aims, outcomes = zip(*_objectives(study), strict=True)
    lead = f"{'The objectives' if len(aims) > 1 else 'The objective'} of this study in {water(study)}"
    if len(aims) == 1:
        stated: list[Paragraph | Items] = [Paragraph(f"{lead} was to {aims[0]}.")]
    else:
        items = [*(f"{aim};" for aim in aims[:-2]), f"{aims[-2]}; and", f"{aims[-1]}."]
        stated = [Paragraph(f"{lead} were to:"), Items(items)]
    met = [
        f"{f'Objective {index}' if len(aims) > 1 else 'The objective'} {outcome}"
        for index, outcome in enumerate(outcomes, 1)
        if outcome
    ]
    tests = [
        sentences(
            f"The test concerned {subject(study, e)}." if len(study.estimates) > 1 else "",
            management_sentences(e),
        )
        for e in study.estimates
        if e.settings.management
    ]
    return exhibit(
        Section("objectives", 100, stated),
        results(520, "Management Test" if tests else "Abundance", *map(Paragraph, tests)),
        results(690, "Objectives Met", Paragraph(sentences(*met))),
    )


def _abstract_lines(study: Assessment, estimate: Abundance) -> Iterator[str]:
    yield (
        f"Estimated abundance of {subject(study, estimate)} was {number(estimate.value)} "
        f"(SE = {number(estimate.se)}; {interval_text(estimate)})."
    )
    if estimate.settings.sum:
        yield (
            f"It comprised {listing(f'{with_se(part.estimate)} in {part.name}' for part in estimate.parts)}."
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
    yield management_sentences(estimate)


def abstract(study: Assessment) -> Exhibit:
    """Written from the results, unless the authors have their own abstract.md."""
    headline, reported = study.headline, _reported(study)
    latin = {
        species(e): f" {italic(e.settings.scientific_name)}" for e in reported if e.settings.scientific_name
    }
    named = listing(name + latin.get(name, "") for name in dict.fromkeys(map(species, reported)))
    km, fish = headline.settings.reach_length_km, headline.captured
    where = f"{km:g} km of {water(study)}" if km and len(reported) == 1 else water(study)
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
        f"The abundance of {named} in {where} was estimated by mark–recapture in {when(study)}.",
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
