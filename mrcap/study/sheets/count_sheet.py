"""One sheet of counts, from its rows to the numbers of a study."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from mrcap.errors import InputError
from mrcap.study.counts.forms import Counts, Depletion, Removals, checked
from mrcap.study.counts.keys import CountKeys
from mrcap.study.questions import in_line, quoted
from mrcap.study.reading_params import Reading
from mrcap.study.sheets.cells import key, keys, listed, natural, parse_number
from mrcap.study.sheets.count_headings import Headings

NONE = {"", "-", "--", "–", "—", "na", "n/a"}


@dataclass(frozen=True)
class Line:
    number: int  # as a spreadsheet shows it
    cells: tuple[str, ...]


@dataclass(frozen=True)
class CountTable:
    name: str
    sheet: str
    headings: Headings
    lines: tuple[Line, ...]
    turned: bool  # the sheet has a column for each line

    def place(self, line: Line) -> str:
        return f"{self.name}, {'column' if self.turned else 'row'} {line.number}"

    def text(self, line: Line, name: str) -> str:
        return line.cells[self.headings.of[name]] if name in self.headings.of else ""

    def number(self, line: Line, column: int, blank: bool = False, whole: bool = True) -> Any:
        cell = line.cells[column]
        if blank and cell.casefold() in NONE:
            return 0
        value = parse_number(cell)
        if whole and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
            value = None  # 1.200 is as likely a thousand as one
        if value is None or not 0 <= value <= 1e12 or not (value.is_integer() if whole else value):
            wanted = "a whole number, with no point" if whole else "a number above 0"
            raise InputError(
                f"{self.place(line)}: {quoted(self.headings.texts[column])} is {quoted(cell[:60])}, "
                f"but should be {wanted}. Correct it."
            )
        return int(value) if whole else value

    @property
    def plausible(self) -> bool:
        """Whether to take it for counts unasked. Sheets of fish can have much the same headings."""
        of, columns = self.headings.of, self.headings.numbers
        cells = [
            line.cells[i] for line in self.lines for i in columns if line.cells[i].casefold() not in NONE
        ]
        if sum(parse_number(cell) is not None for cell in cells) < 0.8 * len(cells):
            return False
        named = [column for name, column in of.items() if column not in columns and name != "length"]
        places = {tuple(line.cells[column] for column in named) for line in self.lines}
        yes_or_no = {self.text(line, "recaptured") for line in self.lines} <= {"", "0", "1"}
        return not (yes_or_no and (len(places) < len(self.lines) if named else "length" in of))

    @property
    def strata_unnamed(self) -> bool:
        """Its rows are strata, and no heading says of what kind."""
        of_events = self.text(self.lines[0], "marked") in ("0", *NONE) or self.headings.recoveries
        return bool(
            self.lines[1:] and self.headings.label is not None and not (of_events or self.headings.by)
        )

    def chosen(self, reading: Reading) -> "CountTable":
        lines, of = self.lines, self.headings.of
        filters = [(name, codes, True) for name, codes in reading.keep.items()]
        filters += [(name, codes, False) for name, codes in reading.drop.items()]
        if reading.species and len({key(self.text(line, "species")) for line in lines}) > 1:
            filters.append(("species", [reading.species], True))
        if reading.sections and "site" in of:
            filters.append(("site", reading.sections, True))
        for name, codes, wanted in filters:
            column = self.headings.column(name, self.name)
            before, lines = lines, tuple(x for x in lines if (key(x.cells[column]) in keys(codes)) == wanted)
            if not lines:
                found = listed(dict.fromkeys(line.cells[column] for line in before))
                raise InputError(f"{self.name}: no row is left, for {name} holds {found}. Check the params.")
        return replace(self, lines=lines)

    def mixed(self) -> Iterator[tuple[str, list[str]]]:
        """Columns that show the table to hold several studies, with their values."""
        for name in ("year", "water") if self.headings.removal else ("year", "water", "species"):
            values = {key(text): text for line in self.lines if (text := self.text(line, name))}
            if len(values) > 1:
                yield self.headings.texts[self.headings.of[name]], list(values.values())

    def counts(self, given: CountKeys) -> Counts:
        for heading, values in self.mixed():
            raise InputError(
                f"{self.name}: {quoted(heading)} holds {listed(values)}. Choose one, as in:   "
                f"keep: {{{in_line(heading)}: {in_line(values[0])}}}"
            )
        if self.headings.removal:
            return Removals(tuple(self._depletions()))
        found = self._matrix() if self.headings.recoveries else self._columns(given)
        found["labels"] = given.labels or found["labels"]
        if "marked" in found:
            found["by"] = given.by or self.headings.by
        return checked(CountKeys.model_validate(found), self.name)

    def _labels(self, lines: tuple[Line, ...]) -> list[str]:
        column = self.headings.label
        labels = [_label(line.cells[column]) for line in lines] if column is not None and lines[1:] else []
        return labels if all(labels) else []

    def _columns(self, given: CountKeys) -> dict[str, Any]:
        of, found = self.headings.of, dict[str, Any]()
        for name in of.keys() & {"marked", "examined", "recaptured", "caught", "released", "unmarked"}:
            # Tables print nothing for the first event's recaptures, or for the last one's releases.
            empty = {"recaptured": 0, "marked": 0, "released": len(self.lines) - 1}.get(name)
            found[name] = [
                self.number(line, of[name], blank=i == empty and len(self.lines) > 1)
                for i, line in enumerate(self.lines)
            ]
        recaptured = found["recaptured"]
        if unmarked := found.pop("unmarked", None):
            found.setdefault("examined", [u + m for u, m in zip(unmarked, recaptured, strict=True)])
        caught = found.get("examined") or found["caught"]
        marked, labels = found.get("marked"), self._labels(self.lines)
        if given.by or len(caught) == 1 or (recaptured[0] and self.headings.by):  # strata, not events
            marked = marked or found.get("released")
        elif marked and "released" in found:
            marked = None  # those at large, which follow from the releases
        elif marked and marked[0] == 0 and self.headings.by in (None, "time"):  # at large: Schnabel's table
            found["released"], marked = self._releases(marked, recaptured), None
        elif marked and recaptured[0] == 0 and "examined" not in of and self.headings.by in (None, "time"):
            raise InputError(
                f"{self.name}: the marked fish could be read in two ways. If each row is an event, give a "
                "column headed released, with every fish that went back with a mark, new or old. If each "
                "is a release of its own, add `by: time` or `by: area` to `counts`, beside `file`."
            )
        if marked:
            return {"marked": marked, "examined": caught, "recaptured": recaptured, "labels": labels}
        released = found.get("released", [])
        return {"caught": caught, "recaptured": recaptured, "released": released, "labels": labels}

    def _releases(self, at_large: list[int], recaptured: list[int]) -> list[int]:
        steps = zip(pairwise(at_large), recaptured, strict=False)
        released = [after - before + old for (before, after), old in steps]
        if min(released) < 0:
            raise InputError(
                f"{self.place(self.lines[released.index(min(released)) + 1])}: the marked fish at large fall "
                "by more than were recaptured. Give a column headed released, with each event's releases."
            )
        return [*released, 0]

    def _matrix(self) -> dict[str, Any]:
        """A row for each stratum of release, a column for each of recovery, and the catch in the last row."""
        columns, of = self.headings.recoveries, self.headings.of
        feet = {name: line for line in self.lines if (name := self.headings.foot(line.cells))}
        lines = tuple(line for line in self.lines if line not in feet.values())
        if not lines or not feet.keys() & {"examined", "caught", "unmarked"}:
            raise InputError(f"{self.name}: the matrix needs its last row, of fish examined. Add or keep it.")
        spelled = {key(label): label for label in self._labels(lines)}
        texts = [*map(_label, self.headings.texts)]
        if keys(texts[column] for column in columns) == spelled.keys():  # the same strata, so in one order
            columns = tuple(sorted(columns, key=lambda column: [*spelled].index(key(texts[column]))))
        matrix = [[self.number(line, column, blank=True) for column in columns] for line in lines]
        foot = feet.get("examined") or feet.get("caught") or feet["unmarked"]
        examined = [self.number(foot, column) for column in columns]
        if foot is feet.get("unmarked"):
            examined = [sum(column) for column in zip(examined, *matrix, strict=True)]
        if whole := of.keys() & {"marked", "released"}:
            marked = [self.number(line, of[min(whole)]) for line in lines]
        else:
            marked = [self.number(x, of["unseen"]) + sum(row) for x, row in zip(lines, matrix, strict=True)]
        return {
            "marked": marked,
            "examined": examined,
            "recaptured": matrix,
            "labels": self._labels(lines),
            "recovery_labels": [spelled.get(key(texts[column]), texts[column]) for column in columns],
        }

    def _depletions(self) -> Iterator[Depletion]:
        of, groups = self.headings.of, dict[tuple[str, str], list[Line]]()
        for line in self.lines:
            site, species = key(self.text(line, "site")), key(self.text(line, "species"))
            groups.setdefault((site, species), []).append(line)
        for lines in groups.values():
            first = lines[0]
            found = self._across(lines) if self.headings.passes else self._down(lines)
            removals = checked(CountKeys.model_validate(found), self.place(first))
            assert isinstance(removals, Removals)
            size = {
                name: self.number(first, of[name], whole=False)
                for name in ("length_m", "area_m2")
                if self.text(first, name)
            }
            site, species = self.text(first, "site"), self.text(first, "species")
            yield replace(removals.series[0], site=site, species=species, **size)

    def _down(self, lines: list[Line]) -> dict[str, Any]:
        """A row for each pass."""
        of, label = self.headings.of, "labels" if "labels" in self.headings.of else "time"
        if all(re.fullmatch(r"\D*\d{1,3}", self.text(line, label)) for line in lines):
            lines = sorted(lines, key=lambda line: natural(self.text(line, label)))
            numbers = [int(re.sub(r"\D", "", self.text(line, label))) for line in lines]
            # Passes are numbered from 1, where days and weeks need not be.
            if label == "labels" and numbers != list(range(1, len(lines) + 1)):
                raise InputError(
                    f"{self.place(lines[0])}: the passes of this site and species are {str(numbers)[1:-1]}. "
                    "Give each pass one row, with 0 where nothing was caught."
                )
        return {
            "caught": [self.number(line, of["caught"]) for line in lines],
            "effort": [self.number(line, of["effort"], whole=False) for line in lines if "effort" in of],
            "labels": [self.text(line, label) for line in lines if label in of],
        }

    def _across(self, lines: list[Line]) -> dict[str, Any]:
        """A column for each pass. A site with fewer passes leaves the last ones empty."""
        line, passes = lines[0], list(self.headings.passes)
        if lines[1:]:
            raise InputError(
                f"{self.place(lines[1])}: the site and species are those of an earlier row. "
                "Tell them apart in a column headed site or species, or choose one with `keep`."
            )
        while passes[1:] and line.cells[passes[-1]].casefold() in NONE:
            passes.pop()
        return {
            "caught": [self.number(line, column) for column in passes],
            "effort": [self.number(line, c, whole=False) for c in self.headings.efforts[: len(passes)]],
        }


def _label(text: str) -> str:
    """Event 1.0 is event 1."""
    value = parse_number(text)
    return str(int(value)) if value is not None and value.is_integer() and "," not in text else text
