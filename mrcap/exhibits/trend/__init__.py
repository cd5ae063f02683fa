"""The historic record in tables, figures and sentences. An exhibit with no data adds nothing."""

from mrcap.exhibits.trend.abundance import past_abundance, past_density
from mrcap.exhibits.trend.composition import past_composition
from mrcap.exhibits.trend.dynamics import survival
from mrcap.exhibits.trend.fishing import creel, fishery
from mrcap.exhibits.trend.growth import growth_curve

__all__ = [
    "creel",
    "fishery",
    "growth_curve",
    "past_abundance",
    "past_composition",
    "past_density",
    "survival",
]
