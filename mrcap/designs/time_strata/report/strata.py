"""The tests of a run, the pooling of its periods, and abundance by stratum."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from mrcap.assessment.river_year import Assessment
from mrcap.designs.time_strata.design import TimeStrata
from mrcap.designs.time_strata.estimators import EFFICIENCY
from mrcap.designs.time_strata.procedure import CLEARLY_MET, describe
from mrcap.designs.time_strata.run import MARKING, RECOVERY
from mrcap.document.blocks import Block, Column
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import CHI2, N_HAT, P_VALUE
from mrcap.document.text import cite, italic
from mrcap.document.wording import capital, cited, listing, sentence, sentences, uncapital, with_evidence
from mrcap.exhibits.style.findings import account, overruled, together
from mrcap.exhibits.style.numbers import alpha_text, cell, chi_square, number, p_value, percent
from mrcap.exhibits.style.phrases import setting
from mrcap.exhibits.style.sections import subsection
from mrcap.exhibits.style.tables import Cells, by_estimate, filled_table, left, total_row
from mrcap.stats.periods import WHOLE_RUN

_AND = re.compile(", (?!.*, )")  # the last comma
_SITES = ("marking", "recovery")


def _findings(estimate: TimeStrata) -> Iterator[str]:
    whole, run, alpha = estimate.whole, estimate.run, estimate.settings.alpha
    unit, tests = run.unit, whole.tests
    for decision in estimate.decisions:
        if decision.topic == "failed_releases":
            yield f"the fish marked in {decision.outcome} were left out of the analysis."
            yield sentence(decision.reason) if decision.reason else ""
    if tests is None:
        yield f"recaptures were too few, or too concentrated, to compare {unit}s."
    else:
        clauses = (
            (tests.equal_second, f"the share of marked fish recaptured {{}} among {unit}s of marking"),
            (tests.equal_first, f"the share of the catch that was marked {{}} among {unit}s of recovery"),
        )
        for test, clause in clauses[: 1 if whole.method is EFFICIENCY else 2]:
            if test:
                verb = "differed" if test.rejects(alpha) else "did not differ significantly"
                yield f"{clause.format(verb)} ({chi_square(test)})."
        if tests.mixing and whole.method is not EFFICIENCY:
            verb = "did not mix completely" if tests.mixing.rejects(alpha) else "may have mixed completely"
            yield f"fish marked in different {unit}s {verb} ({chi_square(tests.mixing)})."
    size = len(whole.parts)
    if whole.pooling == WHOLE_RUN:
        yield f"all {unit}s were pooled."
    elif (how := describe(run, whole.pooling)).startswith("no "):
        yield f"each {unit} was a stratum."
    elif whole.method is EFFICIENCY and "into" not in how:
        yield f"{_AND.sub(' and ', how).replace(' pooled', ' were pooled')}, which left {size} strata."
    else:
        yield f"the {unit}s were pooled into {size} strata."
    yield from (overruled(decision) for decision in estimate.decisions if decision.topic == "pooling")
    if fit := getattr(whole.estimate, "fit", None):
        verb = "did not fit" if fit.rejects(alpha) else "fitted"
        yield f"Darroch’s model {verb} the recaptures ({chi_square(fit)})."


def _method(estimate: TimeStrata) -> str:
    run, settings = estimate.run, estimate.settings
    decision = next(decision for decision in estimate.decisions if decision.topic == "pooling")
    by_trap, tested = estimate.whole.method is EFFICIENCY, estimate.whole.tests is not None
    text = sentences(
        run.starts is not None
        and run.unit == "week"
        and "Fish were grouped by statistical week, from Sunday to Saturday.",
        tested
        and by_trap
        and f"Recapture rates were compared among {run.unit}s by a chi-square test"
        f" ({alpha_text(settings.alpha)}).",
        tested
        and not by_trap
        and f"A pooled estimate is sound if marked fish mix completely, if the same share is recaptured from"
        f" every {run.unit} of marking, or if the same share of the catch is marked in every {run.unit} of"
        f" recovery ({cite('seber1982')}). These conditions were examined by chi-square tests"
        f" ({alpha_text(settings.alpha)}), after {run.unit}s with few recaptures had been joined to their"
        " neighbors.",
        not decision.overridden and decision.rule,
        tested
        and not (by_trap or decision.overridden or settings.estimator != "auto")
        and f"The whole run was to be pooled only if one condition clearly held ({P_VALUE} >"
        f" {CLEARLY_MET:.2f}) and pooling moved the estimate by less than half its standard error.",
    )
    return uncapital(text)


def pooling(study: Assessment, estimates: Sequence[TimeStrata]) -> Exhibit:
    found = (account(study, estimate, _findings(estimate)) for estimate in estimates)
    return subsection(400, "Time Strata", *found, method=together(study, estimates, _method))


def selectivity(study: Assessment, estimates: Sequence[TimeStrata]) -> Exhibit:
    def findings(estimate: TimeStrata) -> Iterator[str]:
        for trait, pair in estimate.selectivity.tests.items():
            said: dict[bool, list[str]] = {True: [], False: []}
            for site, test in zip(_SITES, pair, strict=True):
                if test:
                    statistic = f"{CHI2 if test.df else italic('D')} = {number(test.statistic, 2)}"
                    said[test.rejects(estimate.settings.alpha)].append(
                        f"{site} ({statistic}; {p_value(test.p_value)})"
                    )
            if said[True]:
                others = f", but not in {said[False][0]}" if said[False] else ""
                yield f"selectivity by {trait} was found in {listing(said[True])}{others}."
            else:
                yield f"no selectivity by {trait} was found in {listing(said[False], 'or')}."

    tested = [estimate for estimate in estimates if estimate.selectivity.tests]
    traits = dict.fromkeys(trait for estimate in tested for trait in estimate.selectivity.tests)
    names = {
        "length": f"lengths by Kolmogorov–Smirnov tests ({cite('conover1980')})",
        "sex": "sex ratios by chi-square tests",
    }
    method = (
        "Marking was taken to be selective if the recaptured fish differed from the unmarked fish examined,"
        " and recovery if they differed from the marked fish that were not recaptured. The comparisons"
        f" were of {listing(names[trait] for trait in traits)}."
    )
    found = (account(study, estimate, findings(estimate)) for estimate in tested)
    return subsection(300, "Selectivity", *found, method=method * bool(tested))


def _rows(estimate: TimeStrata) -> Iterator[Cells]:
    """A trap's strata are named once; Darroch's by both events, where they pair off."""
    whole, run = estimate.whole, estimate.run
    spans, strata = whole.pooling.spans(whole.table), whole.table.pooled(whole.pooling)
    by_trap, paired = whole.method is EFFICIENCY, len(spans[MARKING]) == len(spans[RECOVERY])
    events = [MARKING, RECOVERY] if paired and not by_trap else [whole.site]
    counts = [
        strata.marked if by_trap or MARKING in events else None,
        strata.examined if not by_trap and RECOVERY in events else None,
        np.array([part.recaptured for part in whole.parts]),
        strata.unmarked if by_trap else None,
    ]
    run_size = np.array([part.estimate.value for part in estimate.uncorrected.parts])
    caught = (strata.marked, strata.examined)[whole.site]
    chance = strata.returned / strata.marked if by_trap else caught / run_size
    for i, part in enumerate(whole.parts):
        names = [run.span(spans[event][i], event) if event in events else "" for event in (MARKING, RECOVERY)]
        numbers = [None if column is None else column[i] for column in counts]
        yield [*names, *numbers, cell(chance[i], 3), part.estimate.value, part.estimate.se]
    names = ["Total" * (event == events[0]) for event in (MARKING, RECOVERY)]
    numbers = [None if column is None else column.sum() for column in counts]
    yield total_row(*names, *numbers, "", estimate.value, estimate.se)


def by_stratum(study: Assessment, estimates: Sequence[TimeStrata]) -> tuple[str, list[Block]]:
    estimates = [estimate for estimate in estimates if len(estimate.whole.parts) > 1]
    if not estimates:
        return "", []
    unit = capital(listing(dict.fromkeys(f"{estimate.run.unit}s" for estimate in estimates), "or"))
    by_trap = all(estimate.whole.method is EFFICIENCY for estimate in estimates)
    names = [left(unit)] * 2 if by_trap else [Column(capital(site), "left", unit) for site in _SITES]
    chance = "Trap efficiency" if by_trap else "Capture probability"
    sites = dict.fromkeys(_SITES[e.whole.site] for e in estimates if e.whole.method is not EFFICIENCY)
    table = filled_table(
        "time-strata",
        f"Catch and estimated abundance ({N_HAT}) by time stratum of {setting(study, estimates)}.",
        [*names, "Marked", "Examined", "Recaptured", "Unmarked catch", chance, N_HAT, "SE"],
        by_estimate(study, estimates, _rows),
        sites
        and f"Recaptures, capture probability, and abundance are by stratum of {listing(sites, 'or')}. The"
        " strata are not independent, so their variances do not add.",
        any(estimate.marks for estimate in estimates)
        and (
            "The corrections to the marks were applied to abundance and its SE, and not to the other columns."
        ),
    )

    def largest(estimate: TimeStrata) -> str:
        part = max(estimate.whole.parts, key=lambda part: part.estimate.value)
        return (
            f"the largest stratum, {part.name}, held {percent(part.estimate.value / estimate.value)}"
            " of the run."
        )

    return with_evidence(together(study, estimates, largest), cited(table)), [table]
