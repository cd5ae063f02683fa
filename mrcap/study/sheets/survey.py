"""A first look at some field files: what each sheet is, and what to ask about its layout."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from mrcap.study.questions import Answer, Question, View, quoted
from mrcap.study.reading_params import DataFile, Reading
from mrcap.study.sheets.cells import clean, each, listed, parse_number, words
from mrcap.study.sheets.count_sheet import CountTable
from mrcap.study.sheets.count_tables import unasked
from mrcap.study.sheets.dates import read_dates
from mrcap.study.sheets.event_names import events_of_sheets, place_in_name
from mrcap.study.sheets.files import Grid, read_grids
from mrcap.study.sheets.guesses import Spare
from mrcap.study.sheets.headers import candidate_sheets, lay_out
from mrcap.study.sheets.rows import Rows
from mrcap.study.sheets.table import Table
from mrcap.study.sheets.tags import WORD, tag_number


@dataclass(eq=False)
class Sheet:
    file: Path
    table: Table
    recognised: bool  # its header
    others: list[str]  # the file's other sheets that may be the one meant
    event: int | None = None  # by its name
    section: str = ""  # by its name, where an event has several files
    columns: list[Question] = field(default_factory=list)  # each answer changes this sheet's entry
    offered: set[int] = field(default_factory=set)  # the columns that those answers name

    @cached_property
    def spare(self) -> Spare:
        return Spare(self.table)

    @property
    def found(self) -> set[str]:
        return {*self.table.layout.columns, *self.table.layout.doubts}

    def reference(self, index: int) -> str | int:
        return self.table.layout.name_of(index)

    def called(self, indices: list[int]) -> str:
        references = map(self.reference, indices)
        return ", ".join(f"column {name}" if isinstance(name, int) else quoted(name) for name in references)

    @property
    def view(self) -> View:
        """Rows from all through the sheet."""
        body = np.flatnonzero(self.table.left_out == "" if self.recognised else self.spare.body)
        shown = np.unique(body[np.linspace(0, len(body) - 1, 5).astype(int)]) if len(body) else body
        return self.table.view(shown + 1)

    def ask(self, kind: str, text: str, *choices: dict[str, list[int]]) -> None:
        answers = []
        for choice in choices:
            named: dict[str, Any] = {
                name: [*map(self.reference, indices)] if indices[1:] else self.reference(indices[0])
                for name, indices in choice.items()
            }
            meaning = "; ".join(f"{name}: {self.called(indices)}" for name, indices in choice.items())
            self.offered.update(*choice.values())
            answers.append(Answer(meaning, {"columns": named}))
        self.columns.append(Question(kind, text, "", tuple(answers)))


@dataclass(frozen=True)
class Survey:
    sheets: list[Sheet]
    counts: CountTable | None = None  # in place of sheets

    @cached_property
    def rows(self) -> Rows | None:
        """Of the sheets whose header was recognised, with their dates read."""
        tables = [sheet.table for sheet in self.sheets if sheet.recognised]
        if not (tables and len(rows := Rows(tables))):
            return None
        read_dates(rows, Reading.model_validate({}))
        return rows

    @property
    def year(self) -> int | None:
        days = self.rows["date"][~np.isnat(self.rows["date"])] if self.rows else []
        return np.sort(days)[len(days) // 4].item().year if len(days) else None

    @property
    def total_length(self) -> bool:
        headers = [sheet.table.layout.called("length") for sheet in self.sheets]
        return any(headers) and all({"tl", "total"} & set(words(header)) for header in headers if header)

    @property
    def unmarked(self) -> bool:
        """No sheet has a column of marks, or one that looks like it."""
        return all(any(q.kind == "tag" and not q.answers for q in sheet.columns) for sheet in self.sheets)

    def has(self, *names: str) -> bool:
        return any(set(names) <= sheet.found for sheet in self.sheets)


def survey(files: list[Path]) -> Survey:
    reading, sheets = Reading.model_validate({}), []
    for file in files:
        grids, entry = read_grids(file), DataFile(file=file)
        found = candidate_sheets(grids, reading)
        if len(files) == 1 and (counts := unasked(grids)):
            return Survey([], counts)
        own = [Sheet(file, Table(*pair, reading, entry), True, []) for pair in found]
        if not own:
            grid = max(grids, key=lambda grid: (not grid.hidden, len(grid.rows)))
            table = Table(grid, lay_out(grid, reading, _likely_header(grid)), reading, entry)
            own = [Sheet(file, table, False, [other.sheet for other in grids if other is not grid])]
        events = events_of_sheets(file.name, [sheet.table.grid.sheet for sheet in own])
        for sheet, event in zip(own, events, strict=True):
            sheet.event = None if len(files) == len(own) == 1 else event
        sheets += own
    whole = Survey(sheets)
    _name_sections(whole)
    for sheet in sheets:
        _ask_columns(sheet, whole)
    return whole


def _likely_header(grid: Grid) -> int:
    """The first full row, if it holds words and no number; else 0."""
    rows = [[cell for cell in map(clean, row) if cell] for row in grid.rows[:20]]
    number, row = next((n, row) for n, row in enumerate(rows, 1) if 2 * len(row) >= max(map(len, rows)))
    return 0 if any(parse_number(cell) is not None for cell in row) else number


def _name_sections(whole: Survey) -> None:
    """Files of one event may be reaches."""
    grids = [sheet.table.grid for sheet in whole.sheets]
    names = [place_in_name(f"{Path(grid.file).stem} {grid.sheet}").split() for grid in grids]
    common = set.intersection(*map(set, names))
    places = [" ".join(word for word in name if word not in common) for name in names]
    events = [1 if sheet.found & {"event", "history"} else sheet.event for sheet in whole.sheets]
    several = any(n > 1 for event, n in Counter(events).items() if event or whole.has("date"))
    if several and all(places) and len(set(places)) > 1 and not whole.has("section"):
        for sheet, place in zip(whole.sheets, places, strict=True):
            sheet.section = place


def _ask_columns(sheet: Sheet, whole: Survey) -> None:
    layout, spare, found = sheet.table.layout, sheet.spare, sheet.found
    for name, indices in layout.doubts.items():
        text = f"{listed(layout.headers[index] for index in indices)} could be the {name}."
        both = [{name: indices}] if name == "tag" and len(indices) == 2 else []
        sheet.ask(name, text, *({name: [index]} for index in indices), *both)
    if not found & {"event", "history", "recapture"} and not sheet.event and (history := spare.history()):
        sections = spare.sections(history)
        text = f"{sheet.called(history)} look like a 0/1 column for each event, earliest first"
        text += f", and {sheet.called(sections)} like the section in each." if sections else "."
        sheet.ask(
            "history",
            text,
            *[{"history": history, "section": sections}] * bool(sections),
            {"history": history},
        )
    else:
        if not (found & {"event", "history", "date"} or sheet.event) and (dates := spare.dates()):
            sheet.ask(
                "date", f"{sheet.called(dates[:1])} looks like the date.", *({"date": [i]} for i in dates)
            )
        if not sheet.recognised and (tallies := spare.tallies()):
            sheet.ask("frequency", f"{sheet.called(tallies[:1])} may count fish.", {"frequency": tallies[:1]})
            return
        _ask_marks(sheet, whole)
    if "length" not in found and (
        (lengths := spare.lengths()) or (spare.columns and not whole.has("length"))
    ):
        lengths = [index for index in lengths if index not in sheet.offered]
        hint = f" By its numbers, it may be {sheet.called(lengths[:1])}." if lengths else ""
        sheet.ask("length", f"no length column was recognised.{hint}", *({"length": [i]} for i in lengths))


def _ask_marks(sheet: Sheet, whole: Survey) -> None:
    """Where are the tags, and where the recaptures?"""
    spare, own = sheet.spare, sheet.table.layout.columns.get("tag", [])
    if sheet.found & {"recapture", "history"} or "tag" in sheet.table.layout.doubts or own[1:]:
        return
    texts = [other.table.text[name] for other in whole.sheets for name in ("tag", "old_tag")]
    tags = Counter(each(np.concatenate(texts), tag_number).tolist())
    repeats = sum(n - 1 for tag, n in tags.items() if tag not in ("", WORD, "0"))
    held = {i: n for i, n in spare.holding(set(tags) - {"", WORD}).items() if n[0] > repeats}
    flags = [{"recapture": [index]} for index, yes in spare.flags().items() if not yes[0]]
    if held:
        index, (hits, entries) = max(held.items(), key=lambda item: item[1])
        text = f"{sheet.called([index])} may hold the recaptures: {hits:,} of {entries:,} are known tags."
        sheet.ask("old tag", text, {"tag": [*own, index]})
    elif not own:
        likely = [{"tag": [index]} for index in spare.tags()]
        sheet.ask("tag", "no column of tags or recaptures was recognised.", *likely, *flags)
    elif not repeats and not whole.has("recapture") and sheet is whole.sheets[-1]:
        sheet.ask("recapture", "no tag comes twice, and no column of recaptures was recognised.", *flags)
