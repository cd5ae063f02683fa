"""The estimates and their strata."""

from collections.abc import Iterable, Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.assessment.stratum import Stratum
from mrcap.document.blocks import Panel, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import M2, N1, N2, N_HAT, at
from mrcap.document.text import cite, italic, ref
from mrcap.document.wording import capital, cited, listing, refs, sentences
from mrcap.exhibits.cautions import in_full
from mrcap.exhibits.corrected_marks import corrected_for
from mrcap.exhibits.design_report import report_of, reports
from mrcap.exhibits.style.findings import each
from mrcap.exhibits.style.numbers import change_cell, interval_cell, level, number, percent, span, with_se
from mrcap.exhibits.style.phrases import (
    among,
    called,
    estimator_name,
    population,
    setting,
    short_name,
    subject,
)
from mrcap.exhibits.style.sections import equation_panel, joined, placed, subsection
from mrcap.exhibits.style.tables import Cells, Notes, filled_table, left, plain_table, spanning
from mrcap.registry.method import Line, Method

_ADDITION: list[Line] = [
    "Estimates for separate strata or reaches are independent, so they and their variances add:",
    (
        r"\hat{N} = \sum_i \hat{N}_i, \qquad \hat{V}[\hat{N}] = \sum_i \hat{V}[\hat{N}_i]",
        "Estimates add, and so do their variances",
    ),
]
_THRESHOLD: list[Line] = [
    f"The hypothesis that abundance is no greater than {at('N', '0')} is tested against the standard"
    " normal distribution by",
    (
        r"z = \frac{\hat{N} - N_0}{\sqrt{\hat{V}[\hat{N}]}}",
        "z is the estimate less the threshold, over the standard error",
    ),
]
_INTERVALS = {
    "normal": "from the normal approximation",
    "lognormal": f"log-normal in the number of fish never caught ({cite('chao1987')})",
    "bootstrap": "percentiles of bootstrap replicates",
    "binomial": "exact under the binomial distribution",
    "hypergeometric": "exact under the hypergeometric distribution",
}
_CORRECTED = "formed on the log scale, from the errors of the estimate and of its corrections"
_MOST_STRATA_NAMED = 3  # in a sentence; the table has them all
_INDENT = "\u2003"
_RAISED = "The lower limit was raised to the number of different fish handled."


def interval_text(estimate: Abundance) -> str:
    return f"{level(estimate.settings.confidence)} CI = {span(estimate.interval())}"


def interval_column(estimates: Iterable[Abundance]) -> str:
    return f"{listing(dict.fromkeys(level(e.settings.confidence) for e in estimates), 'or')} CI"


def quantities(study: Assessment, estimates: Iterable[Abundance]) -> str:
    return listing(dict.fromkeys(report_of(study, estimate).quantity(estimate) for estimate in estimates))


def _table(study: Assessment) -> Table:
    notes = Notes()
    mixed = len({method for estimate in study.estimates for method in estimate.whole.methods}) > 1

    def row(name: str, stratum: Stratum, note: str = "") -> Cells:
        found, interval = stratum.estimate, stratum.interval
        limits = notes.on(interval_cell(interval.limits), _RAISED * interval.raised) if interval else None
        how = short_name(stratum.methods) * mixed + notes.mark(note)
        return [name, found.value, found.se, limits, *stratum.counts, how]

    def rows(estimate: Abundance, indent: str) -> Iterator[Cells]:
        whole, source = estimate.whole, estimate.settings.given and estimate.settings.given.source
        name = capital(estimate.name if study.several else whole.name)
        yield row(indent + name, whole, f"Taken as given from {source.rstrip('.')}." if source else "")
        for leaf in whole.leaves if whole.strata else ():
            yield row(f"{indent}{_INDENT}{capital(leaf.name)}", leaf)
        for part in estimate.parts:
            yield from rows(part, indent + _INDENT)

    body = [line for estimate in study.reported for line in rows(estimate, "")]
    columns = left("Population"), N_HAT, "SE", interval_column(study.estimates), N1, N2, M2, left("Estimator")
    caption = f"Estimated {quantities(study, study.reported)} ({N_HAT}) of {setting(study, study.reported)}."
    indented = len(body) > len(study.reported) and "An indented row is part of the estimate above it."
    return filled_table("abundance", caption, columns, body, indented, *notes)


def _against_print(study: Assessment) -> tuple[str, Table | None]:
    printed = {e: e.settings.published for e in study.estimates if e.settings.published}
    if not printed:
        return "", None
    notes, changes = Notes(), {e: e.value / then.abundance - 1 for e, then in printed.items()}
    rows = [
        (capital(e.name) + notes.mark(p.note), p.abundance, p.se, e.value, e.se, change_cell(changes[e]))
        for e, p in printed.items()
    ]
    columns = left("Population"), *spanning("Published", N_HAT, "SE"), *spanning("This report", N_HAT, "SE")
    caption = f"Published and recomputed abundance of {setting(study, study.reported)}."
    table = plain_table("published", caption, [*columns, "Difference (%)"], rows, *notes)
    largest = max(map(abs, changes.values()))
    agreement = f"differed by up to {percent(largest, 1)} from" if largest >= 0.0005 else "agreed with"
    if len(printed) == 1:
        return f"The estimate {agreement.replace('up to ', '')} the published one ({cited(table)}).", table
    return f"The estimates {agreement} those published ({cited(table)}).", table


def estimated(study: Assessment, estimate: Abundance) -> str:
    """The words before its number. The fish are named again only if they are other than the headline's."""
    quantity = report_of(study, estimate).quantity(estimate)
    if estimate is not study.headline and population(estimate) == population(study.headline):
        return f"For {called(estimate)}, estimated {quantity} was"
    return f"Estimated {quantity} of {subject(study, estimate)} was"


def tallied(estimate: Abundance) -> bool:
    """Every fish was counted, so that there is no error to report."""
    return bool(estimate.settings.weir_counts) and not estimate.se


def tallied_sentence(study: Assessment, estimate: Abundance) -> str:
    return f"The count of {subject(study, estimate)} was {number(estimate.value)}."


def parts_sentence(estimate: Abundance) -> str:
    parts = listing(f"{with_se(part.estimate)} for {called(part)}" for part in estimate.parts)
    return f"It comprised {parts}." if estimate.settings.sum else ""


def _finding(study: Assessment, estimate: Abundance) -> Iterator[str]:
    settings, whole = estimate.settings, estimate.whole
    km = settings.reach_length_km
    density = f", or {number(estimate.value / km)} fish per km" if km else ""
    found = f"{estimated(study, estimate)} {with_se(estimate.estimate)}{density}"
    precision = percent(estimate.estimate.relative_precision(settings.confidence))
    if tallied(estimate):
        yield f"{tallied_sentence(study, estimate).removesuffix('.')} ({ref('abundance')})."
    elif estimate is study.headline:
        raised = whole.interval and whole.interval.raised
        yield (
            f"{found}. Its relative precision was {precision}, and its {level(settings.confidence)} CI was"
            f" {span(estimate.interval())}{', raised to the number of fish handled' if raised else ''}"
            f" ({ref('abundance')})."
        )
    else:
        yield f"{found}, with a relative precision of {precision}."
    if whole.strata and len(whole.leaves) <= _MOST_STRATA_NAMED:
        strata = listing(f"{with_se(leaf.estimate)} for {among(leaf)}" for leaf in whole.leaves)
        yield f"It comprised {strata}."
    yield corrected_for(estimate)
    yield parts_sentence(estimate)
    for part in estimate.walk():
        if part.whole.bootstrap_mean:
            of = f" for {called(part)}" * (part is not estimate)
            yield f"The mean of the bootstrap replicates{of} was {number(part.whole.bootstrap_mean)}."
        remarks = sentences(*report_of(study, part).remarks(part))
        yield f"{capital(called(part))}: {remarks}" if remarks and part is not estimate else remarks


def _method(study: Assessment, estimators: list[Method], panel: Panel | None) -> str:
    computed = [estimate for estimate in study.estimates if any(m.designs for m in estimate.whole.methods)]
    kinds = dict.fromkeys(
        _INTERVALS.get(e.whole.interval.kind) or e.whole.methods[0].limits or _CORRECTED
        for e in study.estimates
        if e.whole.interval and not tallied(e)
    )
    resampled = [e for e in study.estimates if e.whole.bootstrap_mean]
    used = each(study, computed, lambda estimate: estimator_name(estimate.whole.methods))
    return sentences(
        used and f"Abundance was estimated with {used}{f' ({cited(panel)})' if panel else ''}.",
        *(method.sentence for method in estimators),
        panel and not used and f"The equations are in {refs(panel)}.",
        resampled
        and f"Standard errors{f' for {listing(map(called, resampled))}' * study.several} came"
        f" from {number(resampled[0].whole.replicates)} bootstrap replicates of the capture histories"
        f" ({cite('efron1982')}).",
        kinds and f"Confidence intervals (CI) were {listing(kinds, 'or')}.",
        kinds
        and "Relative precision is half the width of the normal interval, as a percentage of the estimate.",
        any(estimate.management for estimate in study.estimates)
        and f"The estimate was compared with the management threshold by a one-sided {italic('z')}-test.",
    )


def abundance_estimates(study: Assessment) -> Exhibit:
    estimators = list(dict.fromkeys(m for estimate in study.estimates for m in estimate.whole.methods))
    lines = [line for method in estimators for line in method.equations]
    lines += _ADDITION * any(e.whole.method is None or e.settings.sum for e in study.estimates)
    lines += _THRESHOLD * any(estimate.management for estimate in study.estimates)
    panel = equation_panel("abundance-equations", "Equations for abundance and its variance.", lines)
    (agreement, published), own = _against_print(study), [report.details() for report in reports(study)]
    first, *rest = [sentences(*_finding(study, estimate)) for estimate in study.reported]
    closing = sentences(*(text for text, _ in own), agreement)
    text = [first, sentences(*rest), closing] if rest else [sentences(first, closing)]
    shown = [*text, *in_full(study), _table(study), *(block for _, blocks in own for block in blocks)]
    return joined(
        subsection(500, "Abundance", *shown, method=_method(study, estimators, panel), details=[published]),
        placed("appendix-a", 100, panel),
    )
