"""The cover and title page, and the list of symbols."""

import re
from collections.abc import Iterator
from dataclasses import replace

from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import DRAFT, Cover
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import CHI2, N_HAT, P_HAT
from mrcap.document.text import italic, literal
from mrcap.document.wording import listing
from mrcap.exhibits.design_report import reports
from mrcap.exhibits.front.authors import LARGEST_ATTACHMENT, attachment, own_sections
from mrcap.exhibits.front.placeholders import placeholders
from mrcap.exhibits.style.phrases import species, water
from mrcap.exhibits.style.sources import SOURCES
from mrcap.study.params import Report
from mrcap.study.yaml_file import read_text

_SYMBOLS = [
    ("kilometer", "km"),
    ("meter", "m"),
    ("millimeter", "mm"),
    ("fork length", "FL"),
    ("total length", "TL"),
    ("length from mid eye to tail fork", "METF"),
    ("Relative Stock Density", "RSD"),
    ("confidence interval", "CI"),
    ("coefficient of variation", "CV"),
    ("degrees of freedom", "df"),
    ("standard deviation", "SD"),
    ("standard error", "SE"),
    ("estimated abundance", N_HAT),
    ("estimated proportion", P_HAT),
    ("sample size", italic("n")),
    ("probability, under the null hypothesis, of a result at least as extreme", italic("P")),
    ("significance level", "α"),
    ("chi-square statistic", CHI2),
    ("standard normal statistic", italic("z")),
    ("Kolmogorov–Smirnov", "K–S"),
    ("Kolmogorov–Smirnov statistic", italic("D")),
]
_NAME = re.compile(
    r"(?P<given>[^,]+?) (?P<surname>((van|von|de|der|den|du|la|St\.) )*[^ ,]+)"
    r"(,? (?P<suffix>Jr\.?|Sr\.?|I{2,3}|IV))?"
)


def _with_initials(name: str, first: bool) -> str:
    """The first is "Gryska, A. D.", and others "A. D. Gryska". One typed surname first is left so."""
    if not (parts := _NAME.fullmatch(name.strip())):
        return name
    letters = re.findall(r"(-?[^\W\d_])[^\s.-]*", parts["given"])
    initials = " ".join(f"{letter}." for letter in letters).replace(" -", "-")
    short = f"{parts['surname']}, {initials}" if first else f"{initials} {parts['surname']}"
    return f"{short}, {parts['suffix']}" if parts["suffix"] else short


def _citation(report: Report, title: str) -> str:
    names = [_with_initials(name, n == 0) for n, name in enumerate(report.authors)]
    authors = ", and ".join(names) if len(names) == 2 else listing(names)
    year = found[0] if (found := re.search(r"\d{4}", report.date or "")) else "Unpublished"
    issued = ", ".join(part for part in (report.organization, report.series, report.city) if part)
    parts = (authors, year, title, issued) if authors else (title, year, issued)
    return " ".join(part if part.endswith((".", "?", "!")) else f"{part}." for part in parts if part)


def _notices(study: Assessment) -> Iterator[str]:
    params, report = study.params, study.report
    if report.data_note:
        yield report.data_note
    if params.path and params.overridden:
        yield (
            f"This run changed settings of the params file: {', '.join(sorted(params.overridden))}. Any text"
            " and management threshold that the authors gave were meant for the file’s own settings."
        )
    if not report.series:
        yield DRAFT


def cover_and_text(study: Assessment) -> Exhibit:
    report = study.report
    names = listing(dict.fromkeys(map(species, study.estimates)))
    usual = f"Stock assessment of {names} in {water(study)}, {study.year}"
    title = report.title or usual.removesuffix(", None")
    cover = Cover(
        title=title,
        authors=report.authors,
        organization=report.organization or "",
        series=report.series or "",
        date=report.date or "",
        citation=_citation(report, title),
        notices=list(_notices(study)),
        # `publish` lists only those that the report uses.
        symbols=list(dict.fromkeys([*_SYMBOLS, *(pair for r in reports(study) for pair in r.symbols())])),
        addresses=report.addresses,
        statements=[*filter(None, [report.funding]), *report.equal_opportunity],
        values=placeholders(study),
    )
    if bibtex := report.references:
        text = literal(read_text(bibtex, LARGEST_ATTACHMENT))
        cover = replace(cover, bibtex=text, bibtex_origin=bibtex.name)
    if template := report.word_template:
        cover = replace(cover, word_template=attachment(template), word_template_origin=template.name)
    return Exhibit([*own_sections(study)], SOURCES, cover)
