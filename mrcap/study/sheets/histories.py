"""Rows that stand for several captures: a frequency, a capture history, or both."""

import re

import numpy as np

from mrcap.study.sheets.cells import each, parse_number
from mrcap.study.sheets.limits import too_large
from mrcap.study.sheets.rows import Rows

_IGNORE = "If the column is not a count of fish, ignore it with:   columns: {frequency: null}"


def expand(rows: Rows, max_rows: int) -> None:
    """Make a row of each capture. Those of one history share an `individual`; others have -1."""
    with_history = rows.has("history")
    if rows.has("frequency").any():
        _repeat(rows, with_history, max_rows)
    rows["individual"] = np.full(len(rows), -1)
    if rows.has("history").any():
        _unfold(rows, max_rows)


def _repeat(rows: Rows, with_history: np.ndarray, max_rows: int) -> None:
    text = rows["frequency"]
    count = each(text, lambda cell: parse_number(cell.rstrip(";")) if cell else 1, float)
    faulty = (count != np.round(count)) | ((count < 0) & ~with_history)
    advice = f"Mend it under `corrections`. {_IGNORE}"
    rows.refuse_codes(text, faulty, 'frequency "{}" is not a number of fish', lambda _: advice)
    several = (count > 1) & each(rows["tag"], lambda tag: any(map(str.isdigit, tag)) and tag != "0", bool)
    if several.any():
        raise rows.fault(several, f"one tag number is given for several fish.\n{_IGNORE}")
    if (
        len(count) > 20
        and set(count) >= set(range(1, 21))
        and len(set(count)) > len(count) / 3
        and not with_history.any()
    ):
        raise rows.fault(count > 1, f"the frequencies run 1, 2, 3, like a numbering of rows.\n{_IGNORE}")
    if np.abs(count).sum() > max_rows:
        raise too_large(rows.files, f"{max_rows:,} fish (`max_rows`)")
    rows["dead"] = rows["dead"] | (count < 0)  # Program MARK's sign for fish not released
    rows.leave_out(count == 0, "no fish")
    rows.take(np.repeat(np.arange(len(rows)), np.abs(count[count != 0]).astype(int)))


def _unfold(rows: Rows, max_rows: int) -> None:
    own = rows.has("history")
    history = each(rows["history"], lambda text: re.sub(r"[.,]0+$| ", "", text))
    rows.refuse_codes(
        rows["history"],
        own & ~each(history, lambda text: bool(re.fullmatch("0*1[01]*", text)), bool),
        'capture history "{}" is not a run of 0s and 1s with a capture in it',
        lambda _: "Mend it under `corrections`, or leave it out with `drop`.",
    )
    events = max(map(len, set(history)))
    rows.refuse_codes(
        rows["history"],
        own
        & each(history, lambda text: len(text) < events, bool)
        & any(text[:1] == "0" for text in set(history)),
        f'capture history "{{}}" is shorter than the longest, of {events} events',
        lambda _: "Mend it, or the long one, under `corrections`.",
    )
    if events * len(rows) > 20 * max_rows:
        raise too_large(rows.files, f"{20 * max_rows:,} fish times events")
    history[own] = each(history[own], lambda text: text.zfill(events))  # a spreadsheet saves 01 as 1
    caught = each(history, lambda text: [digit == "1" for digit in text or "1".zfill(events)], bool)
    index, event = np.nonzero(caught)
    # Fish that end differently must not tie when the captures are sorted.
    rows["history"] = np.where(rows["dead"] & own, history + "-", history)
    rows.take(index)
    own = own[index]
    rows["individual"] = np.where(own, index, -1)
    rows["event"] = np.where(own, each(event + 1, str), rows["event"])
    rows["dead"] = rows["dead"] & np.append(index[1:] != index[:-1], True)
