"""The numbers and decisions as plain text, for the terminal."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from mrcap.assessment.abundance import Abundance
from mrcap.assessment.decision import Decision, p_text
from mrcap.assessment.multi_event import event_counts
from mrcap.assessment.sensitivity import disagree
from mrcap.assessment.stratum import Stratum, darroch_areas

if TYPE_CHECKING:
    from mrcap.assessment.river_year import Assessment


def _counts(stratum: Stratum) -> str:
    n1, n2, m2 = stratum.counts
    if n1 is not None:
        return f"marked / examined / recaptured: {n1:,} / {n2:,} / {m2:,}"
    if stratum.fish is None or stratum.estimator == "given":
        return ""
    caught, recaptured, _ = event_counts(stratum.fish)
    return f"caught by event: {' '.join(map(str, caught))}; recaptured: {' '.join(map(str, recaptured))}"


def _decision(decision: Decision) -> str:
    text = f"{decision.scope}: {decision.outcome}" + (f" ({decision.evidence})" if decision.evidence else "")
    if decision.overridden:
        same = decision.outcome == decision.automatic
        text += "; set in params" + ("" if same else f", where the procedure gives {decision.automatic}")
    return text


def _lines(estimate: Abundance) -> Iterator[str]:
    whole, settings, (lower, upper) = estimate.whole, estimate.settings, estimate.interval()
    yield (
        f"Abundance {estimate.estimate}, {100 * settings.confidence:g}% CI = {lower:,.0f}–{upper:,.0f}, "
        f"by {estimate.estimator}"
    )
    if counts := _counts(whole):
        yield counts[0].upper() + counts[1:]
    for leaf in whole.leaves:
        if leaf is not whole:
            yield f"Stratum {leaf.name}: {leaf.estimate} by {leaf.estimator}; {_counts(leaf)}"
        for area in darroch_areas(leaf, 1):
            yield f"  area {area.name}, at the first event: {area.estimate}"
    if published := settings.published:
        yield f"Published: {published.abundance:,.0f}" + (
            f" (SE = {published.se:,.0f})" if published.se else ""
        )
    if (model := estimate.huggins) and model.stratum:
        verdict = "DISAGREES" if disagree(whole, model.stratum) else "agrees"
        yield f"Huggins model: {model.stratum.estimate}, which {verdict}"
    if management := estimate.management:
        verdict = "is above" if management.exceeds else "is not shown to be above"
        test = management.test
        yield (
            f"Abundance {verdict} {management.threshold:,g} (z = {test.statistic:.2f},"
            f" {p_text(test.p_value)})"
        )
    if estimate.decisions:
        yield "Decisions"
        yield from (f"  {_decision(decision)}" for decision in estimate.decisions)
    yield from (f"Caution: {caution}" for caution in estimate.cautions)


def summary(study: "Assessment") -> str:
    blocks = [f"{study.river}, {study.year}"] if study.river and study.year else []
    blocks += ["\n  ".join([estimate.name, *_lines(estimate)]) for estimate in study.estimates]
    return "\n\n".join(blocks)
