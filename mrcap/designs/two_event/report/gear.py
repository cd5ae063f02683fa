"""Whether gears caught different fish."""

from typing import Any

from mrcap.assessment.river_year import Assessment
from mrcap.designs.two_event.design import TwoEvents
from mrcap.designs.two_event.report.area_tables import COUNTS, matrix
from mrcap.document.exhibit import Exhibit
from mrcap.document.wording import capital, cited, listing, sentences, with_evidence
from mrcap.exhibits.length_figures import cumulative
from mrcap.exhibits.style.charts import panels
from mrcap.exhibits.style.numbers import lengths_differed, p_value
from mrcap.exhibits.style.phrases import briefly, setting
from mrcap.exhibits.style.sections import subsection

_QUESTIONS = ("the mixing of marked fish", "the marked fraction", "the recapture rate")


def gear_tests(study: Assessment, estimates: list[TwoEvents]) -> Exhibit:
    """For the first estimate that used two or more gears; the others' tests are in results.json."""
    estimate, gears = next(((e, e.gears) for e in estimates if e.gears), (None, None))
    if estimate is None or gears is None:
        return Exhibit()
    alpha, where = estimate.settings.alpha, setting(study, [estimate])

    def draw(panel: Any, _: TwoEvents) -> None:
        cumulative(panel, {capital(name): lengths for name, lengths in gears.lengths.items()}, estimate)

    caption = f"Cumulative length distributions, by gear, of {where}."
    alt = "Cumulative proportion against length for each gear."
    figures = panels("gear-lengths", [estimate] if gears.length_tests else [], draw, caption, alt)
    table = matrix("gear", f"{COUNTS} by gear of {where}.", gears.table, "Gear")
    lengths = " ".join(
        f"Lengths of fish caught by {a} and by {b} {lengths_differed(test, alpha)}."
        for (a, b), test in gears.length_tests.items()
    )
    found: dict[bool, list[str]] = {True: [], False: []}
    for question, test in zip(_QUESTIONS, gears.table.tests.tests, strict=True):
        if test:
            found[test.rejects(alpha)].append(f"{question} ({p_value(test.p_value)})")
    effects = sentences(
        found[True] and f"Gear affected {listing(found[True])}.",
        found[False] and f"Gear had no significant effect on {listing(found[False], 'or')}.",
    )
    text = sentences(
        with_evidence(lengths, cited(*figures)),
        with_evidence(effects, cited(table))
        or f"Too few fish were recaptured to test for effects of gear ({cited(table)}).",
    )
    method = (
        f"Gears{f' used for {briefly(study, estimate)}' * study.several} were compared by"
        f"{' K–S tests of length and by' * bool(lengths)} chi-square tests of consistency, with gears in"
        " place of areas. The estimate was not stratified by gear."
    )
    return subsection(420, "Gear", text, method=method, details=[*figures, table])
