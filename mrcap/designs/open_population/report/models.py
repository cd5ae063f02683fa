"""The groups, the tests of fit, and the table of models."""

from collections.abc import Iterator

from mrcap.assessment.river_year import Assessment
from mrcap.designs.open_population.design import OpenPopulation
from mrcap.document.blocks import Column, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import CHI2, N_HAT
from mrcap.document.text import cite, italic, math, ref, sub
from mrcap.document.wording import capital, listing, refs, sentences
from mrcap.exhibits.length_figures import length_figures
from mrcap.exhibits.style.findings import account, overruled
from mrcap.exhibits.style.numbers import alpha_text, cell, count, lengths_differed, number, p_cell, p_value
from mrcap.exhibits.style.phrases import key, setting
from mrcap.exhibits.style.sections import joined, placed, subsection
from mrcap.exhibits.style.tables import Cells, Notes, by_estimate, filled_table, left, plain_table, total_row
from mrcap.stats.open_tests import FEWEST
from mrcap.stats.popan import FARTHEST
from mrcap.stats.popan_fit import END_SD, Model

C_HAT, AICC = math(r"\hat{c}", "ĉ"), "AIC" + sub("c")
SHOWN = 10  # models in the table
TESTS = {
    "3.SR": "New and old marks equally likely to be seen again (transients)",
    "3.Sm": "New and old marks seen again equally soon",
    "2.CT": "Fish caught and fish missed equally likely in the next event (trap response)",
    "2.CL": "Fish caught and fish missed seen equally soon after that",
}
TIED = "Capture probability in the first or last event was confounded, and taken to be like its neighbor’s."
ON_BOUNDARY = "At least 1 parameter was on a boundary."
LEFT_OUT = "Left out of the average."


def _test_rows(estimate: OpenPopulation) -> Iterator[Cells]:
    fit = estimate.whole.fit
    assert fit
    for name, test in (*fit.parts.items(), ("Overall", fit.overall)):
        if test:
            cells = cell(test.statistic, 2), test.df, p_cell(test.p_value)
            yield (name, TESTS[name], *cells) if name in TESTS else total_row(name, "", *cells)


def _model_table(study: Assessment, estimate: OpenPopulation) -> Table:
    notes, models, inflated, rows = Notes(), estimate.models, estimate.whole.c_hat > 1, []
    for model in models[:SHOWN]:
        fit, total = model.fit, model.total
        forms = (capital(form).replace(" and ", " × ") for form in fit.model)
        numbers = fit.parameters, cell(fit.neg2lnl, 1), cell(model.aicc - models[0].aicc, 1)
        weight, value, se = (max(model.weight, 1e-9), total.value, total.se) if total else (None, None, None)
        noted = notes.on(cell(se), TIED * fit.tied, ON_BOUNDARY * model.on_boundary, LEFT_OUT * (not total))
        rows.append([*forms, *numbers, cell(weight, 2), value, noted])
    rest = sum(model.weight for model in models[SHOWN:])
    general = sentences(
        f"{italic('K')} is the number of estimable parameters.",
        models[SHOWN:]
        and f"The other {len(models) - SHOWN} models together had a weight of {number(rest, 2)}.",
    )
    columns = [Column(capital(name), "left", "Variation in") for name in Model._fields]
    labels = italic("K"), f"−2 ln {italic('L')}", f"Δ{'Q' * inflated}{AICC}", "Weight", N_HAT, "SE"
    caption = (
        f"POPAN models, best first, and the total abundance under each, of {setting(study, [estimate])}."
    )
    return filled_table(key(study, estimate, "models"), caption, [*columns, *labels], rows, general, *notes)


def _groups(estimate: OpenPopulation, figure: str) -> Iterator[str]:
    whole = estimate.whole
    if test := whole.size_test:
        verdict = lengths_differed(test, estimate.settings.alpha, figure)
        yield f"lengths of marked and recaptured fish {verdict}."
    for decision in whole.decisions:
        if decision.topic == "stratify_sex" and decision.evidence:
            yield decision.rule
    if whole.strata:
        yield f"the fish were divided into groups: {'; '.join(part.name for part in whole.strata)}."
    yield from (overruled(d) for d in whole.decisions if d.topic in ("stratify_sex", "length_breaks"))


def _fit(estimate: OpenPopulation) -> Iterator[str]:
    whole, fit = estimate.whole, estimate.whole.fit
    if not (fit and fit.overall):
        yield "recaptures were too few to test the fit of the model."
    else:
        failed = [name for name, test in fit.parts.items() if test and test.rejects(estimate.settings.alpha)]
        poor = fit.overall.rejects(estimate.settings.alpha)
        yield (
            f"the capture histories {'departed' if poor else 'did not depart significantly'} from the model"
            f" ({C_HAT} = {number(fit.c_hat, 2)}; {p_value(fit.overall.p_value)}; {ref('fit-tests')})."
        )
        if failed:
            yield f"Taken alone, test{'s' * (len(failed) > 1)} {listing(failed)} showed a departure."
    if whole.c_hat > 1:
        yield f"Variances were multiplied by {number(whole.c_hat, 2)}."
    yield from (overruled(d) for d in whole.decisions if d.topic == "c_hat")


def _support(estimate: OpenPopulation, table: Table) -> Iterator[str]:
    models = estimate.models
    names = {"survival": "survival", "capture": "capture probability", "entry": "entry"}
    by_form: dict[str, list[str]] = {}
    for name, form in models[0].fit.model._asdict().items():
        by_form.setdefault(form, []).append(names[name])
    best = ", and ".join(
        f"{listing(rates)} {'constant' if form == 'constant' else f'varying by {form}'}"
        for form, rates in by_form.items()
    )
    if len(models) == 1:
        yield f"the model had {best} ({ref(table.key)})."
        return
    weight = number(models[0].weight, 2)
    yield f"the best of {len(models)} models had {best} (weight {weight}; {ref(table.key)})."
    if left_out := sum(not model.total for model in models):
        yield (
            f"The average leaves out {count(left_out, 'model')} that did not bound the total, or that needed"
            f" capture probability to change more than {FARTHEST}-fold between the first 2 events."
        )


def _methods(estimates: list[OpenPopulation]) -> Iterator[str]:
    alpha = alpha_text(estimates[0].settings.alpha)
    if any(e.whole.size_test for e in estimates):
        yield sentences(
            "Lengths of marked and recaptured fish were compared by a Kolmogorov–Smirnov test"
            f" ({cite('conover1980')}).",
            any(d.automatic_value for e in estimates for d in e.decisions if d.topic == "length_breaks")
            and "If they differed, the fish were grouped at the length where a chi-square statistic showed"
            " recapture rates to differ most.",
        )
    yield (
        "The rates estimated were capture probability, apparent survival (the chance of living and staying to"
        " the next event), and the entry of recruits by birth, growth, or immigration."
        f" The fit of the model in which all rates vary by event was tested at {alpha}, by the components of"
        f" TEST 2, for a response to capture, and TEST 3, for fish passing through ({cite('pradel2005')})."
        f" Where a count under {FEWEST} was expected, columns were"
        " pooled and then Fisher’s exact test was used. The variance inflation factor"
        f" {C_HAT} is the sum of the statistics divided by their degrees of freedom."
    )
    if fitted := [e for e in estimates if e.models]:
        yield sentences(
            any(len(e.models) > 1 for e in fitted)
            and f"Models were ranked by Akaike’s information criterion for small samples ({AICC}), and "
            f"estimates were averaged by their weights ({cite('burnham2002')}).",
            any(e.whole.c_hat > 1 for e in fitted)
            and f"Where the fit was poor, variances were multiplied by {C_HAT} and the criterion became "
            f"Q{AICC}.",
            any(e.schedule.uneven for e in fitted)
            and "Constant survival and entry were constant per unit of time.",
            any(model.fit.tied for e in fitted for model in e.models)
            and "Where a model confounded the first or last capture probability, its logarithm was taken to "
            f"equal that of the neighboring event with a standard deviation of {END_SD}, which the standard "
            "error of the total includes.",
        )


def fit_and_models(study: Assessment, estimates: list[OpenPopulation]) -> Exhibit:
    tests = plain_table(
        "fit-tests",
        f"Tests of the fit of the open-population model for {setting(study, estimates)}.",
        [left("Test"), left("Null hypothesis"), CHI2, "df", italic("P")],
        by_estimate(study, estimates, _test_rows),
    )
    figures = length_figures(study, [e for e in estimates if e.whole.size_test], "open-lengths")
    tables = {e: _model_table(study, e) for e in estimates if e.models}
    paragraphs = [
        account(study, e, lines)
        for e in estimates
        for lines in (
            _groups(e, refs(*figures)),
            (*_fit(e), *(_support(e, tables[e]) if e in tables else ())),
        )
    ]
    heading = "Choice of Model" if tables else "Fit of the Model"
    return joined(
        placed("methods", 460, *_methods(estimates), under=["Data Analysis", heading]),
        subsection(460, heading, *paragraphs, *figures, tests, *tables.values()),
    )
