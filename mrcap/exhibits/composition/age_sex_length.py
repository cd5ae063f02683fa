"""The agency's table of age, sex and length."""

from collections.abc import Iterator, Sequence

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.composition.run_sample import AgeSexRow
from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import N_HAT, P_HAT
from mrcap.document.text import italic
from mrcap.document.wording import capital, cited, listing, sentences, with_evidence
from mrcap.exhibits.cautions import doubts
from mrcap.exhibits.style.findings import together
from mrcap.exhibits.style.numbers import cell, number, percent_se, year_cell
from mrcap.exhibits.style.phrases import key, setting, unit
from mrcap.exhibits.style.sections import subsection
from mrcap.exhibits.style.tables import Cells, Columns, Notes, filled_table, headed, left, spanning, total_row

_SEXES = {"F": "Females", "M": "Males", "": "Both sexes"}
_LONE = "A stratum had only one fish of this class measured, so the SE is understated."


def _rows(estimate: Abundance) -> Sequence[AgeSexRow]:
    return estimate.age_sex_length.rows if estimate.age_sex_length else ()


def _row(study: Assessment, row: AgeSexRow, notes: Notes) -> Cells:
    s = row.summary
    brood = year_cell(study.year - row.total_age) if study.year and row.total_age is not None else None
    shares = cell(s.p, 3), cell(s.se_p, 3) if row.age or row.sex else "", s.abundance, s.se_abundance
    se = notes.on(cell(s.se_length, 1), _LONE if s.lone and s.se_length is not None else "")
    numbers = s.n, *shares, s.mean_length, se, s.shortest, s.longest
    return [row.age, brood, *numbers] if row.age else total_row("All", "", *numbers)


def _table(study: Assessment, estimate: Abundance) -> Table:
    assert estimate.age_sex_length
    rows, strata, notes, body = _rows(estimate), estimate.age_sex_length.strata, Notes(), []
    sexed, labels = any(row.sex for row in rows), "".join(row.age for row in rows)
    for sex, heading in _SEXES.items():
        body += headed(heading, (_row(study, row, notes) for row in rows if row.sex == sex), sexed)
    shares = *spanning("Proportion", P_HAT, "SE"), *spanning("Abundance", N_HAT, "SE")
    lengths = spanning(f"Length ({unit(estimate)})", "Mean", "SE", "Min", "Max")
    columns: Columns = left("Age"), "Brood year", italic("n"), *shares, *lengths
    whole, by_sex = rows[-1].summary.n, sum(row.summary.n for row in rows if row.sex and not row.age)
    general = sentences(
        "." in labels and "Ages are winters in fresh water and, after the point, winters at sea.",
        "x" in labels and "An x stands for a part of the scale that could not be read.",
        "s" in labels and "An s stands for an earlier spawning.",
        strata > 1 and f"Estimates are weighted by abundance in {strata} strata.",
        sexed
        and by_sex < whole
        and f"The rows for both sexes include {number(whole - by_sex)} fish of unknown sex.",
    )
    caption = (
        f"Number sampled ({italic('n')}), estimated proportion and abundance, and mean length, by"
        f" age{' and sex' * sexed}, of {setting(study, [estimate])}."
    )
    return filled_table(key(study, estimate, "age-sex-length"), caption, columns, body, general, *notes)


def _findings(study: Assessment, estimate: Abundance) -> Iterator[str]:
    def share(row: AgeSexRow) -> str:
        return percent_se(row.summary.p, row.summary.se_p, within=True)

    rows = _rows(estimate)
    first, *others = sorted((row for row in rows if row.age and not row.sex), key=lambda row: -row.summary.p)
    then = f", followed by age {others[0].age} ({share(others[0])})" if others else ""
    yield f"the most numerous fish were age {first.age} ({share(first)}){then}."
    sexes = [row for row in rows if row.sex and not row.age]
    if sexes and sexes[0].sex == "F":
        yield f"Females made up {percent_se(sexes[0].summary.p, sexes[0].summary.se_p)} of the total."
    means = [
        f"{number(s.mean_length)} {unit(estimate)} (SE = {number(s.se_length, 1)})"
        + f" for {_SEXES[row.sex].lower()}" * bool(row.sex)
        for row in sexes or rows[-1:]
        if (s := row.summary).mean_length is not None and s.se_length is not None
    ]
    yield f"Mean length was {listing(means)}." if means else ""
    if doubt := doubts(study, estimate, ["composition"]):
        yield f"{capital(doubt)}."


def age_sex_length(study: Assessment, estimates: Sequence[Abundance]) -> Exhibit:
    tables = [_table(study, estimate) for estimate in estimates]
    text = together(study, estimates, lambda estimate: sentences(*_findings(study, estimate)))
    sexed = any(row.sex for estimate in estimates for row in _rows(estimate))
    heading = "Age, Sex, and Length" if sexed else "Age and Length"
    return subsection(620, heading, with_evidence(text, cited(*tables)), *tables)
