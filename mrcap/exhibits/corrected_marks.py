"""Corrections for marks that left, were overlooked or were shed."""

from collections.abc import Iterator

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.corrected_marks import Marks
from mrcap.assessment.length_strata import SEXES
from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import M2, at
from mrcap.document.text import cite, italic
from mrcap.document.wording import cited, listing, sentences, was
from mrcap.exhibits.style.findings import account
from mrcap.exhibits.style.numbers import number, percent, percent_se, with_se
from mrcap.exhibits.style.sections import equation_panel, joined, placed, subsection
from mrcap.registry.method import Line
from mrcap.study.salmon_params import ALL

_HEADING = "Corrections to the Marks"
_CAUSES = {
    "marks_available": "marked fish that died or left",
    "tags_missed": "overlooked marks",
    "double_tags": "tag loss",
}
_ASSUMPTIONS = {
    "marks_available": "the radio-tagged fish died or left at the same rate as the other marked fish",
    "tags_missed": "the fish reexamined were a random sample, and no mark was overlooked twice",
    "double_tags": "a fish’s two marks were lost independently, and a lone tag as readily as one of a pair",
}
_METHODS = {
    "marks_available": "The share of marked fish that stayed available for recapture was estimated from those"
    " that carried radio tags.",
    "tags_missed": "The share of marks that crews noticed was estimated from a second look at fish first"
    f" recorded as unmarked ({cite('rajwani1995')}).",
    "double_tags": "Tag retention was estimated by maximum likelihood from the marks still carried by"
    f" recaptured fish, some or all of which had been given two ({cite('hyun2012')}).",
}
_EQUATIONS: dict[str, list[Line]] = {
    "marks_available": [
        f"If {italic('s')} of {italic('t')} radio-tagged fish stayed, the share of marks available is",
        (
            r"\hat{f}_a = \frac{s}{t}, \qquad \hat{V}[\hat{f}_a] = \frac{\hat{f}_a (1 - \hat{f}_a)}{t}",
            "The share that stayed, and its binomial variance",
        ),
    ],
    "tags_missed": [
        f"If {italic('y')} marks were found among {italic('r')} of the {italic('u')} fish recorded as"
        " unmarked, the share of marks noticed is given below, with a hypergeometric variance. The estimate"
        f" then rests on more than the {M2} recaptures first seen, so its own squared coefficient of"
        " variation is multiplied by this share.",
        (r"\hat{f}_n = \frac{m_2}{m_2 + y u / r}", "The recaptures seen, over those seen and missed"),
    ],
    "double_tags": [
        f"If a share {italic('d')} of marked fish had two marks, retained with probabilities {at('ρ', '1')}"
        f" and {at('ρ', '2')}, the share that could still be recognized is given below. Its variance comes"
        " from the information matrix, by the delta method. With the unmodified Petersen estimator, the"
        " standard error also treats the number marked as binomial.",
        (
            r"\hat{f}_r = (1 - d) \hat{\rho}_1 + d \left[ 1 - (1 - \hat{\rho}_1)(1 - \hat{\rho}_2) \right]",
            "The share of marked fish that kept at least one mark",
        ),
    ],
}
_PRODUCT: list[Line] = [
    f"Each share {italic('f')} multiplies the estimate, which then has the variance of a product"
    f" ({cite('goodman1960')}):",
    (
        r"\hat{V}[\hat{f} \hat{N}] = \hat{f}^2 \hat{V}[\hat{N}] + \hat{N}^2 \hat{V}[\hat{f}] -"
        r" \hat{V}[\hat{f}] \hat{V}[\hat{N}]",
        "Goodman's variance of a product",
    ),
    "On the log scale, the distance from the corrected estimate to each confidence limit is the square root"
    " of the sum of the squared distances for the uncorrected estimate and for each share.",
]


def _made(estimates: list[Abundance]) -> list[str]:
    return [key for key in _CAUSES if any(e.marks and getattr(e.settings, key) for e in estimates)]


def corrected_for(estimate: Abundance) -> str:
    """A sentence to follow its number."""
    causes = listing(_CAUSES[key] for key in _made([estimate]))
    return causes and f"The estimate was corrected for {causes}."


def _group(marks: Marks, index: int, name: str) -> str:
    if sexes := marks.by_sex:
        return SEXES[sexes[index]]
    return "fish" if name == ALL else f"fish of {'stratum' if name[0] == '#' else 'group'} {name.lstrip('#')}"


def _findings(estimate: Abundance) -> Iterator[str]:
    if not (marks := estimate.marks):
        return
    if marks.available:
        groups = (
            f"{number(a.stayed)} of {number(a.of)} radio-tagged {_group(marks, index, name)}"
            f" ({percent_se(a.value, a.se, 1, within=True)})"
            for index, (name, a) in enumerate(marks.available.items())
        )
        yield f"in all, {listing(groups)} stayed available for recapture."
    if (noticed := marks.noticed) and (look := estimate.settings.tags_missed):
        yield (
            f"a second look at {number(look.reexamined)} fish recorded as unmarked found {number(look.found)}"
            f" with a mark, so crews noticed an estimated {percent_se(noticed.value, noticed.se, 1)} of the"
            " marks."
        )
    if (tags := marks.tags) and (kept := marks.recognisable):
        again = tags.recaptures - tags.single
        yield (
            f"of {number(tags.doubles)} fish given two marks, {number(again)} {was(again)} recaptured, and"
            f" {number(tags.both)} of those still had both."
        )
        rates = [percent_se(rate.value, rate.se, 1) for rate in kept.retention]
        if len(rates) > 1:
            rates = [f"{rates[0]} for the first tag", f"{rates[1]} for the second tag"]
        yield (
            f"tag retention was {listing(rates)}, so that {percent(kept.value, 1)} of marked fish could"
            " still be recognized."
        )
        if marks.scarred:
            yield f"the {number(marks.scarred)} recaptured with neither tag counted as unmarked."
    yield f"without correction, the estimate would have been {with_se(estimate.uncorrected.estimate)}."


def corrected_marks(study: Assessment) -> Exhibit:
    estimates = [estimate for estimate in study.estimates if estimate.marks]
    if not (made := _made(estimates)):
        return Exhibit()
    lines = [*(line for key in made for line in _EQUATIONS[key]), *_PRODUCT]
    panel = equation_panel("correction-equations", "Equations for the corrections to the marks.", lines)
    shares, their = ("that share", "its") if len(made) == 1 else ("these shares", "their")
    method = sentences(
        f"The assumptions about marks were relaxed to allow for {listing(_CAUSES[key] for key in made)}.",
        *(f"{_METHODS[key]} This assumes that {_ASSUMPTIONS[key]}." for key in made),
        f"Abundance was multiplied by {shares}, and the standard error"
        f" and confidence interval were widened to include {their} error ({cited(panel)}).",
    )
    return joined(
        subsection(510, _HEADING, method=method),
        subsection(450, _HEADING, *(account(study, e, _findings(e)) for e in estimates)),
        placed("appendix-a", 110, panel),
    )
