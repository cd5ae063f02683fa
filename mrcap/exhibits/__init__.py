"""What a notebook shows: tables, figures and sentences, in no particular format.

Each function takes an assessment and returns an `Exhibit`, which is empty where the data have nothing for it.
"""

from mrcap.exhibits.abundance import abundance_estimates
from mrcap.exhibits.ages import length_at_age
from mrcap.exhibits.captures import fish_sampled
from mrcap.exhibits.composition import (
    age_composition,
    length_composition,
    sex_composition,
    stock_density,
)
from mrcap.exhibits.composition_method import composition_methods
from mrcap.exhibits.conclusions import objectives
from mrcap.exhibits.consistency import area_tests, gear_tests
from mrcap.exhibits.data_files import data_account
from mrcap.exhibits.decisions import decision_record
from mrcap.exhibits.front_matter import cover_and_text
from mrcap.exhibits.models import model_choice
from mrcap.exhibits.movement import movement_and_closure
from mrcap.exhibits.planning import next_study
from mrcap.exhibits.selectivity import selectivity_tests
from mrcap.exhibits.sensitivity import other_methods
from mrcap.exhibits.summary import abstract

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
