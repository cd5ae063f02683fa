"""Tables by area: the counts, the tests of consistency and their layout, and Darroch's estimates."""

from collections.abc import Iterator, Sequence

from mrcap.assessment.river_year import Assessment
from mrcap.designs.two_event.areas import AreaTable
from mrcap.designs.two_event.design import TwoEvents
from mrcap.designs.two_event.stratum import TwoEventStratum
from mrcap.document.blocks import Column, Panel, Table
from mrcap.document.symbols import M2, N1, N2, N_HAT
from mrcap.document.text import cite, italic, sup
from mrcap.document.wording import capital
from mrcap.exhibits.style.numbers import cell, chi_square
from mrcap.exhibits.style.phrases import among, key, named_sections, section_word, setting
from mrcap.exhibits.style.sections import equation_panel
from mrcap.exhibits.style.tables import (
    Cell,
    Cells,
    Columns,
    Notes,
    by_estimate,
    left,
    plain_table,
    test_cells,
    test_columns,
    total_row,
)

_TESTS = ("Complete mixing", "Equal capture, first event", "Equal capture, second event")
_RATIOS = (
    f"{sup('a')} Recapture rate, an index of the probability of capture in the second event.",
    f"{sup('b')} Marked fraction, an index of the probability of capture in the first event.",
)
COUNTS = f"Number marked ({N1}), examined ({N2}), and recaptured ({M2})"
_THIN = "Expected counts were small (one below 1, or over a fifth below 5), so the P-value is approximate."


def contingency_layouts() -> Panel | None:
    areas = ("1", "2", "…", italic("t"))

    def layout(rows: Sequence[str], corner: str, group: str, *more: str) -> Table:
        columns: Columns = left(corner), *(Column(area, "center", group) for area in areas), *more
        return plain_table("", "", columns, [[row] for row in rows])

    lines = (
        f"Areas may be pooled if any one of 3 null hypotheses holds ({cite('seber1982')}). Each is tested by"
        f" a chi-square statistic, without continuity correction, on counts in the {italic('t')} areas.",
        "I. Complete mixing: the fate of a marked fish does not depend on where it was marked.",
        layout(areas, "Area of marking", "Area of recapture", f"Not recaptured ({N1} − {M2})"),
        "II. Equal capture in the first event: the marked fraction is the same in all areas.",
        layout((f"Marked ({M2})", f"Unmarked ({N2} − {M2})"), "Fish examined", "Area of examination"),
        "III. Equal capture in the second event: the recapture rate is the same for all areas.",
        layout((f"Recaptured ({M2})", f"Not recaptured ({N1} − {M2})"), "Fish marked", "Area of marking"),
    )
    return equation_panel("consistency-layout", "Tests of consistency for the Petersen estimator.", lines)


def _test_row(table: AreaTable, notes: Notes) -> Iterator[Cell]:
    for test in table.tests.tests:
        statistic, p = test_cells(test)
        yield from (statistic, notes.on(p, _THIN if test and test.thin else ""))


def matrix(name: str, caption: str, table: AreaTable, place: str, note: str = "") -> Table:
    def ratio(hits: int, tries: int) -> Cell:
        return cell(hits / tries, 2) if tries else None

    blank, traced = ["", "", ""], table.recaptures.any()
    rows: list[Cells] = [
        [area.name, *moves, moves.sum(), marked, ratio(moves.sum(), marked)]
        if traced
        else [area.name, *[None] * (len(moves) + 1), marked, None]
        for area, moves, marked in zip(table.areas, table.recaptures, table.marked, strict=True)
    ]
    if table.untraced.any():
        rows.append(["Unknown", *table.untraced, table.untraced.sum(), "", ""])
    rows += [total_row(M2, *table.recovered, *blank), [N2, *table.examined, *blank]]
    rows.append([f"{M2}/{N2}{sup('b')}", *map(ratio, table.recovered, table.examined), *blank])
    areas = (Column(area.name, "center", group=f"{place} of recapture") for area in table.areas)
    columns: Columns = left(f"{place} of marking"), *areas, M2, N1, f"{M2}/{N1}{sup('a')}"
    return plain_table(name, caption, columns, rows, note, *_RATIOS)


def tested(estimate: TwoEvents) -> list[TwoEventStratum]:
    return [stratum for stratum in estimate.whole.walk() if stratum.scales]


def _areas(study: Assessment, table: AreaTable) -> str:
    """What the areas' names stand for."""
    word = section_word(study)
    if all((area.name,) == area.sections for area in table.areas):
        return f"Each area is one {word}."
    named = [f"{a.name}, {named_sections(study, a.sections)}" for a in table.areas if a.label]
    return f"Areas: {'; '.join(named)}." if named else f"Areas are named for the {word}s that they span."


def area_matrices(study: Assessment, estimate: TwoEvents) -> Iterator[Table]:
    for index, stratum in enumerate(tested(estimate), 1):
        table, where = stratum.table or stratum.scales[0], setting(study, [estimate])
        within = "" if stratum is estimate.whole else f": {among(stratum)} only"
        caption = f"{COUNTS}, by area, of {where}{within}."
        name = key(study, estimate, "areas" + f"-stratum-{index}" * (index > 1))
        yield matrix(name, caption, table, "Area", _areas(study, table) if estimate.sample else "")


def consistency_table(study: Assessment, estimates: list[TwoEvents], others: bool) -> Table:
    """Of the areas that were decided by, or of the other groupings."""
    notes = Notes()

    def rows(estimate: TwoEvents) -> Iterator[Cells]:
        for stratum in tested(estimate):
            for index, table in enumerate(stratum.scales[1:] if others else stratum.scales[:1]):
                areas = "; ".join(area.name for area in table.areas) if others else len(table.areas)
                yield ["" if index else capital(stratum.name), areas, *_test_row(table, notes)]

    tests = (column for test in _TESTS for column in test_columns(test))
    columns = left("Stratum"), left("Areas") if others else "Areas", *tests
    under = f", under other groupings of {section_word(study)}s," * others
    caption = f"Tests of consistency for the Petersen estimator{under} for {setting(study, estimates)}."
    body = by_estimate(study, estimates, rows)
    return plain_table("consistency" + "-scales" * others, caption, columns, body, *notes)


def _darroch_rows(estimate: TwoEvents) -> Iterator[Cells]:
    for leaf in estimate.whole.leaves:
        for event, label in ((1, "First"), (2, "Second")):
            for index, area in enumerate(leaf.darroch_areas(event)):
                found, place = area.estimate, ["", ""] if index else [capital(leaf.name), label]
                yield [*place, area.name, cell(area.tally[event - 1] / found.value, 3), found.value, found.se]


def darroch_table(study: Assessment, estimates: list[TwoEvents]) -> Table:
    estimates = [estimate for estimate in estimates if any(leaf.table for leaf in estimate.whole.leaves)]
    fits = ((leaf.name, leaf.fit) for estimate in estimates for leaf in estimate.whole.leaves)
    notes = [f"Goodness of fit for {name}: {chi_square(fit)}." for name, fit in fits if fit]
    return plain_table(
        "darroch",
        "Darroch’s estimates, by area and at the time of each event, of the capture probability and"
        f" abundance of {setting(study, estimates)}.",
        [left("Stratum"), left("Event"), left("Area"), "Capture probability", N_HAT, "SE"],
        by_estimate(study, estimates, _darroch_rows),
        "Capture probabilities allow for movement between areas, and so differ from simple ratios of the"
        " counts.",
        *notes or ["With as many areas in each event, the model fits exactly and leaves no test of fit."],
    )
