"""Standard errors and intervals of the kind that params ask for, for an estimate and each of its strata."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from mrcap.assessment.caution import Caution
from mrcap.assessment.stratum import Interval, Stratum
from mrcap.stats.intervals import binomial_interval, hypergeometric_interval
from mrcap.study.params import Settings

Kind = TypeVar("Kind", bound=Stratum)
_EXACT = {"binomial": binomial_interval, "hypergeometric": hypergeometric_interval}


def _kind(stratum: Stratum, wanted: str, bootstrapped: bool) -> str:
    method = stratum.method
    if wanted == "auto":
        if all(part.interval == "normal" for part in stratum.methods):
            return "normal"
        return method.interval if method else "lognormal"
    if wanted == "exact":
        wanted = (method and method.exact) or "hypergeometric"
    one_experiment = method and method.exact
    if (wanted in _EXACT and not one_experiment) or (wanted == "bootstrap" and not bootstrapped):
        return "lognormal"
    return wanted


def _interval(stratum: Stratum, settings: Settings, draws: np.ndarray | None) -> Interval:
    estimate, confidence = stratum.estimate, settings.confidence
    resampled = draws is not None or all(method.interval == "bootstrap" for method in stratum.methods)
    kind = _kind(stratum, settings.interval, resampled)
    if kind == "normal":
        lower, upper = estimate.normal_interval(confidence)
    elif kind in _EXACT:
        n1, n2, m2 = (count or 0 for count in stratum.counts)
        lower, upper = _EXACT[kind](n1, n2, m2, confidence)
    elif kind == "bootstrap" and draws is not None:
        lower, upper = np.quantile(draws, [(1 - confidence) / 2, (1 + confidence) / 2])
    elif kind in ("model", "bootstrap") or (settings.interval == "auto" and not stratum.strata):
        lower, upper = estimate.interval(confidence)
    else:
        lower, upper = estimate.lognormal_interval(confidence)
    floor = min(estimate.seen, estimate.value)
    return Interval(kind, (float(max(lower, floor)), float(upper)), bool(lower < floor == estimate.seen))


def _finish(
    stratum: Kind, settings: Settings, leaves: Iterator[np.ndarray] | None
) -> tuple[Kind, np.ndarray | None]:
    parts = [_finish(part, settings, leaves) for part in stratum.strata]
    stratum = replace(stratum, strata=tuple(part for part, _ in parts))
    draws = None
    if leaves:
        draws = np.sum([d for _, d in parts if d is not None], axis=0) if parts else next(leaves)
        stratum = replace(stratum, replicates=len(draws))
        if settings.variance == "bootstrap":
            estimate = replace(stratum.estimate, variance=float(draws.var(ddof=1)))
            stratum = replace(stratum, estimate=estimate, bootstrap_mean=float(draws.mean()))
    return replace(stratum, interval=_interval(stratum, settings, draws)), draws


def with_uncertainty(whole: Kind, settings: Settings) -> Kind:
    leaves, notes = None, []
    method, *others = whole.methods
    alike = not others and all(leaf.fish for leaf in whole.leaves)
    if "bootstrap" in (settings.interval, settings.variance) and method.resample and alike:
        leaves = iter(method.resample([leaf.fish for leaf in whole.leaves], settings).T)
    elif settings.variance == "bootstrap" and method.designs and method.interval != "bootstrap":
        text = "The bootstrap does not serve this estimator, so the standard error is by formula."
        notes.append(Caution("no-bootstrap", "a standard error by formula", text, about="precision"))
    whole, _ = _finish(whole, settings, leaves)
    given = whole.interval.kind if whole.interval else ""
    if given == "lognormal" and settings.interval not in ("auto", "lognormal"):
        text = f"This estimate has no {settings.interval} interval, so a log-normal one is given."
        notes.append(Caution("other-interval", "another kind of interval", text, about="precision"))
    if whole.estimate.value < whole.estimate.seen:
        text = (
            f"The estimate and its lower limit are below the {whole.estimate.seen:,.0f} different fish"
            " handled, which is the least that the population can be."
        )
        notes.append(Caution("below-seen", "an estimate below the number of fish handled", text, "low"))
    if whole.estimate.variance == 0 and not (settings.given or settings.weir_counts):
        text = (
            "The standard error is zero because the last catch showed no sign of unseen fish; it"
            " understates the doubt."
        )
        notes.append(Caution("zero-se", "a standard error of zero", text, about="precision"))
    return whole.cautioned(*notes)
