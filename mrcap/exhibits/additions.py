"""Tables, figures and paragraphs that users add to a notebook."""

import hashlib
import math
from dataclasses import replace
from numbers import Real
from typing import Any, get_args

import pandas as pd

from mrcap.document.blocks import Block, Chapter, Column, Figure, Number, Paragraph, Row, Section, Table
from mrcap.document.exhibit import Exhibit
from mrcap.document.text import literal
from mrcap.errors import InputError
from mrcap.exhibits.style.numbers import NO_DATA, cell

_ORDER = 950  # after all that the library writes in a chapter


def _placed(block: Block, chapter: Chapter | None) -> Exhibit:
    """Without a chapter, it follows the results of the cell above."""
    if chapter is None:
        return Exhibit(additions=[block])
    if chapter not in get_args(Chapter):
        raise InputError(f'There is no chapter "{chapter}". Choose from: {", ".join(get_args(Chapter))}.')
    headings = ["Additional Results"] if chapter == "results" else []
    return Exhibit([Section(chapter, _ORDER, [block], headings)])


def _key(*content: object) -> str:
    return "added-" + hashlib.sha256(repr(content).encode()).hexdigest()[:10]


def _cells(label: str, values: list[Any], decimals: int) -> list[Number | str]:
    numbers = [value for value in values if isinstance(value, Real) and math.isfinite(value)]
    whole = all(float(value).is_integer() for value in numbers)
    identifiers = whole and label.lower() in ("year", "tag")  # no thousands separator

    def show(value: Any) -> Number | str:
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return NO_DATA
        if isinstance(value, pd.Timestamp):
            return str(value).removesuffix(" 00:00:00")
        if isinstance(value, bool) or not isinstance(value, Real):
            return literal(value)
        if identifiers:
            return Number(f"{value:.0f}", float(value))
        return cell(float(value), 0 if whole else decimals)

    return [show(value) for value in values]


def table(
    frame: pd.DataFrame | pd.Series,
    caption: str,
    *,
    decimals: int = 2,
    notes: tuple[str, ...] = (),
    key: str | None = None,
    chapter: Chapter | None = None,
) -> Exhibit:
    """Make this a cell's last line, and the table appears in the report, numbered."""
    frame = pd.DataFrame(frame)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(names=[name or "" for name in frame.index.names], allow_duplicates=True)
    labels = [
        [literal(part) for part in (label if isinstance(label, tuple) else (label,)) if part != ""] or [""]
        for label in frame.columns
    ]
    cells = [_cells(label[-1], frame.iloc[:, i].tolist(), decimals) for i, label in enumerate(labels)]
    columns = [
        Column(label, "right" if any(isinstance(c, Number) for c in own) else "left", " ".join(group))
        for (*group, label), own in zip(labels, cells, strict=True)
    ]
    rows = [Row(row) for row in zip(*cells, strict=True)]
    added = Table("", literal(caption), columns, rows, [*map(literal, notes)])
    return _placed(replace(added, key=key or _key(added)), chapter)


def figure(
    drawing: Any,
    caption: str,
    *,
    alt: str | None = None,
    key: str | None = None,
    chapter: Chapter | None = None,
) -> Exhibit:
    """The same for a matplotlib figure, or axes. `alt` describes it to readers who cannot see it."""
    from matplotlib import pyplot

    from mrcap.exhibits.style.charts import svg

    drawing = getattr(drawing, "figure", None) or drawing
    image = svg(drawing)
    pyplot.close(drawing)  # or Jupyter would show it a second time
    return _placed(
        Figure(key or _key(caption, image), literal(caption), literal(alt or caption), image), chapter
    )


def paragraph(text: str, *, chapter: Chapter | None = None) -> Exhibit:
    """The same for plain text, such as an f-string of results."""
    return _placed(Paragraph(literal(text)), chapter)
