"""Refuse a file that is too large before it is loaded. A workbook of 5 kB can describe billions of cells."""

import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from mrcap.errors import InputError

MAX_BYTES = 250_000_000
MAX_UNPACKED = 600_000_000
MAX_CELLS = 40_000_000
MAX_SPARSE_CELLS = 5_000_000  # in a sheet that is more than 99% empty
_MAX_PACKING = 150  # real sheets pack about tenfold
_CHUNK = 1 << 22

_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>])([^<>]*)(?<!/)>(?!</)")  # one with content
ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{1,9})([0-9]{1,18})""")
_ROW = re.compile(rb"""<(?:\w+:)?row(?=[\s>/])(?:[^<>]*?\sr\s*=\s*["']([0-9]{1,18}))?""")
_SHARED = re.compile(rb"""\st\s*=\s*["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*([0-9]{1,18})""")


@dataclass
class Extent:
    rows: int = 0
    columns: int = 0
    filled: int = 0

    def check(self, name: str, max_rows: int) -> None:
        cells = self.rows * self.columns
        if cells > MAX_SPARSE_CELLS and self.filled * 100 < cells:
            raise InputError(
                f"{name}: a nearly empty sheet reaches row {self.rows:,} and column {self.columns:,}, past "
                f"the limit of {MAX_SPARSE_CELLS:,} cells for such a sheet. Delete the stray cells (Ctrl+End "
                "goes to the last), or copy the captures to a new file."
            )
        if self.rows > max_rows:
            raise too_large(name, f"{max_rows:,} rows (`max_rows`)")
        check_cells(name, cells)


def too_large(name: str, limit: str) -> InputError:
    return InputError(
        f"{name}: the file is too large. It holds more than the limit of {limit}. "
        "Save only the study's rows and columns to a new file."
    )


def check_cells(name: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise too_large(name, f"{MAX_CELLS:,} cells")


def check_unpacked(name: str, size: int) -> None:
    if size > MAX_UNPACKED:
        raise too_large(name, f"{MAX_UNPACKED // 1_000_000} MB when unpacked")


def check_archive(archive: zipfile.ZipFile, name: str, max_rows: int) -> None:
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    check_unpacked(name, unpacked)
    if unpacked > 20_000_000 + _MAX_PACKING * sum(member.compress_size for member in members):
        raise too_large(name, f"{_MAX_PACKING} times its own size when unpacked")
    shared: Counter[bytes] = Counter()
    for member in members:
        if member.filename != "content.xml":  # of an ods file, which has its own scan
            _scan_xlsx(chunks(archive, member), shared, name, max_rows)
    for member in members:
        if member.filename.lower().endswith("sharedstrings.xml"):  # each use of a text is a copy of it
            sizes = [len(text) for text in re.split(rb"<(?:\w+:)?si[\s>/]", archive.read(member))[1:]]
            check_unpacked(name, sum(sizes[int(at)] * n for at, n in shared.items() if int(at) < len(sizes)))


def chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """The member's bytes, cut after the end of a row where there is one."""
    rest = b""
    with archive.open(member) as file:
        while block := file.read(_CHUNK):
            block = rest + block
            end = block.rfind(b"row>") + 4 if b"row>" in block else len(block)
            yield block[:end]
            rest = block[end:]
    yield rest


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _scan_xlsx(blocks: Iterator[bytes], shared: Counter[bytes], name: str, max_rows: int) -> None:
    extent, row = Extent(), 0
    for chunk in blocks:
        cells = _CELL.findall(chunk)
        addresses = ADDRESS.findall(b"".join(cells))
        if addresses:
            letters, rows = map(set, zip(*addresses, strict=True))
            extent.columns = max(extent.columns, *map(column_number, letters))
            extent.rows = max(extent.rows, *map(int, rows))
        if len(addresses) < len(cells):  # a cell or row with no address follows the one before
            parts = _ROW.split(chunk)
            for number, content in zip([row, *parts[1::2]], parts[::2], strict=True):
                row = row + 1 if number is None else int(number)
                extent.columns = max(extent.columns, len(re.findall(rb"<(?:\w+:)?c[\s>/]", content)))
                extent.rows = max(extent.rows, row)
        extent.filled += len(cells)
        shared.update(_SHARED.findall(chunk))
        extent.check(name, max_rows)
