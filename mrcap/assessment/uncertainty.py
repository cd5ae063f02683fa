"""Standard errors and intervals of the kind that params ask for, for an estimate and each of its strata."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mrcap.assessment.stratum import Interval, Stratum
from mrcap.stats.bootstrap import bootstrap_abundance
from mrcap.stats.intervals import binomial_interval, hypergeometric_interval
from mrcap.stats.petersen import PETERSEN_FAMILY
from mrcap.study.params import Settings

_USUALLY_NORMAL = {*PETERSEN_FAMILY, "darroch", "given", "sum", "expansion"}
_OWN_KIND = {"schnabel", "schumacher", "huggins"}
_EXACT = {"binomial": binomial_interval, "hypergeometric": hypergeometric_interval}


def _kind(stratum: Stratum, wanted: str, bootstrapped: bool) -> str:
    if wanted == "auto":
        if set(stratum.estimator.split("+")) <= _USUALLY_NORMAL:
            return "normal"
        return "model" if stratum.estimator in _OWN_KIND and not stratum.strata else "lognormal"
    if wanted == "exact":
        wanted = "binomial" if stratum.estimator == "bailey" else "hypergeometric"
    one_experiment = stratum.estimator in PETERSEN_FAMILY and not stratum.strata
    if (wanted in _EXACT and not one_experiment) or (wanted == "bootstrap" and not bootstrapped):
        return "lognormal"
    return wanted


def _interval(stratum: Stratum, settings: Settings, draws: np.ndarray | None) -> Interval:
    estimate, confidence = stratum.estimate, settings.confidence
    kind = _kind(stratum, settings.interval, draws is not None)
    if kind == "normal":
        lower, upper = estimate.normal_interval(confidence)
    elif kind in _EXACT and stratum.fish:
        lower, upper = _EXACT[kind](*stratum.fish.counts, confidence)
    elif kind == "bootstrap" and draws is not None:
        lower, upper = np.quantile(draws, [(1 - confidence) / 2, (1 + confidence) / 2])
    elif kind == "model" or (settings.interval == "auto" and not stratum.strata):
        lower, upper = estimate.interval(confidence)
    else:
        lower, upper = estimate.lognormal_interval(confidence)
    floor = min(estimate.seen, estimate.value)
    return Interval(
        kind, (float(max(lower, floor)), float(upper)), raised=bool(lower < floor == estimate.seen)
    )


def _finish(
    stratum: Stratum, settings: Settings, leaves: Iterator[np.ndarray] | None
) -> tuple[Stratum, np.ndarray | None]:
    parts = [_finish(part, settings, leaves) for part in stratum.strata]
    stratum = replace(stratum, strata=tuple(part for part, _ in parts))
    draws = None
    if leaves:
        draws = np.sum([d for _, d in parts if d is not None], axis=0) if parts else next(leaves)
        if settings.variance == "bootstrap":
            estimate = replace(stratum.estimate, variance=float(draws.var(ddof=1)))
            stratum = replace(stratum, estimate=estimate, bootstrap_mean=float(draws.mean()))
    return replace(stratum, interval=_interval(stratum, settings, draws)), draws


def with_uncertainty(whole: Stratum, settings: Settings) -> Stratum:
    leaves, notes = None, []
    if "bootstrap" in (settings.interval, settings.variance) and whole.estimator in PETERSEN_FAMILY:
        histories = np.array([leaf.fish.histories for leaf in whole.leaves if leaf.fish])
        leaves = iter(bootstrap_abundance(histories, whole.estimator, settings.replicates, settings.seed).T)
    elif settings.variance == "bootstrap" and whole.estimator not in ("given", "sum", "expansion"):
        notes.append("The bootstrap serves the Petersen family only, so the standard error is by formula.")
    whole, _ = _finish(whole, settings, leaves)
    if (
        whole.interval
        and whole.interval.kind == "lognormal"
        and settings.interval not in ("auto", "lognormal")
    ):
        notes.append(f"This estimate has no {settings.interval} interval, so a log-normal one is given.")
    if whole.estimate.value < whole.estimate.seen:
        notes.append(
            f"The estimate and its lower limit are below the {whole.estimate.seen:,.0f} different fish"
            " handled, which is the least that the population can be."
        )
    if whole.estimate.variance == 0 and whole.estimator != "given":
        notes.append(
            "The standard error is zero because no unmarked fish was left to find; it understates the doubt."
        )
    return replace(whole, cautions=(*whole.cautions, *notes))
