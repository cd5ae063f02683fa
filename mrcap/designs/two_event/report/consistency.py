"""Whether areas may be pooled."""

from collections.abc import Iterator
from functools import partial

from mrcap.assessment.decision import Decision
from mrcap.assessment.river_year import Assessment
from mrcap.designs.two_event.design import TwoEvents
from mrcap.designs.two_event.report import area_tables
from mrcap.designs.two_event.report.area_tables import tested
from mrcap.designs.two_event.stratum import TwoEventStratum
from mrcap.document.blocks import Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import cite
from mrcap.document.wording import (
    capital,
    cited,
    listing,
    refs,
    sentence,
    sentences,
    uncapital,
    with_evidence,
)
from mrcap.exhibits.style.findings import mostly, overruled, together
from mrcap.exhibits.style.phrases import section_word, whom
from mrcap.exhibits.style.sections import subsection

_MOST_MATRICES = 2  # in the body
_FIRST, _SECOND = "capture probability in the first event", "capture probability in the second event"
_OUTCOMES = {
    "pooled": "stratification by area was not needed",
    "separate": "each area was estimated apart",
    "darroch": "Darroch’s estimator was used",
    "unsolved": "Darroch’s estimator was called for but had no solution, so the areas were pooled",
}
_CONDITIONS = (  # if the test rejects, and if it does not
    ("marked fish did not mix completely among areas", "complete mixing among areas was not rejected"),
    (f"{_FIRST} differed among areas", f"{_FIRST} did not differ significantly among areas"),
    (f"{_SECOND} differed among areas", f"{_SECOND} did not differ significantly among areas"),
)


def _decision(stratum: TwoEventStratum) -> Decision | None:
    return next((d for d in stratum.decisions if d.evidence and d.value in tuple(_OUTCOMES)), None)


def _outcome(stratum: TwoEventStratum) -> str:
    if (decision := _decision(stratum)) is None:
        return ""
    if decision.overridden and decision.value != decision.automatic_value and decision.value != "unsolved":
        done = "the areas were pooled" if decision.value == "pooled" else _OUTCOMES[decision.value]
        crossed = decision.value == "separate" and stratum.scales[0].crossed
        note = crossed and "A fish that had crossed counted as examined but unmarked."
        return sentences(f"{done}.", note, overruled(decision))
    if decision.value in ("pooled", "unsolved"):
        return f"{_OUTCOMES[decision.value]}."
    return f"{uncapital(decision.rule[:-1])}, so {_OUTCOMES[decision.value]}."


def _grouping(study: Assessment, estimate: TwoEvents) -> str:
    """How the areas were made, and the authors' reason for their own."""
    chosen = [d for d in estimate.decisions if d.topic == "areas" and d.overridden and not d.evidence]
    groupings, word = [stratum.scales[0].areas for stratum in tested(estimate)], section_word(study)
    if all(len(area.sections) == 1 for areas in groupings for area in areas):
        made = f"each {word} was an area of its own." if estimate.sample else ""
    elif chosen:
        made = f"the {word}s were grouped into {len(groupings[0])} areas."
    else:
        least = estimate.settings.min_recaptures
        made = f"neighboring {word}s were joined into areas with at least {least} recaptures each."
    return sentences(made, chosen and sentence(chosen[0].reason))


def _conditions(strata: dict[str, TwoEventStratum], alpha: float) -> list[str]:
    found = []
    for n, wording in enumerate(_CONDITIONS):
        tests = {name: stratum.scales[0].tests.tests[n] for name, stratum in strata.items()}
        found.append(mostly({name: wording[not test.rejects(alpha)] for name, test in tests.items() if test}))
    mixing, first, second = found
    alike = first.replace("first", "second", 1) == second and "except" not in first and "not differ" in first
    either = "Capture probability did not differ significantly among areas in either event."
    return [text for text in ([mixing, either] if alike else found) if text]


def _findings(study: Assessment, estimates: list[TwoEvents]) -> Iterator[str]:
    """Each outcome once, and for pooling the conditions that allowed it."""
    outcomes: dict[str, dict[str, TwoEventStratum]] = {}
    for estimate in estimates:
        for stratum in tested(estimate):
            outcomes.setdefault(_outcome(stratum), {})[whom(study, estimate, stratum)] = stratum
    alike = len(outcomes) == 1 and len(estimates) == len(study.estimates)
    for outcome, strata in outcomes.items():
        yield outcome and (capital(outcome) if alike else f"For {listing(strata)}, {outcome}")
        if not outcome or outcome.startswith(_OUTCOMES["pooled"]):
            found = _conditions(strata, estimates[0].settings.alpha)
            if outcome and found and not alike:  # as one sentence, so that it is plain whom they concern
                found = [f"For these, {'; '.join(uncapital(text[:-1]) for text in found)}."]
            yield from found


def _other_scales(study: Assessment, estimates: list[TwoEvents], table: Table) -> str:
    unlike = listing(
        whom(study, estimate, stratum)
        for estimate in estimates
        for stratum in tested(estimate)
        if len({scale.tests.forbids_pooling(estimate.settings.alpha) for scale in stratum.scales}) > 1
    )
    found = f"{'did not all lead' if unlike else 'led'} to the same conclusion{unlike and ' for '}{unlike}"
    return f"Other groupings of the {section_word(study)}s {found} ({cited(table)})."


def area_tests(study: Assessment, estimates: list[TwoEvents]) -> Exhibit:
    if not (estimates := [estimate for estimate in estimates if tested(estimate)]):
        return Exhibit()
    tests, scales = (area_tables.consistency_table(study, estimates, others) for others in (False, True))
    matrices = [table for estimate in estimates for table in area_tables.area_matrices(study, estimate)]
    own = matrices[: min(len(tested(estimates[0])), _MOST_MATRICES)]
    rest, layouts = matrices[len(own) :], area_tables.contingency_layouts()
    method = sentences(
        f"Chi-square tests of consistency ({cite('seber1982')}; {cited(layouts)}) examined whether marked"
        " fish"
        " mixed completely among areas, and whether capture probability was equal among areas in the first"
        " and in the second event. Areas could be pooled if any one of these conditions held. Otherwise they"
        " were to be estimated apart if no fish moved between them, or by a partially stratified estimator"
        f" ({cite('darroch1961')}) if some did.",
        together(study, estimates, partial(_grouping, study)),
    )
    text = sentences(
        with_evidence(sentences(*_findings(study, estimates)), cited(tests, *own)),
        scales.rows and _other_scales(study, estimates, scales),
        rest and f"Further counts by area are in {refs(*rest)}.",
    )
    heading = "Consistency Among Areas"
    return subsection(
        400, heading, text, tests, *own, method=method, equations=layouts, details=[scales, *rest]
    )
