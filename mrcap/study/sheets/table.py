"""One sheet as standard columns of text: corrected, filtered, and cleared of rows that are no fish."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mrcap.errors import InputError
from mrcap.study.reading_params import STANDARD, Correction, DataFile, Notation
from mrcap.study.sample import AppliedCorrection
from mrcap.study.sheets.cells import MISSING, among, clean, each, key, keys, quoted
from mrcap.study.sheets.files import Grid
from mrcap.study.sheets.headers import UNITS, Layout, find_column, meaning, unit_in

TEXT = (*STANDARD, "old_tag")  # the second of two tag columns
_STATISTIC = re.compile(
    r"((sub|grand )?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|st\.? ?dev)\b[a-z ]*[:=]?"
    r"|(n|sd|se) ?[:=]",
    re.I,
)
_SIGNS_OF_A_FISH = ("length", "tag", "old_tag", "recapture", "history", "frequency")


def notation_for(entry: DataFile | None, shared: Notation) -> Notation:
    """An entry's own keys win. Filters stay apart, since both sets apply."""
    if entry is None:
        return shared
    own = {name: getattr(entry, name) for name in entry.model_fields_set & set(Notation.model_fields)}
    own |= {"columns": shared.columns | entry.columns, "keep": shared.keep, "drop": shared.drop}
    return shared.model_copy(update=own)


@dataclass(eq=False)
class Table:
    grid: Grid
    layout: Layout
    notation: Notation
    entry: DataFile | None = None
    corrections: list[AppliedCorrection] = field(default_factory=list)
    filter_hits: dict[tuple[str, str, str], bool] = field(default_factory=dict)

    def __post_init__(self) -> None:
        size = len(self.grid.rows)
        self.left_out, self.note = np.full(size, "", object), np.full(size, "", object)
        self.text = {name: np.full(size, "", object) for name in TEXT}
        self.present = set(self.layout.columns)
        for name, indices in self.layout.columns.items():
            if name == "tag":
                indices = sorted(indices, key=lambda index: meaning(self.layout.headers[index]) == "old tag")
                self.text.update(zip(("tag", "old_tag"), map(self.cells, indices), strict=False))
            elif name == "date" and len(indices) > 1:
                parts = [self.cells(index) + " " for index in indices]
                self.text[name] = each(np.sum(parts, axis=0), str.strip)
            elif len(indices) > 1:  # a capture history, an event to a column
                parts = [each(self.cells(index), lambda text: key(text) or "0") for index in indices]
                self.text[name] = each(np.sum(parts, axis=0), lambda text: text if text.strip("0") else "")
            else:
                self.text[name] = self.cells(indices[0])

    def cells(self, index: int) -> np.ndarray:
        return each(self.grid.cells[:, index], clean)

    def set_aside(self, chosen: np.ndarray | slice | int, why: str, note: str = "") -> None:
        rows = np.atleast_1d(np.arange(len(self.left_out))[chosen])
        rows = rows[self.left_out[rows] == ""]
        self.left_out[rows] = why
        if note:
            self.note[rows] = note

    @cached_property
    def _unit_below_header(self) -> str | None:
        below = self.text["length"][self.layout.header_row :][:1]
        return UNITS.get(key(below[0]).strip("()[]")) if len(below) and self.layout.header_row else None

    def unit(self, name: str) -> str | None:
        return unit_in(self.layout.called(name)) or (self._unit_below_header if name == "length" else None)

    def sift(self) -> "Table":
        self._set_aside_furniture()
        for correction in self.entry.corrections if self.entry else []:
            self._correct(correction)
        self._set_aside_empty()
        self._add_constants()
        for filters in filter(None, (self.notation, self.entry)):
            self._filter("keep", filters.keep)
            self._filter("drop", filters.drop)
        return self

    def _set_aside_furniture(self) -> None:
        header_row, rows = self.layout.header_row, self.grid.rows
        self.set_aside(np.array([not "".join(row).strip() for row in rows], bool), "empty row")
        if not header_row:
            return
        self.set_aside(slice(header_row - 1), "title or note")
        self.set_aside(slice(header_row - 1, header_row + self._has_units_row()), "header")
        named = [self.text[name] for name in STANDARD if name in self.layout.columns]
        again = np.ones(len(rows), bool)
        for column in named:
            again[again] = among(column[again], [column[header_row - 1]])
        self.set_aside(again, "header")
        if len(named) > 1:
            notes = [
                index
                for index, row in enumerate(rows)
                if row and row[0].count(" ") > 2 - 2 * row[0].startswith("#") and not any(row[1:])
            ]
            self.set_aside(np.array(notes, int), "title or note")
        self._set_aside_summaries()

    def _has_units_row(self) -> bool:
        below = self.grid.rows[self.layout.header_row :][:1]
        cells = keys(cell for row in below for cell in row) - MISSING
        like_units = [cell in UNITS or cell[0] in "([" for cell in cells]
        return bool(self._unit_below_header or (cells and all(like_units)))

    def _set_aside_summaries(self) -> None:
        """A mean under the length column must not pass for an unmarked fish."""
        found, event, date = [], self.text["event"], self.text["date"]
        for index, row in enumerate(self.grid.rows):
            column = 0 if row and row[0] else next((at for at, cell in enumerate(row) if cell), None)
            if column is not None and _STATISTIC.fullmatch(label := row[column].strip()):
                placed = {event[index], date[index]} - {"", label}
                if self.layout.headers[column] and not placed:
                    found.append((label, index))
        uses = Counter(label for label, _ in found)  # on many rows it is a code, or a crew member
        self.set_aside(np.array([index for label, index in found if uses[label] <= 3], int), "summary")

    def _correct(self, correction: Correction) -> None:
        index, place = correction.row - 1, f"{self.grid.name}, row {correction.row}"
        if index >= len(self.left_out) or self.left_out[index]:
            raise InputError(f"{place}: a correction names this row, but it holds no fish. Check its `row`.")
        for name, value in correction.was.items():
            if key(held := self.text[self._holder(name, index)][index]) != key(value):
                raise InputError(
                    f"{place}: a correction expects {name} {quoted(value)}, but the row has {quoted(held)}. "
                    "If the sheet was sorted or edited, update the correction's `row`."
                )
        changes = []
        for name, value in correction.set.items():
            column = self.text[self._holder(name, index)]
            changes.append(f"{name} {quoted(column[index])} to {quoted(value)}")
            column[index] = clean(value)
        change = "; ".join(changes) or "row left out"
        self.corrections.append(AppliedCorrection(place, change, correction.reason))
        self.note[index] = f"Corrected ({change}): {correction.reason}"
        if correction.drop:
            self.set_aside(index, "dropped by a correction")

    def _holder(self, name: str, index: int) -> str:
        return "old_tag" if name == "tag" and self.text["old_tag"][index] else name

    def _set_aside_empty(self) -> None:
        signs = _SIGNS_OF_A_FISH if self.present & set(_SIGNS_OF_A_FISH) else ("age", "sex")
        empty = np.all([self.text[name] == "" for name in signs], axis=0)
        if "" in keys([*self.notation.tag_codes.none, *self.notation.tag_codes.lost]):
            empty &= "length" in self.present
        self.set_aside(empty, "no fish")
        nothing = self.left_out == ""  # R writes an empty row as NA throughout
        for name in (name for name in STANDARD if name in self.present):
            nothing[nothing] = among(self.text[name][nothing], MISSING - {"-"})
        self.set_aside(nothing, "no fish")

    def _add_constants(self) -> None:
        for name, value in self.entry.constants.items() if self.entry else ():
            column = self.text[name]
            if not among(column[self.left_out == ""], ["", value]).all() and name in self.layout.columns:
                raise InputError(
                    f"{self.grid.name}: `constants` sets {name}, but the column "
                    f"{quoted(self.layout.called(name))} says otherwise.\nRemove the constant, or ignore the "
                    f"column with:   columns: {{{name}: null}}"
                )
            column[(column == "") & (self.left_out == "")] = clean(value)
            self.present.add(name)

    def _filter(self, verb: str, filters: dict[str, list[str]]) -> None:
        for name, values in filters.items():
            if name in self.present:
                columns = [self.text[name], *[self.text["old_tag"]] * (name == "tag" and self.two_tags)]
            else:
                columns = [self.cells(find_column(self.grid, self.layout.headers, name))]
            held = keys(text for column in columns for text in set(column))
            self.filter_hits |= {(verb, name, value): key(value) in held for value in values}
            matched = np.any([among(column, values) for column in columns], axis=0)
            self.set_aside(matched if verb == "drop" else ~matched, "filtered out", f"By `{verb}` on {name}.")

    @property
    def two_tags(self) -> bool:
        return len(self.layout.columns.get("tag", [])) == 2

    def mentions(self, pattern: re.Pattern[str]) -> np.ndarray:
        """Which rows say this in a column that is not read."""
        used = {index for indices in self.layout.columns.values() for index in indices}
        found = np.zeros(len(self.left_out), bool)
        for index in set(range(len(self.layout.headers))) - used:
            found |= each(self.grid.cells[:, index], lambda text: bool(pattern.search(text)), bool)
        return found

    def filters_on(self, name: str) -> bool:
        """Whether `keep` chooses rows by this standard column."""
        kept = keys([*self.notation.keep, *(self.entry.keep if self.entry else ())])
        return bool(kept & keys([name, self.layout.called(name)]))
