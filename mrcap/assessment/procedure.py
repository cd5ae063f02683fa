"""From one estimate's fish and settings to its number, by the procedure that fits the design."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

from mrcap.assessment.areas import check_areas
from mrcap.assessment.cautions import about_fish
from mrcap.assessment.covariates import assess_by_covariates
from mrcap.assessment.decision import Decision
from mrcap.assessment.fish import Fish
from mrcap.assessment.multi_event import assess_many_events
from mrcap.assessment.stratum import Stratum
from mrcap.assessment.two_event import assess_two_events, check_two_events
from mrcap.assessment.uncertainty import with_uncertainty
from mrcap.errors import NoEstimate
from mrcap.study.params import MultiEventEstimator, Settings, TwoEventEstimator


def uses_histories(fish: Fish, settings: Settings) -> bool:
    return fish.events > 2 or settings.estimator in get_args(MultiEventEstimator)


def _unused(whole: Stratum, fish: Fish, settings: Settings) -> Iterator[Decision]:
    """A choice that has no bearing on this estimate goes on record, and is not dropped in silence."""
    keys: list[str] = []
    if uses_histories(fish, settings):
        keys = ["case", "stratify_sex", "areas", "area_model"]
    elif settings.estimator == "huggins":
        keys = ["length_breaks", "stratify_sex", "area_model"]
    outcomes = {
        key: f"{key} does not apply to this estimator"
        for key in keys
        if getattr(settings, key) not in ("auto", [], {}, False)
    }
    if isinstance(settings.length_breaks, list) and "length_breaks" not in keys:
        used = {length for stratum in whole.walk() for length in stratum.breaks}
        if outside := ", ".join(f"{length:g}" for length in settings.length_breaks if length not in used):
            outcomes["length_breaks"] = f"no break at {outside} mm, which is not within the length limits"
    for key, outcome in outcomes.items():
        yield Decision(key, whole.name, "", "", outcome, outcome)


def assess(fish: Fish, settings: Settings) -> Stratum:
    if not uses_histories(fish, settings):
        check_two_events(fish)
        check_areas(fish, settings)
        procedure = assess_by_covariates if settings.estimator == "huggins" else assess_two_events
    elif settings.estimator in get_args(TwoEventEstimator):
        raise NoEstimate(
            f"The {settings.estimator} estimator is for two events, and these data have {fish.events}.\n"
            f"Check the event column, or set `estimator` to auto, {', '.join(get_args(MultiEventEstimator))}."
        )
    else:
        procedure = assess_many_events
    whole = procedure(fish, settings)
    decisions = (*whole.decisions, *_unused(whole, fish, settings))
    whole = replace(whole, decisions=decisions, cautions=(*whole.cautions, *about_fish(fish)))
    return with_uncertainty(whole, settings)
