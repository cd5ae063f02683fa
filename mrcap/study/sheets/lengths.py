"""Lengths in millimetres, and positions in river kilometres."""

import re

import numpy as np

from mrcap.errors import InputError
from mrcap.study.questions import Answer
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import each, listed, numbers
from mrcap.study.sheets.rows import Rows, distinct

_MM = {"mm": 1.0, "cm": 10.0, "in": 25.4}
_KM = {"km": 1.0, "mi": 1.609344, "m": 0.001}
_SUFFIX = re.compile(r"(?<=[0-9]) ?(mm|cm|in|km|mi)\.?$", re.I)
SMALL_MM = 100  # a median below this is more often in centimetres or inches
UNIT_ADVICE = "Give the unit in the params file:   length_unit: cm   (or mm, in)"


def _measure(rows: Rows, name: str, setting: str, factors: dict[str, float]) -> tuple[np.ndarray, ...]:
    """A column's text, its values in the standard unit, and whether the unit was stated."""

    def own_unit(text: str) -> float | None:
        suffix = _SUFFIX.search(text)
        return factors.get(suffix[1].lower()) if suffix else None

    text = rows.recorded(name)
    bare, factor = text, np.full(len(rows), np.nan)
    if re.search("[a-zA-Z]", "".join(text)):
        bare, factor = each(text, lambda cell: _SUFFIX.sub("", cell)), each(text, own_unit, float)
    values, marks = np.empty(len(rows)), np.array([table.notation.decimal or "" for table in rows.tables])
    for mark in set(marks):
        own = (marks == mark)[rows["table"]]
        values[own] = numbers(bare[own], str(mark) or None)
    for table, own in rows.by_table():
        factor[own & np.isnan(factor)] = factors.get(
            getattr(table.notation, setting) or table.unit(name) or "", np.nan
        )
    values[np.abs(values) > 1e12] = np.nan
    return text, np.round(values * np.nan_to_num(factor, nan=1), 6), ~np.isnan(factor)


def read_positions(rows: Rows) -> None:
    text, rows["river_km"], _ = _measure(rows, "river_km", "distance_unit", _KM)
    unread = (text != "") & np.isnan(rows["river_km"])
    rows.warn("unreadable-position", unread, "a river position that is not a number; taken as unknown")


def read_lengths(rows: Rows, reading: Reading) -> None:
    rows["length_text"], length, stated = _measure(rows, "length", "length_unit", _MM)
    length[length <= 0] = np.nan
    rows["measured"] = length
    if np.isnan(length).all():
        if reading.min_length or reading.max_length:
            raise InputError(
                f"{rows.files}: the params limit the fish by length, but no lengths were found.\n"
                "Remove the limit, or name the column with:   columns: {length: HEADER}"
            )
        return
    _check_unit(rows, reading, ~stated & ~np.isnan(length))
    short = np.nanquantile(length, 0.05, method="higher")
    long = np.nanquantile(length, 0.95, method="lower")
    advice = "If it is a slip, mend it under `corrections`."
    impossible = length > 4 * long
    what = "a length over four times that of the large fish; taken as unmeasured"
    rows.warn("impossible-length", impossible, what, f"{_written(rows, impossible)} {advice}")
    length[impossible] = np.nan
    odd = (length > 1.75 * long) | (length < 0.4 * short)
    what = "a length over 1.75 times the 95th percentile, or under 0.4 times the 5th; used as written"
    rows.warn("implausible-length", odd, what, f"{_written(rows, odd)} {advice}")


def _written(rows: Rows, chosen: np.ndarray) -> str:
    texts = distinct(rows["length_text"][chosen & (rows["length_text"] != "")])
    return f"Written as {listed(texts)}." if texts else ""


def _check_unit(rows: Rows, reading: Reading, unstated: np.ndarray) -> None:
    length = rows["measured"]
    medians = {
        table: np.nanmedian(length[own]) for table, own in rows.by_table() if (length[own] > 0).sum() >= 10
    }
    for table, own in rows.by_table():
        if unstated[own].any() and medians.get(table, np.inf) < min(
            SMALL_MM, max(medians.values(), default=0) / 2.2
        ):
            what = (
                f"its median length is {medians[table]:g}, against {max(medians.values()):g} in another "
                "sheet, so their units may differ."
            )
            answers = [rows.for_sheets([table], unit, length_unit=unit) for unit in _MM]
            rows.ask(
                "length-unit", own, what, answers, f"{UNIT_ADVICE}, in each entry of `data`.", table.grid.name
            )
            unstated = unstated & ~own
    if not unstated.any() or (median := np.median(length[unstated])) >= SMALL_MM:
        return
    what = f"The lengths (median {median:g}) look like centimetres or inches, and no unit is given"
    breaks = getattr(reading, "length_breaks", None)
    if reading.min_length or reading.max_length or (breaks and breaks != "auto"):
        answers = [Answer(unit, {"length_unit": unit}) for unit in _MM]
        what_else = f"{what}. Length limits and breaks are in mm."
        rows.ask("length-unit", unstated, what_else, answers, UNIT_ADVICE, rows.files)
    summary = f"{what}; they are shown as millimetres, which does not affect abundance."
    rows.remark("length-unit", int(unstated.sum()), summary, UNIT_ADVICE)


def flag_unmeasured(rows: Rows) -> None:
    lacking = np.isnan(rows["length"])
    if not lacking.all():
        what = "no usable length; kept in the counts, and out of the length tests"
        rows.warn("no-length", lacking, what, _written(rows, lacking))
