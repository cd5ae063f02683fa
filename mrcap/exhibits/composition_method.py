"""The account of how composition was estimated."""

from mrcap.assessment.river_year import Assessment
from mrcap.document.blocks import Exhibit, Section
from mrcap.document.text import cite
from mrcap.exhibits.equations import equations
from mrcap.exhibits.layout import methods, refs
from mrcap.exhibits.sources import exhibit
from mrcap.exhibits.wording import listing, sentences

_EQUATIONS = {"sample": "proportions", "expansion": "weighted areas", "huggins": ""}


def composition_methods(study: Assessment) -> Exhibit:
    """How composition was estimated, and which kinds the data had nothing for."""
    found = {key: c for estimate in study.estimates for key, c in estimate.compositions.items()}
    recorded = {
        key.split()[0] for estimate in study.estimates for key in (*estimate.compositions, *estimate.omitted)
    }
    recorded |= {"age" for estimate in study.estimates if estimate.length_at_age}
    lacking = [trait for trait in ("length", "age", "sex") if trait not in recorded]
    absent = (
        f"Composition by {listing(lacking, 'or')} was not estimated, for want of data." if lacking else ""
    )
    if not found:
        return exhibit(methods(600, "Composition", absent))
    used = {
        method for estimate in study.estimates for c in estimate.compositions.values() for method in c.methods
    }
    panel = equations(
        "composition-equations",
        "Equations for composition and its variance.",
        ["goodman", *(_EQUATIONS.get(m, m) for m in used)],
    )
    text = sentences(
        "The proportion and number of fish in each class of"
        f" {listing(dict.fromkeys(c.trait for c in found.values()))} were estimated by the equations in"
        f" {refs(panel)}.",
        (
            f"Relative Stock Density (RSD; {cite('gabelhouse1984')}) is the proportion in categories of"
            " length that matter to anglers."
            if "rsd" in found
            else ""
        ),
        "Strata were weighted by their estimated abundance." if "stratified" in used else "",
        (
            "Where sampling was size selective, counts were adjusted by capture probability."
            if "adjusted" in used
            else ""
        ),
        (
            "The subsample aged or sexed differed in length from the other fish, so it was weighted by length"
            " group."
            if "key" in used
            else ""
        ),
        (
            "Under the Huggins model, each fish was weighted by the reciprocal of its chance of being caught."
            if "huggins" in used
            else ""
        ),
        absent,
    )
    return exhibit(methods(600, "Composition", text), Section("appendix-a", 600, [panel] if panel else []))
