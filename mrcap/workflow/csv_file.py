"""CSV files that are safe to open in Excel."""

import csv
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from pathlib import Path

# A spreadsheet would run these as formulas. It reads a signed number, or a lone sign, as just that.
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_HARMLESS = re.compile(r"[+-](\d+\.?\d*|\.\d+)?")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Missing values are left empty, and text that looks like a formula gets a leading apostrophe."""
    with Path(path).open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([_cell(value) for value in row] for row in (header, *rows))


def _cell(value: object) -> object:
    if isinstance(value, Real):
        return "" if math.isnan(value) else value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):  # pandas' own, without importing it
        return ""
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _HARMLESS.fullmatch(text) else text
