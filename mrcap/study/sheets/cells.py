"""The text of single cells: cleaning it, comparing it, and reading numbers from it."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from mrcap.document.text import literal
from mrcap.study.questions import quoted

MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "nd", "-", "--", "–", "—", "."})
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_TIDY = re.compile(r"[A-Za-z0-9./:-]*")  # most cells, which need no work
_FORCED_TEXT = re.compile(r"""="(.*)"|'([^']*)'?""")  # ways to stop Excel from reading 0042 as 42
_WHOLE = re.compile(r"0*([0-9]+?)(?:[.,]0{1,2})?")
_SIMPLE_NUMBER = re.compile(r"[0-9]+(\.[0-9]{1,2})?")
_PLAIN_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([,. '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]*)?")


def text_of(value: Any) -> str:
    """A workbook's or DataFrame's value, as it would be typed."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value)


def clean(text: str) -> str:
    if _TIDY.fullmatch(text):
        return text
    text = literal(" ".join(text.translate(_INVISIBLE).split())).strip()
    if forced := _FORCED_TEXT.fullmatch(text):
        text = (forced[1] or forced[2] or "").strip()
    return unicodedata.normalize("NFC", text)


def key(text: str) -> str:
    """What two spellings of one code share: `Upper ` and `upper`, or `01`, `1` and `1.0`."""
    if text.isdigit() and text.isascii():
        return text.lstrip("0") or "0"
    text = (text if _TIDY.fullmatch(text) else unicodedata.normalize("NFKC", clean(text))).casefold()
    return whole[1] if (whole := _WHOLE.fullmatch(text)) else text


def keys(texts: Iterable[str]) -> set[str]:
    return {key(text) for text in texts}


def words(text: str) -> list[str]:
    """Runs of letters or digits, in lower case. `ForkLength_2` has three."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", clean(text)))
    return re.findall(r"[^\W\d_]+|[0-9]+", spaced.casefold())


def natural(text: str) -> list[Any]:
    """Sorts `2` before `10`."""
    return [part.zfill(20) if index % 2 else part for index, part in enumerate(re.split("([0-9]+)", text))]


def parse_number(text: str, decimal: str | None = None) -> float | None:
    """A number however it is grouped. Unless `decimal` says otherwise, 1,234 is whole and 1.234 is not."""
    if not _SIMPLE_NUMBER.fullmatch(text):
        text = unicodedata.normalize("NFKC", clean(text)).replace("−", "-")
        if grouped := _GROUPED.fullmatch(text):
            alone = len(re.findall("[,. '’]", text)) == 1
            if not (alone and grouped[1] == (decimal or ".")):
                text = text.replace(grouped[1], "")
        text = text.replace(",", ".")
        if not _PLAIN_NUMBER.fullmatch(text):
            return None
    return value if math.isfinite(value := float(text)) else None


def each(values: np.ndarray, read: Callable[[Any], Any], kind: Any = object) -> np.ndarray:
    """`read` applied to a column, once for each distinct value."""
    cells = values.tolist()  # pandas' factorize would end a text at a NUL
    places = {value: place for place, value in enumerate(dict.fromkeys(cells))}
    meanings = np.array([read(value) for value in places], dtype=kind)
    if len(places) < 2:  # to be quick on a column that the sheet lacks
        return meanings.repeat(len(cells), axis=0)
    return meanings[np.fromiter(map(places.__getitem__, cells), int, len(cells))]


def among(values: np.ndarray, codes: Iterable[str]) -> np.ndarray:
    wanted = keys(codes)
    return each(values, lambda text: key(text) in wanted, bool) if wanted else np.zeros(len(values), bool)


def numbers(values: np.ndarray, decimal: str | None) -> np.ndarray:
    """A column of measurements. Whether 1,050 or 1.050 is a thousand is told from the size of the rest."""
    doubtful = re.compile(r"[1-9][.,][0-9]{3}").fullmatch
    read = each(values, lambda text: parse_number(text, decimal or ("," if "." not in text else ".")), float)
    unsure = each(values, lambda text: bool(doubtful(text)), bool)
    if decimal is None and unsure.any():
        rest = read[~unsure & (read > 0)]
        if np.median(rest) > 100 if len(rest) else all("," in text for text in values[unsure]):
            read[unsure] = np.round(read[unsure] * 1000)
    return read


def listed(texts: Iterable[str], most: int = 8) -> str:
    shown = [quoted(text[:60]) for text in texts]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")


def counted(n: int, one: str, many: str = "") -> str:
    return f"{n:,} {one if n == 1 else many or one + 's'}"
