"""What a notebook shows: tables, figures and sentences, in no particular format.

Each function takes an assessment and returns an `Exhibit`, which is empty where the data have nothing for it.
"""

from functools import partial

from mrcap.assessment.river_year import Assessment
from mrcap.document.exhibit import Exhibit
from mrcap.exhibits.abundance import abundance_estimates
from mrcap.exhibits.captures import fish_sampled
from mrcap.exhibits.composition.ages import length_at_age
from mrcap.exhibits.composition.classes import (
    age_composition,
    length_composition,
    sex_composition,
    stock_density,
)
from mrcap.exhibits.composition.method import composition_methods
from mrcap.exhibits.conclusions import objectives
from mrcap.exhibits.corrected_marks import corrected_marks
from mrcap.exhibits.data_files import data_account
from mrcap.exhibits.decisions import decision_record
from mrcap.exhibits.design_report import of_designs
from mrcap.exhibits.front.abstract import abstract
from mrcap.exhibits.front.cover import cover_and_text
from mrcap.exhibits.planning import next_study
from mrcap.exhibits.sensitivity import other_methods
from mrcap.exhibits.style.sections import joined

movement_and_closure = partial(of_designs, "movement_and_closure")
selectivity_tests = partial(of_designs, "selectivity_tests")
area_tests = partial(of_designs, "area_tests")
gear_tests = partial(of_designs, "gear_tests")


def model_choice(study: Assessment) -> Exhibit:
    return joined(of_designs("model_choice", study), corrected_marks(study))


__all__ = [
    "abstract",
    "abundance_estimates",
    "age_composition",
    "area_tests",
    "composition_methods",
    "cover_and_text",
    "data_account",
    "decision_record",
    "fish_sampled",
    "gear_tests",
    "length_at_age",
    "length_composition",
    "model_choice",
    "movement_and_closure",
    "next_study",
    "objectives",
    "other_methods",
    "selectivity_tests",
    "sex_composition",
    "stock_density",
]
