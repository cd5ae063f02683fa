"""Each row's event: from its column, from its date, or from the name of its sheet or file."""

import re
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import PurePath

import numpy as np

from mrcap.errors import InputError
from mrcap.study.questions import Answer, in_line, quoted
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import each, key, listed, natural
from mrcap.study.sheets.dates import parse_date, spell_of
from mrcap.study.sheets.event_dates import ask_for_events, check_dates, events_from_dates
from mrcap.study.sheets.event_names import event_in_name, event_rank, likely_order
from mrcap.study.sheets.rows import Rows, distinct, first_codes
from mrcap.study.sheets.table import Table

MAX_EVENTS = 200
_FEW_EVENTS = 12


def event_of_sheet(table: Table) -> int | None:
    return event_in_name(table.grid.sheet) or event_in_name(PurePath(table.grid.file).stem)


def _identity(label: str) -> int | str:
    rank = event_rank(label)
    return key(label) if rank is None else rank


def assign_events(rows: Rows, reading: Reading, needed: bool) -> tuple[str, ...]:
    """Number the rows' events from 1, and return the labels."""
    rows["event"] = rows.recorded("event")
    events_from_dates(rows, reading)
    asked = len(rows.questions)
    _from_names(rows, reading, needed)
    if len(rows.questions) > asked:  # any division will do, to reach the other questions
        by_label = np.unique(rows["event"], return_inverse=True)[1]
        rows["event"] = 1 + by_label + rows["table"] + spell_of(rows["date"])
        return ()
    groups = reading.event_order or [
        [name] for name in sorted(reading.events, key=reading.events.__getitem__)
    ]
    groups = groups or _natural_order(rows, needed)
    if len(groups) > MAX_EVENTS:
        raise InputError(
            f"{rows.files}: the event column has {len(groups):,} different values, and the limit is "
            f"{MAX_EVENTS} events.\nIf it holds something else, ignore it with:   columns: {{event: null}}"
        )
    numbers: dict[int | str, int] = {}
    # The column may say 1 and 2 where params say June and July.
    if reading.events and not reading.event_order:
        numbers = {n: n for n in range(1, len(groups) + 1) if event_rank(groups[0][0]) is None}
    numbers |= {_identity(label): n for n, group in enumerate(groups, 1) for label in group}
    exact = {key(label): n for n, group in enumerate(groups, 1) for label in group}
    written = rows["event"]
    rows["event"] = each(
        written, lambda label: exact.get(key(label)) or numbers.get(_identity(label), 0), int
    )
    labels = tuple("+".join(group) for group in groups)
    rows.ask_codes(
        "unknown-event",
        written,
        rows["event"] == 0,
        'event "{}" is not one of those in the params file',
        f"Those are {listed(labels)}. Add it to `{'event_order' if reading.event_order else 'events'}`, or "
        f"leave its rows out with:   drop: {{event: {first_codes(written[rows['event'] == 0])}}}",
        lambda code: [Answer("leave these rows out", {"drop": {"event": [code]}})],
    )
    rows.leave_out(rows["event"] == 0, "unknown event")
    rows.label_events(labels)
    check_dates(rows, reading, [numbers.get(_identity(name)) for name in reading.events], groups)
    _check_order(rows, reading)
    return labels


def _check_order(rows: Rows, reading: Reading) -> None:
    """Labels that are dates or months say their own order."""
    stated = [group[0] for group in reading.event_order]
    order = likely_order(stated) if stated and np.isnat(rows["date"]).all() else None
    if order and order != stated and all(len(group) == 1 for group in reading.event_order):
        summary = f"The events were taken in an order ({listed(stated)}) that is not the calendar's."
        answer = Answer("the calendar is right", {"event_order": order})
        rows.remark("events-out-of-order", 0, summary, rows.offer(answer))
        rows.doubt("event-order", None, summary, answer)


def _from_names(rows: Rows, reading: Reading, needed: bool) -> None:
    labels = rows["event"]
    series = defaultdict(list)
    for table, own in rows.by_table():
        rank = event_of_sheet(table) if len(rows.tables) > 1 else None
        if "event" in table.present:
            _ask_contradiction(rows, table, own, rank)
            rank = None
        if rank and (labels[own] == "").any():
            series[rank, re.sub("[0-9]+", "", table.grid.name)].append(own)
        if rank or not needed:
            labels[own & (labels == "")] = str(rank or 1)
    if any(len(sheets) > 1 for sheets in series.values()):
        _doubt_pooling(
            rows, np.any([own for sheets in series.values() if sheets[1:] for own in sheets], axis=0)
        )
    if (lacking := labels == "").any():
        _ask_events(rows, reading, lacking)


def _doubt_pooling(rows: Rows, pooled: np.ndarray) -> None:
    what = "an event taken from numbered files of one name; the files were pooled as one event"
    advice = "If each is an event of its own, say so in `data` with `constants: {event: 3}`."
    summary = rows.warn("files-pooled", pooled, what, advice)
    order = sorted(rows.tables, key=lambda table: (event_of_sheet(table) or 0, natural(table.grid.name)))
    entries = {table.entry_index: {"constants": {"event": n}} for n, table in enumerate(order, 1)}
    if len(entries) == len(order) and not rows.has("event").any():
        rows.doubt("files-pooled", None, summary, Answer("each file is an event", {"data": entries}))


def _ask_events(rows: Rows, reading: Reading, lacking: np.ndarray) -> None:
    tables = [(table, own & lacking) for table, own in rows.by_table() if lacking[own].any()]
    if rows.has("event")[lacking].all() or (reading.events and rows.has("date")[lacking].all()):
        remedy = (
            "Give it one under `corrections`, give the events' days under `events`, or leave such rows out "
            'with:   drop: {event: [""]}'
        )
        answers = [rows.corrected(lacking, "they belong to no event", None)]
        rows.ask("no-event", lacking, "a fish has no event, and no date that gives one.", answers, remedy)
    elif not np.isnat(rows["date"][lacking]).all():
        ask_for_events(rows, lacking, ", ".join(table.grid.name for table, _ in tables))
    else:
        remedy = (
            "In the params file, name the column with   columns: {event: HEADER}   or give each file in "
            "`data` its event with   constants: {event: 1}"
        )
        for table, own in tables:
            answers = [
                Answer(f"all are of event {n}", {"data": {table.entry_index: {"constants": {"event": n}}}})
                for n in range(1, len(rows.tables) + 1)
                if len(rows.tables) > 1
            ]
            for index in table.unused:
                if 1 < len(set(table.grid.cells[table.left_out == "", index])) <= _FEW_EVENTS:
                    meaning = f"{quoted(table.layout.headers[index])} gives the event"
                    answers.append(
                        rows.for_sheets([table], meaning, columns={"event": table.layout.name_of(index)})
                    )
            what = "nothing tells which event these fish belong to."
            rows.ask("sheet-event", own, what, answers, remedy, table.grid.name)


def _ask_contradiction(rows: Rows, table: Table, own: np.ndarray, rank: int | None) -> None:
    doubtful = rank and table.layout.vague("event") and "event" not in table.notation.columns
    if doubtful and {event_rank(label) for label in set(rows["event"][own]) - {""}} - {rank}:
        header = table.layout.called("event")
        answers = [
            rows.for_sheets([table], "the name is right", columns={"event": None}),
            rows.for_sheets([table], "the column is right", columns={"event": header}),
        ]
        what = f"its name says event {rank}, but its column {quoted(header)} does not."
        rows.ask("event-column", own, what, answers, place=table.grid.name)


def _natural_order(rows: Rows, needed: bool) -> list[list[str]]:
    counts = Counter(rows["event"])
    spellings: dict[int | str, str] = {}
    for label in sorted(counts, key=lambda label: (-counts[label], label)):
        spellings.setdefault(
            _identity(label), label if re.search("[A-Z]", label) or not label[0].isdigit() else key(label)
        )
    ranks = sorted(identity for identity in spellings if isinstance(identity, int))
    if len(ranks) == len(spellings):
        if needed:
            _refuse_strays(rows, ranks)
        return [[spellings[rank]] for rank in ranks]
    if order := _order_by_date(rows, list(spellings)) if len(spellings) <= MAX_EVENTS else None:
        return [[spellings[identity]] for identity in order]
    labels = distinct(np.array(list(spellings.values()), object))
    likely = likely_order(labels) if len(labels) <= MAX_EVENTS else None
    whole_dates = likely and all(parse_date(label, "mdy") or parse_date(label, "dmy") for label in labels)
    if needed and 1 < len(labels) <= MAX_EVENTS and not whole_dates:
        answer = Answer("this is their order, earliest first", {"event_order": likely or labels})
        guess = "" if likely else " This order is only that of the alphabet: check it."
        unranked = each(rows["event"], lambda label: event_rank(label) is None, bool)
        what = f"event {listed(distinct(rows['event'][unranked]))} does not say where it comes in the study."
        remedy = f"Correct it if it is a slip, or list the events.{guess}\n{rows.offer(answer)}"
        rows.ask("event-order", unranked, what, [answer], remedy)
    return [[label] for label in likely or labels]


def _order_by_date(rows: Rows, identities: list[int | str]) -> list[int | str] | None:
    """Labels such as spring and fall, if their dates are certain and do not overlap."""
    identity, spans = each(rows["event"], _identity), {}
    for own in identities:
        days = rows["date"][(identity == own) & ~np.isnat(rows["date"])]
        if not len(days) or rows["date_unsure"].any():
            return None
        spans[own] = days.min(), days.max()
    order = sorted(spans, key=spans.__getitem__)
    return order if all(spans[a][1] < spans[b][0] for a, b in pairwise(order)) else None


def _refuse_strays(rows: Rows, ranks: list[int]) -> None:
    """One mistyped event would turn a two-event study into another kind."""
    rank = each(rows["event"], event_rank, int)
    sizes = Counter(rank.tolist())
    tiny = [own for own in ranks if sizes[own] <= 2 and sizes[own] * 20 < max(sizes.values())]
    if len(ranks) - len(tiny) != 2:
        tiny = [own for own in tiny if len(ranks) > 2 and not {own - 1, own + 1} & set(ranks)]
    rows.ask_codes(
        "stray-event",
        rows["event"],
        np.isin(rank, tiny) & (rows["history"] == ""),
        'event "{}" has so few fish that it may be a slip',
        "Mend it under `corrections`, or confirm the events in the params file:   "
        f"event_order: {in_line(ranks)}",
        lambda code: [
            Answer("it is an event", {"event_order": ranks}),
            Answer("leave these rows out", {"drop": {"event": [code]}}),
        ],
    )
