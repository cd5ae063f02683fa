"""From the table of a run to its estimate: pool the periods, then fit Darroch's model or add efficiencies."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mrcap.assessment.decision import Decision, decide, p_values
from mrcap.designs.time_strata.estimators import EFFICIENCY
from mrcap.designs.time_strata.params import EachEvent, TimeStrataSettings
from mrcap.designs.time_strata.run import MARKING, RECOVERY, Run
from mrcap.designs.time_strata.stratum import PeriodStratum, RunStratum
from mrcap.errors import InputError, NoEstimate
from mrcap.registry import built_in
from mrcap.registry.method import Method
from mrcap.stats.efficiency import bootstrap_migrants, trap_total, unmarked_migrants
from mrcap.stats.estimate import Estimate
from mrcap.stats.periods import WHOLE_RUN, Periods, Pooling, admissible, finest, poolings, with_recaptures
from mrcap.stats.petersen import PETERSEN_FAMILY
from mrcap.stats.significance import Consistency, consistency

NAME = "all fish"
CONDITIONS = ("complete mixing", "an even marked fraction", "an even recapture rate")
CLEARLY_MET = 0.20  # P-value; the tests are weak, so a condition that is nearly rejected is not relied on
HARMLESS = 0.5  # of the SE: the most that pooling the whole run may move the estimate


def describe(run: Run, pooling: Pooling) -> str:
    """Such as "weeks 24–26 and 31–33 pooled"."""
    if pooling == WHOLE_RUN:
        return f"all {run.unit}s pooled"
    joined = [
        [run.span(span, event) for span in spans if "–" in run.span(span, event)]
        for event, spans in enumerate(pooling.spans(run.table))
    ]
    if not any(joined):
        return f"no {run.unit}s pooled"
    if max(map(len, joined)) > 4:
        return f"{run.unit}s pooled into {len(pooling.rows)} strata"
    if pooling.rows == pooling.columns:
        return f"{run.unit}s {', '.join(joined[RECOVERY] or joined[MARKING])} pooled"
    events = zip(("marking", "recovery"), joined, strict=True)
    return (
        " and ".join(f"{event} {run.unit}s {', '.join(spans)}" for event, spans in events if spans)
        + " pooled"
    )


def as_params(run: Run, pooling: Pooling) -> EachEvent:
    marking, recovery = (
        [[labels[span[0]], labels[span[-1]]] for span in spans if len(span) > 1]
        for labels, spans in zip(run.labels, pooling.spans(run.table), strict=True)
    )
    return EachEvent(marking=list(marking), recovery=list(recovery))


def _without_empty(table: Periods, pooling: Pooling) -> Pooling:
    """A stratum with no fish joins the one before it."""
    strata = table.pooled(pooling)
    sides = (pooling.rows, strata.marked), (pooling.columns, strata.examined)
    return Pooling(*((0, *np.array(starts)[fish > 0][1:].tolist()) for starts, fish in sides))


def _chosen(run: Run, settings: TimeStrataSettings) -> Pooling | None:
    wanted = settings.pooling
    if wanted == "auto":
        return None
    each = (wanted.marking, wanted.recovery) if isinstance(wanted, EachEvent) else (wanted, wanted)
    starts = []
    for event, spans in enumerate(each):
        inside = {index for span in spans for index in run.find(span, "pooling", event)[1:]}
        starts.append(tuple(index for index in range(len(run.labels[event])) if index not in inside))
    return Pooling(*starts)


def _whole(
    run: Run,
    table: Periods,
    pooling: Pooling,
    method: Method,
    whole: Estimate,
    site: int,
    estimates: Sequence[Estimate],
    covariance: np.ndarray,
) -> RunStratum:
    """`estimates` are of the strata at `site`."""
    strata, spans = table.pooled(pooling), pooling.spans(table)[site]
    square = len(pooling.rows) == len(pooling.columns)
    again = strata.returned if site == MARKING or method is EFFICIENCY else strata.found
    parts = tuple(
        PeriodStratum(
            run.name(span, site),
            method,
            estimate,
            periods=span,
            marked=round(strata.marked[i]) if square or site == MARKING else None,
            examined=round(strata.examined[i]) if square or site == RECOVERY else None,
            recaptured=round(again[i]),
        )
        for i, (span, estimate) in enumerate(zip(spans, estimates, strict=True))
    )
    return RunStratum(
        NAME,
        method,
        whole,
        run=run,
        table=table,
        pooling=pooling,
        parts=parts,
        covariance=covariance,
        site=site,
    )


def _by_efficiency(run: Run, table: Periods, settings: TimeStrataSettings) -> tuple[RunStratum, Decision]:
    marking, recovery = run.labels
    out_of_step = any(one != other for one, other in zip(marking, recovery, strict=False))
    if out_of_step and len(marking) != len(recovery):
        raise InputError(
            "The trap-efficiency estimator needs the same periods of release and of catch, and these begin "
            f"with {marking[0]} and {recovery[0]}. Add rows of zeros, or use `estimator: darroch`."
        )
    chosen = _chosen(run, settings)
    if chosen:
        shared = tuple(start for start in chosen.rows if start in chosen.columns)
        kept = tuple(shared[i] for i in with_recaptures(table.pooled(Pooling(shared, shared))).rows)
        chosen = Pooling(kept, kept)
    automatic = with_recaptures(table)
    pooling = chosen or automatic
    strata, added = table.pooled(pooling), run.table.pooled(pooling).marked * settings.add_marked
    counts = strata.marked, strata.returned, strata.unmarked
    estimates = [
        Estimate(migrants.value + marks, migrants.variance, migrants.seen + marks)
        for migrants, marks in zip(map(unmarked_migrants, *counts), added.tolist(), strict=True)
    ]
    if not strata.unmarked.any():
        raise NoEstimate("No unmarked fish were caught, so there is no catch for the efficiency to expand.")
    estimate = trap_total(estimates, added + bootstrap_migrants(*counts, settings.replicates, settings.seed))
    if settings.variance == "bootstrap":
        estimate = replace(estimate, variance=float(estimate.draws.sum(axis=1).var(ddof=1)))
        variances = estimate.draws.var(axis=0, ddof=1).tolist()
        estimates = [replace(one, variance=v) for one, v in zip(estimates, variances, strict=True)]
    rule = (
        f"A {run.unit} with no marked fish or no recaptures was pooled with the {run.unit} before it, or at"
        " the start of the season with the one after."
    )
    covariance = np.diag([one.variance for one in estimates])
    whole = _whole(run, table, pooling, EFFICIENCY, estimate, RECOVERY, estimates, covariance)
    decision = decide(settings, "pooling", NAME, "", rule, automatic, chosen, partial(describe, run))
    return replace(whole, marks_left_out=not settings.add_marked), decision


def _by_darroch(run: Run, table: Periods, pooling: Pooling) -> RunStratum:
    try:
        estimate, method = table.darroch(pooling), built_in()["darroch"]
    except NoEstimate as error:
        raise NoEstimate(
            f"With {describe(run, pooling)}: {error}\nJoin more under `pooling`, or set it to auto."
        ) from None
    site = MARKING if estimate.first else RECOVERY
    covariance = estimate.first_covariance if estimate.first else estimate.second_covariance
    assert covariance is not None
    return _whole(
        run, table, pooling, method, estimate, site, estimate.first or estimate.second or (), covariance
    )


def _pooled(run: Run, table: Periods, name: str, tests: Consistency | None) -> RunStratum:
    estimate, method = PETERSEN_FAMILY[name](*table.totals), built_in()[name]
    # The run's timing is best seen in the catch of the event that sampled it more evenly.
    first, second = (tests.equal_first, tests.equal_second) if tests else (None, None)
    site = RECOVERY if first and second and first.p_value < min(second.p_value, CLEARLY_MET) else MARKING
    return _whole(run, table, WHOLE_RUN, method, estimate, site, [estimate], np.diag([estimate.variance]))


def _automatic(run: Run, table: Periods, tests: Consistency | None, settings: TimeStrataSettings) -> Pooling:
    named = settings.estimator == "darroch"
    if named and run.starts is None:  # a table of counts is the analysts' own stratification
        own = _without_empty(table, table.unpooled)
        found = admissible(table, own)
        if found and found.se < found.value / 2 and (found.first or len(settings.marks_available) < 2):
            return own
    pooling = poolings(table, settings.min_recaptures)[0]
    if named or pooling == WHOLE_RUN or len(settings.marks_available) > 1:
        return pooling
    stratified, whole = table.darroch(pooling), _pooled(run, table, "chapman", tests).estimate
    met = tests and not tests.forbids_pooling(max(CLEARLY_MET, settings.alpha))
    return WHOLE_RUN if met and abs(whole.value - stratified.value) < HARMLESS * stratified.se else pooling


def _by_tests(
    run: Run, table: Periods, tests: Consistency | None, settings: TimeStrataSettings
) -> tuple[RunStratum, Decision]:
    automatic, chosen = _automatic(run, table, tests, settings), _chosen(run, settings)
    if settings.estimator in PETERSEN_FAMILY:
        chosen = WHOLE_RUN
    elif chosen:
        chosen = _without_empty(table, chosen)
    pooling = chosen or automatic
    if pooling == WHOLE_RUN and settings.estimator != "darroch":
        name = "chapman" if settings.estimator == "auto" else settings.estimator
        whole = _pooled(run, table, name, tests)
    else:
        whole = _by_darroch(run, table, pooling)
    rule = (
        f"Neighboring {run.unit}s were pooled, the most alike first, until each stratum had at least"
        f" {settings.min_recaptures} recaptures, no estimated capture probability was impossible, and the"
        " estimate was stable and little biased by small numbers."
    )
    if settings.estimator == "darroch" and run.starts is None and automatic.rows == table.unpooled.rows:
        rule = ""
    evidence = p_values(dict(zip(CONDITIONS, tests.tests, strict=True))) if tests else ""
    return whole, decide(settings, "pooling", NAME, evidence, rule, automatic, chosen, partial(describe, run))


def assess_run(run: Run, settings: TimeStrataSettings) -> RunStratum:
    failed = [index for span in settings.failed_releases for index in run.find(span, "failed_releases")]
    table = run.table.without_marks(failed)
    if not table.recaptures.any():
        raise NoEstimate(
            f"There are no recaptures ({table.marked.sum():,.0f} marked, {table.examined.sum():,.0f} "
            "examined), so abundance cannot be estimated.\nCheck the recaptures, and `failed_releases`."
        )
    names = ", ".join(run.name([index]) for index in failed)
    set_aside = [decide(settings, "failed_releases", NAME, "", "", "none", names)] * bool(failed)
    tested = finest(table, settings.min_recaptures)
    strata = table.pooled(tested)
    tests = consistency(strata.marked, strata.examined, strata.recaptures) if tested != WHOLE_RUN else None
    if tests and not run.traced:
        tests = replace(tests, mixing=None)
    by_trap = settings.estimator == "efficiency" or (settings.estimator == "auto" and not run.traced)
    whole, decision = (
        _by_efficiency(run, table, settings) if by_trap else _by_tests(run, table, tests, settings)
    )
    whole = replace(whole, tests=tests, tested_on=tested)
    if whole.pooling == WHOLE_RUN and whole.uneven(settings.alpha):
        decision = replace(decision, flaw=f"capture probabilities that differed among {run.unit}s")
    return replace(whole, decisions=(*set_aside, decision))
