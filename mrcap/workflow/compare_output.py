"""A comparison as a terminal table, a CSV file, and a page with a figure."""

import json
import math
import textwrap
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from mrcap.document.blocks import Figure
from mrcap.document.preview import data_uri
from mrcap.errors import InputError
from mrcap.exhibits.style import charts
from mrcap.exhibits.style.numbers import NO_DATA, count, number
from mrcap.study.params import Published
from mrcap.workflow import page
from mrcap.workflow.compare import Comparison, Result
from mrcap.workflow.csv_file import write_csv

_NUMBERS = ("Published (SE)", "Own params (SE)", "New settings (SE)", "Change")
_HEADER = ("River-year", "Estimate", *_NUMBERS, "Management")
_MOST_PLOTTED = 40
_INDENTED = textwrap.TextWrapper(110, initial_indent=" " * 4, subsequent_indent=" " * 6)


def _with_se(found: Result | Published | None) -> str:
    if found is None:
        return NO_DATA
    value = found.value if isinstance(found, Result) else found.abundance
    known = found.se is not None and math.isfinite(found.se)
    return f"{number(value)} ({number(found.se or 0)})" if known else number(value)


def _management(row: Comparison) -> str:
    own, new = (side.conclusion if side else "" for side in (row.own, row.new))
    if row.flips:
        return f"FLIPS: {own} → {new}"
    if own and new:
        return f"holds: {own}" if own == new else f"holds: {own} → {new}"
    return f"own params: {own}" if own else new and f"new settings: {new}"


def _cells(row: Comparison) -> list[str]:
    change = NO_DATA if row.change is None else f"{row.change:+z.1%}"
    values = map(_with_se, (row.published, row.own, row.new))
    return [f"{row.river} {row.year}", row.name, *values, change, _management(row)]


def _remarks(row: Comparison) -> list[str]:
    return [*row.decisions, *([row.note] if row.note else [])]


def summary(rows: Sequence[Comparison], settings: dict[str, Any]) -> str:
    if not settings:
        return "No new settings were given. Give them as in --set estimator=chapman."
    given = ", ".join(f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in settings.items())
    text = f"New settings: {given}."
    if missing := sum(row.new is None for row in rows):
        text += f" They give no estimate in {missing} of {count(len(rows), 'row')}."
    if tested := [row.flips for row in rows if row.flips is not None]:
        text += f" The management conclusion flips in {sum(tested)} of {count(len(tested), 'test')}."
    return text


def terminal_table(rows: Sequence[Comparison]) -> str:
    body = [_cells(row) for row in rows]
    widths = [max(map(len, column)) for column in zip(_HEADER, *body, strict=True)]

    def line(cells: Sequence[str]) -> str:
        columns = zip(cells, _HEADER, widths, strict=True)
        padded = (cell.rjust(n) if name in _NUMBERS else cell.ljust(n) for cell, name, n in columns)
        return "  ".join(padded).rstrip()

    lines = [line(_HEADER), line(["-" * width for width in widths])]
    for row, cells in zip(rows, body, strict=True):
        lines += [line(cells), *map(_INDENTED.fill, _remarks(row))]
    return "\n".join(lines)


def _record(row: Comparison) -> dict[str, object]:
    record: dict[str, object] = {
        "params": row.params.name,
        "river": row.river,
        "year": row.year,
        "estimate": row.name,
        "published": row.published and row.published.abundance,
        "published_se": row.published and row.published.se,
    }
    for label, side in (("own", row.own), ("new", row.new)):
        values = (side.value, side.se, *side.interval, side.conclusion) if side else (None,) * 5
        endings = ("", "_se", "_lower", "_upper", "_management")
        record |= {label + ending: value for ending, value in zip(endings, values, strict=True)}
    return record | {
        "change": row.new.value - row.own.value if row.own and row.new else None,
        "change_percent": None if row.change is None else 100 * row.change,
        "flips": {True: "yes", False: "no", None: ""}[row.flips],
        "decisions": "; ".join(row.decisions),
        "note": row.note,
    }


def _plot(axes: Any, position: int, row: Comparison, own: Result) -> None:
    def percent(value: float) -> float:
        return 100 * (value / own.value - 1)

    for side, offset, face, label in (
        (own, -0.17, "white", "Own params"),
        (row.new, 0.17, "k", "New settings"),
    ):
        if side:
            limits = [percent(limit if math.isfinite(limit) else side.value) for limit in side.interval]
            axes.plot(limits, [position + offset] * 2, color="0.55" if side is own else "k")
            axes.plot(percent(side.value), position + offset, "o", markerfacecolor=face, label=label)
    if row.published:
        axes.plot(percent(row.published.abundance), position - 0.17, "x", markersize=6, label="Published")


def _figure(rows: Sequence[Comparison]) -> Figure | None:
    """The scale is relative, because one archive holds hundreds of fish and tens of thousands."""
    plottable = [(row, row.own) for row in rows if row.own and row.own.value]
    if not plottable:
        return None
    ranked = sorted(plottable, key=lambda pair: (not pair[0].flips, -abs(pair[0].change or 0)))
    shown = ranked[:_MOST_PLOTTED]
    caption = "Each estimate and its confidence interval, relative to the estimate under its own params."
    if len(shown) < len(ranked):
        caption += f" The {len(shown)} of {len(ranked)} that change most are shown."
    if any(row.flips for row, _ in shown):
        caption += " An asterisk marks a management conclusion that flips."
    labels = [
        textwrap.shorten(f"{row.river} {row.year}, {row.name}", 52, placeholder="…") + " *" * bool(row.flips)
        for row, _ in shown
    ]
    with charts.chart(height=1.1 + 0.28 * len(shown)) as (axes,):
        axes.axvline(0, color="0.7", linewidth=0.7)
        for position, (row, own) in enumerate(shown):
            _plot(axes, position, row, own)
        axes.set_yticks(range(len(shown)), labels)
        axes.set(ylim=(len(shown) - 0.4, -0.6), xlabel="Difference (%)")
        handles = {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        axes.figure.legend(handles.values(), handles.keys(), loc="outside upper right", ncols=3)
        return charts.finished([axes], "comparison", caption, "Dot plot of the estimates in the table below.")


def write_comparison(
    rows: Sequence[Comparison], failures: dict[Path, str], settings: dict[str, Any], folder: Path
) -> tuple[Path, Path]:
    html, csv = folder / "comparison.html", folder / "comparison.csv"
    if folder.is_file() or page.is_foreign(html) or (csv.exists() and not html.exists()):
        raise InputError(f"The comparison would overwrite a file of yours in {folder}. Choose another --out.")
    folder.mkdir(parents=True, exist_ok=True)
    parts = [page.element("p", summary(rows, settings))]
    if figure := _figure(rows):
        image = f'<img width="820" alt="{escape(figure.alt)}" src="{data_uri(figure)}">'
        parts.append(page.Html(f"<figure>{image}{page.element('figcaption', figure.caption)}</figure>"))
    body = ([*_cells(row), "\n".join(_remarks(row))] for row in rows)
    parts.append(page.table([*_HEADER, "Decisions that differ, and notes"], body, _NUMBERS))
    if failures:
        causes = ((path.name, cause) for path, cause in failures.items())
        parts += [page.element("h2", "Not compared"), page.table(("Params", "Cause"), causes)]
    page.write_page(html, "Estimates under new settings", parts)
    records = [_record(row) for row in rows]
    write_csv(csv, list(records[0]), (record.values() for record in records))
    return html, csv
