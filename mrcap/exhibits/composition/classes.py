"""Composition by length, Relative Stock Density, age and sex."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.composition.shares import Composition
from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Block, Figure, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import P_HAT
from mrcap.document.text import author, italic, math
from mrcap.document.wording import capital, cited, sentences, with_evidence
from mrcap.exhibits.cautions import doubts
from mrcap.exhibits.composition.age_sex_length import age_sex_length
from mrcap.exhibits.style.charts import BARS, panels
from mrcap.exhibits.style.findings import each, together
from mrcap.exhibits.style.numbers import cell, percent, percent_se
from mrcap.exhibits.style.phrases import setting, unit
from mrcap.exhibits.style.sections import joined, subsection
from mrcap.exhibits.style.tables import Cells, headed, left, plain_table, total_row

N_K = math(r"\hat{N}_k", "N̂k")
BULK = 0.8  # the share of the population that "most fish" describes
FEW_CLASSES = 10  # are read more easily in a table than in a figure
_LEADS = {
    "length": "Most of the population was",
    "rsd": "The most numerous size category was",
    "age": "The most numerous fish were",
    "sex": "The proportion of females was",
}
_YOUNG_NOTE = "Only fish of the minimum length or more are included, so young ages may be incomplete."
_EXPANSION_NOTE = (
    f"Standard errors of expanded reaches follow {author('clark1991')}. They include"
    " differences in density among sample areas, and run high."
)


def _bulk(found: Composition) -> slice:
    """The fewest neighbouring classes that hold most of the population."""
    total = np.append(0, found.p.cumsum())
    for width in range(1, len(total)):
        shares = total[width:] - total[:-width]
        if shares.max() >= BULK:
            return slice(int(shares.argmax()), int(shares.argmax()) + width)
    return slice(0, len(found.p))


def _lengths(found: Composition, classes: slice) -> str:
    labels = found.labels[classes]
    if len(labels) == 1:
        return labels[0]
    lower = f"{found.lower[classes.start]:,g}"
    return f"≥{lower}" if labels[-1].startswith("≥") else f"{lower}–{labels[-1].split('–')[-1].lstrip('<')}"


def _share(estimate: Abundance, key: str) -> str:
    """Completes the finding that `_LEADS` begins."""
    found = estimate.compositions[key]
    if key.startswith("length"):
        classes = _bulk(found)
        return f"{_lengths(found, classes)} {unit(estimate)} ({percent(found.p[classes].sum())})"
    if key == "sex":
        return percent_se(found.p[0], found.p_variance[0] ** 0.5)
    top = int(found.p.argmax())
    share = percent_se(found.p[top], found.p_variance[top] ** 0.5, within=True)
    return f"age {found.labels[top]} ({share})" if key == "age" else f"“{found.labels[top]}” ({share})"


def main_classes(study: Assessment, estimate: Abundance) -> Iterator[str]:
    """For the abstract."""
    wanted = f"length {estimate.settings.composition.class_widths[0]}", "age"
    keys = [key for key in wanted if key in estimate.compositions]
    yield from (f"{_LEADS[key.split()[0]]} {_share(estimate, key)}." for key in keys)
    if keys and (doubt := doubts(study, estimate, ["composition"])):
        yield f"{capital(doubt)}."


def _rows(found: Composition) -> Iterator[Cells]:
    for label, n, p, se_p, abundance, se in map(dict.values, found.rows(label=found.labels)):
        yield [capital(label), n, cell(p, 3), cell(se_p, 4), abundance, se]
    yield total_row("Total", found.n.sum(), cell(found.p.sum(), 3), "", found.whole.value, found.whole.se)


def _table(study: Assessment, estimates: Sequence[Abundance], key: str, name: str) -> Table:
    (trait, _, width), mm, first = key.partition(" "), unit(estimates[0]), estimates[0].compositions[key]
    label, classes = {
        "length": (f"Length ({mm})", f"{width} mm length class"),
        "rsd": ("Category", "Relative Stock Density category"),
    }.get(trait, (capital(trait), trait))
    used = {method for estimate in estimates for method in estimate.compositions[key].methods}
    limits = (f"{name} {lower:g}" for name, lower in zip(first.labels, first.lower, strict=True) if lower)
    return plain_table(
        name,
        f"Number sampled ({italic('n')}), estimated proportion ({P_HAT}), and estimated abundance ({N_K}) by"
        f" {classes} of {setting(study, estimates)}.",
        [left(label), italic("n"), P_HAT, f"SE[{P_HAT}]", N_K, f"SE[{N_K}]"],
        [row for e in estimates for row in headed(e.name, _rows(e.compositions[key]), len(estimates) > 1)],
        used != {"sample"}
        and f"Proportions are weighted, and so differ from {italic('n')} divided by its total.",
        "expansion" in used
        and any(estimate.settings.composition.expansion_variance != "ratio" for estimate in estimates)
        and _EXPANSION_NOTE,
        trait == "age" and any(estimate.settings.min_length for estimate in estimates) and _YOUNG_NOTE,
        trait == "rsd" and f"Minimum lengths ({mm}): {', '.join(limits)}.",
    )


def _figures(study: Assessment, estimates: list[Abundance], key: str) -> list[Figure]:
    trait, _, width = key.partition(" ")
    every = [estimate.compositions[key] for estimate in estimates]
    ages = {age: label for found in every for age, label in zip(found.lower, found.labels, strict=True)}

    def draw(panel: Any, estimate: Abundance) -> None:
        found = estimate.compositions[key]
        errors = {"yerr": found.p_variance**0.5, "error_kw": {"linewidth": 0.7}}
        step, align = (float(width), "edge") if width else (0.8, "center")
        panel.bar(found.lower, found.p, step, align=align, **errors, **BARS)
        if not width:
            panel.set_xticks(list(ages), list(ages.values()))
        elif len(found.lower) < 14 and len(estimates) == 1:
            panel.set_xticks([*found.lower, found.lower[-1] + step])
        label = f"Length ({unit(estimate)})" if width else "Age (years)"
        panel.set(xlabel=label, ylabel="Proportion", title=capital(estimate.name) * study.several)
        panel.set_ylim(bottom=0)

    def caption(shown: Sequence[Abundance]) -> str:
        key = "Lines span one standard error either way."
        return f"Estimated {trait} composition of {setting(study, shown)}. {key}"

    alt = f"Bar chart of the estimated proportion of the population in each {trait} class."
    return panels(f"{trait}-composition-plot", estimates, draw, caption, alt, alike=True)


def _shown(study: Assessment) -> list[Abundance]:
    """Sample areas and other small parts of an expansion are left to results.json."""
    minor = {part for e in study.estimates if e.settings.expand for area in e.parts for part in area.walk()}
    return [estimate for estimate in study.estimates if estimate not in minor or estimate is study.headline]


def _composition(study: Assessment, trait: str, heading: str, order: int) -> Exhibit:
    # A table of age, sex and length takes the place of those of age and of sex.
    estimates = [e for e in _shown(study) if not (e.age_sex_length and trait in e.age_sex_length.traits)]
    keys = list(dict.fromkeys(key for e in estimates for key in e.compositions if key.split()[0] == trait))

    def why_not(estimate: Abundance) -> str:
        reasons = [why for key, why in estimate.omitted.items() if key.split()[0] == trait]
        by_year = estimate.spans_years and trait == "length"
        return f"{heading.lower()} could not be estimated: {reasons[0]}." if reasons and not by_year else ""

    omitted, tables = together(study, estimates, why_not), []
    if not keys:
        return subsection(order, heading, omitted)
    for key in keys:
        first, *rest = [estimate for estimate in estimates if key in estimate.compositions]
        name = f"{trait}-composition" + f"-{key.split()[-1]}" * (key != keys[0])
        tables.append(_table(study, [first], key, name))
        tables += [_table(study, rest, key, f"{name}-others")] if rest else []
    having = [estimate for estimate in estimates if keys[0] in estimate.compositions]
    major = [e for e in having if not any(e in whole.parts and whole is not having[0] for whole in having)]
    figures = _figures(study, major, keys[0]) if trait in ("length", "age") else []
    # The body has the table or the figure, and the appendix the other.
    tabled = not figures or len(major[0].compositions[keys[0]].labels) <= FEW_CLASSES
    body: Sequence[Block] = tables[:1] if tabled else figures
    appendix: Sequence[Block] = [*figures, *tables[1:]] if tabled else tables
    doubt = together(study, major, lambda e: (found := doubts(study, e, ["composition"])) and f"{found}.")
    text = f"{_LEADS[trait]} {each(study, major, lambda e: _share(e, keys[0]))}."
    text = sentences(with_evidence(text, cited(*body, *appendix)), doubt, omitted)
    return subsection(order, heading, text, *body, details=appendix)


def length_composition(study: Assessment) -> Exhibit:
    return _composition(study, "length", "Length Composition", 600)


def stock_density(study: Assessment) -> Exhibit:
    return _composition(study, "rsd", "Relative Stock Density", 610)


def age_composition(study: Assessment) -> Exhibit:
    tabled = age_sex_length(study, [estimate for estimate in _shown(study) if estimate.age_sex_length])
    return joined(tabled, _composition(study, "age", "Age Composition", 620))


def sex_composition(study: Assessment) -> Exhibit:
    return _composition(study, "sex", "Sex Composition", 640)
