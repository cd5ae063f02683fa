"""Events that come from dates, and dates that do not fit their event."""

import datetime

import numpy as np

from mrcap.study.questions import Answer
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import each, listed
from mrcap.study.sheets.dates import DAY, spells
from mrcap.study.sheets.rows import Rows

FAR_DAYS = 180  # beyond this, another season's study
_ALONE_DAYS, _NEAR_DAYS = 20, 3
_SWAPPED = "day and month were swapped"


def _within(days: np.ndarray, first: object, last: object) -> np.ndarray:
    return (days >= np.datetime64(str(first))) & (days <= np.datetime64(str(last)))


def _swapped(day: datetime.date) -> datetime.date:
    return day.replace(month=day.day, day=day.month) if day.day <= 12 else day


def _redated(
    rows: Rows, meaning: str, meant: dict[datetime.date, datetime.date]
) -> tuple[np.ndarray, Answer]:
    """The lines with these dates, and the answer that gives them the dates meant."""
    own = {day: rows["line"][rows["date"] == np.datetime64(day)] for day in sorted(meant)}
    changes = [(lines, {"date": meant[day].isoformat()}) for day, lines in own.items()]
    return np.concatenate(list(own.values())), rows.corrected_each(meaning, changes)


def _lone_swaps(days: np.ndarray) -> dict[datetime.date, datetime.date]:
    """Days far from all others that join the rest when day and month change places."""
    held = np.unique(days[~np.isnat(days)]).tolist()
    gaps = np.diff(np.array(held, DAY)).astype(int) > _ALONE_DAYS
    alone = np.append(True, gaps) & np.append(gaps, True)
    return {
        day: _swapped(day)
        for day, lone in zip(held, alone, strict=False)
        if lone
        and _swapped(day) != day
        and any(other != day and abs((other - _swapped(day)).days) <= _NEAR_DAYS for other in held)
    }


def ask_for_events(rows: Rows, lacking: np.ndarray, place: str) -> None:
    days, swaps = rows["date"], _lone_swaps(rows["date"])
    meant = each(days, lambda day: swaps.get(day, day), DAY)
    found = {n: [first.item(), last.item()] for n, (first, last) in enumerate(spells(meant), 1)}
    answers = [Answer("the pauses in sampling divide the events", {"events": found})] * bool(found)
    if len(np.unique(days[~np.isnat(days)])) > 2:
        answers.append(Answer("each day is an event", {"columns": {"event": "date"}}))
    remedy = [
        "Give each event's first and last day under `events` in the params file.",
        *map(rows.offer, answers),
    ]
    if swaps:
        remedy.append(f"The dates {listed(map(str, swaps))} were passed over: day and month look swapped.")
    rows.ask("events", lacking, "there are dates but no event column.", answers, "\n".join(remedy), place)


def events_from_dates(rows: Rows, reading: Reading) -> None:
    for table, own in rows.by_table():
        if table.daily and not reading.event_order:
            rows["event"][own] = each(rows["date"][own], lambda day: str(day or ""))
    if any(table.daily for table in rows.tables) and (swaps := _lone_swaps(rows["date"])):
        lines, answer = _redated(rows, _SWAPPED, swaps)
        summary = f"Dates far from all others ({listed(map(str, swaps))}) were taken as events of their own."
        rows.doubt("swapped-date", lines, summary, answer, recaptures=True)
    if not reading.events:
        return
    for name, (first, last) in reading.events.items():
        rows["event"][(rows["event"] == "") & _within(rows["date"], first, last)] = name
    outside = (rows["event"] == "") & ~np.isnat(rows["date"])
    if outside.any():
        _doubt_outside(rows, reading, outside)
    rows.leave_out(outside, "outside the events")


def _doubt_outside(rows: Rows, reading: Reading, outside: np.ndarray) -> None:
    windows = {name: list(window) for name, window in reading.events.items()}
    days, found = np.unique(rows["date"][outside]).tolist(), []

    def gap(day: datetime.date, name: str) -> int:
        first, last = reading.events[name]
        return max((first - day).days, (day - last).days, 0)

    def inside(day: datetime.date) -> bool:
        return any(not gap(day, name) for name in windows)

    if swaps := {day: _swapped(day) for day in days if inside(_swapped(day))}:
        found.append(("swapped-date", *_redated(rows, _SWAPPED, swaps)))
    years = {day.year for window in windows.values() for day in window} if outside.mean() < 0.25 else ()
    moved = (
        (day, day.replace(year=year)) for day in days for year in years if (day.month, day.day) != (2, 29)
    )
    if slips := {day: meant for day, meant in moved if inside(meant)}:
        found.append(("mistyped-year", *_redated(rows, "the year was mistyped", slips)))
    near = [day for day in days if day not in swaps | slips and min(gap(day, n) for n in windows) <= FAR_DAYS]
    for day in near:
        window = windows[min(windows, key=lambda name: gap(day, name))]
        window[:] = min(window[0], day), max(window[1], day)
    if near:
        where = outside & np.isin(rows["date"], np.array(near, DAY))
        found.append(
            ("outside-events", where, Answer("they belong to the nearest event", {"events": windows}))
        )
    advice = " ".join([f"Dates: {listed(map(str, days))}.", *(rows.offer(answer) for *_, answer in found)])
    summary = rows.warn("outside-events", outside, "a date outside every event; left out", advice)
    for kind, where, answer in found:
        rows.doubt(kind, where, summary, answer, recaptures=True)


def check_dates(rows: Rows, reading: Reading, numbers: list[int | None], groups: list[list[str]]) -> None:
    """`numbers` are those of the events under `events`, and `groups` the labels of every event."""
    days, event = rows["date"], rows["event"]
    dated = ~np.isnat(days)
    astray = dated & bool(reading.events) & np.isin(event, [number for number in numbers if number])
    elsewhere = []
    for number, (first, last) in zip(numbers, reading.events.values(), strict=True):
        astray &= ~((event == number) & _within(days, first, last))
        if number and (own := (event != number) & _within(days, first, last)).any():
            elsewhere.append((rows["line"][own], {"event": groups[number - 1][0]}))
    middles = {}
    for number in np.unique(event[dated]):
        own = dated & (event == number)
        middles[number] = np.median(days[own].astype(int))
        if not reading.events:
            astray[own] = np.abs(days[own].astype(int) - middles[number]) > FAR_DAYS
    what = "a date outside the event recorded; the event was trusted"
    summary = rows.warn("date-outside-event", astray, what, "Check the date and the event.")
    if summary and elsewhere:
        answer = rows.corrected_each("the dates are right", elsewhere)
        lines = np.concatenate([lines for lines, _ in elsewhere])
        rows.doubt("date-outside-event", lines, summary, answer, recaptures=True)
    order = sorted(middles, key=middles.__getitem__)
    if order != list(middles) and not rows["date_unsure"].any():
        what = "dates in another order than their events; the events were trusted"
        summary = rows.warn("events-out-of-order", dated, what, "Check the labels, or set `event_order`.")
        if len(order) == len(groups):
            by_date = [groups[n - 1] if groups[n - 1][1:] else groups[n - 1][0] for n in order]
            rows.doubt("event-order", None, summary, Answer("the dates are right", {"event_order": by_date}))
