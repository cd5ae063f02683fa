"""A count of every fish examined, beside sheets that list some of them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mrcap.errors import InputError
from mrcap.study.counts.forms import Tally
from mrcap.study.questions import Answer, Doubt, quoted
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import each, parse_number
from mrcap.study.sheets.codes import YES
from mrcap.study.sheets.count_tables import read_counts
from mrcap.study.sheets.limits import too_large
from mrcap.study.sheets.rows import Rows
from mrcap.study.sheets.table import Table


def check_unread_tallies(rows: Rows) -> None:
    """A row with nothing of a fish, but a number in a column that is not read, may stand for many."""
    found: dict[str | int, list[tuple[Table, np.ndarray, bool]]] = {}
    for table, start in rows.starts.items():
        fishless = table.blank | (table.left_out == "no fish")
        if "frequency" in table.present or table.notation.blank_rows == "skip" or not fishless.any():
            continue
        for index in table.unused:
            numbers = each(table.cells(index), parse_number, float)
            tallies = fishless & (numbers > 1) & (numbers == np.round(numbers))
            of_fish = numbers[(table.left_out == "") & ~fishless]
            # A number that most fish have too, such as a serial number or a temperature, is no tally.
            if tallies.any() and 2 * (of_fish > 1).sum() < max(len(of_fish), 1):
                own = table, np.flatnonzero(tallies) + start, bool((of_fish == 0).any())
                found.setdefault(table.layout.name_of(index), []).append(own)
    for name, sheets in found.items():
        tables, lines, zeros = zip(*sheets, strict=True)
        summary = (
            f"Records with a number in column {quoted(str(name))}, but no length or tag, were not counted as "
            "tallies of fish."
        )
        answer = rows.for_sheets(list(tables), "that column is a number of fish", columns={"frequency": name})
        answers, advice = [answer], ""
        if any(zeros):  # a frequency of 0 would leave the listed fish out
            answers, advice = [], f"{rows.offer(answer)}   and empty its zeros beside the fish listed."
        rows.doubt("tally-column", np.concatenate(lines), summary, *answers, advice=advice)
        rows.doubts[-1] = replace(rows.doubts[-1], fish=0)  # a row may stand for any number


def unlisted_fish(rows: Rows, reading: Reading, events: int) -> int:
    """How many fish of the last event are in the tally and on no sheet."""
    last = rows["event"] == events
    anonymous = (rows["tag"] == "") & ~rows["lost"] & (rows["said"] != YES) & np.isnan(rows["measured"])
    tallied = last & anonymous & rows.has("frequency") & ~rows.has("history")
    tallied &= ~np.isin(rows["table"], rows["table"][last & ~tallied])
    if not isinstance(tally := read_counts(reading), Tally):
        if tallied.any() and (last & ~tallied).any():
            _doubt(rows, tallied, last & ~tallied)
        return 0
    if tally.examined > reading.max_rows:
        raise too_large("counts", f"{reading.max_rows:,} fish (`max_rows`)")
    unlisted = tally.examined - int(last.sum())
    if -unlisted > tallied.sum():
        raise InputError(
            f"{rows.files}: {(last & ~tallied).sum():,} fish are listed in the last event, but `counts` has "
            f"only {tally.examined:,} examined. That count should include every fish listed."
        )
    if unlisted < 0:  # a sheet holds the tally too, and counts the listed fish again
        own = np.flatnonzero(tallied)
        again = np.isin(np.arange(len(rows)), own[np.arange(-unlisted) * len(own) // -unlisted])
        rows.annotate(again, "Less the fish listed on another sheet.")
        rows.leave_out(again, "listed on another sheet")
    elif unlisted:
        summary = (
            f"Of the {tally.examined:,} fish examined in the last event, {unlisted:,} were counted but not "
            "listed, and were taken to be unmarked."
        )
        rows.remark("tally", unlisted, summary, "Every marked fish seen must be listed.")
        if reading.sections:
            summary += " All were counted in the chosen sections, though some may have come from others."
            advice = "`counts` must be of these sections alone."
            rows.doubt("tally-sections", None, summary, advice=advice)
    return max(unlisted, 0)


def _doubt(rows: Rows, tallied: np.ndarray, listed: np.ndarray) -> None:
    counted, others = int(tallied.sum()), int(listed.sum())
    if others > counted:
        return
    summary = (
        f"A tally of {counted:,} fish was added to the {others:,} listed one by one; if it already included "
        "them, they were counted twice."
    )
    remedy = (
        f"If it includes them, add to the params file:   counts: {{examined: {counted}}}   "
        f"If not:   counts: {{examined: {counted + others}}}"
    )
    rows.doubts.append(
        Doubt(
            "tally",
            f"{rows.place(tallied)}: {summary}",
            remedy,
            (Answer("the tally includes the fish listed", {"counts": {"examined": counted}}),),
            rows.view(tallied),
            summary,
            Answer("the fish listed are extra", {"counts": {"examined": counted + others}}),
        )
    )


def with_unlisted(captures: pd.DataFrame, unlisted: int, events: int) -> pd.DataFrame:
    """Unmarked fish of which nothing else is known, unless the last event took place at one site."""
    if not unlisted:
        return captures
    empty = {"b": False, "O": "", "f": np.nan, "M": pd.NaT}
    values = {name: empty.get(column.dtype.kind, 0) for name, column in captures.items()}
    sections = set(captures["section"][captures["event"] == events])
    values |= {"event": events, "section": sections.pop() if len(sections) == 1 else ""}
    values["fish"] = np.arange(unlisted) + captures["fish"].max() + 1
    return pd.concat([captures, pd.DataFrame(values).astype(captures.dtypes)], ignore_index=True)
