"""The values that authors may put in their text as {{name}}, so that it cannot go stale."""

import re

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.river_year import Assessment
from mrcap.document.text import italic
from mrcap.exhibits.abundance import interval_text
from mrcap.exhibits.style.numbers import level, number, p_value, percent, with_se
from mrcap.exhibits.style.phrases import estimator_name, population, species, water, when


def _slug(name: str) -> str:
    return re.sub(r"\W+", "_", name.lower()).strip("_")


def _values(estimate: Abundance) -> dict[str, str]:
    settings, test = estimate.settings, estimate.management
    counts = {
        "abundance": estimate.value,
        "se": estimate.se,
        "lower": estimate.interval()[0],
        "upper": estimate.interval()[1],
        "marked": estimate.n1,
        "examined": estimate.n2,
        "recaptured": estimate.m2,
        "fish_handled": estimate.captured.distinct if estimate.captured else None,
        "min_length": settings.min_length,
        "threshold": settings.management and settings.management.threshold,
        "goal": settings.management and settings.management.goal,
    }
    values = {name: number(count) for name, count in counts.items() if isinstance(count, int | float)} | {
        "species": species(estimate),
        "scientific_name": settings.scientific_name and italic(settings.scientific_name),
        "population": population(estimate),
        "estimate": with_se(estimate.estimate),
        "confidence": level(settings.confidence),
        "interval": interval_text(estimate),
        "precision": percent(estimate.estimate.relative_precision(settings.confidence)),
        "cv": percent(estimate.se / estimate.value),
        "estimator": estimator_name(estimate.whole.methods),
        "case": estimate.case and f"Case {estimate.case}",
        "z": test and number(test.test.statistic, 1),
        "p_value": test and p_value(test.test.p_value),
        "reach_length_km": settings.reach_length_km and f"{settings.reach_length_km:g}",
    }
    for key, found in estimate.compositions.items():
        for label, p, abundance in zip(found.labels, found.p, found.abundance, strict=True):
            values[f"{_slug(key)}.{_slug(label)}.percent"] = percent(p)
            values[f"{_slug(key)}.{_slug(label)}.abundance"] = number(abundance)
    return {name: value for name, value in values.items() if isinstance(value, str)}


def placeholders(study: Assessment) -> dict[str, str]:
    """The headline's values go by their bare names; any estimate's by {{its_name.value}}."""
    values = {"river": study.river or "", "water": water(study), "year": str(study.year), "when": when(study)}
    values |= _values(study.headline)
    for estimate in study.estimates:
        values |= {f"{_slug(estimate.name)}.{name}": value for name, value in _values(estimate).items()}
    return values
