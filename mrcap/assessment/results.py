"""results.json: every number, unrounded, with no path, time or hash."""

import math
from collections.abc import Sequence
from dataclasses import asdict, fields, is_dataclass
from typing import Any

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.estimates import designs
from mrcap.assessment.fish import EVENT_COUNTS
from mrcap.assessment.stratum import Stratum
from mrcap.stats.estimate import Estimate

FORMAT = 1
Record = dict[str, Any]


def _strict(value: Any, confidence: float = 0, blank: Record | None = None) -> Any:
    """As JSON holds it. A stratum has the keys of an estimate, with those in `blank` null."""
    if isinstance(value, Stratum):
        value = (blank or {}) | _stratum(value, confidence)
    elif isinstance(value, Estimate):
        value = {"abundance": value.value, "se": value.se}
    elif is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _strict(item, confidence, blank) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item, confidence, blank) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _stratum(stratum: Stratum, confidence: float) -> Record:
    fish = stratum.fish
    return {
        "name": stratum.name,
        "estimator": stratum.estimator,
        **dict(zip(("n1", "n2", "m2"), stratum.counts, strict=True)),
        "abundance": stratum.estimate.value,
        "se": stratum.estimate.se,
        "confidence": confidence,
        "interval": stratum.interval.limits if stratum.interval else stratum.estimate.interval(confidence),
        "interval_kind": stratum.interval.kind if stratum.interval else "normal",
        "strata": stratum.strata,
        "length_breaks": stratum.breaks,
        "bootstrap_mean": stratum.bootstrap_mean,
        "events": dict(zip(EVENT_COUNTS, fish.event_counts, strict=True))
        if fish and fish.events > 2
        else None,
        "decisions": [decision.to_dict() for part in stratum.walk() for decision in part.decisions],
        "cautions": [str(caution) for part in stratum.walk() for caution in part.cautions],
    } | stratum.record()


def _findings(estimate: Abundance, year: int | None) -> Record:
    """What a whole estimate has and a stratum has not."""
    settings, sample, management = estimate.settings, estimate.sample, estimate.management
    doubted = [{"kind": caution.kind} | test.record() for caution, test in estimate.management_under_doubt]
    described = ("species", "min_length", "max_length", "reach", "reach_length_km")
    return {name: getattr(settings, name) for name in described} | {
        "selection": estimate.selection,
        "quantity": estimate.quantity,
        "caution_records": estimate.caution_records,
        "relative_precision": estimate.estimate.relative_precision(settings.confidence),
        "parts": [part.name for part in estimate.parts] or None,
        "published": settings.published and settings.published.model_dump(include={"abundance", "se"}),
        "management": management
        and {"threshold": management.threshold, **management.record(), "under_cautions": doubted},
        "objectives": [asdict(objective) | {"met": objective.met} for objective in estimate.objectives],
        "compositions": {
            key: c.rows(label=c.labels, lower=c.lower) for key, c in estimate.compositions.items()
        },
        "length_at_age": estimate.length_at_age,
        "age_sex_length": estimate.age_sex_length
        and [row.record(year) for row in estimate.age_sex_length.rows],
        "corrected_marks": estimate.marks and estimate.marks.record(estimate.uncorrected.estimate),
        "sensitivity": [other.record() for other in estimate.alternatives],
        "growth": sample and sample.growth,
        "lost_tags": sample and sample.lost_tags,
    }


def _estimate(estimate: Abundance, year: int | None) -> Record:
    findings, confidence = _findings(estimate, year), estimate.settings.confidence
    record = _stratum(estimate.whole, confidence)
    blank = dict.fromkeys([*record, *findings, *(key for design in designs() for key in design.keys)])
    record |= findings | {"name": estimate.name, "cautions": estimate.cautions} | estimate.record()
    if estimate.settings.sum:
        record["strata"] = [_estimate(part, year) for part in estimate.parts]
    return _strict(blank | record, confidence, blank)


def results(river: str | None, year: int | None, estimates: Sequence[Abundance], trend: Record) -> Record:
    found = [_estimate(estimate, year) for estimate in estimates]
    past = _strict(trend) or None
    return {"format": FORMAT, "river": river, "year": year, "estimates": found, "trend": past}
