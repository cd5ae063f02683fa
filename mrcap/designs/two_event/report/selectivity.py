"""Tests of selectivity by size and sex, and the search for a length break."""

from collections.abc import Iterator
from dataclasses import replace

from mrcap.assessment.river_year import Assessment
from mrcap.assessment.stratum import SAMPLES
from mrcap.designs.two_event.design import TwoEvents
from mrcap.designs.two_event.selectivity import Selectivity, cases_of
from mrcap.designs.two_event.stratum import TwoEventStratum
from mrcap.document.blocks import Column, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import CHI2, P_VALUE
from mrcap.document.text import cite, italic
from mrcap.document.wording import capital, cited, listing, sentence, sentences, with_evidence
from mrcap.exhibits.length_figures import break_figures, break_reason, length_figures
from mrcap.exhibits.style.findings import each, sharing, together
from mrcap.exhibits.style.numbers import alpha_text, number
from mrcap.exhibits.style.phrases import setting, unit, whom
from mrcap.exhibits.style.sections import subsection
from mrcap.exhibits.style.tables import (
    Cells,
    by_estimate,
    filled_table,
    headed,
    left,
    test_cells,
    test_columns,
)

_PAIRS = ("M vs. R", "C vs. R", "M vs. C")
_TESTS = {"size": ("Kolmogorov–Smirnov", italic("D"), 3), "sex": ("Chi-square", CHI2, 2)}
_POWER = {
    "three-test": (
        "A test is weak if it has fewer than 30 recaptured or 100 other fish, and a P-value of 0.20 or less."
        " If only one test against R is significant and M vs. C is not, a weak result of the other gives"
        " Case IV."
    ),
    "mr-cr": (
        "A test also counts as significant if it has fewer than 30 recaptured and 100 other fish, a P-value"
        " of 0.20 or less, and a difference (D) of 0.2 or more."
    ),
}
_SIZE_METHOD = (
    f"Size selectivity was examined with Kolmogorov–Smirnov (K–S) tests ({cite('conover1980')}) among the "
    "lengths of fish marked (M), examined (C), and recaptured (R)."
)
_SEX_METHOD = (
    "Selectivity by sex was examined with chi-square tests among marked, examined, and recaptured fish."
)


def _cases(protocol: str) -> Iterator[Cells]:
    for numeral, case in cases_of(protocol).items():
        m_r, other = ("Yes" if significant else "No" for significant in case.significant)
        action = "Stratify" if case.stratify else "Do not stratify"
        action += f"; composition from {SAMPLES[case.sample]}"
        if protocol == "mr-mc":
            yield m_r, None, other, numeral, action
        else:
            m_c = "Either" if case.stratify else "Yes" if any(case.significant) else "No"
            action = "Stratify, and test again within strata" if case.stratify else action
            yield m_r, other, m_c if protocol == "three-test" else None, numeral, action
    if protocol == "three-test":
        yield "No", "No", "Yes", "Evaluate", "Count each weak test against R as significant"


def _protocols(estimates: list[TwoEvents]) -> Table:
    protocols, rows = sharing(estimates, lambda estimate: estimate.settings.protocol), []
    for protocol, users in protocols.items():
        rows += headed(listing(estimate.name for estimate in users), _cases(protocol), len(protocols) > 1)
    return filled_table(
        "selectivity-cases",
        "How tests of the marked (M), examined (C), and recaptured (R) fish determine the treatment of"
        " selectivity.",
        [*(Column(pair, "left", "Significant difference") for pair in _PAIRS), left("Case"), left("Action")],
        rows,
        *map(_POWER.get, protocols),
    )


def _test_table(study: Assessment, estimates: list[TwoEvents], trait: str) -> Table | None:
    kind, statistic, decimals = _TESTS[trait]

    def rows(estimate: TwoEvents) -> Iterator[Cells]:
        for stratum in estimate.whole.walk():
            if found := getattr(stratum, trait):
                cells = (cell for pair in _PAIRS for cell in test_cells(found.tests.get(pair), decimals))
                yield capital(stratum.name), *cells, found.case

    if not (tested := [estimate for estimate in estimates if any(rows(estimate))]):
        return None
    columns = (column for pair in _PAIRS for column in test_columns(pair, statistic))
    return filled_table(
        f"{trait}-selectivity",
        f"{kind} tests for selectivity by {trait} among marked (M), examined (C), and recaptured (R)"
        f" {setting(study, tested)}.",
        [left("Stratum"), *columns, Column("Case", "center")],
        by_estimate(study, tested, rows),
        trait == "size"
        and f"{P_VALUE}s treat length as continuous, and are slightly conservative when lengths are tied.",
    )


def _finding(tests: Selectivity, trait: str) -> str:
    selective = "size selective" if trait == "size" else "selective by sex"
    if tests.needs_strata and tests.sample == "second":
        found = f"the second event was {selective}, and the first may have been"
    elif tests.needs_strata:
        found = f"both events were {selective}"
    elif tests.sample == "both":
        found = f"neither event was found to be {selective}"
    else:
        found = f"only the {'second' if tests.sample == 'first' else 'first'} event was {selective}"
    return f"{found} (Case {tests.case})"


def _size(stratum: TwoEventStratum) -> str:
    """What the tests showed, whatever case the authors then chose."""
    if (tests := stratum.size) and (decision := stratum.decision("case")):
        tests = replace(tests, case=decision.automatic_value)
    return _finding(tests, "size") if tests and stratum.split_by != "sex" else ""


def _whole_sample(estimate: TwoEvents) -> str:
    whole = estimate.whole
    if not (found := _size(whole)):
        return ""
    case, cut = whole.decision("case"), whole.decision("length_breaks")
    if case and case.overridden and case.value != case.automatic_value:
        found += f", but {case.outcome} was adopted"
    if whole.breaks:
        link = "so" if whole.size and whole.size.needs_strata else "but"
        found += f", {link} the fish were stratified at {listing(map(number, whole.breaks))} {unit(estimate)}"
    elif cut:
        found += ", but the fish were not stratified by length"
    elif not any(method.needs == "covariates" for method in whole.methods) and not (case and case.overridden):
        found += ", so length strata were not needed"
    return f"{found}."


def _reasons(stratum: TwoEventStratum) -> Iterator[str]:
    case, cut = stratum.decision("case"), stratum.decision("length_breaks")
    if case and stratum.size:
        yield case.rule * stratum.size.weak
        yield sentence(case.reason)
    if cut and not stratum.breaks:
        yield sentence(cut.reason) if cut.overridden else cut.rule


def _within_strata(study: Assessment, estimates: list[TwoEvents]) -> str:
    def finding(stratum: TwoEventStratum) -> str:
        found, breaks = _size(stratum), listing(map(number, stratum.breaks))
        return f"{found}, so they were stratified at {breaks} mm" if found and breaks else found

    strata = {whom(study, e, s): s for e in estimates for s in e.whole.walk() if s is not e.whole}
    if not (groups := sharing(strata, lambda name: finding(strata[name]))):
        return ""
    usual = max(groups, key=lambda found: len(groups[found]))
    if len(groups) == 1:
        return f"Within each stratum, {usual}."
    parts = [f"Among {listing(who)}, {found}." for found, who in groups.items() if found != usual]
    rest = "In the other strata" if len(groups[usual]) > 1 else f"Among {groups[usual][0]}"
    return sentences(*parts, f"{rest}, {usual}.")


def _size_paragraph(study: Assessment, estimates: list[TwoEvents], shown: str, searches: str) -> str:
    strata = [stratum for estimate in estimates for stratum in estimate.whole.walk()]
    cut = [estimate.whole for estimate in estimates if estimate.whole.breaks]
    why = sentences(*map(break_reason, cut))
    if len(cut) > 1:
        best = {e: e.whole.search.best for e in estimates if e.whole.breaks and e.whole.search}
        peaks = each(study, best, lambda estimate: f"{number(best[estimate])} mm")
        elsewhere = any(peak not in estimate.whole.breaks for estimate, peak in best.items())
        moved = ", but the break was set on other grounds" if elsewhere else ""
        reasons = dict.fromkeys(sentence(d.reason) for s in cut if (d := s.decision("length_breaks")))
        why = sentences(peaks and f"Recapture rates differed most across {peaks}{moved}.", *reasons)
    text = sentences(
        together(study, estimates, _whole_sample),
        *dict.fromkeys(reason for stratum in strata for reason in _reasons(stratum)),
        with_evidence(why, searches),
        _within_strata(study, estimates),
        searches and not why and f"Breaks were put where recapture rates differed most ({searches}).",
    )
    return with_evidence(text, shown)


def _sex(estimate: TwoEvents) -> str:
    decision, sex = estimate.whole.decision("stratify_sex"), estimate.whole.sex
    if sex is None or decision is None:
        return f"{_finding(sex, 'sex')}." if sex else ""
    apart = estimate.whole.split_by == "sex"
    link = "so" if apart == sex.needs_strata else "but"
    few = sex.needs_strata and not apart and not decision.overridden
    return sentences(
        f"{_finding(sex, 'sex')}, {link} the sexes were {'estimated apart' if apart else 'pooled'}"
        f"{', one of them having too few recaptures to stand alone' * few}.",
        sex.weak and sex.rule,
        sentence(decision.reason),
    )


def selectivity_tests(study: Assessment, estimates: list[TwoEvents]) -> Exhibit:
    """The tests, the case, and the strata that follow."""
    sized = [estimate for estimate in estimates if estimate.whole.size]
    size_table, sex_table = _test_table(study, estimates, "size"), _test_table(study, estimates, "sex")
    if not (size_table or sex_table):
        return Exhibit()
    settings, cases = estimates[0].settings, _protocols(estimates)
    curves, searches = length_figures(study, sized, "lengths"), break_figures(study, sized, "length-break")
    method = sentences(
        size_table and _SIZE_METHOD,
        sex_table and _SEX_METHOD,
        f"The results, at {alpha_text(settings.alpha)}, placed the experiment in one of 4 cases, which"
        f" determined whether to stratify and which events represented the population ({cited(cases)}).",
        searches
        and "Where strata were needed, recapture rates were compared by a chi-square statistic across every"
        f" length that left {settings.min_recaptures} or more recaptures on each side, and the K–S tests were"
        " repeated within the strata.",
    )
    by_sex = with_evidence(together(study, estimates, _sex), cited(sex_table))
    by_size = _size_paragraph(study, sized, cited(size_table, *curves), cited(*searches))
    shown = by_sex, by_size, sex_table, size_table, *curves
    return subsection(300, "Selectivity", *shown, method=method, equations=cases, details=searches)
