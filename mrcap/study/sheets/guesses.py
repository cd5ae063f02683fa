"""What a column probably is, by what it holds. A guess is only ever offered, never used unasked."""

import re
from collections import Counter
from functools import cached_property

import numpy as np

from mrcap.study.questions import Answer, in_line
from mrcap.study.sheets.cells import MISSING, each, key, parse_number, words
from mrcap.study.sheets.dates import parse_date
from mrcap.study.sheets.rows import Rows
from mrcap.study.sheets.table import Table
from mrcap.study.sheets.tags import WORD, tag_number

_MOST = 0.8  # of a column's entries: the rest may be codes and slips
_FLAGS = {"1": True, "y": True, "yes": True, "true": True, "x": True, "r": True}
_FLAGS |= dict.fromkeys(["0", "n", "no", "false"], False)
_TALLIES = {"passed", "passage", "counted", "count", "tally", "examined"}
_NOT_LENGTHS = {"weight", "wt", "mass", "g", "kg", "lbs", "temp", "time", "depth", "page", "year", "girth"}


class Spare:
    """The columns of a sheet that are not read. Each guess is a list of their indices, likeliest first."""

    def __init__(self, table: Table) -> None:
        self.table, self.headers = table, table.layout.headers
        layout = table.layout
        self.body = np.isin(table.left_out, ["", "no fish"])
        if not layout.columns:  # then nothing tells a fish from a second header
            self.body = (np.arange(len(self.body)) >= layout.header_row) & (table.left_out != "empty row")
        self.used = {
            index for indices in (*layout.columns.values(), *layout.doubts.values()) for index in indices
        }

    @cached_property
    def columns(self) -> dict[int, np.ndarray]:
        def entry(text: str) -> str:
            return "" if key(text) in MISSING else key(text)

        cells = self.table.grid.cells[self.body]
        spare = {
            index: each(cells[:, index], entry) for index in range(cells.shape[1]) if index not in self.used
        }
        return {index: column for index, column in spare.items() if (column != "").any()}

    def _entries(self) -> dict[int, np.ndarray]:
        """Without the blanks and zeros, and without any column that only numbers the rows."""
        found = {index: column[(column != "") & (column != "0")] for index, column in self.columns.items()}
        return {
            index: entries
            for index, entries in found.items()
            if len(entries) and not (len(entries) > 0.9 * self.body.sum() and _counts_up(entries, 0.97))
        }

    def dates(self) -> list[int]:
        def is_date(text: str) -> bool:
            return len(text) > 5 and any(parse_date(text, order) for order in ("mdy", "dmy"))

        return [
            index for index, column in self._entries().items() if each(column, is_date, bool).mean() > 0.95
        ]

    def lengths(self) -> list[int]:
        """Many different numbers, of a fish's size and spread."""
        ranked = []
        for index, entries in self._entries().items():
            values = each(entries, parse_number, float)
            if (values > 0).mean() < _MOST or (_TALLIES | _NOT_LENGTHS) & {*words(self.headers[index])}:
                continue
            low, middle, high = np.quantile(values[values > 0], [0.1, 0.5, 0.9])
            varied = len(set(entries)) >= max(3, min(10, len(entries) / 2))
            # Tags go out in order, and fish do not come in order of size.
            if varied and 3 < middle < 2000 and 1.05 < high / low < 6 and not _counts_up(entries, 0.3):
                ranked.append((middle < 100, -len(entries), index))
        return [index for *_, index in sorted(ranked)]

    def tallies(self) -> list[int]:
        return [index for index in self.columns if _TALLIES.intersection(words(self.headers[index]))]

    def tags(self) -> list[int]:
        """Mostly different serial numbers or codes, of which some come again."""
        found = []
        for index, entries in self._entries().items():
            tags = each(entries, tag_number)
            distinct = len(set(tags))
            coded = not re.search(r"\d[.:]\d{1,6}$", str(entries[0]))  # a position or a time
            if coded and (tags != WORD).mean() > _MOST and max(4, len(tags) / 3) < distinct < len(tags):
                found.append(index)
        others = {*self.dates(), *self.lengths()}
        return [index for index in found if index not in others]

    def holding(self, tags: set[str]) -> dict[int, tuple[int, int]]:
        """Columns full of these tags: how many entries are among them, and of how many."""
        found = {}
        for index, entries in self._entries().items():
            own = each(entries, tag_number)
            own = own[own != WORD]
            hits = sum(tag in tags for tag in own)
            everywhere = len(own) > 0.9 * self.body.sum() and index in self.lengths()
            if hits > _MOST * len(own) and len(set(own)) > len(own) / 2 and not everywhere:
                found[index] = hits, len(own)
        return found

    def flags(self) -> dict[int, np.ndarray]:
        """Columns of yes and no, or of 1 and 0, each with its yeses."""
        return {
            index: each(column, lambda text: _FLAGS.get(text, False), bool)
            for index, column in self.columns.items()
            if set(column) <= {"", *_FLAGS} and any(map(_FLAGS.get, set(column)))
        }

    def history(self) -> list[int]:
        """A 0/1 column for each event, such that every fish was caught at least once."""
        flags = {i: yes for i, yes in self.flags().items() if set(self.columns[i]) <= {"", "0", "1"}}
        stems = {index: re.sub(r"\d+|(?<=.)[A-Z]$", "", self.headers[index]) for index in flags}
        alike = [index for index in flags if stems[index] and Counter(stems.values())[stems[index]] > 1]
        dated = "date" in self.table.present or self.dates()  # then a row is more likely one capture
        for group in (alike, [] if dated else list(flags)):
            if len(group) > 1 and np.any([flags[index] for index in group], axis=0).mean() > 0.95:
                return group
        return []

    def sections(self, history: list[int]) -> list[int]:
        """A column for each of these, filled in where the fish was caught, and only there."""
        found, others = [], [i for i in self.columns if i not in history and i not in self.lengths()]
        for event in history:
            caught = self.columns[event] == "1"
            filled = {
                index: ~np.isin(self.columns[index], ["", "0"]) for index in others if index not in found
            }
            found += [
                index
                for index, there in filled.items()
                if (there == caught).mean() > 0.95
                and len(set(self.columns[index])) <= max(3, caught.sum() / 3)
            ][:1]
        return found if len(found) == len(history) else []


def _counts_up(entries: np.ndarray, share: float) -> bool:
    """Whether more than this share of the entries are 1 above the entry before."""
    return len(entries) > 2 and (np.diff(each(entries, parse_number, float)) == 1).mean() > share


def stop_at_unread_recaptures(rows: Rows) -> None:
    """With no recapture there is no estimate, so say if a column that is not read seems to hold them."""
    if rows["recaptured"].any():
        return
    put_out = set(rows["tag"][rows["event"] < rows["event"].max()]) - {""}
    for table, own in rows.by_table():
        if not (put_out and (own := own & (rows["event"] > 1)).any()) or table.two_tags:
            continue
        for index, (hits, entries) in Spare(table).holding(put_out).items():
            both = [*map(table.layout.name_of, (*table.layout.columns.get("tag", []), index))]
            columns = {"columns": {"tag": both if both[1:] else both[0]}}
            what = (
                f"there are no recaptures, but {hits:,} of the {entries:,} entries in the column "
                f"{table.layout.reference(index)} are tags put out earlier."
            )
            remedy = f"If they are the recaptures, add to the params file:   {in_line(columns)}"
            rows.ask("recapture-column", own, what, [Answer("they are", columns)], remedy, table.grid.name)
    rows.stop_if_asked()
