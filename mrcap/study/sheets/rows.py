"""The rows still in play, from all sheets, and the ledger of what became of the others."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd

from mrcap.study.questions import Answer, Doubt, OpenQuestions, Question, View, in_line
from mrcap.study.sample import DataWarning
from mrcap.study.sheets.cells import MISSING, counted, each, key, keys, natural
from mrcap.study.sheets.table import TEXT, Table

_SHOWN = 10
_IN_VIEW = 5
_IN_A_LINE = 60  # rows that a line of advice will list
Mend = tuple[str, dict[str, str] | None]  # a meaning, and the rows' values under it; None to leave them out


class Rows:
    """Columns by name. Each starts as text, and is replaced by its meaning as reading goes on.

    `where` is a mask of the rows in play; or else the numbers of lines of the ledger, in play or not.
    """

    def __init__(self, tables: list[Table]) -> None:
        self.tables = tables
        sizes = [len(table.left_out) for table in tables]
        # by line of the ledger
        self._table = np.repeat(np.arange(len(tables)), sizes)
        self.starts = dict(zip(tables, accumulate(sizes, initial=0), strict=False))
        self._row = np.concatenate([np.arange(1, size + 1) for size in sizes])
        self.counted_as = np.concatenate([table.left_out for table in tables])
        self._note = np.concatenate([table.note for table in tables])
        text = {name: np.concatenate([table.text[name] for table in tables]) for name in TEXT}
        tag, old = text["tag"], text["old_tag"]
        self._written = {
            "event": text["event"],
            "tag": np.where((tag != "") & (old != ""), tag + " / " + old, tag + old),
            "length": text["length"],
        }
        self.warnings: list[DataWarning] = []
        self.questions: list[Question] = []
        self.doubts: list[Doubt] = []
        self.history_events = 0
        self._replaced: set[str] = set()
        self._columns = text | {"line": np.arange(sum(sizes)), "table": self._table}
        self.take(self.counted_as == "")

    def __len__(self) -> int:
        return len(self["line"])

    def __getitem__(self, name: str) -> np.ndarray:
        return self._columns[name]

    def __setitem__(self, name: str, values: np.ndarray) -> None:
        self._columns[name] = values
        self._replaced.add(name)

    def take(self, chosen: np.ndarray) -> None:
        self._columns = {name: values[chosen] for name, values in self._columns.items()}

    def leave_out(self, chosen: np.ndarray, why: str) -> None:
        if chosen.any():
            self.counted_as[self["line"][chosen]] = why
            self.take(~chosen)

    def own(self, table: Table) -> np.ndarray:
        return self["table"] == self.tables.index(table)

    def by_table(self) -> Iterator[tuple[Table, np.ndarray]]:
        return ((table, own) for table in self.tables if (own := self.own(table)).any())

    def of_sheet(self, trait: Callable[[Table], Any]) -> np.ndarray:
        """For each row, a trait of its sheet."""
        return np.array([trait(table) for table in self.tables])[self["table"]]

    def of_row(self, trait: Callable[[Table], np.ndarray]) -> np.ndarray:
        """For each row, its value in an array that runs through the whole of its sheet."""
        return np.concatenate([trait(table) for table in self.tables])[self["line"]]

    def has(self, name: str) -> np.ndarray:
        """Whether each row's sheet has this column."""
        return self.of_sheet(lambda table: name in table.present)

    def read(
        self, name: str, reader: Callable[[Table], Callable[[str], Any]], kind: Any = object
    ) -> np.ndarray:
        """A column's meaning, under each sheet's own notation."""
        values, texts = np.empty(len(self), kind), self[name]
        for table, own in self.by_table():
            if table.lacks(name) and name not in self._replaced:
                values[own] = np.array(reader(table)(""), kind)
            else:
                values[own] = each(texts[own], reader(table), kind)
        return values

    def recorded(self, name: str) -> np.ndarray:
        """A column's text, with codes such as NA emptied."""

        def reader(table: Table) -> Callable[[str], str]:
            stated = keys(table.notation.missing)
            return lambda text: "" if text.lower() in MISSING or (stated and key(text) in stated) else text

        return self.read(name, reader)

    @property
    def files(self) -> str:
        return ", ".join(dict.fromkeys(table.grid.name for table in self.tables))

    def _lines(self, where: np.ndarray) -> np.ndarray:
        return self["line"][where] if where.dtype == bool else where

    def _by_sheet(self, lines: np.ndarray) -> Iterator[tuple[Table, list[int]]]:
        """Each sheet of these lines, with their row numbers in it."""
        for index in np.unique(self._table[lines]):
            yield self.tables[index], np.unique(self._row[lines[self._table[lines] == index]]).tolist()

    def place(self, where: np.ndarray) -> str:
        """As in "recap.xlsx, sheet Fish, rows 212, 230"."""
        lines = np.unique(self._lines(where))
        places = [
            f"{table.grid.name}, row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
            for table, numbers in self._by_sheet(lines[:_SHOWN])
        ]
        return "; ".join(places) + (f" and {len(lines) - _SHOWN:,} more" if len(lines) > _SHOWN else "")

    def view(self, where: np.ndarray) -> View:
        """The first few of these rows that share a sheet."""
        views = (table.view(numbers[:_IN_VIEW]) for table, numbers in self._by_sheet(self._lines(where)))
        return next(views, ())

    def ask(
        self,
        kind: str,
        where: np.ndarray,
        what: str,
        answers: list[Answer],
        remedy: str = "",
        place: str = "",
    ) -> None:
        """Note a question. Reading goes on under any passable guess, so that one refusal holds them all."""
        if len(self._lines(where)):
            text, remedy = f"{place or self.place(where)}: {what}", remedy or self.offer(*answers)
            self.questions.append(Question(kind, text, remedy, tuple(answers), self.view(where)))

    def ask_codes(
        self,
        kind: str,
        values: np.ndarray,
        chosen: np.ndarray,
        what: str,
        remedy: str,
        answers: Callable[[str], list[Answer]] = lambda _: [],
    ) -> None:
        """A question for each unknown code. `what` has a {} for the code."""
        if not chosen.any():
            return
        codes, same = distinct(values[chosen]), each(values, key)
        more = f"There are {len(codes) - _SHOWN:,} more such values.\n" * (len(codes) > _SHOWN)
        for code in codes[:_SHOWN]:
            own = chosen & (same == key(code))
            text = f"{what.format(code[:60])} ({counted(own.sum(), 'row')} like it)."
            self.ask(kind, own, text, answers(code), more + remedy)

    def stop_if_asked(self) -> None:
        if self.questions:
            raise OpenQuestions(self.questions)

    def refuse_codes(self, values: np.ndarray, chosen: np.ndarray, what: str, remedy: str) -> None:
        """Stop at values that reading cannot get past."""
        if chosen.any():
            self.ask_codes("unreadable", values, chosen, what, remedy)
            self.stop_if_asked()

    def annotate(self, chosen: np.ndarray | list[int], note: str) -> None:
        lines = np.unique(self["line"][chosen])
        self._note[lines] = each(self._note[lines], lambda before: f"{before} {note}".lstrip())

    def warn(
        self, kind: str, chosen: np.ndarray, what: str, advice: str = "", unit: str = "fish", place: str = ""
    ) -> str:
        """`what` describes one row or many alike, as in "no usable length; kept in the counts"."""
        if not (n := int(chosen.sum())):
            return ""
        if "individual" in self._columns and (whole := chosen & (self["individual"] >= 0)).any():
            n -= int(whole.sum()) - len(np.unique(self["individual"][whole]))
        self.annotate(chosen, f"{what[0].upper()}{what[1:]}.")
        summary = f"{counted(n, unit, 'fish' if unit == 'fish' else '')} had {what}."
        message = f"{place or self.place(chosen)}: {summary} {advice}".strip()
        self.warnings.append(DataWarning(kind, n, message, summary))
        return summary

    def warn_or(
        self, kind: str, chosen: np.ndarray, what: str, other: Answer | Mend, advice: str = ""
    ) -> None:
        """A warning about rows that could be recaptures, and would count otherwise on another reading."""
        if chosen.any():
            answer = other if isinstance(other, Answer) else self.corrected(chosen, *other)
            summary = self.warn(kind, chosen, what, f"{advice} {self.offer(answer)}".strip())
            self.doubt(kind, chosen, summary, answer, recaptures=True)

    def doubt(
        self,
        kind: str,
        where: np.ndarray | None,
        summary: str,
        *answers: Answer,
        taken: Answer | None = None,
        recaptures: bool = False,
        advice: str = "",
    ) -> None:
        """Note other ways to read these rows, or the whole study."""
        taken = taken or Answer("they were read rightly", {"checked": [kind]})
        remedy = f"{advice}\n{self.offer(*answers, taken)}".lstrip()
        place = self.files if where is None else self.place(where)
        text = f"{place}: {summary}"
        if summary[0].isdigit():  # a warning's, which is too curt for the report
            verb = "was" if summary.startswith("1 ") else "were"
            summary = re.sub("; (?=(not |still )?(counted|left|matched))", f", and {verb} ", summary)
            summary = "In the field records, " + re.sub(r"^(\S+) row", r"\1 record", summary)
        view, fish = ((), 0) if where is None else (self.view(where), len(self._lines(where)))
        if any("frequency" in table.present for table in self.tables):
            fish = 0  # a row may stand for any number
        self.doubts.append(Doubt(kind, text, remedy, answers, view, summary, taken, place, fish, recaptures))

    def corrected(self, where: np.ndarray, meaning: str, values: dict[str, str] | None) -> Answer:
        """The answer that gives these rows new values, or leaves them out."""
        return self.corrected_each(meaning, [(where, values)])

    def corrected_each(
        self, meaning: str, changes: Iterable[tuple[np.ndarray, dict[str, str] | None]]
    ) -> Answer:
        entries: dict[int, dict[str, Any]] = {}
        for where, values in changes:
            for table, numbers in self._by_sheet(self._lines(where)):
                correction: dict[str, Any] = {"row": numbers if numbers[1:] else numbers[0]}
                if sum(other.entry_index == table.entry_index for other in self.tables) > 1:
                    correction["sheet"] = table.grid.sheet
                correction |= {"set": values} if values else {"drop": True}
                correction["reason"] = f"{meaning[0].upper()}{meaning[1:]}."
                entries.setdefault(table.entry_index, {"corrections": []})["corrections"].append(correction)
        return Answer(meaning, {"data": entries})

    def for_sheets(self, tables: list[Table], meaning: str, **change: Any) -> Answer:
        """The answer that changes the notation of some of the sheets."""
        whole = len(tables) == len(self.tables)
        return Answer(meaning, change if whole else {"data": {table.entry_index: change for table in tables}})

    def offer(self, *answers: Answer) -> str:
        """Each answer in words, with its params, on a line of its own."""
        return "\n".join(map(self._offer, answers))

    def _offer(self, answer: Answer) -> str:
        shared = {name: value for name, value in answer.change.items() if name != "data"}
        parts = [f"add to the params file:   {in_line(shared)}"] if shared else []
        for index, change in answer.change.get("data", {}).items():
            file = next(table.grid.file for table in self.tables if table.entry_index == index)
            if sum(np.size(one["row"]) for one in change.get("corrections", [])) > _IN_A_LINE:
                parts.append(f"mend {file}, or list its rows under `corrections` (the ledger has them)")
            else:
                parts.append(f"give {file} in `data`:   {in_line(change)}")
        return f"If {answer.meaning}, {'   and '.join(parts)}"

    def remark(self, kind: str, count: int, summary: str, advice: str, place: str = "") -> None:
        """A warning that is not about rows in play."""
        self.warnings.append(DataWarning(kind, count, f"{place or self.files}: {summary} {advice}", summary))

    def label_events(self, labels: tuple[str, ...]) -> None:
        """Show in the ledger the events that came from dates or file names."""
        written, lines = self._written["event"], self["line"]
        found = np.array(labels, object)[self["event"] - 1]
        written[lines] = np.where(
            written[lines] == "", np.where(self["history"] == "", found, ""), written[lines]
        )

    def ledger(self) -> pd.DataFrame:
        grids = [table.grid for table in self.tables]
        captures = np.bincount(self["line"], minlength=len(self._row))
        ledger = pd.DataFrame(
            {
                name: np.array([getattr(grid, name) for grid in grids], object)[self._table]
                for name in ("path", "file", "sheet")
            }
            | {"row": self._row, **self._written, "counted": captures > 0, "captures": captures}
            | {"counted_as": self.counted_as, "note": self._note}
        )
        if len({(grid.path, grid.sheet) for grid in grids}) < len(grids):  # one sheet in several entries
            order = np.argsort(self.counted_as == "filtered out", kind="stable")
            ledger = ledger.iloc[order].drop_duplicates(["path", "sheet", "row"])
            ledger = ledger.sort_values(["path", "sheet", "row"], ignore_index=True)
        return ledger


def distinct(values: np.ndarray) -> list[str]:
    """One spelling of each value, in an order that the rows' order cannot change."""
    return sorted({key(text): text for text in sorted(set(values), reverse=True)}.values(), key=natural)


def first_codes(values: np.ndarray) -> str:
    """The codes that `ask_codes` asks about, as a list for params."""
    return in_line(distinct(values)[:_SHOWN])
