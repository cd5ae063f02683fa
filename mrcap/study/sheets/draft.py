"""A first params file for some field files: what was recognised, and what the user must decide."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from mrcap.study.questions import in_line, quoted
from mrcap.study.reading_params import STANDARD
from mrcap.study.sheets.cells import clean, counted, each, key, listed, numbers
from mrcap.study.sheets.codes import UNKNOWN, fate_reader, recapture_reader, sex_reader
from mrcap.study.sheets.count_sheet import CountTable
from mrcap.study.sheets.dates import spell_of, spells
from mrcap.study.sheets.event_names import event_rank, likely_order
from mrcap.study.sheets.lengths import SMALL_MM
from mrcap.study.sheets.rows import Rows, distinct
from mrcap.study.sheets.survey import Sheet, Survey, survey
from mrcap.study.sheets.table import Table
from mrcap.study.sheets.tags import WORD, placeholders, tag_number
from mrcap.workspace import way_to

_MOST = 20
_OPENING = """\
# A draft from `mrcap new`. Settle each DECIDE: edit the line below it, and remove that line's #.
# Then check the counts with `mrcap estimate` and this file's name.
"""
CLOSING = {
    "min_length": "# min_length: 250     # shortest fish counted, mm",
    "length_type": "# length_type: FL     # how length was measured, for the report: FL, TL, METF",
    "estimator": "# estimator: bailey   # or chapman, darroch, huggins, schnabel",
    "confidence": "# confidence: 0.90",
}


def draft_params(files: list[Path], folder: Path) -> str:
    """Commented YAML, with paths relative to `folder`. No line that moves the estimate is a guess."""
    found = survey([Path(file) for file in files])
    lines = [
        _OPENING,
        "river: Unnamed river # DECIDE: the name of the river or lake",
        f"year: {found.year} # from the dates"
        if found.year
        else "year: 2000 # DECIDE: the year of the study",
        *(_counts(found.counts, files[0], folder) if found.counts else _data(found, folder)),
        "",
        *(line for name, line in CLOSING.items() if not (found.counts and "length" in name)),
        "",
    ]
    return "\n".join(lines)


def write_new(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8", newline="\n") as file:
        file.write(text)


def _counts(table: CountTable, file: Path, folder: Path) -> Iterator[str]:
    path, headings = way_to(file, folder), table.headings
    yield f"# A table of counts, headed {listed(filter(None, headings.texts), _MOST)}."
    if table.strata_unnamed:
        yield from ("counts:", f"  file: {quoted(path)}")
        yield from [f"  sheet: {quoted(table.sheet)}"] * bool(table.sheet)
        yield from ("  # DECIDE: what the rows are strata of: area, time or length.", "  # by: area")
    else:
        yield in_line({"counts": {"file": path, "sheet": table.sheet} if table.sheet else path})
    if mixed := dict(table.mixed()):
        question = "; ".join(
            f"one {quoted(name)} of {listed(values, _MOST)}" for name, values in mixed.items()
        )
        yield from _decide(f"{question}.", in_line({"keep": {name: own[0] for name, own in mixed.items()}}))
    yield "# species: Arctic grayling"


def _data(found: Survey, folder: Path) -> Iterator[str]:
    yield "data:"
    for file in dict.fromkeys(sheet.file for sheet in found.sheets):
        own = [sheet for sheet in found.sheets if sheet.file == file]
        if len(own) > 1:
            yield "  # DECIDE: several sheets look like captures. Remove any that are not this study's."
        for sheet in own:
            yield f"  - file: {quoted(way_to(file, folder))}"
            yield from _recognised(sheet) if sheet.recognised else _unrecognised(sheet)
            yield from _constants(sheet)
    if rows := found.rows:
        yield from (*_species(rows), *_events(found, rows), *_codes(rows), *_units(rows))
    if found.unmarked:
        yield from _decide(
            "whether the fish were removed, pass by pass, and not marked.", "estimator: removal"
        )
    if found.total_length:
        yield "length_type: TL # from the header"
    if found.has("latitude", "longitude"):
        question = "whether to make river km and sections from the GPS positions. Not for a lake."
        yield from _decide(question, "river_line: auto # or a GeoJSON, KML or GPX file")


def _recognised(sheet: Sheet) -> Iterator[str]:
    table, layout = sheet.table, sheet.table.layout
    if table.grid.sheet:
        yield f"    sheet: {in_line(table.grid.sheet)}"
    yield f"    # Header on row {layout.header_row}; {counted((table.left_out == '').sum(), 'row')} of fish."
    if unused := [
        text for index, text in enumerate(layout.headers) if text and index not in sheet.spare.used
    ]:
        yield f"    # Not used: {listed(unused, _MOST)}"
    offered = {
        name for asked in sheet.columns for answer in asked.answers for name in answer.change["columns"]
    }
    yield "    columns:" if layout.columns.keys() - offered else "    # columns:"
    for name in STANDARD:
        if name not in offered and (references := [*map(layout.reference, layout.columns.get(name, []))]):
            yield f"      {name}: " + (f"[{', '.join(references)}]" if references[1:] else references[0])
    for asked in sheet.columns:
        yield f"      # DECIDE: {asked.text}"
        if not asked.answers:
            yield f"      # {asked.kind}: HEADER"
        for name, named in asked.answers[0].change["columns"].items() if asked.answers else ():
            yield f"      # {in_line({name: named})}"


def _unrecognised(sheet: Sheet) -> Iterator[str]:
    grid = sheet.table.grid
    if sheet.others:
        yield f"    # DECIDE: which of {listed([grid.sheet, *sheet.others])} holds the captures."
        yield f"    # sheet: {in_line(grid.sheet)}"
    first = next(row for row in grid.rows if any(map(str.strip, row)))
    cells = ", ".join(f"{n}: {quoted(clean(cell)[:30])}" for n, cell in enumerate(first[:40], 1))
    yield f"    # The first row holds {cells}"
    guessed = [asked for asked in sheet.columns if asked.answers]
    if history := [asked.text for asked in guessed if asked.kind == "history"]:
        yield f"    # DECIDE: {history[0]}"
    else:
        yield "    # DECIDE: no header was recognised. Name each column by its header or number."
        yield from ["    # These are guesses, from what the columns hold."] * bool(guessed)
    columns = {name: at for asked in guessed for name, at in asked.answers[0].change["columns"].items()}
    yield f"    # {in_line({'columns': columns or {'event': 1, 'date': 2, 'tag': 3, 'length': 4}})}"


def _constants(sheet: Sheet) -> Iterator[str]:
    placed = sheet.found & {"event", "history"} or any(asked.kind == "history" for asked in sheet.columns)
    event = {"event": sheet.event} if sheet.event and not placed else {}
    if sheet.section:
        yield "    # DECIDE: whether this file is a reach of its own. If not, the files are pooled."
        yield f"    # {in_line({'constants': event | {'section': sheet.section}})}"
    elif event:
        yield f"    {in_line({'constants': event})} # from its name"
    elif sheet.recognised and not placed and "date" not in sheet.found:
        yield "    # DECIDE: which event these fish belong to; or name the event column above."
        yield "    # constants: {event: 1}"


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
        return _decide(f"one species of {_tally(species[species != ''])}.", f"species: {in_line(named[0])}")
    return [f"species: {in_line(named[0])}" if named else "# species: Arctic grayling"]


def _events(found: Survey, rows: Rows) -> Iterator[str]:
    if rows["date_unsure"].any():
        yield from _decide("the dates can be read in two ways: mdy, dmy, ymd or excel.", "date_order: mdy")
    named = np.array([bool(sheet.event) for sheet in found.sheets if sheet.recognised])
    if (rows.has("date") & ~rows.has("event") & ~named[rows["table"]]).any():
        question = "each event's first and last day. These come from the pauses in sampling."
        days = [f"{n}: [{first}, {last}]" for n, (first, last) in enumerate(spells(rows["date"])[:30], 1)]
        yield from _decide(question, f"events: {{{', '.join(days) or '1: [FIRST, LAST], 2: [FIRST, LAST]'}}}")
    labels = distinct(rows["event"][rows["event"] != ""])
    if any(event_rank(label) is None for label in labels):
        starts = {label: np.sort(rows["date"][rows["event"] == label])[0] for label in labels[:_MOST]}
        dated = len(set(starts.values())) == len(labels) and not np.isnat([*starts.values()]).any()
        order = sorted(labels, key=starts.__getitem__) if dated else likely_order(labels)
        basis = "They are in date order here." if order else "This order is only a guess."
        question = f"the order of the events, earliest first. {basis}"
        yield from _decide(question, f"event_order: {in_line(order or labels)}")


def _likely_events(rows: Rows) -> np.ndarray:
    """A number for each row, shared by those of one sheet, event label and spell of dates."""
    label = np.unique(each(rows["event"], key), return_inverse=True)[1]
    traits = [rows["table"], label, spell_of(rows["date"]) * ~rows.has("event")]
    return np.unique(traits, axis=1, return_inverse=True)[1].ravel()


def _codes(rows: Rows) -> Iterator[str]:
    text = np.concatenate([rows["tag"], rows["old_tag"]])
    tags = each(text, tag_number)
    if len(unexplained := text[(tags == WORD) | placeholders(tags, np.tile(_likely_events(rows), 2))]):
        yield ""
        yield f"# The tag column holds {_tally(unexplained)}."
        question = "which mean marked but with no readable tag (lost), and which mean unmarked (none)."
        yield from _decide(question, "tag_codes: {lost: [], none: []}")[1:]
        yield "# Leave rows out, with `drop`, only if they are no fish of this study."
    readers: dict[str, tuple[Callable[[Table], Callable[[str], int]], str]] = {
        "recapture": (recapture_reader, "{yes: [], no: []}"),
        "fate": (fate_reader, "{dead: [], alive: []}"),
        "sex": (sex_reader, "{female: [], male: []}"),
    }
    for name, (reader, lists) in readers.items():
        if len(unexplained := rows[name][rows.read(name, reader, int) == UNKNOWN]):
            yield from _decide(f"the meaning of {name} {_tally(unexplained)}.", f"{name}_codes: {lists}")


def _units(rows: Rows) -> list[str]:
    unstated = rows.of_sheet(lambda table: not table.unit("length"))
    lengths = numbers(rows["length"][unstated], None)
    if not (lengths > 0).any() or (median := np.median(lengths[lengths > 0])) >= SMALL_MM:
        return []
    return _decide(f"the unit of the lengths, whose median is {median:g}: mm, cm or in.", "length_unit: cm")
