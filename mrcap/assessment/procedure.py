"""From one estimate's fish and settings to its number, by the procedure that fits the design."""

from typing import get_args

from mrcap.assessment.areas import check_areas
from mrcap.assessment.covariates import assess_by_covariates
from mrcap.assessment.fish import Fish
from mrcap.assessment.multi_event import assess_many_events
from mrcap.assessment.stratum import Stratum
from mrcap.assessment.two_event import assess_two_events, check_two_events
from mrcap.assessment.uncertainty import with_uncertainty
from mrcap.errors import NoEstimate
from mrcap.study.params import MultiEventEstimator, Settings, TwoEventEstimator


def uses_histories(fish: Fish, settings: Settings) -> bool:
    return fish.events > 2 or settings.estimator in get_args(MultiEventEstimator)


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
    return with_uncertainty(procedure(fish, settings), settings)
