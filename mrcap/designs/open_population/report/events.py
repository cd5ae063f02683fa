"""Abundance, survival and recruits by event: the table, the figure, and what they show."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mrcap.assessment.river_year import Assessment
from mrcap.designs.open_population.design import OpenPopulation
from mrcap.designs.open_population.events import NO_CATCH, AtEvent
from mrcap.document.blocks import Figure, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import N_HAT, P_HAT
from mrcap.document.text import math, ref
from mrcap.document.wording import capital, cited, sentences, uncapital
from mrcap.exhibits.style.charts import chart, finished, thousands
from mrcap.exhibits.style.findings import account
from mrcap.exhibits.style.numbers import NO_DATA, cell, interval_cell, level, number
from mrcap.exhibits.style.phrases import key, setting
from mrcap.exhibits.style.sections import Content, placed
from mrcap.exhibits.style.tables import Cell, Cells, Notes, filled_table, headed, left, spanning
from mrcap.stats.open_counts import BOUNDARY, CONFOUNDED, SPARSE
from mrcap.stats.popan import Popan

PHI_HAT, B_HAT = math(r"\hat{\phi}", "φ̂"), math(r"\hat{B}", "B̂")
FLAWS = {
    CONFOUNDED: "Confounded with capture probability in the first or last event, so not estimable.",
    BOUNDARY: "At or near the limit of its range, where a standard error is not valid.",
    SPARSE: "Recaptures were too few for an estimate.",
    NO_CATCH: "No fish were caught in this event or the next.",
}
IMPOSSIBLE = (
    "Survival above 1 and negative recruitment arise from sampling error. They were not capped, because"
    " errors in neighboring events offset one another and capping would bias the total upward."
)


def meaning(estimate: OpenPopulation) -> str:
    fish = "present in at least 1 event" if estimate.models else "that entered up to the second-last event"
    return f"That total counts every fish {fish}, and is not the number present at one time."


def _extremes(estimate: OpenPopulation, name: str, se: str, decimals: int) -> str:
    def shown(event: AtEvent, where: str) -> str:
        error = f" (SE = {number(event[se], decimals)})" if event[se] else ""
        return f"{number(event[name], decimals)}{error}{where}"

    events = sorted((event for event in estimate.by_event if event[name] is not None), key=lambda e: e[name])
    if not events:
        return ""
    word, width = ("in", 1) if name == "abundance" else ("between", 2)
    labels, called = list(estimate.schedule.labels), estimate.schedule.called
    least, most = (
        shown(e, f" {word} {called(labels[labels.index(e.event) :][:width])}")
        for e in (events[0], events[-1])
    )
    if len(events) == 1:
        return f"was {least}"
    same = number(events[0][name], decimals) == number(events[-1][name], decimals)
    return f"was {shown(events[0], '')} throughout" if same else f"ranged from {least} to {most}"


def findings(estimate: OpenPopulation) -> Iterator[str]:
    if abundance := _extremes(estimate, "abundance", "se", 0):
        yield f"The number of fish present {abundance}."
    if survival := _extremes(estimate, "survival", "survival_se", 2):
        yield f"Apparent survival {survival}."


def _impossible(event: AtEvent) -> bool:
    return (event.survival or 0) > 1 or (event.recruits or 0) < 0


def _row(event: AtEvent, uneven: bool, notes: Notes) -> Cells:
    def pair(name: str, decimals: int, se: str = "", flaw: str = "") -> list[Cell]:
        value, error = event[name], event[se or f"{name}_se"]
        why = FLAWS.get(event.flaws.get(flaw or name, ""))
        if value is None and error is None and not flaw:
            return [NO_DATA + notes.mark(why), None]
        mark = notes.mark(why) if value is not None and not error else ""
        return [cell(value, decimals), NO_DATA + mark if error is None else cell(error, decimals)]

    present = *pair("abundance", 0, "se"), interval_cell(event.interval)
    rates = pair("capture", 3) + pair("survival", 2)
    rates += pair("survival_rate", 2, flaw="survival") if uneven else []
    return [capital(event.event), *present, *rates, *pair("recruits", 0)]


def _table(study: Assessment, estimate: OpenPopulation, name: str, by_group: bool) -> Table:
    notes, schedule, step, rows = Notes(), estimate.schedule, estimate.schedule.step, []
    for part in estimate.whole.strata if by_group else [estimate.whole]:
        rows += headed(part.name, (_row(event, schedule.uneven, notes) for event in part.by_event), by_group)
    rates = {"Capture": P_HAT, "Survival": PHI_HAT, f"Per {schedule.unit[0]}": PHI_HAT, "Recruits": B_HAT}
    if not schedule.uneven:
        del rates[f"Per {schedule.unit[0]}"]
    interval = f"{level(estimate.settings.confidence)} CI"
    columns = [left(capital(step)), *spanning("Abundance", N_HAT, "SE", interval)]
    columns += [column for group, symbol in rates.items() for column in spanning(group, symbol, "SE")]
    tied = estimate.estimate.tied_weight if isinstance(estimate.estimate, Popan) else 0
    general = sentences(
        f"Survival and recruits are from each {step} to the next. Fish that left count as deaths.",
        0.05 < tied < 0.5
        and f"Models with a weight of {number(tied, 2)} confounded the estimates at either end, which "
        "therefore rest in part on the assumed capture probability.",
        schedule.uneven
        and f"Intervals differed in length, so survival is also given per {schedule.unit[0]}.",
        estimate.whole.strata
        and not by_group
        and "Probabilities are averages, weighted by the groups’ totals.",
    )
    caption = (
        "Estimated abundance, capture probability, apparent survival, and recruits, by "
        f"{'group and ' * by_group}{step}, of {setting(study, [estimate])}."
    )
    return filled_table(key(study, estimate, name), caption, columns, rows, general, *notes)


def _draw(panel: Any, events: list[AtEvent], name: str, interval: str, shift: float) -> None:
    for x, event in enumerate(events):
        if (value := event[name]) is not None:
            limits = event[interval]
            errors = limits and np.abs(np.array(limits)[:, None] - value)
            fill = "black" if limits else "white"
            panel.errorbar(
                x + shift, value, errors, fmt="o", capsize=2.5, color="black", mfc=fill, clip_on=False
            )
    lower, upper = panel.get_ylim()
    panel.set_ylim(min(lower, 0), max(upper, 1.05))
    if lower < 0:
        panel.axhline(0, color="0.6", linewidth=0.7, zorder=0)
    thousands(panel.yaxis)


def _figure(study: Assessment, estimate: OpenPopulation) -> Figure:
    events, step = estimate.by_event, estimate.schedule.step
    panels = {"abundance": "Abundance (fish)", "survival": "Apparent survival", "recruits": "Recruits (fish)"}
    shown = {name: label for name, label in panels.items() if any(e[name] is not None for e in events)}
    boundary = any(e.flaws.get(name) == BOUNDARY and e[name] is not None for e in events for name in shown)
    with chart(0.5 + 1.6 * len(shown), len(shown), sharex=True) as axes:
        for panel, (name, label) in zip(axes, shown.items(), strict=True):
            at_event = name == "abundance"
            _draw(panel, events, name, "interval" if at_event else f"{name}_interval", 0 if at_event else 0.5)
            panel.set_ylabel(label)
        crowded = sum(len(event.event) + 2 for event in events) > 80
        axes[-1].set_xticks(range(len(events)), [event.event for event in events], rotation=90 * crowded)
        axes[-1].set(xlabel=capital(step), xlim=(-0.4, len(events) - 0.6))
        axes[0].figure.align_ylabels()
        caption = sentences(
            f"Estimates by {step}, with {level(estimate.settings.confidence)} confidence intervals, for"
            f" {setting(study, [estimate])}.",
            f"Survival and recruits are drawn between the {step}s that they join.",
            boundary and "Open symbols are at or near the limit of their range, and have no interval.",
        )
        alt = sentences(f"Points with error bars, by {step}.", *findings(estimate))
        return finished(axes, key(study, estimate, "by-event-plot"), caption, alt)


def blocks(study: Assessment, estimate: OpenPopulation) -> list[Content]:
    if not (found := list(findings(estimate))):
        return [account(study, estimate, ["recaptures were too few for an estimate in any one event."])]
    table, figure = _table(study, estimate, "by-event", False), _figure(study, estimate)
    groups = f"; {ref(key(study, estimate, 'by-group'))}" if estimate.whole.strata else ""
    first = f"{uncapital(found[0][:-1])} ({cited(table, figure)}{groups})."
    impossible = IMPOSSIBLE * any(map(_impossible, estimate.by_event))
    return [account(study, estimate, [first, *found[1:], impossible]), table, figure]


def of_groups(study: Assessment, estimates: list[OpenPopulation]) -> Exhibit:
    grouped = [e for e in estimates if e.whole.strata and any(findings(e))]
    return placed("appendix-b", 500, *(_table(study, e, "by-group", True) for e in grouped))
