"""Studies of three or more events: the tests, and the model that they choose."""

from collections.abc import Iterator
from typing import ClassVar

from mrcap.assessment.river_year import Assessment
from mrcap.designs.several_events.design import SeveralEvents
from mrcap.designs.several_events.procedure import SeveralEventStratum
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import CHI2
from mrcap.document.text import cite, italic
from mrcap.document.wording import capital, cited, listing, sentences, with_evidence
from mrcap.exhibits.design_report import CLOSED, MARKS, DesignReport, Sections
from mrcap.exhibits.length_figures import break_figures, break_reason, length_figures
from mrcap.exhibits.style.findings import account, overruled
from mrcap.exhibits.style.numbers import alpha_text, lengths_differed, p_value, with_se
from mrcap.exhibits.style.phrases import among, estimator_name, setting, short_name, styled_models
from mrcap.exhibits.style.sections import subsection
from mrcap.exhibits.style.tables import Cells, by_estimate, filled_table, left, test_cells, test_columns
from mrcap.registry import built_in
from mrcap.stats.estimate import Significance


def _rows(estimate: SeveralEvents) -> Iterator[Cells]:
    for leaf in estimate.whole.leaves:
        if leaf.choice:
            cells = [cell for test in leaf.tests.values() for cell in test_cells(test)]
            yield capital(leaf.name), *cells, short_name([built_in()[leaf.choice.model]])


_FINDINGS = {
    "closure": "recaptures {} with the time since capture",
    "time": "catches {} among events",
    "behavior": "marked and unmarked fish {} in catchability",
    "heterogeneity": "fish that had been caught often {} likely than others to be caught again",
}
_VERBS = {  # not significant, and significant
    "closure": ("did not fall off significantly", "fell off"),
    "heterogeneity": ("were not significantly more", "were more"),
}


def _tested(stratum: SeveralEventStratum, alpha: float) -> Iterator[str]:
    def finding(name: str, test: Significance) -> str:
        verb = _VERBS.get(name, ("did not differ significantly", "differed"))[test.rejects(alpha)]
        return f"{_FINDINGS[name].format(verb)} ({p_value(test.p_value)})"

    tests = {name: finding(name, test) for name, test in stratum.tests.items() if test}
    if closure := tests.pop("closure", ""):
        yield f"{closure}."
    if tests:
        yield f"{listing(tests.values())}."


def _sentences(stratum: SeveralEventStratum, whole: bool, alpha: float, figures: str) -> Iterator[str]:
    lines = [*_tested(stratum, alpha)]
    if test := stratum.size_test:
        verdict = lengths_differed(test, alpha, figures if whole else "")
        lines.append(f"lengths of marked and recaptured fish {verdict}.")
    if lines and not whole:
        lines[0] = f"among {among(stratum)}, {lines[0]}"
    yield from lines
    if stratum.breaks and stratum.decision("length_breaks"):
        yield f"Abundance was estimated in the length strata {listing(part.name for part in stratum.strata)}."
        yield break_reason(stratum)
    if decision := stratum.decision("estimator"):
        covariates = stratum.model.covariates if stratum.model and stratum.model is stratum.estimate else ()
        if covariates:
            yield f"capture probability was modeled by {listing(['event', *covariates])}."
        else:
            yield f"the estimate was made with {estimator_name(stratum.methods)}."
        yield overruled(decision) or ("" if covariates else styled_models(decision.rule))


def _model_choice(study: Assessment, estimates: list[SeveralEvents]) -> Exhibit:
    statistics = {"Closure": italic("z"), "Time": CHI2, "Behavior": italic("z"), "Heterogeneity": italic("z")}
    groups = [column for test, statistic in statistics.items() for column in test_columns(test, statistic)]
    table = filled_table(
        "model-tests",
        f"Tests of closure and of variation in capture probability for {setting(study, estimates)}.",
        [left("Stratum"), *groups, left("Model indicated")],
        by_estimate(study, estimates, _rows),
        "The tests of closure and heterogeneity are one-sided.",
    )
    sized = [estimate for estimate in estimates if estimate.whole.size_test]
    figures = length_figures(study, sized, "event-lengths")
    figures += break_figures(study, sized, "event-length-break")
    alpha = estimates[0].settings.alpha

    def said(estimate: SeveralEvents) -> str:
        whole, shown = estimate.whole, cited(*figures) if estimate in sized[:1] else ""
        lines = (line for part in whole.walk() for line in _sentences(part, part is whole, alpha, shown))
        return account(study, estimate, lines)

    findings = [said(estimate) for estimate in estimates]
    findings[0] = with_evidence(findings[0], cited(table if table.rows else None))
    modeled = any(leaf.model for estimate in estimates for leaf in estimate.whole.leaves)
    method = sentences(
        table.rows
        and "Capture histories were tested for closure, by the time from each fish’s first capture to its"
        f" last ({cite('otis1978')}), and for variation in capture probability with time, with earlier"
        f" capture (behavior), and among individuals (heterogeneity), at {alpha_text(alpha)}.",
        modeled
        and "Whatever was recorded of length, section, and sex was kept in the model without a test, and the"
        " tests of behavior and heterogeneity allowed for it.",
        bool(sized)
        and "Lengths of marked and recaptured fish were compared by a Kolmogorov–Smirnov test"
        f" ({cite('conover1980')}).",
        any(estimate.whole.breaks for estimate in estimates)
        and "Unless a break was set beforehand, fish were stratified where a chi-square statistic showed"
        " recapture rates to differ most.",
        any(estimate.whole.bound for estimate in estimates)
        and styled_models(
            "Model Mth gave a lower bound, which allows for any differences among fish in catchability"
            f" ({cite('chao1987', 'rivest2007')})."
        ),
    )
    return subsection(450, "Choice of Model", *findings, table, *figures, method=method)


class Report(DesignReport[SeveralEvents]):
    design = SeveralEvents
    sections: ClassVar[Sections] = {"model_choice": [_model_choice]}
    assumptions = (CLOSED, "capture probability varied only as the model allows", *MARKS)

    def remarks(self, estimate: SeveralEvents) -> Iterator[str]:
        if (bound := estimate.whole.bound) and estimate.estimator != "Mth":
            yield styled_models(f"The lower bound under model Mth was {with_se(bound)}.")
