"""Latitude and longitude; and with `river_line`, each capture's river km and section."""

import math
import re
from dataclasses import replace
from functools import partial

import numpy as np

from mrcap.errors import InputError
from mrcap.study.gps.river_line import MANY_OFF, RiverLine, measure, section_bounds
from mrcap.study.questions import Doubt
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import each, parse_number
from mrcap.study.sheets.rows import Rows

_MEND = "If it is a slip, mend its `latitude` and `longitude` under `corrections`."
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([nsew]?)\s*([-+−]?){_NUMBER}(?:[°º:\s]+{_NUMBER}(?:['′’:\s]+{_NUMBER})?)?[°º'′’\"″”\s]*([nsew]?)",
    re.I,
)


def parse_degrees(text: str, limit: float) -> float:
    """-147.0936, 147.0936 W, W 147 05.616 or 147°5'37"W. NaN if it is none, or is the 0 of no fix."""
    if not (found := _ANGLE.fullmatch(text[:60].strip())):
        number = parse_number(re.sub(r"^\((.*)\)$", r"-\1", text))  # a cell in Excel's other formats
        return number if number and abs(number) <= limit else math.nan
    before, sign, *parts, after = found.groups()
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    value = whole + minutes / 60 + seconds / 3600
    if not 0 < value <= limit or max(minutes, seconds) >= 60 or (parts[1] and not whole.is_integer()):
        return math.nan
    return -value if sign in ("-", "−") or (before + after).upper() in ("S", "W") else value


def read_gps(rows: Rows, reading: Reading) -> RiverLine | None:
    """Comes after the sections and river km of the sheets themselves are read."""
    written = np.zeros(len(rows), bool)
    for name, limit in (("latitude", 90), ("longitude", 180)):
        text = rows.recorded(name)
        written |= text != ""
        rows[name] = each(text, partial(parse_degrees, limit=limit), float)
    known = ~np.isnan(rows["latitude"] + rows["longitude"])
    unsigned = _restore_signs(rows, known) if known.any() else known
    if reading.river_line is None:
        return None
    if not known.any():
        raise InputError(
            f"{rows.files}: `river_line` needs positions in degrees, and none was found.\n"
            "Name their columns in the params file:   columns: {latitude: HEADER, longitude: HEADER}"
        )
    rows.warn("unsigned-position", unsigned, "a position that lacked its minus sign; the sign was added")
    rows.warn("unreadable-position", written & ~known, "a position not in degrees; taken as unknown", _MEND)
    line = _place(rows, known, reading)
    _check_shape(rows, line)
    if (rows["section"] != "").any():
        return line
    km = rows["river_km"]
    bounds = section_bounds(km, reading.section_km)
    number = np.clip(np.searchsorted(bounds, km, side="right"), 1, len(bounds) - 1)
    rows["section"] = np.where(np.isnan(km), "", each(number, str))
    return replace(line, bounds=tuple(bounds.tolist()))


def _restore_signs(rows: Rows, known: np.ndarray) -> np.ndarray:
    """147.1 among values near -147.1. Near 0 and 180, both signs may be right."""
    unsigned = np.zeros(len(rows), bool)
    for values in (rows["latitude"], rows["longitude"]):
        if (negative := known & (values < 0)).any() and -175 < (usual := np.median(values[negative])) < -5:
            lacking = known & (np.abs(values + usual) < 2)
            values[lacking] *= -1
            unsigned |= lacking
    return unsigned


def _place(rows: Rows, known: np.ndarray, reading: Reading) -> RiverLine:
    file = None if reading.river_line == "auto" else reading.river_line
    line, km = measure(np.column_stack([rows["latitude"][known], rows["longitude"][known]]), file)
    if file and line.share_off > 0.9 and (rows["longitude"][known] > 0).all():  # west, written unsigned
        mirrored = measure(np.column_stack([rows["latitude"][known], -rows["longitude"][known]]), file)
        if mirrored[0].share_off < 0.5:
            (line, km), rows["longitude"] = mirrored, -rows["longitude"]
    if file and line.share_off > 0.9:
        raise InputError(
            f"{line.file}: this line does not pass the captures, which lie near {line.plane}.\n"
            "Check that it is this river, "
            "and that the sheets' latitude and longitude are not swapped. Or use:   river_line: auto"
        )
    rows["river_km"] = np.full(len(rows), np.nan)
    rows["river_km"][known] = km
    slips = known & np.isnan(rows["river_km"])
    rows.warn("stray-position", slips, "a position far from the river; taken as unknown", _MEND)
    rows["latitude"][slips] = rows["longitude"][slips] = np.nan
    movement = getattr(reading, "movement", None)
    if not (movement and "upstream" in movement.model_fields_set):
        summary = f"River kilometers were counted from the {line.origin} end, taken to be the downstream one."
        advice = "Confirm it with   movement: {upstream: increasing}   or else give   decreasing."
        rows.remark("river-direction", 0, summary, advice, line.file)
    return line


def _check_shape(rows: Rows, line: RiverLine) -> None:
    share, of = max((line.share_off, "captures"), (line.sites_off / 2, "capture sites"))
    if share > MANY_OFF:
        share = line.share_off if of == "captures" else line.sites_off
        found = (
            f"The captures did not lie along one line, as in a lake or at a fork: {share:.0%} of the {of} "
            f"were more than {line.far_km:.2g} km from it."
        )
    elif line.ring:
        found = "The captures did not lie along one line with two ends, but in a ring, as on a lake's shore."
    else:
        return
    summary = f"{found} Movements, and any sections cut from that line, may therefore mislead."
    remedy = "Give each capture its area in a `section` column, and remove `river_line`."
    rows.doubts.append(Doubt("not-one-line", f"{rows.files}: {found}", remedy, summary=summary))
