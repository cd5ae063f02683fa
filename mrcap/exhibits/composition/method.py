"""The account of how composition was estimated."""

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import cite
from mrcap.document.wording import cited, listing, sentences, uncapital
from mrcap.exhibits.composition.equations import EQUATIONS
from mrcap.exhibits.design_report import report_of
from mrcap.exhibits.style.findings import together
from mrcap.exhibits.style.sections import equation_panel, subsection

_WEIGHTING = {
    "stratified": "Strata were weighted by their estimated abundance.",
    "expansion": "Sample areas were weighted by their estimated abundance.",
    "by area": "Where Darroch’s estimator was used, each fish was weighted by the reciprocal of the"
    " capture probability in its area.",
    "adjusted": "Where sampling was size selective, counts were adjusted by capture probability.",
    "key": "The subsample aged or sexed differed in length from the other fish, so it was weighted by"
    " length group.",
    "model": "Under the model of capture probability, each fish was weighted by the reciprocal of its"
    " chance of being caught.",
}


def _classes(key: str) -> str:
    trait, _, width = key.partition(" ")
    return {"length": f"{width} mm length class", "rsd": "size category"}.get(trait, trait)


def composition_methods(study: Assessment) -> Exhibit:
    def sample(estimate: Abundance) -> str:
        return uncapital(report_of(study, estimate).composition_sample(estimate))

    found = {key: c for estimate in study.estimates for key, c in estimate.compositions.items()}
    if not found:
        return Exhibit()
    used = {method for e in study.estimates for c in e.compositions.values() for method in c.methods}
    used |= {"mean length"} if any(estimate.age_sex_length for estimate in study.estimates) else set()
    weir = any(estimate.weir_sample for estimate in study.estimates)
    used |= {"weir"} if weir else set()
    lines = (line for name, own in EQUATIONS.items() if name in {"goodman", *used} for line in own)
    panel = equation_panel("composition-equations", "Equations for composition and its variance.", lines)
    text = sentences(
        "The proportion and number of fish were estimated by"
        f" {listing(dict.fromkeys(_classes(key) for key in found if key != 'total age'))} ({cited(panel)}).",
        together(study, [estimate for estimate in study.estimates if estimate.compositions], sample),
        "rsd" in found
        and f"Relative Stock Density (RSD; {cite('gabelhouse1984')}) is the proportion in categories of"
        " length that matter to anglers.",
        "age" in found
        and "." in "".join(found["age"].labels)
        and "An age such as 1.3 gives the winters spent in fresh water and, after the point, those at sea.",
        "run" in used
        and "Time strata were weighted by"
        f" {'the count at the weir' if weir else 'their estimated abundance'}.",
        *(words for name, words in _WEIGHTING.items() if name in used),
    )
    return subsection(600, "Composition", method=text, equations=panel)
