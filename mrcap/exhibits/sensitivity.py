"""The estimate under every other defensible choice, and the model-based estimate beside it."""

import re
from collections.abc import Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.assessment.sensitivity import Alternative
from mrcap.assessment.stratum import Stratum
from mrcap.document.blocks import Column, Figure, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import N_HAT
from mrcap.document.text import bold, ref
from mrcap.document.wording import capital, cited, listing, sentences
from mrcap.exhibits.abundance import interval_column, quantities
from mrcap.exhibits.conclusions import reversing
from mrcap.exhibits.design_report import report_of
from mrcap.exhibits.style.charts import chart, finished, thousands
from mrcap.exhibits.style.findings import each, together
from mrcap.exhibits.style.numbers import change_cell, interval_cell, level, number, percent, span
from mrcap.exhibits.style.phrases import estimator_name, setting, styled_models
from mrcap.exhibits.style.sections import equation_panel, joined, placed, subsection
from mrcap.exhibits.style.tables import Cells, Notes, by_estimate, filled_table, left

_RAISED = "Lower limit raised to the number of fish handled."


def _made(estimate: Abundance) -> list[tuple[Alternative, Stratum]]:
    """A choice that these data do not allow is no alternative."""
    return [(other, other.stratum) for other in estimate.alternatives if other.stratum]


def _tests_itself(estimate: Abundance) -> bool:
    """The management threshold may be for another number, such as one event's abundance."""
    return estimate.whole.tested is estimate.estimate


def _table(study: Assessment, estimates: list[Abundance]) -> Table:
    notes = Notes()

    def rows(estimate: Abundance) -> Iterator[Cells]:
        for other, stratum in _made(estimate):
            assert stratum.interval
            found, interval = stratum.estimate, stratum.interval
            flaws = other.flaws and f"Not defensible: {listing(other.flaws)}."
            cut = stratum.breaks != estimate.whole.breaks and "length_breaks" not in other.changes
            breaks = listing(map(number, stratum.breaks * cut))
            strata = breaks and f"Stratified by length at {breaks} mm."
            name = capital(styled_models(other.name)) + notes.mark(sentences(strata, flaws))
            limits = notes.on(interval_cell(interval.limits), _RAISED * interval.raised)
            change = change_cell(found.value / estimate.value - 1) if other.changes else ""
            test = estimate.management and other.management
            above = ("Yes" if test.exceeds else "No") if test else ""
            yield [name, found.value, found.se, limits, change, above]

    tested = (report_of(study, e).tested(e) for e in estimates if e.management and not _tests_itself(e))
    general = sentences(
        "Choices that gave no estimate, or one already listed, are left out.",
        *(f"The threshold is for {what}." for what in dict.fromkeys(tested)),
    )
    what, above = quantities(study, estimates), Column("Above threshold", "center")
    caption = f"Estimated {what} under other choices of method, for {setting(study, estimates)}."
    columns = left("Choice"), N_HAT, "SE", interval_column(estimates), "Change (%)", above
    return filled_table("sensitivity", caption, columns, by_estimate(study, estimates, rows), general, *notes)


def _figure(study: Assessment, estimate: Abundance) -> Figure:
    shown, confidence = _made(estimate), level(estimate.settings.confidence)
    caption = sentences(
        f"Estimated {quantities(study, [estimate])}, with {confidence} confidence intervals, under other"
        f" choices of method for {setting(study, [estimate])}.",
        any(other.flaws for other, _ in shown)
        and f"Open symbols are choices that are not defensible ({ref('sensitivity')}).",
    )
    with chart(1.1 + 0.24 * len(shown)) as (panel,):
        for row, (other, stratum) in enumerate(shown):
            assert stratum.interval
            value, (lower, upper) = stratum.estimate.value, stratum.interval.limits
            panel.plot([lower, min(upper, 4 * value)], [row, row], "-" if other.defensible else ":")
            panel.plot(value, row, "o", markerfacecolor="black" if other.defensible else "white")
        panel.axvline(estimate.value, color="0.6", linewidth=0.7, zorder=0)
        if (management := estimate.management) and _tests_itself(estimate):
            panel.axvline(management.threshold, linestyle="--", label="Management threshold")
            panel.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0.1)
        panel.set_yticks(range(len(shown)), [capital(other.name) for other, _ in shown])
        panel.set(xlabel="Abundance (number of fish)", ylim=(len(shown) - 0.4, -0.6))
        thousands(panel.xaxis)
        alt = "One estimate and interval for each choice of method, on a common axis."
        return finished([panel], "sensitivity-plot", caption, alt)


def _range(estimate: Abundance) -> str:
    values = [stratum.estimate.value for other, stratum in _made(estimate) if other.defensible]
    least, most = min(values), max(values)
    return span((least, most)) if round(least) != round(most) else ""


def _conclusion(estimate: Abundance) -> str:
    if flipped := reversing(estimate):
        exceptions = f"exception{'s' * (len(flipped) > 1)}: {styled_models('; '.join(flipped))}"
        return f"the management conclusion {bold('did not hold')} under all of them ({exceptions})."
    tested = estimate.management and sum(bool(o.defensible and o.management) for o, _ in _made(estimate)) > 1
    return "the management conclusion held under all of them." if tested else ""


def _unstratified(estimate: Abundance) -> str:
    pooled = next(
        (stratum for other, stratum in _made(estimate) if other.changes == {"length_breaks": []}), None
    )
    bias = pooled.estimate.value / estimate.value - 1 if pooled else 0
    return f"{percent(abs(bias))} {'lower' if bias < 0 else 'higher'}" if pooled else ""


def _findings(study: Assessment, estimates: list[Abundance], shown: str) -> str:
    def remarks(estimate: Abundance) -> str:
        text = sentences(*report_of(study, estimate).sensitivity_remarks(estimate))
        return re.sub(r"^(The|An?|No)\b", lambda article: article[0].lower(), text)

    ranges, unstratified = each(study, estimates, _range), each(study, estimates, _unstratified)
    return sentences(
        f"Defensible choices of method gave estimates of {ranges} ({shown})."
        if ranges
        else f"No other defensible choice of method changed the estimate ({shown}).",
        together(study, estimates, _conclusion),
        unstratified and f"Without length strata, the estimate would have been {unstratified}.",
        together(study, estimates, remarks),
    )


def other_methods(study: Assessment) -> Exhibit:
    estimates = [estimate for estimate in study.estimates if len(_made(estimate)) > 1]
    if not estimates:
        return Exhibit()
    used = {method for estimate in study.estimates for method in estimate.whole.methods}
    tried = (method for e in estimates for _, stratum in _made(e) for method in stratum.methods)
    others = [method for method in dict.fromkeys(tried) if method not in used]
    panel = equation_panel(
        "huggins-equations",  # the authors' text may refer to it by this key
        "Equations of the estimators with which the reported estimate was compared.",
        (line for method in others for line in (method.sentence, *method.equations) if line),
    )
    how = sentences(
        "To show how much the result depended on the analysis, abundance was estimated again with one choice"
        " of method changed at a time.",
        others
        and f"The alternatives included {estimator_name(others)}{f' ({cited(panel)})' if panel else ''}.",
        "A choice was considered defensible unless it conflicted with the tests or rested on too few fish.",
    )
    table, figure = _table(study, estimates), _figure(study, estimates[0])
    text = _findings(study, estimates, cited(figure, table))
    return joined(
        subsection(550, "Sensitivity", method=how),
        subsection(550, "Sensitivity to the Choice of Method", text, figure, details=[table]),
        placed("appendix-a", 150, panel),
    )
