"""From one estimate's fish and settings to its number, by the procedure that fits the design."""

from dataclasses import replace
from typing import get_args

import numpy as np

from mrcap.assessment.areas import check_areas
from mrcap.assessment.covariates import assess_by_covariates
from mrcap.assessment.fish import Fish
from mrcap.assessment.multi_event import assess_many_events
from mrcap.assessment.stratum import Stratum
from mrcap.assessment.two_event import assess_two_events, check_two_events
from mrcap.assessment.uncertainty import with_uncertainty
from mrcap.errors import NoEstimate
from mrcap.study.params import MultiEventEstimator, Settings, TwoEventEstimator

MISSED_RECAPTURES = 6  # when this many are expected, finding none is no accident


def uses_histories(fish: Fish, settings: Settings) -> bool:
    return fish.events > 2 or settings.estimator in get_args(MultiEventEstimator)


def _never_recaptured(fish: Fish) -> list[str]:
    """No estimator can count the sizes of fish that the gear did not catch twice."""
    marked, recaptured = (
        fish.length[group & ~np.isnan(fish.length)] for group in (fish.marked, fish.recaptured)
    )
    smaller = int((marked < recaptured.min()).sum()) if len(recaptured) else 0
    if not smaller or smaller * len(recaptured) / len(marked) < MISSED_RECAPTURES:
        return []
    return [
        f"None of the {smaller:,} marked fish shorter than {recaptured.min():.0f} mm was recaptured, so fish"
        " of that size are probably undercounted; a higher minimum length would be safer."
    ]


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
    return with_uncertainty(replace(whole, cautions=(*whole.cautions, *_never_recaptured(fish))), settings)
