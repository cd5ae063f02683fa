"""Dates in any usual spelling. One order of day, month and year must fit a whole sheet."""

import calendar
import datetime
import re
from collections.abc import Iterable

import numpy as np

from mrcap.study.questions import Answer, quoted
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import among, each
from mrcap.study.sheets.rows import Rows

DAY = "datetime64[D]"
_ORDERS = {"mdy": "month first", "dmy": "day first", "ymd": "year first", "excel": "Excel's day numbers"}
_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(
    r"[t\s,]*(?<!\d)\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|[-+]\d\d:?\d\d)?"
)
_ORDER_ADVICE = "Say in the params file which is meant:   date_order: mdy   (or dmy, ymd, excel)"
Dates = dict[str, datetime.date | None]


def _digits(text: str, order: str) -> list[str]:
    """20170502, 05022017 or 70318, cut into its parts."""
    if len(text) == 8 and text[:2] in ("19", "20") and "01" <= text[4:6] <= "12":
        return [text[:4], text[4:6], text[6:]]
    if len(text) not in ((6,) if order == "ymd" else (5, 6, 7, 8)):
        return []
    text = text.zfill(len(text) + len(text) % 2)
    return [text[:2], text[2:4], text[4:]]


def parse_date(text: str, order: str, usual_year: int | None = None) -> datetime.date | None:
    text = _CLOCK.sub(" ", text[:80].lower()).strip()
    if order == "excel" and re.fullmatch(r"[1-5][0-9]{4}([.,][0-9]+)?", text):
        return datetime.date(1899, 12, 30) + datetime.timedelta(int(text[:5]))
    parts = re.findall("[0-9]+", re.sub(r"^([0-9]{5,8})[.,]0+$", r"\1", text))
    named = [
        number
        for word in re.findall("[a-z]{3,}", text)
        for number, month in enumerate(_MONTHS.split(), 1)
        if month.startswith(word)
    ]
    if len(parts) == 1 and not named:
        parts = _digits(parts[0], order)
    if len(parts) + len(named) == 2 and usual_year:
        parts.append(str(usual_year))
    if len(parts) + len(named) != 3 or len(named) > 1:
        return None
    if len(parts[0]) == 4 or named:  # these leave no doubt
        order = "ymd" if len(parts[0]) == 4 else "dmy"
    elif order == "excel":
        return None
    value = dict(zip(order, [parts[0], *map(str, named), *parts[1:]], strict=True))
    year, month, day = (int(value[part]) for part in "ymd")
    if len(value["y"]) == 2:
        year += 2000 if year < 60 else 1900
    valid = 1900 <= year < 2100 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
    return datetime.date(year, month, day) if valid else None


def _span(dates: Dates) -> int:
    days = [day for day in dates.values() if day]
    return (max(days) - min(days)).days if days else 0


def _readings(texts: Iterable[str], orders: Iterable[str], reading: Reading) -> list[Dates]:
    """The distinct readings that fit best, the most compact first."""
    windows = list(reading.events.values())
    years = {day.year for window in windows for day in window}
    year = years.pop() if len(years) == 1 else None
    found: list[Dates] = []
    for order in orders:
        if (dates := {text: parse_date(text, order, year) for text in texts}) not in found:
            found.append(dates)

    def fit(dates: Dates) -> tuple[int, bool, bool]:
        days = [day for day in dates.values() if day]
        every_event = all(any(first <= day <= last for day in days) for first, last in windows)
        return len(days), every_event, _span(dates) < 730

    best = max(map(fit, found))
    return sorted((dates for dates in found if fit(dates) == best), key=_span)


def read_dates(rows: Rows, reading: Reading) -> None:
    texts = rows.recorded("date")
    days = np.full(len(rows), "NaT", DAY)
    unstated = rows.of_sheet(lambda table: not table.notation.date_order)
    # Sheets of one study lend each other their order, if one order fits them all.
    together = _readings(set(texts[unstated]) - {""}, _ORDERS, reading)
    unsure, example = np.zeros(len(rows), bool), ""
    for table, own in rows.by_table():
        stated, own_texts = table.notation.date_order, sorted(set(texts[own]) - {""})
        found = together
        if stated or not all(together[0][text] for text in own_texts):
            found = _readings(own_texts, [stated] if stated else _ORDERS, reading)
        days[own] = each(texts[own], found[0].get, DAY)
        for other in found[1:]:
            if differing := [text for text in own_texts if other[text] != found[0][text]]:
                unsure[own] |= each(texts[own], set(differing).__contains__, bool)
                text = differing[0]
                example = f"The date {quoted(text)} could be {found[0][text]} or {other[text]}."
    deciding = (rows.recorded("event") == "") & bool(reading.events)
    if (unsure & deciding).any():
        answers = [Answer(meaning, {"date_order": order}) for order, meaning in _ORDERS.items()]
        what = f"the event depends on the date. {example}"
        rows.ask("date-order", unsure & deciding, what, answers, _ORDER_ADVICE)
    what = "a date that can be read in two ways; the closer-spaced dates were used"
    rows.warn("ambiguous-date", unsure, what, f"{example} {_ORDER_ADVICE}")
    unread = (texts != "") & np.isnat(days)
    advice = "Write it as 2024-06-23, list it under `missing`, set `date_order`, or add a correction."
    deciding |= rows.of_sheet(lambda table: table.daily) | any(table.year_filters for table in rows.tables)
    what = '"{}" is not a date, and the event depends on it'
    rows.ask_codes("date", texts, unread & deciding, what, advice)
    rows.warn("unreadable-date", unread, "a date that could not be read", advice)
    rows["date"], rows["date_unsure"] = days, unsure
    rows.leave_out(unread & deciding, "unreadable date")  # so that the other questions can be reached
    for table in rows.tables:
        for verb, values in table.year_filters:
            years = each(rows["date"], lambda day: str(day.year) if day else "")
            rows.leave_out(rows.own(table) & (among(years, values) == (verb == "drop")), "filtered out")


def spells(days: np.ndarray) -> list[tuple[np.datetime64, np.datetime64]]:
    """Runs of sampling days, cut at the longer pauses. Only ever a suggestion."""
    days = np.unique(days[~np.isnat(days)])
    if len(days) < 2:
        return []
    gaps = np.diff(days).astype(int)
    cuts = np.flatnonzero(gaps >= max(gaps.max() / 2, min(2, gaps.max()))) + 1
    return [(part[0], part[-1]) for part in np.split(days, cuts)]


def spell_of(days: np.ndarray) -> np.ndarray:
    """A number for each day, shared by those of one spell."""
    return np.searchsorted(np.array([first for first, _ in spells(days)], DAY), days, "right")
