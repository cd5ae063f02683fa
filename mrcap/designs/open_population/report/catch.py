"""The recaptures by release, and composition by event."""

from collections.abc import Iterator

import numpy as np

from mrcap.assessment.river_year import Assessment
from mrcap.designs.open_population.composition import EventShares
from mrcap.designs.open_population.design import OpenPopulation
from mrcap.document.blocks import Column, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.symbols import P_HAT, at
from mrcap.document.text import ref
from mrcap.document.wording import capital, refs, sentences
from mrcap.exhibits.style.findings import account
from mrcap.exhibits.style.numbers import cell, number, percent
from mrcap.exhibits.style.phrases import key, setting, unit
from mrcap.exhibits.style.sections import joined, subsection
from mrcap.exhibits.style.tables import Cells, Columns, left, plain_table, spanning, total_row

ACROSS = 6  # events in one table of composition


def _recaptures(study: Assessment, estimate: OpenPopulation) -> Table:
    histories, schedule = estimate.whole.histories, estimate.schedule
    assert histories
    table, counts = histories.recaptures(), histories.counts()
    labels = [capital(schedule.labels[i]) for i in schedule.sampled]
    step = schedule.step
    rows: list[Cells] = [
        [label, counts.R[i], *[""] * i, *table[i, i + 1 :], counts.r[i]]
        for i, label in enumerate(labels[:-1])
    ]
    rows.append(total_row(f"Recaptured, {at('m', 'i')}", "", *counts.m[1:], counts.m.sum()))
    rows.append([f"Missed, {at('z', 'i')}", "", *counts.z[1:-1], None, ""])
    later = spanning(f"{capital(step)} of next capture", *labels[1:])
    columns: Columns = (
        left(f"{capital(step)} of release"),
        f"Released, {at('R', 'i')}",
        *later,
        f"Total, {at('r', 'i')}",
    )
    note = sentences(
        f"Missed fish were caught before and after the {step} but not in it. Releases include recaptures.",
        (lost := (counts.n - counts.R)[:-1].sum())
        and f"They leave out {number(lost)} fish that died or were let go unmarked before the last {step}.",
    )
    caption = f"Recaptures, by {step} of release and of next capture, of {setting(study, [estimate])}."
    return plain_table(key(study, estimate, "recaptures"), caption, columns, rows, note)


def _composition(
    study: Assessment, estimate: OpenPopulation, name: str, found: EventShares
) -> Iterator[Table]:
    trait, labels = found.classes.trait, list(found.events)
    head = capital(trait) + (f" ({unit(estimate)})" if name.startswith("length") else "")
    step = estimate.schedule.step
    for page, shown in enumerate(np.array_split(labels, -(-len(labels) // ACROSS))):
        shares = [found.events[label] for label in shown]
        rows: list[Cells] = [
            [capital(label), *(cell(x, 3) for s in shares for x in (s.p[i], s.p_variance[i] ** 0.5))]
            for i, label in enumerate(found.classes.labels)
            if any(s.n[i] for s in shares)
        ]
        rows.append(total_row("Fish sampled", *(x for s in shares for x in (s.n.sum(), ""))))
        groups = (capital(estimate.schedule.called([str(label)])) for label in shown)
        columns = [left(head), *(Column(x, group=g) for g in groups for x in (P_HAT, "SE"))]
        part = f" from {shown[0]} to {shown[-1]}" if len(labels) > ACROSS else ""
        caption = f"Estimated proportions by {trait} in each {step}{part}, for {setting(study, [estimate])}."
        yield plain_table(key(study, estimate, f"{trait}-by-event{'-more' * page}"), caption, columns, rows)


def _shift(estimate: OpenPopulation, found: EventShares, tables: list[Table]) -> str:
    """How the share of the upper classes changed: those above the median of all events, or the males."""
    shares = np.array([s.p for s in found.events.values()])
    cut = int(np.abs(shares.mean(axis=0).cumsum()[:-1] - 0.5).argmin()) + 1 if shares.shape[1] > 1 else 0
    lower, labels, upper = found.classes.lower[cut], list(found.events), shares[:, cut:].sum(axis=1)
    who = {
        "length": f"fish ≥{lower:,g} {unit(estimate)}",
        "age": f"fish of age {lower:g} and older",
        "sex": "males",
    }[found.classes.trait]
    least, most = (
        f"{percent(upper[i])} in {estimate.schedule.called([labels[i]])}"
        for i in (upper.argmin(), upper.argmax())
    )
    return f"the share of {who} ranged from {least} to {most} ({refs(*tables)})."


def _of_one(study: Assessment, estimate: OpenPopulation, first: bool) -> Exhibit:
    table, histories = _recaptures(study, estimate), estimate.whole.histories
    assert histories
    recaptures = histories.recaptures()
    soon = np.trace(recaptures, 1) / recaptures.sum()
    step = estimate.schedule.step
    finding = f"of all recaptures, {percent(soon)} were made in the {step} after release ({ref(table.key)})."
    wanted = f"length {estimate.settings.composition.class_widths[0]}", "age", "sex"
    found = {
        name: s for name, s in estimate.compositions_by_event.items() if name in wanted and len(s.events) > 1
    }
    tables = {name: list(_composition(study, estimate, name, shares)) for name, shares in found.items()}
    how = sentences(
        f"Composition in each {step} was estimated from the fish caught in it, at their lengths then.",
        estimate.whole.strata and "Groups were weighted by their abundance.",
    )
    heading = f"Composition by {capital(step)}"
    shifts = account(study, estimate, (_shift(estimate, found[name], tables[name]) for name in found))
    return joined(
        subsection(120, "Fish Sampled", account(study, estimate, [finding]), table),
        subsection(610, heading, method=how if found and first else ""),
        subsection(680, heading, shifts, details=[table for pages in tables.values() for table in pages]),
    )


def recaptures_and_composition(study: Assessment, estimates: list[OpenPopulation]) -> Exhibit:
    return joined(*(_of_one(study, estimate, estimate is estimates[0]) for estimate in estimates))
