"""A first params file for some field files: what was recognised, and what the user must decide."""

import os
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from mrcap.study.reading_params import STANDARD, Reading
from mrcap.study.sheets.cells import as_list, as_yaml, clean, counted, each, listed, numbers, quoted, words
from mrcap.study.sheets.codes import UNKNOWN, fate_reader, recapture_reader, sex_reader
from mrcap.study.sheets.dates import events_line, read_dates
from mrcap.study.sheets.event_names import event_rank
from mrcap.study.sheets.events import event_of_sheet
from mrcap.study.sheets.files import Grid, read_grids
from mrcap.study.sheets.lengths import SMALL_MM
from mrcap.study.sheets.rows import Rows, distinct
from mrcap.study.sheets.table import Table
from mrcap.study.sheets.tags import WORD, placeholders, tag_number
from mrcap.study.sheets.workbooks import candidate_sheets

_MOST = 20
_OPENING = """\
# A draft from `mrcap new`. Settle each DECIDE: edit the line below it, and remove that line's #.
# Then check the counts with `mrcap estimate` and this file's name.
"""
_CLOSING = """
# min_length: 250     # shortest fish counted, mm
# length_type: FL     # how length was measured, for the report: FL, TL, METF
# estimator: bailey   # or chapman, darroch, huggins, schnabel
# confidence: 0.90
"""


def draft_params(files: list[Path], folder: Path) -> str:
    """Commented YAML, with paths relative to `folder`. No line that moves the estimate is a guess."""
    reading = Reading.model_validate({})
    tables: list[Table] = []
    entries: list[str] = []
    for file in files:
        grids, path = read_grids(Path(file)), _relative(Path(file), folder)
        own = [Table(*sheet, reading).sift() for sheet in candidate_sheets(grids, None, reading)]
        tables += own
        if len(own) > 1:
            entries.append(
                "  # DECIDE: several sheets look like captures. Remove any that are not this study's."
            )
        for table in own:
            entries += _entry(table, path, alone=len(files) == len(own) == 1)
        if not own:
            entries += _unrecognised(grids, path)
    year, questions = None, []
    if tables and len(rows := Rows(tables)):
        read_dates(rows, reading)
        days = rows["date"][~np.isnat(rows["date"])]
        year = np.sort(days)[len(days) // 4].item().year if len(days) else None
        questions = [*_species(rows), *_events(rows), *_codes(rows), *_units(rows), *_length_type(tables)]
    lines = [
        _OPENING,
        "river: Unnamed river # DECIDE: the name of the river or lake",
        f"year: {year} # from the dates" if year else "year: 2000 # DECIDE: the year of the study",
        "data:",
        *entries,
        *questions,
        _CLOSING,
    ]
    return "\n".join(lines)


def _relative(file: Path, folder: Path) -> str:
    try:
        return quoted(Path(os.path.relpath(file, folder)).as_posix())
    except ValueError:  # on another drive
        return quoted(file.resolve().as_posix())


def _entry(table: Table, path: str, alone: bool) -> Iterator[str]:
    layout = table.layout
    yield f"  - file: {path}"
    if table.grid.sheet:
        yield f"    sheet: {as_yaml(table.grid.sheet)}"
    yield f"    # Header on row {layout.header_row}; {counted((table.left_out == '').sum(), 'row')} of fish."
    used = {index for indices in (*layout.columns.values(), *layout.doubts.values()) for index in indices}
    if unused := [header for index, header in enumerate(layout.headers) if header and index not in used]:
        yield f"    # Not used: {listed(unused, _MOST)}"
    yield "    columns:" if layout.columns else "    # columns:"
    for name in STANDARD:
        if references := [layout.reference(index) for index in layout.columns.get(name, [])]:
            yield f"      {name}: " + (f"[{', '.join(references)}]" if references[1:] else references[0])
    for name, indices in layout.doubts.items():
        yield f"      # DECIDE: {listed(layout.headers[index] for index in indices)} could be the {name}."
        yield f"      # {name}: {layout.reference(indices[0])}"
    if not {*layout.columns, *layout.doubts} & {"tag", "recapture", "history"}:
        yield "      # DECIDE: no column of tags or recaptures was recognised."
        yield "      # tag: HEADER"
    if not table.present & {"event", "history"}:
        if not alone and (event := event_of_sheet(table)):
            yield f"    constants: {{event: {event}}} # from its name"
        elif "date" not in table.present:
            yield "    # DECIDE: which event these fish belong to; or name the event column above."
            yield "    # constants: {event: 1}"


def _unrecognised(grids: list[Grid], path: str) -> Iterator[str]:
    yield f"  - file: {path}"
    if len(grids) > 1:
        yield f"    # DECIDE: which of {listed(grid.sheet for grid in grids)} holds the captures."
        yield f"    # sheet: {as_yaml(grids[0].sheet)}"
    first = next(row for grid in grids for row in grid.rows if any(map(str.strip, row)))
    cells = ", ".join(f"{n}: {quoted(clean(cell)[:30])}" for n, cell in enumerate(first[:40], 1))
    yield f"    # The first row holds {cells}"
    yield "    # DECIDE: no header was recognised. Name each column by its header or number."
    yield "    # columns: {event: 1, date: 2, tag: 3, length: 4}"


def _decide(question: str, line: str) -> list[str]:
    return ["", f"# DECIDE: {question}", f"# {line}"]


def _tally(values: np.ndarray) -> str:
    common = sorted(Counter(values).items(), key=lambda item: (-item[1], item[0]))
    shown = ", ".join(f"{quoted(text[:60])} ({counted(n, 'row')})" for text, n in common[:_MOST])
    return shown + (" and more" if len(common) > _MOST else "")


def _species(rows: Rows) -> list[str]:
    species = rows.recorded("species")
    named = distinct(species[species != ""])
    if len(named) > 1:
        return _decide(f"one species of {_tally(species[species != ''])}.", f"species: {as_yaml(named[0])}")
    return [f"species: {as_yaml(named[0])}" if named else "# species: Arctic grayling"]


def _events(rows: Rows) -> Iterator[str]:
    if rows["date_unsure"].any():
        yield from _decide("the dates can be read in two ways: mdy, dmy, ymd or excel.", "date_order: mdy")
    named = np.array([len(rows.tables) > 1 and bool(event_of_sheet(table)) for table in rows.tables])
    if (rows.has("date") & ~rows.has("event") & ~named[rows["table"]]).any():
        question = "each event's first and last day. These come from the pauses in sampling."
        yield from _decide(question, events_line(rows["date"]))
    labels = distinct(rows["event"][rows["event"] != ""])
    if any(event_rank(label) is None for label in labels):
        yield from _decide(
            "the order of the events, earliest first.", f"event_order: {as_list(labels[:_MOST])}"
        )


def _codes(rows: Rows) -> Iterator[str]:
    text = np.concatenate([rows["tag"], rows["old_tag"]])
    tags, sheet = each(text, tag_number), np.tile(rows["table"], 2)
    if len(unexplained := text[(tags == WORD) | placeholders(tags, sheet)]):
        yield ""
        yield f"# The tag column holds {_tally(unexplained)}."
        question = "which mean marked but with no readable tag (lost), and which mean unmarked (none)."
        yield from _decide(question, "tag_codes: {lost: [], none: []}")[1:]
        yield f"# Rows can be left out instead, as in   drop: {{tag: {as_list(distinct(unexplained)[:1])}}}"
    readers: dict[str, tuple[Callable[[Table], Callable[[str], int]], str]] = {
        "recapture": (recapture_reader, "{yes: [], no: []}"),
        "fate": (fate_reader, "{dead: [], alive: []}"),
        "sex": (sex_reader, "{female: [], male: []}"),
    }
    for name, (reader, lists) in readers.items():
        if len(unexplained := rows[name][rows.read(name, reader, int) == UNKNOWN]):
            yield from _decide(f"the meaning of {name} {_tally(unexplained)}.", f"{name}_codes: {lists}")


def _length_type(tables: list[Table]) -> list[str]:
    headers = [
        set(words(table.layout.called("length"))) for table in tables if "length" in table.layout.columns
    ]
    return (
        ["length_type: TL # from the header"] if headers and all(h & {"tl", "total"} for h in headers) else []
    )


def _units(rows: Rows) -> list[str]:
    unstated = np.array([not table.unit("length") for table in rows.tables])[rows["table"]]
    lengths = numbers(rows["length"][unstated], None)
    if not (lengths > 0).any() or (median := np.median(lengths[lengths > 0])) >= SMALL_MM:
        return []
    return _decide(f"the unit of the lengths, whose median is {median:g}: mm, cm or in.", "length_unit: cm")
