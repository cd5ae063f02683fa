"""One pass through an ods file, to refuse one that is too large and to find what its saved values lack."""

import re
import zipfile
from collections import defaultdict
from itertools import product
from xml.parsers import expat

from mrcap.study.sheets import limits
from mrcap.study.sheets.shown import UNSAVED, Merge, Unread

_CELLS = ("table:table-cell", "table:covered-table-cell")


class OdsScan:
    """A row or cell may say that it repeats any number of times."""

    def __init__(self, name: str, max_rows: int) -> None:
        self.name, self.max_rows = name, max_rows
        self.unread: dict[str, Unread] = defaultdict(dict)  # by sheet
        self.merges: dict[str, list[Merge]] = defaultdict(list)  # calamine does not give these
        self.sheet, self.extent = "", limits.Extent()
        self.row = self.column = self.cells = self.characters = 0
        self.rows_alike = self.cells_alike = 1
        self.shows: str | None = None  # of the open cell, if it may be unread

    def run(self, archive: zipfile.ZipFile) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self.text
        parser.EntityDeclHandler = lambda *_: self.add(limits.MAX_UNPACKED + 1)
        with archive.open("content.xml") as file:
            parser.ParseFile(file)

    def start(self, element: str, attributes: dict[str, str]) -> None:
        if element == "table:table":
            self.sheet, self.extent, self.row = attributes.get("table:name", ""), limits.Extent(), 0
        elif element == "table:table-row":
            self.rows_alike = max(1, int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.rows_alike, 0
        elif element in _CELLS:
            if (down := int(attributes.get("table:number-rows-spanned", 1)) - 1) > 0:
                top = self.row - self.rows_alike
                self.merges[self.sheet].append(((top, self.column), (top + down, self.column)))
            self.cells_alike = max(1, int(attributes.get("table:number-columns-repeated", 1)))
            self.column += self.cells_alike
            formula = "table:formula" in attributes
            if formula or any(name.startswith("office:") for name in attributes):
                self.fill()
                self.add(len(attributes.get("office:string-value", "")))
            values = (value for name, value in attributes.items() if re.match("office:.*value$", name))
            self.shows = UNSAVED if formula and not any(values) else None
        elif element == "text:p" and self.shows == UNSAVED:
            self.shows = ""
        elif element == "text:s":
            self.add(abs(int(attributes.get("text:c", 1))))

    def text(self, text: str) -> None:
        self.add(len(text))
        if self.shows not in (None, UNSAVED):
            self.shows = f"{self.shows}{text}"[:20]

    def end(self, element: str) -> None:
        if element in _CELLS:
            if self.shows and re.match("=$|#[A-Z]|Err:", self.shows):
                rows = range(self.row - self.rows_alike, self.row)
                columns = range(self.column - self.cells_alike, self.column)
                self.unread[self.sheet].update(dict.fromkeys(product(rows, columns), self.shows.strip()))
            self.shows = None

    def fill(self) -> None:
        extent, cells = self.extent, self.rows_alike * self.cells_alike
        extent.rows, extent.columns = self.row, max(extent.columns, self.column)
        extent.filled += cells
        extent.check(self.name, self.max_rows)
        self.cells += cells
        limits.check_cells(self.name, self.cells)  # every sheet is loaded at once

    def add(self, characters: int) -> None:
        self.characters += characters * self.rows_alike * self.cells_alike
        limits.check_unpacked(self.name, self.characters)
