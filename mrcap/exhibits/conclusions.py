"""The objectives, whether each was met, and the management test."""

from collections.abc import Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.objectives import Objective
from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import bold, italic
from mrcap.document.wording import listing, sentences
from mrcap.exhibits.design_report import report_of
from mrcap.exhibits.style.findings import account, each, names
from mrcap.exhibits.style.numbers import alpha_text, level, number, p_value, percent
from mrcap.exhibits.style.phrases import population, styled_models, subject
from mrcap.exhibits.style.sections import Content, clauses, joined, placed, subsection


def reversing(estimate: Abundance) -> list[str]:
    """The defensible choices of method under which the management test comes out the other way."""
    tests = {other.name: other.management for other in estimate.alternatives if other.defensible}
    verdict = estimate.management
    return [name for name, test in tests.items() if verdict and test and test.exceeds != verdict.exceeds]


def _under_doubt(estimate: Abundance, exceeds: bool) -> Iterator[str]:
    """Whether the verdict stands if each caution is right."""
    held: dict[bool | None, dict[str, None]] = {False: {}, True: {}, None: {}}
    tests = {caution: test.exceeds == exceeds for caution, test in estimate.management_under_doubt}
    for caution in estimate.caution_records:
        if caution.about != "composition":
            held[tests.get(caution)][styled_models(caution.cause)] = None
    failed, stood, untried = (listing(causes, "or for") for causes in held.values())
    if failed:
        yield f"that conclusion {bold('did not hold')} when allowing for {failed}."
    if stood:
        yield f"{'it' if failed else 'that conclusion'} held when allowing for {stood}."
    if untried:
        yield f"the test makes no allowance for {untried}."


def management_sentences(study: Assessment, estimate: Abundance) -> Iterator[str]:
    wanted, found = estimate.settings.management, estimate.management
    if wanted is None:
        return
    if found is None:
        why = listing(dict.fromkeys(c.cause for c in estimate.caution_records if c.withholds_verdict))
        yield f"the management test could not be made, because of {why or 'a standard error of zero'}."
        return
    test = f"{italic('z')} = {number(found.test.statistic, 1)}; {p_value(found.test.p_value)}"
    side, verdict = ("exceeded", "was") if found.exceeds else ("was not shown to exceed", "could not be")
    yield (
        f"{report_of(study, estimate).tested(estimate)} {side} the management threshold: the hypothesis that"
        f" it was {number(found.threshold)} or less {verdict} rejected ({test})."
    )
    yield from _under_doubt(estimate, found.exceeds)
    if reversing(estimate):
        yield "another defensible choice of method would have reversed the test’s result."
    if goal := wanted.goal:
        tested, confidence = estimate.whole.tested, estimate.settings.confidence
        lower, upper = estimate.interval() if tested is estimate.estimate else tested.interval(confidence)
        side = "met" if tested.value >= goal else "fell short of"
        doubt = ", although the goal lay within its confidence interval" * (lower < goal < upper)
        yield f"the estimate {side} the management goal of {number(goal)} fish{doubt}."


def missed_precision(estimate: Abundance) -> str:
    """For the abstract."""
    for objective in estimate.objectives:
        if objective.subject == "abundance" and objective.achieved is not None and not objective.met:
            reached, sought = _reached(objective), level(objective.sought)
            return f"Its relative precision of {reached} missed the objective of {sought}."
    return ""


def _aim(study: Assessment, objective: Objective | None, estimate: Abundance) -> tuple[str, str]:
    """The words before and after the fish it concerns."""
    settings, quantity = estimate.settings, report_of(study, estimate).quantity(estimate)
    if objective is None:
        return f"estimate the {quantity} of ", ""
    if objective.subject == "abundance":
        how_well = f"{level(objective.sought)} of the true value {level(settings.confidence)} of the time"
        return f"estimate the {quantity} of ", f" to within {how_well}"
    trait, _, width = objective.subject.partition(" ")
    points, confidence = 100 * objective.sought, level(settings.objectives.composition_confidence)
    how_well = f"to within {points:g} percentage points {confidence} of the time"
    return f"estimate the {trait} composition of ", f"{width and f', in {width} mm classes,'} {how_well}"


def _who(study: Assessment, estimates: list[Abundance]) -> str:
    if len(estimates) > 1 and len(set(map(population, estimates))) == 1:
        return f"{population(estimates[0])} ({'; '.join(estimate.name for estimate in estimates)})"
    return listing(subject(study, estimate) for estimate in estimates)


def _reached(objective: Objective) -> str:
    """With as many digits as it takes to tell it from what was sought."""
    assert objective.achieved is not None
    close = percent(objective.achieved) == percent(objective.sought) or objective.subject != "abundance"
    shown = percent(objective.achieved, 1 * close)
    return shown if objective.subject == "abundance" else shown.replace("%", " percentage points")


def _outcome(study: Assessment, name: str, found: dict[Abundance, Objective]) -> str:
    met, missed = ([e for e, objective in found.items() if objective.met == state] for state in (True, False))
    verdict = "was met" if not missed else "was not met"
    if met and missed:
        verdict = f"was met except for {names(study, missed)}"
    trait = next(iter(found.values())).subject.split()[0]
    reached = each(study, found, lambda e: _reached(found[e]) if found[e].achieved is not None else "")
    topic, evidence = f"{trait} composition", "all proportions were estimated to within"
    if trait == "abundance":
        topic, evidence = trait, "relative precision was"
    outcome = f"{evidence} {reached}" if reached else "no estimate could be made"
    return f"The precision sought for {topic}{name} {verdict}: {outcome}."


def objectives(study: Assessment) -> Exhibit:
    """Estimates with the same aim share one objective."""
    by_aim: dict[tuple[str, str], dict[Abundance, Objective | None]] = {}
    for estimate in study.reported:
        unstated = [None] * (estimate.settings.objectives.precision is None)
        for objective in (*unstated, *estimate.objectives):
            by_aim.setdefault(_aim(study, objective, estimate), {})[estimate] = objective
    aims = [before + _who(study, list(found)) + after for (before, after), found in by_aim.items()]
    aims += [
        f"test, at {alpha_text(wanted.alpha)}, the null hypothesis that the"
        f" {report_of(study, e).tested(e)} of {subject(study, e)} was {number(wanted.threshold)} or less"
        for e in study.estimates
        if (wanted := e.settings.management)
    ]
    stated: list[Content] = [f"The objective of this study was to {aims[0]}."]
    if len(aims) > 1:
        stated = ["The objectives of this study were to:", clauses(aims)]
    outcomes = [
        _outcome(study, f" (Objective {index})" * (len(aims) > 1), judged)
        for index, found in enumerate(by_aim.values(), 1)
        if (judged := {estimate: objective for estimate, objective in found.items() if objective})
    ]
    tests = [account(study, e, management_sentences(study, e)) for e in study.estimates]
    return joined(
        placed("objectives", 100, *stated),
        subsection(520, "Management Test", *tests),
        subsection(690, "Attainment of Objectives", sentences(*outcomes)),
    )
