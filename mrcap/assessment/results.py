"""results.json: every number, unrounded, with no path, time or hash."""

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.areas import AreaTable
from mrcap.assessment.composition import Composition
from mrcap.assessment.multi_event import event_counts, model_tests
from mrcap.assessment.selectivity import Selectivity
from mrcap.assessment.sensitivity import Alternative
from mrcap.assessment.stratum import Stratum, darroch_areas
from mrcap.stats.estimate import Estimate, Significance

if TYPE_CHECKING:
    from mrcap.assessment.river_year import Assessment

FORMAT = 1
Record = dict[str, Any]


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _number(estimate: Estimate | None) -> Record:
    return {"abundance": estimate and estimate.value, "se": estimate and estimate.se}


def _test(test: Significance | None) -> Record | None:
    return asdict(test) if test else None


def _selectivity(found: Selectivity | None) -> Record | None:
    if found is None:
        return None
    tests = {"m_r": _test(found.m_r), "c_r": _test(found.c_r), "m_c": _test(found.m_c)}
    return {"protocol": found.protocol, "case": found.case, **tests}


def _area_table(table: AreaTable) -> Record:
    counts = {name: getattr(table, name) for name in ("marked", "examined", "recaptures", "untraced")}
    tests = {name: _test(test) for name, test in vars(table.tests).items()}
    return {"areas": [area.name for area in table.areas], **counts, **tests}


def _composition(found: Composition) -> list[Record]:
    columns = {
        "label": found.labels,
        "lower": found.lower,
        "n": found.n.astype(int),
        "p": found.p,
        "se_p": np.sqrt(found.p_variance),
        "abundance": found.abundance,
        "se_abundance": np.sqrt(found.abundance_variance),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _alternative(other: Alternative) -> Record:
    stratum = other.stratum
    return {
        "name": other.name,
        **_number(stratum.estimate if stratum else None),
        "interval": stratum.interval.limits if stratum and stratum.interval else None,
        "exceeds": other.management.exceeds if other.management else None,
        "defensible": other.defensible,
        "why_not": other.why_not or None,
    }


def _stratum(stratum: Stratum, confidence: float, blank: Record) -> Record:
    n1, n2, m2 = stratum.counts
    many_events = stratum.fish is not None and stratum.fish.events > 2
    record = {
        "name": stratum.name,
        "estimator": stratum.estimator,
        "case": stratum.size.case if stratum.size else None,
        "n1": n1,
        "n2": n2,
        "m2": m2,
        **_number(stratum.estimate),
        "confidence": confidence,
        "interval": stratum.interval.limits if stratum.interval else stratum.estimate.interval(confidence),
        "interval_kind": stratum.interval.kind if stratum.interval else "normal",
        "strata": [_stratum(part, confidence, blank) for part in stratum.strata],
        "length_breaks": stratum.breaks,
        "second_event_strata": None,
        "goodness_of_fit": None,
        "bootstrap_mean": stratum.bootstrap_mean,
        "size_selectivity": _selectivity(stratum.size),
        "sex_selectivity": _selectivity(stratum.sex),
        "consistency": [_area_table(table) for table in stratum.scales] or None,
        "events": dict(zip(("caught", "recaptured", "released"), event_counts(stratum.fish), strict=True))
        if stratum.fish and many_events
        else None,
        "model_tests": {k: _test(t) for k, t in model_tests(stratum.choice).items()}
        if stratum.choice
        else None,
        "decisions": [asdict(decision) for part in stratum.walk() for decision in part.decisions],
        "cautions": [caution for part in stratum.walk() for caution in part.cautions],
    } | blank
    if stratum.table:
        first, second = (
            [
                _stratum(Stratum(area.name, "darroch", area.estimate), confidence, blank)
                | {"n1": area.marked, "n2": area.examined, "m2": area.recaptured}
                for area in darroch_areas(stratum, event)
            ]
            for event in (1, 2)
        )
        fit = _test(getattr(stratum.estimate, "fit", None))
        record |= {"strata": first or second, "second_event_strata": second or None, "goodness_of_fit": fit}
    return record


def _movement(estimate: Abundance) -> Record | None:
    moved = estimate.movements
    if moved is None:
        return None
    km, sections = moved.distances, moved.sections_moved[~np.isnan(moved.sections_moved)]
    runs = [] if isinstance(estimate.closure, str) else estimate.closure
    return {
        "n": len(moved.fish),
        "same_section": (sections == 0).sum() if len(sections) else None,
        "stayed": (np.abs(km) < estimate.settings.movement.threshold_km).sum() if len(km) else None,
        "mean_km": km.mean() if len(km) else None,
        "sd_km": km.std(ddof=1) if len(km) > 1 else None,
        "simulations": [
            {
                "supplemented": run.supplemented,
                "mixture": asdict(run.mixture),
                "bias": run.bias,
                "strata": [{"name": stratum.name, "bias": result.bias} for stratum, result in run.strata],
            }
            for run in runs
        ],
    }


def _findings(estimate: Abundance) -> Record:
    """What a whole estimate has and a stratum has not."""
    settings, sample, management = estimate.settings, estimate.sample, estimate.management
    described = ("species", "min_length", "max_length", "reach", "reach_length_km")
    return {name: getattr(settings, name) for name in described} | {
        "relative_precision": estimate.estimate.relative_precision(settings.confidence),
        "parts": [part.name for part in estimate.parts] or None,
        "published": settings.published
        and {"abundance": settings.published.abundance, "se": settings.published.se},
        "management": management
        and {
            "threshold": management.threshold,
            "z": management.test.statistic,
            "p_value": management.test.p_value,
            "exceeds": management.exceeds,
        },
        "objectives": [asdict(objective) | {"met": objective.met} for objective in estimate.objectives],
        "compositions": {key: _composition(found) for key, found in estimate.compositions.items()},
        "length_at_age": [asdict(age) | {"se": age.se} for age in estimate.length_at_age],
        "movement": _movement(estimate),
        "gear": estimate.gears and _area_table(estimate.gears.table),
        "unsampled_reach": estimate.unsampled and _number(estimate.unsampled.estimate),
        "huggins": estimate.huggins and _alternative(estimate.huggins),
        "sensitivity": [_alternative(other) for other in estimate.alternatives],
        "growth": asdict(sample.growth) if sample and sample.growth else None,
        "lost_tags": sample and sample.lost_tags,
    }


def _estimate(estimate: Abundance) -> Record:
    findings = _findings(estimate)
    record = _stratum(estimate.whole, estimate.settings.confidence, dict.fromkeys(findings))
    if estimate.settings.sum:
        record["strata"] = [_estimate(part) for part in estimate.parts]
    return record | findings | {"name": estimate.name}


def results(study: "Assessment") -> Record:
    record = {
        "format": FORMAT,
        "river": study.river,
        "year": study.year,
        "estimates": [_estimate(estimate) for estimate in study.estimates],
        "trend": study.trend.to_dict() or None,
    }
    return _strict(record)
