"""Rows that stand for several captures: a frequency, a capture history, or both."""

import re

import numpy as np

from mrcap.errors import InputError
from mrcap.study.questions import Answer
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import each, parse_number
from mrcap.study.sheets.limits import too_large
from mrcap.study.sheets.rows import Rows

_IGNORE = "If the column is not a count of fish, ignore it with:   columns: {frequency: null}"


def expand(rows: Rows, reading: Reading) -> None:
    """Make a row of each capture. Those of one history share an `individual`; others have -1."""
    if rows.has("frequency").any():
        _split_groups(rows)
        _repeat(rows, reading.max_rows)
    rows["individual"] = np.full(len(rows), -1)
    if rows.has("history").any():
        _unfold(rows, reading)


def _split_groups(rows: Rows) -> None:
    """A row with a frequency for each of several groups becomes a row for each."""
    grouped = rows.of_sheet(lambda table: len(table.layout.columns.get("frequency", [])) > 1)
    if grouped.any():
        parts = [
            (text.split() or ["0"]) if several else [text]
            for text, several in zip(rows["frequency"], grouped, strict=True)
        ]
        rows.take(np.repeat(np.arange(len(rows)), list(map(len, parts))))
        rows["frequency"] = np.array([part for own in parts for part in own], object)


def _repeat(rows: Rows, max_rows: int) -> None:
    text, with_history = rows["frequency"], rows.has("history")
    count = each(text, lambda cell: parse_number(cell.rstrip(";")) if cell else 1, float)
    faulty = (count != np.round(count)) | ((count < 0) & ~with_history)
    advice = f"Mend it under `corrections`. {_IGNORE}"
    rows.refuse_codes(text, faulty, 'frequency "{}" is not a number of fish', advice)
    several = (count > 1) & each(rows["tag"], lambda tag: any(map(str.isdigit, tag)) and tag != "0", bool)
    ignore = [Answer("the column is not a count of fish", {"columns": {"frequency": None}})]
    rows.ask("frequency", several, "one tag number is given for several fish.", ignore, _IGNORE)
    in_sequence = set(count) >= set(range(1, 21)) and len(set(count)) > len(count) / 3
    if len(count) > 20 and in_sequence and not with_history.any():
        what = "the frequencies run 1, 2, 3, like a numbering of rows."
        rows.ask("frequency", (count > 1) & ~several.any(), what, ignore, _IGNORE)
    if rows.questions and rows.questions[-1].kind == "frequency":
        return
    blank = rows.has("frequency") & (text == "") & (rows["tag"] == "") & (rows["length"] == "")
    if 0 < 2 * blank.sum() <= (text != "").sum() and np.median(np.abs(count[text != ""])) > 1:
        advice = "Give the number under `corrections`."
        what = "no frequency, where most stand for several fish; counted as one fish each"
        summary = rows.warn("no-frequency", blank, what, advice, "row")
        rows.doubt("no-frequency", blank, summary, advice=advice)
    if np.abs(count).sum() > max_rows:
        raise too_large(rows.files, f"{max_rows:,} fish (`max_rows`)")
    rows["dead"] = rows["dead"] | (count < 0)  # Program MARK's sign for fish not released
    rows.leave_out(count == 0, "no fish")
    rows.take(np.repeat(np.arange(len(rows)), np.abs(count[count != 0]).astype(int)))


def _unfold(rows: Rows, reading: Reading) -> None:
    max_rows, own = reading.max_rows, rows.has("history")
    history = each(rows["history"], lambda text: re.sub(r"[.,]0+$| ", "", text))
    rows.refuse_codes(
        rows["history"],
        own & ~each(history, lambda text: bool(re.fullmatch("0*1[01]*", text)), bool),
        'capture history "{}" is not a run of 0s and 1s with a capture in it',
        "Mend it under `corrections`, or leave it out with `drop`. If the fish had two marks, 1X goes "
        "with `double_tags: alike`, and 1P with `double_tags: permanent`.",
    )
    events = rows.history_events = max(map(len, set(history)))
    rows.refuse_codes(
        rows["history"],
        own
        & each(history, lambda text: len(text) < events, bool)
        & any(text[:1] == "0" for text in set(history)),
        f'capture history "{{}}" is shorter than the longest, of {events} events',
        "Mend it, or the long one, under `corrections`.",
    )
    if events * len(rows) > 20 * max_rows:
        raise too_large(rows.files, f"{20 * max_rows:,} fish times events")
    history[own] = each(history[own], lambda text: text.zfill(events))  # a spreadsheet saves 01 as 1
    if not reading.double_tags and "double-tags" not in reading.checked:
        _check_double_tags(rows, history[own], own)
    caught = each(history, lambda text: [digit == "1" for digit in text or "1".zfill(events)], bool)
    index, event = np.nonzero(caught)
    # Fish that end differently must not tie when the captures are sorted.
    rows["history"] = np.where(rows["dead"] & own, history + "-", history)
    rows.take(index)
    own = own[index]
    rows["individual"] = np.where(own, index, -1)
    rows["event"] = np.where(own, each(event + 1, str), rows["event"])
    rows["dead"] = rows["dead"] & np.append(index[1:] != index[:-1], True)
    _spread(rows, event, events)


def _spread(rows: Rows, event: np.ndarray, events: int) -> None:
    """Give each capture the section, length and so on of its own event's column."""
    for table, own in rows.by_table():
        index = rows["line"][own] - rows.starts[table]
        for name, cells in table.by_event.items():
            if cells.shape[1] != events:
                raise InputError(
                    f"{table.grid.name}: `columns` gives {cells.shape[1]} columns for {name}, and the "
                    f"histories have {events} events. Name one column, or one for each event."
                )
            rows[name][own] = cells[index, event[own]]
            rows["history"][own] += np.sum(cells[index] + " ", axis=1)


def _check_double_tags(rows: Rows, histories: np.ndarray, own: np.ndarray) -> None:
    """With two digits to an event, a fish is seldom first seen at the second of a pair."""
    digits = len(histories[0])
    if digits < 4 or digits % 2:
        return
    new = np.bincount(each(histories, lambda text: text.index("1"), int), minlength=digits)
    in_pairs = all(re.fullmatch("[01]{2}( [01]{2})+", text) for text in set(rows["history"][own]))
    no_late_seconds = new[2::2].sum() >= 5 and not new[3::2].any()
    answer = Answer("each pair of digits is the two tags of one event", {"double_tags": "alike"})
    taken = Answer("each digit is an event", {"checked": ["double-tags"]})
    kinds = "Use `distinct` if the two tags differ, or `permanent` if the second cannot be lost."
    if in_pairs or (no_late_seconds and not new[1]):
        sign = "are written in pairs" if in_pairs else "never have a new fish at the second digit of a pair"
        what = f"the capture histories {sign}, as if each fish had two tags."
        remedy = f"{rows.offer(answer)}\n{kinds}\n{rows.offer(taken)}"
        others = [
            Answer(f"{answer.meaning} ({kind})", {"double_tags": kind}) for kind in ("distinct", "permanent")
        ]
        rows.ask("double-tags", own, what, [answer, *others, taken], remedy, rows.files)
    elif no_late_seconds and new[2::2].sum() >= 15:
        summary = (
            f"Capture histories were read as {digits} events, although they look like those of double tags."
        )
        rows.doubt("double-tags", None, summary, answer, taken=taken, advice=kinds)
