"""One sheet as standard columns of text: corrected, filtered, and cleared of rows that are no fish."""

import re
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from mrcap.errors import InputError
from mrcap.study.questions import View, quoted
from mrcap.study.reading_params import STANDARD, Correction, DataFile, Notation
from mrcap.study.sample import AppliedCorrection
from mrcap.study.sheets.cells import MISSING, among, clean, each, key, keys
from mrcap.study.sheets.files import Grid
from mrcap.study.sheets.furniture import furniture
from mrcap.study.sheets.headers import BY_EVENT, UNITS, Layout, find_column, meaning, unit_in
from mrcap.study.sheets.shown import UNSAVED

TEXT = (*STANDARD, "old_tag")  # the second of two tag columns
_SIGNS_OF_A_FISH = ("length", "tag", "old_tag", "recapture", "history", "frequency")
_SIGNS_OF_A_VISIT = ("date", "section", "sex", "age", "fate", "marked", "gear", "river_km", "latitude")
_CAUGHT = dict.fromkeys(["yes", "y", "true", "t", "x", "✓"], "1")
_CAUGHT |= dict.fromkeys(["no", "n", "false", "f"], "0")
_SURE_SIGNS = {
    "sex": "f|m|female|male",
    "age": r"[1-9][0-9]?(\+|\.[0-9])?",
    "fate": "dead|died|mort|kept|killed",
}


def _digits(cells: np.ndarray) -> np.ndarray:
    """A history's column as 0 and 1. NA means not caught only where nothing else does."""
    digits = each(cells, lambda text: _CAUGHT.get(key(text), key(text)))
    absent = {""} if "0" in digits else MISSING
    return each(digits, lambda digit: "0" if digit in absent else digit)


def notation_for(entry: DataFile, shared: Notation) -> Notation:
    """An entry's own keys win. Filters stay apart, since both sets apply."""
    own = {name: getattr(entry, name) for name in entry.model_fields_set & set(Notation.model_fields)}
    own |= {"columns": shared.columns | entry.columns, "keep": shared.keep, "drop": shared.drop}
    return shared.model_copy(update=own)


class Table:
    def __init__(self, grid: Grid, layout: Layout, notation: Notation, entry: DataFile, entry_index: int = 0):
        self.grid, self.layout, self.notation = grid, layout, notation
        self.entry, self.entry_index = entry, entry_index
        self.corrections: list[AppliedCorrection] = []
        self._filters = [  # the shared `keep` and `drop`, and then its entry's: both apply
            (verb, name, values)
            for own in (notation, entry)
            for verb in ("keep", "drop")
            for name, values in getattr(own, verb).items()
        ]
        self.filter_hits: dict[tuple[str, str, str], bool] = {}
        self.year_filters: list[tuple[str, list[str]]] = []  # those that must wait for the dates to be read
        size = len(grid.rows)
        self.left_out, self.note = np.full(size, "", object), np.full(size, "", object)
        self.text = {name: np.full(size, "", object) for name in TEXT}
        self.present = set(self.layout.columns)
        self.by_event: dict[str, np.ndarray] = {}  # rows by events
        self.unread: dict[tuple[str, str], list[int]] = {}  # rows, by column and what the cell shows
        self._corrected: dict[str, set[int]] = {}
        self.blank = np.zeros(size, bool)  # a date or place, but nothing of a fish
        self._read_columns()
        self._sift()

    def _read_columns(self) -> None:
        for name, indices in self.layout.columns.items():
            if name == "tag":
                indices = sorted(indices, key=lambda index: meaning(self.layout.headers[index]) == "old tag")
                self.text.update(zip(("tag", "old_tag"), map(self.cells, indices), strict=False))
            elif name in ("date", "event", "frequency") and len(indices) > 1:
                parts = [self.cells(index) + " " for index in indices]
                self.text[name] = each(np.sum(parts, axis=0), str.strip)
            elif name in BY_EVENT and len(indices) > 1:
                self.by_event[name] = np.column_stack([self.cells(index) for index in indices])
                self.text[name] = self.cells(indices[0])
            elif len(indices) > 1:  # a capture history, an event to a column
                parts = [_digits(self.cells(index)) for index in indices]
                self.text[name] = each(np.sum(parts, axis=0), lambda text: text if text.strip("0") else "")
            else:
                self.text[name] = self.cells(indices[0])

    def cells(self, index: int) -> np.ndarray:
        cells = each(self.grid.cells[:, index], clean)
        for row, shown in self._unread_in(index):
            cells[row] = shown if key(shown) in self._explained else ""
        return cells

    def _unread_in(self, *indices: int) -> list[tuple[int, str]]:
        size = len(self.left_out)
        return [(row, shown) for (row, at), shown in self.grid.unread.items() if at in indices and row < size]

    @cached_property
    def _explained(self) -> set[str]:
        """Every code that the params mention, and so every error value whose meaning they give."""
        own = self.notation
        groups = own.tag_codes, own.recapture_codes, own.fate_codes
        lists = [codes for group in groups for _, codes in group]
        lists += [codes for *_, codes in self._filters]
        return keys(code for codes in [*lists, own.missing] for code in codes)

    def set_aside(self, chosen: np.ndarray | slice, why: str, note: str = "") -> None:
        rows = np.arange(len(self.left_out))[chosen]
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

    def _sift(self) -> None:
        for chosen, why in furniture(self.grid.rows, self.layout, self.text, bool(self._unit_below_header)):
            self.set_aside(chosen, why)
        for correction in self.entry.corrections:
            if correction.sheet is None or key(correction.sheet) == key(self.grid.sheet):
                for row in correction.row if isinstance(correction.row, list) else [correction.row]:
                    self._correct(correction, row)
        self._set_aside_empty()
        self._add_constants()
        for verb, name, values in self._filters:
            self._filter(verb, name, values)
        self.blank &= self.left_out == ""
        if self.notation.blank_rows != "fish":
            self.set_aside(self.blank, "no fish")
        self._find_unread()

    def _find_unread(self) -> None:
        for name, indices in self.layout.columns.items():
            for row, shown in self._unread_in(*indices):
                hides_a_fish = shown == UNSAVED and self.left_out[row] in ("no fish", "empty row")
                settled = key(shown) in self._explained or row + 1 in self._corrected.get(name, ())
                if (hides_a_fish or not self.left_out[row]) and not settled:
                    self.unread.setdefault((name, shown), []).append(row)
        for name in ("recapture", "fate", "marked", "tag_loss"):  # as a workbook's CSV file shows them
            if name in self.present and "#n/a" not in self._explained:
                errors = np.flatnonzero((self.text[name] == "#N/A") & (self.left_out == ""))
                if len(errors):
                    self.unread[name, "#N/A"] = errors.tolist()

    def _correct(self, correction: Correction, row: int) -> None:
        index, place = row - 1, f"{self.grid.name}, row {row}"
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
            self._corrected.setdefault(name, set()).add(row)
            if name in self.by_event:
                self.by_event[name][index] = clean(value)
        change = "; ".join(changes) or "row left out"
        self.corrections.append(AppliedCorrection(place, change, correction.reason))
        self.note[index] = f"Corrected ({change}): {correction.reason}"
        if correction.drop:
            self.left_out[index] = "dropped by a correction"

    def _holder(self, name: str, index: int) -> str:
        return "old_tag" if name == "tag" and self.text["old_tag"][index] else name

    def _set_aside_empty(self) -> None:
        signs = _SIGNS_OF_A_FISH if self.present & set(_SIGNS_OF_A_FISH) else ("age", "sex")
        empty = np.all([self.text[name] == "" for name in signs], axis=0)
        if "" in keys([*self.notation.tag_codes.none, *self.notation.tag_codes.lost]):
            empty &= "length" in self.present
        empty &= self.left_out == ""
        nothing = self.left_out == ""  # R writes an empty row as NA throughout
        for name in (name for name in STANDARD if name in self.present):
            nothing[nothing] = among(self.text[name][nothing], MISSING - {"-"})
        if empty.any() or nothing.any():
            fish = (self.left_out == "") & ~empty & ~nothing
            if "history" not in self.present:
                self.blank = (empty & ~nothing & self._placed(fish)) | ((empty | nothing) & self._used(fish))
            sure = self.blank & self._surely_fish()
            self.set_aside((empty | nothing) & ~self.blank, "no fish")
            self.blank &= ~sure

    def _placed(self, fish: np.ndarray) -> np.ndarray:
        """The rows that belong to a day or place of the study."""
        placed = np.any([self.text[name] != "" for name in _SIGNS_OF_A_VISIT], axis=0)
        return placed | each(self.text["event"], (set(self.text["event"][fish]) - {""}).__contains__, bool)

    def _used(self, fish: np.ndarray) -> np.ndarray:
        """The rows with an entry where every fish has one, such as its number; or an error for a length."""
        used = np.zeros(len(fish), bool)
        for index in self.unused if fish.any() else ():
            if (filled := self.grid.cells[:, index] != "")[fish].all():
                used |= filled & (self.grid.cells[:, index] != "NA")
        for name in _SIGNS_OF_A_FISH:
            used[[row for row, _ in self._unread_in(*self.layout.columns.get(name, []))]] = True
        return used

    def _surely_fish(self) -> np.ndarray:
        """No filler row has a sex, an age or a death."""
        sexes = [*self.notation.sex_codes.female, *self.notation.sex_codes.male]
        sure = among(self.text["sex"], sexes) | among(self.text["fate"], self.notation.fate_codes.dead)
        for name, sign in _SURE_SIGNS.items():
            sure |= each(self.text[name], re.compile(sign, re.I).fullmatch, bool)
        if self.present & {"event", "date"}:
            sure &= (self.text["event"] != "") | (self.text["date"] != "")
        return sure & (self.notation.blank_rows != "skip")

    def _add_constants(self) -> None:
        for name, value in self.entry.constants.items():
            column = self.text[name]
            if not among(column[self.left_out == ""], ["", value]).all() and name in self.layout.columns:
                raise InputError(
                    f"{self.grid.name}: `constants` sets {name}, but the column "
                    f"{quoted(self.layout.called(name))} says otherwise.\nRemove the constant, or ignore the "
                    f"column with:   columns: {{{name}: null}}"
                )
            column[(column == "") & (self.left_out == "")] = clean(value)
            self.present.add(name)

    def _filter(self, verb: str, name: str, values: list[str]) -> None:
        if name in self.present:
            columns = [self.text[name], *[self.text["old_tag"]] * (name == "tag" and self.two_tags)]
            indices = self.layout.columns.get(name, []) if name == "species" else []
        elif name == "year" and "date" in self.present and name not in keys(self.layout.headers):
            self.year_filters.append((verb, values))
            return
        else:
            indices = [find_column(self.grid, self.layout.headers, name)]
            columns = [self.cells(indices[0])]
        for row, shown in self._unread_in(*indices):
            if not self.left_out[row] and key(shown) not in self._explained:
                self.unread.setdefault((name, shown), []).append(row)
        held = keys(text for column in columns for text in set(column))
        self.filter_hits |= {(verb, name, value): key(value) in held for value in values}
        matched = np.any([among(column, values) for column in columns], axis=0)
        self.set_aside(matched if verb == "drop" else ~matched, "filtered out", f"By `{verb}` on {name}.")

    def lacks(self, name: str) -> bool:
        """Whether a standard column is empty throughout, for want of a column, constant or correction."""
        return name in STANDARD and name not in self.present and name not in self._corrected

    def view(self, numbers: Iterable[int]) -> View:
        rows = ((str(number), *map(clean, self.grid.cells[number - 1])) for number in numbers)
        return (("row", *self.layout.headers), *rows)

    @property
    def daily(self) -> bool:
        """Whether each day is an event."""
        columns = self.layout.columns
        return "date" in columns and columns["date"] == columns.get("event")

    @cached_property
    def unused(self) -> list[int]:
        """The columns that are not read."""
        used = {index for indices in self.layout.columns.values() for index in indices}
        return [index for index in range(len(self.layout.headers)) if index not in used]

    @property
    def two_tags(self) -> bool:
        return len(self.layout.columns.get("tag", [])) == 2

    def too_wide(self) -> np.ndarray:
        """Which rows run on past the header."""
        rows, header_row = self.grid.rows, self.layout.header_row
        width = len(rows[header_row - 1] if header_row else self.layout.headers)
        return np.array([len(row) > width and any(row[width:]) for row in rows], bool)

    def mentions(self, pattern: re.Pattern[str]) -> np.ndarray:
        """Which rows say this in a column that is not read."""
        found = np.zeros(len(self.left_out), bool)
        for index in self.unused:
            found |= each(self.grid.cells[:, index], lambda text: bool(pattern.search(text)), bool)
        return found

    def filters_on(self, name: str) -> bool:
        """Whether `keep` chooses rows by this standard column."""
        kept = keys([*self.notation.keep, *self.entry.keep])
        return bool(kept & keys([name, self.layout.called(name)]) - {""})
