"""The estimates, their strata, and the record of the decisions that led to them."""

from collections.abc import Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.assessment.stratum import Stratum, darroch_areas
from mrcap.document.blocks import Column, Exhibit, Number, Paragraph, Row, Section, Table
from mrcap.document.text import bold, cite, ref
from mrcap.exhibits.equations import equations
from mrcap.exhibits.layout import Notes, account, by_estimate, left, methods, refs, results
from mrcap.exhibits.phrases import (
    called,
    estimator_name,
    of_whom,
    setting,
    short_name,
    styled_models,
)
from mrcap.exhibits.sources import exhibit
from mrcap.exhibits.wording import (
    CHI2,
    M2,
    N1,
    N2,
    N_HAT,
    NO_DATA,
    capital,
    cell,
    level,
    listing,
    number,
    p_value,
    percent,
    sentences,
    span,
    with_se,
    words,
)

_WHY = {
    "bailey": (
        f"Bailey’s form of the Petersen estimator ({cite('bailey1951', 'bailey1952')}) suits a second sample"
        " taken systematically, as when crews work their way along a river."
    ),
    "chapman": (
        f"Chapman’s form of the Petersen estimator ({cite('chapman1951')}) suits a second sample taken at"
        " random, without replacement."
    ),
    "petersen": "The unmodified Petersen estimator runs high when recaptures are few.",
    "darroch": (
        f"Darroch’s estimator ({cite('darroch1961')}) allows capture probability to differ among areas"
        " between which fish move."
    ),
    "huggins": (
        f"The Huggins model ({cite('huggins1989', 'alho1990')}) lets capture probability change smoothly with"
        " length."
    ),
    "given": (
        "Where capture histories were not available, the estimate and its standard error were taken as given."
    ),
    "expansion": (
        "Estimates for sample areas were expanded to their reach, with a variance that includes the"
        " differences among areas."
    ),
}
_INTERVALS = {
    "normal": "from the normal approximation",
    "lognormal": f"log-normal in the number of fish never caught ({cite('chao1987')})",
    "bootstrap": "percentiles of bootstrap replicates",
    "binomial": "exact under the binomial distribution",
    "hypergeometric": "exact under the hypergeometric distribution",
    "model": "asymmetric, on the scale proper to the estimator",
}
_RAISED = "The lower limit was raised to the number of different fish handled."


def interval_text(estimate: Abundance) -> str:
    return f"{level(estimate.settings.confidence)} CI = {span(estimate.interval())}"


def _table(study: Assessment) -> Table:
    counted, notes = any(estimate.n1 is not None for estimate in study.estimates), Notes()

    def row(name: str, stratum: Stratum) -> Row:
        estimate, interval = stratum.estimate, stratum.interval
        counts = [cell(count) for count in stratum.counts] if counted else []
        limits = span(interval.limits) + notes.mark(_RAISED * interval.raised) if interval else NO_DATA
        return Row(
            [name, short_name(stratum.estimator), *counts, cell(estimate.value), cell(estimate.se), limits]
        )

    rows = []
    for estimate in study.estimates:
        rows.append(
            row(capital(estimate.name if len(study.estimates) > 1 else estimate.whole.name), estimate.whole)
        )
        if estimate.whole.strata:
            rows += [row(f"\u2003{capital(leaf.name)}", leaf) for leaf in estimate.whole.leaves]
    levels = listing(dict.fromkeys(level(estimate.settings.confidence) for estimate in study.estimates), "or")
    columns = [
        left("Population"),
        left("Estimator"),
        *([Column(N1), Column(N2), Column(M2)] if counted else []),
    ]
    indented = ["Indented rows are the strata of the row above them."] * (len(rows) > len(study.estimates))
    return Table(
        "abundance",
        f"Estimated abundance ({N_HAT}) of {setting(study, study.estimates)}.",
        [*columns, Column(N_HAT), Column("SE"), Column(f"{levels} CI")],
        rows,
        [*indented, *notes],
    )


def _darroch_rows(estimate: Abundance) -> Iterator[Row]:
    for leaf in estimate.whole.leaves:
        for event, label in ((1, "First"), (2, "Second")):
            for index, area in enumerate(darroch_areas(leaf, event)):
                caught = area.marked if event == 1 else area.examined
                place = [capital(leaf.name), label] if index == 0 else ["", ""]
                numbers = [
                    cell(caught / area.estimate.value, 3),
                    cell(area.estimate.value),
                    cell(area.estimate.se),
                ]
                yield Row([*place, area.name, *numbers])


def _darroch_table(study: Assessment) -> Table | None:
    estimates = [estimate for estimate in study.estimates if "darroch" in estimate.estimator]
    if not estimates:
        return None
    fits = [
        (leaf, getattr(leaf.estimate, "fit", None))
        for e in estimates
        for leaf in e.whole.leaves
        if leaf.table
    ]
    notes = [
        f"Goodness of fit for {leaf.name}: {CHI2} = {number(fit.statistic, 2)}; df = {fit.df};"
        f" {p_value(fit.p_value)}."
        for leaf, fit in fits
        if fit
    ] or ["With as many areas in each event, the model fits exactly and leaves no test of fit."]
    columns = [
        left("Stratum"),
        left("Event"),
        left("Area"),
        Column("Capture probability"),
        Column(N_HAT),
        Column("SE"),
    ]
    caption = (
        "Abundance by area at the time of each event, from Darroch’s estimator, of"
        f" {setting(study, estimates)}."
    )
    return Table("darroch", caption, columns, by_estimate(study, estimates, _darroch_rows), notes)


def _published_table(study: Assessment) -> Table | None:
    rows, notes = [], Notes()
    for estimate in study.estimates:
        if published := estimate.settings.published:
            change = round(100 * (estimate.value / published.abundance - 1), 1)
            numbers: list[Number | str] = [
                cell(x) for x in (published.abundance, published.se, estimate.value, estimate.se)
            ]
            rows.append(Row([capital(estimate.name) + notes.mark(published.note), *numbers, cell(change, 1)]))
    columns = [
        Column(label, group=group) for group in ("Published", "This report") for label in (N_HAT, "SE")
    ]
    caption = f"Published and recomputed abundance of {setting(study, study.estimates)}."
    table = Table(
        "published",
        caption,
        [left("Population"), *columns, Column("Difference (%)")],
        rows,
        [*notes],
    )
    return table if rows else None


def _how(estimate: Abundance) -> str:
    parts, strata = listing(map(called, estimate.parts)), len(estimate.whole.leaves)
    if expand := estimate.settings.expand:
        return f"This expands {parts} to {expand.possible_areas:g} such areas"
    if parts:
        return f"This is the sum of {parts}"
    return f"It came from {estimator_name(estimate.estimator)}" + f" in {words(strata)} strata" * (strata > 1)


def _finding(study: Assessment, estimate: Abundance) -> Iterator[str]:
    settings, whole = estimate.settings, estimate.whole
    value = f"{with_se(estimate.estimate)}; {interval_text(estimate)}"
    yield f"estimated abundance{of_whom(study, estimate)} was {value}."
    precision = percent(estimate.estimate.relative_precision(settings.confidence))
    yield f"{_how(estimate)}, and its relative precision was {precision}."
    if whole.interval and whole.interval.raised:
        yield _RAISED
    if settings.reach_length_km:
        yield f"Density was {number(estimate.value / settings.reach_length_km)} fish per km."
    if whole.bootstrap_mean:
        yield f"The mean of the bootstrap replicates was {number(whole.bootstrap_mean)}."
    if (unsampled := estimate.unsampled) and (reach := settings.unsampled_reach):
        yield (
            f"Roughly {with_se(unsampled.estimate)} more were in {reach.name}, judging by the "
            f"{number(reach.caught)} caught there and a first-event capture probability of "
            f"{number(unsampled.probability, 3)} in like sections; they are not in the total."
        )


def _paragraphs(study: Assessment, estimate: Abundance) -> Iterator[Paragraph]:
    yield account(study, estimate, _finding(study, estimate))
    yield from (Paragraph(f"{bold('Caution:')} {styled_models(caution)}") for caution in estimate.cautions)


def _given(study: Assessment) -> Paragraph:
    given = [
        f"{with_se(estimate.estimate)} for {called(estimate)}"
        + (f" ({source.rstrip('.')})" if source else "")
        for estimate in study.estimates
        if estimate.settings.given
        for source in [estimate.settings.given.source]
    ]
    lead = "These estimates were" if len(given) > 1 else "This estimate was"
    return Paragraph(f"{lead} taken as given, and not recomputed: {listing(given)}." if given else "")


def _method(study: Assessment, estimators: list[str]) -> str:
    computed = [estimator_name(name) for name in estimators if name not in ("given", "sum", "expansion")]
    kinds = dict.fromkeys(_INTERVALS[e.whole.interval.kind] for e in study.estimates if e.whole.interval)
    resampled = [e for e in study.estimates if e.whole.bootstrap_mean]
    return sentences(
        f"Abundance was estimated with {listing(computed)}." if computed else "",
        *(_WHY.get(name) for name in estimators),
        (
            f"Standard errors for {listing(map(called, resampled))} came from"
            f" {number(resampled[0].settings.replicates)} bootstrap replicates of the capture histories"
            f" ({cite('efron1982')})."
            if resampled
            else ""
        ),
        f"Confidence intervals were {listing(kinds, 'or')}.",
        "Relative precision is half the width of the normal interval, as a percentage of the estimate.",
    )


def abundance_estimates(study: Assessment) -> Exhibit:
    estimators = list(
        dict.fromkeys(leaf.estimator for estimate in study.estimates for leaf in estimate.whole.leaves)
    )
    used = [*estimators, *(["sum"] * any(estimate.whole.strata for estimate in study.estimates))]
    used += ["threshold"] * any(estimate.management for estimate in study.estimates)
    panel = equations("abundance-equations", "Equations for abundance and its variance.", used)
    table, darroch, published = _table(study), _darroch_table(study), _published_table(study)
    pointer = sentences(
        f"The {'estimates are' if len(table.rows) > 1 else 'estimate is'} set out in {ref('abundance')}"
        + (f", and compared with the published values in {ref('published')}." if published else "."),
        darroch and f"Abundance by area is in {ref('darroch')}.",
    )
    findings = [p for e in study.estimates if not e.settings.given for p in _paragraphs(study, e)]
    first, *others = [p for p in (*findings, _given(study)) if p.text]
    return exhibit(
        methods(
            500,
            "Abundance",
            sentences(_method(study, estimators), panel and f"The equations are in {refs(panel)}."),
        ),
        results(500, "Abundance", Paragraph(f"{first.text} {pointer}"), *others, table, darroch, published),
        Section("appendix-a", 100, [panel] if panel else []),
    )
