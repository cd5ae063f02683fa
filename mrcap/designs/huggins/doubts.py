"""Cautions for an estimate that the Huggins model disagrees with."""

from collections.abc import Iterator

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.caution import Caution, likely_error
from mrcap.assessment.composition.classes import Classes
from mrcap.assessment.sensitivity import Changes
from mrcap.document.wording import listing
from mrcap.errors import InputError, NoEstimate
from mrcap.stats.estimate import Estimate
from mrcap.stats.huggins_estimate import HugginsEstimate

# Gaps in standard errors. They were set by simulation, to be wrong in silence or cautioned for nothing
# about equally seldom: see docs/coverage.md.
ABOVE, BELOW = 0.85, 1.0
AMPLE_RECAPTURES = 40
SHARES_APART, SHARES_APART_TOO = 2.3, 1.0  # the second where the two abundances disagree as well
MATERIAL_SHARE = 0.03
REMEDY = "`estimator: huggins` makes the model’s estimate the headline."


def disagrees(reported: Estimate, model: HugginsEstimate) -> bool:
    """With few recaptures the model's effects are shrunk the more, so a smaller gap says as much."""
    gap, evidence = model.value - reported.value, min(model.fish.recaptured.sum() / AMPLE_RECAPTURES, 1)
    return bool(gap > ABOVE * evidence**0.5 * reported.se or -gap > BELOW * reported.se) and abs(gap) >= 1


def full_model(reported: Abundance) -> Changes:
    """The settings under which the model checks an estimate. None change if it is that estimate already."""
    settings, named = reported.settings, reported.estimator == "huggins"
    left = ["areas", "stratify_sex", *(["covariates"] if named else [])]
    changes = {key: "auto" for key in left if getattr(settings, key, "auto") != "auto"}
    return {"estimator": "huggins"} | changes if changes or not named or reported.whole.strata else {}


def model_doubts(reported: Abundance, modeled: Abundance) -> Iterator[Caution]:
    named = reported.estimator == "huggins"
    remedy = "Set `covariates` and any strata or areas to auto." if named else REMEDY
    try:
        model, other = modeled.uncorrected.estimate, modeled.estimate
    except InputError:
        return
    if not isinstance(model, HugginsEstimate) or not model.covariates:
        return
    cause = f"capture probability that may have varied with {listing(model.covariates, 'or')}"
    if apart := disagrees(reported.uncorrected.estimate, model):
        direction = likely_error(reported.estimate, other)
        text = (
            f"The estimate of {reported.estimate} may be too {direction}: the Huggins model, in which capture"
            f" probability varies with {listing(model.covariates)}, gave {other}."
        )
        yield Caution("model-disagrees", cause, text, direction, other, remedy)
    if gaps := list(_composition_gaps(reported, modeled, SHARES_APART_TOO if apart else SHARES_APART)):
        text = f"Composition may be biased by uneven capture probability: {'; '.join(gaps)}."
        yield Caution("composition-disagrees", cause, text, remedy=remedy, about="composition")


def _composition_gaps(reported: Abundance, modeled: Abundance, limit: float) -> Iterator[str]:
    """One contrast of each trait, chosen before looking: many would differ by chance alone."""
    assert reported.fish
    lengths, contrasts = reported.fish.length[~np.isnan(reported.fish.length)], {}
    if len(lengths):
        middle = float(np.round(np.median(lengths), -1))
        contrasts[f"fish shorter than {middle:.0f} mm"] = Classes("length", ("", ""), (0.0, middle))
    if (reported.fish.sex != "").any():
        contrasts["females"] = Classes("sex", ("", ""), (0.0, 1.0))
    for name, classes in contrasts.items():
        try:
            ours, theirs = (estimate.shares(classes, set()) for estimate in (reported, modeled))
        except NoEstimate:
            continue
        se = max(ours.p_variance[0], theirs.p_variance[0]) ** 0.5
        if abs(ours.p[0] - theirs.p[0]) > max(limit * se, MATERIAL_SHARE):
            yield (
                f"{name} were estimated at {ours.p[0]:.0%} of the population, and by the Huggins model at"
                f" {theirs.p[0]:.0%} (SE = {theirs.p_variance[0] ** 0.5:.0%})"
            )
